"""The best split of a few lines or orders into tours, by dynamic programming over subsets.

With tour(T) the shortest tour of the items T, or infinite where they do not fit,

    best(S) = min of tour(T) + best(S - T), over the T within S that hold the first item of S.
"""

from collections.abc import Sequence
from math import inf

import numpy as np

from routing.compiling import Floats, Ints, kernel
from routing.loads import Size
from routing.many_tours.annealing import VOLUME, WEIGHT
from routing.one_tour.arborescence import subset_bounds_m
from routing.one_tour.lengths import Floor, tour_m
from routing.one_tour.local_search import loop_m, quick_loop
from routing.plans import PROOF_TOLERANCE_M, Options

TINY = 15
"""Up to so many lines, every plan is tried, and the result is the best there is."""
BOUND_ROUNDS = (1, 8, 40)
"""A quick bound rules out most tours, and only the rest are given a closer one."""


def tried_split(
    floor: Floor, stops: Sequence[Sequence[int]], sizes: Sequence[Size], room: Size, most: int
) -> list[list[int]]:
    """Try every split of a few lines or orders, `most` to a tour, and return the shortest."""
    needs = [0] * len(floor.stops)
    for item, some in enumerate(stops):
        for stop in some:
            needs[stop] |= 1 << item
    needed_by = np.array(needs, np.int64)
    tours_m = item_tours_m(floor, needed_by, np.array(sizes, np.int64), room, most)
    if floor.matrix_m is None:
        tours = best_tours(tours_m)
    else:
        tours = _best_of_estimated(floor.matrix_m, needed_by, tours_m, 2 * floor.offset_m)
    return [[item for item in range(len(stops)) if tour >> item & 1] for tour in tours]


def _best_of_estimated(
    matrix_m: Floats, needed_by: Ints, upper_m: Floats, setup_m: float
) -> list[int]:
    """Where the tours' lengths are only known from above, they are bounded from below as well.

    The tours of the split with the least bound are routed, until that split has none left to route.
    """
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


@kernel
def best_splits(tours_m: Floats, every: bool) -> tuple[Floats, Ints]:
    """By subset: best(S), and the tour of its first item.

    Unless `every` split is to be tried, two shortcuts are taken. Item 0 is in the first tour, so
    the only subset that holds it is the whole. And what fits stays whole, because shortest tours
    joined end to end make one.
    """
    everything, stride = len(tours_m) - 1, 1 if every else 2
    best_m = np.empty(everything + 1)
    chosen = np.empty(everything + 1, np.int64)
    best_m[0] = 0.0
    for number in range(stride, everything + stride, stride):
        subset = min(number, everything)
        least_m, best = tours_m[subset], subset
        if every or least_m == inf:
            first = subset & -subset
            others = rest = subset ^ first
            while rest:
                total_m = tours_m[subset ^ rest] + best_m[rest]
                if total_m < least_m:
                    least_m, best = total_m, subset ^ rest
                rest = (rest - 1) & others
        best_m[subset], chosen[subset] = least_m, best
    return best_m, chosen


def best_tours(tours_m: Floats, *, every: bool = False) -> list[int]:
    """The subsets of the best split of all the items."""
    chosen, left, tours = best_splits(tours_m, every)[1], len(tours_m) - 1, []
    while left:
        tours.append(chosen.item(left))
        left ^= tours[-1]
    return tours


@kernel
def item_tours_m(floor: Floor, needed_by: Ints, sizes: Ints, room: Size, most: int) -> Floats:
    """tour(T), for every subset T. `needed_by` has for each stop the subset that goes there."""
    count, stops = len(sizes), len(floor.stops)
    tours_m, loads = np.empty(1 << count), np.empty((1 << count, 3), np.int64)
    tour, trail = np.empty(stops + 1, np.int64), np.empty((stops, 2))
    tours_m[0] = loads[0, WEIGHT] = loads[0, VOLUME] = loads[0, -1] = 0
    for item in range(count):
        for rest in range(1 << item):
            subset = rest | 1 << item
            weight = loads[subset, WEIGHT] = loads[rest, WEIGHT] + sizes[item, WEIGHT]
            volume = loads[subset, VOLUME] = loads[rest, VOLUME] + sizes[item, VOLUME]
            items = loads[subset, -1] = loads[rest, -1] + 1
            if weight > room[WEIGHT] or volume > room[VOLUME] or items > most:
                tours_m[subset] = inf
                continue
            size = 0
            for stop in range(stops):
                tour[size] = stop
                size += stop == floor.depot or needed_by[stop] & subset != 0
            tours_m[subset] = tour_m(floor, tour, size, trail)
    return tours_m
