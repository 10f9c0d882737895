"""All the shortest ways between two points on the cross aisles, as one network."""

from typing import NamedTuple

import numpy as np

from routing.floor.lanes import NEAR_M, Lane
from routing.floor.ways import ACROSS
from routing.paths.journeys import Journeys, Spot

SAME_M = 10 * NEAR_M
"""Ways that differ by no more than this are equally long."""
ARCS_KEPT = 500_000


class Arc(NamedTuple):
    """A step from one junction to the next, either right through a lane or along a cross aisle."""

    tail: int
    head: int
    lane: Lane | None
    from_m: float
    """How far every shortest way has come at the tail."""
    to_m: float


class Fan(NamedTuple):
    """All the shortest ways between two spots.

    Any chain of arcs from one of the `first` junctions to one of the `last` is a shortest way.
    """

    length_m: float
    first: list[int]
    arcs: list[Arc]
    """Each comes after all those that lead to it."""
    last: list[int]


class EqualWays:
    """Finds all the equally short ways between spots on the cross aisles, and remembers them."""

    def __init__(self, journeys: Journeys) -> None:
        self.journeys, self.ways = journeys, journeys.ways
        arcs = [(i, *arc) for i, onward in enumerate(self.ways.onward) for arc in onward]
        self.steps = [(i, j, None if way == ACROSS else self._lane(i, j)) for i, j, _, way in arcs]
        self.tails, self.heads = (np.array([arc[k] for arc in arcs], np.int64) for k in (0, 1))
        self.lengths_m = np.array([arc[2] for arc in arcs])
        self._fans: dict[tuple[Spot, Spot], Fan] = {}
        self._kept = 0

    def between(self, start: Spot, end: Spot) -> Fan:
        """Return all the shortest ways from `start` to `end`."""
        if (fan := self._fans.get((start, end))) is None:
            if self._kept > ARCS_KEPT:
                self._fans, self._kept = {}, 0
            fan = self._fans[start, end] = self._fan(start, end)
            self._kept += len(fan.arcs)
        return fan

    def _fan(self, start: Spot, end: Spot) -> Fan:
        between_m = self.ways.between_m
        exits = self.journeys.doors(start, leaving=True)
        entries = self.journeys.doors(end, leaving=False)
        come_m = np.minimum.reduce([between_m[i] + out_m for i, out_m, _ in exits])
        left_m = np.minimum.reduce([between_m[:, j] + in_m for j, in_m, _ in entries])
        length_m = float((come_m + left_m).min())
        from_m = come_m[self.tails]
        to_m = from_m + self.lengths_m
        on_way = np.flatnonzero(to_m + left_m[self.heads] <= length_m + SAME_M)
        on_way = on_way[np.argsort(from_m[on_way], kind="stable")]
        return Fan(
            length_m,
            [i for i, out_m, _ in exits if out_m + left_m[i] <= length_m + SAME_M],
            [Arc(*self.steps[k], from_m.item(k), to_m.item(k)) for k in on_way.tolist()],
            [j for j, in_m, _ in entries if come_m[j] + in_m <= length_m + SAME_M],
        )

    def _lane(self, tail: int, head: int) -> Lane:
        (x_m, y0), (_, y1) = self.ways.points[tail], self.ways.points[head]
        return next(lane for lane in self.ways.lanes.along(x_m) if lane.front_m == min(y0, y1))
