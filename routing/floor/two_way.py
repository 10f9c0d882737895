"""A block of aisles that a forklift may enter from either end, and turn round in."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from routing import kernels
from routing.floor.block import Route, SingleBlock
from routing.plans import Line, Point

if TYPE_CHECKING:
    from routing.kernels.lengths.stops import Floor


@dataclass(frozen=True)
class TwoWayBlock(SingleBlock):
    """A single block in which each aisle may be driven both ways."""

    def corners(self, start: Line | None, end: Line | None) -> list[Point]:
        if start is None or end is None:
            return [(self.point(start)[0], 0.0), (self.point(end)[0], 0.0)]
        if start.aisle == end.aisle:
            return []
        x_m, length_m = self.grid.aisle_x_m, self.aisle_length_m
        cross_y = length_m if start.position_m + end.position_m > length_m else 0.0
        return [(x_m[start.aisle - 1], cross_y), (x_m[end.aisle - 1], cross_y)]

    def shortest_route(self, aisles: NDArray[np.int64], positions_m: NDArray[np.float64]) -> Route:
        return kernels.load("lengths.two_way_route").shortest_route(  # type: ignore[no-any-return]
            self._x_m,
            self.aisle_length_m,
            self.depot_x_m,
            self.depot_offset_m,
            aisles,
            positions_m,
        )

    def stops(self, lines: Sequence[Line]) -> tuple["Floor", list[int]]:
        from routing.kernels.lengths.stops import DEPOT_Y, Floor

        depot = (self.depot_x_m, DEPOT_Y)
        points = [self.point(line) for line in lines]
        stop_of = {point: stop for stop, point in enumerate(sorted({depot, *points}))}
        stops = np.array(list(stop_of), np.float64)
        floor = Floor(True, self.aisle_length_m, self.depot_offset_m, stop_of[depot], stops)
        return floor, [stop_of[point] for point in points]

    @cached_property
    def _x_m(self) -> NDArray[np.float64]:
        return np.array(self.grid.aisle_x_m)
