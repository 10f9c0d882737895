"""Aisles too narrow to turn in: each has one direction and is driven from end to end."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from routing import kernels
from routing.layouts.base import Layout
from routing.plans import Line, Point, weigh

if TYPE_CHECKING:
    from routing.kernels.floor import Floor


@dataclass(frozen=True)
class OneWayLayout(Layout):
    directions: str
    """A letter for each aisle: U runs front to back, D back to front."""

    kind = "one-way"

    def allows(self, aisle: int, *, up: bool) -> bool:
        return (self.directions[aisle - 1] == "U") == up

    def _corners(self, start: Line | None, end: Line | None) -> list[Point]:
        length_m = self.aisle_length_m
        from_x, from_y = to_x, to_y = self.depot_x_m, 0.0
        if start is not None:
            up = self.directions[start.aisle - 1] == "U"
            if end is not None and end.aisle == start.aisle:
                ahead_m = end.position_m - start.position_m
                if ahead_m == 0 or (ahead_m > 0) == up:
                    return []
            from_x, from_y = self.x_m(start.aisle), length_m if up else 0.0
        if end is not None:
            up = self.directions[end.aisle - 1] == "U"
            to_x, to_y = self.x_m(end.aisle), 0.0 if up else length_m
        if from_y == to_y:
            return [(from_x, from_y), (to_x, to_y)]

        # The wrong cross aisle: change over by an aisle on the way, or else by the least detour.
        left_x, right_x = self._neighbours_m[from_x][from_y > 0]
        left_m = abs(from_x - left_x) + abs(to_x - left_x)
        right_m = abs(from_x - right_x) + abs(to_x - right_x)
        via_x = left_x if left_m <= right_m else right_x
        return [(from_x, from_y), (via_x, from_y), (via_x, to_y), (to_x, to_y)]

    def _shortest_route(
        self, aisles: NDArray[np.int64], positions_m: NDArray[np.float64]
    ) -> tuple[NDArray[np.int64], NDArray[np.float64], float]:
        return kernels.load("one_way_route").shortest_route(  # type: ignore[no-any-return]
            self._stops, self.aisle_length_m, self.depot_offset_m, aisles, positions_m
        )

    def _floor(self, lines: Sequence[Line]) -> tuple["Floor", list[int]]:
        from routing.kernels.floor import Floor

        # Only the aisle matters to a tour's length, so an aisle is one stop.
        rows = sorted({0, *(line.aisle for line in lines)}, key=lambda row: self._stops[row, 0])
        stop_of = {row: stop for stop, row in enumerate(rows)}
        floor = Floor(
            False, self.aisle_length_m, self.depot_offset_m, stop_of[0], self._stops[rows]
        )
        return floor, [stop_of[line.aisle] for line in lines]

    def _lower_bound_m(self, lines: Sequence[Line], capacity_kg: float | None) -> float:
        """Also: count the passes that each aisle needs, and the tours that cross each gap."""
        weights_g, capacity_g = weigh(lines, capacity_kg)
        aisle_g: Counter[int] = Counter()
        for line, weight_g in zip(lines, weights_g, strict=True):
            aisle_g[line.aisle] += weight_g

        def loads(weight_g: int) -> int:
            return max(1, -(-weight_g // max(capacity_g, 1)))

        tours = loads(sum(weights_g))
        passes = {"U": 0, "D": 0}
        for aisle, weight_g in aisle_g.items():
            passes[self.directions[aisle - 1]] += loads(weight_g)
        half_m = self.aisle_length_m * max(tours, *passes.values()) + self.depot_offset_m * tours
        for side in (1, -1):
            out_m = {side * (self.x_m(aisle) - self.depot_x_m): g for aisle, g in aisle_g.items()}
            reaches_m = [*sorted((m for m in out_m if m > 0), reverse=True), 0.0]
            past_g = 0
            for i, reach_m in enumerate(reaches_m[:-1]):
                past_g += out_m[reach_m]
                half_m += (reach_m - reaches_m[i + 1]) * loads(past_g)
        return max(2 * half_m, super()._lower_bound_m(lines, capacity_kg))

    @cached_property
    def _stops(self) -> NDArray[np.float64]:
        """The sweep's table (see `kernels.floor`): row 0 is the depot, and row a is aisle a."""
        x_m = np.array([self.depot_x_m, *map(self.x_m, range(1, self.aisles + 1))])
        step = np.array([0.0, *(1.0 if letter == "U" else -1.0 for letter in self.directions)])
        columns = [x_m, step]
        for direction in (1, -1):
            along_m = np.array([-np.inf, *x_m[step == direction], np.inf])
            columns.append(along_m[np.searchsorted(along_m, x_m, "right") - 1])
            columns.append(along_m[np.searchsorted(along_m, x_m, "left")])
        return np.column_stack(columns)

    @cached_property
    def _neighbours_m(self) -> dict[float, tuple[Point, Point]]:
        """By x: the x of the nearest up aisles to the left and right, then of the down aisles."""
        return {row[0]: ((row[2], row[3]), (row[4], row[5])) for row in self._stops.tolist()}
