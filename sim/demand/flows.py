"""Where pallet moves come from: flows that are generated, or replayed from a file."""

from dataclasses import dataclass, replace
from math import nan
from typing import Self

import numpy as np

from routing.floor import Layout
from sim.calendar.shifts import Calendar
from sim.columns import Floats, Ints
from sim.demand.arrivals import Rates, Replayed
from sim.demand.pallets import FROM, RACK, TO, PalletBook
from sim.demand.random_places import aisles_at, positions_m, stored_m
from sim.demand.zones import Zone, by_aisle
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
    zones: tuple[Zone, ...] = ()
    within_zones: bool = False
    """Whether an end that is drawn lies in the zone of the other end, if that holds pallets."""
    promise_s: tuple[float, ...] = (nan,) * len(Kind)
    """By kind: a move with no due time of its own is due so long after it arrives."""

    @property
    def random(self) -> bool:
        """Whether its moves, or their places in the rack, differ between replications."""
        return self.source.random or bool(self.moves.to_draw.any())

    @property
    def moves(self) -> PalletBook:
        """Its moves before any place is drawn. If they are generated, one stands for all."""
        source = self.source
        if isinstance(source, Replayed):
            return source.book
        return PalletBook.between(source.stations, np.zeros(1))

    def scaled(self, factor: float) -> Self:
        """Return the flow with `factor` times as many moves."""
        return replace(self, source=replace(self.source, scale=self.source.scale * factor))

    def at_its_highest(self, layout: Layout) -> PalletBook:
        """Return its `moves` once for each zone, with the drawn places on that zone's top level."""
        book, lengths_m, found = self.moves, self._stored_m(layout), []
        for aisles in [zone.aisles for zone in self.zones] or [tuple(range(1, layout.aisles + 1))]:
            if first := next((aisle for aisle in aisles if lengths_m[aisle - 1]), 0):
                aisle = np.where(book.to_draw, first, book.aisle)
                aisle = self._within_zones(book, aisle, lengths_m, np.zeros(aisle.shape))
                level = np.where(_on_any_level(book), self._levels(layout)[aisle] - 1, book.level)
                found.append(replace(book, aisle=aisle, level=level))
        return PalletBook.joined(found) if book.to_draw.any() else book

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
        lengths_m, shares = self._stored_m(layout), np.zeros(aisle.shape)
        shares[drawn] = aisles.random(count)
        aisle[drawn] = aisles_at(lengths_m, shares[drawn])
        aisle = self._within_zones(book, aisle, lengths_m, shares)
        position_m[drawn] = positions_m(layout, aisle[drawn], positions.random(count), self.zones)
        level[drawn] = levels.integers(self._levels(layout)[aisle[drawn]])
        level[drawn & ~_on_any_level(book)] = 0
        return replace(book, aisle=aisle, position_m=position_m, level=level)

    def _within_zones(
        self, book: PalletBook, aisle: Ints, lengths_m: Floats, shares: Floats
    ) -> Ints:
        """Draw ends again in the zone of their other end. If both are drawn, the first leads."""
        follows = book.to_draw
        follows[:, FROM] &= ~follows[:, TO]
        for zone in self.zones if self.within_zones else ():
            own_m = lengths_m * np.isin(np.arange(1, len(lengths_m) + 1), zone.aisles)
            if own_m.any():
                own = follows & np.isin(aisle[:, ::-1], zone.aisles)
                aisle[own] = aisles_at(own_m, shares[own])
        return aisle

    def _stored_m(self, layout: Layout) -> Floats:
        """The length of each aisle's racks that hold pallets."""
        holds = by_aisle(self.zones, layout.aisles, "pallets", True)[1:]
        return np.asarray(stored_m(layout, self.zones) * holds)

    def _levels(self, layout: Layout) -> Ints:
        return by_aisle(self.zones, layout.aisles, "levels", self.levels)


def _on_any_level(book: PalletBook) -> np.ndarray:
    """The ends whose level is drawn. A replenishment goes to a pick face, which is on the floor."""
    drawn = book.to_draw
    drawn[:, TO] &= book.station[:, FROM] != RACK
    return drawn
