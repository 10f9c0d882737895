"""The hours that a scenario's work must fit if such days go on: N days of work get N of hours.

An export is seldom cut where working days begin and end, so it may stand for fewer days than it
has dates, or for more work than it lists. This bears on keeping up, and never on a service level.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from sim.calendar.days import WorkingDays
from sim.calendar.shifts import DAY_S, Calendar
from sim.columns import Floats
from sim.demand.arrivals import Replayed
from sim.demand.flows import GeneratedMoves
from sim.demand.sources import Generated, Sources, Volume

CUT_SHARE, CUT_ORDERS = 0.25, 10
"""Hours that bring so much on other days, and nothing on the first or last, were not exported."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Cycle:
    """A stretch of days, and the work that a fleet must get through in them to keep up."""

    calendar: Calendar
    """The days that the files stand for or, with no files, a usual week."""
    demand: Sources
    own: Calendar
    """The days on which the work arrives: the scenario's own or, with no files, that week."""
    quiet_days: int = 0
    missing_jobs: int = 0
    """What a first or last day lacks that the export cuts short."""
    filled: float = 1.0
    """The files' work with those jobs, over their work without."""
    worked: Calendar | None = None
    """To ask what other hours would do for the same orders."""

    def expected(self, source: Generated | GeneratedMoves | Replayed[Any]) -> float:
        """Return the jobs that one source brings in the cycle."""
        if isinstance(source, Replayed):
            return self.filled * source.expected(self.own)
        return source.expected(self.calendar)

    @property
    def volume(self) -> Volume:
        """The work that the cycle brings."""
        source, moves = self.demand.orders, sum(self.expected(f.source) for f in self.demand.flows)
        lines_each = source.expected_lines(self.own) / (source.expected(self.own) or 1)
        return Volume(self.expected(source), lines_each * self.expected(source), moves)

    @property
    def hours(self) -> Calendar:
        """The calendar that the fleet works to: `worked` if it is set, or else the cycle's own."""
        return self.worked or self.calendar


def cycle_of(calendar: Calendar, demand: Sources) -> Cycle:
    """Make the cycle of a scenario's days."""
    own, files = replace(calendar, finish_backlog=False), demand.files
    if not files:
        week = replace(own, days=7 if own.weekly else 1, closed=())
        return Cycle(calendar=week, demand=demand, own=week)
    listed_s = np.concatenate([file.book.arrival_s[file.in_time(own)] for file in files])
    if len(listed_s) == 0 or not files[0].sets_days:
        return Cycle(calendar=own, demand=demand, own=own)

    timed = not any(file.dates_only for file in files)
    # Generated work comes on every working day, however quiet it is in the files.
    export = _Export(own, listed_s, timed, files[0].sets_week and len(files) == len(demand.each))
    whole = replace(export, arrival_s=np.append(listed_s, export.missing_s()))
    days = whole.days_covered()
    covered = own.from_day(int(days.numbers[0]), len(days.numbers))
    if not days.staffed.any():  # Orders of a day off stand for those of a working day.
        covered = own.from_day(int(own.working_days[0]), covered.days)
    closed = days.numbers[days.staffed & days.quiet]
    if not export.sets_week or len(closed) == days.staffed.sum():
        closed = closed[:0]
    return Cycle(
        calendar=replace(covered, closed=(*own.closed, *(own.first_day + closed).tolist())),
        demand=demand,
        own=own,
        quiet_days=len(closed),
        missing_jobs=len(whole.arrival_s) - len(listed_s),
        filled=len(whole.arrival_s) / len(listed_s),
    )


@dataclass(frozen=True, eq=False)
class _Export:
    """When the orders and pallet moves of all the files arrive."""

    calendar: Calendar
    arrival_s: Floats
    timed: bool
    sets_week: bool

    def days_covered(self) -> WorkingDays:
        """Return the days that it stands for. Jobs outside them wrap round to the other end."""
        days = WorkingDays.by_arrival(self.calendar, self.arrival_s)
        kept = days.numbers[~days.quiet] if self.sets_week else days.numbers
        first, count = kept[0], kept[-1] - kept[0] + 1  # A straggler brings no day of hours.
        if count == len(days.numbers) and self._runs_from_noon_to_noon(days):
            count -= 1
        return replace(days, of_job=first + (days.of_job - first) % count)

    def _runs_from_noon_to_noon(self, days: WorkingDays) -> bool:
        """Then it has two half days, which make one if the same crews work both."""
        if not self.timed or np.ptp(self.arrival_s) >= (len(days.numbers) - 1) * DAY_S:
            return False
        opening, closing = self.calendar.site.works(days.numbers[[0, -1]]).T
        alike, between = (opening == closing).all(), days.work[1:-1][days.work[1:-1] > 0]
        if len(days.numbers) == 2:
            return bool(alike or not (opening.any() and closing.any()))
        return bool(alike and len(between) and days.work[[0, -1]].sum() < 1.5 * np.median(between))

    def missing_s(self) -> Floats:
        """Return the arrivals that a cut first or last day lacks, as a typical day has them."""
        calendar, covered, found = self.calendar, self.days_covered(), [np.zeros(0)]
        usual = np.quantile(covered.work[covered.work > 0], 0.5, method="higher")
        if not self.timed or covered.work[[0, -1]].min() > (1 - CUT_SHARE) * usual:
            return found[0]
        # An export is cut by the clock's dates, whatever the shifts.
        date, clock_s = np.divmod(self.arrival_s + calendar.start_s, DAY_S)
        dates = WorkingDays(calendar, date.astype(np.int64))
        crews, which = calendar.site.works(dates.numbers).T, dates.of_job - dates.numbers[0]
        last = len(dates.numbers) - 1
        for end, sign in ((0, -1), (last, 1)):
            like = np.flatnonzero((crews == crews[end]).all(axis=1) & ~dates.quiet)
            like = like[(like != end) & (~np.isin(like, (0, last)) | ((dates.work > 0).sum() == 2))]
            if len(same_weekday := like[(like - end) % 7 == 0]):
                like = same_weekday
            if len(like) == 0 or (self.sets_week and dates.quiet[end]):
                continue
            beyond = sign * clock_s > (sign * clock_s[which == end]).max()
            missing = dates.total(beyond)
            typical = like[np.argsort(missing[like], kind="stable")[(len(like) - 1) // 2]]
            if missing[typical] >= max(CUT_ORDERS, CUT_SHARE * dates.work[typical]):
                found.append(self.arrival_s[beyond & (which == typical)] + DAY_S * (end - typical))
        return np.concatenate(found)
