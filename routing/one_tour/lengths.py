"""A floor as the searches see it, and the length of a set of its stops by the method that suits it.

Where no exact method is quick, the length is an estimate from a matrix of distances.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from routing.compiling import Floats, Ints, inner, kernel
from routing.one_tour.frontier import Programme, frontier_m
from routing.one_tour.one_way import sweep_m
from routing.one_tour.two_way import ratliff_m

LONGEST_STRING = 3
JUNCTION, AT_Y = range(2)


class Floor(NamedTuple):
    """A table of stops, with the depot in row `depot`, and what else measures a tour of them."""

    two_way: bool
    length_m: float
    offset_m: float
    depot: int
    stops: Floats
    matrix_m: Floats | None = None
    """Between the stops, on a floor that is not one whole block."""
    frontier: Programme | None = None
    """In place of the matrix, where this programme is quick."""


@inner
def tour_m(floor: Floor, tour: Ints, size: int, trail: Floats) -> float:
    """The shortest tour of the sorted stops `tour[:size]`, the depot among them.

    With the floor's matrix it is an estimate, and `tour` is reordered.
    """
    if size == 1:
        return 0.0
    return 2 * floor.offset_m + _loop_m(floor, floor.matrix_m, floor.frontier, tour, size, trail)


@inner
def _loop_m(
    floor: Floor,
    matrix_m: Floats | None,
    frontier: Programme | None,
    tour: Ints,
    size: int,
    trail: Floats,
) -> float:
    """Two fields are arguments of their own, so that Numba compiles only what a floor needs."""
    if matrix_m is not None:
        return inserted_m(matrix_m, tour, size, trail)
    if frontier is not None:
        return frontier_m(frontier, floor.stops, tour, size)
    if floor.two_way:
        return ratliff_m(floor.stops, floor.length_m, tour, size)
    return sweep_m(floor.stops, floor.length_m, tour, size, trail)


@inner
def inserted_m(matrix_m: Floats, tour: Ints, size: int, trail: Floats) -> float:
    """The length of a good loop through `tour[:size]`, which is left in that loop's order.

    The stop farthest from the loop so far goes in where it adds least. Then strings of up to three
    stops move to better places, while there are any.
    """
    newest, length_m = tour[0], 0.0
    for i in range(size):
        trail[i, 0] = inf
    for done in range(1, size):
        farthest = done
        for i in range(done, size):
            trail[i, 0] = min(trail[i, 0], matrix_m[newest, tour[i]] + matrix_m[tour[i], newest])
            farthest = i if trail[i, 0] > trail[farthest, 0] else farthest
        newest, tour[farthest], trail[farthest, 0] = tour[farthest], tour[done], trail[done, 0]
        tour[done] = newest
        place, added_m = _best_place(matrix_m, tour, done, done, done)
        _move(tour, done, done, place)
        length_m += added_m

    before_m = inf if size > 4 else 0.0
    while length_m < before_m - 1e-7:
        before_m = length_m
        for first in range(1, size):
            for last in range(first, min(first + LONGEST_STRING, size)):
                before, after = tour[first - 1], tour[last + 1 if last + 1 < size else 0]
                saved_m = matrix_m[before, tour[first]] + matrix_m[tour[last], after]
                saved_m -= matrix_m[before, after]
                if saved_m > 1e-7:
                    place, added_m = _best_place(matrix_m, tour, size, first, last)
                    if added_m < saved_m - 1e-7:
                        _move(tour, first, last, place)
                        length_m += added_m - saved_m
    return length_m


@inner
def _best_place(
    matrix_m: Floats, tour: Ints, size: int, first: int, last: int
) -> tuple[int, float]:
    """Behind which other place of the loop `tour[:size]` a string adds least, and how much."""
    head, tail, best, least_m = tour[first], tour[last], 0, inf
    for i in range(size):
        if first < size and first - 1 <= i <= last:
            continue
        here, after = tour[i], tour[i + 1 if i + 1 < size else 0]
        added_m = matrix_m[here, head] + matrix_m[tail, after] - matrix_m[here, after]
        if added_m < least_m:
            best, least_m = i, added_m
    return best, least_m


@inner
def _move(tour: Ints, first: int, last: int, place: int) -> None:
    """Put the string behind that place, by turning the stretch between them one step at a time."""
    for _ in range(last - first + 1):
        start, end, step = (last, place + 1, -1) if place < first else (first, place, 1)
        stop = tour[start]
        for i in range(start, end, step):
            tour[i] = tour[i + step]
        tour[end] = stop


@kernel
def between_places_m(between_m: Floats, doors: Floats, lanes: Ints, y_m: Floats) -> Floats:
    """The distances between an order's places, from those between the floor's junctions.

    A lane's doors are two exits and two entries, each a junction and its y. Where a lane has only
    one exit or entry, that is listed twice.
    """
    count = len(lanes)
    matrix_m = np.empty((count, count))
    for a in range(count):
        out = doors[lanes[a]]
        for b in range(count):
            into, least_m = doors[lanes[b]], inf
            for i in range(2):
                for j in range(2, 4):
                    length_m = abs(out[i, AT_Y] - y_m[a]) + abs(into[j, AT_Y] - y_m[b])
                    length_m += between_m[int(out[i, JUNCTION]), int(into[j, JUNCTION])]
                    least_m = min(least_m, length_m)
            if lanes[a] == lanes[b]:
                # A one-way lane leads from its entry to its exit. Any other has a door for both.
                onward = (y_m[b] - y_m[a]) * (out[0, AT_Y] - out[2, AT_Y])
                if onward >= 0:
                    least_m = abs(y_m[b] - y_m[a])
            matrix_m[a, b] = least_m
    return matrix_m
