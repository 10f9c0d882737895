"""From an export's movements and a warehouse to a book of pallet moves."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from difflib import get_close_matches

import numpy as np

from analysis.wording import counted
from routing.errors import InputError
from scenarios import limits
from scenarios.exports.export import Export
from scenarios.exports.movements.ends import End, numbers_of
from scenarios.exports.movements.kinds import IN_RACK
from scenarios.exports.movements.rows import JOINED
from scenarios.exports.places.racks import Racks
from scenarios.exports.places.reading import AISLE, LEVEL, PLACE, POSITION
from scenarios.exports.sheet import ITEMS, RowProblem, Sheet
from scenarios.exports.values.numbers import read_numbers
from scenarios.exports.work.account import Account, good_rows
from scenarios.exports.work.times import Times, check_span, read_times
from scenarios.tables.column import Column, Mask, grouped, turns
from scenarios.tables.table import listing, plain
from sim.columns import Floats, Ints
from sim.demand.pallets import DEPOT, RACK, PalletBook

ENDS = ("from", "to")

OwnEnds = tuple[str | None, str | None]
"""The flow's own keys `from` and `to`."""


@dataclass(frozen=True)
class FlowFile(Account):
    """The pallet moves that were read from an export."""

    book: PalletBook
    """In the order of the file. Nothing arrives or is due until it is set on a calendar."""


@dataclass(frozen=True)
class Moves:
    """What an export's pallet moves say row by row, before any warehouse is known."""

    sheet: Sheet
    own: OwnEnds
    places: list[dict[str, Column]]
    """For each end, the columns that give it."""
    in_rack: Mask
    """For each end, the rows whose kind has it in the rack."""
    given: Mask
    """For each end, the rows that say where it is."""
    pallets: Ints
    times: Times


def read_moves(export: Export, own: OwnEnds = (None, None)) -> Moves:
    """Read each move's times, and which cells give its ends.

    An end that a row does not give is drawn if its kind has it in the rack, and else is the depot.
    """
    kept = export.is_move | (export.is_pick & any(own))
    if not kept.any():
        raise _no_ends(export, own.index(None) if None in own else 0)
    sheet = export.sheet(kept, as_pallets=True)
    found, made = export.movements.at(kept), export.made.at(kept)
    in_rack = made.map(lambda kind: IN_RACK.get(kind, (True, True))).T
    open_ = [plain(name or "rack") == "rack" for name in own]
    if found.ends:
        places = [{"location": column} for column in found.ends]
        named = [found.is_at(k, End.STATION) & (~in_rack[k] | any(own)) for k in range(2)]
        given = np.array([named[k] | (found.is_at(k, End.BIN) & in_rack[k]) for k in range(2)])
    else:
        fields = (*PLACE, "sku") if ITEMS in export.files else PLACE
        places = [{f: column for f, column in sheet.columns.items() if f in fields}] * 2
        filled = [own.where(bool) for f, own in places[0].items() if f not in ("level", "zone")]
        starts = in_rack[0] & ~in_rack[1]  # A row's one place is the target, but for a retrieval.
        if any(own):  # Then it is the end that the flow leaves open.
            side = own.index(None) if None in own else int(open_[1])
            if own[side] is None and not filled:
                raise _no_ends(export, side)
            starts[:], in_rack[:] = side == 0, True
        given = np.array([starts, ~starts]) & np.any(filled, axis=0)
    times = read_times(sheet, export.other_arrivals)
    given &= np.array(open_)[:, None]
    return Moves(sheet, own, places, in_rack, given, _pallets(sheet), times)


def _no_ends(export: Export, end: int) -> InputError:
    key, what = export.decisions.section, ("come from", "go to")[end]
    return InputError(
        f"{export.table.name}: no column says where pallets {what}, among "
        f"{listing(export.table.header)}; name it in {key}.columns.{ENDS[end]}, or set "
        f'{key}.{ENDS[end]} to a station or to "rack"'
    )


def _pallets(sheet: Sheet) -> Ints:
    """The moves that each row stands for. Part of a pallet takes a move too."""
    if "pallets" not in sheet.columns:
        return np.ones(len(sheet.rows), np.int64)
    counts = np.ceil(read_numbers(sheet, "pallets"))
    sheet.flag(~(counts > 0), f"{sheet.columns['pallets'].header} is blank or 0")
    if counts[~sheet.bad].sum() > limits.LINES:
        raise InputError(f"{sheet.name}: it has more pallets than the limit of {limits.LINES:,}")
    return np.where(sheet.bad, 1, counts).astype(np.int64)


def read_flow(export: Export, moves: Moves, number: int, racks: Racks) -> FlowFile:
    """Put the moves' ends in their places. `number` is the flow's."""
    sheet = moves.sheet.copy()
    sheet.notes[:0] = export.notes()
    ends = [_read_end(sheet, export, moves, k, racks) for k in range(2)]
    station, place = (np.stack(part, axis=1) for part in zip(*ends, strict=True))
    content = [*station.T, *place.reshape(-1, 6).T, moves.times.arrival_s]
    pallet = sheet.columns.get("pallet", Column.blank(len(sheet.rows)))
    rows = good_rows(sheet, [*content, pallet.codes])
    again = (turns(grouped(*content, pallet.codes, sheet.bad)) > 0)[rows] & pallet.where(bool)[rows]
    if again.any():
        sheet.note(
            f"Rows with the same {pallet.header}, ends and time are one move: "
            f"{counted(len(rows), 'row')} make {(~again).sum():,}."
        )
        sheet.left_out[JOINED] = np.append(sheet.left_out[JOINED], sheet.rows[rows[again]])
    rows = np.repeat(rows[~again], moves.pallets[rows[~again]])
    check_span(sheet, times := moves.times.at(rows), rows)
    book = PalletBook(
        arrival_s=times.arrival_s,
        due_s=np.full(len(rows), np.nan),
        flow=np.full(len(rows), number),
        row=sheet.rows[rows],
        station=station[rows],
        aisle=place[rows, :, AISLE].astype(np.int64),
        position_m=place[rows, :, POSITION],
        level=place[rows, :, LEVEL].astype(np.int64),
    )
    used = np.flatnonzero(np.bincount(book.row))
    return FlowFile(export, sheet, times, used, book, takes_all=any(moves.own))


def _read_end(
    sheet: Sheet, export: Export, moves: Moves, end: int, racks: Racks
) -> tuple[Ints, Floats]:
    """Each move's station or `RACK`, and its aisle, position and level or zeros."""
    known, columns, given = numbers_of(racks.stations), moves.places[end], moves.given[end]
    station, place = np.where(moves.in_rack[end], RACK, DEPOT), np.zeros((len(sheet.rows), 3))
    if (name := moves.own[end]) is not None:
        station[:] = known[plain(name)]
    if label := columns.get("location") or columns.get("aisle"):
        named = given & label.where(lambda text: plain(text) in known)
        station[named] = label.map(lambda text: known.get(plain(text), RACK))[named]
        given = given & ~named
    if len(rows := np.flatnonzero(given & ~sheet.bad)):
        own = replace(sheet, columns=columns).at(rows)
        station[rows], place[rows] = RACK, np.nan_to_num(export.places(own, racks))
        if own.zones and racks.aisle_names is None:
            raise InputError(f"warehouse.aisle_names: is required, as {sheet.name} has zones")
        for k, problem in own.problems.items():
            name = label.text(rows[k]) if label else ""
            if export.movements.natures.get(name) is End.STATION:
                text = f"{ENDS[end]} {unknown_station(name, racks.stations)}"
                problem = RowProblem("unknown station", text)
            sheet.problems[int(rows[k])] = problem
        sheet.bad[rows] |= own.bad
    return station, place


def unknown_station(text: str, stations: Collection[str]) -> str:
    """Word the error for an unknown station, with a close name or else the list of stations."""
    names = ["depot", *stations]
    close = get_close_matches(text, [*names, "rack"], 1, 0.75)
    hint = f"did you mean {close[0]!r}?" if close else f"the stations are {listing(names)}"
    return f"{text!r:.50} is not in warehouse.stations; {hint}"
