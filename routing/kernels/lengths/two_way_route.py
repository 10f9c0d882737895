"""From Ratliff and Rosenthal's programme to a drivable path, by an Euler circuit.

Station s has two junctions: 2s on the front cross aisle and 2s + 1 on the back.
"""

from math import inf

import numpy as np

from routing.kernels.lengths.paths import drive_to, leave_depot, location_order, return_to_depot
from routing.kernels.lengths.ratliff import (
    BACK,
    FROM_BACK,
    FROM_FRONT,
    FRONT,
    ONCE,
    SINGLE,
    TWICE,
    Crossings,
    Ways,
    serve,
    station,
)
from routing.kernels.lengths.stops import DEPOT_Y, X, Y
from routing.kernels.support.compiler import Floats, Ints, inner, kernel, step

# A station's row: its range of stops, the first stop that is picked from the back, and how often
# the tour drives through it, and on to the right along the front and along the back.
FIRST, END, SPLIT, THROUGH, ALONG_FRONT, ALONG_BACK = range(6)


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
    junctions = _euler_circuit(stations, 2 * home)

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
def _cheapest_into(crossing: int, costs: Crossings, ways: Ways) -> tuple[int, int]:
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


@step
def _euler_circuit(stations: Ints, start: int) -> Ints:
    """Junctions in driving order, by Hierholzer's method. Uses up the cross-aisle counts."""
    through = np.empty(len(stations), np.int64)
    for s in range(len(stations)):
        through[s] = stations[s, THROUGH]
    stack = np.empty(6 * len(stations) + 1, np.int64)
    circuit = np.empty(len(stack), np.int64)
    stack[0], depth, size = start, 1, 0
    while depth:
        junction = stack[depth - 1]
        s, along = junction // 2, ALONG_FRONT + junction % 2
        if stations[s, along]:
            stations[s, along] -= 1
            stack[depth] = junction + 2
        elif through[s]:
            through[s] -= 1
            stack[depth] = junction ^ 1
        elif s and stations[s - 1, along]:
            stations[s - 1, along] -= 1
            stack[depth] = junction - 2
        else:
            circuit[size] = junction
            size, depth = size + 1, depth - 2
        depth += 1
    return circuit[:size]
