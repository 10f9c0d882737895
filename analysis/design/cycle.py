"""A scenario's days as a cycle that goes on: N days of work get N days of hours."""

from dataclasses import dataclass, replace
from math import ceil

import numpy as np

from analysis.design.export_days import Export, days_covered, quiet, with_whole_days
from sim.hours.calendar import DAY_S, Calendar
from sim.work.demand import Sources, Volume


@dataclass(frozen=True, kw_only=True, eq=False)
class Cycle:
    """A stretch of days and their work, which a study repeats for as long as it needs."""

    calendar: Calendar
    """Whole weeks, wherever the days of a week differ."""
    demand: Sources
    stated: Calendar
    """The days that the scenario itself covers. The cycle's further days copy them."""
    quiet_days: int = 0
    copied_jobs: int = 0
    """Added to make whole a day that the export cuts short."""
    worked: Calendar | None = None
    """To ask what other hours would do for the same orders."""

    @property
    def volume(self) -> Volume:
        """The work that is expected in one round of the cycle."""
        return self.demand.expected(self.calendar)

    @property
    def orders_a_day(self) -> float:
        """The mean number of orders on a working day."""
        return self.volume.orders / len(self.calendar.working_days)

    @property
    def hours(self) -> Calendar:
        """The calendar that the fleet works to: `worked` if it is set, or else the cycle's own."""
        return self.worked or self.calendar


def cycle_of(calendar: Calendar, demand: Sources) -> Cycle:
    """Make the cycle of a scenario's days, filled up to whole weeks where the weekdays differ."""
    stated = _cut(replace(calendar, finish_backlog=False), 0, calendar.days)
    if export := Export.of(calendar, demand):
        return _of_files(replace(calendar, finish_backlog=False), demand, export)
    days = stated.days if stated.closed else 1  # Otherwise one day, or week, is like the next.
    return Cycle(calendar=_whole_weeks(replace(stated, days=days)), demand=demand, stated=stated)


def _of_files(calendar: Calendar, demand: Sources, export: Export) -> Cycle:
    listed = len(export.job)
    if export.sets_days:
        export = with_whole_days(calendar, export)
    first, count = days_covered(calendar, export) if export.sets_days else (0, calendar.days)
    day = export.day
    own_day = (day - first) % count
    stated, closed = _cut(calendar, first, count), np.zeros(count, bool)
    if len(stated.working_days) == 0:  # Orders of a day off stand for those of a working day.
        stated = _cut(calendar, int(calendar.working_days[0]), count)
    if export.sets_days and export.sets_week:
        closed = quiet(np.bincount(own_day)) & stated.works(np.arange(count)).any(axis=0)
        stated = _without(stated, closed)
    if len(stated.working_days) == 0:
        stated = replace(stated, closed=())

    whole = _whole_weeks(stated)
    parts = [(np.arange(len(day)), own_day)]
    for target, source in _copied_days(stated, whole).items():
        copied = np.flatnonzero(own_day == source)
        parts.append((copied, np.full(len(copied), target)))
    chosen, days = (np.concatenate(column) for column in zip(*parts, strict=True))
    return Cycle(
        calendar=whole,
        demand=export.moved(chosen, DAY_S * (days - day[chosen])).in_place_of(demand),
        stated=stated,
        quiet_days=int(closed.sum()),
        copied_jobs=len(day) - listed,
    )


def _cut(calendar: Calendar, first: int, days: int) -> Calendar:
    first_day = calendar.first_day + first
    closed = tuple(day for day in calendar.closed if first_day <= day < first_day + days)
    return replace(calendar, first_day=first_day, days=days, closed=closed)


def _without(calendar: Calendar, empty: np.ndarray) -> Calendar:
    """Quiet days are closed; where a weekday is quiet in every week, that weekday is."""
    weekday = calendar.weekday(np.arange(calendar.days))
    off = [k for k in range(7) if calendar.days >= 7 and empty[weekday == k].all()]
    crews = (
        replace(crew, weekdays=tuple(k for k in crew.weekdays if k not in off))
        for crew in calendar.crews
    )
    dates = calendar.first_day + np.flatnonzero(empty & ~np.isin(weekday, off))
    return replace(calendar, crews=tuple(crews), closed=(*calendar.closed, *dates.tolist()))


def _whole_weeks(calendar: Calendar) -> Calendar:
    return replace(calendar, days=7 * ceil(calendar.days / 7)) if calendar.weekly else calendar


def _copied_days(stated: Calendar, whole: Calendar) -> dict[int, int]:
    """For each day that fills up the last week: the same weekday before, or a day like it."""
    usual = [day for day in range(stated.days) if stated.first_day + day not in stated.closed]
    working, crews = stated.working_days.tolist() or usual, whole.works(np.arange(whole.days)).T
    copied, turn = {}, 0
    for target in range(stated.days, whole.days):
        if alike := [day for day in usual if (target - day) % 7 == 0]:
            copied[target] = alike[-1]
        elif target in whole.working_days:
            alike = [day for day in working if (crews[day] == crews[target]).all()] or working
            copied[target], turn = alike[turn % len(alike)], turn + 1
    return copied
