"""A site's working days: which jobs belong to each, who works on it, and whether it is quiet."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sim.calendar.shifts import EVERY_DAY, Calendar
from sim.columns import Floats, Ints

QUIET = 0.1
"""A day with a smaller share of a usual day's work is taken as not worked."""
SHORTEST_WEEK = 5
"""The work of fewer days cannot tell which weekdays a site works."""


class Day(NamedTuple):
    """One day with work, by its number in the calendar."""

    number: int
    date: date | None
    crews: tuple[int, ...]
    """The numbers of the crews that have a shift on it."""
    jobs: Ints


@dataclass(frozen=True, eq=False)
class WorkingDays:
    """Some jobs, sorted into the days of a calendar. Every command takes its days from here."""

    calendar: Calendar
    of_job: Ints
    """The day of each job."""
    sizes: ArrayLike = 1.0
    """The work of each job, such as its lines."""

    @classmethod
    def by_arrival(cls, calendar: Calendar, at_s: Floats, sizes: ArrayLike = 1.0) -> "WorkingDays":
        """Give each job to the day on which it arrives. A night belongs to the day before it."""
        return cls(calendar, calendar.day_of(at_s), sizes)

    @classmethod
    def by_shift(cls, calendar: Calendar, at_s: Floats, sizes: ArrayLike = 1.0) -> "WorkingDays":
        """Give each job to the first day whose crews can begin it."""
        return cls(calendar, calendar.day_that_works(at_s), sizes)

    @cached_property
    def numbers(self) -> Ints:
        """Every day from the first with work to the last."""
        return np.arange(self.of_job.min(), self.of_job.max() + 1)

    def total(self, amounts: ArrayLike) -> Floats:
        """Add up an amount of each job, for each of the `numbers`."""
        each = np.broadcast_to(np.asarray(amounts, float), len(self.of_job))
        return np.asarray(np.bincount(self.of_job - self.numbers[0], each), float)

    @cached_property
    def work(self) -> Floats:
        """The work of each of the `numbers`."""
        return self.total(self.sizes)

    @cached_property
    def usual(self) -> float:
        """The work of the median day, among those that have more than a few stray jobs."""
        some = self.work[self.work > 0]
        return float(np.median(some[some >= QUIET * some.mean()]))

    @property
    def quiet(self) -> NDArray[np.bool_]:
        """Which of the `numbers` have next to no work."""
        return self.work < QUIET * self.usual

    @property
    def staffed(self) -> NDArray[np.bool_]:
        """On which of the `numbers` the site has a shift."""
        return np.asarray(self.calendar.site.works(self.numbers).any(axis=0))

    @property
    def busy_weekdays(self) -> set[int]:
        """The weekdays that are not quiet on average, over the weeks that have a busy day."""
        weekday, week = self.calendar.weekday(self.numbers), np.arange(len(self.numbers)) // 7
        counted = np.isin(week, week[~self.quiet])
        means = {
            k: self.work[counted & (weekday == k)].mean() for k in set(weekday[counted].tolist())
        }
        least = min(QUIET * self.usual, max(means.values()))
        return {k for k, mean in means.items() if mean >= least}

    @property
    def week(self) -> tuple[int, ...]:
        """The weekdays that this work shows to be worked.

        One of Monday to Friday that the days do not reach is worked, unless five others are.
        """
        if len(self.numbers) < SHORTEST_WEEK:
            return EVERY_DAY
        worked = self.busy_weekdays
        if len(worked) < SHORTEST_WEEK:
            worked |= set(range(5)) - set(self.calendar.weekday(self.numbers).tolist())
        return tuple(sorted(worked))

    def __iter__(self) -> Iterator[Day]:
        """Yield each day that has a job, in turn."""
        order = np.argsort(self.of_job, kind="stable")
        numbers, starts = np.unique(self.of_job[order], return_index=True)
        each = zip(numbers.tolist(), self.calendar.works(numbers).T, strict=True)
        for (number, works), jobs in zip(each, np.split(order, starts[1:]), strict=False):
            crews = tuple(np.flatnonzero(works).tolist())
            yield Day(number, self.calendar.date_of(number), crews, jobs)
