"""The kernels of fixed_tours.py, apart from it so that `import aislesim` need not load Numba."""

from typing import NamedTuple

import numpy as np

from routing.compiling import Floats, Ints, inner, kernel, step
from routing.one_tour.lengths import Floor, tour_m


class Visits(NamedTuple):
    """Tour t picks `items[first[t]:first[t + 1]]`, and item i lies at `stop[i]`."""

    first: Ints
    items: Ints
    stop: Ints


@kernel
def lengths_m(floor: Floor, visits: Visits, tours: Ints, lane_m: float) -> Floats:
    """The lengths of these tours, with `lane_m` added for each distinct stop."""
    listed, trail = _room(visits, tours)
    found = np.empty(len(tours))
    for k in range(len(tours)):
        found[k] = _length_m(floor, visits, tours[k], lane_m, listed, trail)
    return found


@kernel
def exchange_gains_m(
    floor: Floor,
    visits: Visits,
    now_m: Floats,
    lane_m: float,
    item_first: Ints,
    item_tours: Ints,
    pairs: Ints,
    most_tours: int,
) -> Floats:
    """What each pair of items would gain by exchanging their stops.

    Of an item with many tours, an even sample stands for all. A tour with both items keeps its
    stops, so it does not matter that it counts twice.
    """
    listed, trail = _room(visits, np.arange(len(now_m)))
    stop, gains_m = visits.stop, np.zeros(len(pairs))
    for k in range(len(pairs)):
        a, b = pairs[k, 0], pairs[k, 1]
        if stop[a] == stop[b]:
            continue
        stop[a], stop[b] = stop[b], stop[a]
        for item in (a, b):
            count = item_first[item + 1] - item_first[item]
            tried = min(count, most_tours)
            for n in range(tried):
                tour = item_tours[item_first[item] + n * count // tried]
                saved_m = now_m[tour] - _length_m(floor, visits, tour, lane_m, listed, trail)
                gains_m[k] += saved_m * count / tried
        stop[a], stop[b] = stop[b], stop[a]
    return gains_m


@step
def _room(visits: Visits, tours: Ints) -> tuple[Ints, Floats]:
    most = 0
    for tour in tours:
        most = max(most, visits.first[tour + 1] - visits.first[tour])
    return np.empty(most + 2, np.int64), np.empty((most + 2, 2))


@inner
def _length_m(
    floor: Floor, visits: Visits, tour: int, lane_m: float, listed: Ints, trail: Floats
) -> float:
    listed[0], size = floor.depot, 1
    for k in range(visits.first[tour], visits.first[tour + 1]):
        stop, at = visits.stop[visits.items[k]], size
        while at and listed[at - 1] > stop:
            at -= 1
        if at == 0 or listed[at - 1] != stop:
            for later in range(size, at, -1):
                listed[later] = listed[later - 1]
            listed[at] = stop
            size += 1
    return tour_m(floor, listed, size, trail) + lane_m * (size - 1)
