"""The work that a fleet is sized on.

A file's own days are worked once, just as `run` works them. Generated work repeats a usual week,
drawn anew for each time round.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from math import ceil
from typing import Self

import numpy as np
from numpy.random import Generator

from analysis.days.cycle import Cycle, cycle_of
from routing.floor import Layout
from routing.loads import Limits
from routing.router import RECURRING_BYTES, STACKED_LINES_KEPT, plans_bytes
from sim.calendar.shifts import DAY_S, Calendar
from sim.demand.arrivals import Book, Replayed, Stream
from sim.demand.orders import OrderBook, joined
from sim.demand.pallets import PalletBook
from sim.demand.sources import Generated, Sources, Volume
from sim.model import Model

STAND_INS = 600
SLOW_FROM_LINES = 6
DAYS_A_FLEET = 30
"""Each fleet is judged on the same generated orders, of at least about so many working days."""
WAVE_ORDERS = 3
"""So many orders at the very same moment are a wave."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Studied:
    """A demand that keeps to its own calendar, whichever one the fleet works to."""

    cycle: Cycle
    stand_ins: OrderBook | None = None
    """Orders that stand in for those of their size that are slow to plan."""
    limits: Limits = field(default_factory=Limits)
    waves_spread: bool = False

    @property
    def sources(self) -> Sources:
        return self.cycle.demand

    def scaled(self, factor: float) -> Self:
        return replace(self, cycle=replace(self.cycle, demand=self.sources.scaled(factor)))

    def expected(self, calendar: Calendar) -> Volume:
        if self.sources.files:
            return self.sources.expected(self.cycle.own)
        return Volume(*(a * calendar.days / self.cycle.calendar.days for a in self.cycle.volume))

    def draw_orders(self, layout: Layout, calendar: Calendar, rng: Generator) -> OrderBook:
        # With files, the streams must be those of a plain run.
        choices = rng if self.sources.files else rng.spawn(1)[0]
        book = joined(self._rounds(self.sources.draw_orders, layout, calendar, rng))
        return (
            book if self.stand_ins is None else self._with_stand_ins(book, self.stand_ins, choices)
        )

    def draw_pallets(self, layout: Layout, calendar: Calendar, rng: Generator) -> PalletBook:
        return PalletBook.joined(self._rounds(self.sources.draw_pallets, layout, calendar, rng))

    def _rounds(
        self,
        draw: Callable[[Layout, Calendar, Generator], Book],
        layout: Layout,
        calendar: Calendar,
        rng: Generator,
    ) -> list[Book]:
        """A book for each time that the work goes round within the calendar."""
        one = self.cycle.own
        streams = [rng] if self.sources.files else rng.spawn(ceil(calendar.days / one.days))
        books = [draw(layout, one, stream) for stream in streams]
        if self.waves_spread:
            books = [_spread(book, one) for book in books]
        return [book.later(k * one.days * DAY_S) for k, book in enumerate(books)]

    def _with_stand_ins(self, book: OrderBook, stand_ins: OrderBook, rng: Generator) -> OrderBook:
        sizes = stand_ins.line_counts  # In rising order.
        first, past = (np.searchsorted(sizes, book.line_counts, side) for side in ("left", "right"))
        stand_in = len(book) + first + ((past - first) * rng.random(len(book))).astype(np.int64)
        replaced = _slow(book, self.limits) & (past > first)
        lines = joined([book, stand_ins]).select(np.where(replaced, stand_in, np.arange(len(book))))
        return replace(lines, names=book.names, arrival_s=book.arrival_s, due_s=book.due_s)


def cycle_in(model: Model) -> Cycle:
    """Return the cycle of a model's days."""
    demand = model.demand
    return demand.cycle if isinstance(demand, Studied) else cycle_of(model.calendar, demand.sources)


def own_calendar(model: Model) -> Calendar:
    """Return the calendar on which the model's work arrives, even if the fleet works to another."""
    return model.demand.cycle.own if isinstance(model.demand, Studied) else model.calendar


def studied(model: Model) -> Model:
    """Return the model as a fleet is sized on it. `lasting` makes generated work go on."""
    sources = model.demand.sources
    if isinstance(orders := sources.orders, Replayed):  # Every worker would get the labels too.
        sources = replace(sources, orders=replace(orders, book=replace(orders.book, labels={})))
    cycle = cycle_of(model.calendar, sources)
    rounds = 1 if isinstance(orders, Replayed) else DAYS_A_FLEET / len(cycle.calendar.working_days)
    fits = max(rounds, 1) * plans_bytes(cycle.volume.orders, cycle.volume.lines) <= RECURRING_BYTES
    return replace(
        model,
        calendar=cycle.own,
        demand=Studied(cycle=cycle, stand_ins=_stand_ins(model), limits=model.limits),
        warm_up_s=model.warm_up_s if sources.files else 0.0,
        orders_recur=fits and model.batching.policy == "none",
    )


def lasting(model: Model, warm_up: int, measured: int, further: int) -> Model:
    """Return a `studied` model that runs for these days, unless its files have days of their own.

    The further days let the last measured jobs end while new ones keep coming.
    """
    if model.demand.sources.files:
        return model
    calendar = model.calendar.lasting(warm_up + measured + further)
    until_s = (warm_up + measured) * DAY_S
    return replace(model, calendar=calendar, warm_up_s=warm_up * DAY_S, measured_until_s=until_s)


def in_waves(book: OrderBook | PalletBook) -> np.ndarray:
    """Mark the jobs that arrive in a wave: at least `WAVE_ORDERS` at the very same moment."""
    _, moment, together = np.unique(book.arrival_s, return_inverse=True, return_counts=True)
    return np.asarray(together[moment] >= WAVE_ORDERS)


def _slow(book: OrderBook, limits: Limits) -> np.ndarray:
    stacked = (book.line_counts >= STACKED_LINES_KEPT) & (limits.stacking is not None)
    return (book.over(limits) & (book.line_counts >= SLOW_FROM_LINES)) | stacked


def _stand_ins(model: Model) -> OrderBook | None:
    """Routing an order of several tours or stacks takes far longer than simulating it.

    So generated ones are replaced by stand-ins whose plans are kept, and hundreds of days stay
    quick. Sizes and times are still drawn afresh, which leaves an error of about 0.5% in the work.
    In batches, twins would flatter.
    """
    orders = model.demand.sources.orders
    if not isinstance(orders, Generated) or model.batching.policy != "none":
        return None
    if model.demand.sources.files:  # Its first run must be that of `run`.
        return None
    demand = replace(orders, orders_per_hour=(STAND_INS,), between_s=None, scale=1.0)
    if demand.lines_per_order[1] > 100:  # Plans of such orders are not kept.
        return None
    book = demand.draw(model.layout, Calendar(), Stream.STAND_INS.generator(model.options.seed, 0))
    chosen = np.flatnonzero(_slow(book, model.limits))[:STAND_INS]
    by_size = chosen[np.argsort(book.line_counts[chosen], kind="stable")]
    return book.select(by_size) if len(chosen) else None


def _spread(book: Book, calendar: Calendar) -> Book:
    """Each wave's orders come evenly instead, until the next wave or the end of that day."""
    waved = np.flatnonzero(in_waves(book))
    waved = waved[np.argsort(book.arrival_s[waved], kind="stable")]
    moments_s, first, wave, sizes = np.unique(book.arrival_s[waved], True, True, True)
    days = (moments_s // DAY_S).astype(np.int64)
    closes_s = calendar.hours_of(days)[1]
    closes_s = np.where(closes_s > moments_s, closes_s, calendar.hours_of(days + 1)[1])
    lengths_s = np.minimum(np.append(moments_s[1:], np.inf), closes_s) - moments_s
    arrival_s = book.arrival_s.copy()
    arrival_s[waved] += (np.arange(len(waved)) - first[wave]) * (lengths_s / sizes)[wave]
    if isinstance(book, PalletBook):  # Their promises have been counted from their arrival already.
        return book.later(arrival_s - book.arrival_s)
    return replace(book, arrival_s=arrival_s)
