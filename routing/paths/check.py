"""The one check that every plan passes before it is driven, whoever made it."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, repeat
from math import isfinite

from routing.errors import PlanError
from routing.floor import Layout
from routing.loads import Limits, Stacking, grams, load_kg, load_m3, millilitres
from routing.paths.drive import Follower, Pass
from routing.plans import PROOF_TOLERANCE_M, Line, Plan, Tour


def check_plan(
    layout: Layout,
    lines: Sequence[Line],
    capacity_kg: float | None,
    plan: Plan,
    *,
    capacity_m3: float | None = None,
    stacking: Stacking | None = None,
) -> None:
    """Raise PlanError unless each line is picked once, within the limits, along a legal path."""
    if stacking:
        Limits(stacking=stacking).sizes(lines)
    passes_of(layout, lines, Limits(capacity_kg, capacity_m3, stacking), plan)


def passes_of(
    layout: Layout, lines: Sequence[Line], limits: Limits, plan: Plan
) -> list[list[Pass]]:
    """Check a plan by driving it, and return each tour's passes."""
    if not isinstance(plan, Plan) or not all(map(isinstance, plan.tours, repeat(Tour))):
        raise PlanError(f"a strategy must return a Plan of Tours, not {plan!r:.60}")
    _check_each_line_once(len(lines), plan)
    passes = []
    for number, tour in enumerate(plan.tours, 1):
        try:
            _check_load(lines, limits, tour)
            passes.append(Follower(layout, lines, tour).follow())
        except PlanError as error:
            raise PlanError(f"tour {number} {error}") from None
    if plan.optimal and plan.lower_bound_m is None:
        raise PlanError("the plan is called optimal but has no lower bound to show it")
    if plan.lower_bound_m is not None:
        slack_m = plan.distance_m - plan.lower_bound_m
        if not isfinite(slack_m) or slack_m < -PROOF_TOLERANCE_M:
            raise PlanError(f"the lower bound of {plan.lower_bound_m} m is not below the plan")
        if plan.optimal and slack_m > PROOF_TOLERANCE_M:
            raise PlanError(f"the plan is called optimal but is {slack_m:g} m above its bound")
    return passes


def _check_each_line_once(count: int, plan: Plan) -> None:
    picked = [i for tour in plan.tours for i in tour.lines]
    if sorted(picked) == list(range(count)):
        return
    times = Counter(picked)
    for i, n in times.items():
        if i not in range(count):
            raise PlanError(f"the plan picks line {i!r}, but the lines are 0 to {count - 1}")
        if n > 1:
            raise PlanError(f"line {i} is picked {n} times")
    raise PlanError(f"line {min(set(range(count)) - set(times))} is never picked")


def _check_load(lines: Sequence[Line], limits: Limits, tour: Tour) -> None:
    if len(tour.lines) == 0:
        raise PlanError("picks nothing")
    carried_kg, most_kg = load_kg(lines, tour.lines), limits.capacity_kg
    if most_kg is not None and carried_kg > most_kg and grams(carried_kg) > grams(most_kg):
        raise PlanError(f"carries {carried_kg} kg, over the capacity of {most_kg} kg")
    if not abs(tour.load_kg - carried_kg) <= 0.0005 * len(tour.lines):
        raise PlanError(f"states a load of {tour.load_kg} kg but carries {carried_kg} kg")
    if (most_m3 := limits.capacity_m3) is not None:
        carried_m3 = load_m3(lines, tour.lines)
        if millilitres(carried_m3) > millilitres(most_m3):
            raise PlanError(f"carries {carried_m3} m3, over the capacity of {most_m3} m3")
    if stacking := limits.stacking:
        for below, above in pairwise(tour.lines):
            lower, upper = lines[below].stack_class, lines[above].stack_class
            if not stacking.allows(upper, lower):
                key = "never_on" if (upper, lower) in stacking.never_on else "classes"
                raise PlanError(
                    f"puts {upper} (line {above}) on {lower} (line {below}), against stacking.{key}"
                )
