"""Searching for the crews that meet a target at the least cost, or in the fewest hours."""

from itertools import islice, permutations
from operator import eq, le

from analysis.days.flat_out import in_the_way
from analysis.days.studied import studied
from analysis.measures import Estimate
from analysis.sizing.out_of_hours import out_of_hours
from analysis.sizing.sketch import Sketch
from analysis.sizing.staffings import Staffing, Staffings, changed, cost
from analysis.sizing.verdict import Judge, JudgedFleet, Rival, looks_for
from sim.model import Model
from sim.records.costs import seasonal_extra
from sim.records.kpis import LEAD_TIMES

SAME_MONEY = 0.01
"""Fleets whose costs differ by less than this share are alike in money: the rest is chance."""
GUIDED_STEPS, MOST_TRADES = 4, 4
"""After so many of the sketch's fleets have failed, all crews grow. So many trades are tried."""
FIRST_STAKE = 0.25
"""The sketch proposes fleets that this share of the usual effort should prove."""
DEAR_RUNS = 40
"""Runs are dear if a fleet may get no more than so many."""
FULL_STAKE = 0.1
"""A fleet that would save less than this share gets fewer runs, in proportion. One that misses
the target in the sketch gets only the `FIRST_STAKE` of those."""


def total_cost(candidate: JudgedFleet) -> tuple[float, float, int]:
    """Return the `cost` of a fleet with the overtime that its runs show, if it has any."""
    money, paid_s, trucks = cost(candidate.model)
    year = candidate.cost_per_year
    return (
        money if year is None else round(year + seasonal_extra(candidate.model), 6),
        paid_s,
        trucks,
    )


def smallest(model: Model, judge: Judge, most: int) -> JudgedFleet | None:
    """Return the cheapest fleet that meets the target, or None without looking for the reason."""
    best = FleetSearch(studied(model), judge, most).best()
    return best if best and best.model.trucks <= most else None


class FleetSearch:
    """Searches for the numbers of forklifts in the crews that meet the target at the least cost.

    A sketch proposes fleets, and learns from their runs, until one meets the target. Then each crew
    shrinks, and they trade forklifts. Last, forklifts are added where they might cost less than the
    overtime that they save.

    A search for other crews on the same work can pass its `sketch` on.
    """

    def __init__(self, model: Model, judge: Judge, most: int, sketch: Sketch | None = None) -> None:
        self.model, self.judge, self.is_paced = model, judge, sketch is not None
        self.sketch = sketch or Sketch(model, judge.target)
        self.sizes = Staffings(model, judge.target, most, self.sketch)
        self.tried: dict[Staffing, JudgedFleet] = {}
        self.ahead: dict[tuple[Staffing, bool], JudgedFleet] = {}
        """Judged by a worker that was idle, in case they are asked for."""
        self.so_far: Staffing | None = None
        """The cheapest that has met the target."""
        self.stalled = False
        """Whether it ended because more forklifts stopped helping."""
        self.is_dear = model.random and looks_for(model, self.sketch.days)[-1] <= DEAR_RUNS
        """Whether runs take so long that none are spent on long shots."""
        self.ones = (1,) * len(self.sizes.crews)
        late = out_of_hours(self.sizes.staffed(self.ones), judge.target, overtime=True)
        self.hopeless = late if late and late.rules_out else None
        """The work that rules out every fleet, because it comes out of hours."""

    def best(self, start: Staffing | None = None) -> JudgedFleet | None:
        """Run the search, and return the cheapest fleet found to meet the target, if any does.

        It begins with `start`, or else with the sketch's guess.
        """
        better = self._grow(start or self._guess())
        for improve in (self._improved, self._with_less_overtime):
            while better is not None:
                self.so_far = better
                better = improve(better)
            better = self.so_far
        return None if better is None else self.tried[better]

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

    def _guess(self) -> Staffing:
        """The sketch's fleet, once it has allowed for how many get in each other's way."""
        guess = self.sizes.promising(self.ones, FIRST_STAKE, self._is_open)
        model = self.sizes.staffed(guess)
        each = map(model.staffing_of, range(len(model.fleet.trucks)))
        crowd = tuple(map(model.calendar.trucks, each))
        if self.is_paced or max(in_the_way(model, crowd)) == 1:
            return guess
        self.sketch.pace(crowd)
        return self.sizes.promising(guess, FIRST_STAKE, self._is_open)

    def _grow(self, staffing: Staffing) -> Staffing | None:
        if self.hopeless:
            self.stalled = True
            self._judged(staffing)
            return None
        sizes, steps = self.sizes, list[JudgedFleet]()
        for _ in range(GUIDED_STEPS):
            if (last := self._judged(staffing, changed(staffing, 0, -1))).meets:
                return staffing
            self.sketch.learn(last)
            guess = sizes.promising(staffing, FIRST_STAKE, self._is_open)
            if not self._is_open(guess) or sum(guess) > 2 * sum(staffing) + len(guess):
                break  # The sketch sees no fleet near by that would do.
            staffing = guess
        while True:
            steps.append(self._judged(staffing))
            if steps[-1].meets:
                return staffing
            # Before giving up, twice as many must also bring nothing.
            if self.stalled and not _helped(*steps[-2:]):
                # More forklifts might still help, if only the crews on foot were allowed to grow.
                self.stalled = (
                    not any(map(eq, staffing, sizes.limits)) or len(set(sizes.limits)) == 1
                )
                return None
            self.stalled = len(steps) > 2 and not _helped(steps[-3], steps[-1])
            if staffing == sizes.limits:
                return None
            far = self.stalled or (len(steps) > 1 and _far_off(*steps[-2:]))
            staffing = sizes.grown(staffing, 1 if far else 0.2)

    def _improved(self, best: Staffing) -> Staffing | None:
        sizes = self.sizes
        self.sketch.learn(self.tried[best])
        guess = sizes.promising(best, FIRST_STAKE, lambda s: s == best or self._is_open(s))
        if sizes.price(guess) < sizes.price(best) and self._meets(guess):
            return guess
        fewer = {crew: changed(best, crew, -1) for crew in sizes.crews if best[crew] > 1}
        excess = {s: sizes.excess(s).max() for s in (*fewer.values(), *sizes.trades(best))}
        for crew in sorted(fewer, key=lambda crew: excess[fewer[crew]]):
            if (smaller := self._shrunk(best, crew)) != best:
                return smaller
        near = (s for s in sorted(excess, key=excess.__getitem__) if excess[s] < sizes.allowed / 4)
        for trade in islice(filter(self._is_open, near), 0 if self.is_dear else MOST_TRADES):
            if self._meets(trade):
                return trade
        # With nothing random, one fewer may happen to do although a larger fleet does not.
        unseen = () if self.model.random else fewer.values()
        return next((staffing for staffing in unseen if self._judged(staffing).meets), None)

    def _shrunk(self, best: Staffing, crew: int) -> Staffing:
        """With the fewest in this crew that meet the target: in growing steps, then halved."""

        def with_(count: int) -> Staffing:
            return changed(best, crew, count - best[crew])

        too_few, enough, step = 0, best[crew], 1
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

    def _with_less_overtime(self, best: Staffing) -> Staffing | None:
        """A fleet near this one that meets the target, and costs less once overtime is counted."""
        chance = SAME_MONEY if self.model.random else 0
        limit = total_cost(self.tried[best])[0] * (1 - chance) - 1e-6
        moves = [{crew: by} for by in (1, -1, 2) for crew in self.sizes.crews]
        moves += [{more: 1, fewer: -1} for more, fewer in permutations(self.sizes.crews, 2)]
        moves += [dict.fromkeys(self.sizes.crews, 1)]
        near = [tuple(n + move.get(crew, 0) for crew, n in enumerate(best)) for move in moves]
        if self.is_dear:  # Those that are cheaper without their overtime have had their chance.
            near = [s for s in near if min(s) > 0 and self.sizes.price(s) >= self.sizes.price(best)]
        for staffing in (*self.tried, *near):
            model = self.sizes.staffed(staffing)
            allowed = (
                min(staffing) > 0 and model.trucks <= self.sizes.most and cost(model)[0] < limit
            )
            if allowed and self._meets(staffing) and total_cost(self.tried[staffing])[0] < limit:
                return staffing
        return None

    def _meets(self, staffing: Staffing) -> bool:
        hopeless = not self._is_open(staffing) if self.is_dear else self._ruled_out(staffing)
        if hopeless and staffing not in self.tried:
            return False
        return self._judged(staffing).meets

    def _is_open(self, staffing: Staffing) -> bool:
        """Whether it is untried, and in some crew larger than each fleet that has not done."""
        failed = (other for other, candidate in self.tried.items() if not candidate.meets)
        return staffing not in self.tried and not any(all(map(le, staffing, s)) for s in failed)

    def _ruled_out(self, staffing: Staffing) -> bool:
        """Because it has no more in any crew than a fleet that fails."""
        return any(
            candidate.verdict in ("misses", "overloaded") and all(map(le, staffing, other))
            for other, candidate in self.tried.items()
        )

    def _judged(self, staffing: Staffing, likely_next: Staffing = (0,)) -> JudgedFleet:
        if staffing in self.tried:
            return self.tried[staffing]
        sizes, rival = self.sizes, None
        if self.model.random:
            if self.so_far:
                stake = min(abs(sizes.saving(self.so_far, staffing)) / FULL_STAKE, 1)
                doubted = bool(sizes.excess(staffing).max() > 0)
                rival = Rival(
                    self.tried[self.so_far], stake * FIRST_STAKE if doubted else stake, doubted
                )
            self.tried[staffing] = self.judge(sizes.staffed(staffing), beside=rival)
            return self.tried[staffing]
        # The sketch learns from the first fleets, and the one below a single crew is always shown.
        wanted = [(staffing, self.so_far is None or len(staffing) == 1)]
        if self.judge.study.is_parallel and min(likely_next) > 0 and likely_next not in self.tried:
            wanted.append((likely_next, len(staffing) == 1))
        if wanted[0] not in self.ahead:
            models = [sizes.staffed(own) for own, _ in wanted]
            found = self.judge.side_by_side(models, [patient for _, patient in wanted])
            self.ahead.update(zip(wanted, found, strict=True))
        self.tried[staffing] = self.ahead.pop(wanted[0])
        return self.tried[staffing]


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
