"""The steps of `improve`: choose each change, judge it on other work, and put a price on it."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import Any

import numpy as np

from analysis.days.studied import cycle_in
from analysis.improvement.changes import LEVERS, Change, Lever, Premises
from analysis.improvement.choosing import FLOOR_LINES, LeverSearch, Obstacle, Slotting, obstacle
from analysis.improvement.judging import Bench, Outcome, per, work_of
from analysis.improvement.lots import Split, at_most, from_file, split
from analysis.improvement.places import SkuPlaces, half_life
from analysis.improvement.slotting import Curve
from analysis.replications.study import Study
from analysis.sizing.fleets import SAME_MONEY, smallest
from analysis.sizing.staffings import cost
from analysis.sizing.target import Target
from analysis.sizing.variants import Adjustable
from analysis.sizing.verdict import Judge, JudgedFleet
from sim.demand.arrivals import Replayed
from sim.demand.orders import OrderBook
from sim.demand.pallets import RACK, PalletBook
from sim.demand.relocations import moved
from sim.records.costs import hourly_rates, year_duty_s
from sim.trucks import Kind

MOST_FORKLIFTS = 200


@dataclass(frozen=True, kw_only=True, eq=False)
class Improvements:
    """All that `improve` finds, and what each change is worth in money and in trucks."""

    site: Premises
    target: Target | None
    orders: OrderBook
    """All those of a file, or else those of one replication."""
    lots: Split
    outcomes: list[Outcome]
    """The recommended ones first, and then by the travel saved."""
    skipped: dict[Lever, Obstacle]
    curve: dict[str, list[Any]]
    """The columns of curve.csv: the moves made and the travel saved by each step of the trial."""
    listed_anew: bool
    """Whether the moves that are handed over were chosen again on all days."""
    half_life: float | None
    """If so, after what share of those days a day counts half; None if all count alike."""
    fleets: dict[Lever | None, JudgedFleet | None]
    """With a target: by recommended lever, and under None for the site as it is."""

    @cached_property
    def ranked(self) -> list[Outcome]:
        """The recommended outcomes first, and then by money, by trucks or hours, and by travel."""
        grain = SAME_MONEY * (self._fleet_cost(None) or 0) or 1

        def rank(outcome: Outcome) -> tuple[object, ...]:
            fleet, money = self.fleets.get(outcome.lever), self.saved_a_year(outcome)
            return (
                not outcome.recommended,
                inf if money is None else -round(money / grain),
                cost(fleet.model) if fleet else (inf, inf),
                -round(outcome.saved("work_s").mean or 0, 3),
                -(outcome.saved("travel_m").mean or 0),
            )

        return sorted(self.outcomes, key=rank)

    def saved_a_year(self, outcome: Outcome) -> float | None:
        """Return the money that a change saves in a year, or None if that is not known.

        It is saved on the fleet that the target needs or, with no target, on the hours of work,
        each at the rate of the truck type that works it.
        """
        if self.fleets:
            before, after = self._fleet_cost(None), self._fleet_cost(outcome.lever)
            return None if before is None or after is None else before - after
        model, cycle = self.site.model, cycle_in(self.site.model)
        if not model.has_costs:
            return None
        rates = {work_of(truck): rate for truck, rate in enumerate(hourly_rates(model))}
        # A dear type's hours would swamp the figure with what is only chance. But those who pick
        # a zone's parts always count, as the change is chosen for them.
        pickers = [work_of(k) for k, t in enumerate(model.fleet.trucks) if Kind.PICKING in t.does]
        counted = [
            name
            for name in rates
            if outcome.saved(name).excludes_zero or (model.splits and name in pickers)
        ]
        before, after = (
            sum(rates[name] * per(lots, name, "lines") for name in counted or rates) / 3600
            for lots in (outcome.before, outcome.after)
        )
        cycles = year_duty_s(model) / cycle.hours.duty_s(model.staffing)
        return (before - after) * (cycle.volume.lines or cycle.volume.moves) * cycles

    @property
    def fleet_is_too_small(self) -> bool:
        """Whether any crews fall behind, or the fleet is smaller than the target needs.

        Packers do not count in the first, as their backlog changes no tour.
        """
        model, cycle, needed = self.site.model, cycle_in(self.site.model), self.fleets.get(None)
        lines, before = cycle.volume.lines or cycle.volume.moves, self.outcomes[0].before
        falls_behind = any(
            lines * per(before, work_of(k), "lines")
            > model.able_to_work(k, cycle.hours).forklift_s()
            for k, truck in enumerate(model.fleet.trucks)
            if truck.does != (Kind.PACKING,)
        )
        return falls_behind or bool(needed and needed.model.people > model.people)

    def _fleet_cost(self, lever: Lever | None) -> float | None:
        return fleet.cost_per_year if (fleet := self.fleets.get(lever)) else None


def improve(
    scenario: Adjustable, site: Premises, most_moves: int, target: Target | None, study: Study
) -> Improvements:
    """Choose a change for each lever, and judge it on work that it was not chosen on.

    With a target, also size the fleet for the site as it is, and after each recommended change.
    """
    model = scenario.model
    study.prepare(model)
    lots = split(model, study.asked)
    orders = model.arrivals() if from_file(model) else lots.chosen[0].book
    site = _with_places(site, orders, lots)

    bench, has_skus = Bench(scenario, site, study), any(orders.labels.get("sku", ()))
    skipped = {lever: why for lever in LEVERS if (why := obstacle(model, lever, has_skus))}
    search = LeverSearch(bench, lots.chosen, most_moves, target)
    found = search.changes([lever for lever in LEVERS if lever not in skipped])
    changes = {lever: change for lever, change in found.items() if change}
    skipped |= {lever: "nothing_found" for lever in found if lever not in changes}
    *after, before = bench.totals([*changes.values(), Change()], lots.judged)
    outcomes = [
        Outcome(lever, change, bench.after(change).model.layout, before, its)
        for (lever, change), its in zip(changes.items(), after, strict=True)
    ]
    outcomes.sort(key=lambda o: (not o.recommended, -(o.saved("travel_m").mean or 0)))
    curve = _curve(bench, changes["slotting"], lots) if "slotting" in changes else {}

    # No day need be held back any longer, so the lists of moves are chosen again on all.
    listing = [outcome for outcome in outcomes if outcome.change.moves]
    forgetting = half_life(lots.every) if listing else None
    tasks = [
        Slotting(bench.after(o.change), lots.every, most_moves, None, forgetting) for o in listing
    ]
    anew = {
        outcome: replace(outcome, change=Change(outcome.change.keys) | moves)
        for outcome, saved in zip(listing, bench.once(tasks), strict=True)
        if (moves := Change.from_json(saved))
    }
    outcomes = [anew.get(outcome, outcome) for outcome in outcomes]

    fleets: dict[Lever | None, JudgedFleet | None] = {}
    if target is not None:
        fleets[None] = _fleet(bench, Change(), target)
        fleets |= {o.lever: _fleet(bench, o.change, target) for o in outcomes if o.recommended}
    return Improvements(
        site=site,
        target=target,
        orders=orders,
        lots=lots,
        outcomes=outcomes,
        skipped=skipped,
        curve=curve,
        listed_anew=bool(anew),
        half_life=forgetting,
        fleets=fleets,
    )


def _with_places(site: Premises, orders: OrderBook, lots: Split) -> Premises:
    """With the places that the work has left, and those that it needs."""
    if "sku" in orders.labels:
        site = replace(site, left=SkuPlaces(orders).left())
    drawn = [lot.pallets for lot in lots.chosen + lots.judged]
    pallets = PalletBook.joined([site.model.pallets(), *drawn])
    of_pallets = (pallets.aisle + 1j * pallets.position_m)[pallets.station == RACK]
    places = np.unique(np.append(orders.aisle + 1j * orders.position_m, of_pallets))
    return replace(site, every_place=(places.real.astype(np.int64), places.imag))


def _curve(bench: Bench, trial: Change, lots: Split) -> dict[str, list[Any]]:
    model, both = bench.after(Change()).model, (at_most(lots.chosen, FLOOR_LINES), lots.judged)
    chosen, judged = bench.once([Curve(model, trial, some) for some in both])
    moves = np.cumsum(np.bincount(trial.steps)[1:]).tolist()
    return {"moves": moves, "saving_chosen_on": chosen, "saving_judged_on": judged}


def _fleet(bench: Bench, change: Change, target: Target) -> JudgedFleet | None:
    """The smallest fleet that meets the target after this change, or None if none does."""
    model = bench.model(change)
    if isinstance(orders := model.demand.sources.orders, Replayed):
        orders = replace(orders, book=moved(orders.book, change.moves))
        model = replace(model, demand=replace(model.demand.sources, orders=orders))
    return smallest(model, Judge(target, bench.study), MOST_FORKLIFTS)
