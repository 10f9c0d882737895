"""`orders.moves`: a list of SKUs with their new places, read and checked."""

import re
from pathlib import Path

import numpy as np

from analysis.wording import counted
from routing.errors import InputError
from routing.floor import Layout
from scenarios.exports.places.aisles import read_aisles
from scenarios.exports.places.racks import Racks
from scenarios.exports.places.reading import level_of
from scenarios.exports.questions import Decisions
from scenarios.exports.sheet import ROWS, Sheet
from scenarios.exports.values.numbers import read_numbers
from scenarios.exports.vocabulary import SURE, matches
from scenarios.exports.work.account import by_cause
from scenarios.keys.order_settings import OrdersKeys
from scenarios.tables.column import as_text, grouped, turns
from scenarios.tables.opening import grids_of, open_table
from sim.demand.orders import OrderBook
from sim.demand.relocations import PLACE_LABELS, Move, Place, lines_of, moved

SIDES = ("from", "to")
NEEDED = ("sku", *(f"{side}_{name}" for side in SIDES for name in ("aisle", "position")))
OPTIONAL = tuple(f"{side}_{name}" for side in SIDES for name in PLACE_LABELS)


def with_moves(book: OrderBook, path: Path, racks: Racks, layout: Layout) -> tuple[OrderBook, str]:
    """Return the orders with each listed SKU at its new place, and a note that says so."""
    if "sku" not in book.labels:
        raise InputError("orders.moves: the orders name no SKUs; see orders.columns.sku")
    sheet = _sheet(path)
    skus = sheet.columns["sku"].by_row().tolist()
    sheet.flag(~sheet.columns["sku"].where(bool), "the SKU is blank")
    origins, targets = (_places(sheet, side, racks, layout) for side in SIDES)
    moves = [Move(*move) for move in zip(skus, origins, targets, strict=True)]
    if not sheet.bad.any():
        picked = np.array([len(lines) > 0 for lines in lines_of(book, moves)])
        _check(sheet, moves, picked)
    if sheet.bad.any():
        raise InputError(f"{sheet.name}, {by_cause(sheet)[0]}")
    note = f"{sheet.name} gives new places to {counted(picked.sum(), 'SKU')} of these orders."
    if not picked.all():
        note += f" These orders have no lines for its other {(~picked).sum():,}."
    return moved(book, moves), note


def listed_skus(path: Path) -> list[str]:
    """Read a file of SKUs: the column headed `sku`, or else the first cell of each row."""
    grids = [grid for grid in grids_of(path, None) if grid.head]
    if not grids:
        raise InputError(f"{path.name}: the file is empty")
    headed = (
        (grid, number, k)
        for grid in grids
        for number, cells in grid.head
        for k, text in enumerate(cells)
        if matches(text).get("sku", 0) >= SURE and not re.search(r"\d", text)
    )
    grid, number, k = next(headed, (max(grids, key=lambda own: len(own.head[0][1])), 0, 0))
    return list(as_text("", grid.below(number, k + 1).iloc[:, k]).counts())


def _sheet(path: Path) -> Sheet:
    table = open_table(
        path, lambda cells: ("sku" in cells, len({*cells} & {*NEEDED})), None, None, ""
    )
    if lacking := [name for name in NEEDED if not table.find(name)]:
        raise InputError(
            f"{table.place}: no column {lacking[0]}; a list of moves has {', '.join(NEEDED)}"
        )
    columns = {name: table[header] for name in (*NEEDED, *OPTIONAL) if (header := table.find(name))}
    decisions = Decisions(OrdersKeys(decimal="point"))
    return Sheet(ROWS, table, decisions, table.rows, columns).flag_unreadable()


def _places(sheet: Sheet, side: str, racks: Racks, layout: Layout) -> list[Place]:
    aisle = read_aisles(sheet, sheet.columns[f"{side}_aisle"], None, racks)
    position_m = read_numbers(sheet, f"{side}_position")
    sheet.flag(np.isnan(aisle + position_m), f"the {side}_aisle or {side}_position is blank")
    aisles = np.nan_to_num(aisle, nan=1).astype(np.int64)
    sheet.flag(
        layout.lanes.unusable(aisles, np.nan_to_num(position_m)),
        f"{side} no place",
        lambda row: (
            f"{side}_position {position_m[row]:g} "
            f"{layout.lanes.fault(int(aisles[row]), position_m[row])}"
        ),
    )
    racks.flag_beyond_zones(sheet, f"{side}_position", aisles, position_m)
    level = np.full(len(aisle), np.nan)
    if (column := sheet.columns.get(f"{side}_level")) and racks.reads_levels:
        level = sheet.read(column, lambda text: level_of(text, racks))
    labels = {name: own for name in PLACE_LABELS if (own := sheet.columns.get(f"{side}_{name}"))}
    return [
        Place(
            int(aisles[row]),
            float(position_m[row]),
            None if np.isnan(level[row]) else int(level[row]),
            {name: column.text(row) for name, column in labels.items()},
        )
        for row in range(len(aisle))
    ]


def _check(sheet: Sheet, moves: list[Move], picked: np.ndarray) -> None:
    """A quiet SKU may well have no lines in these orders, but then its exchange must be whole."""
    places = [place for move in moves for place in (move.origin, move.target)]
    spots = np.array([(own.aisle, round(own.position_m, 2), own.level) for own in places], float)
    origins, targets = grouped(*spots.T).reshape(-1, 2).T
    left, filled = (np.bincount(ends, minlength=len(spots)) for ends in (origins, targets))
    twice = turns(grouped(np.array([move.sku.casefold() for move in moves], object), origins)) > 0
    sheet.flag(twice, "twice", lambda row: f"SKU {moves[row].sku!r:.40} is moved a second time")
    room = np.maximum(left[targets], 1)
    sheet.flag(turns(targets) >= room, "its new place is filled by an earlier row already")
    whole = (left == filled)[origins] & (left == filled)[targets] & picked.any()
    sheet.flag(
        ~picked & ~whole,
        "not there",
        lambda row: (
            f"the orders never pick SKU {moves[row].sku!r:.40} at its from_aisle and from_position"
        ),
    )
