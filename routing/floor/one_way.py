"""A block of aisles too narrow to turn in: each has one direction and is driven right through."""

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
class OneWayBlock(SingleBlock):
    """A single block in which each aisle may be driven in one direction only."""

    def corners(self, start: Line | None, end: Line | None) -> list[Point]:
        length_m, x_m, letters = self.aisle_length_m, self.grid.aisle_x_m, self.grid.letters
        from_x, from_y = to_x, to_y = self.depot_x_m, 0.0
        if start is not None:
            up = letters[start.aisle - 1] == "U"
            if end is not None and end.aisle == start.aisle:
                ahead_m = end.position_m - start.position_m
                if ahead_m == 0 or (ahead_m > 0) == up:
                    return []
            from_x, from_y = x_m[start.aisle - 1], length_m if up else 0.0
        if end is not None:
            up = letters[end.aisle - 1] == "U"
            to_x, to_y = x_m[end.aisle - 1], 0.0 if up else length_m
        if from_y == to_y:
            return [(from_x, from_y), (to_x, to_y)]

        # The wrong cross aisle: change over by an aisle on the way, or else by the least detour.
        left_x, right_x = self._neighbours_m[from_x][from_y > 0]
        left_m = abs(from_x - left_x) + abs(to_x - left_x)
        right_m = abs(from_x - right_x) + abs(to_x - right_x)
        via_x = left_x if left_m <= right_m else right_x
        return [(from_x, from_y), (via_x, from_y), (via_x, to_y), (to_x, to_y)]

    def shortest_route(self, aisles: NDArray[np.int64], positions_m: NDArray[np.float64]) -> Route:
        return kernels.load("lengths.one_way_route").shortest_route(  # type: ignore[no-any-return]
            self.table, self.aisle_length_m, self.depot_offset_m, aisles, positions_m
        )

    def stops(self, lines: Sequence[Line]) -> tuple["Floor", list[int]]:
        from routing.kernels.lengths.stops import Floor

        # Only the aisle matters to a tour's length, so an aisle is one stop.
        rows = sorted({0, *(line.aisle for line in lines)}, key=lambda row: self.table[row, 0])
        stop_of = {row: stop for stop, row in enumerate(rows)}
        floor = Floor(False, self.aisle_length_m, self.depot_offset_m, stop_of[0], self.table[rows])
        return floor, [stop_of[line.aisle] for line in lines]

    @cached_property
    def table(self) -> NDArray[np.float64]:
        """The table of `kernels.lengths.stops`: row 0 is the depot, and row a is aisle a."""
        x_m = np.array([self.depot_x_m, *self.grid.aisle_x_m])
        step = np.array([0.0, *(1.0 if letter == "U" else -1.0 for letter in self.grid.letters)])
        columns = [x_m, step]
        for direction in (1, -1):
            along_m = np.array([-np.inf, *x_m[step == direction], np.inf])
            columns.append(along_m[np.searchsorted(along_m, x_m, "right") - 1])
            columns.append(along_m[np.searchsorted(along_m, x_m, "left")])
        return np.column_stack(columns)

    @cached_property
    def _neighbours_m(self) -> dict[float, tuple[Point, Point]]:
        """By x: the x of the nearest up aisles to the left and right, then of the down aisles."""
        return {row[0]: ((row[2], row[3]), (row[4], row[5])) for row in self.table.tolist()}
