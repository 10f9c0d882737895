"""Which columns hold coordinates, and which way the aisles run in them."""

from dataclasses import replace
from math import nan
from typing import Any

import numpy as np

from routing.errors import InputError
from scenarios.orderfile.cells.column import Column
from scenarios.orderfile.columns import vocabulary
from scenarios.orderfile.columns.sheet import LOCATIONS
from scenarios.orderfile.columns.vocabulary import Match
from scenarios.orderfile.invariants.strays import MUCH, stretch
from scenarios.orderfile.meaning import templates
from scenarios.orderfile.meaning.aisles import BETWEEN, with_zones
from scenarios.orderfile.meaning.places import POINT_FIELDS
from scenarios.orderfile.values.numbers import FACTORS, TO_PLAIN, styles
from scenarios.orderfile.values.points import axis_of, names_points, split_point
from scenarios.orderfile.values.units import split_unit
from scenarios.starting.evidence.export import Candidate, Export
from scenarios.starting.evidence.place_columns import level_beside
from scenarios.starting.evidence.reading import Place
from scenarios.starting.guesses import Answer
from scenarios.starting.survey.warehouse_keys import (
    CLEAR,
    Places,
    lie_in_rows,
    odds_of_running_along,
    survey,
)
from sim.work.orders import Floats, Ints

MOST_LEVELS = 20
MOST_STATIONS = 0.3
"""If a larger share of the places have names such as `Dock 3`, those are the racks' own."""


def point_columns(export: Export) -> dict[str, Candidate]:
    """Return the columns `x` and `y`, or `coordinates`, or nothing if the file has neither."""
    said = {name: export.taken[name] for name in POINT_FIELDS if name in export.taken}
    if said:
        return said if "coordinates" in said or len(said) == 2 else {}
    if export.guesses.orders.templates or any(map(export.named.get, ("slot", "position"))):
        return {}
    free = [column for column in export.free() if column.filled > 0.9 and len(column.counts) > 1]
    numeric = [c for c in free if axis_of(c.header) and c.share(_is_number) > 0.9]
    axes = {axis_of(c.header): c for c in reversed(numeric)}
    if "x" in axes and "y" in axes and export.is_open("x") and export.is_open("y"):
        return {"x": axes["x"], "y": axes["y"]}
    for column in free if export.is_open("coordinates") else ():
        if names_points(column.header) and column.share(_surely_point) > 0.9:
            return {"coordinates": column}
    return {}


def settle_points(export: Export, columns: dict[str, Candidate], found: list[Place]) -> bool:
    """Work out the floor from the coordinates, or return False if another reading serves better.

    That other reading may still name the aisles.
    """
    guesses = export.guesses
    others = [p for p in found[:1] if len(found) == 1 and not p.doubt]
    others = [p for p in others if not set(p.columns.values()) & set(columns.values())]
    beside = dict(others[0].columns) if others else {}
    for name in ("aisle", "location"):
        called = [export.taken[name]] if name in export.taken else export.called(name, Match.LIKELY)
        beside = dict(zip([name], called, strict=False)) | beside
    beside.pop("position", None)
    cuts = others[0].templates if others else None
    places = _places(export, columns, beside, cuts)
    if others and columns.keys().isdisjoint(export.taken):
        filled = [min(c.filled for c in own.values()) for own in (columns, others[0].columns)]
        if filled[0] < filled[1] - 0.005 or not lie_in_rows(places):
            return False

    said = "coordinates" not in columns and "x" in export.taken
    turned = not (said or "orders.axes" in guesses.fixed) and _runs_across(export, columns, places)
    changes = _mapping(export, columns, turned)
    if turned:  # An origin goes with the fields, and two columns are mapped to those crosswise.
        places = (
            places.turned()
            if "coordinates" in columns
            else replace(places.turned(), origin=places.origin)
        )
    named, origin = survey(places, guesses)
    if "coordinates" in columns and turned:
        origin = origin[1], origin[0]
    elif "orders.axes" in guesses.fixed:
        signed = {
            a[-1]: -v if a[0] == "-" else v
            for a, v in zip(guesses.orders.axes, origin, strict=True)
        }
        origin = signed["x"] + 0.0, signed["y"] + 0.0
    for key, value in changes.items():
        guesses.add(key, value, "the aisles run along the file's x" if turned else None)
    export.taken |= columns
    reason = "the front of the first aisle; the front is assumed where the coordinate is least"
    guesses.add("orders.origin", list(origin), reason)

    if not named:  # The codes were misread, or name racks or blocks: the points decide.
        cuts, beside = None, {n: c for n, c in beside.items() if n in ("location", "level")}
    if cuts:
        template = others[0].changes(export)["orders.location_template"]
        guesses.add("orders.location_template", template, others[0].words())
    elif "level" not in beside and (level := _level(export, list(columns.values()))):
        beside["level"] = level
    for name, column in beside.items():
        if export.is_open(name):
            export.take(name, column)
    if export.is_open("zone") and export.called("zone", Match.LIKELY):
        guesses.add(f"{export.key}.zone", "")
    return True


def _runs_across(export: Export, columns: dict[str, Candidate], places: Places) -> bool:
    odds = odds_of_running_along(places)
    if abs(odds) < CLEAR:
        first, second = (
            (f"the {nth} number of {columns['coordinates'].header}" for nth in ("first", "second"))
            if "coordinates" in columns
            else (column.header for column in columns.values())
        )
        answers = [
            Answer(f"Along {second}", _mapping(export, columns, turned=False, asked=True)),
            Answer(f"Along {first}", _mapping(export, columns, turned=True)),
        ]
        export.guesses.ask("Which way do the aisles run?", answers[:: 1 if odds >= 0 else -1])
    return odds < 0


def _mapping(
    export: Export, columns: dict[str, Candidate], turned: bool, asked: bool = False
) -> dict[str, Any]:
    headers = [column.header for column in columns.values()][:: -1 if turned else 1]
    found: dict[str, Any] = {f"{export.key}.{n}": h for n, h in zip(columns, headers, strict=True)}
    if "coordinates" in columns and (turned or asked):
        found["orders.axes"] = ["y", "x"] if turned else ["x", "y"]
    return found


def _places(
    export: Export,
    columns: dict[str, Candidate],
    beside: dict[str, Candidate],
    cuts: list[str] | None,
) -> Places:
    given, rows = export.guesses.orders, np.flatnonzero(export.kept)
    if cells := columns.get("coordinates"):
        points = [split_point(text) or (nan, nan) for text in cells.whole.texts]
        x, y = np.array(points)[cells.whole.codes[rows]].T
    else:
        x, y = (_numbers(columns[name].whole, given.decimal)[rows] for name in "xy")
    across, along = ((-1) ** a.startswith("-") * {"x": x, "y": y}[a[-1]] for a in given.axes)
    kept: Ints = np.flatnonzero(np.isfinite(across + along))
    kept = kept[np.unique(across[kept] + 1j * along[kept], return_index=True)[1]]
    if len(kept) < 2:
        headers = " and ".join(column.header for column in columns.values())
        raise InputError(f"{export.file}: {headers} do not give two different points")
    stations = {}
    if "location" in beside:
        names = beside["location"].whole.only(rows[kept])
        if (docks := names.where(vocabulary.names_a_station)).mean() < MOST_STATIONS:
            at = zip(across[kept[docks]].tolist(), along[kept[docks]].tolist(), strict=True)
            stations, kept = dict(zip(names.by_row()[docks], at, strict=True)), kept[~docks]
    kept = kept[stretch(across[kept], 0) * stretch(along[kept], 0) <= MUCH]

    parts = {name: column.whole.only(rows[kept]) for name, column in beside.items()}
    if cuts:
        parts |= templates.split(parts["location"], cuts, aisle_apart="aisle" in parts)
    labels = None
    if "aisle" in parts:
        aisles = with_zones(parts["aisle"], parts["zone"]) if "zone" in parts else parts["aisle"]
        labels = [str(text).replace(BETWEEN, " ").strip() for text in aisles.by_row()]
    units = {split_unit(column.header)[1] for column in columns.values()}
    origin = None
    if given.origin:
        left, front = ((-1) ** a.startswith("-") * given.origin[a[-1] == "y"] for a in given.axes)
        origin = left, front
    return Places(
        file=export.file,
        across=across[kept],
        along=along[kept],
        labels=labels,
        codes=parts["location"].by_row().tolist() if "location" in parts else None,
        unit=next((unit for unit in FACTORS["length_unit"] if unit in units), None),
        origin=origin,
        complete=export.source is LOCATIONS,
        stations=stations,
    )


def _numbers(column: Column, declared: str | None) -> Floats:
    """Where no cell shows how numbers are written, a mark is taken for the decimal one."""
    texts = [text.replace("\u2212", "-") for text in column.texts]
    shown = (fitting[0] for fitting in map(styles, texts) if len(fitting) == 1)
    style = declared or next(shown, "comma" if any("," in text for text in texts) else "point")

    def number(text: str) -> float:
        own = style if style in styles(text) else next(iter(styles(text)), None)
        return float(text.translate(TO_PLAIN[own])) if own else nan

    return np.array(list(map(number, texts)))[column.codes]


def _is_number(text: str) -> bool:
    return bool(styles(text.replace("\u2212", "-")))


def _surely_point(text: str) -> bool:
    """`12,5` alone is as likely one number."""
    return split_point(text) is not None and not _is_number(text)


def _level(export: Export, used: list[Candidate]) -> Candidate | None:
    """A z of small whole numbers counts levels. One of heights is left alone."""
    if not export.is_open("level"):
        return None
    counting = (
        column
        for column in export.free()
        if axis_of(column.header) == "z"
        and not split_unit(column.header)[1]
        and column.share(lambda text: text.isdecimal() and int(text) <= MOST_LEVELS) == 1
    )
    named = level_beside(export, used)
    return named if named and axis_of(named.header) != "z" else next(counting, None)
