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
        self._across: dict[tuple[Spot, Spot], Way] = {}
        """Ways along one cross aisle, as between stations and the ends of lanes, recur often."""
        self._through: dict[tuple[int, int, int], list[tuple[Lane, float, float]]] = {}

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
        _, y_m, _ = (self.ways.entries if entering else self.ways.exits)[lane.number][0]
        return Spot(lane.x_m, y_m)

    def has_one_way_on(self, lane: Lane) -> bool:
        """Whether a forklift leaves this lane in the same way, wherever it is going."""
        return len(self.ways.exits[lane.number]) == len(self.lanes.along(lane.x_m)) == 1

    def way_out(self, start: Spot, towards: Spot | None = None) -> Way:
        """Return the way from inside a lane to the end that lies on the shortest way to a spot.

        With no such spot, it is the nearer of the ends that the lane may be left by.
        """
        assert start.lane is not None
        ends = (Spot(start.x_m, y_m) for _, y_m, _ in self.ways.exits[start.lane.number])

        def length_m(end: Spot) -> float:
            onwards_m = self.between(end, towards).distance_m if towards else 0.0
            return abs(end.y_m - start.y_m) + onwards_m

        return self._along_lane(start.lane, start, min(ends, key=length_m))

    def between(self, start: Spot, end: Spot) -> Way:
        """Return the shortest legal way from `start` to `end`."""
        if start.lane is end.lane is None and (way := self._across.get((start, end))):
            return way
        if start.lane is not None and self.stays_in_lane(start, end):
            return self._along_lane(start.lane, start, end)
        exits, entries = self.doors(start, leaving=True), self.doors(end, leaving=False)
        if start.lane is end.lane is None and self._outside[start][0] is self._outside[end][0]:
            spurs_m = -min(start.y_m, 0.0) - min(end.y_m, 0.0) if start != end else 0.0
            way = Way(start, [], end, abs(end.x_m - start.x_m) + spurs_m, [])
            if len(self._across) < LEGS_KEPT:
                self._across[start, end] = way
            return way

        least_m, between_m = inf, self.ways.between_m.item
        for i, first_m, heading in exits:
            for j, last_m, _ in entries:
                if (length_m := first_m + between_m(i, j) + last_m) < least_m - NEAR_M / 100:
                    least_m, leg, out_m, in_m = length_m, (i, heading, j), first_m, last_m
        corners, passes = self.ways.leg(*leg), []
        if lane := start.lane:
            passes.append(Pass(lane.aisle, 0.0, out_m, [], lane.number, False))
        if len(corners) > 2 or corners[0][1] != corners[-1][1]:
            for lane, enter_m, leave_m in self._lanes_on(leg):
                _enter(passes, lane, out_m + enter_m, out_m + leave_m)
        if lane := end.lane:
            _enter(passes, lane, least_m - in_m, least_m)
        return Way(start, corners, end, least_m, passes)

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
        (x0, y0, here), between_m = start, self.ways.between_m
        (i, first_m, _), *others = self.doors(start, leaving=True)
        row_m = between_m[i]
        for i, other_m, _ in others:
            row_m = np.minimum(row_m, between_m[i] + (other_m - first_m))
        to_m, before_s = row_m.data, first_m / speed_m_s + entry_s
        return [
            (abs(x_m - x0) + abs(y_m - y0)) / speed_m_s
            if lane is None or lane is here
            else (to_m[i] + i_m if i == j else min(to_m[i] + i_m, to_m[j] + j_m)) / speed_m_s
            + before_s
            for x_m, y_m, lane, i, i_m, j, j_m in goals
        ]

    def _along_lane(self, lane: Lane, start: Spot, end: Spot) -> Way:
        length_m = abs(end.y_m - start.y_m)
        stay = Pass(lane.aisle, 0.0, length_m, [], lane.number, False)
        return Way(start, [], end, length_m, [stay])

    def doors(self, spot: Spot, *, leaving: bool) -> list[Door]:
        """The junctions that a spot is left by, or else those that it is reached from."""
        if spot.lane is None:
            return (self._outside.get(spot) or self._on_cross_aisle(spot))[1]
        ends = (self.ways.exits if leaving else self.ways.entries)[spot.lane.number]
        return [(junction, abs(y_m - spot.y_m), heading) for junction, y_m, heading in ends]

    def _on_cross_aisle(self, spot: Spot) -> tuple[Crossing, list[Door]]:
        """Its doors are the nearest junction at either side."""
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

    def _lanes_on(self, leg: tuple[int, int, int]) -> list[tuple[Lane, float, float]]:
        """The lanes that a way between junctions runs right through, and from where to where."""
        if (found := self._through.get(leg)) is None:
            found, driven_m = [], 0.0
            for (x0, y0), (x1, y1) in pairwise(self.ways.leg(*leg)):
                low_m, high_m = sorted((y0, y1))
                for lane in self.lanes.along(x0)[:: 1 if y1 > y0 else -1]:
                    if low_m <= lane.front_m and lane.back_m <= high_m:
                        near_m, far_m = sorted((abs(lane.front_m - y0), abs(lane.back_m - y0)))
                        found.append((lane, driven_m + near_m, driven_m + far_m))
                driven_m += abs(x1 - x0) + abs(y1 - y0)
            if len(self._through) < LEGS_KEPT:
                self._through[leg] = found
        return found


def _enter(passes: list[Pass], lane: Lane, enter_m: float, leave_m: float) -> None:
    """Add a pass. It needs no turning in where it goes straight on from the one before."""
    last = passes[-1] if passes else None
    straight_on = last and last.aisle == lane.aisle and enter_m - last.leave_m <= NEAR_M
    passes.append(Pass(lane.aisle, enter_m, leave_m, [], lane.number, not straight_on))
