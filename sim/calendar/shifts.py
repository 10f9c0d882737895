"""Who is on duty when. Times are seconds since the earliest start of the first day."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.calendar.spans import Spans
from sim.columns import Floats, Ints

DAY_S = 86_400.0
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
EVERY_DAY = tuple(range(7))
A_MONDAY = 1
"""Dates are ordinals, as in `datetime`. Days without a date count from this one."""
LAST_UNDATED = 10_000
"""No run gets further than this from `A_MONDAY`, and no site has a date so early."""


class LateClock(NamedTuple):
    """A night in which the clocks change, but the run's own clock does so only after the work.

    What the site's clocks show from `from_s` until `to_s` happens `by_s` later in the run. Both
    count from the midnight of ordinal 0.
    """

    from_s: float
    to_s: float
    by_s: float


class Pause(NamedTuple):
    """A break, or the time between shifts. It ends `length_s` after it begins, or at `latest_s`."""

    due_s: float
    length_s: float
    latest_s: float
    stay_until_s: float = 0.0
    """While orders wait, it may be put off until then."""
    day: int = 0
    """The day of the shift that it interrupts or ends."""

    @property
    def is_break(self) -> bool:
        """Whether it is a break within a shift, and not the time between two shifts."""
        return self.length_s < inf


class Roster(NamedTuple):
    """The number of forklifts over time: `counts[k]` from `edges_s[k]` until the next edge."""

    edges_s: Floats
    counts: Ints

    def at(self, moments_s: Floats | float) -> Ints:
        """Return the number of forklifts at each of these moments."""
        return np.asarray(self.counts[np.searchsorted(self.edges_s, moments_s, "right") - 1])

    def forklift_s(self) -> float:
        """Return the seconds of all the forklifts added up."""
        return sum(count * seconds for count, seconds in self.seconds_by_count().items())

    def manned(self) -> Spans:
        """Return the times at which there is at least one forklift."""
        some = self.counts[:-1] > 0
        return Spans.covering(self.edges_s[:-1][some], self.edges_s[1:][some])

    def seconds_by_count(self) -> dict[int, float]:
        """How long each number of forklifts lasts in all, apart from none."""
        totals_s = np.bincount(self.counts[1:-1], np.diff(self.edges_s[1:]))
        return {int(n): float(totals_s[n]) for n in np.flatnonzero(totals_s) if n}


@dataclass(frozen=True, kw_only=True)
class Crew:
    """A group of forklifts of one truck type that work one shift on each of their weekdays.

    `breaks` are (seconds into the shift, length), in order.
    """

    name: str = ""
    """Empty where the scenario has one shift and no crews."""
    start_s: float = 6 * 3600.0
    """The time of day."""
    shift_s: float = 8 * 3600.0
    breaks: tuple[tuple[float, float], ...] = ()
    weekdays: tuple[int, ...] = EVERY_DAY
    """Monday is 0."""
    truck: int = 0
    """The number of the type of truck that it drives."""


@dataclass(frozen=True, kw_only=True)
class Calendar:
    """The days of a run, and the shifts that the crews work on them.

    A shift belongs to the day on which it starts. Days are numbered from 0.
    """

    crews: tuple[Crew, ...] = (Crew(),)
    days: int = 1
    first_day: int = A_MONDAY
    closed: tuple[int, ...] = ()
    """Dates."""
    overtime_s: float = 0.0
    finish_backlog: bool = False
    late_clocks: tuple[LateClock, ...] = ()
    site_hours: tuple[Crew, ...] = ()
    """If given, the work and its days keep to these shifts, whenever the crews come."""
    clock_starts_s: float | None = None
    """If given, the time of day from which plain numbers count, and at which a date begins."""

    @cached_property
    def start_s(self) -> float:
        """The time of day at time 0."""
        first_s = min(crew.start_s for crew in (*self.crews, *self.site_hours))
        return first_s if self.clock_starts_s is None else min(first_s, self.clock_starts_s)

    @property
    def site(self) -> "Calendar":
        """The calendar whose shifts say which days are worked, and when work comes and is due."""
        return self._with_site_hours if self.site_hours else self

    @cached_property
    def _with_site_hours(self) -> "Calendar":
        return replace(self, crews=self.site_hours, site_hours=(), clock_starts_s=self.start_s)

    @cached_property
    def opens_s(self) -> float:
        """When the site's earliest shift starts. Unless something comes before it, that is 0."""
        return min(crew.start_s for crew in self.site.crews) - self.start_s

    @property
    def zero_s(self) -> float:
        """The moment from which the plain numbers in a file count."""
        return self.opens_s if self.clock_starts_s is None else self.clock_starts_s - self.start_s

    @cached_property
    def span_s(self) -> float:
        """From the start of the site's earliest shift to the end of its latest; a day at most."""
        last_s = max(crew.start_s - self.start_s + crew.shift_s for crew in self.site.crews)
        return min(last_s - self.opens_s, DAY_S)

    @property
    def end_s(self) -> float:
        """The end of the last shift."""
        return float(self.open.ends_s[-1])

    @property
    def weekly(self) -> bool:
        """Whether the days of a week differ."""
        return any(crew.weekdays != EVERY_DAY for crew in (*self.crews, *self.site_hours))

    def lasting(self, days: int) -> "Calendar":
        """Return the same calendar with so many days."""
        return replace(self, days=days)

    def from_day(self, first: int, days: int) -> "Calendar":
        """Return the calendar of so many days, whose day 0 is day `first` of this one."""
        return replace(self, first_day=self.first_day + first, days=days)

    @property
    def early_s(self) -> float:
        """A day begins so long before time 0: at midnight, or when a night shift ends."""
        return min(self.start_s, DAY_S - self.span_s - self.opens_s)

    def day_of(self, moments_s: Floats) -> Ints:
        """Return the day that each moment belongs to. `early_s` says where days begin."""
        days = ((moments_s + self.early_s) // DAY_S).astype(np.int64)
        days -= moments_s < self._in_the_run_s(DAY_S * days - self.early_s)
        return days

    def next_working(self, days: Ints) -> Ints:
        """Return each of these days if a crew works on it, and otherwise the next such day."""
        if len(days) == 0:
            return days
        ahead = np.arange(days.min(), days.max() + 7 * len(self.closed) + 8)
        working = ahead[self.site.works(ahead).any(axis=0)]
        return np.asarray(working[np.searchsorted(working, days)])

    def day_that_works(self, moments_s: Floats) -> Ints:
        """Return, for each moment, its own day if a shift is still to end on it, or the next."""
        days = self.day_of(moments_s)
        return self.next_working(days + (moments_s >= self.hours_of(days)[1]))

    def date_of(self, day: int) -> date | None:
        """Return the date of a day, or None if the scenario has no dates."""
        return date.fromordinal(self.first_day + day) if self.first_day > LAST_UNDATED else None

    def weekday(self, days: Ints) -> Ints:
        """Return the weekday of each of these days. Monday is 0."""
        return (self.first_day + days - A_MONDAY) % 7

    def works(self, days: Ints) -> NDArray[np.bool_]:
        """Return whether each crew (row) works on each day (column), even outside the run."""
        is_open = ~np.isin(self.first_day + days, self.closed)
        return np.array([np.isin(self.weekday(days), c.weekdays) & is_open for c in self.crews])

    @cached_property
    def working_days(self) -> Ints:
        """The days of the run on which the site has at least one shift."""
        return np.flatnonzero(self.site.works(np.arange(self.days)).any(axis=0))

    def hours_of(self, days: Ints) -> tuple[Floats, Floats]:
        """When each day's first shift starts and its last ends; on a day off, the usual hours."""
        distinct, back = np.unique(days, return_inverse=True)
        works, crews = self.site.works(distinct), self.site.crews
        works |= ~works.any(axis=0)
        starts_s = np.array([[crew.start_s - self.start_s] for crew in crews])
        ends_s = starts_s + np.array([[crew.shift_s] for crew in crews])
        opens_s = DAY_S * distinct + np.where(works, starts_s, inf).min(axis=0)
        closes_s = DAY_S * distinct + np.where(works, ends_s, 0).max(axis=0)
        return self._in_the_run_s(opens_s)[back], self._in_the_run_s(closes_s)[back]

    def _in_the_run_s(self, shown_s: Floats) -> Floats:
        """When the site's clocks show these times."""
        since_s = shown_s + self.first_day * DAY_S + self.start_s
        for from_s, to_s, by_s in self.late_clocks:
            shown_s = shown_s + by_s * ((from_s <= since_s) & (since_s < to_s))
        return shown_s

    @cached_property
    def shifts(self) -> list[Spans]:
        """The shifts that each crew works during the run."""
        found = []
        for crew, works in zip(self.crews, self.works(np.arange(self.days)), strict=True):
            starts_s = DAY_S * np.flatnonzero(works) + (crew.start_s - self.start_s)
            found.append(Spans(*map(self._in_the_run_s, (starts_s, starts_s + crew.shift_s))))
        return found

    @cached_property
    def open(self) -> Spans:
        """The hours of shift: when any crew has one, breaks included."""
        return Spans.covering(
            np.concatenate([shifts.starts_s for shifts in self.shifts]),
            np.concatenate([shifts.ends_s for shifts in self.shifts]),
        )

    def pauses(self, crew: int) -> Iterator[Pause]:
        """Every pause of a crew in turn. The last never ends."""
        for pause in self.pauses_from(crew, 0, 0.0):
            if pause.latest_s == inf and self._comes_back(crew):
                stay_until_s = min(pause.stay_until_s, self.end_s)
                yield pause._replace(latest_s=self.end_s, stay_until_s=stay_until_s)
                yield Pause(self.end_s, inf, inf, day=self.days - 1)
            else:
                yield pause

    def _comes_back(self, crew: int) -> bool:
        """A backlog needs every type of truck, so each type's last crew helps to finish it."""
        alike = [k for k, other in enumerate(self.crews) if other.truck == self.crews[crew].truck]
        if not self.finish_backlog or len(alike) == len(self.crews):
            return False
        ends_s = [shifts.ends_s.max(initial=0.0) for shifts in self.shifts]
        return bool(max(ends_s[k] for k in alike) == ends_s[crew] < self.end_s)

    def pauses_from(self, crew: int, first_day: int, now_s: float) -> Iterator[Pause]:
        """Yield the pauses of a crew that is at home now, and has its shifts from that day on."""
        shifts, days = self.shifts[crew], np.flatnonzero(self.works(np.arange(self.days))[crew])
        own = (days >= first_day) & (shifts.ends_s > now_s)
        starts_s = [*shifts.starts_s[own].tolist(), inf]
        if starts_s[0] > 0:
            yield Pause(0.0, inf, starts_s[0])
        each = zip(days[own].tolist(), shifts.ends_s[own].tolist(), pairwise(starts_s), strict=True)
        for day, end_s, (start_s, next_s) in each:
            for into_s, length_s in self.crews[crew].breaks:
                if now_s <= start_s + into_s < end_s:
                    yield Pause(start_s + into_s, length_s, end_s, day=day)
            yield Pause(end_s, inf, next_s, min(end_s + self.overtime_s, next_s), day)

    def paid_s(self, staffing: Sequence[int], from_s: float = 0.0, to_s: float = inf) -> float:
        """Return the forklift-seconds of shift, breaks included, with so many in each crew."""
        pairs = zip(staffing, self.shifts, strict=True)
        return sum(count * shifts.between_s(from_s, to_s) for count, shifts in pairs)

    def duty_s(self, staffing: Sequence[int], from_s: float = 0.0, to_s: float = inf) -> float:
        """Return the forklift-seconds of shift less the breaks, with so many in each crew."""
        return self.paid_s(staffing, from_s, to_s) - sum(
            count * breaks.between_s(from_s, to_s) for count, breaks in self._breaks(staffing)
        )

    def trucks(self, staffing: Sequence[int]) -> int:
        """The most forklifts on shift at once in an ordinary week."""
        if len(staffing) == 1:
            return staffing[0]
        fortnight = Calendar(crews=self.crews, days=14)
        return int(fortnight.on_shift(staffing).counts.max())

    def on_shift(self, staffing: Sequence[int]) -> Roster:
        """Return how many forklifts are on shift at each time, including those on a break."""
        return _roster(list(zip(staffing, self.shifts, strict=True)))

    def able_to_work(
        self, staffing: Sequence[int], others: Sequence[int] = (), *, on_foot: bool = False
    ) -> Roster:
        """Return how many forklifts can work at each time.

        This leaves out those on a break, and includes all the overtime that there are trucks for.
        `others` is the staffing of further crews that share those trucks.
        """
        parts = [(-count, breaks) for count, breaks in self._breaks(staffing)]
        resting, staying = _roster(parts), []
        for count, shifts in zip(staffing, self.shifts, strict=True):
            next_s = np.append(shifts.starts_s[1:], shifts.starts_s[-1:] + DAY_S)
            until_s = np.minimum(shifts.ends_s + self.overtime_s, next_s)
            staying.append((count, Spans(shifts.starts_s, until_s)))
        present, taken = _roster(staying), _roster([])
        if any(others):
            taken, staffing = self.on_shift(others), np.add(staffing, others).tolist()
        edges_s = np.unique(np.concatenate([own.edges_s for own in (present, resting, taken)]))
        counts = present.at(edges_s)
        if not on_foot:
            counts = np.minimum(counts, self.trucks(staffing) - taken.at(edges_s))
        return Roster(edges_s, counts + resting.at(edges_s))

    def _breaks(self, staffing: Sequence[int]) -> Iterator[tuple[int, Spans]]:
        for count, crew, shifts in zip(staffing, self.crews, self.shifts, strict=True):
            for into_s, length_s in crew.breaks:
                yield count, Spans(shifts.starts_s + into_s, shifts.starts_s + (into_s + length_s))


def _roster(parts: Sequence[tuple[int, Spans]]) -> Roster:
    """So many forklifts during each of some spans, added up."""
    times_s = [edges_s for _, spans in parts for edges_s in (spans.starts_s, spans.ends_s)]
    edges_s = np.unique(np.concatenate([[-inf], *times_s]).round(6))
    counts = np.zeros(len(edges_s), np.int64)
    for count, spans in parts:
        counts += count * spans.holds(edges_s + 1e-6)
    return Roster(edges_s, counts)
