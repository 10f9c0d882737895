"""The two integer programmes of Rahman's thesis, with its equation numbers.

The thesis has a start node 0 and an end node N. Both are the depot, so x[i, N] is `x[i, 0]` here.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import permutations

from routing.floor import Layout
from routing.loads import Limits
from routing.one_tour.cp_sat import ArcModel, improved
from routing.plans import Line, Options, Plan
from routing.strategies.policies import PickList

WORK = 2.0
"""CP-SAT's deterministic time for an order at effort 1."""


@dataclass(frozen=True)
class Mip:
    """The strategy `mip`, which solves the integer programmes of the thesis with CP-SAT."""

    options: Options

    def plan(self, layout: Layout, lines: Sequence[Line], capacity_kg: float | None) -> Plan:
        """Return the solver's best plan and its bound, or the sorted list's plan if shorter."""
        if not lines:
            return Plan((), 0.0, optimal=True)
        deadline = self.options.deadline()
        # The solver may run out of budget with no plan at all, so one is held in reserve.
        held = PickList(by_location=True).plan(layout, lines, capacity_kg)
        limits = Limits(capacity_kg)
        return improved(layout, lines, limits, held, self.options, WORK, deadline, _constrain)


def _constrain(arcs: ArcModel) -> None:
    """The model comes with its objective, (2) and (14), and its variables, (10) and (24)."""
    lines = arcs.nodes[1:]
    for j in arcs.in_time(lines):
        arcs.model.add_exactly_one(arcs.arcs[i, j] for i in arcs.nodes if i != j)  # (3), (15)
        arcs.model.add_exactly_one(arcs.arcs[j, i] for i in arcs.nodes if i != j)  # (4), (16)
    if arcs.one_tour:
        arcs.model.add_exactly_one(arcs.arcs[0, j] for j in lines)  # (5)
        arcs.model.add_exactly_one(arcs.arcs[i, 0] for i in lines)  # (6)
        _add_counting(arcs, lines)
    else:
        _add_many_tours(arcs)


def _add_counting(arcs: ArcModel, nodes: Sequence[int]) -> None:
    """y counts the nodes visited so far. (8) and (9) fix y at the depot and bind nothing else."""
    n = len(nodes)
    y = {i: arcs.model.new_int_var(0, n, "") for i in nodes}  # (11)
    for i, j in arcs.in_time(permutations(nodes, 2)):
        arcs.model.add(y[j] - y[i] >= (n + 1) * arcs.arcs[i, j] - n)  # (7)


def _add_many_tours(arcs: ArcModel) -> None:
    model, x, q = arcs.model, arcs.arcs, arcs.weights
    capacity, lines = arcs.capacity, arcs.nodes[1:]
    fewest = -(-sum(q) // capacity)
    leaving, returning = sum(x[0, j] for j in lines), sum(x[i, 0] for i in lines)
    model.add(leaving >= fewest)  # (17)
    model.add(returning >= fewest)  # (18)
    model.add(leaving == returning)  # (19)
    # u is the load on reaching a node. With (21), u[0] = 0, (20) holds for all arcs from the start.
    u = {i: model.new_int_var(0, capacity, "") for i in lines}  # (22), (23)
    u_end = model.new_int_var(0, capacity, "")
    for (i, j), driven in arcs.in_time(x.items()):
        if i:
            u_j = u[j] if j else u_end
            model.add(u[i] - u_j + capacity * driven <= capacity - q[i] * driven)  # (20)
    # Loads cannot rule out a loop of weightless lines that never meets the depot; counting does.
    _add_counting(arcs, [i for i in lines if q[i] == 0])
