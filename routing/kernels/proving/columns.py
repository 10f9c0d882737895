"""From a set of lines to a column of the master: its cheapest tour under the given prices.

A column is a row of numbers: 1 for each line picked; then for each station 1 if it is picked in,
its passes, and 1 if the gap to its right is crossed; then a 1 for the tour; then the length.
"""

from math import inf

import numpy as np

from routing.kernels.proving.completion import Prices, Stations, gap_m
from routing.kernels.support.compiler import Floats, Ints, inner, kernel

STARTS_HERE = -1


@kernel
def columns_of(
    stations: Stations, prices: Prices, sets: Ints, most_b: int, length_m: float, offset_m: float
) -> Floats:
    """One column for each row of `sets`, which marks lines with 1."""
    lines, count, width = len(stations.weights_g), len(stations.x_m), 2 * most_b + 1
    columns = np.zeros((len(sets), lines + 3 * count + 2))
    came_from = np.empty((count, width), np.int64)
    costs = np.empty((2, width))
    for row in range(len(sets)):
        column = columns[row]
        picking = column[lines : lines + count]
        for s in range(count):
            for i in range(stations.first[s], stations.first[s + 1]):
                if sets[row, i]:
                    column[i] = picking[s] = 1.0
        s, b = _sweep(stations, prices, picking, costs, came_from), most_b
        total_m = 2 * offset_m
        while True:
            starts = came_from[s, b] == STARTS_HERE
            before = most_b if starts else came_from[s, b]
            column[lines + count + s] = abs(b - before)
            total_m += length_m * abs(b - before)
            if starts:
                break
            s, b = s - 1, before
            column[lines + 2 * count + s] = 1.0
            total_m += 2 * (stations.x_m[s + 1] - stations.x_m[s]) * max(abs(b - most_b), 1)
        column[-2], column[-1] = 1.0, total_m
    return columns


@inner
def _sweep(
    stations: Stations, prices: Prices, picking: Floats, costs: Floats, came_from: Ints
) -> int:
    """Fill `came_from[s, b]`, the balance before station s. Returns the tour's last station."""
    width = costs.shape[1]
    zero, leftmost, rightmost = width // 2, stations.depot, stations.depot
    for s in range(len(picking)):
        if picking[s]:
            leftmost, rightmost = min(leftmost, s), max(rightmost, s)
    arriving, leaving = costs[0], costs[1]
    end, least_m = rightmost, inf
    for s in range(len(picking)):
        for b in range(width):
            arriving[b] = leaving[b] + gap_m(stations, prices, s - 1, b - zero) if s else inf
        starts = s <= leftmost and arriving[zero] >= 0.0
        if starts:
            arriving[zero] = 0.0
        up = stations.steps[s]
        carried_m, source = inf, zero  # The cheapest way to b with at least one pass.
        for k in range(width):
            b = k if up >= 0 else width - 1 - k
            here = STARTS_HERE if starts and b == zero else b
            leaving[b], came_from[s, b] = carried_m, source
            if arriving[b] <= carried_m:
                carried_m, source = arriving[b], here
                if not picking[s]:
                    leaving[b], came_from[s, b] = carried_m, source
            carried_m += prices.passing[s] if up else inf
        if s >= rightmost and leaving[zero] < least_m:
            end, least_m = s, leaving[zero]
    return end
