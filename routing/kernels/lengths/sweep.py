"""The length of the shortest tour in one-way aisles.

Let b(x) be the up passes minus the down passes left of x. A tour's length is

    aisle_length * passes + 2 * integral of max(|b|, 1) over its span + 2 * depot_offset.

Write b = w + e, where w counts one pass through each aisle with a line and e the extra passes.
The length is convex in e, so it splits into one independent question for each level t: where is
e > t? A level rises only in an up aisle and falls only in a down aisle, for one aisle length
each. It pays 2 a metre while high where w + t >= 1, and while low where w + t <= -2. With `low`
and `high` the cheapest ways to be so, a stretch between two stops where high pays gives

    low'  = min(low, high + 2 * (way to the first down aisle) + aisle_length)
    high' = min(high + 2 * width, low' + aisle_length + 2 * (way from the last up aisle))

and the mirror image where low pays. Levels outside -max(w) <= t < -min(w) start and end on the
side that is free all the way, so they cost nothing, and b needs no cap.
"""

from math import inf

from routing.kernels.lengths.stops import DOWN_LEFT, DOWN_RIGHT, STEP, UP_LEFT, UP_RIGHT, X
from routing.kernels.support.compiler import Floats, Ints, inner


@inner
def sweep_m(stops: Floats, length_m: float, tour: Ints, size: int, trail: Floats) -> float:
    """The shortest tour of the stops `tour[:size]`, the depot among them, without its offset."""
    lowest, highest, balance = balance_range(stops, tour, size)
    total_m = length_m * (size - 1) + 2 * (stops[tour[size - 1], X] - stops[tour[0], X])
    for level in range(-highest, -lowest):
        low, high = sweep_level(stops, length_m, tour, size, level, trail)
        total_m += high if -balance > level else low
    return float(total_m)


@inner
def balance_range(stops: Floats, tour: Ints, size: int) -> tuple[int, int, int]:
    """The least, greatest and last value of w."""
    lowest = highest = balance = 0
    for i in range(size):
        balance += int(stops[tour[i], STEP])
        lowest, highest = min(lowest, balance), max(highest, balance)
    return lowest, highest, balance


@inner
def sweep_level(
    stops: Floats, length_m: float, tour: Ints, size: int, level: int, trail: Floats
) -> tuple[float, float]:
    """The cost of ending low and of ending high. `trail[i]` keeps both on reaching stop i."""
    left = tour[0]
    if level >= 0:
        low, high = 0.0, length_m + 2 * (stops[left, X] - stops[left, UP_LEFT])
    else:
        low, high = length_m + 2 * (stops[left, X] - stops[left, DOWN_LEFT]), 0.0
    trail[0, 0], trail[0, 1] = low, high
    for i in range(1, size):
        level += int(stops[left, STEP])
        low, high = _cross(stops, length_m, left, tour[i], level, low, high)
        trail[i, 0], trail[i, 1] = low, high
        left = tour[i]
    fall_m = length_m + 2 * (stops[left, DOWN_RIGHT] - stops[left, X])
    rise_m = length_m + 2 * (stops[left, UP_RIGHT] - stops[left, X])
    return min(low, high + fall_m), min(high, low + rise_m)


@inner
def _cross(
    stops: Floats, length_m: float, left: int, right: int, height: int, low: float, high: float
) -> tuple[float, float]:
    """The recurrence for the stretch between two stops, where w + t is `height`."""
    left_x, right_x = stops[left, X], stops[right, X]
    rise_m = length_m if stops[left, UP_RIGHT] <= right_x else inf
    fall_m = length_m if stops[left, DOWN_RIGHT] <= right_x else inf
    if height >= 1:
        low = min(low, high + fall_m + 2 * (stops[left, DOWN_RIGHT] - left_x))
        rise_m += 2 * (right_x - stops[right, UP_LEFT])
        return low, min(high + 2 * (right_x - left_x), low + rise_m)
    if height <= -2:
        high = min(high, low + rise_m + 2 * (stops[left, UP_RIGHT] - left_x))
        fall_m += 2 * (right_x - stops[right, DOWN_LEFT])
        return min(low + 2 * (right_x - left_x), high + fall_m), high
    return min(low, high + fall_m), min(high, low + rise_m)
