"""Searches for a depot, aisle directions or one more cross aisle that shorten the tours."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, product
from math import inf
from typing import Any

import numpy as np

from analysis.improvement.changes import FLOOR, Change, Lever, Premises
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

Found = tuple[dict[str, Any], float]
"""The keys of the best floor, and the share of the travel that it saves."""
Distinct = tuple[list[Line], np.ndarray, np.ndarray, np.ndarray]
"""Places, tours of them as `FixedTours` takes them, and how often each is driven."""


@dataclass(frozen=True, eq=False)
class FloorSearch:
    """A task: measure the tours on one lever's other floors, building only their geometry."""

    site: Premises
    lever: Lever
    driven: Driven

    def __call__(self, replication: int) -> dict[str, Any]:
        searches = {"depot": self.depot, "directions": self.directions}
        keys, saved = searches.get(self.lever, self.cross_aisle)()
        change = Change({FLOOR + key: value for key, value in keys.items()})
        return change.to_json() | {"saved": saved}

    def depot(self) -> Found:
        """Find the best place for the depot.

        Between two aisles the lengths change evenly, so the best place faces an aisle.
        """
        x_m = list(self.site.model.layout.grid.aisle_x_m)
        trials, found = max(self._trials(), 2 * FEWEST_TRIALS), (dict[str, Any](), 0.0)
        while True:  # Each round looks more closely around the best place so far.
            step = 1 + len(x_m) // trials
            here = self._best({"depot_x_m": x} for x in x_m[::step])
            found = max(found, here, key=lambda own: own[1])
            if step == 1:
                return found
            best_m = found[0].get("depot_x_m", self.site.model.layout.depot_x_m)
            at = int(np.searchsorted(x_m, best_m))
            x_m = x_m[max(at - step, 0) : at + step]

    def directions(self) -> Found:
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
        return ({} if best == letters else {"directions": best}), 1 - least_m / now_m

    def cross_aisle(self) -> Found:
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
        return self._best(options)

    def _best(self, options: Iterable[dict[str, Any]]) -> Found:
        """No change, unless one is shorter."""
        now_m = least_m = self._length_m({})
        best = {}
        for keys in options:
            if (length_m := self._length_m(keys)) < least_m - 1e-6:
                best, least_m = keys, length_m
        return best, 1 - least_m / now_m if now_m else 0.0

    def _length_m(self, keys: dict[str, Any]) -> float:
        """Infinite on a floor where some place or station cannot be reached, or left again.

        Each zone's tours start at its drop. A metre counts for more where the picker is slower.
        """
        site, total_m = self.site, 0.0
        try:
            layout = build_layout(**site.floor | keys) if keys else site.model.layout
            if layout.grid.flaw:
                for _, x_m, y_m in site.model.stations:
                    crossing_of(layout, x_m, y_m)
                if layout.lanes.unusable(*site.every_place).any():
                    return inf
        except InputError:
            return inf
        model = replace(site.model, layout=layout)
        for zone, (places, first, items, counts) in self._tours.items():
            length_m = FixedTours(model.layout_of(zone), places, first, items).lengths_m @ counts
            total_m += float(length_m) * (model.picker.speed_m_s / model.picker_in(zone).speed_m_s)
        return total_m

    def _trials(self) -> int:
        layout, zones = self.site.model.layout, self._by_zone(same_lanes=True).values()
        cost = sum(len(counts) + _cost_of(layout) for *_, counts in zones)
        fewest = FEWEST_TRIALS if is_large(layout) else USUAL_TRIALS
        return max(MOST_TOURS_MEASURED // cost, fewest)

    @cached_property
    def _tours(self) -> dict[int, Distinct]:
        return self._by_zone(same_lanes=self.lever != "cross_aisle")

    def _by_zone(self, *, same_lanes: bool) -> dict[int, Distinct]:
        model = self.site.model
        each = {zone: self.driven.in_zone(model, zone) for zone in model.picked_zones}
        return {k: self._distinct(own, same_lanes) for k, own in each.items() if len(own.lines)}

    def _distinct(self, driven: Driven, same_lanes: bool) -> Distinct:
        """While the lanes stay as they are, places that share a stop are one."""
        layout, book, lines = self.site.model.layout, driven.book, driven.lines
        keys = picked = book.aisle[lines] + 1j * book.position_m[lines]
        if len(np.unique(picked)) > MOST_PLACES:  # One place stands for those around it.
            keys = picked.real + 1j * (picked.imag * BANDS // layout.aisle_length_m)
        _, one, place = np.unique(keys, return_index=True, return_inverse=True)
        places = [Line(int(z.real), z.imag) for z in picked[one].tolist()]
        if same_lanes:
            stops = layout.stops(places)[1]
            stands_for = {stop: k for k, stop in enumerate(stops)}
            used, number = np.unique([stands_for[stop] for stop in stops], return_inverse=True)
            places, place = [places[k] for k in used], number[place]
        counts = Counter(frozenset(place[a:b].tolist()) for a, b in pairwise(driven.first))
        first = np.cumsum([0, *map(len, counts)])
        items = np.array([item for tour in counts for item in tour], np.int64)
        return places, first, items, np.array([*counts.values()])


def is_large(layout: Layout) -> bool:
    """Whether other floors take so long to measure that fewer than usual are tried."""
    return _cost_of(layout) * USUAL_TRIALS > MOST_TOURS_MEASURED


def _cost_of(layout: Layout) -> int:
    if not (layout.grid.flaw or layout.grid.blocks > 1):
        return A_LAYOUT
    return max(A_NETWORK, (layout.aisles * len(layout.grid.cross_aisles)) ** 2 // PAIRS_A_TOUR)


def _runs(aisles: list[int]) -> Iterator[set[int]]:
    """Sets to turn round: all, single ones, neighbours, and all from one on."""
    yield set(aisles)
    for length in (1, 2, len(aisles)):
        for start in range(length > 2, len(aisles)):
            yield set(aisles[start : start + length])
