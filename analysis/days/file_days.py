"""The days of a scenario's files, ranked by their work, and the model of some of them alone."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from analysis.days.flat_out import job_times_s
from routing.errors import InputError
from sim.calendar.days import WorkingDays
from sim.calendar.shifts import DAY_S, EVERY_DAY, Calendar, Crew
from sim.columns import Ints
from sim.demand.arrivals import Replayed
from sim.model import Model

RANKS = {"typical": 0.5, "busy": 0.95, "peak": 1.0}
DRIFT_Z, DRIFT_SHARE = 3.0, 0.1
"""Volume drifts if Mann and Kendall's test is so sure, and its line changes by so much in all."""


class FileDays:
    """The days on which a scenario's files have work, and how much work each has.

    Days are numbered as in the model's calendar. A pallet move counts as one line.
    """

    def __init__(self, model: Model) -> None:
        self.model, calendar = model, model.calendar
        self.books = [f.book.select(f.in_time(calendar)) for f in model.demand.sources.files]
        arrival_s = np.concatenate([book.arrival_s for book in self.books])
        lines = np.concatenate([book.line_counts for book in self.books])
        self.days = WorkingDays.by_arrival(calendar, arrival_s, lines)
        self.by_number = {day.number: day for day in self.days}

    @classmethod
    def of(cls, model: Model) -> "FileDays | None":
        """Return the days of the model's files, or None if no work comes from a file."""
        files = model.demand.sources.files
        return cls(model) if any(len(file.in_time(model.calendar)) for file in files) else None

    @cached_property
    def worked(self) -> Ints:
        """The days with a crew and more than a trickle of jobs; failing those, all with work."""
        usual = self.days.numbers[self.days.staffed & ~self.days.quiet]
        return usual if len(usual) else np.array(list(self.by_number))

    @cached_property
    def work_s(self) -> dict[int, float]:
        """About how long each day's jobs would take one forklift."""
        each_s = job_times_s(self.model, self.books)
        return {number: float(each_s[day.jobs].sum()) for number, day in self.by_number.items()}

    @cached_property
    def ranked(self) -> list[int]:
        """The days worked, the lightest first."""
        return sorted(self.worked.tolist(), key=self.work_s.__getitem__)

    def named(self, name: str) -> int:
        """The day that `--design-day` means."""
        if name in RANKS:
            return self.ranked[int(np.ceil(RANKS[name] * (len(self.ranked) - 1)))]
        calendar = self.model.calendar
        try:
            day = date.fromisoformat(name).toordinal() - calendar.first_day
        except ValueError:
            raise InputError(
                f"--design-day: must be typical, busy, peak or a date such as 2026-04-24, "
                f"not {name!r:.40}"
            ) from None
        if calendar.date_of(0) is None:
            raise InputError("--design-day: the file has no dates; use typical, busy or peak")
        if day not in self.by_number:
            first, last = (calendar.date_of(end(self.by_number)) for end in (min, max))
            raise InputError(
                f"--design-day: the file has no work on {name}; its days run from {first} to {last}"
            )
        return day

    def size(self, days: list[int]) -> int:
        """The lines of these days, on average."""
        return round(float(self.days.work[np.isin(self.days.numbers, days)].mean()))

    @property
    def last_week(self) -> list[int]:
        """The days worked among the seven that end with the last day worked."""
        return [day for day in self.worked.tolist() if day > self.worked[-1] - 7]

    @cached_property
    def drift(self) -> float:
        """The rise in work from first to last, in typical days; 0 if it is not clear."""
        days, count = self.worked, len(self.worked)
        work_s = np.array([self.work_s[day] for day in days.tolist()])
        earlier, later = np.triu_indices(count, 1)
        slopes = (work_s[later] - work_s[earlier]) / (days[later] - days[earlier])
        spread = np.sqrt(count * (count - 1) * (2 * count + 5) / 18)
        if abs(np.sign(slopes).sum()) <= DRIFT_Z * spread:
            return 0.0
        share = float(np.median(slopes) * np.ptp(days) / np.median(work_s))
        return share if abs(share) >= DRIFT_SHARE else 0.0

    def between(self, first: int, last: int) -> Model:
        """Return the model as it would be if its files held only these days and those between."""
        model, calendar = self.model, self.model.calendar

        def cut(file: Replayed[Any]) -> Replayed[Any]:
            book = file.book.select(file.in_time(calendar))
            day = calendar.day_of(book.arrival_s)
            book = book.select(np.flatnonzero((first <= day) & (day <= last)))
            return replace(file, book=book.later(-first * DAY_S), sets_days=True)

        demand = model.demand.sources.with_files(cut)
        return _until_done(replace(model, demand=demand, calendar=calendar.from_day(first, 1)))

    def only(self, day: int, staffing: Sequence[int] = ()) -> Model:
        """Return the model of one day, which its own crews work and days like it follow.

        The other crews get no forklifts, whatever `staffing` says. A year is priced as if each of
        the site's working days were like this one.
        """
        model, whole = self.between(day, day), self.model.calendar
        crews, hours = _daily(whole, day), _daily(whole.site, day) if whole.site_hours else ()
        weekdays = tuple(sorted({weekday for c in whole.site.crews for weekday in c.weekdays}))
        model = replace(
            model,
            calendar=replace(model.calendar, crews=crews, site_hours=hours, closed=()),
            prices=replace(model.prices, weekdays=weekdays),
        )
        pairs = zip(staffing or model.staffing, crews, strict=True)
        return _until_done(model).staffed(*(n if crew.weekdays else 0 for n, crew in pairs))


def _daily(calendar: Calendar, day: int) -> tuple[Crew, ...]:
    """The crews, of which those of this day work daily and the others never. On a day off, all."""
    works = calendar.works(np.array([day]))[:, 0]
    pairs = zip(calendar.crews, works | ~works.any(), strict=True)
    return tuple(replace(crew, weekdays=EVERY_DAY if own else ()) for crew, own in pairs)


def _until_done(model: Model) -> Model:
    """With no warm-up, and as many days as it takes for the last job of its files to be begun."""
    calendar, sources = model.calendar, model.demand.sources
    ready_s = [np.zeros(1), *(file.book.arrival_s for file in sources.files)]
    if isinstance(sources.orders, Replayed):
        ready_s.append(model.dispatch.released_s(sources.orders.book.arrival_s, calendar))
    days = int(calendar.day_that_works(np.concatenate(ready_s)).max()) + 1
    return replace(model, calendar=calendar.lasting(days), warm_up_s=0.0)
