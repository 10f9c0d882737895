"""Searches for a depot, aisle directions or one more cross aisle that shorten the tours."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise, product
from math import inf
from typing import Any

import numpy as np

from analysis.improvement.changes import Change, Lever, Premises
from analysis.improvement.lots import Driven
from routing.errors import InputError
from routing.floor import Layout, build_layout
from routing.many_tours.fixed_tours import FixedTours
from routing.paths.journeys import crossing_of
from routing.plans import Line

MOST_PLACES, BANDS = 1500, 40
MOST_TOURS_MEASURED = 4_000_000
A_LAYOUT, A_NETWORK = 400, 6000
"""What building one costs at least, in tours measured."""
PAIRS_A_TOUR = 40
"""A large floor costs more: its table of ways has so many pairs of junctions for each tour."""
FEWEST_TRIALS, USUAL_TRIALS = 6, 100
CROSS_AISLE_M = 3.0
"""The width that is assumed for a new one."""


@dataclass(frozen=True, eq=False)
class BetterFloor:
    """A task: the best change by one lever of the floor, and the share of travel that it saves."""

    site: Premises
    lever: Lever
    tours: Driven
    every_place: tuple[np.ndarray, np.ndarray]

    def __call__(self, replication: int) -> dict[str, Any]:
        search = FloorSearch(self.site, self.tours, self.every_place)
        searches = {"depot": search.depot, "directions": search.directions}
        change, saved = searches.get(self.lever, search.cross_aisle)()
        return change.to_json() | {"saved": saved}


class FloorSearch:
    """Measures a site's tours on other floors, of which it builds only the geometry.

    Each search returns its best change, and the share of the travel that this saves.
    """

    def __init__(
        self, site: Premises, driven: Driven, every_place: tuple[np.ndarray, np.ndarray]
    ) -> None:
        """A floor must serve `every_place`, as aisles and positions, not only those driven to."""
        self.site, self.every_place, layout = site, every_place, site.model.layout
        places = driven.book.aisle[driven.lines] + 1j * driven.book.position_m[driven.lines]
        keys = places
        if len(np.unique(places)) > MOST_PLACES:  # One place stands for those around it.
            keys = places.real + 1j * (places.imag * BANDS // layout.aisle_length_m)
        _, first, place = np.unique(keys, return_index=True, return_inverse=True)
        self.places = [Line(int(z.real), z.imag) for z in places[first].tolist()]
        self.tours = [place[a:b].tolist() for a, b in pairwise(driven.first.tolist())]
        # While the lanes stay as they are, places that share a stop are one.
        stops = layout.stops(self.places)[1]
        stands_for = dict(zip(stops, range(len(stops)), strict=True))
        self.by_stop = self._distinct([stands_for[stop] for stop in stops])

    def depot(self) -> tuple[Change, float]:
        """Find the best place for the depot.

        Between two aisles the lengths change evenly, so the best place faces an aisle.
        """
        x_m = list(self.site.model.layout.grid.aisle_x_m)
        trials, found = max(self._trials(), 2 * FEWEST_TRIALS), (Change(), 0.0)
        while True:  # Each round looks more closely around the best place so far.
            step = 1 + len(x_m) // trials
            here = self._best({"depot_x_m": x} for x in x_m[::step])
            found = max(found, here, key=lambda own: own[1])
            if step == 1:
                return found
            best_m = found[0].keys.get("warehouse.depot_x_m", self.site.model.layout.depot_x_m)
            at = int(np.searchsorted(x_m, best_m))
            x_m = x_m[max(at - step, 0) : at + step]

    def directions(self) -> tuple[Change, float]:
        """Find the best directions for the one-way aisles.

        Where the patterns are few, all are tried. Otherwise aisles are turned round while it helps.
        """
        letters, trials = self.site.model.layout.grid.letters, self._trials()
        one_way = [k for k, letter in enumerate(letters) if letter != "B"]
        if 2 ** len(one_way) <= trials:
            patterns = product(*("B" if letter == "B" else "UD" for letter in letters))
            return self._best({"directions": "".join(pattern)} for pattern in patterns)
        now_m = least_m = self._length_m({})
        best, improved = letters, True
        while improved:
            improved = False
            for turned in _runs(one_way):
                if (trials := trials - 1) < 0:
                    break
                pattern = "".join("DU"[c == "D"] if k in turned else c for k, c in enumerate(best))
                if (length_m := self._length_m({"directions": pattern})) < least_m - 1e-6:
                    best, least_m, improved = pattern, length_m, True
        return (Change() if best == letters else _change({"directions": best})), 1 - least_m / now_m

    def cross_aisle(self) -> tuple[Change, float]:
        """Find the best place for one more cross aisle: in the middle, or at a closed back."""
        floor, length_m = self.site.floor, self.site.model.layout.aisle_length_m
        have_m = list(floor.get("cross_aisles_m") or ())
        options: list[dict[str, object]] = [
            {"cross_aisles_m": sorted([*have_m, y_m])}
            for y_m in (round(length_m * k / 10, 2) for k in range(1, 10))
            if min(abs(y_m - other_m) for other_m in (0, *have_m, length_m)) > CROSS_AISLE_M
        ]
        options = options[:: 1 + len(options) // (self._trials() + 1)]
        if not floor.get("back_cross_aisle", True):
            options.append({"back_cross_aisle": True})
        return self._best(options, self._distinct(range(len(self.places))))

    def _best(
        self, options: Iterable[dict[str, object]], tours: "_Distinct | None" = None
    ) -> tuple[Change, float]:
        """With its share of the travel saved. No change, unless one is shorter."""
        now_m = least_m = self._length_m({}, tours)
        best = Change()
        for keys in options:
            if (length_m := self._length_m(keys, tours)) < least_m - 1e-6:
                best, least_m = _change(keys), length_m
        return best, 1 - least_m / now_m if now_m else 0.0

    def _length_m(self, keys: dict[str, Any], tours: "_Distinct | None" = None) -> float:
        places, first, items, counts = tours or self.by_stop
        try:
            layout = build_layout(**self.site.floor | keys) if keys else self.site.model.layout
        except InputError:  # Nobody could drive it.
            return inf
        if layout.grid.flaw and not self._serves_all(layout):
            return inf
        return float(FixedTours(layout, places, first, items).lengths_m @ counts)

    def _serves_all(self, layout: Layout) -> bool:
        """Whether every place and every station can still be reached, and left again."""
        try:
            for _, x_m, y_m in self.site.model.stations:
                crossing_of(layout, x_m, y_m)
        except InputError:
            return False
        return not layout.lanes.unusable(*self.every_place).any()

    def _trials(self) -> int:
        layout = self.site.model.layout
        fewest = FEWEST_TRIALS if is_large(layout) else USUAL_TRIALS
        return max(MOST_TOURS_MEASURED // (len(self.by_stop[3]) + _cost_of(layout)), fewest)

    def _distinct(self, stands_for: Iterable[int]) -> "_Distinct":
        used, number = np.unique(list(stands_for), return_inverse=True)
        own = number.tolist()
        counts = Counter(frozenset([own[place] for place in tour]) for tour in self.tours)
        first = np.cumsum([0, *map(len, counts)])
        items = np.array([item for tour in counts for item in tour], np.int64)
        return [self.places[k] for k in used.tolist()], first, items, np.array([*counts.values()])


_Distinct = tuple[list[Line], np.ndarray, np.ndarray, np.ndarray]
"""Places, tours of them as `FixedTours` takes them, and how often each is driven."""


def is_large(layout: Layout) -> bool:
    """Whether other floors take so long to measure that fewer than usual are tried."""
    return _cost_of(layout) * USUAL_TRIALS > MOST_TOURS_MEASURED


def _cost_of(layout: Layout) -> int:
    if not (layout.grid.flaw or layout.grid.blocks > 1):
        return A_LAYOUT
    return max(A_NETWORK, (layout.aisles * len(layout.grid.cross_aisles)) ** 2 // PAIRS_A_TOUR)


def _change(keys: dict[str, object]) -> Change:
    return Change({f"warehouse.{key}": value for key, value in keys.items()})


def _runs(aisles: list[int]) -> Iterator[set[int]]:
    """Sets to turn round: all, single ones, neighbours, and all from one on."""
    yield set(aisles)
    for length in (1, 2, len(aisles)):
        for start in range(length > 2, len(aisles)):
            yield set(aisles[start : start + length])
