"""The rotas that `[rota]` allows at a site: their shifts, their weekdays, and their prices."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from analysis.days.file_days import FileDays
from analysis.days.studied import cycle_in
from analysis.sizing.staffings import cost
from sim.calendar.shifts import DAY_S, Crew
from sim.columns import Floats, Ints
from sim.model import Model
from sim.records.costs import paid_week, year_costs

HOUR_S, WEEK_H = 3600.0, 168
LONGEST_WITHOUT_BREAK_S = 6 * HOUR_S
SATURDAY = 5

Rota = Ints
"""The people by team, shift and group of weekdays. A team is one of the model's `fleet.trucks`."""
Crews = list[tuple[Crew, int]]
"""Each crew, with its people."""


class Price(NamedTuple):
    """What rotas are ranked by, the weightiest first. The money is a year's, without overtime."""

    money: float
    paid_s: float
    trucks: int
    crews: int


@dataclass(frozen=True, kw_only=True)
class Rules:
    """What `[rota]` allows."""

    lengths_s: tuple[float, ...]
    break_s: float
    most_shifts: int
    """On one day, for each truck type. Crews that have the same hours work one shift."""
    between_s: tuple[float, float] | None
    """Seconds since midnight. Hours that go on past midnight end after `DAY_S`."""
    most_crews: int

    @property
    def shifts(self) -> list[Crew]:
        """Every shift that is allowed, with its break."""
        from_s, to_s = self.between_s or (0.0, DAY_S)
        return [
            Crew(start_s=HOUR_S * hour, shift_s=length_s, breaks=self._breaks(length_s))
            for hour, length_s in product(range(24), self.lengths_s)
            if to_s - from_s == DAY_S
            or (HOUR_S * hour - from_s) % DAY_S + length_s <= to_s - from_s
        ]

    def are_kept_by(self, model: Model) -> bool:
        """Return whether the model's crews could be a rota. A break need only touch the middle."""
        allowed = {(shift.start_s, shift.shift_s): shift.breaks for shift in self.shifts}
        shifts = defaultdict(set)
        for crew in filter(lambda crew: crew.weekdays, model.calendar.crews):
            due = allowed.get((crew.start_s, crew.shift_s))
            midway = [own for own in crew.breaks if own[0] <= crew.shift_s / 2 <= sum(own)]
            if due is None or (due and not any(own_s >= self.break_s for _, own_s in midway)):
                return False
            for weekday in crew.weekdays:
                shifts[model.fleet.trucks[crew.truck].name, weekday].add(
                    (crew.start_s, crew.shift_s)
                )
        return max(map(len, shifts.values())) <= self.most_shifts

    def _breaks(self, length_s: float) -> tuple[tuple[float, float], ...]:
        if length_s <= LONGEST_WITHOUT_BREAK_S or not self.break_s:
            return ()
        return (((length_s - self.break_s) / 2 // 60 * 60, self.break_s),)


class Rotas:
    """The rotas of a site whose clock starts at midnight, so that all share one time line.

    `can_do_with` says whether the site still has the same work if only some teams have crews.
    """

    def __init__(
        self, model: Model, rules: Rules, most: int, can_do_with: Callable[[tuple[int, ...]], bool]
    ) -> None:
        self.model, self.rules, self.most = model, rules, most
        self.can_do_with, self.shifts = cache(can_do_with), rules.shifts
        self.days, self.alike = _groups_of_days(model)
        """The weekdays that share their crews; and the groups that should share their shifts."""
        trucks = model.fleet.trucks
        if len(trucks) * len(self.alike) > rules.most_crews:
            self.days, self.alike = [tuple(sorted(sum(self.days, ())))], [[0]]
        self.shape = len(trucks), len(self.shifts), len(self.days)
        types = list({truck.name: truck for truck in trucks}.values())
        self.of_type = np.array([[t.name == own.name for t in trucks] for own in types], np.int64)
        """By truck type and team: whether the team is of that type."""
        self.driven = np.array([not own.on_foot for own in types])
        alone = (self.staffed([(self.crew(k, 0, [0]), 1)]) for k in self.of_type.argmax(axis=1))
        self.truck_money = np.array([cost(own)[0] - year_costs(own)["shifts"] for own in alone])
        self.money, self.paid_s = np.zeros(self.shape), np.zeros(self.shape)
        """What one person adds to each."""
        self.on_shift = np.zeros((*self.shape[1:], WEEK_H))
        """By shift and group of weekdays: whether it is under way as each hour of a week begins."""
        for shift, group in np.ndindex(self.shape[1:]):
            self._price_one(shift, group)

    def crew(self, team: int, shift: int, groups: Iterable[int]) -> Crew:
        """Return the crew of a team that works a shift on these groups of weekdays."""
        weekdays = tuple(sorted(day for group in groups for day in self.days[group]))
        return replace(self.shifts[shift], weekdays=weekdays, truck=team)

    def crews(self, rota: Rota) -> Crews:
        """Return a rota's crews. The days on which a shift has the same people make one crew."""
        found = [
            (self.crew(team, shift, np.flatnonzero(rota[team, shift] == count)), count)
            for team, shift in np.argwhere(rota.any(axis=2)).tolist()
            for count in sorted(set(rota[team, shift].tolist()) - {0})
        ]
        return sorted(found, key=lambda own: (own[0].truck, own[0].weekdays[0], own[0].start_s))

    def staffed(self, crews: Crews) -> Model:
        """Return the site with these crews, on the time line that all rotas share."""
        own, staffing = zip(*crews, strict=True)
        calendar = replace(self.model.calendar, crews=own, clock_starts_s=0.0)
        return replace(self.model, calendar=calendar).staffed(*staffing)

    def rota_of(self, model: Model) -> Rota | None:
        """Return the allowed rota that has a model's hours and people, if there is one."""
        rota, hours = np.zeros(self.shape, np.int64), [(s.start_s, s.shift_s) for s in self.shifts]
        for crew, count in zip(model.calendar.crews, model.staffing, strict=True):
            if (crew.start_s, crew.shift_s) not in hours:
                return None
            works = [not set(days).isdisjoint(crew.weekdays) for days in self.days]
            rota[crew.truck, hours.index((crew.start_s, crew.shift_s)), works] += count
        return rota if self.allows(rota) else None

    def allows(self, rota: Rota) -> bool:
        """Return whether a rota keeps to the rules and limits, and has the teams that it needs."""
        shifts = (self.of_type @ rota.reshape(len(rota), -1)).reshape(-1, *self.shape[1:]) > 0
        return (
            rota.min() >= 0
            and shifts.sum(axis=1).max() <= self.rules.most_shifts
            and crews_in(rota) <= self.rules.most_crews
            and (self.driven @ self.at_once(rota)).max() <= self.most
            and self.has_its_teams(rota)
        )

    def has_its_teams(self, rota: Rota) -> bool:
        """Return whether every team has a crew, or the site can do without the others."""
        teams = tuple(np.flatnonzero(rota.any(axis=(1, 2))).tolist())
        return len(teams) == len(rota) or (bool(teams) and self.can_do_with(teams))

    def at_once(self, rota: Rota) -> Floats:
        """Return the people of each truck type who are on shift in each hour of the week."""
        by_type = self.of_type @ rota.reshape(len(rota), -1)
        return np.asarray(by_type @ self.on_shift.reshape(-1, WEEK_H))

    def price(self, rota: Rota) -> Price:
        """Return what a rota is ranked by. Crews that follow each other share their trucks."""
        trucks = self.driven * self.at_once(rota).max(axis=1)
        return Price(
            money=round(float((rota * self.money).sum() + trucks @ self.truck_money), 4),
            paid_s=round(float((rota * self.paid_s).sum()), 3),
            trucks=int(trucks.sum()),
            crews=crews_in(rota),
        )

    def _price_one(self, shift: int, group: int) -> None:
        for team in range(self.shape[0]):
            alone = self.staffed([(self.crew(team, shift, [group]), 1)])
            self.money[team, shift, group] = year_costs(alone)["shifts"] if alone.has_costs else 0
        week = paid_week(alone)
        self.paid_s[:, shift, group] = week.paid_s([1])
        hours_s = HOUR_S * np.arange(2 * WEEK_H) - week.start_s
        self.on_shift[shift, group] = week.open.holds(hours_s).reshape(2, -1).any(axis=0)


def crews_of(model: Model) -> Crews:
    """Return a model's crews."""
    return list(zip(model.calendar.crews, model.staffing, strict=True))


def crews_in(rota: Rota) -> int:
    """Return how many crews it takes to write a rota down."""
    rising = np.sort(rota, axis=2)
    return int(
        np.count_nonzero(rising[..., 0]) + np.count_nonzero(rising[..., 1:] != rising[..., :-1])
    )


def _groups_of_days(model: Model) -> tuple[list[tuple[int, ...]], list[list[int]]]:
    """Weekdays get crews of their own only where the work is known to differ.

    That is where the site's hours differ, or where files show a whole day's work for each.
    """
    site = model.calendar.site
    week = sorted({day for crew in site.crews for day in crew.weekdays})

    def overnight_s(day: int) -> float:
        ends_s = [c.start_s + c.shift_s for c in site.crews if day % 7 in c.weekdays]
        return max([DAY_S, *ends_s]) - DAY_S

    def hours(day: int) -> Hashable:
        own = ((c.start_s, c.shift_s) for c in site.crews if day in c.weekdays)
        # The small hours are worked by the next day's crews too, if that day is worked.
        return frozenset(own), overnight_s(day - 1), (day + 1) % 7 in week or not overnight_s(day)

    def grouped(by: Callable[[int], Hashable]) -> list[tuple[int, ...]]:
        return list(dict.fromkeys(tuple(d for d in week if by(d) == by(day)) for day in week))

    groups, files = grouped(hours), FileDays.of(model)
    seen = set(site.weekday(files.worked).tolist() if files else week)
    if files and seen >= set(week) and not cycle_in(model).missing_jobs:
        alike = grouped(lambda day: (hours(day), day >= SATURDAY))
        return [(day,) for day in week], [list(map(week.index, own)) for own in alike]
    if any(map(seen.isdisjoint, groups)):
        groups = [tuple(week)]
    return groups, [[group] for group in range(len(groups))]
