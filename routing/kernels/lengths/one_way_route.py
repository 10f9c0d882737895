"""From the sweep to a drivable path.

The sweep's trail gives the extra passes. The i-th up pass from the left is then paired with the
i-th down pass. Pairs that lead right are driven on the way out and those that lead left on the
way back, which crosses each gap 2 * max(|b|, 1) times, as the sweep assumes.
"""

from math import inf

import numpy as np

from routing.kernels.lengths.paths import drive_to, leave_depot, location_order, return_to_depot
from routing.kernels.lengths.stops import DOWN_LEFT, DOWN_RIGHT, STEP, UP_LEFT, UP_RIGHT, X
from routing.kernels.lengths.sweep import balance_range, sweep_level
from routing.kernels.support.compiler import Floats, Ints, inner, kernel, step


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
