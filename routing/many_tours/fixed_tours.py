"""Tours whose lines are given, measured again as the floor or the items' places change."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from routing.floor import Layout
from routing.plans import Line

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]


class FixedTours:
    """Keeps the lengths of given tours up to date while items exchange places.

    Tour t picks `items[first[t]:first[t + 1]]`, and item i starts at `places[i]`.

    Lengths are the shortest, or a close estimate where the floor has a matrix. `lane_m` is added
    for each stop of a tour, which lets a search see gains that need a second step.
    """

    def __init__(
        self, layout: Layout, places: Sequence[Line], first: Ints, items: Ints, lane_m: float = 0.0
    ) -> None:
        from routing.many_tours.fixed_lengths import Visits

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
        from routing.many_tours.fixed_lengths import exchange_gains_m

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
        from routing.many_tours.fixed_lengths import lengths_m

        return lengths_m(self.floor, self.visits, tours, self.lane_m)

    @cached_property
    def _by_item(self) -> tuple[Ints, Ints]:
        first, items, stops = self.visits
        count = len(first) - 1
        both = np.unique(items * count + np.repeat(np.arange(count), np.diff(first)))
        return np.searchsorted(both // count, np.arange(len(stops) + 1)), both % count
