"""When orders and pallet moves arrive: at random by the hour, or as a file has them."""

from dataclasses import dataclass, replace
from enum import IntEnum
from math import ceil
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from numpy.random import Generator

from routing.floor import Layout
from sim.calendar.shifts import DAY_S, Calendar
from sim.calendar.spans import Spans
from sim.columns import Floats, Ints
from sim.demand.orders import OrderBook
from sim.demand.pallets import PalletBook

Book = TypeVar("Book", OrderBook, PalletBook)

CUT_OFF_S = 900.0
"""A due time is a cut-off if the jobs that share it arrive over more than this."""


class Stream(IntEnum):
    """The separate streams of random numbers, so that drawing more of one changes no other."""

    ORDERS = 0
    PICK_TIMES = 1
    STAND_INS = 2
    PALLETS = 3

    def generator(self, seed: int, replication: int) -> np.random.Generator:
        """Return this stream's random generator for one seed and one replication."""
        return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(replication, self)))


class Rates(NamedTuple):
    """How many Poisson arrivals come in an hour, and in which hours of each working day."""

    per_hour: tuple[float, ...]
    """One rate for all those hours, or one for each from the first on."""
    between_s: tuple[float, float] | None = None
    """Counted from time 0. By default, work arrives during the site's shifts."""

    def hours(self, calendar: Calendar) -> Spans:
        """Return the times at which work arrives during a run."""
        if self.between_s is None:
            return calendar.site.open
        return Spans.covering(*(DAY_S * calendar.working_days + at_s for at_s in self.between_s))

    def expected(self, scale: float, calendar: Calendar) -> float:
        """Return the mean number of arrivals during a run."""
        first_s, lengths_s, expected = self._by_hour(scale, calendar)
        edges_s = DAY_S * np.arange(calendar.days)[:, None] + np.append(0, np.cumsum(lengths_s))
        open_s = np.diff(self.hours(calendar).passed_s(first_s + edges_s))
        return float((open_s * expected / lengths_s).sum())

    def draw(
        self, scale: float, calendar: Calendar, counts: Generator, days: Generator, times: Generator
    ) -> Floats:
        """Draw the times of arrivals, unsorted, as if all crews worked every day.

        A greater `scale` gives the same arrivals, and more after them.
        """
        first_s, lengths_s, expected = self._by_hour(scale, calendar)
        mean = float(expected.sum() * calendar.days)
        steps = counts.standard_exponential(int(mean + 10 * mean**0.5 + 50))
        count = int(np.searchsorted(np.cumsum(steps), mean))

        # The inverse of the arrivals' distribution over a day.
        ends = np.cumsum(expected)
        at = times.random(count) * ends[-1]
        hour = np.searchsorted(ends, at, "right")
        into_s = 3600 * hour + lengths_s[hour] * (1 - (ends[hour] - at) / expected[hour])
        day_s = DAY_S * days.integers(calendar.days, size=count)
        return np.asarray(day_s + first_s + np.maximum(into_s, 0))

    def _by_hour(self, scale: float, calendar: Calendar) -> tuple[float, Floats, Floats]:
        """The first hour's start, and each hour's length and arrivals. The last may be short."""
        first_s, last_s = self.between_s or (calendar.opens_s, calendar.opens_s + calendar.span_s)
        starts_s = 3600.0 * np.arange(ceil((last_s - first_s) / 3600))
        lengths_s = np.minimum(last_s - first_s - starts_s, 3600)
        return first_s, lengths_s, scale * np.array(self.per_hour) * lengths_s / 3600


@dataclass(frozen=True, kw_only=True, eq=False)
class Replayed(Generic[Book]):
    """Orders or pallet moves from a file. What is said here of orders holds for both."""

    book: Book
    dates_only: bool = False
    """Whether each order stands at the start of its day's first shift, for want of a time."""
    scattered: bool = False
    """Whether such orders are spread at random over their day's hours."""
    sets_days: bool = False
    """Whether the calendar is merely as long as it takes for these orders to arrive."""
    sets_week: bool = False
    """Whether only the orders can tell which days are worked."""
    scale: float = 1.0

    @property
    def random(self) -> bool:
        """Whether replications differ, as they do if the orders are scattered or scaled."""
        return self.scattered or self.scale != 1

    def in_time(self, calendar: Calendar) -> Ints:
        """Return the orders that arrive before the last shift ends. A run leaves out the rest."""
        return np.flatnonzero(self.book.arrival_s < calendar.site.end_s)

    def expected(self, calendar: Calendar) -> float:
        """Return the number of the file's orders that arrive in time, times the scale."""
        return self.scale * len(self.in_time(calendar))

    def expected_lines(self, calendar: Calendar) -> float:
        """Return the number of their lines, times the scale."""
        return self.scale * int(self.book.line_counts[self.in_time(calendar)].sum())

    def draw(self, layout: Layout, calendar: Calendar, rng: Generator) -> Book:
        """Return the file's orders for one run.

        A scale below 1 keeps a random share of them, and one above 1 adds copies of random ones.
        """
        scatter, choices, times, jitter = rng.spawn(4)
        book, count = self.book, round(self.scale * len(self.book))
        if count > len(book):
            copied, timed_like = (_dealt(len(book), count - len(book), r) for r in (choices, times))
            book = self._with_copies(copied, timed_like, jitter.random(len(copied)), calendar)
        if self.scattered:
            opens_s, closes_s = calendar.hours_of((book.arrival_s // DAY_S).astype(np.int64))
            into_s = (closes_s - opens_s) * scatter.random(len(book))
            book = replace(book, arrival_s=opens_s + into_s)
        return (
            book.select(np.sort(_dealt(len(book), count, choices))) if count < len(book) else book
        )

    def _with_copies(
        self, copied: Ints, timed_like: Ints, jitter: Floats, calendar: Calendar
    ) -> Book:
        """Each copy arrives in the hour of another order, so that busy hours stay as busy.

        It gets as long as that order, unless that one is due at a cut-off, which it then keeps.
        """
        book = self.book.later(-calendar.opens_s)
        arrival_s = book.arrival_s[timed_like]
        # A copy at the very same second would be a burst that the file does not have; orders
        # released together, on the other hand, are a wave that the copy joins.
        _, instant, together = np.unique(book.arrival_s, return_inverse=True, return_counts=True)
        into_s = arrival_s % DAY_S
        alone = (together[instant[timed_like]] == 1) & (into_s > 0) & (into_s < calendar.span_s)
        alone &= not self.dates_only
        hour_s = np.minimum(3600, calendar.span_s - into_s // 3600 * 3600)
        first_s, last_s = (ends_s[timed_like] for ends_s in _arrivals_for_due_time(book))
        cut_off, from_s = last_s - first_s > CUT_OFF_S, arrival_s // 3600 * 3600
        within_s = np.clip([from_s, from_s + hour_s], first_s, last_s)
        from_s, hour_s = np.where(cut_off, [within_s[0], np.ptp(within_s, 0)], [from_s, hour_s])
        arrival_s = np.where(alone, from_s + hour_s * jitter, arrival_s)
        allowed_s = (book.due_s - book.arrival_s)[timed_like]
        due_s = np.where(cut_off, book.due_s[timed_like], arrival_s + allowed_s)
        return replace(
            book.with_copies(copied),
            arrival_s=np.concatenate([book.arrival_s, arrival_s]),
            due_s=np.concatenate([book.due_s, due_s]),
        ).later(calendar.opens_s)


def _arrivals_for_due_time(book: Book) -> tuple[Floats, Floats]:
    """For each job: when the first and the last job arrive that are due at the same moment."""
    _, due = np.unique(book.due_s, return_inverse=True, equal_nan=False)
    first_s, last_s = np.full(len(book), np.inf), np.full(len(book), -np.inf)
    np.minimum.at(first_s, due, book.arrival_s)
    np.maximum.at(last_s, due, book.arrival_s)
    return first_s[due], last_s[due]


def _dealt(choices: int, count: int, rng: np.random.Generator) -> Ints:
    """Random indices, none more than once oftener than another."""
    return np.concatenate([rng.permutation(choices) for _ in range(count // choices + 1)])[:count]
