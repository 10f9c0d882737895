"""Orders and their lines, held as columns so that a million lines stay small."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import repeat
from typing import Any

import numpy as np
from numpy.typing import NDArray

from routing.errors import InputError
from routing.loads import Limits
from routing.plans import Line
from sim.columns import Floats, Ints, Texts

OF_ORDERS = ("names", "arrival_s", "due_s")
"""These columns have an entry for each order. Any other has one for each line."""


@dataclass(frozen=True, kw_only=True, eq=False)
class OrderBook:
    """Orders and their lines in columns. Order i has the lines `first[i]` to `first[i + 1] - 1`."""

    names: Texts
    arrival_s: Floats
    due_s: Floats
    """NaN where an order has no due time."""
    first: Ints

    aisle: Ints
    position_m: Floats
    weight_g: Ints
    quantity: Floats
    level: Ints
    """Levels above the floor."""
    volume_ml: Ints | None = None
    stack_class: Texts | None = None
    labels: dict[str, Texts] = field(default_factory=dict)
    """Text for pick lists, by line: `sku`, `location`, `slot` and `level`, where known."""

    def __len__(self) -> int:
        return len(self.names)

    @property
    def lines(self) -> int:
        """The number of lines of all the orders together."""
        return len(self.aisle)

    @property
    def line_counts(self) -> Ints:
        """The number of lines of each order."""
        return np.diff(self.first)

    @property
    def order_weights_g(self) -> Ints:
        return self._by_order(self.weight_g)

    @property
    def order_volumes_ml(self) -> Ints:
        """The volume of each order; 0 if the book has no volumes."""
        return self._by_order(
            np.zeros_like(self.weight_g) if self.volume_ml is None else self.volume_ml
        )

    def select(self, orders: Ints) -> "OrderBook":
        """A book of the given orders, in that order."""
        return self.regrouped(orders, *gathered(self.first[orders], self.line_counts[orders]))

    def regrouped(self, orders: Ints, first: Ints, lines: Ints) -> "OrderBook":
        """A book of these lines. Its order i is named and timed as `orders[i]` is here."""
        columns = {
            name: column[orders if name in OF_ORDERS else lines]
            for name, column in self.columns().items()
        }
        labels = {name: texts[lines] for name, texts in self.labels.items()}
        return OrderBook(first=first, labels=labels, **columns)

    def columns(self) -> dict[str, NDArray[Any]]:
        """Every column that the book has, apart from `first` and the labels."""
        names = (f.name for f in fields(self) if f.name not in ("first", "labels"))
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}

    def with_copies(self, copied: Ints) -> "OrderBook":
        """Return the book with a copy of each of these orders added at its end."""
        names = [f"{name} (copy {k + 1})" for k, name in enumerate(self.names[copied])]
        book = self.select(np.concatenate([np.arange(len(self)), copied]))
        return replace(book, names=np.concatenate([self.names, np.array(names, object)]))

    def later(self, by_s: Floats | float) -> "OrderBook":
        """Return the book with its arrivals and due times put off by so many seconds."""
        return replace(self, arrival_s=self.arrival_s + by_s, due_s=self.due_s + by_s)

    def over(self, limits: Limits) -> NDArray[np.bool_]:
        """Return whether each order is too heavy or too bulky for one tour."""
        most_g, most_ml = limits.room
        return (self.order_weights_g > most_g) | (self.order_volumes_ml > most_ml)

    def pieces(self, order: int, limits: Limits) -> list["Piece"]:
        """An order's lines; one over a capacity is split into full loads of whole units."""
        first, end = self.first[order : order + 2].tolist()
        span, (most_g, most_ml) = slice(first, end), limits.room
        pieces = []
        for line, aisle, position_m, weight_g, quantity, volume_ml, name in zip(
            range(first, end),
            self.aisle[span].tolist(),
            self.position_m[span].tolist(),
            self.weight_g[span].tolist(),
            self.quantity[span].tolist(),
            repeat(0) if self.volume_ml is None else self.volume_ml[span].tolist(),
            repeat(None) if self.stack_class is None else self.stack_class[span],
            strict=False,
        ):
            if weight_g <= most_g and volume_ml <= most_ml:
                pick = Line(aisle, position_m, weight_g / 1000, volume_ml / 1e6, name)
                pieces.append(Piece(order, line, quantity, pick))
                continue
            units = int(quantity) if quantity % 1 == 0 < quantity else 1
            a_load = min(most_g * units // (weight_g or 1), most_ml * units // (volume_ml or 1))
            if a_load == 0:
                raise InputError(f"order {self.names[order]}: a unit is over the fleet's capacity")
            for done in range(0, units, a_load):
                upto = min(done + a_load, units)
                g, ml = (n * upto // units - n * done // units for n in (weight_g, volume_ml))
                pick = Line(aisle, position_m, g / 1000, ml / 1e6, name)
                pieces.append(Piece(order, line, upto - done, pick))
        return pieces

    def _by_order(self, by_line: Ints) -> Ints:
        return np.diff(np.concatenate([[0], np.cumsum(by_line)])[self.first])


NO_ORDERS = OrderBook(
    names=np.zeros(0, object),
    arrival_s=np.zeros(0),
    due_s=np.zeros(0),
    first=np.zeros(1, np.int64),
    aisle=np.zeros(0, np.int64),
    position_m=np.zeros(0),
    weight_g=np.zeros(0, np.int64),
    quantity=np.zeros(0),
    level=np.zeros(0, np.int64),
)


def units_of(quantity: Floats) -> Floats:
    """Return the units that each line can be split into. A quantity such as 2.5 is one."""
    return np.where(quantity % 1 == 0, np.maximum(quantity, 1), 1)


def gathered(starts: Ints, sizes: Ints) -> tuple[Ints, Ints]:
    """Lay runs of lines end to end. Return where each run then begins, and the lines in turn."""
    first = np.append(0, np.cumsum(sizes))
    return first, np.repeat(starts - first[:-1], sizes) + np.arange(first[-1])


def joined(books: Sequence[OrderBook]) -> OrderBook:
    """Return one book with the orders of all these books, and the labels that the first has."""
    columns = {
        name: np.concatenate([getattr(book, name) for book in books]) for name in books[0].columns()
    }
    counts = np.concatenate([[0], *(book.line_counts for book in books)])
    labels = {
        name: np.concatenate([book.labels[name] for book in books]) for name in books[0].labels
    }
    return OrderBook(first=np.cumsum(counts), labels=labels, **columns)


@dataclass(slots=True)
class Piece:
    """What a strategy sees as one line: a line of the book, or some of its units."""

    order: int
    line: int
    units: float
    pick: Line
