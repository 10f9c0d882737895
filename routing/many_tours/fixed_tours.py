"""Tours whose lines are given, measured again as the floor or the items' places change."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from routing.compiling import Floats, Ints, inner, kernel, step
from routing.floor import Layout
from routing.one_tour.lengths import Floor, tour_m
from routing.plans import Line


class Visits(NamedTuple):
    """Tour t picks `items[first[t]:first[t + 1]]`, and item i lies at `stop[i]`."""

    first: Ints
    items: Ints
    stop: Ints


class FixedTours:
    """Keeps the lengths of given tours up to date while items exchange places.

    Tour t picks `items[first[t]:first[t + 1]]`, and item i starts at `places[i]`.

    Lengths are the shortest, or a close estimate where the floor has a matrix. `lane_m` is added
    for each stop of a tour, which lets a search see gains that need a second step.
    """

    def __init__(
        self, layout: Layout, places: Sequence[Line], first: Ints, items: Ints, lane_m: float = 0.0
    ) -> None:
        self.lane_m = lane_m
        self.floor, stops = layout.stops(places)
        self.visits = Visits(first, items, np.array(stops, np.int64))
        self.lengths_m = self._measured_m(np.arange(len(first) - 1))
        self.work = 0
        """The tours measured so far, which searches take for their clock."""

    @property
    def stops(self) -> Ints:
        """The stop at which each item now lies."""
        return self.visits.stop

    def tours_of(self, item: int) -> Ints:
        """Return the numbers of the tours that pick an item."""
        first, tours = self._by_item
        return tours[first[item] : first[item + 1]]

    def companions(self, item: int, most_tours: int) -> Ints:
        """The items that share tours with it, the commonest first."""
        tours, (first, items, _) = self.tours_of(item), self.visits
        some = tours[:: 1 + len(tours) // most_tours].tolist()
        met = np.concatenate([items[:0], *(items[first[t] : first[t + 1]] for t in some)])
        others, counts = np.unique(met[met != item], return_counts=True)
        return np.asarray(others[np.argsort(-counts, kind="stable")])

    def gains_m(self, pairs: Ints, most_tours: int = 2**40) -> Floats:
        """Return the metres that each pair of items would save by exchanging places.

        Each item is judged on up to `most_tours` of its tours.
        """
        self.work += int(np.minimum(np.diff(self._by_item[0])[pairs], most_tours).sum())
        return exchange_gains_m(
            self.floor, self.visits, self.lengths_m, self.lane_m, *self._by_item, pairs, most_tours
        )

    def exchange(self, a: int, b: int) -> None:
        """Let two items exchange places, and measure their tours again."""
        self.stops[[a, b]] = self.stops[[b, a]]
        tours = np.concatenate([self.tours_of(a), self.tours_of(b)])
        self.lengths_m[tours] = self._measured_m(tours)

    def _measured_m(self, tours: Ints) -> Floats:
        return lengths_m(self.floor, self.visits, tours, self.lane_m)

    @cached_property
    def _by_item(self) -> tuple[Ints, Ints]:
        first, items, stops = self.visits
        count = len(first) - 1
        both = np.unique(items * count + np.repeat(np.arange(count), np.diff(first)))
        return np.searchsorted(both // count, np.arange(len(stops) + 1)), both % count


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
