"""Where pallet moves come from: flows that are generated, or replayed from a file."""

from dataclasses import dataclass, replace
from math import nan
from typing import Self

import numpy as np

from routing.floor import Layout
from sim.calendar.shifts import Calendar
from sim.demand.arrivals import Rates, Replayed
from sim.demand.pallets import FROM, RACK, TO, PalletBook
from sim.demand.random_places import aisle_odds, positions_m
from sim.trucks import Kind


@dataclass(frozen=True, kw_only=True)
class GeneratedMoves:
    """Poisson arrivals, each of so many pallets with the same two ends."""

    number: int
    stations: tuple[int, int]
    per_hour: tuple[float, ...]
    between_s: tuple[float, float] | None = None
    pallets: int = 1
    scale: float = 1.0

    random = True

    @property
    def rates(self) -> Rates:
        return Rates(self.per_hour, self.between_s)

    def expected(self, calendar: Calendar) -> float:
        """Return the mean number of pallet moves that arrive on the calendar's days."""
        return self.pallets * self.rates.expected(self.scale, calendar)


@dataclass(frozen=True, kw_only=True, eq=False)
class Flow:
    """A stream of pallet moves, which is either generated or read from a file."""

    source: GeneratedMoves | Replayed[PalletBook]
    levels: int = 1
    """Places that are drawn lie evenly on so many levels."""
    promise_s: tuple[float, ...] = (nan,) * len(Kind)
    """By kind: a move with no due time of its own is due so long after it arrives."""

    @property
    def random(self) -> bool:
        """Whether its moves, or their places in the rack, differ between replications."""
        source = self.source
        return source.random or (isinstance(source, Replayed) and bool(source.book.to_draw.any()))

    def scaled(self, factor: float) -> Self:
        """Return the flow with `factor` times as many moves."""
        return replace(self, source=replace(self.source, scale=self.source.scale * factor))

    def at_its_highest(self) -> PalletBook:
        """Return its moves, or one that stands for all, with each drawn place at its highest."""
        source = self.source
        book = (
            source.book
            if isinstance(source, Replayed)
            else PalletBook.between(source.stations, np.zeros(1))
        )
        return replace(book, level=np.where(_on_any_level(book), self.levels - 1, book.level))

    def draw(self, layout: Layout, calendar: Calendar, rng: np.random.Generator) -> PalletBook:
        """Return the flow's moves for one run, with their places and due times.

        Places are drawn before moves are left out, so that more demand only adds moves.
        """
        source, (times, places) = self.source, rng.spawn(2)
        if isinstance(source, Replayed):
            placed = replace(source, book=self._with_places(source.book, layout, places))
            book = placed.draw(layout, calendar, times)
        else:
            arrival_s = source.rates.draw(source.scale, calendar, *times.spawn(3))
            arrival_s = np.repeat(arrival_s, source.pallets)
            book = PalletBook.between(source.stations, arrival_s, source.number)
            book = self._with_places(book, layout, places)
            book = book.select(np.flatnonzero(source.rates.hours(calendar).holds(arrival_s)))
        promised_s = book.arrival_s + np.array(self.promise_s)[book.kind]
        return replace(book, due_s=np.where(np.isnan(book.due_s), promised_s, book.due_s))

    def _with_places(
        self, book: PalletBook, layout: Layout, rng: np.random.Generator
    ) -> PalletBook:
        if not (drawn := book.to_draw).any():
            return book
        (aisles, positions, levels), count = rng.spawn(3), int(drawn.sum())
        aisle, position_m, level = book.aisle.copy(), book.position_m.copy(), book.level.copy()
        aisle[drawn] = 1 + aisles.choice(layout.aisles, count, p=aisle_odds(layout, "uniform"))
        position_m[drawn] = positions_m(layout, aisle[drawn], positions.random(count))
        level[drawn] = levels.integers(self.levels, size=count)
        level[drawn & ~_on_any_level(book)] = 0
        return replace(book, aisle=aisle, position_m=position_m, level=level)


def _on_any_level(book: PalletBook) -> np.ndarray:
    """The ends whose level is drawn. A replenishment goes to a pick face, which is on the floor."""
    drawn = book.to_draw
    drawn[:, TO] &= book.station[:, FROM] != RACK
    return drawn
