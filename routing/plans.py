"""What a strategy is given and what it returns."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import inf
from time import perf_counter

from routing.errors import PlanError

Point = tuple[float, float]


PROOF_TOLERANCE_M = 0.001
"""`optimal` means that no plan is shorter by more than this."""


@dataclass(frozen=True, slots=True)
class Line:
    """Something to pick. Aisles count from 1, and `position_m` from the front."""

    aisle: int
    position_m: float
    weight_kg: float = 0.0
    volume_m3: float = 0.0
    stack_class: str | None = None


@dataclass(frozen=True, slots=True)
class Tour:
    """One trip from the depot and back: indices of lines in picking order, and every corner."""

    lines: tuple[int, ...]
    path: tuple[Point, ...]
    distance_m: float
    load_kg: float


@dataclass(frozen=True, slots=True)
class Plan:
    """The tours that pick an order. `optimal` is true only with a proof."""

    tours: tuple[Tour, ...]
    lower_bound_m: float | None = None
    optimal: bool = False

    @property
    def distance_m(self) -> float:
        """The total length of the tours."""
        return sum((tour.distance_m for tour in self.tours), 0.0)


def bounded_plan(tours: Iterable[Tour], lower_bound_m: float | None) -> Plan:
    """A plan that is called optimal exactly when its length meets the bound.

    A bound of None says that the tours are known to be the shortest.
    """
    plan = Plan(tuple(tours))
    if lower_bound_m is None or abs(plan.distance_m - lower_bound_m) <= PROOF_TOLERANCE_M:
        return Plan(plan.tours, plan.distance_m, optimal=True)
    if lower_bound_m > plan.distance_m:
        raise PlanError(f"a bound of {lower_bound_m} m is above a plan of {plan.distance_m} m")
    return Plan(plan.tours, float(lower_bound_m))


@dataclass(frozen=True, kw_only=True)
class Options:
    """A scenario's `[routing]` keys, and its seed."""

    seed: int = 1
    effort: float = 1.0
    time_limit_s: float | None = None
    clustering: str = "k-means"

    def deadline(self) -> float:
        """Return the `perf_counter` time at which an order that is started now runs out of time."""
        return inf if self.time_limit_s is None else perf_counter() + self.time_limit_s
