"""A scenario's days as a cycle that goes on: N days of orders get N days of hours."""

from dataclasses import dataclass, replace
from math import ceil

import numpy as np

from analysis.design.export_days import day_of, days_covered, quiet, with_whole_days
from sim.calendar import DAY_S, Calendar
from sim.demand import Demand, Replayed


@dataclass(frozen=True, kw_only=True, eq=False)
class Cycle:
    calendar: Calendar
    """Whole weeks, wherever the days of a week differ."""
    demand: Demand
    stated: Calendar
    """The days that the scenario itself covers. The cycle's further days copy them."""
    quiet_days: int = 0
    copied_orders: int = 0
    """Added to make whole a day that the export cuts short."""
    worked: Calendar | None = None
    """To ask what other hours would do for the same orders."""

    @property
    def lines(self) -> float:
        return self.demand.expected_lines(self.calendar)

    @property
    def orders_a_day(self) -> float:
        """On a working day."""
        return self.demand.expected_orders(self.calendar) / len(self.calendar.working_days)

    @property
    def hours(self) -> Calendar:
        return self.worked or self.calendar


def cycle_of(calendar: Calendar, demand: Demand) -> Cycle:
    stated = _cut(replace(calendar, finish_backlog=False), 0, calendar.days)
    if isinstance(demand, Replayed) and (demand.book.arrival_s < calendar.end_s).any():
        return _of_file(replace(calendar, finish_backlog=False), demand)
    days = stated.days if stated.closed else 1  # Otherwise one day, or week, is like the next.
    return Cycle(calendar=_whole_weeks(replace(stated, days=days)), demand=demand, stated=stated)


def _of_file(calendar: Calendar, demand: Replayed) -> Cycle:
    orders = np.flatnonzero(demand.book.arrival_s < calendar.end_s)
    demand = replace(demand, book=replace(demand.book, labels={}).select(orders))
    if demand.sets_days:
        demand = with_whole_days(calendar, demand)
    first, count = days_covered(calendar, demand) if demand.sets_days else (0, calendar.days)
    day = day_of(calendar, demand)
    own_day = (day - first) % count
    stated, closed = _cut(calendar, first, count), np.zeros(count, bool)
    if len(stated.working_days) == 0:  # Orders of a day off stand for those of a working day.
        stated = _cut(calendar, int(calendar.working_days[0]), count)
    if demand.sets_days and demand.sets_week:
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
    book = demand.book.select(chosen).later(DAY_S * (days - day[chosen]))
    return Cycle(
        calendar=whole,
        demand=replace(demand, book=book),
        stated=stated,
        quiet_days=int(closed.sum()),
        copied_orders=len(day) - len(orders),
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
