"""Shortest ways on any floor.

The distances between junctions are worked out once. A line is reached from one of its lane's two
junctions and left by one, so the way between two lines is the least of four sums.
"""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from itertools import pairwise
from math import inf

import numpy as np
from numpy.typing import NDArray

from routing.floor.lanes import NEAR_M, Lane, Lanes
from routing.plans import Line, Point

ACROSS, UP, DOWN = range(3)
"""Headings."""
LEGS_KEPT = 100_000

Door = tuple[int, float, int]
"""A junction that a lane is entered or left by, its y, and the heading between the two."""


class Ways:
    """The table of shortest ways between the junctions of some lanes, and to the depot."""

    def __init__(self, lanes: Lanes, depot_x_m: float, depot_offset_m: float) -> None:
        self.lanes, self.offset_m = lanes, depot_offset_m
        self._junctions: dict[Point, int] = {}
        self.exits: dict[int, list[Door]] = {}
        self.entries: dict[int, list[Door]] = {}
        """By lane, like `exits`. Junctions are numbered as in `points`."""
        arcs = []
        for lane in self.lanes.every:
            if self.lanes.usable[lane.number]:
                arcs += self._add_lane(lane)
        # Numbered last, a depot that faces an aisle leaves the table as it is, wherever it moves.
        self.depot = self._junctions.setdefault((depot_x_m, 0.0), len(self._junctions))
        self.points = list(self._junctions)
        for a, b in pairwise(sorted(self.points, key=lambda point: point[::-1])):
            if self.lanes.crossing_at(*a) is self.lanes.crossing_at(*b):
                i, j = self._junctions[a], self._junctions[b]
                arcs += [(i, j, b[0] - a[0], ACROSS), (j, i, b[0] - a[0], ACROSS)]
        self.onward: list[list[tuple[int, float, int]]] = [[] for _ in self.points]
        """By junction: each neighbour, the metres to it, and the heading."""
        for i, j, length_m, heading in sorted(arcs, key=lambda arc: arc[3]):
            self.onward[i].append((j, length_m, heading))
        self.between_m = _all_distances_m(len(self.points), tuple(arcs))
        self._legs: dict[tuple[int, int, int], list[Point]] = {}

    def corners(self, start: Line | None, end: Line | None) -> list[Point]:
        """The turns on the shortest legal way, without its two ends."""
        exits = entries = [(self.depot, 0.0, ACROSS)]
        from_y = to_y = 0.0
        if start is not None:
            lane = self.lanes.to_pick_in(start.aisle, start.position_m)
            exits, from_y = self.exits[lane.number], start.position_m
        if end is not None:
            other = self.lanes.to_pick_in(end.aisle, end.position_m)
            entries, to_y = self.entries[other.number], end.position_m
            allowed = to_y == from_y or (other.up if to_y > from_y else other.down)
            if start is not None and lane is other and allowed:
                return []
        least_m, between_m = inf, self.between_m.item
        for i, exit_y, heading in exits:
            for j, entry_y, _ in entries:
                length_m = abs(exit_y - from_y) + between_m(i, j) + abs(entry_y - to_y)
                if length_m < least_m - NEAR_M / 100:
                    least_m, leg = length_m, (i, heading, j)
        return self.leg(*leg)

    def leg(self, start: int, heading: int, end: int) -> list[Point]:
        """The corners from one junction to another, both included, for a forklift so headed.

        Threads share this table, so a leg enters it only when it is complete.
        """
        if (corners := self._legs.get((start, heading, end))) is None:
            if len(self._legs) >= LEGS_KEPT:
                self._legs.clear()
            corners = self._legs[start, heading, end] = self._leg(start, heading, end)
        return corners

    def matrix_m(self, lines: Sequence[Line]) -> NDArray[np.float64]:
        """Return the distances from each row to each column: the depot first, then the lines."""
        from routing.one_tour.lengths import between_places_m

        lanes = [self.lanes.to_pick_in(line.aisle, line.position_m).number for line in lines]
        return between_places_m(
            self.between_m,
            self._doors,
            np.array([len(self._doors) - 1, *lanes], np.int64),
            np.array([-self.offset_m, *(line.position_m for line in lines)], np.float64),
        )

    @cached_property
    def _doors(self) -> NDArray[np.float64]:
        """See `between_places_m`. The last row is the way from the front to the depot."""
        doors = np.zeros((len(self.lanes.every) + 1, 4, 2))
        doors[-1, :, 0] = self.depot
        for number, exits in self.exits.items():
            entries = self.entries[number]
            doors[number] = [door[:2] for door in (exits[0], exits[-1], entries[0], entries[-1])]
        return doors

    def _add_lane(self, lane: Lane) -> list[tuple[int, int, float, int]]:
        """Note a lane's doors, and return the arcs that lead right through it."""
        ends = [(lane.front, lane.front_m, DOWN, UP), (lane.back, lane.back_m, UP, DOWN)]
        allowed = {UP: lane.up, DOWN: lane.down}
        exits, entries = self.exits.setdefault(lane.number, []), []
        for crossing, y_m, outward, inward in ends:
            if crossing:
                junction = self._junctions.setdefault((lane.x_m, y_m), len(self._junctions))
                if allowed[outward]:
                    exits.append((junction, y_m, outward))
                if allowed[inward]:
                    entries.append((junction, y_m, inward))
        self.entries[lane.number] = entries
        length_m = lane.back_m - lane.front_m
        return [(i, j, length_m, way) for i, _, way in entries for j, _, _ in exits if i != j]

    def _leg(self, start: int, heading: int, end: int) -> list[Point]:
        """Of ways that are equally short, straight on comes first, and then the cross aisle.

        So a forklift does not climb a staircase of lanes, each of which takes time to turn into.
        """
        corners = [self.points[start]]
        left_m, here = self.between_m[:, end].item, start
        while here != end:
            most_m = left_m(here) + NEAR_M / 100
            arcs = [arc for arc in self.onward[here] if arc[1] + left_m(arc[0]) <= most_m]
            there, _, turn = next((arc for arc in arcs if arc[2] == heading), arcs[0])
            if turn != heading:
                corners.append(self.points[here])
            here, heading = there, turn
        corners.append(self.points[end])
        return corners


@lru_cache(maxsize=1)
def _all_distances_m(
    count: int, arcs: tuple[tuple[int, int, float, int], ...]
) -> NDArray[np.float64]:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    starts, ends, lengths_m, _ = np.array(arcs).reshape(-1, 4).T
    where = starts.astype(np.int32), ends.astype(np.int32)
    return np.asarray(dijkstra(csr_array((lengths_m, where), shape=(count, count))))
