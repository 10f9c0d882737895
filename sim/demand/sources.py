"""Where the work comes from. It draws on streams of its own, whatever the fleet or strategy."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
from numpy.random import Generator

from routing.floor import Layout
from routing.loads import grams, millilitres
from sim.calendar.shifts import Calendar
from sim.demand.arrivals import Rates, Replayed
from sim.demand.flows import Flow, GeneratedMoves
from sim.demand.orders import NO_ORDERS, OrderBook
from sim.demand.pallets import PalletBook
from sim.demand.random_places import Spread, aisle_odds, aisles_at, positions_m
from sim.demand.zones import Zone, by_aisle


@dataclass(frozen=True, kw_only=True)
class Generated:
    """Orders that arrive at random. Ranges are (least, most), and uniform."""

    orders_per_hour: tuple[float, ...]
    between_s: tuple[float, float] | None = None
    lines_per_order: tuple[int, int]
    weight_kg: tuple[float, float] = (0.0, 0.0)
    volume_m3: tuple[float, float] | None = None
    stack_classes: tuple[tuple[str, float], ...] = ()
    """Each class, and its share of the lines."""
    spread: Spread = "uniform"
    levels: int = 1
    zones: tuple[Zone, ...] = ()
    scale: float = 1.0

    random = True

    @property
    def rates(self) -> Rates:
        return Rates(self.orders_per_hour, self.between_s)

    def expected(self, calendar: Calendar) -> float:
        """Return the mean number of orders that arrive on the calendar's days."""
        return self.rates.expected(self.scale, calendar)

    def expected_lines(self, calendar: Calendar) -> float:
        """Return the mean number of lines that arrive on the calendar's days."""
        return self.expected(calendar) * sum(self.lines_per_order) / 2

    def at_its_worst(self, layout: Layout) -> OrderBook:
        """Return an order for each aisle that gets lines, as high, heavy and bulky as can be."""
        aisle = 1 + np.flatnonzero(aisle_odds(layout, self.spread, self.zones))
        ones, zeros = np.ones_like(aisle), np.zeros(len(aisle))
        return OrderBook(
            names=aisle.astype(str).astype(object),
            arrival_s=zeros,
            due_s=zeros,
            first=np.arange(len(aisle) + 1),
            aisle=aisle,
            position_m=zeros,
            quantity=ones.astype(float),
            level=by_aisle(self.zones, layout.aisles, "levels", self.levels)[aisle] - 1,
            weight_g=ones * grams(self.weight_kg[1]),
            volume_ml=ones * millilitres(self.volume_m3[1]) if self.volume_m3 else None,
        )

    def draw(self, layout: Layout, calendar: Calendar, rng: Generator) -> OrderBook:
        """Draw the orders of one run, oldest first.

        More demand adds orders to those of less, so that the two compare without noise. To that end
        each attribute has a stream of its own, of which a run uses the beginning. Orders are drawn
        as if all crews worked daily, and those outside the hours are then left out.
        """
        counts, days, times, sizes, aisles, positions, weights, levels, bulk, kinds = rng.spawn(10)
        arrival_s = self.rates.draw(self.scale, calendar, counts, days, times)
        count = len(arrival_s)
        first = np.cumsum([0, *sizes.integers(*self.lines_per_order, size=count, endpoint=True)])
        lines = int(first[-1])
        aisle = aisles_at(aisle_odds(layout, self.spread, self.zones), aisles.random(lines))
        by_arrival = np.argsort(arrival_s)
        by_arrival = by_arrival[self.rates.hours(calendar).holds(arrival_s[by_arrival])]
        book = OrderBook(
            names=np.empty(count, object),
            arrival_s=arrival_s,
            due_s=np.full(count, np.nan),
            first=first,
            aisle=aisle,
            position_m=positions_m(layout, aisle, positions.random(lines), self.zones),
            weight_g=np.rint(1000 * weights.uniform(*self.weight_kg, lines)).astype(np.int64),
            quantity=np.ones(lines),
            level=levels.integers(
                by_aisle(self.zones, layout.aisles, "levels", self.levels)[aisle]
            ),
        )
        if self.volume_m3 is not None:
            volumes_ml = np.rint(1e6 * bulk.uniform(*self.volume_m3, lines)).astype(np.int64)
            book = replace(book, volume_ml=volumes_ml)
        if self.stack_classes:
            classes, shares = zip(*self.stack_classes, strict=True)
            drawn = kinds.choice(len(classes), lines, p=np.divide(shares, sum(shares)))
            book = replace(book, stack_class=np.array(classes, object)[drawn])
        names = np.arange(1, len(by_arrival) + 1).astype(str).astype(object)
        return replace(book.select(by_arrival), names=names)


class Volume(NamedTuple):
    """How much work is expected."""

    orders: float
    lines: float
    moves: float

    @property
    def jobs(self) -> float:
        return self.orders + self.moves

    @property
    def size(self) -> float:
        """The amount that limits and budgets count: the lines, and one for each pallet move."""
        return self.lines + self.moves


class Demand(Protocol):
    """What supplies a model with its orders and pallet moves."""

    @property
    def sources(self) -> "Sources":
        """The sources of orders and pallet moves that this demand draws on."""

    def scaled(self, factor: float) -> Self:
        """Return the demand with `factor` times as many orders and pallet moves."""

    def expected(self, calendar: Calendar) -> Volume:
        """Return the mean numbers of orders, lines and moves over the calendar's days."""

    def draw_orders(self, layout: Layout, calendar: Calendar, rng: Generator) -> OrderBook:
        """Return the orders of one run."""

    def draw_pallets(self, layout: Layout, calendar: Calendar, rng: Generator) -> PalletBook:
        """Return the pallet moves of one run."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Sources:
    """The demand that a scenario states: its orders, and its flows of pallets."""

    orders: Generated | Replayed[OrderBook] = Replayed(book=NO_ORDERS)  # noqa: RUF009
    flows: tuple[Flow, ...] = ()

    @property
    def sources(self) -> "Sources":
        return self

    @property
    def scale(self) -> float:
        """The factor by which the demand has been scaled; 1 leaves it as it is."""
        return self.orders.scale

    @property
    def random(self) -> bool:
        """Whether the work differs from one replication to the next."""
        return self.orders.random or any(flow.random for flow in self.flows)

    @property
    def each(self) -> "list[Generated | GeneratedMoves | Replayed[Any]]":
        """The source of the orders, if there are any, and then that of each flow."""
        flows = [flow.source for flow in self.flows]
        return [self.orders, *flows] if self.has_orders else [*flows]

    @property
    def files(self) -> list[Replayed[Any]]:
        """Those of `each` that come from a file."""
        return [source for source in self.each if isinstance(source, Replayed)]

    def with_files(self, change: Callable[[Replayed[Any]], Replayed[Any]]) -> Self:
        """Return the demand with each of its `files` changed."""

        def changed(source: Any) -> Any:
            return change(source) if isinstance(source, Replayed) else source

        flows = tuple(replace(flow, source=changed(flow.source)) for flow in self.flows)
        return replace(self, orders=changed(self.orders), flows=flows)

    @property
    def has_orders(self) -> bool:
        return isinstance(self.orders, Generated) or len(self.orders.book) > 0

    def scaled(self, factor: float) -> Self:
        orders = replace(self.orders, scale=self.orders.scale * factor)
        return replace(self, orders=orders, flows=tuple(f.scaled(factor) for f in self.flows))

    def expected(self, calendar: Calendar) -> Volume:
        moves = sum(flow.source.expected(calendar) for flow in self.flows)
        return Volume(self.orders.expected(calendar), self.orders.expected_lines(calendar), moves)

    def draw_orders(self, layout: Layout, calendar: Calendar, rng: Generator) -> OrderBook:
        return self.orders.draw(layout, calendar, rng)

    def draw_pallets(self, layout: Layout, calendar: Calendar, rng: Generator) -> PalletBook:
        """Return the moves of one flow after another, each drawn on its own random stream."""
        pairs = zip(self.flows, rng.spawn(len(self.flows)), strict=True)
        return PalletBook.joined([flow.draw(layout, calendar, own) for flow, own in pairs])
