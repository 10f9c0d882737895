"""Any floor that is not one whole block. Ways come from a table, and tours are sequences."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from routing.floor.base import Layout
from routing.floor.network_stops import places_of, together
from routing.options import Options
from routing.plans import Line, Plan, Point, Tour, bounded_plan

if TYPE_CHECKING:
    from routing.floor.frontier import Frontier
    from routing.kernels.lengths.stops import Floor

WIDEST_FRONTIER = 6
"""In cross aisles, the front and back included. Each one more has five times the states."""
QUICK_FRONTIER = 4
"""Up to so many, the programme is quick enough to measure every batch that a search tries."""
MOST_STOPS_TO_PROVE = 200
CP_SAT_WORK = 20.0
"""CP-SAT's deterministic time for a tour at effort 1."""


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
        from routing.floor.frontier import Frontier

        return Frontier(self)


class Sequenced(NamedTuple):
    """The order in which one tour picks its lines."""

    lines: list[int]
    bound_m: float | None
    """No tour is shorter than this. None where this one is known to be the shortest."""

    def plan(self, layout: Network, lines: Sequence[Line]) -> Plan:
        """Return the plan of one tour that picks the lines in this order, with its bound."""
        tour = layout.tour(lines, self.lines)
        return bounded_plan([tour], tour.distance_m if self.bound_m is None else self.bound_m)


def quick_sequence(
    layout: Network, lines: Sequence[Line], options: Options, deadline: float = inf
) -> Sequenced:
    """Return a short sequence for one tour of the lines.

    It is the shortest if the floor has a frontier programme, or if there are few stops.
    """
    if len(lines) == 1:
        return Sequenced([0], None)
    if layout.frontier:
        return Sequenced(layout.frontier.shortest(lines), None)
    from routing.loops.quick import quick_loop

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
    from routing.loops.arcs import ArcModel

    places = [lines[stop[0]] for stop in stops]
    stop_of = {i: number for number, stop in enumerate(stops) for i in stop}
    order = list(dict.fromkeys(stop_of[i] for i in held.lines))
    plan = Sequenced(order, held.bound_m).plan(layout, places)
    arcs = ArcModel(layout, places, None)
    arcs.add_circuits()
    arcs.start_from(plan)
    plan = arcs.solve(plan, work=CP_SAT_WORK * options.effort, deadline=deadline, seed=options.seed)
    sequence = [i for stop in plan.tours[0].lines for i in stops[stop]]
    return Sequenced(sequence, None if plan.optimal else plan.lower_bound_m)
