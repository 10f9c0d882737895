"""The shortest tour in two-way aisles (Ratliff and Rosenthal, 1983).

A tour is a connected multigraph with even degrees. Sweeping from left to right, all that matters
of the part so far is how it crosses the next gap:

    SINGLE  once along the front and once along the back
    FRONT   twice along the front         BACK   twice along the back
    JOINED  twice along both, connected   APART  twice along both, in two pieces

Each station (an aisle with lines, or the depot) is served in one of five ways: driven through
once or twice, entered from the front, from the back, or from both ends up to its largest gap.
`serve` lists which ways lead from which crossing to which. Aisles without lines are left out,
because a pass through one can slide to a neighbouring station at no cost.

The path is an Euler circuit. Station s has two junctions: 2s at the front and 2s + 1 at the back.
"""

from math import inf

import numpy as np

from routing.compiling import Floats, Ints, Words, inner, kernel, step
from routing.compiling.words import trailing_zeros
from routing.one_tour.stops import (
    DEPOT_Y,
    X,
    Y,
    drive_to,
    euler_circuit,
    leave_depot,
    location_order,
    return_to_depot,
)

SINGLE, FRONT, BACK, JOINED, APART, START = range(6)
ONCE, TWICE, FROM_FRONT, FROM_BACK, FROM_BOTH = range(5)

Crossings = tuple[float, float, float, float, float, float]
WaysToServe = tuple[float, float, float, float, float]
# A station's row: its range of stops, the first stop that is picked from the back, and how often
# the tour drives through it, and on to the right along the front and along the back.
FIRST, END, SPLIT, THROUGH, ALONG_FRONT, ALONG_BACK = range(6)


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
) -> tuple[int, int, WaysToServe]:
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
def serve(costs: Crossings, ways: WaysToServe, width_m: float) -> Crossings:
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


@kernel
def shortest_route(
    aisle_x_m: Floats,
    length_m: float,
    depot_x: float,
    offset_m: float,
    aisles: Ints,
    positions_m: Floats,
) -> tuple[Ints, Floats, float]:
    """Picking order, corners and length."""
    line_of = np.empty(len(aisles) + 1, np.int64)
    stops = np.empty((len(aisles) + 1, 2))
    depot = 0
    for i, line in enumerate(location_order(aisles, positions_m, len(aisle_x_m), length_m)):
        x = aisle_x_m[aisles[line] - 1]
        depot += x < depot_x
        stop = i + (x >= depot_x)
        line_of[stop], stops[stop, X], stops[stop, Y] = line, x, positions_m[line]
    line_of[depot], stops[depot, X], stops[depot, Y] = -1, depot_x, DEPOT_Y

    stations = _stations(stops, length_m)
    home = 0
    while stations[home, FIRST] != depot:
        home += 1
    behind, beside = np.zeros(2 * len(stations), np.int64), np.empty(2 * len(stations), np.int64)
    for s in range(len(stations)):
        behind[2 * s] = stations[s, THROUGH]
        beside[2 * s], beside[2 * s + 1] = stations[s, ALONG_FRONT], stations[s, ALONG_BACK]
    junctions = euler_circuit(behind, beside, 2, 2 * home)

    sequence = np.empty(len(aisles), np.int64)
    picked = 0
    path, size = leave_depot(depot_x, offset_m, 3 * len(junctions))
    for i in range(len(junctions)):
        row, back = stations[junctions[i] // 2], junctions[i] % 2
        x, y = stops[row[FIRST], X], back * length_m
        size = drive_to(path, size, x, y)
        through = i + 1 < len(junctions) and junctions[i + 1] == junctions[i] ^ 1
        if through:
            row[SPLIT] = row[FIRST] if back else row[END]
        elif row[THROUGH]:
            continue
        for stop in (
            range(row[END] - 1, row[SPLIT] - 1, -1) if back else range(row[FIRST], row[SPLIT], 1)
        ):
            if line_of[stop] >= 0:
                sequence[picked], line_of[stop] = line_of[stop], -1
                picked += 1
                size = drive_to(path, size, x, stops[stop, Y])
        if not through:
            size = drive_to(path, size, x, y)
    corners, distance_m = return_to_depot(path, size)
    return sequence, corners, distance_m


@step
def _stations(stops: Floats, length_m: float) -> Ints:
    """Run the programme over all stops, then walk back through it to fill the stations' rows."""
    size = len(stops)
    tour = np.arange(size)
    rows = np.zeros((size, 6), np.int64)
    trail = [(inf, inf, inf, inf, inf, 0.0)]
    first = 0
    while first < size:
        end, after_gap, ways = station(stops, length_m, tour, size, first)
        row = rows[len(trail) - 1]
        row[FIRST], row[END], row[SPLIT] = first, end, after_gap
        trail.append(serve(trail[-1], ways, stops[min(end, size - 1), X] - stops[first, X]))
        first = end

    count = len(trail) - 1
    crossing = FRONT if trail[count][FRONT] <= trail[count][BACK] else BACK
    for s in range(count - 1, -1, -1):
        row = rows[s]
        if s < count - 1:
            times = 1 if crossing == SINGLE else 2
            row[ALONG_FRONT] = 0 if crossing == BACK else times
            row[ALONG_BACK] = 0 if crossing == FRONT else times
        ways = station(stops, length_m, tour, size, row[FIRST])[2]
        crossing, way = _cheapest_into(crossing, trail[s], ways)
        row[THROUGH] = 1 if way == ONCE else 2 if way == TWICE else 0
        if way == FROM_FRONT:
            row[SPLIT] = row[END]
        elif way == FROM_BACK:
            row[SPLIT] = row[FIRST]
    return rows[:count]


@inner
def _cheapest_into(crossing: int, costs: Crossings, ways: WaysToServe) -> tuple[int, int]:
    """The crossing before and the way that `serve` chose, found by offering it one of each."""
    best, least_m = (0, 0), inf
    for before in range(6):
        one = _only(before)
        for way in range(5):
            allowed = serve(one, _only(way)[:5], 0.0)[crossing]
            if allowed + costs[before] + ways[way] < least_m:
                best, least_m = (before, way), costs[before] + ways[way]
    return best


@inner
def _only(i: int) -> Crossings:
    return (
        0.0 if i == 0 else inf,
        0.0 if i == 1 else inf,
        0.0 if i == 2 else inf,
        0.0 if i == 3 else inf,
        0.0 if i == 4 else inf,
        0.0 if i == 5 else inf,
    )
