"""The clustering heuristic of S. M. M. Rahman's thesis (Concordia University, 2019).

It is the reference that other strategies are measured against, so it follows Algorithms 1 to 10
and is not to be improved. docs/thesis.md gives the reading taken where the text leaves a gap.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from routing.floor import Layout
from routing.options import Options
from routing.plans import Line, Plan, weigh
from routing.strategies.heuristic.choice import compactness, trim
from routing.strategies.heuristic.clusters import clusters, features
from routing.strategies.heuristic.one_tour import s_shape_tour


@dataclass(frozen=True)
class Heuristic:
    """The strategy `heuristic`, which clusters the lines into loads and drives each in an S."""

    options: Options = field(default_factory=Options)

    def plan(self, layout: Layout, lines: Sequence[Line], capacity_kg: float | None) -> Plan:
        """Algorithm 10: cluster what is left, take the most compact cluster, trim it, drive it."""
        weights_g, capacity_g = weigh(lines, capacity_kg)
        left = list(range(len(lines)))
        tours = []
        if sum(weights_g) > capacity_g:
            matrix = features(layout, lines, weights_g, capacity_g)
        while (left_g := sum(weights_g[i] for i in left)) > capacity_g:
            found = clusters(matrix, left, -(-left_g // capacity_g), self.options)
            best = min(found, key=lambda c: compactness(layout, [lines[i] for i in c], capacity_g))
            load = trim(layout, lines, best, left, capacity_g)
            tours.append(s_shape_tour(layout, lines, load))
            left = sorted(set(left) - set(load))
        if left:  # What fits one tour is one cluster.
            tours.append(s_shape_tour(layout, lines, left))
        return Plan(tuple(tours))
