"""The best split of a few lines or orders into tours, by trying every split."""

from collections.abc import Sequence
from math import inf

import numpy as np

from routing.kernels.lengths.stops import Floor
from routing.kernels.splitting.sizes import Room
from routing.kernels.splitting.subsets import best_splits, best_tours, item_tours_m, numbered
from routing.kernels.support.compiler import Floats, Ints
from routing.options import Options
from routing.plans import PROOF_TOLERANCE_M

BOUND_ROUNDS = (1, 8, 40)
"""A quick bound rules out most tours, and only the rest are given a closer one."""


def tried_split(
    floor: Floor, stops: Sequence[Sequence[int]], sizes: Ints, room: Room, most_per_tour: int
) -> Ints:
    """Try every split of a few lines or orders, and return each one's tour in the shortest."""
    needs = [0] * len(floor.stops)
    for item, some in enumerate(stops):
        for stop in some:
            needs[stop] |= 1 << item
    needed_by = np.array(needs, np.int64)
    tours_m = item_tours_m(floor, needed_by, sizes, room[:2], most_per_tour)
    if floor.matrix_m is None:
        return numbered(best_tours(tours_m))
    return numbered(_best_of_estimated(floor.matrix_m, needed_by, tours_m, 2 * floor.offset_m))


def _best_of_estimated(
    matrix_m: Floats, needed_by: Ints, upper_m: Floats, setup_m: float
) -> list[int]:
    """Where the tours' lengths are only known from above, they are bounded from below as well.

    The tours of the split with the least bound are routed, until that split has none left to route.
    """
    from routing.kernels.sequencing.arborescence import subset_bounds_m
    from routing.loops.quick import loop_m, quick_loop

    lower_m = np.where(upper_m < inf, 0.0, inf)
    known_m = best_splits(upper_m, True)[0][-1] + PROOF_TOLERANCE_M
    for rounds in BOUND_ROUNDS:
        # The reversed table has, for each subset, the best split of all the other items.
        lower_m[lower_m + best_splits(lower_m, True)[0][::-1] > known_m] = inf
        doubted = np.flatnonzero(lower_m < upper_m)
        loops_m = upper_m[doubted] - setup_m
        bounds_m = subset_bounds_m(matrix_m, needed_by, doubted, loops_m, rounds)
        lower_m[doubted] = np.where(bounds_m < loops_m, bounds_m + setup_m, upper_m[doubted])
    while True:
        tours = best_tours(lower_m, every=True)
        if not (unrouted := [tour for tour in tours if lower_m[tour] < upper_m[tour]]):
            return tours
        for tour in unrouted:
            rows = np.append(0, np.flatnonzero(needed_by[1:] & tour) + 1)
            some_m = np.ascontiguousarray(matrix_m[np.ix_(rows, rows)])
            found_m = loop_m(some_m, quick_loop(some_m, Options(), inf, bounded=False)[0])
            lower_m[tour] = upper_m[tour] = min(found_m + setup_m, upper_m[tour])
