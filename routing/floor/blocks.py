"""One whole block: parallel aisles between a front and a back cross aisle, and nothing closed.

Ways have a closed form here, and the shortest tour takes one sweep from left to right.
"""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from routing.errors import InputError
from routing.floor.layout import Layout
from routing.loads import load_kg
from routing.plans import Line, Point, Tour

if TYPE_CHECKING:
    from routing.one_tour.lengths import Floor

Route = tuple[NDArray[np.int64], NDArray[np.float64], float]
"""Picking order, corners (a row of x and a row of y) and length."""
RouteFinder = Callable[[NDArray[np.int64], NDArray[np.float64]], Route]


@dataclass(frozen=True)
class SingleBlock(Layout):
    """A floor that is one whole block, where a compiled sweep finds the shortest tour."""

    def shortest_tour(self, lines: Sequence[Line], chosen: Iterable[int]) -> Tour:
        some = None if type(chosen) is range and chosen == range(len(lines)) else list(chosen)
        picked = lines if some is None else [lines[i] for i in some]
        if not picked:
            return self.tour(lines, ())
        aisles = np.array([line.aisle for line in picked], np.int64)
        positions_m = np.array([line.position_m for line in picked], np.float64)
        try:
            sequence, corners, distance_m = self.shortest_route(aisles, positions_m)
        except IndexError:
            raise InputError("a line lies outside this warehouse") from None
        order, (x_m, y_m) = sequence.tolist(), corners.tolist()
        return Tour(
            tuple(order if some is None else [some[i] for i in order]),
            tuple(zip(x_m, y_m, strict=True)),
            distance_m,
            load_kg(picked, order),
        )

    @cached_property
    @abstractmethod
    def shortest_route(self) -> RouteFinder:
        """The kernel that finds the shortest tour past some aisles and positions."""


@dataclass(frozen=True)
class OneWayBlock(SingleBlock):
    """A single block in which each aisle has one direction, and is driven right through."""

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

    @cached_property
    def shortest_route(self) -> RouteFinder:
        from routing.one_tour.one_way import shortest_route

        return partial(shortest_route, self.table, self.aisle_length_m, self.depot_offset_m)

    def stops(self, lines: Sequence[Line]) -> tuple["Floor", list[int]]:
        from routing.one_tour.lengths import Floor

        # Only the aisle matters to a tour's length, so an aisle is one stop.
        rows = sorted({0, *(line.aisle for line in lines)}, key=lambda row: self.table[row, 0])
        stop_of = {row: stop for stop, row in enumerate(rows)}
        floor = Floor(False, self.aisle_length_m, self.depot_offset_m, stop_of[0], self.table[rows])
        return floor, [stop_of[line.aisle] for line in lines]

    @cached_property
    def table(self) -> NDArray[np.float64]:
        """The table of `one_tour.stops`: row 0 is the depot, and row a is aisle a."""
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


@dataclass(frozen=True)
class TwoWayBlock(SingleBlock):
    """A single block in which a forklift may enter an aisle from either end, and turn round."""

    def corners(self, start: Line | None, end: Line | None) -> list[Point]:
        if start is None or end is None:
            return [(self.point(start)[0], 0.0), (self.point(end)[0], 0.0)]
        if start.aisle == end.aisle:
            return []
        x_m, length_m = self.grid.aisle_x_m, self.aisle_length_m
        cross_y = length_m if start.position_m + end.position_m > length_m else 0.0
        return [(x_m[start.aisle - 1], cross_y), (x_m[end.aisle - 1], cross_y)]

    @cached_property
    def shortest_route(self) -> RouteFinder:
        from routing.one_tour.two_way import shortest_route

        x_m, length_m = np.array(self.grid.aisle_x_m), self.aisle_length_m
        return partial(shortest_route, x_m, length_m, self.depot_x_m, self.depot_offset_m)

    def stops(self, lines: Sequence[Line]) -> tuple["Floor", list[int]]:
        from routing.one_tour.lengths import Floor
        from routing.one_tour.stops import DEPOT_Y

        depot = (self.depot_x_m, DEPOT_Y)
        points = [self.point(line) for line in lines]
        stop_of = {point: stop for stop, point in enumerate(sorted({depot, *points}))}
        stops = np.array(list(stop_of), np.float64)
        floor = Floor(True, self.aisle_length_m, self.depot_offset_m, stop_of[depot], stops)
        return floor, [stop_of[point] for point in points]
