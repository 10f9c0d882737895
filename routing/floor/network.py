"""Any floor that is not one whole block. Ways come from a table, and tours are sequences.

Lines are grouped into stops, so that a matrix of distances needs as few rows as possible.
"""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf
from statistics import fmean
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from routing.floor.layout import Layout
from routing.loads import NO_LIMITS
from routing.plans import Line, Options, Plan, Point, Tour, bounded_plan

if TYPE_CHECKING:
    from routing.one_tour.frontier_tables import Frontier
    from routing.one_tour.lengths import Floor

WIDEST_FRONTIER = 6
"""In cross aisles, the front and back included. Each one more has five times the states."""
QUICK_FRONTIER = 4
"""Up to so many, the programme is quick enough to measure every batch that a search tries."""
MOST_STOPS_TO_PROVE = 200
CP_SAT_WORK = 20.0
"""CP-SAT's deterministic time for a tour at effort 1."""
MOST_STOPS = 3_000
"""In the matrix that batches are chosen by. Beyond that, near places count as one."""


@dataclass(frozen=True)
class Network(Layout):
    """A floor that is not one whole block: it has middle cross aisles, say, or closed stretches."""

    def shortest_tour(self, lines: Sequence[Line], chosen: Iterable[int]) -> Tour:
        if not (chosen := list(chosen)):
            return self.tour(lines, [])
        some, options = [lines[i] for i in chosen], Options()
        sequence = proved_sequence(self, some, quick_sequence(self, some, options), options).lines
        return self.tour(lines, [chosen[i] for i in sequence])

    def corners(self, start: Line | None, end: Line | None) -> list[Point]:
        return self.ways.corners(start, end)

    def stops(self, lines: Sequence[Line]) -> tuple["Floor", list[int]]:
        floor, places, stop_of = places_of(self, lines)
        if len(self.grid.cross_aisles) > QUICK_FRONTIER or (frontier := self.frontier) is None:
            return floor._replace(matrix_m=self.ways.matrix_m(places)), stop_of
        stops = np.c_[floor.stops, [frontier.depot, *self.in_columns(frontier, places)]]
        programme = frontier.programme(np.empty(len(stops), np.int64), np.empty(len(stops)))
        floor = floor._replace(stops=stops, frontier=programme, offset_m=self.depot_offset_m)
        return floor, stop_of

    @cached_property
    def frontier(self) -> "Frontier | None":
        """The programme that finds shortest tours here, if there is one."""
        if self.kind != "two-way" or len(self.grid.cross_aisles) > WIDEST_FRONTIER:
            return None
        from routing.one_tour.frontier_tables import Frontier

        spans = dict(zip(self.grid.aisle_x_m, self.grid.aisle_spans, strict=True))
        rows_m = [y for y, _ in self.grid.cross_aisles]
        return Frontier(spans, rows_m, self.depot_x_m, self.lanes.crossing_at)

    def in_columns(self, frontier: "Frontier", lines: Sequence[Line]) -> list[tuple[int, float]]:
        """Return each line's column in the frontier programme, and its y."""
        lanes = (self.lanes.to_pick_in(line.aisle, line.position_m) for line in lines)
        return [
            (frontier.column_at[lane.x_m], min(max(line.position_m, lane.front_m), lane.back_m))
            for line, lane in zip(lines, lanes, strict=True)
        ]


class Sequenced(NamedTuple):
    """The order in which one tour picks its lines."""

    lines: list[int]
    bound_m: float | None
    """No tour is shorter than this. None where this one is known to be the shortest."""

    def plan(self, layout: Network, lines: Sequence[Line]) -> Plan:
        """Return the plan of one tour that picks the lines in this order, with its bound."""
        return bounded_plan([layout.tour(lines, self.lines)], self.bound_m)


def quick_sequence(
    layout: Network, lines: Sequence[Line], options: Options, deadline: float = inf
) -> Sequenced:
    """Return a short sequence for one tour of the lines.

    It is the shortest if the floor has a frontier programme, or if there are few stops.
    """
    if len(lines) == 1:
        return Sequenced([0], None)
    if layout.frontier:
        return Sequenced(layout.frontier.shortest(layout.in_columns(layout.frontier, lines)), None)
    from routing.one_tour.local_search import quick_loop

    stops = together(layout, lines)
    matrix_m = layout.ways.matrix_m([lines[stop[0]] for stop in stops])
    order, bound_m = quick_loop(matrix_m, options, deadline)
    return Sequenced([i for stop in order for i in stops[stop]], bound_m)


def proved_sequence(
    layout: Network, lines: Sequence[Line], held: Sequenced, options: Options, deadline: float = inf
) -> Sequenced:
    """Go on from any sequence with CP-SAT, until the shortest is proved or the budget is spent."""
    stops = together(layout, lines)
    if held.bound_m is None or len(stops) > MOST_STOPS_TO_PROVE:
        return held
    from routing.one_tour.cp_sat import improved

    places = [lines[stop[0]] for stop in stops]
    stop_of = {i: number for number, stop in enumerate(stops) for i in stop}
    order = list(dict.fromkeys(stop_of[i] for i in held.lines))
    plan = Sequenced(order, held.bound_m).plan(layout, places)
    plan = improved(layout, places, NO_LIMITS, plan, options, CP_SAT_WORK, deadline)
    sequence = [i for stop in plan.tours[0].lines for i in stops[stop]]
    return Sequenced(sequence, None if plan.optimal else plan.lower_bound_m)


def together(layout: Layout, lines: Sequence[Line], within_m: float = 0.0) -> list[list[int]]:
    """Group the lines' indices into stops, in location order.

    A stop is the least that decides a tour's length: a one-way lane, which is driven right through,
    or a point in a two-way one. Within a stop, the lines are in the order of picking.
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
    """Return a floor without its matrix, one line for each stop, and each line's stop.

    The depot is stop 0, and has no line. Lines of different kinds never share a stop.
    """
    from routing.one_tour.lengths import Floor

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
