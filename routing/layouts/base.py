"""What every layout offers: parallel aisles between a front and a back cross aisle."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from numpy.typing import NDArray

from routing.errors import InputError
from routing.plans import Line, Point, Tour, load_kg, weigh

if TYPE_CHECKING:
    from routing.kernels.floor import Floor


@dataclass(frozen=True)
class Layout(ABC):
    """A floor plan. Make one with `build_layout`. Where a line is expected, None is the depot."""

    aisles: int
    aisle_length_m: float
    aisle_pitch_m: float
    depot_x_m: float
    depot_offset_m: float

    kind: ClassVar[str]

    @property
    def depot(self) -> Point:
        return (self.depot_x_m, 0.0 - self.depot_offset_m)

    def x_m(self, aisle: int) -> float:
        return (aisle - 1) * self.aisle_pitch_m

    @abstractmethod
    def allows(self, aisle: int, *, up: bool) -> bool:
        """Whether the aisle may be driven from front to back (`up`), or from back to front."""

    def distance_m(self, start: Line | None, end: Line | None) -> float:
        """The length of the shortest legal way."""
        if start is end:
            return 0.0
        return _length_m([self._point(start), *self._corners(start, end), self._point(end)])

    def tour(self, lines: Sequence[Line], sequence: Iterable[int]) -> Tour:
        """The tour that picks `lines[i]` for each i in turn, by the shortest legal ways."""
        sequence = tuple(sequence)
        points: list[Point] = []
        here = None
        for i in sequence:
            points += self._corners(here, lines[i])
            here = lines[i]
            points.append((self.x_m(here.aisle), here.position_m))
        return self._tour_through(lines, sequence, points + self._corners(here, None))

    def shortest_tour(self, lines: Sequence[Line], chosen: Iterable[int]) -> Tour:
        """The shortest tour that picks the chosen lines, whatever they weigh."""
        chosen = list(chosen)
        if not chosen:
            return self.tour(lines, ())
        aisles = np.array([lines[i].aisle for i in chosen], np.int64)
        positions_m = np.array([lines[i].position_m for i in chosen], np.float64)
        try:
            sequence, corners, distance_m = self._shortest_route(aisles, positions_m)
        except IndexError:
            raise InputError("a line lies outside this warehouse") from None
        return Tour(
            tuple([chosen[i] for i in sequence.tolist()]),
            tuple(zip(*corners.tolist(), strict=True)),
            distance_m,
            load_kg(lines, chosen),
        )

    # The rest serves the package's own strategies, and is not part of the public surface.

    @abstractmethod
    def _corners(self, start: Line | None, end: Line | None) -> list[Point]:
        """The turns on the shortest legal way, without its two ends."""

    @abstractmethod
    def _shortest_route(
        self, aisles: NDArray[np.int64], positions_m: NDArray[np.float64]
    ) -> tuple[NDArray[np.int64], NDArray[np.float64], float]:
        """Picking order, corners (a row of x and a row of y) and length of the shortest tour."""

    @abstractmethod
    def _floor(self, lines: Sequence[Line]) -> tuple["Floor", list[int]]:
        """The stops that compiled searches work with, and each line's stop."""

    def _location_order(self, lines: Sequence[Line]) -> list[int]:
        """Aisle by aisle, and in each from the front unless it must be driven from the back."""
        places = [
            (line.aisle, line.position_m if self.allows(line.aisle, up=True) else -line.position_m)
            for line in lines
        ]
        return sorted(range(len(lines)), key=places.__getitem__)

    def _lower_bound_m(self, lines: Sequence[Line], capacity_kg: float | None) -> float:
        """A quick bound on any plan.

        Tours joined end to end make one tour, so no plan beats the shortest single tour. And
        with lines sorted from far to near, once k loads are full a further tour goes that far.
        """
        weights_g, capacity_g = weigh(lines, capacity_kg)
        trips_m = [self.distance_m(None, line) + self.distance_m(line, None) for line in lines]
        radial_m, tours, total_g = 0.0, 0, 0
        for trip_m, weight_g in sorted(zip(trips_m, weights_g, strict=True), reverse=True):
            total_g += weight_g
            if tours == 0 or total_g > tours * capacity_g:
                radial_m += trip_m
                tours += 1
        single_m = self.shortest_tour(lines, range(len(lines))).distance_m
        return max(radial_m, single_m + 2 * self.depot_offset_m * (tours - 1))

    def _tour_through(
        self, lines: Sequence[Line], sequence: Sequence[int], points: Iterable[Point]
    ) -> Tour:
        """The tour from the depot through the points and back, with only the corners kept."""
        front = (self.depot_x_m, 0.0)
        path = _turns([self.depot, front, *points, front, self.depot])
        return Tour(tuple(sequence), path, _length_m(path), load_kg(lines, sequence))

    def _point(self, line: Line | None) -> Point:
        return self.depot if line is None else (self.x_m(line.aisle), line.position_m)


def _length_m(path: Sequence[Point]) -> float:
    return sum([abs(x1 - x0) + abs(y1 - y0) for (x0, y0), (x1, y1) in pairwise(path)], 0.0)


def _turns(points: Sequence[Point]) -> tuple[Point, ...]:
    """Drop repeated points, and those that the path runs straight through."""
    path = [points[0]]
    x, y = points[0]
    heading = 0
    for point in points:
        next_x, next_y = point
        if next_x != x:
            turn = 1 if next_x > x else 2
        elif next_y != y:
            turn = 3 if next_y > y else 4
        else:
            continue
        if turn == heading:
            path[-1] = point
        else:
            path.append(point)
        heading, x, y = turn, next_x, next_y
    return tuple(path) if len(path) > 1 else (path[0], path[0])
