"""The kinds of layout. A layout alone answers "how far" and "which way"."""

import math

from routing.errors import InputError
from routing.layouts.base import Layout
from routing.layouts.one_way import OneWayLayout
from routing.layouts.two_way import TwoWayLayout

__all__ = ["Layout", "OneWayLayout", "TwoWayLayout", "build_layout"]


def build_layout(
    aisles: int,
    aisle_length_m: float,
    aisle_pitch_m: float,
    directions: str = "alternating",
    depot_x_m: float = 0.0,
    depot_offset_m: float = 0.0,
) -> Layout:
    """The layout that a scenario's `[warehouse]` keys of the same names describe."""
    sizes = {"aisles": aisles, "aisle_length_m": aisle_length_m, "aisle_pitch_m": aisle_pitch_m}
    for key, size in sizes.items():
        if not 0 < size < math.inf:
            raise InputError(f"warehouse.{key}: must be above 0 and finite, not {size}")
    if not math.isfinite(depot_x_m):
        raise InputError(f"warehouse.depot_x_m: must be finite, not {depot_x_m}")
    if not 0 <= depot_offset_m < math.inf:
        raise InputError(f"warehouse.depot_offset_m: must be 0 or more, not {depot_offset_m}")

    # 3 * 4.2 is not 12.6 in floating point, but a depot at 12.6 is meant to face aisle 4.
    facing_m = round(depot_x_m / aisle_pitch_m) * aisle_pitch_m
    if abs(facing_m - depot_x_m) < 1e-5:
        depot_x_m = facing_m
    floor = (float(aisle_length_m), float(aisle_pitch_m), float(depot_x_m), float(depot_offset_m))
    if directions.lower() == "two-way":
        return TwoWayLayout(aisles, *floor)
    return OneWayLayout(aisles, *floor, _letters(directions, aisles))


def _letters(directions: str, aisles: int) -> str:
    alternating = directions.lower() == "alternating"
    letters = ("UD" * aisles)[:aisles] if alternating else directions.upper()
    if set(letters) - {"U", "D"}:
        raise InputError(
            f'warehouse.directions: {directions!r} is not "alternating", "two-way" '
            "or a letter U or D for each aisle"
        )
    if len(letters) != aisles:
        raise InputError(f"warehouse.directions: {len(letters)} letters for {aisles} aisles")
    if len(set(letters)) == 1:
        stuck = "return from the back" if letters[0] == "U" else "reach the back"
        raise InputError(
            f"warehouse.directions: all aisles run in one direction, so a forklift cannot {stuck}; "
            'one-way aisles need at least one U and one D, or use "two-way"'
        )
    return letters
