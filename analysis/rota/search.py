"""The steps of `plan --rota`: size the site's own crews, propose rotas, and prove them by runs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from math import inf

import numpy as np

from analysis.days.flat_out import in_the_way
from analysis.days.studied import studied
from analysis.rota.cover import cover
from analysis.rota.looks import Look, Looks
from analysis.rota.polish import Polisher
from analysis.rota.rotas import Crews, Rota, Rotas, Rules, crews_of
from analysis.sizing.fleets import (
    FIRST_STAKE,
    FULL_STAKE,
    FleetSearch,
    smallest,
    total_cost,
)
from analysis.sizing.out_of_hours import OutOfHours, out_of_hours
from analysis.sizing.plan import FleetPlan, SoFar, cheapest, design_search, for_day
from analysis.sizing.remedies import free_remedy
from analysis.sizing.sketch import Sketch
from analysis.sizing.staffings import cost
from analysis.sizing.variants import Adjustable
from analysis.sizing.verdict import MOST_LINES, Judge, JudgedFleet, Rival, RunDays
from analysis.sizing.year import Year, in_months, sized_year
from routing.errors import InputError
from sim.calendar.shifts import DAY_S, Crew
from sim.model import Model

MOST_ROUNDS, MOST_NEAR_MISSES = 8, 30
LEAST_LINES, LEAST_RUNS = 5000, 10
"""The search simulates about as many lines as the site's own crews took, but at least so many."""
SKETCHED_A_LINE, LEAST_SKETCHED = 100, 4_000_000
"""For each of those lines it sketches so many jobs, but at least so many in all."""
LEAST_STAKE = 0.02
TOO_LATE, TOO_BUSY = 0.25, 1.03
"""A rota with such an excess, or such a workload, in the sketch is no near miss. Random work evens
out the sketch's errors, so there the excess must be much less."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Proposal:
    """A rota or, if none will do, the one that comes nearest and what holds it back."""

    crews: Crews
    plan: FleetPlan
    """Of the largest month."""
    own: Year
    """The scenario's own crews, sized for the same target."""
    rules: Rules
    own_keep_rules: bool
    own_late: OutOfHours | None
    """The work that rules out the scenario's own crews, however large."""
    late: OutOfHours | None
    """The work that rules out every rota, as it falls due when nobody may work."""


def propose(
    scenario: Adjustable,
    written: Callable[[Crews], Adjustable],
    rules: Rules,
    judge: Judge,
    most: int,
    named: str | None,
    so_far: SoFar,
) -> Proposal:
    """Find the cheapest rota that meets the target, for the day `named` if one is.

    `written` gives the scenario with other crews and the same work. Each rota is judged on that.
    """
    search = _Search(scenario.model, written, rules, judge, most, named)
    so_far.best = search.chosen
    own, whole, sized = search.own, scenario.model, partial(smallest, judge=judge, most=most)
    year = sized_year(for_day(whole, search.day), sized, search.size_own)
    keep_rules = rules.are_kept_by(whole) and all(c.weekdays for c in own[0].model.calendar.crews)
    adopted = search.adopt(year.largest) if year.largest and keep_rules else None
    nearest, chosen = search.run(year.largest), search.chosen()
    if chosen and adopted and chosen is not adopted and whole.months and year.cost_per_year:
        # What suits the largest month may be dearer in all the others.
        other = sized_year(search.of_the_day(search.tried[chosen]), sized, lambda _: chosen)
        chosen = chosen if (other.cost_per_year or inf) < year.cost_per_year else adopted
    crews = search.tried[chosen] if chosen else nearest
    return Proposal(
        crews=crews,
        plan=search.plan_of(chosen, crews, so_far),
        own=year,
        rules=rules,
        own_keep_rules=keep_rules,
        own_late=own[0].hopeless,
        late=search.late,
    )


class _Search:
    """Has the sketch propose rotas and learn from their runs, until it sees no cheaper one."""

    def __init__(
        self,
        whole: Model,
        written: Callable[[Crews], Adjustable],
        rules: Rules,
        judge: Judge,
        most: int,
        named: str | None,
    ) -> None:
        self.whole, self.written, self.judge, self.most = whole, written, judge, most
        judge.study.prepare(whole)
        designs = design_search(whole, judge, most)
        self.day = designs.day(named) if designs and named is not None else None
        week = tuple(sorted({day for crew in whole.calendar.site.crews for day in crew.weekdays}))
        self.always = [
            (Crew(start_s=0.0, shift_s=DAY_S, weekdays=week, truck=team), 1)
            for team in range(len(whole.fleet.trucks))
        ]
        self.site = self.as_sized(self.always)
        self.rotas = rotas = Rotas(studied(self.site), rules, most, self._can_do_with)
        every_day = range(len(rotas.days))
        everybody = [(rotas.crew(t, s, every_day), 1) for t, s in np.ndindex(rotas.shape[:2])]
        late = out_of_hours(rotas.staffed(everybody), judge.target, overtime=True)
        self.late = late if late and late.rules_out else None
        self.tried: dict[JudgedFleet, Crews] = {}
        self.judged: set[bytes] = set()
        self.own: list[FleetSearch] = []
        """The searches for the scenario's own crews in the largest month."""
        self.lines_left, self.stake = 0.0, 1.0

    def day_in(self, model: Model) -> int | None:
        """Return the number of any design day in a model, whose run may begin a day sooner."""
        sooner = self.whole.calendar.first_day - model.calendar.first_day
        return None if self.day is None else self.day + sooner

    def of_the_day(self, crews: Crews) -> Model:
        """Return the model that is written for these crews, with only the design day if any."""
        return for_day(model := self.written(crews).model, self.day_in(model))

    def as_sized(self, crews: Crews) -> Model:
        """Return the same model in its largest month."""
        return in_months(self.of_the_day(crews), max(self.whole.months, default=1))

    def size_own(self, model: Model) -> JudgedFleet | None:
        """Return the cheapest size of the scenario's own crews, and keep the search for it."""
        self.own.append(search := FleetSearch(studied(model), self.judge, self.most))
        best = None if search.hopeless else search.best()
        return best if best and best.model.trucks <= self.most else None

    def chosen(self) -> JudgedFleet | None:
        """Return the cheapest rota that has met the target so far."""
        good = (fleet for fleet in self.tried if fleet.meets and fleet.model.trucks <= self.most)
        return min(good, key=total_cost, default=None)

    def adopt(self, own: JudgedFleet) -> JudgedFleet:
        """Take the scenario's own crews as a rota. Their runs stay as they are."""
        crews = crews_of(self.whole.staffed(*own.model.staffing))
        self.tried[fleet := replace(own, model=studied(self.as_sized(crews)))] = crews
        return fleet

    def plan_of(self, chosen: JudgedFleet | None, crews: Crews, so_far: SoFar) -> FleetPlan:
        """Return the findings on the rota that was chosen, or else on the nearest one."""
        site, judge = self.written(crews), self.judge
        day = self.day_in(site.model)
        if chosen is None:  # The search for a fleet makes those shifts do, or names the bottleneck.
            return cheapest(site, self.as_sized(crews), day, judge, self.most, so_far)
        tried = sorted((c for c in self.tried if c.samples), key=lambda c: cost(c.model))
        cheaper = [c for c in reversed(tried) if total_cost(c) < total_cost(chosen)]
        return FleetPlan(
            tried=tried,
            chosen=chosen,
            undecided=[c for c in cheaper if c.verdict == "undecided"],
            diagnosis=None,
            whole=site.model,
            day=day,
            limit=self.most,
            free=free_remedy(site, chosen, judge),
            missed_precision=judge.study.missed_precision,
        )

    def run(self, own: JudgedFleet | None) -> Crews:
        """Search with about the effort that the `own` crews took. Return the nearest rota."""
        rotas, target = self.rotas, self.judge.target
        sketch = Sketch(rotas.model, target)
        spent = sum(_lines(c.model, c.days, len(c.samples)) for c in self.own[0].tried.values())
        self.lines_left = max(spent or _lines(rotas.model, sketch.days, LEAST_RUNS), LEAST_LINES)
        self.stake = min(max(self.lines_left / MOST_LINES, LEAST_STAKE), FIRST_STAKE)
        polisher = Polisher(Looks(rotas, sketch, target.service_level, self.stake))
        if own:
            _pace(sketch, own.model)
            polisher.looks.learn(own, crews_of(own.model))
        starts = [cover(rotas, sketch)]
        if self.late:
            return rotas.crews(starts[0])
        if own is None:
            _pace(sketch, rotas.staffed(rotas.crews(starts[0])))
        elif (rota := rotas.rota_of(own.model)) is not None:
            starts.append(rota)
        sketched = max(SKETCHED_A_LINE * self.lines_left, LEAST_SKETCHED)
        last = self._rounds(polisher, starts, sketched)
        self._near_misses(polisher, sketched / 4)
        # If only the sketch is content, it is blind to the cause, and its rota may be far off.
        return rotas.crews(last.rota if last.excess else starts[0])

    def _rounds(self, polisher: Polisher, starts: list[Rota], sketched: float) -> Look:
        found, far_off = False, 0
        for number in range(MOST_ROUNDS):
            look = polisher.best(starts, sketched / (1 if number == 0 else 4))
            if look.excess or far_off > 1 or (found and self.lines_left <= 0):
                break
            if (fleet := self._tried(look)) is None:
                break
            far_off += -1 < fleet.margin < -TOO_LATE
            polisher.looks.learn(fleet, self.rotas.crews(look.rota), look.rota)
            starts, found = [look.rota], found or fleet.meets
        return look

    def _near_misses(self, polisher: Polisher, sketched: float) -> None:
        """While lines are left, try cheaper rotas that the sketch may have wronged."""
        too_busy, too_late = TOO_BUSY, polisher.looks.allowed / 2 if self.site.random else TOO_LATE
        for _ in range(MOST_NEAR_MISSES):
            near = (own for own in polisher.looks.seen.values() if own.excess < too_late)
            near = (own for own in near if own.workload < too_busy and not own.spills)
            if (bar := self._bar()) is None or self.lines_left <= 0:
                return
            near = (own for own in near if self._saving(own, bar) > 0)
            if (look := min(near, key=lambda own: own.strain, default=None)) is None:
                return
            if (fleet := self._tried(look)) and fleet.meets:
                polisher.looks.learn(fleet, self.rotas.crews(look.rota), look.rota)
                self._tried(polisher.best([look.rota], sketched))
            elif fleet and fleet.workload.surely_at_most > 1:
                too_busy = look.workload

    def _bar(self) -> tuple[float, ...] | None:
        """What a rota must undercut. A little overtime after random work is mere chance."""
        if (best := self.chosen()) is None:
            return None
        by_chance = best.model.random and not best.model.calendar.overtime_s
        return cost(best.model) if by_chance else total_cost(best)

    def _saving(self, look: Look, bar: tuple[float, ...] | None) -> float:
        """The share of the money, or else of the hours or trucks, that an untried rota saves."""
        if look.rota.tobytes() in self.judged:
            return 0.0
        pairs = zip(bar or (inf,), look.price, strict=False)
        return next(
            (1 - less / (more or 1) for more, less in pairs if abs(more - less) > 0.01), 0.0
        )

    def _tried(self, look: Look) -> JudgedFleet | None:
        """Judge a rota on the scenario that would be written for it, if it is new and may save."""
        if (saving := self._saving(look, self._bar())) <= 0:
            return None
        crews, best = self.rotas.crews(look.rota), self.chosen()
        stake = min(saving / FULL_STAKE, 2 * self.stake)
        rival = Rival(best, stake) if best else None
        fleet = self.judge(studied(self.as_sized(crews)), beside=rival)
        self.tried[fleet] = crews
        self.judged.add(look.rota.tobytes())
        self.lines_left -= _lines(fleet.model, fleet.days, len(fleet.samples))
        return fleet

    def _can_do_with(self, teams: tuple[int, ...]) -> bool:
        """Whether these teams can do all the work, and it is the same without the others."""

        def work(model: Model) -> tuple[object, ...]:
            flows = model.demand.sources.flows
            return model.volume, model.splits, [flow.within_zones for flow in flows]

        try:
            return work(self.as_sized([self.always[team] for team in teams])) == work(self.site)
        except InputError:
            return False


def _pace(sketch: Sketch, model: Model) -> None:
    """Allow for how these crews get in each other's way."""
    each = map(model.staffing_of, range(len(model.fleet.trucks)))
    if max(in_the_way(model, crowd := tuple(map(model.calendar.trucks, each)))) > 1:
        sketch.pace(crowd)


def _lines(model: Model, days: RunDays, runs: int) -> float:
    """About how many lines it takes to judge a fleet by so many runs, its trials included."""
    return model.volume.size * (days.warm_up + days.measured) / model.calendar.days * (runs + 1)
