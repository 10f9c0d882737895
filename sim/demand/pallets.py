"""Pallet moves, held as columns like orders, and the stations that they come from and go to."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import NamedTuple

import numpy as np

from sim.columns import Floats, Ints
from sim.trucks import Kind

FROM, TO = 0, 1
DEPOT, RACK = 0, -1
"""In the place of a station's number. The stations of a model count from 1."""
DRAWN = 0
"""In the place of an aisle: a place in the rack that is still to be drawn."""


class Station(NamedTuple):
    """A named point on a cross aisle, where any number of trucks may handle pallets."""

    name: str
    x_m: float
    y_m: float


@dataclass(frozen=True, kw_only=True, eq=False)
class PalletBook:
    """Pallet moves in columns, with a row for each move.

    `station`, `aisle`, `position_m` and `level` have two columns each, `FROM` and `TO`.
    """

    arrival_s: Floats
    due_s: Floats
    """NaN where a move has no due time."""
    flow: Ints
    """The number of its flow, from 1."""
    row: Ints
    """In the flow's file, as a spreadsheet numbers it; 0 for a generated move."""

    station: Ints
    aisle: Ints
    position_m: Floats
    level: Ints
    """Levels above the floor; 0 at a station."""

    @classmethod
    def between(cls, stations: tuple[int, int], arrival_s: Floats, flow: int = 0) -> "PalletBook":
        """Moves that all have the same two ends. Any place in the rack is still to be drawn."""
        count = len(arrival_s)
        return cls(
            arrival_s=arrival_s,
            due_s=np.full(count, np.nan),
            flow=np.full(count, flow),
            row=np.zeros(count, np.int64),
            station=np.tile(stations, (count, 1)),
            aisle=np.full((count, 2), DRAWN),
            position_m=np.zeros((count, 2)),
            level=np.zeros((count, 2), np.int64),
        )

    @classmethod
    def joined(cls, books: Sequence["PalletBook"]) -> "PalletBook":
        """Return one book with the moves of all these books, in turn."""
        if len(books) < 2:
            return books[0] if books else NO_PALLETS
        names = (field.name for field in fields(cls))
        return cls(**{n: np.concatenate([getattr(book, n) for book in books]) for n in names})

    def __len__(self) -> int:
        return len(self.arrival_s)

    @property
    def lines(self) -> int:
        """A move counts as one line towards limits and budgets."""
        return len(self)

    @property
    def line_counts(self) -> Ints:
        return np.ones(len(self), np.int64)

    @property
    def kind(self) -> Ints:
        """The `Kind` of each move, which follows from which of its ends lie in the rack."""
        by_ends = np.array([[Kind.TRANSFER, Kind.PUT_AWAY], [Kind.RETRIEVAL, Kind.REPLENISHMENT]])
        in_rack = (self.station == RACK).astype(np.int8)
        return np.asarray(by_ends[in_rack[:, FROM], in_rack[:, TO]])

    @property
    def to_draw(self) -> np.ndarray:
        """Whether each end of each move is a place in the rack that is not known yet."""
        return np.asarray((self.station == RACK) & (self.aisle == DRAWN))

    def select(self, moves: Ints) -> "PalletBook":
        """A book of the given moves, in that order."""
        return PalletBook(
            **{field.name: getattr(self, field.name)[moves] for field in fields(self)}
        )

    def with_copies(self, copied: Ints) -> "PalletBook":
        """Return the book with a copy of each of these moves added at its end."""
        return self.select(np.concatenate([np.arange(len(self)), copied]))

    def later(self, by_s: Floats | float) -> "PalletBook":
        """Return the book with its arrivals and due times put off by so many seconds."""
        return replace(self, arrival_s=self.arrival_s + by_s, due_s=self.due_s + by_s)


NO_PALLETS = PalletBook.between((DEPOT, DEPOT), np.zeros(0))
