"""The lanes and cross aisles where a forklift may drive.

The plan check, blocking, demand and pictures need to know no more of a floor than this.

A floor starts as a grid of aisles and cross aisles. What is closed is taken out, and what is left
of each aisle is cut into lanes wherever a cross aisle meets it.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import inf

import numpy as np
from numpy.typing import NDArray

from routing.errors import InputError
from routing.floor.grid import Grid, Span

NEAR_M = 1e-6
"""Places no further apart than this are the same."""


@dataclass(frozen=True, slots=True)
class Crossing:
    """An unbroken stretch of cross aisle. It is two-way, and has room to pass and to wait."""

    y_m: float
    left_m: float
    right_m: float


@dataclass(frozen=True, slots=True)
class Lane:
    """A part of an aisle that holds one forklift at a time.

    At either end it has a crossing, or None for a dead end.
    """

    number: int
    """From 0, by aisle and then from the front."""
    aisle: int
    x_m: float
    front_m: float
    back_m: float
    up: bool
    down: bool
    front: Crossing | None
    back: Crossing | None
    after_m: float
    """Its lines lie behind this. One on a middle cross aisle belongs to the lane in front."""

    def way_out_m(self, y_m: float) -> float:
        """Return the distance from a place in the lane to the nearer end that it may be left by."""
        to_front_m = y_m - self.front_m if self.down and self.front else inf
        return min(to_front_m, self.back_m - y_m if self.up and self.back else inf)


class Lanes:
    """All the lanes and crossings of a floor, and which of them a forklift can reach."""

    def __init__(self, grid: Grid, depot_x_m: float) -> None:
        self.at_y = {y: [Crossing(y, *span) for span in spans] for y, spans in grid.cross_aisles}
        self.home = self.crossing_at(depot_x_m, 0.0) or Crossing(0.0, depot_x_m, depot_x_m)
        """The crossing that the depot is on, or is set back from."""
        if self.home not in self.at_y[0.0]:
            self.at_y[0.0].append(self.home)
        self.crossings = [crossing for row in self.at_y.values() for crossing in row]
        self.every: list[Lane] = []
        self.of_aisle: dict[int, list[Lane]] = {}
        self.aisle_at: dict[float, int] = {}
        aisles = zip(grid.aisle_x_m, grid.letters, grid.aisle_spans, strict=True)
        for aisle, (x_m, letter, spans) in enumerate(aisles, 1):
            first = len(self.every)
            for span in spans:
                self._cut(aisle, x_m, letter, span)
            self.of_aisle[aisle], self.aisle_at[x_m] = self.every[first:], aisle

    def crossing_at(self, x_m: float, y_m: float) -> Crossing | None:
        """Return the stretch of cross aisle that a point lies on, or None."""
        row = self.at_y.get(y_m)
        if row is None:
            row = next((row for y, row in self.at_y.items() if abs(y - y_m) <= NEAR_M), [])
        for crossing in row:
            if crossing.left_m - NEAR_M <= x_m <= crossing.right_m + NEAR_M:
                return crossing
        return None

    def along(self, x_m: float) -> list[Lane]:
        """The lanes of the aisle at this x, from the front; none if no aisle is there."""
        aisle = self.aisle_at.get(x_m)
        if aisle is None:
            aisle = next((a for x, a in self.aisle_at.items() if abs(x - x_m) <= NEAR_M), 0)
        return self.of_aisle.get(aisle, [])

    def find(self, aisle: int, position_m: float) -> Lane | None:
        """Return the lane that a place belongs to, or None if it lies in no lane."""
        for lane in self.of_aisle.get(aisle, ()):
            if lane.after_m < position_m <= lane.back_m + NEAR_M:
                return lane
        return None

    @cached_property
    def served(self) -> set[Crossing]:
        """The crossings that a forklift can get to from the depot, and back from."""
        return self._linked_with_home(True) & self._linked_with_home(False)

    @cached_property
    def usable(self) -> list[bool]:
        """For each lane, whether a forklift can get there from the depot and back again."""
        both = self.served
        return [
            (any if lane.up and lane.down else all)(end in both for end in (lane.front, lane.back))
            for lane in self.every
        ]

    def to_pick_in(self, aisle: int, position_m: float) -> Lane:
        """Return the lane of a place, or raise InputError if no tour can pick there."""
        lane = self.find(aisle, position_m)
        if lane is None or not self.usable[lane.number]:
            raise InputError(f"aisle {aisle} at {position_m:g} m {self.fault(aisle, position_m)}")
        return lane

    def unusable(
        self, aisles: NDArray[np.int64], positions_m: NDArray[np.float64]
    ) -> NDArray[np.bool_]:
        """Return a mask that is true for each of these places at which no tour can pick."""
        return self.numbers(aisles, positions_m) < 0

    def numbers(
        self, aisles: NDArray[np.int64], positions_m: NDArray[np.float64]
    ) -> NDArray[np.int64]:
        """Return the number of each place's lane, or -1 where no tour can pick."""
        rows = [
            (lane.number, lane.aisle, lane.after_m, lane.back_m + NEAR_M)
            for lane in self.every
            if self.usable[lane.number]
        ]
        number, aisle, after_m, last_m = np.array(rows).T
        # Complex numbers sort by their real part first.
        k = np.minimum(
            np.searchsorted(aisle + 1j * last_m, aisles + 1j * positions_m), len(rows) - 1
        )
        inside = (aisle[k] == aisles) & (after_m[k] < positions_m) & (positions_m <= last_m[k])
        return np.where(inside, number[k], -1).astype(np.int64)

    def fault(self, aisle: int, position_m: float) -> str:
        """Say why no tour can pick at a place, in words that follow the place's name."""
        lane = self.find(aisle, position_m)
        if lane is None:
            lanes = self.of_aisle.get(aisle)
            if lanes is None or not 0 <= position_m <= max(x.back_m for x in self.every) + NEAR_M:
                return "lies outside this warehouse"
            if any(abs(other.front_m - position_m) <= NEAR_M for other in lanes):
                return "lies on a cross aisle, so belongs to the closed stretch in front of it"
            return "lies on a closed stretch"
        entries = [end for end, used in ((lane.front, lane.up), (lane.back, lane.down)) if used]
        if self._linked_with_home(True).isdisjoint(entries):
            one_way = "" if len(entries) > 1 else ", as the aisle is one-way"
            return f"cannot be reached from the depot{one_way}"
        if len(entries) == 1 and None in (lane.front, lane.back):
            return "cannot be left again: it is a dead end, and the aisle is one-way"
        return "cannot be left again: no way leads from there back to the depot"

    def _cut(self, aisle: int, x_m: float, letter: str, span: Span) -> None:
        meets = {y: self.crossing_at(x_m, y) for y in self.at_y if span[0] <= y <= span[1]}
        cuts = sorted({*span, *(y for y, crossing in meets.items() if crossing)})
        for front_m, back_m in pairwise(cuts):
            front, back = meets.get(front_m), meets.get(back_m)
            after_m = front_m + (NEAR_M if front and front_m > 0 else -NEAR_M)
            ways = letter != "D", letter != "U"
            self.every.append(
                Lane(len(self.every), aisle, x_m, front_m, back_m, *ways, front, back, after_m)
            )

    def _linked_with_home(self, outward: bool) -> set[Crossing]:
        """The crossings that can be reached from the depot, or else those that lead to it."""
        onward: dict[Crossing, set[Crossing]] = {crossing: set() for crossing in self.crossings}
        for lane in self.every:
            if lane.front and lane.back:
                if lane.up if outward else lane.down:
                    onward[lane.front].add(lane.back)
                if lane.down if outward else lane.up:
                    onward[lane.back].add(lane.front)
        found, to_visit = {self.home}, [self.home]
        while to_visit:
            new = onward[to_visit.pop()] - found
            found |= new
            to_visit += new
        return found
