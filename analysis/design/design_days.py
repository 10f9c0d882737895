"""The days of a scenario's files, ranked by their work, and the model of some of them alone."""

from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import cached_property

import numpy as np

from analysis.design.cycle import cycle_of
from analysis.design.export_days import Export, quiet
from analysis.design.flat_out import job_times
from routing.errors import InputError
from sim.model import Model
from sim.work.arrivals import Replayed
from sim.work.orders import Floats, Ints, OrderBook

RANKS = {"typical": 0.5, "busy": 0.95, "peak": 1.0}
DRIFT_Z, DRIFT_SHARE = 3.0, 0.1
"""Volume drifts if Mann and Kendall's test is so sure, and its line changes by so much in all."""


class FileDays:
    """The days on which a scenario's files have work, and how much work each has.

    Days are numbered as in the model's calendar. A pallet move counts as one line.
    """

    def __init__(self, model: Model, export: Export) -> None:
        self.model, self.export = model, export
        self.books = [s.book for s in model.demand.sources.each if isinstance(s, Replayed)]
        self.days, self.of_job = np.unique(export.day, return_inverse=True)
        self.lines = self._by_day(
            [b.line_counts if isinstance(b, OrderBook) else 0 for b in self.books]
        )
        self.orders = self._by_day([isinstance(book, OrderBook) for book in self.books])
        self.pallets = np.bincount(self.of_job) - self.orders

    @classmethod
    def of(cls, model: Model) -> "FileDays | None":
        """Return the days of the model's files, or None if no work comes from a file."""
        export = Export.of(model.calendar, model.demand.sources)
        return cls(model, export) if export else None

    @cached_property
    def worked(self) -> Ints:
        """The days with a crew and more than a trickle of jobs; failing those, all."""
        usual = self.model.calendar.works(self.days).any(axis=0) & ~quiet(np.bincount(self.of_job))
        return np.asarray(self.days[usual] if usual.any() else self.days)

    @cached_property
    def work_s(self) -> dict[int, float]:
        """About how long each day's jobs would take one forklift."""
        model, calendar = self.model, self.model.calendar
        times = job_times(model, cycle_of(calendar, model.demand.sources), model.work())
        each_s = self._by_day([times.of(book) for book in self.books])
        return dict(zip(self.days.tolist(), each_s.tolist(), strict=True))

    @cached_property
    def ranked(self) -> list[int]:
        """The days worked, the lightest first."""
        return sorted(self.worked.tolist(), key=self.work_s.__getitem__)

    def named(self, name: str) -> int:
        """The day that `--design-day` means."""
        if name in RANKS:
            return self.ranked[int(np.ceil(RANKS[name] * (len(self.ranked) - 1)))]
        calendar, day = self.model.calendar, None
        with suppress(ValueError):
            day = date.fromisoformat(name).toordinal() - calendar.first_day
        if day is None:
            raise InputError(
                f"--design-day: must be typical, busy, peak or a date such as 2026-04-24, "
                f"not {name!r:.40}"
            )
        if calendar.date_of(0) is None:
            raise InputError("--design-day: the file has no dates; use typical, busy or peak")
        if day not in self.days:
            raise InputError(
                f"--design-day: the file has no work on {name}; its days run from "
                f"{self.date(self.days[0])} to {self.date(self.days[-1])}"
            )
        return day

    def date(self, day: int) -> str | None:
        """Return a day's date, such as "2026-04-24", or None if the files have no dates."""
        return when.isoformat() if (when := self.model.calendar.date_of(day)) else None

    def size(self, days: list[int]) -> int:
        """The lines of these days, on average."""
        return round(float((self.lines + self.pallets)[np.isin(self.days, days)].mean()))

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

    def only(self, first: int, last: int | None = None) -> Model:
        """The model as it would be if its files held only that day, or the days up to `last`."""
        day = self.export.day
        rows = np.flatnonzero((first <= day) & (day <= (first if last is None else last)))
        export = replace(self.export.moved(rows, np.zeros(len(rows))), sets_days=True)
        return replace(self.model, demand=export.in_place_of(self.model.demand.sources))

    def _by_day(self, by_book: list[Floats | Ints | float]) -> Floats:
        pairs = zip(by_book, self.books, strict=True)
        by_job = np.concatenate([np.broadcast_to(values, len(book)) for values, book in pairs])
        return np.asarray(np.bincount(self.of_job, by_job[self.export.job]), float)
