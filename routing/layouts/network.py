"""Any floor that is not one whole block. Ways come from a table, and tours are sequences."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf
from statistics import fmean
from typing import TYPE_CHECKING

import numpy as np

from routing.layouts.base import Layout
from routing.plans import Line, Point, Tour

if TYPE_CHECKING:
    from routing.kernels.lengths.stops import Floor
    from routing.layouts.frontier import Frontier

WIDEST_FRONTIER = 6
"""In cross aisles, the front and back included. Each one more has five times the states."""
QUICK_FRONTIER = 4
"""Up to so many, the programme is quick enough to measure every batch that a search tries."""
MOST_STOPS = 3_000
"""In the matrix that batches are chosen by. Beyond that, near places count as one."""


@dataclass(frozen=True)
class Network(Layout):
    def shortest_tour(self, lines: Sequence[Line], chosen: Iterable[int]) -> Tour:
        from routing.sequencing.one_tour import shortest_sequence

        chosen = list(chosen)
        sequence = shortest_sequence(self, [lines[i] for i in chosen]) if chosen else []
        return self.tour(lines, [chosen[i] for i in sequence])

    def corners(self, start: Line | None, end: Line | None) -> list[Point]:
        return self.ways.corners(start, end)

    def stops(self, lines: Sequence[Line]) -> tuple["Floor", list[int]]:
        floor, places, stop_of = places_of(self, lines)
        if len(self.grid.cross_aisles) > QUICK_FRONTIER or (frontier := self.frontier) is None:
            return floor._replace(matrix_m=self.ways.matrix_m(places)), stop_of
        stops = np.c_[floor.stops, [frontier.depot, *map(frontier.place, places)]]
        programme = frontier.programme(np.empty(len(stops), np.int64), np.empty(len(stops)))
        return floor._replace(
            stops=stops, frontier=programme, offset_m=self.depot_offset_m
        ), stop_of

    @cached_property
    def frontier(self) -> "Frontier | None":
        """The programme that finds shortest tours here, if there is one."""
        if self.kind != "two-way" or len(self.grid.cross_aisles) > WIDEST_FRONTIER:
            return None
        from routing.layouts.frontier import Frontier

        return Frontier(self)


def together(layout: Layout, lines: Sequence[Line], within_m: float = 0.0) -> list[list[int]]:
    """The lines of each stop, in the order of picking; stops in location order.

    A stop is the least that decides a tour's length: a one-way lane, which is driven right
    through, or a point in a two-way one.
    """
    stops: dict[tuple[int, float], list[int]] = {}
    lanes = [layout.lanes.to_pick_in(line.aisle, line.position_m) for line in lines]
    for i in layout.location_order(lines):
        y_m = lines[i].position_m // within_m if within_m else lines[i].position_m
        key = (lanes[i].number, y_m if lanes[i].up and lanes[i].down else inf)
        stops.setdefault(key, []).append(i)
    return list(stops.values())


def places_of(
    layout: Layout, lines: Sequence[Line], kinds: Sequence[Hashable] = ()
) -> tuple["Floor", list[Line], list[int]]:
    """A floor that lacks only its matrix, a line for each stop but the depot, and each line's stop.

    Lines of different kinds never share a stop.
    """
    from routing.kernels.lengths.stops import Floor

    stops = together(layout, lines)
    if len(stops) > MOST_STOPS:
        stops = together(layout, lines, layout.aisles * layout.aisle_length_m / MOST_STOPS)
    numbers: dict[Hashable, int] = {}
    places: list[Line] = []
    stop_of = [0] * len(lines)
    for stop, members in enumerate(stops):
        for i in members:
            stop_of[i] = numbers.setdefault((stop, kinds and kinds[i]), len(numbers) + 1)
            if len(places) < len(numbers):
                places.append(lines[i])
    points = np.array([layout.point(place) for place in (None, *places)])
    lane_m = fmean(lane.back_m - lane.front_m for lane in layout.lanes.every)
    return Floor(layout.kind == "two-way", lane_m, 0.0, 0, points), places, stop_of
