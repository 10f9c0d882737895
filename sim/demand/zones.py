"""Zones: the kinds of storage on one floor, and the parts that they make of an order."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.columns import Ints
from sim.demand.orders import OrderBook
from sim.trucks import WHOLE


@dataclass(frozen=True, kw_only=True)
class Zone:
    """Some aisles with storage of one kind. Where a value is None, the site's or truck's holds."""

    name: str
    aisles: tuple[int, ...]
    level_height_m: float | None = None
    levels: int | None = None
    """Of the places that are drawn."""
    length_m: float | None = None
    """Its places lie within so many metres of the front."""
    pick_s: float | None = None
    pick_unit_s: float | None = None
    share: float | None = None
    """Of the generated lines."""
    pallets: bool = True
    drop: int | None = None
    """The number of the station where its tours start and end. The depot is 0."""


def by_aisle(zones: Sequence[Zone], aisles: int, field: str, otherwise: Any) -> NDArray[Any]:
    """Return a field of the zones by the aisle's number, with `otherwise` where it is None."""
    values = np.full(aisles + 1, otherwise)
    for zone in zones:
        if (own := getattr(zone, field)) is not None:
            values[list(zone.aisles)] = own
    return values


class Parts(NamedTuple):
    """Orders as they are picked. A part is all the lines that an order has in one zone."""

    book: OrderBook
    """It has a row for each part, which is named and timed as its order is."""
    order: Ints
    zone: Ints
    lines: Ints
    """By line of the `book`: which line of the orders it is."""

    @classmethod
    def whole(cls, book: OrderBook) -> "Parts":
        """Return these orders with one part each."""
        return cls(book, np.arange(len(book)), np.full(len(book), WHOLE), np.arange(book.lines))

    @classmethod
    def split(cls, book: OrderBook, zone: Ints) -> "Parts":
        """Split these orders by the zone of each line. An order's parts follow one another."""
        order = np.repeat(np.arange(len(book)), book.line_counts)
        lines = np.lexsort((zone, order))
        first = np.flatnonzero(np.diff(order, prepend=-1) | np.diff(zone[lines], prepend=-1))
        parts = book.regrouped(order[first], np.append(first, book.lines), lines)
        return cls(parts, order[first], zone[lines[first]], lines)
