"""The two ends of each row's pallet move: a station, a place in the rack, or one to be drawn."""

from collections.abc import Callable, Collection, Iterable
from difflib import get_close_matches

import numpy as np

from scenarios.orderfile.cells.column import Column
from scenarios.orderfile.columns.mapping import listing
from scenarios.orderfile.columns.sheet import Problem, Sheet
from sim.work.orders import Floats, Ints
from sim.work.pallets import DEPOT, RACK

RESERVED = {"depot": DEPOT, "rack": RACK, "": RACK}
"""The rack by name, or a blank, is a place that is drawn."""
NO_CODES = "no codes can be read"
NO_PLACE = (NO_CODES, "the location does not fit the template", "unknown location", "unknown aisle")
"""The problems of a text that may well have been meant as a station."""


def plain(name: str) -> str:
    """Return a station's name in a form in which letter case and spacing do not count."""
    return " ".join(name.casefold().split())


def numbers_of(names: Iterable[str]) -> dict[str, int]:
    """Number the stations from 1 by their plain names, beside the depot and the rack."""
    return RESERVED | {plain(name): number for number, name in enumerate(names, 1)}


def unknown_station(text: str, stations: Collection[str]) -> str:
    """Word the error for an unknown station, with a close name or else the list of stations."""
    names = ["depot", *stations]
    close = get_close_matches(text, [*names, "rack"], 1, 0.75)
    hint = f"did you mean {close[0]!r}?" if close else f"the stations are {listing(names)}"
    return f"{text!r:.50} is not in warehouse.stations; {hint}"


def read_end(
    sheet: Sheet,
    columns: dict[str, Column],
    stations: Collection[str],
    read_places: Callable[[Sheet], Floats],
) -> tuple[Ints, Floats]:
    """Read one end of each row's pallet move, as a station and a place.

    The station is its number or `RACK`. The place is an aisle, a position and a level, or zeros.

    `columns` are those that give this end, by the fields of an order file.
    """
    known, count = numbers_of(stations), len(sheet.rows)
    station, listed = np.full(count, RACK), np.zeros(count, bool)
    label = columns.get("location") or columns.get("aisle")
    for field, column in columns.items():
        listed |= column.where(bool) & (field not in ("level", "zone"))
    if label is not None:
        numbers = np.array([known.get(plain(text), RACK) for text in label.texts])
        station = numbers[label.codes]
        listed &= ~label.where(lambda text: text and plain(text) in known)
    place = np.zeros((count, 3))
    if len(rows := np.flatnonzero(listed & ~sheet.bad)):
        own = sheet.only(rows)
        own.columns = {field: column.only(rows) for field, column in columns.items()}
        place[rows] = np.nan_to_num(read_places(own))
        for k, (cause, text) in own.problems.items():
            if "location" in columns and cause in NO_PLACE:
                cause, name = "unknown station", columns["location"].text(rows[k])
                why = f"{unknown_station(name, stations).rstrip('?')}. Nor is it a place: {text}"
                text = f"{columns['location'].header} {why}"
            sheet.problems[int(rows[k])] = Problem(cause, text)
        sheet.bad[rows] |= own.bad
    return station, place
