"""A table of stops, sorted from left to right, and the pieces that a path through them is made of.

A stop is the least that decides a tour's length: a lane if it is one-way, a point in it if it is
two-way. The depot is a stop of every tour.
"""

import numpy as np

from routing.compiling import Floats, Ints, inner, step

X = 0
# Two-way columns. The depot's y sorts it before any line of the aisle that it may face.
Y = 1
DEPOT_Y = -1.0
# One-way columns: +1 up, -1 down or 0 for the depot; then the x of the nearest up and down aisles
# at or left of the stop, and at or right of it (infinite where there is none).
STEP, UP_LEFT, UP_RIGHT, DOWN_LEFT, DOWN_RIGHT = 1, 2, 3, 4, 5


@inner
def drive_to(path: Floats, size: int, x: float, y: float) -> int:
    """Extend the path's first `size` corners to a point, and return their new number."""
    last_x, last_y = path[0, size - 1], path[1, size - 1]
    if x == last_x and y == last_y:
        return size
    if size > 1:
        onward = (x - last_x) * (last_x - path[0, size - 2])
        if onward + (y - last_y) * (last_y - path[1, size - 2]) > 0:
            size -= 1
    path[0, size], path[1, size] = x, y
    return size + 1


@step
def leave_depot(depot_x: float, offset_m: float, corners: int) -> tuple[Floats, int]:
    """A path with room for so many corners, driven as far as the front cross aisle."""
    path = np.empty((2, corners + 4))
    path[0, 0], path[1, 0] = depot_x, 0.0 - offset_m
    return path, drive_to(path, 1, depot_x, 0.0)


@step
def return_to_depot(path: Floats, size: int) -> tuple[Floats, float]:
    """The finished path from a point on the front cross aisle, and its length."""
    size = drive_to(path, size, path[0, 0], 0.0)
    size = drive_to(path, size, path[0, 0], path[1, 0])
    if size == 1:
        path[0, 1], path[1, 1], size = path[0, 0], path[1, 0], 2
    length_m = 0.0
    for i in range(1, size):
        length_m += abs(path[0, i] - path[0, i - 1]) + abs(path[1, i] - path[1, i - 1])
    return path[:, :size], length_m


@step
def location_order(aisles: Ints, positions_m: Floats, last_aisle: int, length_m: float) -> Ints:
    """Line indices by aisle, then position, then index: a Shell sort, which compiles quickly."""
    order = np.empty(len(aisles), np.int64)
    for i in range(len(aisles)):
        if not (1 <= aisles[i] <= last_aisle and 0 <= positions_m[i] <= length_m):
            raise IndexError
        order[i] = i
    gap = len(order)
    while gap > 1:
        gap = (gap + 1) // 3
        for i in range(gap, len(order)):
            line, j = order[i], i
            while j >= gap and _after(aisles, positions_m, order[j - gap], line):
                order[j] = order[j - gap]
                j -= gap
            order[j] = line
    return order


@inner
def _after(aisles: Ints, positions_m: Floats, a: int, b: int) -> bool:
    if aisles[a] != aisles[b]:
        return bool(aisles[a] > aisles[b])
    return bool(positions_m[a] > positions_m[b] or (positions_m[a] == positions_m[b] and a > b))


@step
def euler_circuit(behind: Ints, beside: Ints, rows: int, start: int) -> Ints:
    """Junctions in driving order, by Hierholzer's method. Junction k * rows + r is in column k.

    The arrays say how often a tour drives from each junction to the one behind it and to the one at
    its right, in either direction. They are used up.
    """
    junctions = len(behind)
    stack, circuit = np.empty(4 * junctions + 1, np.int64), np.empty(4 * junctions + 1, np.int64)
    stack[0], depth, size = start, 1, 0
    while depth:
        here = stack[depth - 1]
        if beside[here]:
            beside[here] -= 1
            stack[depth] = here + rows
        elif behind[here]:
            behind[here] -= 1
            stack[depth] = here + 1
        elif here and behind[here - 1]:
            behind[here - 1] -= 1
            stack[depth] = here - 1
        elif here >= rows and beside[here - rows]:
            beside[here - rows] -= 1
            stack[depth] = here - rows
        else:
            circuit[size] = here
            size, depth = size + 1, depth - 2
        depth += 1
    return circuit[:size]
