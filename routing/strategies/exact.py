"""Plans with a proof: `search`'s plan, improved or confirmed until a lower bound meets it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count, islice
from math import inf
from time import perf_counter

from routing.floor import Layout, Network, OneWayBlock
from routing.floor.network import Sequenced, proved_sequence
from routing.loads import Limits, Stacking
from routing.many_tours.splitting.search import partitions
from routing.plans import Line, Options, Plan
from routing.proofs.tree import close_gap
from routing.strategies.search import Search

MOST_LINES_TO_PROVE = 200
"""Beyond this a solver cannot finish its first bound, so `search`'s plan and bound are returned."""

TREE_WORK = 20.0
"""Branch and price's work for an order at effort 1. A unit takes about a second."""
TRIES = 2
"""At a tight packing, in each search that takes a turn with branch and price."""
CP_SAT_WORK = 2.0
"""CP-SAT's deterministic time for an order at effort 1."""


@dataclass(frozen=True)
class Exact:
    """The strategy `exact`, which proves a plan the shortest or else gives a lower bound."""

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
        """Plan with `search`, then improve the plan and its bound while the budget lasts."""
        deadline = self.options.deadline()
        limits = Limits(capacity_kg, capacity_m3, stacking)
        plan = Search(self.options).plan(layout, lines, capacity_kg, **limits.rules)
        if plan.optimal or perf_counter() >= deadline:
            return plan
        if stacking and not stacking.binds(lines):
            limits = replace(limits, stacking=None)
        one_tour = limits.fewest_tours(limits.sizes(lines)) == 1 and not limits.stacking
        if isinstance(layout, Network) and one_tour:
            held = Sequenced(list(plan.tours[0].lines), plan.lower_bound_m)
            return proved_sequence(layout, lines, held, self.options, deadline).plan(layout, lines)
        if len(lines) > MOST_LINES_TO_PROVE:
            return plan
        return self.prove(layout, lines, limits, plan, deadline)

    def prove(
        self,
        layout: Layout,
        lines: Sequence[Line],
        limits: Limits,
        plan: Plan,
        deadline: float = inf,
    ) -> Plan:
        """Improve a legal plan and its bound until they meet or the budget is spent.

        This is for an order that one tour cannot simply pick.
        """
        if isinstance(layout, OneWayBlock) and not limits.stacking:
            searches = self._longer_searches(layout, lines, limits, deadline)
            work = TREE_WORK * self.options.effort if deadline == inf else inf
            plan = close_gap(layout, lines, limits, plan, searches, work, deadline)
            if plan.optimal or limits.capacity_m3 is None or perf_counter() >= deadline:
                return plan
        from routing.one_tour.cp_sat import improved

        return improved(layout, lines, limits, plan, self.options, CP_SAT_WORK, deadline)

    def _longer_searches(
        self, layout: OneWayBlock, lines: Sequence[Line], limits: Limits, deadline: float
    ) -> Iterator[Plan]:
        """Each with another seed, and twice the effort of the last."""
        for effort in (2**k for k in count(1)):
            options = replace(
                self.options,
                seed=self.options.seed + effort,
                effort=effort * min(1, (50 / len(lines)) ** 2),
                time_limit_s=None if deadline == inf else deadline - perf_counter(),
            )
            *_, loads = islice(partitions(layout, lines, limits, options), 1 + TRIES)
            yield Plan(tuple(layout.shortest_tour(lines, load) for load in loads))
