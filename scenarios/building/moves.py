"""`orders.moves`: a list of SKUs with their new places, read and checked."""

from collections import Counter
from pathlib import Path

import numpy as np

from analysis.wording import counted
from routing.errors import InputError
from routing.layouts import Layout
from scenarios.checking.settings import Warehouse
from scenarios.orderfile import bad_rows
from scenarios.orderfile.cells.table import open_grids, read_table
from scenarios.orderfile.columns import mapping
from scenarios.orderfile.columns.header_row import find_header
from scenarios.orderfile.columns.sheet import Sheet
from scenarios.orderfile.meaning.aisles import read_aisles
from scenarios.orderfile.meaning.places import level_of
from scenarios.orderfile.values.numbers import Numbers
from scenarios.reading.guarded import unguarded
from sim.work.orders import OrderBook
from sim.work.relocations import PLACE_LABELS, Move, Place, lines_of, moved

SIDES = ("from", "to")
NEEDED = ("sku", *(f"{side}_{name}" for side in SIDES for name in ("aisle", "position")))
OPTIONAL = tuple(f"{side}_{name}" for side in SIDES for name in PLACE_LABELS)


def with_moves(
    book: OrderBook, path: Path, warehouse: Warehouse, layout: Layout
) -> tuple[OrderBook, str]:
    """Return the orders with each listed SKU at its new place, and a note that says so."""
    if "sku" not in book.labels:
        raise InputError("orders.moves: the orders name no SKUs; see orders.columns.sku")
    sheet = _sheet(path, NEEDED, OPTIONAL)
    skus = sheet.columns["sku"].by_row().tolist()
    sheet.flag(~sheet.columns["sku"].where(bool), "the SKU is blank")
    origins, targets = (_places(sheet, side, warehouse, layout) for side in SIDES)
    moves = [Move(*move) for move in zip(skus, origins, targets, strict=True)]
    if not sheet.bad.any():
        picked = np.array([len(lines) > 0 for lines in lines_of(book, moves)])
        _check(sheet, moves, picked)
    if sheet.bad.any():
        raise InputError(f"{sheet.name}, {bad_rows.by_cause(sheet)[0]}")
    note = f"{sheet.name} gives new places to {counted(picked.sum(), 'SKU')} of these orders."
    note += f" These orders have no lines for its other {(~picked).sum():,}." * (not picked.all())
    return moved(book, moves), note


def listed_skus(path: Path) -> list[str]:
    """Read a file of SKUs: the column headed `sku`, or else the first cell of each row."""
    grids = open_grids(path, None, ())
    heading = find_header(grids, {"sku": None}, "sku", path.name, None, "--hold")
    column = mapping.candidates(heading.header, {"sku": None}).get("sku")
    rows, k = heading.grid.rows(heading.number if column else 0), column[0] if column else 0
    return [unguarded(row[k].strip()) for row in rows if len(row) > k and row[k].strip()]


def _sheet(path: Path, needed: tuple[str, ...], optional: tuple[str, ...]) -> Sheet:
    named = {name: name for name in (*needed, *optional)}
    heading = find_header(open_grids(path, None, ()), named, "sku", path.name, None, "orders.moves")
    found = {name: mapping.called(heading.header, name) for name in named}
    if lacking := [name for name in needed if not found[name]]:
        raise InputError(
            f"{heading.place}: no column {lacking[0]}; a list of moves has {', '.join(needed)}"
        )
    table = read_table(heading, [columns[0] for columns in found.values() if columns])
    columns = {name: table.columns[own[0]] for name, own in found.items() if own}
    return Sheet(path.name, "orders.moves", table, table.rows, columns)


def _places(sheet: Sheet, side: str, warehouse: Warehouse, layout: Layout) -> list[Place]:
    aisle = read_aisles(sheet, sheet.columns[f"{side}_aisle"], None, warehouse)
    position_m = Numbers(sheet, None).read(f"{side}_position")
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
    level = np.full(len(aisle), np.nan)
    if (column := sheet.columns.get(f"{side}_level")) and warehouse.level_height_m is not None:
        level = sheet.read(column, lambda text: level_of(text, warehouse))
    labels = {
        n: sheet.columns[f"{side}_{n}"] for n in PLACE_LABELS if f"{side}_{n}" in sheet.columns
    }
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

    def spot(place: Place) -> tuple[int, float, int | None]:
        return place.aisle, round(place.position_m, 2), place.level

    def repeats(keys: list[object]) -> np.ndarray:
        """How many rows before each have its key."""
        seen: Counter[object] = Counter()
        return np.array([seen.update([key]) or seen[key] - 1 for key in keys])

    origins, targets = ([spot(getattr(m, end)) for m in moves] for end in ("origin", "target"))
    left, filled = Counter(origins), Counter(targets)
    twice = (
        repeats([(move.sku.casefold(), at) for move, at in zip(moves, origins, strict=True)]) > 0
    )
    sheet.flag(twice, "twice", lambda row: f"SKU {moves[row].sku!r:.40} is moved a second time")
    room = np.array([max(left[target], 1) for target in targets])
    sheet.flag(repeats([*targets]) >= room, "its new place is filled by an earlier row already")
    whole = np.array([left[at] == filled[at] for at in origins]) & picked.any()
    whole &= np.array([left[at] == filled[at] for at in targets])
    sheet.flag(
        ~picked & ~whole,
        "not there",
        lambda row: (
            f"the orders never pick SKU {moves[row].sku!r:.40} at its from_aisle and from_position"
        ),
    )
