"""Searching for the crews that meet a target at the least cost, or in the fewest hours."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import permutations
from math import ceil

import numpy as np

from analysis.days.capacity import CLEAR
from analysis.days.studied import studied
from analysis.measures import Estimate
from analysis.sizing.out_of_hours import out_of_hours
from analysis.sizing.verdict import Judge, JudgedFleet
from sim.calendar.shifts import Calendar
from sim.model import Model, Work
from sim.records.costs import paid_week, year_costs
from sim.records.kpis import LEAD_TIMES
from sim.run import simulate

Staffing = tuple[int, ...]

FIRST_WORKLOAD = 0.85
SAME_MONEY = 0.01
"""Fleets whose costs differ by less than this share are alike in money: the rest is chance."""
LONG_FILE_DAYS, LONG_FILE_JOBS = 10, 2000
"""A shorter file is about as quick to run in full as its heaviest days are."""
HEAVY_SHARE = 0.1
MOST_ON_FOOT = 200


def cost(model: Model) -> tuple[float, float, int]:
    """Return what fleets are ranked by before they are simulated.

    That is a year's cost without overtime, then a week's paid time, and then the trucks.
    """
    paid_s = paid_week(model).paid_s(model.staffing)
    money = year_costs(model)["total"]
    return round(money, 6), round(paid_s, 3), sum(model.trucks_by_type.values())


def total_cost(candidate: JudgedFleet) -> tuple[float, float, int]:
    """Return the `cost` of a fleet with the overtime that its runs show, if it has any."""
    money, paid_s, trucks = cost(candidate.model)
    year = candidate.cost_per_year
    return money if year is None else round(year, 6), paid_s, trucks


def most_in_crews(model: Model, most: int) -> list[int]:
    """Return how large each crew may be. A limit on forklifts does not hold for people on foot."""
    types = (model.fleet.trucks[crew.truck] for crew in model.calendar.crews)
    return [max(most, MOST_ON_FOOT) if truck.on_foot else most for truck in types]


def smallest(model: Model, judge: Judge, most: int) -> JudgedFleet | None:
    """Return the cheapest fleet that meets the target, or None without looking for the reason."""
    best = FleetSearch(studied(model), judge, most).best()
    return best if best and best.model.trucks <= most else None


class FleetSearch:
    """Searches for the numbers of forklifts in the crews that meet the target at the least cost.

    All crews grow together until the target is met. Then each shrinks, and they trade forklifts.
    Last, forklifts are added where they might cost less than the overtime that they save.

    A staffing counts only the crews that work on some weekday. The others get no forklifts.
    """

    def __init__(self, model: Model, judge: Judge, most: int) -> None:
        self.model, self.judge, self.most = model, judge, most
        pairs = zip(most_in_crews(model, most), model.calendar.crews, strict=True)
        self.limits = [limit for limit, crew in pairs if crew.weekdays]
        self.crews, self.largest = range(len(self.limits)), max(self.limits)
        self.tried: dict[Staffing, JudgedFleet] = {}
        self.ahead: dict[Staffing, JudgedFleet] = {}
        """Judged by a worker that was idle, in case they are asked for."""
        self.stalled = False
        """Whether it ended because more forklifts stopped helping."""
        fleet = replace(model.fleet, aisle_blocking=False, bays=None)
        ones = replace(model, fleet=fleet).staffed(*self._staffed(self._each(1)).staffing)
        self.unhindered = judge.flat_out(ones).workload
        """The flat-out workload with a forklift in each crew, and none in another's way."""
        late = out_of_hours(ones, judge.target, overtime=True)
        self.hopeless = late if late and late.rules_out else None
        """The work that rules out every fleet, because it comes out of hours."""

    def best(self) -> JudgedFleet | None:
        """Run the search, and return the cheapest fleet found to meet the target, if any does."""
        if (best := self._grow()) is None:
            return None
        while (better := self._improved(best)) is not None:
            best = better
        while (better := self._with_less_overtime(best)) is not None:
            best = better
        return self.tried[best]

    def undecided(self, best: JudgedFleet | None) -> list[JudgedFleet]:
        """The cheaper fleets that could be neither accepted nor ruled out, dearest first."""
        found = [
            candidate
            for staffing, candidate in self.tried.items()
            if candidate.verdict == "undecided"
            and (best is None or total_cost(candidate) < total_cost(best))
            and (best is None or not self._ruled_out(staffing))
        ]
        return sorted(found, key=lambda candidate: cost(candidate.model), reverse=True)

    def nearest(self) -> JudgedFleet:
        """Return the smallest fleet that does about as well as any, when none meets the target."""
        best = max(self.tried.values(), key=lambda candidate: candidate.margin)
        near = (s for s, c in self.tried.items() if c.margin >= best.margin - _trifle(best))
        return self.shown(min(near))

    def shown(self, staffing: Staffing) -> JudgedFleet:
        """Return this fleet with figures to show, simulating it even if it has too much work."""
        self.tried[staffing] = self.judge.shown(self._judged(staffing))
        return self.tried[staffing]

    def _grow(self) -> Staffing | None:
        count = min(max(ceil((self.unhindered.mean or 0) / FIRST_WORKLOAD), 1), self.largest)
        if self.hopeless:
            self.stalled = True
            self._judged(self._each(count))
            return None
        count = self._past_heavy_days(count)
        steps: list[JudgedFleet] = []
        while True:
            likely_next = count + 1 if steps else count - 1
            steps.append(self._judged(self._each(count), self._each(likely_next)))
            if steps[-1].meets:
                return self._each(count)
            # Before giving up, twice as many must also bring nothing.
            if self.stalled and not _helped(*steps[-2:]):
                self.stalled = count <= min(self.limits)  # Or only those on foot have grown.
                return None
            self.stalled = len(steps) > 2 and not _helped(steps[-3], steps[-1])
            if count == self.largest:
                return None
            far = self.stalled or (len(steps) > 1 and _far_off(*steps[-2:]))
            count = min(2 * count if far else count + max(count // 5, 1), self.largest)

    def _past_heavy_days(self, first: int) -> int:
        """Where to start: past the fleets that the heaviest days alone seem to rule out.

        Those leave more jobs late on these days than the target allows on all. The search's answer
        still rests on whole runs.
        """
        model, target = self.model, self.judge.target
        if len(model.calendar.working_days) < LONG_FILE_DAYS or model.volume.jobs < LONG_FILE_JOBS:
            return first
        work, count = model.work(), first
        heavy = _heaviest_days(model.calendar, work)
        while count <= min(3 * first + 3, self.largest):
            staffed = replace(self._staffed(self._each(count)), warm_up_s=0.0)
            counted, in_time = target.judged(staffed, simulate(staffed, work=heavy))
            if (counted & ~in_time).sum() <= (1 - target.service_level) * work.jobs:
                return count
            count += max(count // 10, 1)
        return first

    def _improved(self, best: Staffing) -> Staffing | None:
        def cost_of_one(crew: int) -> tuple[float, ...]:
            return cost(self._staffed(tuple(int(k == crew) for k in self.crews)))

        dearest_first = sorted(self.crews, key=cost_of_one, reverse=True)
        # Crews that grew together shrink together first, which keeps the trucks few.
        together = [list(self.crews)] if len(set(best)) == 1 else []
        for group in (*together, *([crew] for crew in dearest_first)):
            if (smaller := self._shrunk(best, group)) != best:
                return smaller
        return next((trade for trade in self._trades(best) if self._meets(trade)), None)

    def _shrunk(self, best: Staffing, group: list[int]) -> Staffing:
        """With the fewest in these crews that meet the target: in growing steps, then halved."""

        def with_(count: int) -> Staffing:
            return tuple(count if crew in group else best[crew] for crew in self.crews)

        too_few, enough, step = 0, best[group[0]], 1
        while enough - too_few > 1:
            count = max(enough - step, (too_few + enough) // 2)
            too_few, enough = (too_few, count) if self._meets(with_(count)) else (count, enough)
            step *= 2
        # Below a fleet that is merely undecided, others may be so too.
        for count in range(too_few, 0, -1):
            if self._meets(with_(count)):
                return with_(count)
            if self._ruled_out(with_(count)):
                break
        return with_(enough)

    def _trades(self, best: Staffing) -> Iterator[Staffing]:
        """More forklifts in one crew, and so many fewer in another that it costs less."""
        limit = cost(self._staffed(best))
        for losing, gaining in permutations(self.crews, 2):
            for fewer in range(1, min(best[losing], 4)):
                less, found = _changed(best, losing, -fewer), None
                for more in range(
                    1, min(best[gaining] + 4, self.limits[gaining] - best[gaining]) + 1
                ):
                    if cost(self._staffed(_changed(less, gaining, more))) >= limit:
                        break
                    found = _changed(less, gaining, more)
                if found:
                    yield found

    def _with_less_overtime(self, best: Staffing) -> Staffing | None:
        """A fleet near this one that meets the target, and costs less once overtime is counted."""
        chance = SAME_MONEY if self.model.random else 0
        limit = total_cost(self.tried[best])[0] * (1 - chance) - 1e-6
        moves = [{crew: by} for by in (1, -1, 2) for crew in self.crews]
        moves += [{more: 1, fewer: -1} for more, fewer in permutations(self.crews, 2)]
        moves += [dict.fromkeys(self.crews, 1)]
        near = [tuple(n + move.get(crew, 0) for crew, n in enumerate(best)) for move in moves]
        for staffing in (*self.tried, *near):
            model = self._staffed(staffing)
            allowed = min(staffing) > 0 and model.trucks <= self.most and cost(model)[0] < limit
            if allowed and self._meets(staffing) and total_cost(self.tried[staffing])[0] < limit:
                return staffing
        return None

    def _each(self, count: int) -> Staffing:
        return tuple(min(count, limit) for limit in self.limits)

    def _staffed(self, staffing: Staffing) -> Model:
        counts = iter(staffing)
        crews = self.model.calendar.crews
        return self.model.staffed(*(next(counts) if crew.weekdays else 0 for crew in crews))

    def _meets(self, staffing: Staffing) -> bool:
        if staffing not in self.tried and self._ruled_out(staffing):
            return False
        return self._judged(staffing).meets

    def _ruled_out(self, staffing: Staffing) -> bool:
        """By the work alone, or because no more in any crew than a fleet that fails."""
        ones_s, its_s = self._hours_s(self._each(1)), self._hours_s(staffing)
        least = self.unhindered.surely_at_least * (1 if self.model.random else 1 - CLEAR)
        return all(least * a > b * (1 + 1e-9) for a, b in zip(ones_s, its_s, strict=True)) or any(
            candidate.verdict in ("misses", "overloaded")
            and all(mine <= theirs for mine, theirs in zip(staffing, other, strict=True))
            for other, candidate in self.tried.items()
        )

    def _hours_s(self, staffing: Staffing) -> list[float]:
        """By type of truck: the time that its forklifts are able to work."""
        model = self._staffed(staffing)
        return [model.able_to_work(k).forklift_s() for k in range(len(model.fleet.trucks))]

    def _judged(self, staffing: Staffing, likely_next: Staffing = (0,)) -> JudgedFleet:
        if staffing in self.ahead:
            self.tried[staffing] = self.ahead.pop(staffing)
        if staffing not in self.tried:
            model = self._staffed(staffing)
            idle = self.judge.study.is_parallel and not model.random
            if idle and min(likely_next) > 0 and likely_next not in self.tried:
                both = self.judge.side_by_side([model, self._staffed(likely_next)])
                self.tried[staffing], self.ahead[likely_next] = both
            else:
                self.tried[staffing] = self.judge(model)
        return self.tried[staffing]


def _heaviest_days(calendar: Calendar, work: Work) -> Work:
    """The work of the heaviest days, which hold a tenth of it, and of the day after each."""

    def turn_of(at_s: np.ndarray) -> np.ndarray:
        return np.searchsorted(calendar.working_days, calendar.day_that_works(at_s))

    lines_s = np.repeat(work.orders.arrival_s, work.orders.line_counts)
    sizes = np.bincount(turn_of(np.append(lines_s, work.pallets.arrival_s)))
    heaviest = np.argsort(-sizes, kind="stable")
    last = np.searchsorted(np.cumsum(sizes[heaviest]), HEAVY_SHARE * sizes.sum())
    days = heaviest[: last + 1]
    return work.arriving(lambda at_s: np.isin(turn_of(at_s), [*days, *days + 1]))


def _changed(staffing: Staffing, crew: int, by: int) -> Staffing:
    return (*staffing[:crew], staffing[crew] + by, *staffing[crew + 1 :])


def _trifle(candidate: JudgedFleet) -> float:
    """A gain in service that is small beside what is lacking."""
    return max(0.002, -0.05 * candidate.margin) if candidate.margin > -1 else 0.002


def _far_off(before: JudgedFleet, now: JudgedFleet) -> bool:
    """Whether, at the pace of the last step, the target is many steps away."""
    return before.margin > -1 and now.margin < min(0.85 * before.margin, -0.1)


def _helped(before: JudgedFleet, now: JudgedFleet) -> bool:
    """Whether a larger fleet did more than next to nothing for service, lead time or overload."""
    slight = 0.05 * (1 - before.model.people / now.model.people)

    def fell(earlier: Estimate, later: Estimate) -> bool:
        return (later.mean or 0) < (1 - slight) * (earlier.mean or 0)

    if not (before.samples and now.samples):
        return bool(now.samples) or fell(before.workload, now.workload)
    return now.margin > before.margin + _trifle(before) or any(
        fell(before.kpis[name], now.kpis[name]) for name in LEAD_TIMES if name in now.kpis
    )
