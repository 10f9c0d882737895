"""A quick estimate of a tour's length on any floor, for choosing which orders share a tour.

The stop farthest from the loop so far goes in where it adds least. Then strings of up to three
stops move to better places, while there are any.
"""

from math import inf

from routing.kernels.support.compiler import Floats, Ints, inner

LONGEST_STRING = 3


@inner
def inserted_m(matrix_m: Floats, tour: Ints, size: int, trail: Floats) -> float:
    """The length of a good loop through `tour[:size]`, which is left in that loop's order."""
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
