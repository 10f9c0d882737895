"""What searches share: sets of stops, and their lengths."""

import numpy as np

from routing.kernels.lengths.frontier import Programme, frontier_m
from routing.kernels.lengths.insertion import inserted_m
from routing.kernels.lengths.ratliff import ratliff_m
from routing.kernels.lengths.stops import Floor
from routing.kernels.lengths.sweep import sweep_m
from routing.kernels.support.bits import trailing_zeros
from routing.kernels.support.compiler import Floats, Ints, Words, inner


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
def flip(sets: Words, row: int, member: int) -> None:
    """Add a member to a bit set, or take it out."""
    sets[row, member >> 6] ^= np.uint64(1) << np.uint64(member & 63)


@inner
def members(sets: Words, row: int, found: Ints) -> int:
    """List a bit set in rising order, and return its size."""
    size = 0
    for column in range(sets.shape[1]):
        word = sets[row, column]
        while word:
            found[size] = 64 * column + np.int64(trailing_zeros(word))
            size += 1
            word &= word - np.uint64(1)
    return size
