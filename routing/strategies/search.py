"""The default strategy: search for the split into tours, and drive each tour the shortest way."""

from collections.abc import Sequence
from dataclasses import dataclass

from routing.floor import Layout, Network, SingleBlock
from routing.loads import Stacking, grams, limits_of
from routing.many_tours.sequencing.networks import search_network
from routing.many_tours.sequencing.stacks import search_stacks
from routing.many_tours.splitting.search import search_block
from routing.plans import Line, Options, Plan


@dataclass(frozen=True)
class Search:
    """Hands each order to the search that suits its floor and its limits."""

    options: Options

    def plan(
        self,
        layout: Layout,
        lines: Sequence[Line],
        capacity_kg: float | None,
        *,
        capacity_m3: float | None = None,
        stacking: Stacking | None = None,
    ) -> Plan:
        """Return the shortest plan that is found, with a lower bound on its length."""
        if not lines:
            return Plan((), 0.0, optimal=True)
        by_weight = capacity_m3 is None and stacking is None and isinstance(layout, SingleBlock)
        if by_weight and (capacity_kg is None or _weight_g(lines) <= grams(capacity_kg)):
            return _one_tour(layout, lines)  # Most orders end here, in microseconds.
        limits = limits_of(capacity_kg, capacity_m3, stacking)
        one_load = not by_weight and limits.fewest_tours(limits.sizes(lines)) == 1
        if stacking and stacking.binds(lines):
            return search_stacks(layout, lines, limits, stacking, self.options)
        if isinstance(layout, Network):
            return search_network(layout, lines, limits, self.options)
        if one_load:
            return _one_tour(layout, lines)
        return search_block(layout, lines, limits, self.options)


def _one_tour(layout: Layout, lines: Sequence[Line]) -> Plan:
    """Tours joined end to end make one tour, so more than one is never shorter."""
    tour = layout.shortest_tour(lines, range(len(lines)))
    return Plan((tour,), tour.distance_m, optimal=True)


def _weight_g(lines: Sequence[Line]) -> int:
    return sum([round(line.weight_kg * 1000) for line in lines])
