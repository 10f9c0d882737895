"""Which days an export's work stands for. It is seldom cut where working days begin and end."""

from dataclasses import dataclass, replace

import numpy as np

from sim.hours.calendar import DAY_S, Calendar
from sim.work.arrivals import Book, Replayed
from sim.work.demand import Sources
from sim.work.orders import Floats, Ints

QUIET = 0.1
"""A day with a smaller share of the usual orders is taken as not worked."""
CUT_SHARE, CUT_ORDERS = 0.25, 10
"""Hours that bring so much on other days, and nothing on the first or last, were not exported."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Export:
    """The orders and pallet moves of all a scenario's files, which count alike here."""

    job: Ints
    """Numbered through the files, one after the other."""
    listed_s: Floats
    """When each job arrives in its file."""
    later_s: Floats
    """How much later a job arrives here, where it is a copy or has been moved."""
    early_s: float
    """A day's jobs are those of its date, or until its night shift ends: from so long before."""
    dates_only: bool
    sets_days: bool
    sets_week: bool

    @classmethod
    def of(cls, calendar: Calendar, demand: Sources) -> "Export | None":
        """Gather the files' jobs that arrive before the last shift ends; None if there are none."""
        files = [source for source in demand.each if isinstance(source, Replayed)]
        listed_s = np.concatenate([np.zeros(0), *(file.book.arrival_s for file in files)])
        if len(job := np.flatnonzero(listed_s < calendar.end_s)) == 0:
            return None
        timed = not all(file.dates_only for file in files)
        return cls(
            job=job,
            listed_s=listed_s[job],
            later_s=np.zeros(len(job)),
            early_s=calendar.early_s * timed,
            dates_only=any(file.dates_only for file in files),
            sets_days=files[0].sets_days,
            # Generated work comes on every working day, however quiet it is in the files.
            sets_week=files[0].sets_week and len(files) == len(demand.each),
        )

    @property
    def arrival_s(self) -> Floats:
        """When each job arrives, after any copying or moving."""
        return self.listed_s + self.later_s

    @property
    def day(self) -> Ints:
        """The day that each job belongs to."""
        return ((self.arrival_s + self.early_s) // DAY_S).astype(np.int64)

    def moved(self, rows: Ints, by_s: Floats) -> "Export":
        """Return an export of only these rows, each put off by its own number of seconds."""
        later_s = self.later_s[rows] + by_s
        return replace(self, job=self.job[rows], listed_s=self.listed_s[rows], later_s=later_s)

    def in_place_of(self, demand: Sources) -> Sources:
        """Return the demand with the jobs of its files replaced by those of this export."""
        first = 0

        def rearranged(file: Replayed[Book]) -> Replayed[Book]:
            nonlocal first
            own = (first <= self.job) & (self.job < first + len(file.book))
            book = file.book.select(self.job[own] - first).later(self.later_s[own])
            first += len(file.book)
            return replace(file, book=book, sets_days=self.sets_days)

        if isinstance(orders := demand.orders, Replayed):
            orders = rearranged(replace(orders, book=replace(orders.book, labels={})))
        flows = tuple(
            replace(flow, source=rearranged(flow.source))
            if isinstance(flow.source, Replayed)
            else flow
            for flow in demand.flows
        )
        return Sources(orders=orders, flows=flows)


def quiet(a_day: Ints) -> np.ndarray:
    """Mark the days that have so few jobs, beside the mean day, that they count as not worked."""
    return np.asarray(a_day < QUIET * a_day[a_day > 0].mean())


def days_covered(calendar: Calendar, export: Export) -> tuple[int, int]:
    """Return the first day that an export stands for, and the number of days.

    Orders outside those days wrap round to the other end.
    """
    day = export.day
    first = int(day.min())
    a_day = np.bincount(day - first)
    if export.sets_week:  # A straggler before or after the rest brings no day of hours.
        busy = np.flatnonzero(~quiet(a_day))
        if busy[-1] - busy[0] + 1 < len(a_day):
            return first + int(busy[0]), int(busy[-1] - busy[0] + 1)
    # An export cut from noon to noon has two half days, which make one if the same crews work both.
    ends_earlier = np.ptp(export.arrival_s) < (len(a_day) - 1) * DAY_S
    opening, closing = calendar.works(np.array([first, day.max()])).T
    between = a_day[1:-1][a_day[1:-1] > 0]
    if len(a_day) == 2:
        halves = (opening == closing).all() or not (opening.any() and closing.any())
    else:
        small = len(between) and a_day[0] + a_day[-1] < 1.5 * np.median(between)
        halves = small and (opening == closing).all()
    return first, len(a_day) - bool(ends_earlier and halves and not export.dates_only)


def with_whole_days(calendar: Calendar, export: Export) -> Export:
    """Fill up a first or last day that is cut short, with a typical day's jobs of those hours."""
    first, count = days_covered(calendar, export)
    a_day = np.bincount((export.day - first) % count, minlength=count)
    usual = np.quantile(a_day[a_day > 0], 0.5, method="higher")
    if export.dates_only or min(a_day[0], a_day[-1]) > (1 - CUT_SHARE) * usual:
        return export
    date, clock_s = np.divmod(export.arrival_s + calendar.start_s, DAY_S)
    dates, which, orders = np.unique(date.astype(np.int64), False, True, True)
    crews, rows, by_s = calendar.works(dates).T, np.arange(len(date)), np.zeros(len(date))
    for end, sign in ((0, -1), (len(dates) - 1, 1)):
        like = np.flatnonzero((crews == crews[end]).all(axis=1) & ~quiet(orders))
        like = like[(like != end) & ((like % max(len(dates) - 1, 1) > 0) | (len(dates) == 2))]
        if len(same_weekday := like[(dates[like] - dates[end]) % 7 == 0]):
            like = same_weekday
        if len(like) == 0 or (export.sets_week and quiet(orders)[end]):
            continue
        beyond = sign * clock_s > (sign * clock_s[which == end]).max()
        missing = np.bincount(which[beyond], minlength=len(dates))
        typical = like[np.argsort(missing[like], kind="stable")[(len(like) - 1) // 2]]
        if missing[typical] >= max(CUT_ORDERS, CUT_SHARE * orders[typical]):
            copied = np.flatnonzero(beyond & (which == typical))
            rows = np.append(rows, copied)
            by_s = np.append(by_s, np.full(len(copied), DAY_S * (dates[end] - dates[typical])))
    return export.moved(rows, by_s)
