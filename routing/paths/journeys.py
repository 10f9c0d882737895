"""The shortest way from any spot on a floor to any other, as the passes that a forklift makes.

A tour runs from the depot to the depot. A journey may start and end anywhere: on a cross aisle, or
inside a lane, which the forklift then holds.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from routing.errors import InputError
from routing.floor import Layout
from routing.floor.lanes import NEAR_M, Crossing, Lane
from routing.floor.ways import ACROSS, LEGS_KEPT
from routing.paths.drive import Pass
from routing.plans import Point


class Spot(NamedTuple):
    """Where a forklift stands. With no lane, that is on a cross aisle or at the depot."""

    x_m: float
    y_m: float
    lane: Lane | None = None


@dataclass(slots=True)
class Way:
    """A drive from one spot to another, with the passes that it makes through lanes.

    If it starts inside a lane, its first pass is the rest of that stay and needs no turning in.
    """

    start: Spot
    corners: list[Point]
    end: Spot
    distance_m: float
    passes: list[Pass]

    @property
    def path(self) -> tuple[Point, ...]:
        """The points that the forklift drives through, from the start to the end."""
        (x0, y0, _), (x1, y1, _) = self.start, self.end
        return (x0, y0), (x0, max(y0, 0.0)), *self.corners, (x1, max(y1, 0.0)), (x1, y1)


Door = tuple[int, float, int]
"""A junction next to a spot, the metres between the two, and the heading on that stretch."""
Leg = tuple[list[Point], list[tuple[Lane, float, float]]]
"""A way between two junctions: its corners, and each lane that it runs right through, with the
metres at which it enters and leaves that."""


def crossing_of(layout: Layout, x_m: float, y_m: float) -> Crossing:
    """Return the cross aisle that a point lies on.

    The front one goes on beyond the aisles at both sides. InputError is raised if the point is on
    none, or if a forklift cannot drive there from the depot and back.
    """
    lanes, inside_m = layout.lanes, x_m
    if abs(y_m) <= NEAR_M:
        ends_m = (layout.x_m(1), layout.x_m(layout.aisles), layout.depot_x_m)
        inside_m = min(max(x_m, min(ends_m)), max(ends_m))
    if (crossing := lanes.crossing_at(inside_m, y_m)) is None:
        spans = [
            f"y = {c.y_m:g} from x = {c.left_m:g} to {c.right_m:g}"
            for c in sorted(lanes.crossings, key=lambda c: abs(c.y_m - y_m))[:3]
        ]
        raise InputError(
            f"[{x_m:g}, {y_m:g}] is not on a cross aisle; the nearest lie at {'; '.join(spans)}"
        )
    if crossing not in lanes.served:
        raise InputError(
            f"a forklift cannot drive from the depot to [{x_m:g}, {y_m:g}] and back again"
        )
    return crossing


Goal = tuple[float, float, Lane | None, int, float, int, float]
"""A spot, and the junction and the metres of each of the two ways into it."""


class Journeys:
    """Finds the shortest way between any two spots on one floor."""

    def __init__(self, layout: Layout) -> None:
        self.layout, self.lanes, self.ways = layout, layout.lanes, layout.ways
        self._outside: dict[Spot, tuple[Crossing, list[Door]]] = {}
        self._outside_ways: dict[tuple[Spot, Spot], Way] = {}
        self._legs: dict[tuple[int, int, int], Leg] = {}
        self._ends = [Spot(*point) for point in self.ways.points]
        self._rows_m = [row_m.data for row_m in self.ways.between_m]
        """By junction, like `_ends`: the metres to each other one."""
        self._rows_from: dict[Spot, tuple[memoryview, float]] = {}

    def in_rack(self, aisle: int, position_m: float) -> Spot:
        """Return the spot where a forklift stands to reach a place in the rack."""
        lane = self.lanes.to_pick_in(aisle, position_m)
        return Spot(lane.x_m, position_m, lane)

    def stays_in_lane(self, start: Spot, end: Spot) -> bool:
        """Whether the shortest way between two spots never leaves the lane that both are in."""
        lane = start.lane
        if lane is None or lane is not end.lane:
            return False
        return end.y_m == start.y_m or (lane.up if end.y_m > start.y_m else lane.down)

    def lane_end(self, lane: Lane, *, entering: bool) -> Spot:
        """Return the spot on the cross aisle where a lane is entered, or else where it is left.

        If both ends would do, it is the one nearer the front.
        """
        return self._ends[(self.ways.entries if entering else self.ways.exits)[lane.number][0][0]]

    def has_one_way_on(self, lane: Lane) -> bool:
        """Whether a forklift leaves this lane in the same way, wherever it is going."""
        return len(self.ways.exits[lane.number]) == len(self.lanes.of_aisle[lane.aisle]) == 1

    def way_out(self, start: Spot, towards: Spot | None = None) -> Way:
        """Return the way from inside a lane to the end that lies on the shortest way to a spot.

        With no such spot, it is the nearer of the ends that the lane may be left by.
        """
        assert start.lane is not None
        exits = self.ways.exits[start.lane.number]
        first, last = self._ends[exits[0][0]], self._ends[exits[-1][0]]

        def length_m(end: Spot) -> float:
            onwards_m = self.between(end, towards).distance_m if towards else 0.0
            return abs(end.y_m - start.y_m) + onwards_m

        end = first if first is last or length_m(first) <= length_m(last) else last
        return self._along_lane(start.lane, start, end)

    def between(self, start: Spot, end: Spot) -> Way:
        """Return the shortest legal way from `start` to `end`."""
        here, there = start.lane, end.lane
        if here is there:
            if here is None:
                return self._outside_ways.get((start, end)) or self._outside_way(start, end)
            if self.stays_in_lane(start, end):
                return self._along_lane(here, start, end)
        return self._by_junctions(start, end)

    def goal(self, spot: Spot) -> Goal:
        """Return a spot in the form that `least_s` takes.

        A spot on a cross aisle gets a dummy door, since `least_s` needs none for it.
        """
        doors = self.doors(spot, leaving=False) if spot.lane else [(0, 0.0, ACROSS)]
        return (*spot, *doors[0][:2], *doors[-1][:2])

    def least_s(
        self, start: Spot, goals: Iterable[Goal], speed_m_s: float, entry_s: float
    ) -> list[float]:
        """Return a quick lower bound on the time to drive to each goal.

        It includes `entry_s` for the turn into the goal's lane.
        """
        x0, y0, here = start
        to_m, first_m = (here is None and self._rows_from.get(start)) or self._row_from(start)
        before_s = first_m / speed_m_s + entry_s
        return [
            (abs(x_m - x0) + abs(y_m - y0)) / speed_m_s
            if lane is None or lane is here
            else (to_m[i] + i_m if i == j else min(to_m[i] + i_m, to_m[j] + j_m)) / speed_m_s
            + before_s
            for x_m, y_m, lane, i, i_m, j, j_m in goals
        ]

    def _row_from(self, start: Spot) -> tuple[memoryview, float]:
        """The metres from a spot to each junction, less those to its first door, and the latter."""
        (i, first_m, _), *others = self.doors(start, leaving=True)
        row_m = self._rows_m[i]
        for i, other_m, _ in others:
            row_m = np.minimum(row_m, self.ways.between_m[i] + (other_m - first_m)).data
        if start.lane is None:
            self._rows_from[start] = row_m, first_m
        return row_m, first_m

    def _outside_way(self, start: Spot, end: Spot) -> Way:
        """Ways between spots on the cross aisles, such as stations and lanes' ends, recur often."""
        if self._on_cross_aisle(start)[0] is self._on_cross_aisle(end)[0]:
            spurs_m = -min(start.y_m, 0.0) - min(end.y_m, 0.0) if start != end else 0.0
            way = Way(start, [], end, abs(end.x_m - start.x_m) + spurs_m, [])
        else:
            way = self._by_junctions(start, end)
        if len(self._outside_ways) < LEGS_KEPT:
            self._outside_ways[start, end] = way
        return way

    def _by_junctions(self, start: Spot, end: Spot) -> Way:
        """The shortest way out by one of the start's doors, and in by one of the end's."""
        (_, y0, here), (_, y1, there) = start, end
        exits = self.ways.exits[here.number] if here else self._on_cross_aisle(start)[1]
        entries = self.ways.entries[there.number] if there else self._on_cross_aisle(end)[1]
        least_m = inf
        for i, exit_m, heading in exits:
            first_m = abs(exit_m - y0) if here else exit_m
            for j, entry_m, _ in entries:
                last_m = abs(entry_m - y1) if there else entry_m
                if (length_m := first_m + self._rows_m[i][j] + last_m) < least_m - NEAR_M / 100:
                    least_m, leg, out_m, in_m = length_m, (i, heading, j), first_m, last_m
        corners, through = self._legs.get(leg) or self._leg(leg)
        passes = [Pass(here.aisle, 0.0, out_m, [], here.number, False)] if here else []
        for lane, enter_m, leave_m in through:
            _enter(passes, lane, out_m + enter_m, out_m + leave_m)
        if there:
            _enter(passes, there, least_m - in_m, least_m)
        return Way(start, corners, end, least_m, passes)

    def _along_lane(self, lane: Lane, start: Spot, end: Spot) -> Way:
        length_m = abs(end.y_m - start.y_m)
        stay = Pass(lane.aisle, 0.0, length_m, [], lane.number, False)
        return Way(start, [], end, length_m, [stay])

    def doors(self, spot: Spot, *, leaving: bool) -> list[Door]:
        """The junctions that a spot is left by, or else those that it is reached from."""
        if spot.lane is None:
            return self._on_cross_aisle(spot)[1]
        ends = (self.ways.exits if leaving else self.ways.entries)[spot.lane.number]
        return [(junction, abs(y_m - spot.y_m), heading) for junction, y_m, heading in ends]

    def _on_cross_aisle(self, spot: Spot) -> tuple[Crossing, list[Door]]:
        """Its doors are the nearest junction at either side."""
        if found := self._outside.get(spot):
            return found
        crossing, spur_m = crossing_of(self.layout, spot.x_m, max(spot.y_m, 0)), -min(spot.y_m, 0.0)
        away = [
            (x_m - spot.x_m, junction)
            for junction, (x_m, y_m) in enumerate(self.ways.points)
            if y_m == crossing.y_m and self.lanes.crossing_at(x_m, y_m) is crossing
        ]
        left, right = [a for a in away if a[0] < 0], [a for a in away if a[0] >= 0]
        nearest = sorted(left)[-1:] + sorted(right)[:1]
        found = crossing, [(junction, abs(by_m) + spur_m, ACROSS) for by_m, junction in nearest]
        self._outside[spot] = found
        return found

    def _leg(self, leg: tuple[int, int, int]) -> Leg:
        corners, through, driven_m = self.ways.leg(*leg), [], 0.0
        for (x0, y0), (x1, y1) in pairwise(corners):
            low_m, high_m = sorted((y0, y1))
            for lane in self.lanes.along(x0)[:: 1 if y1 > y0 else -1]:
                if low_m <= lane.front_m and lane.back_m <= high_m:
                    near_m, far_m = sorted((abs(lane.front_m - y0), abs(lane.back_m - y0)))
                    through.append((lane, driven_m + near_m, driven_m + far_m))
            driven_m += abs(x1 - x0) + abs(y1 - y0)
        if len(self._legs) < LEGS_KEPT:
            self._legs[leg] = corners, through
        return corners, through


def _enter(passes: list[Pass], lane: Lane, enter_m: float, leave_m: float) -> None:
    """Add a pass. It needs no turning in where it goes straight on from the one before."""
    last = passes[-1] if passes else None
    straight_on = last and last.aisle == lane.aisle and enter_m - last.leave_m <= NEAR_M
    passes.append(Pass(lane.aisle, enter_m, leave_m, [], lane.number, not straight_on))
