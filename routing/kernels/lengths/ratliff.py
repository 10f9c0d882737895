"""The length of the shortest tour in two-way aisles (Ratliff and Rosenthal, 1983).

A tour is a connected multigraph with even degrees. Sweeping from left to right, all that matters
of the part so far is how it crosses the next gap:

    SINGLE  once along the front and once along the back
    FRONT   twice along the front         BACK   twice along the back
    JOINED  twice along both, connected   APART  twice along both, in two pieces

Each station (an aisle with lines, or the depot) is served in one of five ways: driven through
once or twice, entered from the front, from the back, or from both ends up to its largest gap.
`serve` lists which ways lead from which crossing to which. Aisles without lines are left out,
because a pass through one can slide to a neighbouring station at no cost.
"""

from math import inf

import numpy as np

from routing.kernels.lengths.stops import DEPOT_Y, X, Y
from routing.kernels.support.bits import trailing_zeros
from routing.kernels.support.compiler import Floats, Ints, Words, inner

SINGLE, FRONT, BACK, JOINED, APART, START = range(6)
ONCE, TWICE, FROM_FRONT, FROM_BACK, FROM_BOTH = range(5)

Crossings = tuple[float, float, float, float, float, float]
Ways = tuple[float, float, float, float, float]


@inner
def ratliff_m(stops: Floats, length_m: float, tour: Ints, size: int) -> float:
    """The shortest tour of the stops `tour[:size]`, the depot among them, without its offset."""
    costs: Crossings = (inf, inf, inf, inf, inf, 0.0)
    first = 0
    while first < size:
        end, _, ways = station(stops, length_m, tour, size, first)
        width_m = stops[tour[min(end, size - 1)], X] - stops[tour[first], X]
        costs = serve(costs, ways, width_m)
        first = end
    return min(costs[FRONT], costs[BACK])


@inner
def ratliff_of_words_m(stops: Floats, length_m: float, depot: int, stop_set: Words) -> float:
    """The same, several times quicker, for a bit set in which each station has a word to itself."""
    costs: Crossings = (inf, inf, inf, inf, inf, 0.0)
    ways, x = (inf, inf, 0.0, inf, 0.0), inf
    for column in range(stop_set.shape[1]):
        word, first = stop_set[0, column], 64 * column
        if word == 0:
            continue
        if x < inf:
            costs = serve(costs, ways, stops[first, X] - x)
        x = stops[first, X]
        if first == depot:
            ways = (inf, inf, 0.0, inf, 0.0)
            continue
        gap_m = nearest_m = y = stops[np.uint64(first + np.int64(trailing_zeros(word))), Y]
        while word := word & word - np.uint64(1):
            next_y = stops[np.uint64(first + np.int64(trailing_zeros(word))), Y]
            gap_m, y = max(gap_m, next_y - y), next_y
        both_m = 2 * min(length_m - gap_m, y)
        ways = (length_m, 2 * length_m, 2 * y, 2 * (length_m - nearest_m), both_m)
    costs = serve(costs, ways, 0.0)
    return min(costs[FRONT], costs[BACK])


@inner
def station(
    stops: Floats, length_m: float, tour: Ints, size: int, first: int
) -> tuple[int, int, Ways]:
    """The station that starts at `first`: its end, the stop after its largest gap, its ways."""
    x, y = stops[tour[first], X], stops[tour[first], Y]
    depot = y == DEPOT_Y
    y = max(y, 0.0)
    from_back_m = inf if depot else 2 * (length_m - y)
    gap_m, after_gap = y, first
    end = first + 1
    while end < size and stops[tour[end], X] == x:
        if stops[tour[end], Y] - y > gap_m:
            gap_m, after_gap = stops[tour[end], Y] - y, end
        y = stops[tour[end], Y]
        end += 1
    if length_m - y > gap_m:
        gap_m, after_gap = length_m - y, end
    through_m = inf if depot and end == first + 1 else length_m
    return end, after_gap, (through_m, 2 * through_m, 2 * y, from_back_m, 2 * (length_m - gap_m))


@inner
def serve(costs: Crossings, ways: Ways, width_m: float) -> Crossings:
    """The cheapest way to each crossing of the next gap, from those of the last."""
    single, front, back, joined, apart, start = costs
    once, twice, from_front, from_back, from_both = ways
    unjoined = min(min(front, back), min(apart, start))
    closed = min(min(single + once, joined + from_both), unjoined + twice)
    return (
        min(single + from_both, min(unjoined, joined) + once) + 2 * width_m,
        min(closed, min(front, start) + from_front) + 2 * width_m,
        min(closed, min(back, start) + from_back) + 2 * width_m,
        closed + 4 * width_m,
        unjoined + from_both + 4 * width_m,
        inf,
    )
