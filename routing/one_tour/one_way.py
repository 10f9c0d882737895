"""The shortest tour in one-way aisles.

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

The sweep's trail gives the extra passes. The i-th up pass from the left is then paired with the
i-th down pass. Pairs that lead right are driven on the way out and those that lead left on the
way back, which crosses each gap 2 * max(|b|, 1) times, as the sweep assumes.
"""

from math import inf

import numpy as np

from routing.compiling import Floats, Ints, inner, kernel, step
from routing.one_tour.stops import (
    DOWN_LEFT,
    DOWN_RIGHT,
    STEP,
    UP_LEFT,
    UP_RIGHT,
    X,
    drive_to,
    leave_depot,
    location_order,
    return_to_depot,
)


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


@kernel
def shortest_route(
    stops: Floats, length_m: float, offset_m: float, aisles: Ints, positions_m: Floats
) -> tuple[Ints, Floats, float]:
    """Picking order, corners and length. Row 0 of `stops` is the depot, and row a is aisle a."""
    order = location_order(aisles, positions_m, len(stops) - 1, length_m)
    first = np.zeros(len(stops), np.int64)
    count = np.zeros(len(stops), np.int64)
    for i in range(len(order) - 1, -1, -1):
        first[aisles[order[i]]] = i
        count[aisles[order[i]]] += 1
    circuit = _circuit(stops, _passes(stops, length_m, count))

    sequence = np.empty(len(order), np.int64)
    picked = 0
    path, size = leave_depot(stops[0, X], offset_m, 2 * len(circuit))
    for aisle in circuit:
        up = stops[aisle, STEP] > 0
        size = drive_to(path, size, stops[aisle, X], 0.0 if up else length_m)
        size = drive_to(path, size, stops[aisle, X], length_m if up else 0.0)
        for i in range(count[aisle]):
            sequence[picked] = order[first[aisle] + (i if up else count[aisle] - 1 - i)]
            picked += 1
        count[aisle] = 0
    corners, distance_m = return_to_depot(path, size)
    return sequence, corners, distance_m


@step
def _passes(stops: Floats, length_m: float, lines: Ints) -> Ints:
    """How often the shortest tour drives each aisle, given how many lines each holds."""
    passes = np.zeros(len(stops), np.int64)
    tour = np.zeros(len(stops), np.int64)  # The place that no aisle fills is the depot's.
    size = 0
    for aisle in range(1, len(stops)):
        if lines[aisle]:
            passes[aisle] = 1
            tour[size + (stops[aisle, X] > stops[0, X])] = aisle
            size += 1
    size += 1
    trail = np.empty((size, 2))
    lowest, highest, balance = balance_range(stops, tour, size)
    for level in range(-highest, -lowest):
        ends = sweep_level(stops, length_m, tour, size, level, trail)
        high = -balance > level
        if ends[int(high)] != trail[size - 1, int(high)]:
            _add(passes, stops, stops[tour[size - 1], UP_RIGHT if high else DOWN_RIGHT])
            high = not high
        height = level + balance
        for i in range(size - 1, 0, -1):
            height -= int(stops[tour[i], STEP])
            high = _step_back(passes, stops, length_m, tour, i, height, high, trail)
        if high != (level < 0):
            _add(passes, stops, stops[tour[0], UP_LEFT if high else DOWN_LEFT])
    return passes


@inner
def _step_back(
    passes: Ints,
    stops: Floats,
    length_m: float,
    tour: Ints,
    i: int,
    height: int,
    high: bool,
    trail: Floats,
) -> bool:
    """Add the level's extra passes between stops i - 1 and i. Returns its side at stop i - 1."""
    left, right = tour[i - 1], tour[i]
    before, after = trail[i - 1, int(high)], trail[i, int(high)]
    paying = height >= 1 if high else height <= -2
    if paying and after == before + 2 * (stops[right, X] - stops[left, X]):
        return high
    if paying:  # It came to the paying side as late as it could.
        _add(passes, stops, stops[right, UP_LEFT if high else DOWN_LEFT])
        high = not high
    if trail[i, int(high)] != trail[i - 1, int(high)]:  # And to the free side as early.
        _add(passes, stops, stops[left, UP_RIGHT if high else DOWN_RIGHT])
        high = not high
    return high


@inner
def _add(passes: Ints, stops: Floats, x: float) -> None:
    aisle = 1
    while stops[aisle, X] != x:
        aisle += 1
    passes[aisle] += 1


@step
def _circuit(stops: Floats, passes: Ints) -> Ints:
    """The aisles in driving order, from the depot."""
    total = 0
    for aisle in range(len(passes)):
        total += passes[aisle]
    pairs = np.empty((total // 2, 2), np.int64)
    filled = np.zeros(2, np.int64)
    for aisle in range(1, len(passes)):
        column = int(stops[aisle, STEP] < 0)
        for _ in range(passes[aisle]):
            pairs[filled[column], column] = aisle
            filled[column] += 1

    loop = np.empty(total, np.int64)
    out, back = 0, total
    for i in range(len(pairs)):
        if pairs[i, 0] < pairs[i, 1]:
            at, out = out, out + 2
        else:
            at = back = back - 2
        loop[at], loop[at + 1] = pairs[i, 0], pairs[i, 1]

    # The depot goes into the leg along the front that it lengthens least.
    start, least_m = 0, inf
    for i in range(0, total, 2):
        from_x, to_x = stops[loop[i - 1], X], stops[loop[i], X]
        detour_m = max(min(from_x, to_x) - stops[0, X], stops[0, X] - max(from_x, to_x), 0.0)
        if detour_m < least_m:
            start, least_m = i, detour_m
    circuit = np.empty(total, np.int64)
    for i in range(total):
        circuit[i] = loop[(start + i) % total]
    return circuit
