"""What a strategy is given and what it returns."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from routing.errors import InputError, PlanError

Point = tuple[float, float]

UNLIMITED_G = 2**60
"""The capacity of a forklift that has none: above any load, and safe to add in 64 bits."""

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


def bounded_plan(tours: Iterable[Tour], lower_bound_m: float) -> Plan:
    """A plan that is called optimal exactly when its length meets the bound."""
    plan = Plan(tuple(tours))
    if lower_bound_m > plan.distance_m + PROOF_TOLERANCE_M:
        raise PlanError(f"a bound of {lower_bound_m} m is above a plan of {plan.distance_m} m")
    if plan.distance_m - lower_bound_m <= PROOF_TOLERANCE_M:
        return Plan(plan.tours, plan.distance_m, optimal=True)
    return Plan(plan.tours, float(lower_bound_m))


def grams(weight_kg: float | None) -> int:
    """Return a weight in whole grams, so that 0.1 + 0.2 kg fits 0.3 kg. None means no limit."""
    return UNLIMITED_G if weight_kg is None else round(weight_kg * 1000)


def load_kg(lines: Sequence[Line], chosen: Iterable[int]) -> float:
    """Return the total weight of the chosen lines, added up in whole grams."""
    return sum([round(lines[i].weight_kg * 1000) for i in chosen]) / 1000


def weigh(lines: Sequence[Line], capacity_kg: float | None) -> tuple[list[int], int]:
    """The lines' weights and the capacity in grams. Refuses a line that no tour can carry."""
    weights_g = [round(line.weight_kg * 1000) for line in lines]
    capacity_g = grams(capacity_kg)
    if weights_g and max(weights_g) > capacity_g:
        heaviest = weights_g.index(max(weights_g))
        raise InputError(
            f"line {heaviest} weighs {lines[heaviest].weight_kg:g} kg, "
            f"more than the capacity of {capacity_kg:g} kg"
        )
    return weights_g, capacity_g
