"""The one check that every plan passes before it is driven, whoever made it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import isfinite

from routing.errors import PlanError
from routing.layouts import Layout
from routing.plans import PROOF_TOLERANCE_M, Line, Plan, Point, Tour, grams, load_kg

NEAR_M = 1e-6


@dataclass(slots=True)
class Pass:
    """One stay in an aisle. Distances count along the tour; a pick is (distance, line index)."""

    aisle: int
    enter_m: float
    leave_m: float
    picks: list[tuple[float, int]]


def check_plan(
    layout: Layout, lines: Sequence[Line], capacity_kg: float | None, plan: Plan
) -> None:
    """Raise PlanError unless each line is picked once, within capacity, along a legal path."""
    passes_of(layout, lines, capacity_kg, plan)


def passes_of(
    layout: Layout, lines: Sequence[Line], capacity_kg: float | None, plan: Plan
) -> list[list[Pass]]:
    """Check a plan by driving it, and return each tour's passes."""
    if not isinstance(plan, Plan) or not all(isinstance(tour, Tour) for tour in plan.tours):
        raise PlanError(f"a strategy must return a Plan of Tours, not {plan!r:.60}")
    _check_each_line_once(len(lines), plan)
    passes = []
    for number, tour in enumerate(plan.tours, 1):
        try:
            _check_load(lines, capacity_kg, tour)
            passes.append(_Drive(layout, lines, tour).follow())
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


def _check_load(lines: Sequence[Line], capacity_kg: float | None, tour: Tour) -> None:
    if len(tour.lines) == 0:
        raise PlanError("picks nothing")
    carried_kg = load_kg(lines, tour.lines)
    if capacity_kg is not None and grams(carried_kg) > grams(capacity_kg):
        raise PlanError(f"carries {carried_kg} kg, over the capacity of {capacity_kg} kg")
    if not abs(tour.load_kg - carried_kg) <= 0.0005 * len(tour.lines):
        raise PlanError(f"states a load of {tour.load_kg} kg but carries {carried_kg} kg")


class _Drive:
    """Follows a tour's path leg by leg, picking each line the first time its turn allows."""

    def __init__(self, layout: Layout, lines: Sequence[Line], tour: Tour) -> None:
        self.layout, self.lines, self.tour = layout, lines, tour
        self.to_pick = list(reversed(tour.lines))
        self.passes: list[Pass] = []
        self.driven_m = 0.0

    def follow(self) -> list[Pass]:
        path = self.tour.path
        if len(path) == 0 or not (self._at_depot(path[0]) and self._at_depot(path[-1])):
            raise PlanError(f"does not start and end at the depot {self.layout.depot}")
        turns_round = self.layout.kind == "two-way"
        if turns_round:
            self._pick_at_mouths(path[0][0], *path[0])
        for (x0, y0), (x1, y1) in pairwise(path):
            if abs(y1 - y0) <= NEAR_M:
                if not abs(x1 - x0) <= NEAR_M:
                    self._check_cross_aisle(x0, x1, y0)
                if turns_round:
                    self._pick_at_mouths(x0, x1, y0)
                self.driven_m += abs(x1 - x0)
            elif abs(x1 - x0) <= NEAR_M and isfinite(y1):
                if y0 < -NEAR_M or y1 < -NEAR_M:
                    self._drive_spur(x0, y0, y1, turns_round)
                else:
                    self._drive_aisle(x0, y0, y1)
            else:
                raise PlanError(f"cuts through the racks from {(x0, y0)} to {(x1, y1)}")
        if self.to_pick:
            raise PlanError(f"does not pass line {self.to_pick[-1]} in its turn")
        if not abs(self.driven_m - self.tour.distance_m) <= NEAR_M * (1 + len(path)):
            raise PlanError(f"states {self.tour.distance_m} m but its path is {self.driven_m} m")
        return self.passes

    def _at_depot(self, point: Point) -> bool:
        x, y = self.layout.depot
        return abs(point[0] - x) + abs(point[1] - y) <= NEAR_M

    def _check_cross_aisle(self, x0: float, x1: float, y: float) -> None:
        layout = self.layout
        front = abs(y) <= NEAR_M
        if not front and abs(y - layout.aisle_length_m) > NEAR_M:
            raise PlanError(f"cuts through the racks from {(x0, y)} to {(x1, y)}")
        if -NEAR_M <= x1 <= layout.x_m(layout.aisles) + NEAR_M:
            return
        # Only the front goes on past the aisles, and only as far as the depot.
        if not (
            front and min(0, layout.depot_x_m) - NEAR_M <= x1 <= max(0, layout.depot_x_m) + NEAR_M
        ):
            raise PlanError(f"leaves the floor at {(x1, y)}")

    def _drive_spur(self, x: float, y0: float, y1: float, turns_round: bool) -> None:
        """A leg between the depot and the front, which may run straight on into an aisle."""
        depot_x, depot_y = self.layout.depot
        if abs(x - depot_x) > NEAR_M or y1 < depot_y - NEAR_M:
            raise PlanError(f"leaves the floor at {(x, y1)}")
        if y0 > NEAR_M:
            self._drive_aisle(x, y0, 0.0)
        self.driven_m += abs(min(y1, 0.0) - min(y0, 0.0))
        if y1 > NEAR_M:
            self._drive_aisle(x, 0.0, y1)
        elif turns_round:
            self._pick_at_mouths(x, x, y1)

    def _drive_aisle(self, x: float, y0: float, y1: float) -> None:
        layout = self.layout
        aisle = round(x / layout.aisle_pitch_m) + 1
        if not 1 <= aisle <= layout.aisles or abs(layout.x_m(aisle) - x) > NEAR_M:
            raise PlanError(f"cuts through the racks from {(x, y0)} to {(x, y1)}")
        if y1 > layout.aisle_length_m + NEAR_M:
            raise PlanError(f"leaves the floor at {(x, y1)}")
        if not layout.allows(aisle, up=y1 > y0):
            raise PlanError(f"drives aisle {aisle} the wrong way")
        current = self._enter(aisle, self.driven_m, NEAR_M < y0 < layout.aisle_length_m - NEAR_M)
        sign, leg_m, at_m = 1 if y1 > y0 else -1, abs(y1 - y0), 0.0
        while self.to_pick:
            line = self.lines[self.to_pick[-1]]
            ahead_m = sign * (line.position_m - y0)
            if line.aisle != aisle or not at_m - NEAR_M <= ahead_m <= leg_m + NEAR_M:
                break
            if ahead_m > at_m:
                at_m = ahead_m if ahead_m < leg_m else leg_m
            current.picks.append((self.driven_m + at_m, self.to_pick.pop()))
        self.driven_m += leg_m
        current.leave_m = self.driven_m

    def _pick_at_mouths(self, x0: float, x1: float, y: float) -> None:
        """Where forklifts can turn, a line at the very end of an aisle is a pass of no length."""
        sign, at_m = 1 if x1 > x0 else -1, 0.0
        while self.to_pick:
            line = self.lines[self.to_pick[-1]]
            ahead_m = sign * (self.layout.x_m(line.aisle) - x0)
            on_leg = at_m - NEAR_M <= ahead_m <= abs(x1 - x0) + NEAR_M
            if not on_leg or abs(line.position_m - y) > NEAR_M:
                break
            at_m = min(max(at_m, ahead_m), abs(x1 - x0))
            current = self._enter(line.aisle, self.driven_m + at_m, inside=False)
            current.picks.append((current.leave_m, self.to_pick.pop()))

    def _enter(self, aisle: int, at_m: float, inside: bool) -> Pass:
        """The pass under way: a new one, unless the forklift has not left this aisle."""
        if self.passes:
            last = self.passes[-1]
            if inside or (last.aisle == aisle and at_m - last.enter_m <= NEAR_M):
                return last
        self.passes.append(Pass(aisle, at_m, at_m, []))
        return self.passes[-1]
