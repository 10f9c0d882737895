"""Close the gap between a plan and its bound in one-way aisles."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf
from time import perf_counter
from typing import NamedTuple

from routing.floor import OneWayBlock
from routing.kernels.support.interrupts import interruptible
from routing.loads import Limits
from routing.plans import Line, Plan, bounded_plan
from routing.strategies.exact.problem import Problem
from routing.strategies.exact.tree import Tree


class Budget(NamedTuple):
    """How much a proof may work: in its first round, in all, and until when.

    A unit of work takes about a second.
    """

    first_work: float
    most_work: float
    deadline: float = inf


@interruptible()
def close_gap(
    layout: OneWayBlock,
    lines: Sequence[Line],
    limits: Limits,
    plan: Plan,
    searches: Iterator[Plan],
    budget: Budget,
    within: float = 1.0,
) -> Plan:
    """Branch and price until the plan is `within` a factor of its bound, or the work is done.

    A proof that drags on often lacks the best plan. So each time that its work has doubled, one
    of the `searches` has a turn. The tree knows one limit, the tighter: its bound holds, but its
    plans may not fit.
    """
    sizes = limits.sizes(lines)
    k = max((0, 1), key=lambda k: sum(size[k] for size in sizes) / (limits.room[k] or 1))
    weighed = [replace(x, weight_kg=n[k] / 1000) for x, n in zip(lines, sizes, strict=True)]
    problem = Problem(layout, weighed, limits.room[k] / 1000)
    tree = Tree(problem, [tour.lines for tour in plan.tours], plan.lower_bound_m or 0.0, within)
    work, most_work, deadline = budget
    while True:
        tree.grow(min(work, most_work), deadline)
        if all(limits.fewest_tours([sizes[i] for i in load]) == 1 for load in tree.loads):
            plan = Plan(tuple(layout.shortest_tour(lines, load) for load in tree.loads))
        if tree.finished or tree.work >= most_work or perf_counter() >= deadline:
            return bounded_plan(plan.tours, tree.lower_bound_m)
        found = next(searches, plan)
        tree.offer([tour.lines for tour in found.tours])
        plan = min(plan, found, key=lambda plan: plan.distance_m)
        work *= 2
