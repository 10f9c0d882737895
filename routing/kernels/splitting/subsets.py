"""The best split of a few items into tours, by dynamic programming over subsets.

With tour(T) the shortest tour of the items T, or infinite where they do not fit,

    best(S) = min of tour(T) + best(S - T), over the T within S that hold the first item of S.
"""

from math import inf

import numpy as np

from routing.kernels.lengths.stop_sets import tour_m
from routing.kernels.lengths.stops import Floor
from routing.kernels.splitting.sizes import VOLUME, WEIGHT
from routing.kernels.support.compiler import Floats, Ints, kernel
from routing.loads import Size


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


def numbered(tours: list[int]) -> Ints:
    """Each item's tour."""
    holds = np.array(tours)[:, None] >> np.arange(sum(tours).bit_length()) & 1
    return np.asarray(holds.argmax(axis=0), np.int64)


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
