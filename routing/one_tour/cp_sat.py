"""Routing as a choice of arcs between lines, solved by OR-Tools' CP-SAT.

Node 0 is the depot and node i + 1 is line i. Models differ only in the constraints that they add.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from math import inf
from time import perf_counter
from typing import Protocol, TypeVar

import numpy as np
from ortools.sat.python import cp_model

from routing.loads import Limits
from routing.plans import Line, Options, Plan, Tour, bounded_plan

T = TypeVar("T")


class _OutOfTimeError(Exception):
    """The deadline passed while the model was being built."""


class Distances(Protocol):
    """All that the model asks of a layout."""

    def distance_m(self, start: Line | None, end: Line | None) -> float:
        """Return the length of the shortest legal way. None stands for the depot."""
        ...

    def tour(self, lines: Sequence[Line], sequence: Sequence[int]) -> Tour:
        """Return the tour that picks the lines in this sequence."""
        ...


def improved(
    layout: Distances,
    lines: Sequence[Line],
    limits: Limits,
    held: Plan,
    options: Options,
    work: float,
    deadline: float,
    constrain: Callable[["ArcModel"], None] | None = None,
) -> Plan:
    """Return the better of CP-SAT's plan and the one held, with the better of their bounds.

    `work` is the solver's deterministic time at effort 1, which a deadline replaces. The model has
    CP-SAT's own circuits and starts from the plan held, unless `constrain` adds other constraints.
    """
    try:
        arcs = ArcModel(layout, lines, limits, deadline)
        if constrain:
            constrain(arcs)
        else:
            arcs.add_circuits()
            arcs.start_from(held)
    except _OutOfTimeError:
        return bounded_plan(held.tours, held.lower_bound_m or 0.0)
    return arcs.solve(held, work * options.effort, options.seed)


def new_solver(seed: int) -> cp_model.CpSolver:
    """Return a CP-SAT solver with one worker, so that the same seed gives the same search."""
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1  # With more, a run does not repeat.
    solver.parameters.linearization_level = 2  # Or a lone worker leaves routing out of its bounds.
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.catch_sigint_signal = False
    return solver


class ArcModel:
    """A CP-SAT model that minimises the length driven.

    It has one variable for each arc that the stacking rule allows.
    """

    def __init__(
        self, layout: Distances, lines: Sequence[Line], limits: Limits, deadline: float
    ) -> None:
        self.layout, self.lines, self.deadline = layout, lines, deadline
        sizes, stacking = limits.sizes(lines), limits.stacking
        self.weights, self.capacity = _reduced([size[0] for size in sizes], limits.room[0])
        self.volumes, self.room = _reduced([size[1] for size in sizes], limits.room[1])
        self.fewest_tours = limits.fewest_tours(sizes)
        self.one_tour = self.fewest_tours == 1 and not stacking

        places = [None, *lines]
        self.nodes = range(len(places))
        rows_m = [[layout.distance_m(a, b) for b in places] for a in self.in_time(places)]
        distances_m = np.array(rows_m)
        # CP-SAT takes integers. Rounding down, where micrometres are not exact, keeps bounds true.
        for self.per_m in (1, 10, 100, 1000, 1_000_000):
            lengths = np.floor((distances_m + 1e-9) * self.per_m).astype(np.int64)
            if np.abs(lengths / self.per_m - distances_m).max() < 1e-8:
                break
        self.model = cp_model.CpModel()
        self.arcs = {
            (i, j): self.model.new_bool_var("")
            for i, a in self.in_time(enumerate(places))
            for j, b in enumerate(places)
            if i != j
            and not (stacking and a and b and not stacking.allows(b.stack_class, a.stack_class))
        }
        self.model.minimize(
            cp_model.LinearExpr.weighted_sum(
                list(self.arcs.values()), [int(lengths[arc]) for arc in self.arcs]
            )
        )

    def in_time(self, parts: Iterable[T]) -> Iterator[T]:
        """Yield the parts of a model while there is time. A large one takes seconds to build."""
        for part in parts:
            if perf_counter() >= self.deadline:
                raise _OutOfTimeError
            yield part

    def add_circuits(self) -> None:
        """Add CP-SAT's own routing constraints: one circuit, or several with running loads."""
        arcs = [(i, j, driven) for (i, j), driven in self.arcs.items()]
        if self.one_tour:
            self.model.add_circuit(arcs)
            return
        self.model.add_multiple_circuit(arcs)
        self.model.add(sum(self.arcs[0, j] for j in self.nodes[1:]) >= self.fewest_tours)
        for sizes, room in ((self.weights, self.capacity), (self.volumes, self.room)):
            if sum(sizes) > room:
                load = [self.model.new_int_var(size, room, "") for size in sizes]
                for i, j, driven in self.in_time(arcs):
                    if i and j:
                        self.model.add(load[j] >= load[i] + sizes[j]).only_enforce_if(driven)

    def start_from(self, plan: Plan) -> None:
        """Give the solver a known plan as a hint to start from."""
        driven = set()
        for tour in plan.tours:
            nodes = [i + 1 for i in tour.lines]
            driven |= set(zip([0, *nodes], [*nodes, 0], strict=True))
        for arc, variable in self.in_time(self.arcs.items()):
            self.model.add_hint(variable, arc in driven)

    def solve(self, held: Plan, work: float, seed: int) -> Plan:
        """Search until the work is done or, where there is a deadline, until then."""
        solver = new_solver(seed)
        if self.deadline == inf:
            solver.parameters.max_deterministic_time = work
        else:
            solver.parameters.max_time_in_seconds = max(self.deadline - perf_counter(), 0.001)
        # Python handles Ctrl-C only in the main thread, and only while that runs Python.
        with ThreadPoolExecutor(1) as thread:
            solving = thread.submit(solver.solve, self.model)
            try:
                while wait([solving], timeout=0.1).not_done:
                    pass
            finally:
                while not solving.done():
                    solver.stop_search()
                    wait([solving], timeout=0.01)

        status = solving.result()
        if status in (cp_model.INFEASIBLE, cp_model.MODEL_INVALID):
            raise RuntimeError(f"CP-SAT rejected the model: {solver.status_name(status)}")
        bound_m = max(held.lower_bound_m or 0.0, solver.best_objective_bound / self.per_m)
        if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            held = min(self._plan(solver), held, key=lambda plan: plan.distance_m)
        return bounded_plan(held.tours, bound_m)

    def _plan(self, solver: cp_model.CpSolver) -> Plan:
        driven = [arc for arc, variable in self.arcs.items() if solver.boolean_value(variable)]
        after = dict(driven)
        tours = []
        for node in (j for i, j in driven if i == 0):
            sequence = []
            while node:
                sequence.append(node - 1)
                node = after[node]
            tours.append(self.layout.tour(self.lines, sequence))
        return Plan(tuple(tours))


def _reduced(sizes: Sequence[int], room: int) -> tuple[list[int], int]:
    """By node, and the capacity, in the largest unit that keeps them whole."""
    unit = int(np.gcd.reduce(sizes)) or 1
    return [0, *(size // unit for size in sizes)], min(room, sum(sizes)) // unit
