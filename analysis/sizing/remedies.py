"""What holds a fleet back, found by relieving each possible cause on the same orders."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from analysis.days.studied import Studied, in_waves
from analysis.replications.intervals import TAIL
from analysis.sizing.out_of_hours import OutOfHours, out_of_hours
from analysis.sizing.staffings import most_in_crews
from analysis.sizing.variants import Adjustable, by_due_times, worth_trying
from analysis.sizing.verdict import Judge, JudgedFleet
from analysis.wording import team_name
from sim.calendar.shifts import DAY_S, Crew
from sim.model import Model
from sim.trucks import Kind, TruckType

Cause = Literal[
    "forklifts",
    "filling",
    "bays",
    "wave",
    "aisles",
    "off_duty",
    "trucks",
    "zone",
    "packing",
    "dispatch",
    "tour",
    "packing_time",
]
"""From the easiest to change to the hardest."""

ABOUT_AS_MUCH = 0.8
MOST_RUNS = 10
"""Gains are paired with the same runs of the base, so few will do."""
SLIGHT = 0.005


@dataclass(frozen=True, eq=False)
class Remedy:
    """One possible bottleneck, and how the fleet does when it is relieved."""

    cause: Cause
    outcome: JudgedFleet
    truck: TruckType | None = None
    """For the causes `trucks`, `zone` and `packing`: the type that there are more of."""
    keys: dict[str, Any] = field(default_factory=dict)
    """For the cause `dispatch`: the scenario keys that were set."""


@dataclass(frozen=True)
class Diagnosis:
    """A candidate that falls short of its target, and the remedies that were tried on it."""

    base: JudgedFleet
    remedies: list[Remedy]
    """The bottleneck first, and the rest by their gain."""
    together: JudgedFleet | None = None
    """With every cause of waiting relieved at once; only tried where no single remedy does."""
    late: OutOfHours | None = None
    """Where the bottleneck is work that comes out of hours."""


def diagnose(
    scenario: Adjustable,
    base: JudgedFleet,
    judge: Judge,
    most: int | None,
    *,
    short: bool,
    late: OutOfHours | None = None,
) -> Diagnosis:
    """Relieve each possible bottleneck in turn, and rank the remedies by what they gain.

    Each remedy gets enough forklifts, up to `most`. If that is None, the fleet stays as it is.

    `short` says that more forklifts may help. Work that is `late` with any fleet is the cause.
    """

    if judge.study.asked is None and judge.study.precision is None:
        base = replace(base, samples=base.samples[:MOST_RUNS], tail=TAIL)

    def tried(model: Model) -> JudgedFleet:
        return judge.simulated(replace(judge.flat_out(model), days=base.days), len(base.samples))

    def with_enough(
        model: Model, limit: int | None = most, truck: int | None = None
    ) -> JudgedFleet:
        best = tried(model)
        limits = most_in_crews(model, limit or 0)
        while best.margin < 0 and limit and all(np.less(best.model.staffing, limits)):
            twice = _grown(best.model, truck, lambda count: 2 * count).staffing
            more = tried(model.staffed(*map(min, twice, limits)))
            if more.margin < best.margin + SLIGHT:
                break
            best = more
        return best

    def with_more(truck: int | None) -> JudgedFleet:
        more = _grown(model, truck, lambda count: count + max(count // 10, 1))
        return with_enough(more, most and max(64 * most, 1000), truck)

    model = base.model
    if late and late.reason != "overdue":
        remedy = Remedy(late.reason, with_enough(_relieved(model, late.reason)))
        return Diagnosis(base, [remedy], late=late)
    remedies = [Remedy("forklifts", with_more(None))] if short else []
    everything = model
    for cause in _possible(model):
        outcome = with_enough(_relieved(model, cause))
        while cause == "bays" and outcome.margin < 0 and outcome.model.fleet.bays is not None:
            wider = with_enough(_relieved(outcome.model, cause))
            if wider.margin < outcome.margin + SLIGHT:
                break
            outcome = wider
        remedies.append(Remedy(cause, outcome))
        everything = _relieved(everything, cause)

    if len(trucks := model.fleet.trucks) > 1:
        remedies += [
            Remedy(_short_of(truck), with_more(k), truck) for k, truck in enumerate(trucks)
        ]

    dispatches: list[Remedy] = []
    for keys in (*by_due_times(model), *worth_trying(model)):
        if all(remedy.outcome.margin < 0 for remedy in dispatches):
            outcome = with_enough(_dispatched(model, scenario.variant(keys)))
            dispatches.append(Remedy("dispatch", outcome, keys=keys))
    remedies += sorted(dispatches, key=lambda remedy: -remedy.outcome.margin)[:1]

    gains = {remedy: remedy.outcome.margin - base.margin for remedy in remedies}
    together = None
    if all(remedy.outcome.margin < 0 for remedy in remedies):
        together = with_enough(replace(everything, fleet=replace(everything.fleet, bays=None)))
        if together.margin < 0:
            # Faster tours help with anything, so they count only for what no waiting explains.
            slow: list[Cause] = ["tour", "packing_time"] if model.packing else ["tour"]
            faster = (Remedy(cause, with_enough(_relieved(model, cause))) for cause in slow)
            remedies.append(max(faster, key=lambda remedy: remedy.outcome.margin))
            gains[remedies[-1]] = 1 - base.target.service_level - together.margin
    first = _bottleneck(gains)
    remedies.sort(key=lambda remedy: (remedy is not first, -gains[remedy]))
    if late is None and remedies[0].cause == "off_duty":
        late = out_of_hours(model, base.target, overtime=False)
    return Diagnosis(base, remedies, together, late)


def free_remedy(scenario: Adjustable, chosen: JudgedFleet, judge: Judge) -> Remedy | None:
    """Return the rule `earliest-due` with the chosen fleet, if it would clearly serve better."""
    for keys in by_due_times(chosen.model) if (chosen.service_level.mean or 1) < 1 else ():
        other = replace(chosen, model=_dispatched(chosen.model, scenario.variant(keys)), samples=[])
        other = judge.simulated(other, min(len(chosen.samples), MOST_RUNS))
        if other.service_level.surely_at_least > chosen.service_level.surely_at_most + SLIGHT:
            return Remedy("dispatch", other, keys=keys)
    return None


def _dispatched(model: Model, variant: Adjustable) -> Model:
    """The model keeps the fleet and the days that the search gave it."""
    return replace(model, dispatch=variant.model.dispatch)


def _bottleneck(gains: dict[Remedy, float]) -> Remedy | None:
    """The first that gains about as much as any. More of one type is preferred to more of all."""
    good = [remedy for remedy, gain in gains.items() if gain >= ABOUT_AS_MUCH * max(gains.values())]
    first = good[0] if good else None
    if first and (first.cause == "forklifts" or first.truck):
        types = [remedy for remedy in gains if remedy.truck]
        best = max(types, key=gains.__getitem__, default=first)
        return best if gains[best] >= ABOUT_AS_MUCH * gains[first] else first
    return first


def _short_of(truck: TruckType) -> Cause:
    """The cause that more of this type relieve."""
    if truck.does == (Kind.PACKING,):
        return "packing"
    return "zone" if truck.zones else "trucks"


def _grown(model: Model, truck: int | None, grow: Callable[[int], int]) -> Model:
    """With more forklifts in the crews of one type or, with None, in all."""
    pairs = zip(model.staffing, model.calendar.crews, strict=True)
    return model.staffed(*(n and grow(n) if truck in (None, c.truck) else n for n, c in pairs))


def _possible(model: Model) -> Iterator[Cause]:
    fleet, calendar = model.fleet, model.calendar
    if model.has_orders and model.batching.policy != "none" and model.batching.max_wait_s:
        yield "filling"
    if model.has_orders and fleet.bays is not None:
        yield "bays"
    waved = np.append(in_waves(model.orders()), in_waves(model.pallets()))
    if model.dispatch.waves_s or (len(waved) and waved.mean() > 0.05):
        yield "wave"
    if fleet.aisle_blocking and model.trucks:
        yield "aisles"
    rosters = map(model.able_to_work, range(len(fleet.trucks)))
    if any(sum(r.seconds_by_count().values()) < calendar.days * DAY_S for r in rosters):
        yield "off_duty"


def _relieved(model: Model, cause: Cause) -> Model:
    fleet, demand = model.fleet, model.demand
    assert isinstance(demand, Studied)
    match cause:
        case "filling":
            return replace(model, batching=replace(model.batching, max_wait_s=0.0))
        case "wave":
            at_once = replace(model.dispatch, waves_s=())
            return replace(model, demand=replace(demand, waves_spread=True), dispatch=at_once)
        case "off_duty":
            always = Crew(start_s=model.calendar.start_s, shift_s=DAY_S)
            names = [team_name(model, truck) for truck in fleet.trucks]
            crews = (replace(always, name=name, truck=k) for k, name in enumerate(names))
            calendar = replace(model.calendar, crews=tuple(crews), closed=(), overtime_s=0.0)
            worked = calendar.lasting(demand.cycle.calendar.days)
            demand = replace(demand, cycle=replace(demand.cycle, worked=worked))
            each = map(model.staffing_of, range(len(names)))
            staffing = (max(model.calendar.trucks(own), 1) for own in each)
            return replace(model, calendar=calendar, demand=demand).staffed(*staffing)
        case "bays":
            fleet = replace(fleet, bays=fleet.bays and 2 * fleet.bays)
        case "aisles":
            fleet = replace(fleet, aisle_blocking=False)
        case "packing_time":
            return replace(model, packing=_halved(model.packing, "order_s", "line_s"))
        case _:
            zones = tuple(_halved(zone, "pick_s", "pick_unit_s") for zone in model.zones)
            sooner = replace(model, batching=_halved(model.batching, "sort_s"), zones=zones)
            return sooner.with_trucks(_twice_as_fast)
    return replace(model, fleet=fleet)


def _twice_as_fast(truck: TruckType) -> TruckType:
    times = ("pick_s", "pick_unit_s", "lift_s_m", "aisle_entry_s", "unload_s", "handling_s")
    faster: TruckType = _halved(truck, *times)
    return replace(faster, speed_m_s=2 * truck.speed_m_s)


def _halved(values: Any, *fields: str) -> Any:
    """A frozen value with half of each of these times, where it has one."""
    own = {name: getattr(values, name) for name in fields}
    return replace(values, **{name: value and value / 2 for name, value in own.items()})
