"""The steps of `plan`: the cheapest fleet or else the bottleneck, and then the further fleets."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from analysis.days.file_days import FileDays
from analysis.days.studied import studied
from analysis.replications.study import Study
from analysis.sizing.design_days import DesignDays, DesignSearch
from analysis.sizing.fleets import FleetSearch, smallest, total_cost
from analysis.sizing.remedies import Diagnosis, Remedy, diagnose, free_remedy
from analysis.sizing.staffings import cost
from analysis.sizing.target import Target
from analysis.sizing.variants import Adjustable
from analysis.sizing.verdict import Judge, JudgedFleet
from analysis.sizing.year import Year, in_months, scaled, sized_year
from sim.model import Model


class Assumption(NamedTuple):
    """A key with the value that the scenario has, another to try, and the model with that one."""

    key: str
    value: float
    tried: float
    model: Model


Sensitivity = list[tuple[Assumption, Year | None]]


@dataclass
class SoFar:
    """What a search keeps up to date, so that there is something to tell if it is interrupted."""

    best: Callable[[], JudgedFleet | None] = lambda: None
    """Returns the best candidate that has met the target."""
    is_final: bool = False


@dataclass(frozen=True, kw_only=True, eq=False)
class Searched:
    """What a search for a fleet, or for a demand, has tried and chosen."""

    tried: list[JudgedFleet]
    """Those that were simulated, by rising cost or demand."""
    chosen: JudgedFleet | None
    undecided: list[JudgedFleet]
    """Those that would be better than the chosen one, if they did meet the target."""
    diagnosis: Diagnosis | None
    missed_precision: float | None


@dataclass(frozen=True, kw_only=True, eq=False)
class FleetPlan(Searched):
    """All that `plan` finds. A further fleet is None where no fleet will do.

    With `demand.months`, the chosen fleet and the design days are those of the largest month.
    """

    whole: Model
    """The scenario's model, with all its days."""
    day: int | None
    """The one day that everything is sized for, if one was named."""
    limit: int | None
    """The largest fleet allowed, unless more forklifts stopped helping before it."""
    free: Remedy | None
    months: Year | None = None
    """Only with `demand.months`."""
    design_days: DesignDays | None = None
    by_scale: dict[float, Year | None] = field(default_factory=dict)
    sensitivity: Sensitivity | None = None
    """The assumptions that move the fleet most come first."""


def plan(
    scenario: Adjustable,
    target: Target,
    study: Study,
    most_forklifts: int,
    named: str | None = None,
    scales: Sequence[float] = (),
    assumptions: Sequence[Assumption] | None = None,
    so_far: SoFar | None = None,
    first: FleetPlan | None = None,
) -> FleetPlan:
    """Find the cheapest fleet that meets the target or, if there is none, the bottleneck.

    If `named` names a day of the scenario's files, everything is sized for that day alone. `scales`
    and `assumptions` add the fleets for other volumes and for other values of some keys.

    If the largest month has been sized already, as that of a rota has, that plan is the `first`.
    """
    study.prepare(whole := scenario.model)
    judge, so_far, searches = Judge(target, study), so_far or SoFar(), list[FleetPlan]()
    designs = None if first else design_search(whole, judge, most_forklifts)
    day = designs.day(named) if designs and named is not None else None
    day = first.day if first else day
    sized = partial(smallest, judge=judge, most=most_forklifts)

    def explained(model: Model) -> JudgedFleet | None:
        watched = SoFar() if searches else so_far
        known = None if searches else first
        searches.append(known or cheapest(scenario, model, day, judge, most_forklifts, watched))
        return searches[-1].chosen

    def further(model: Model) -> Year | None:
        if model.months and not model.has_costs:  # Then only the largest month is told of.
            model = replace(model, months=(max(model.months),) * 12)
        other = sized_year(model, sized)
        return other if other.largest else None

    year = sized_year(for_day(whole, day), sized, explained)
    found = next(search for search in searches if search.chosen is year.largest)
    so_far.best, so_far.is_final = lambda: found.chosen, True
    found = replace(found, months=year if whole.months else None)
    if designs and designs.has_enough_days:
        found = replace(found, design_days=designs.sized(found.chosen, decides=day is None))
    today = year if year.largest else None
    by_scale = {s: today if s == 1 else further(scaled(for_day(whole, day), s)) for s in scales}
    if assumptions is None:
        return replace(found, by_scale=by_scale)
    fleets = [(own, further(for_day(own.model, day))) for own in assumptions]
    return replace(found, by_scale=by_scale, sensitivity=_by_swing(fleets, today))


def design_search(whole: Model, judge: Judge, most: int) -> DesignSearch | None:
    """Return the search for single days of the largest month, or None if there are no files."""
    own = FileDays.of(in_months(whole, max(whole.months, default=1)))
    return DesignSearch(own, judge, most) if own else None


def cheapest(
    scenario: Adjustable, model: Model, day: int | None, judge: Judge, most: int, so_far: SoFar
) -> FleetPlan:
    """Size the scenario's crews on its `model` of one day or month, or else find the bottleneck."""
    search = FleetSearch(studied(model), judge, most)
    so_far.best = lambda: min(
        (c for c in search.tried.values() if c.meets and c.model.trucks <= most),
        key=total_cost,
        default=None,
    )
    chosen, diagnosis = search.best(), None
    so_far.is_final = True
    if chosen is None or chosen.model.trucks > most:
        base, chosen = search.nearest(), None
        if (over := base.model.trucks / most) > 1:  # Its crews overlap.
            driven = base.model.staffing_where(lambda truck: not truck.on_foot)
            pairs = zip(base.model.staffing, driven, strict=True)
            base = search.shown(tuple(max(int(n / over), 1) if own else n for n, own in pairs if n))
        short = over > 1 or not search.stalled
        diagnosis = diagnose(scenario, base, judge, most, short=short, late=search.hopeless)
    elif len(staffing := chosen.model.staffing) == 1 and staffing[0] > 1:
        search.shown((staffing[0] - 1,))
    allowed = max(most, diagnosis.base.model.trucks if diagnosis else 0)
    tried = [c for c in search.tried.values() if c.samples and c.model.trucks <= allowed]
    tried.sort(key=lambda candidate: cost(candidate.model))
    return FleetPlan(
        tried=tried,
        chosen=chosen,
        undecided=[c for c in search.undecided(chosen) if c in tried],
        diagnosis=diagnosis,
        whole=scenario.model,
        day=day,
        limit=None if search.stalled else most,
        free=free_remedy(scenario, chosen, judge) if chosen else None,
        missed_precision=judge.study.missed_precision,
    )


def for_day(model: Model, day: int | None) -> Model:
    """With only this day of its files. With no day or no file, the model is unchanged."""
    return model if day is None or (own := FileDays.of(model)) is None else own.only(day)


def _by_swing(found: Sensitivity, chosen: Year | None) -> Sensitivity:
    def swing(key: str) -> float:
        fleets = [chosen, *(fleet for assumption, fleet in found if assumption.key == key)]
        sizes = [sum(fleet.model.staffing) if fleet else 1e6 for fleet in fleets]
        return max(sizes) - min(sizes)

    return sorted(found, key=lambda pair: -swing(pair[0].key))
