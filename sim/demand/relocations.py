"""Moves SKUs to new places in the rack, so that their lines are picked there."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from sim.columns import Ints
from sim.demand.orders import OrderBook

SAME_M = 0.006
"""Positions so near are one place, so that a list may be rounded to centimetres."""
PLACE_LABELS = ("location", "slot", "level")


@dataclass(frozen=True)
class Place:
    """Where goods lie in the rack: an aisle, a position along it and a level."""

    aisle: int
    position_m: float
    level: int | None
    """Levels above the floor. None is any, or as it was."""
    labels: dict[str, str] = field(default_factory=dict, compare=False)
    """What pick lists call it."""


@dataclass(frozen=True)
class Move:
    """A change of slotting: one SKU leaves its place for another. It is not a pallet move."""

    sku: str
    origin: Place
    target: Place


def lines_of(book: OrderBook, moves: Sequence[Move]) -> list[Ints]:
    """Return, for each move, the lines that pick its SKU at the place that it leaves."""
    wanted = {move.sku.casefold(): list[int]() for move in moves}
    for line, sku in enumerate(book.labels["sku"].tolist()):
        if (own := wanted.get(sku.casefold())) is not None:
            own.append(line)
    found = []
    for move in moves:
        lines, place = np.array(wanted[move.sku.casefold()], np.int64), move.origin
        there = book.aisle[lines] == place.aisle
        there &= np.abs(book.position_m[lines] - place.position_m) <= SAME_M
        found.append(lines[there & (place.level is None or book.level[lines] == place.level)])
    return found


def moved(book: OrderBook, moves: Sequence[Move]) -> OrderBook:
    """Return the book with these SKUs at their new places.

    All the moves are made at once, so SKUs may exchange places.
    """
    if not moves:
        return book
    aisle, position_m, level = book.aisle.copy(), book.position_m.copy(), book.level.copy()
    labels = {name: book.labels[name].copy() for name in PLACE_LABELS if name in book.labels}
    for move, lines in zip(moves, lines_of(book, moves), strict=True):
        aisle[lines], position_m[lines] = move.target.aisle, move.target.position_m
        if move.target.level is not None:
            level[lines] = move.target.level
        for name, texts in labels.items():
            texts[lines] = move.target.labels.get(name, "")
    return replace(
        book, aisle=aisle, position_m=position_m, level=level, labels=book.labels | labels
    )
