"""What every layout offers. docs/python.md names the part of it that is public."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache
from math import dist
from typing import TYPE_CHECKING, Any

from routing.floor.grid import Grid
from routing.floor.lanes import Lanes
from routing.loads import load_kg
from routing.plans import Line, Point, Tour

if TYPE_CHECKING:
    from routing.floor.ways import Ways
    from routing.one_tour.lengths import Floor


@dataclass(frozen=True)
class Layout(ABC):
    """A floor plan. Make one with `build_layout`. Where a line is expected, None is the depot."""

    aisles: int
    aisle_length_m: float
    aisle_pitch_m: float
    """The mean, where aisles are unevenly spaced."""
    depot_x_m: float
    depot_offset_m: float
    grid: Grid

    @cached_property
    def kind(self) -> str:
        """The kind of floor: "two-way" if every aisle is two-way, and otherwise "one-way"."""
        return "two-way" if set(self.grid.letters) == {"B"} else "one-way"

    @cached_property
    def depot(self) -> Point:
        """The depot's x and y. The y is negative if the depot is set back from the front."""
        return (self.depot_x_m, 0.0 - self.depot_offset_m)

    def x_m(self, aisle: int) -> float:
        """Return the x of an aisle's centre line. Aisles count from 1."""
        x_m = self.grid.aisle_x_m
        if 0 < aisle <= len(x_m):
            return x_m[aisle - 1]
        return x_m[0] + (aisle - 1) * self.aisle_pitch_m

    def allows(self, aisle: int, *, up: bool) -> bool:
        """Whether the aisle may be driven from front to back (`up`), or from back to front."""
        return self.grid.letters[aisle - 1] != ("D" if up else "U")

    def distance_m(self, start: Line | None, end: Line | None) -> float:
        """The length of the shortest legal way."""
        if start is end:
            return 0.0
        return _length_m([self.point(start), *self.corners(start, end), self.point(end)])

    def tour(self, lines: Sequence[Line], sequence: Iterable[int]) -> Tour:
        """The tour that picks `lines[i]` for each i in turn, by the shortest legal ways."""
        sequence = tuple(sequence)
        points: list[Point] = []
        here, corners, x_m = None, self.corners, self.grid.aisle_x_m
        for i in sequence:
            points += corners(here, lines[i])
            here = lines[i]
            points.append((x_m[here.aisle - 1], here.position_m))
        return self.tour_through(lines, sequence, points + self.corners(here, None))

    @abstractmethod
    def shortest_tour(self, lines: Sequence[Line], chosen: Iterable[int]) -> Tour:
        """The shortest tour that picks the chosen lines, whatever they weigh.

        On a floor that is not one whole block, it is the best that `exact` finds.
        """

    # The rest serves the product's own code, and is not part of the public surface.

    @cached_property
    def lanes(self) -> Lanes:
        """The lanes and the stretches of cross aisle that make up this floor."""
        return Lanes(self.grid, self.depot_x_m)

    @cached_property
    def ways(self) -> "Ways":
        """Shortest ways along the lanes, on any floor."""
        return _ways_of(self)

    def with_depot(self, x_m: float) -> "Layout":
        """Return the same lanes with the depot at another point of the front cross aisle."""
        return _with_depot(self, next((x for x in self.grid.aisle_x_m if abs(x - x_m) < 1e-5), x_m))

    @abstractmethod
    def corners(self, start: Line | None, end: Line | None) -> list[Point]:
        """The turns on the shortest legal way, without its two ends."""

    @abstractmethod
    def stops(self, lines: Sequence[Line]) -> tuple["Floor", list[int]]:
        """The stops that the searches work with, and each line's stop."""

    def point(self, line: Line | None) -> Point:
        """Return the x and y of a line, or of the depot for None."""
        return self.depot if line is None else (self.x_m(line.aisle), line.position_m)

    def location_order(self, lines: Sequence[Line]) -> list[int]:
        """Return the lines' indices in the order of a pick list that is sorted by place.

        It goes aisle by aisle, and in each from the front unless the aisle must be driven from the
        back.
        """
        if len(lines) == 1:
            return [0]
        letters = self.grid.letters
        places = [
            (line.aisle, -line.position_m if letters[line.aisle - 1] == "D" else line.position_m)
            for line in lines
        ]
        return sorted(range(len(lines)), key=places.__getitem__)

    def tour_through(
        self, lines: Sequence[Line], sequence: Sequence[int], points: Iterable[Point]
    ) -> Tour:
        """The tour from the depot through the points and back, with only the corners kept."""
        front = (self.depot_x_m, 0.0)
        path = _turns([self.depot, front, *points, front, self.depot])
        return Tour(tuple(sequence), path, _length_m(path), load_kg(lines, sequence))

    def __getstate__(self) -> dict[str, Any]:
        """Worker processes get the plan, and not the tables that were worked out from it."""
        return {field.name: getattr(self, field.name) for field in fields(self)}


@lru_cache(maxsize=64)
def _with_depot(layout: Layout, x_m: float) -> Layout:
    """The front cross aisle goes on past the aisles as far as the depot."""
    (_, spans), *others = layout.grid.cross_aisles
    ends_m = [end_m for span in spans for end_m in span] or [x_m, x_m]
    ends_m[0], ends_m[-1] = min(ends_m[0], x_m), max(ends_m[-1], x_m)
    front = 0.0, tuple(zip(ends_m[::2], ends_m[1::2], strict=True))
    grid = replace(layout.grid, cross_aisles=(front, *others))
    return replace(layout, depot_x_m=x_m, depot_offset_m=0.0, grid=grid)


@lru_cache(maxsize=2)
def _ways_of(layout: Layout) -> "Ways":
    """A worker gets its own copy of the layout with every task, but works the table out once."""
    from routing.floor.ways import Ways

    return Ways(layout.lanes, layout.depot_x_m, layout.depot_offset_m)


def _length_m(path: Sequence[Point]) -> float:
    return sum(map(dist, path, path[1:]), 0.0)  # Every leg runs along one axis.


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
