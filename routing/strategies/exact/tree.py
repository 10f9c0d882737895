"""Branch and price: explore the lowest branches until none can hold a shorter plan."""

import heapq
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from math import inf
from time import perf_counter

import numpy as np

from routing.kernels.proving.pricing import cheapest_tours
from routing.kernels.support.compiler import Floats
from routing.strategies.exact.master import Branch, Duals, Master, SolverError
from routing.strategies.exact.problem import UP_PASSES, Problem
from routing.strategies.exact.splits import broken_triples, split

QUICK_B = 2
"""Most good tours keep |b| this small, so pricing looks there first."""
ENOUGH_STEPS = 3_000
MOST_STEPS = 400_000
CUT_ROUNDS = 2
MOST_TRIPLES = 40
COLUMNS_HANDED_DOWN = 150
SLACK_M = 1e-4
"""A bound must clear a length by this much, which is far more than rounding can add to it."""


class Tree:
    """Holds the best plan so far, as lists of the caller's line indices, and the open branches."""

    def __init__(
        self, problem: Problem, loads: Sequence[Sequence[int]], bound_m: float, within: float = 1.0
    ) -> None:
        """Start from a known plan and a known bound.

        The tree seeks only plans that are shorter by the factor `within`, which prunes far sooner.
        """
        self.problem, self.within, self._given_m = problem, within, bound_m
        self.best_m, self.loads = inf, loads
        self.work = 0.0
        columns = self.offer(loads)
        no_rows = np.zeros((0, 3), np.int64)
        singles = problem.columns(np.eye(problem.size, dtype=np.int64))
        root = Branch(
            low=problem.least,
            high=np.full(len(problem.least), inf),
            pairs=no_rows,
            bound_m=bound_m,
            columns=np.concatenate([columns, singles]),
            counts=np.flatnonzero(problem.ranks <= 2),
            triples=no_rows,
        )
        self._ticket = count()
        self._open = [(bound_m, 0, root)]
        self._unsettled_m = inf

    @property
    def lower_bound_m(self) -> float:
        """A length that no plan can beat. It holds at any moment of the search."""
        open_m = (branch.bound_m for _, _, branch in self._open if not self._hopeless(branch))
        return max(self._given_m, min(self.best_m / self.within, self._unsettled_m, *open_m))

    @property
    def finished(self) -> bool:
        """Whether no open branch can still hold a plan that is short enough to be sought."""
        return all(self._hopeless(branch) for _, _, branch in self._open)

    def offer(self, loads: Sequence[Sequence[int]]) -> Floats:
        """Keep a plan if it is the shortest so far. Returns its columns."""
        sets = np.array([np.isin(self.problem.order, load) for load in loads], np.int64)
        columns = self.problem.columns(sets)
        if columns[:, -1].sum() < self.best_m:
            self.best_m, self.loads = float(columns[:, -1].sum()), loads
        return columns

    def grow(self, work: float, deadline: float) -> None:
        """Go on until the proof is complete, the total work reaches `work` or the time is up."""
        while self._open and self.work < work and perf_counter() < deadline:
            branch = heapq.heappop(self._open)[2]
            if self._hopeless(branch):
                continue
            try:
                children = self._explore(branch, work, deadline)
            except SolverError:
                self._unsettled_m = min(self._unsettled_m, branch.bound_m)
                continue
            for child in children:
                heapq.heappush(self._open, (child.bound_m, -next(self._ticket), child))

    def _hopeless(self, branch: Branch) -> bool:
        ups = branch.low[UP_PASSES], branch.high[UP_PASSES]
        sought_m = self.problem.next_shorter_m(self.best_m / self.within, *ups)
        return branch.bound_m > sought_m + SLACK_M

    def _explore(self, branch: Branch, work: float, deadline: float) -> list[Branch]:
        """Bound a branch. Returns what is left: nothing, its parts, or itself if cut short."""
        master = Master(self.problem, branch, breach_m=self.best_m)
        # Triples slow pricing down, and gain little until the up passes are fixed.
        cut_rounds = CUT_ROUNDS if branch.low[UP_PASSES] == branch.high[UP_PASSES] else 0
        while True:
            duals = master.solve()
            self.work += 1e-3 + 6e-8 * len(master.columns) * len(duals.of_rows)
            columns, bound_m = self._price(duals, branch)
            branch = replace(branch, bound_m=max(branch.bound_m, bound_m))
            if self._hopeless(branch):
                return []
            if self.work >= work or perf_counter() >= deadline:
                return [_handed_down(branch, master, duals)]
            if duals.value_m > branch.bound_m + SLACK_M and master.add_columns(columns):
                continue
            if master.raise_price_if_breached():
                continue
            mix = master.mix()
            if master.add_broken_counts(mix):
                continue
            room = MOST_TRIPLES - len(master.triples)
            if not (cut_rounds and len(triples := broken_triples(mix, room))):
                break
            master.add_triples(triples)
            cut_rounds -= 1

        if self._take_if_whole(mix.picks) and self._hopeless(branch):
            return []
        parts = split(self.problem, _handed_down(branch, master, duals), mix)
        if not parts:  # A whole plan that the bound does not meet, as pricing was cut short.
            self._unsettled_m = min(self._unsettled_m, branch.bound_m)
        return parts

    def _price(self, duals: Duals, branch: Branch) -> tuple[Floats, float]:
        """Columns that would improve the master, and the bound that the duals prove."""
        problem = self.problem
        most_steps = MOST_STEPS * 50 // max(problem.size, 50)
        for most_b in sorted({min(QUICK_B, problem.most_b), problem.most_b}):
            sets, least_m, steps = cheapest_tours(
                problem.stations, duals.prices, most_b, ENOUGH_STEPS, most_steps
            )
            self.work += problem.size * (1e-8 * steps + 1e-6 * most_b)
            sets = sets[sets.any(axis=1)]
            if len(sets):
                break
        # A plan shorter than the best has only so many tours, and none is cheaper than `least_m`.
        tours = min(problem.size, branch.high[UP_PASSES], self.best_m / problem.shortest_trip_m)
        proved_m = duals.value_m + tours * least_m if most_b == problem.most_b else -inf
        return problem.columns(sets, duals.prices), proved_m

    def _take_if_whole(self, picks: Floats) -> bool:
        """If the master's tours, apart from their empty passes, are a plan, offer it."""
        sets = np.unique(picks, axis=0)
        if (sets.sum(axis=0) != 1).any():
            return False
        self.offer([np.array(self.problem.order)[row > 0].tolist() for row in sets])
        return True


def _handed_down(branch: Branch, master: Master, duals: Duals) -> Branch:
    columns, counts, triples = master.useful(duals, COLUMNS_HANDED_DOWN)
    return replace(branch, columns=columns, counts=counts, triples=triples)
