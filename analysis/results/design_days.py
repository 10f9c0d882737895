"""The fleet for a typical, a busy and the peak day of a file, and whether a day or two decide."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from math import inf
from typing import Any, NamedTuple

import numpy as np

from analysis.days.file_days import RANKS, FileDays
from analysis.days.studied import studied
from analysis.results.outlook import Outlook, Sizer, count_of, fleet_fields, fleets_view, name_of
from analysis.results.result import View
from analysis.sizing.fleets import cost
from analysis.sizing.target import Target
from analysis.sizing.verdict import Judge, JudgedFleet
from analysis.wording import day_name, duration, fleet_name, listed, percent
from sim.model import Model
from sim.shift import simulate
from sim.work.pallets import PalletBook

LEAST_DAYS = 10
TITLES = {
    "typical": "Typical day",
    "busy": "Busy day",
    "peak": "Peak day",
    "last_week": "Last week",
}
STANDS_OUT = 1.15
"""A day decides the answer only if it has so many times the work of the days that are left."""


class Design(NamedTuple):
    """A design day, or the days of the last week, and the fleet that it takes if any will do."""

    days: list[int]
    fleet: JudgedFleet | None


def design_day(own: FileDays, name: str, for_day: Callable[[int], JudgedFleet | None]) -> int:
    """Return the day that a name such as "typical" or "peak" stands for.

    Days near the median differ more by how their orders bunch than by their work.

    So the typical day of a long file is, of the three in the middle, one with the middle fleet.
    """
    day = own.named(name)
    if name != "typical" or len(own.ranked) < LEAST_DAYS:
        return day

    def size(day: int) -> tuple[float, ...]:
        return cost(fleet.model) if (fleet := for_day(day)) else (inf,)

    lighter, heavier = (own.ranked[own.ranked.index(day) + step] for step in (-1, 1))
    return day if size(lighter) == size(day) else sorted((lighter, day, heavier), key=size)[1]


@dataclass(frozen=True)
class DesignDays(Outlook):
    """The fleets for an export's typical, busy and peak day, each as if all days were like it."""

    own: FileDays
    designs: dict[str, Design]
    deciding: list[str]
    """Sentences on the day or two that decide the answer, if there are such."""

    name = "design_days"

    @classmethod
    def of(
        cls, own: FileDays, sized: Sizer, judge: Judge, whole: JudgedFleet | None, *, decides: bool
    ) -> "DesignDays":
        """Size a fleet for each design day, and for the last week too if the volume drifts.

        With `decides`, also find whether a day or two decide the answer. `whole` is then the fleet
        for the whole file.
        """
        for_day = cache(lambda day: sized(own.only(day)))
        days = {name: design_day(own, name, for_day) for name in RANKS}
        designs = {name: Design([day], for_day(day)) for name, day in days.items()}
        if own.drift:
            week = own.last_week
            designs["last_week"] = Design(week, sized(own.between(week[0], week[-1])))
        for count in (1, 2) if decides else ():
            *_, next_day = own.ranked[:-count]
            heavy = sorted(own.ranked[-count:])
            stands_out = min(own.work_s[day] for day in heavy) > STANDS_OUT * own.work_s[next_day]
            if stands_out and (rest := _for_the_rest(own, heavy, for_day, judge, whole)):
                return cls(own, designs, _deciding(own, heavy, rest, judge.target))
        return cls(own, designs, [])

    def sentences(self) -> list[str]:
        typical, busy, peak = (self.designs[name] for name in RANKS)
        found = [
            f"By itself, a typical day takes {name_of(typical.fleet)}, a busy day takes "
            f"{_short(busy.fleet)}, and the peak day ({self._when(peak)}) "
            f"takes {_short(peak.fleet)}."
        ]
        if week := self.designs.get("last_week"):
            way = "rises" if self.own.drift > 0 else "falls"
            found.append(
                f"Demand {way} through the file, and its last week takes {name_of(week.fleet)}."
            )
        return found + self.deciding

    def rows(self) -> list[dict[str, Any]]:
        return [{"design": name, **fields} for name, fields in self.to_json().items()]

    def to_json(self) -> dict[str, dict[str, Any]]:
        return {
            name: {
                "date": self.own.date(days[0]),
                "lines": self.own.size(days),
                **fleet_fields(fleet),
            }
            for name, (days, fleet) in self.designs.items()
        }

    def view(self) -> View:
        unit = (
            "Lines and pallets"
            if any(isinstance(b, PalletBook) for b in self.own.books)
            else "Lines"
        )
        rows = [["", "Date", f"{unit} a day"]]
        rows += [
            [TITLES[k], self._when(d), f"{self.own.size(d.days):,}"]
            for k, d in self.designs.items()
        ]
        caption = (
            "Each is sized for its own crews, as if all days were like it. By their work, the "
            "typical day is the median, and at most one day in twenty has more than the busy day."
        )
        return fleets_view(
            "Design days", rows, [d.fleet for d in self.designs.values()], caption, 2
        )

    def _when(self, design: Design) -> str:
        return "from " * (len(design.days) > 1) + day_name(self.own.model.calendar, design.days[0])


def _for_the_rest(
    own: FileDays,
    heavy: list[int],
    for_day: Callable[[int], JudgedFleet | None],
    judge: Judge,
    whole: JudgedFleet | None,
) -> Model | None:
    """The site with a fleet, cheaper than the `whole` file's, that does each of the other days.

    A light day may need more forklifts than a heavy one if its orders bunch, so each is tried.
    """
    days = [day.number for day in own.days if day.crews and day.number not in heavy]
    days.sort(key=own.work_s.__getitem__, reverse=True)
    staffing, limit = (0,) * len(own.model.staffing), cost(whole.model) if whole else (inf,)

    def falls_short(day: int) -> bool:
        unstaffed = any(staffing[crew] == 0 for crew in own.by_number[day].crews)
        return unstaffed or not judge(studied(own.only(day, staffing))).meets

    while (day := next(filter(falls_short, days), None)) is not None:
        fleet = for_day(day)
        more = tuple(map(max, staffing, fleet.model.staffing)) if fleet else staffing
        if more == staffing or cost(own.model.staffed(*more)) >= limit:
            return None
        staffing = more
    # A crew that works only on the heavy days keeps what the whole file needs.
    own_crews = whole.model.staffing if whole else own.model.staffing
    rest = own.model.staffed(*(n or kept for n, kept in zip(staffing, own_crews, strict=True)))
    return rest if cost(rest) < limit else None


def _short(fleet: JudgedFleet | None) -> str:
    return count_of(fleet) if fleet else name_of(fleet)


def _deciding(own: FileDays, heavy: list[int], rest: Model, target: Target) -> list[str]:
    """`rest` has the fleet that does each of the other days."""
    names = [day_name(own.model.calendar, day) for day in heavy]
    times = [f"{own.work_s[day] / own.work_s[own.named('typical')]:.1f}" for day in heavy]
    start = "One day decides the answer" if len(heavy) == 1 else "Two days decide the answer"
    return [
        f"{start}: {listed(names)}, with {listed(times)} times the work of a typical day. "
        f"Every other day can be done with {fleet_name(rest)}.",
        *(
            _overtime(own.only(day, rest.staffing), name, target)
            for day, name in zip(heavy, names, strict=True)
        ),
    ]


def _overtime(day: Model, name: str, target: Target) -> str:
    """What it takes that day's fleet to work on until the day is done."""
    work = day.work().arriving(lambda at_s: day.calendar.day_of(at_s) <= 0)
    model = replace(day, calendar=replace(day.calendar, days=1, finish_backlog=True))
    records = simulate(model, work=work)
    counted, in_time = target.judged(model, records)
    served = (
        f"{percent(in_time[counted].mean() if counted.any() else 1)} of its work would be in time"
    )
    if (hours := float(np.diff(records.overtime_s).sum()) / 3600) < 0.5:
        return f"That fleet would finish {name} with next to no overtime, and {served}."
    return (
        f"That fleet would finish {name} with {hours:,.1f} forklift-hours of overtime, "
        f"{duration(records.end_s - model.calendar.end_s)} after the shift, and {served}."
    )
