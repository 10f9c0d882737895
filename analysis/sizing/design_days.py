"""The fleet for a typical, a busy and the peak day of a file, and whether a day or two decide."""

from dataclasses import dataclass, replace
from functools import cache
from math import inf
from typing import NamedTuple

import numpy as np

from analysis.days.file_days import RANKS, FileDays
from analysis.days.studied import studied
from analysis.sizing.fleets import smallest
from analysis.sizing.staffings import cost
from analysis.sizing.verdict import Judge, JudgedFleet
from sim.model import Model
from sim.run import simulate

LEAST_DAYS = 10
STANDS_OUT = 1.15
"""A day decides the answer only if it has so many times the work of the days that are left."""


class Design(NamedTuple):
    """A design day, or the days of the last week, and the fleet that it takes if any will do."""

    days: list[int]
    lines: int
    """On a mean day. A pallet move counts as one line."""
    fleet: JudgedFleet | None


class DecidingDay(NamedTuple):
    """A day that stands out, worked to its end by the fleet that does the other days."""

    day: int
    times_typical: float
    """Its work over that of the typical day."""
    in_time: float
    overtime_h: float
    after_shift_s: float


@dataclass(frozen=True, eq=False)
class DesignDays:
    """The fleets for an export's typical, busy and peak day, each as if all days were like it."""

    designs: dict[str, Design]
    """By the names of `RANKS`, and "last_week" if the volume drifts."""
    drift: float
    deciding: tuple[DecidingDay, ...] = ()
    rest: Model | None = None
    """With the fleet that does every day but the `deciding` ones."""


class DesignSearch:
    """Sizes fleets for single days of a scenario's files."""

    def __init__(self, own: FileDays, judge: Judge, most: int) -> None:
        self.own, self.judge, self.most = own, judge, most
        self.has_enough_days = len(own.worked) >= LEAST_DAYS
        self._fleet = cache(lambda day: smallest(own.only(day), judge, most))

    def day(self, name: str) -> int:
        """Return the day that a date, or a name such as "typical" or "peak", stands for.

        Days near the median differ more by how their orders bunch than by their work. So the
        typical day of a long file is, of the three in the middle, one with the middle fleet.
        """
        own, day = self.own, self.own.named(name)
        if name != "typical" or not self.has_enough_days:
            return day

        def size(day: int) -> tuple[float, ...]:
            return cost(fleet.model) if (fleet := self._fleet(day)) else (inf,)

        lighter, heavier = (own.ranked[own.ranked.index(day) + step] for step in (-1, 1))
        return day if size(lighter) == size(day) else sorted((lighter, day, heavier), key=size)[1]

    def sized(self, whole: JudgedFleet | None, *, decides: bool) -> DesignDays:
        """Size a fleet for each design day, and for the last week too if the volume drifts.

        With `decides`, also find whether a day or two decide the answer. `whole` is then the fleet
        for the whole file.
        """
        own, days = self.own, {name: self.day(name) for name in RANKS}
        designs = {k: Design([day], own.size([day]), self._fleet(day)) for k, day in days.items()}
        if own.drift:
            week = own.last_week
            fleet = smallest(own.between(week[0], week[-1]), self.judge, self.most)
            designs["last_week"] = Design(week, own.size(week), fleet)
        for count in (1, 2) if decides else ():
            heavy, next_day = sorted(own.ranked[-count:]), own.ranked[-count - 1]
            stands_out = min(own.work_s[day] for day in heavy) > STANDS_OUT * own.work_s[next_day]
            if stands_out and (rest := self._for_the_rest(heavy, whole)):
                deciding = tuple(self._worked_to_its_end(day, rest) for day in heavy)
                return DesignDays(designs, own.drift, deciding, rest)
        return DesignDays(designs, own.drift)

    def _for_the_rest(self, heavy: list[int], whole: JudgedFleet | None) -> Model | None:
        """The site with a fleet, cheaper than the `whole` file's, that does each of the other days.

        A light day may need more forklifts than a heavy one if its orders bunch, so each is tried.
        """
        own = self.own
        days = [day.number for day in own.days if day.crews and day.number not in heavy]
        days.sort(key=own.work_s.__getitem__, reverse=True)
        staffing, limit = (0,) * len(own.model.staffing), cost(whole.model) if whole else (inf,)

        def falls_short(day: int) -> bool:
            unstaffed = any(staffing[crew] == 0 for crew in own.by_number[day].crews)
            return unstaffed or not self.judge(studied(own.only(day, staffing))).meets

        while (day := next(filter(falls_short, days), None)) is not None:
            fleet = self._fleet(day)
            more = tuple(map(max, staffing, fleet.model.staffing)) if fleet else staffing
            if more == staffing or cost(own.model.staffed(*more)) >= limit:
                return None
            staffing = more
        # A crew that works only on the heavy days keeps what the whole file needs.
        own_crews = whole.model.staffing if whole else own.model.staffing
        rest = own.model.staffed(*(n or kept for n, kept in zip(staffing, own_crews, strict=True)))
        return rest if cost(rest) < limit else None

    def _worked_to_its_end(self, day: int, rest: Model) -> DecidingDay:
        own, alone = self.own, self.own.only(day, rest.staffing)
        work = alone.work().arriving(lambda at_s: alone.calendar.day_of(at_s) <= 0)
        model = replace(alone, calendar=replace(alone.calendar, days=1, finish_backlog=True))
        records = simulate(model, work=work)
        counted, in_time = self.judge.target.judged(model, records)
        return DecidingDay(
            day=day,
            times_typical=own.work_s[day] / own.work_s[own.named("typical")],
            in_time=in_time[counted].mean() if counted.any() else 1,
            overtime_h=float(np.diff(records.overtime_s).sum()) / 3600,
            after_shift_s=records.end_s - model.calendar.end_s,
        )
