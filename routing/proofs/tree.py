"""Branch and price: explore the lowest branches until none can hold a shorter plan.

Where the master's solution is not a plan, it is cut off, or its branch is split.
"""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count
from math import inf
from time import perf_counter

import numpy as np

from routing.compiling import Floats, Ints
from routing.floor import OneWayBlock
from routing.loads import Limits
from routing.plans import Line, Plan, bounded_plan
from routing.proofs.master import WHOLE, Branch, Duals, Master, Mix, SolverError
from routing.proofs.pricing import cheapest_tours
from routing.proofs.problem import UP_PASSES, ProofProblem

FIRST_WORK = 0.5
"""The work before a search first has its turn. A unit of work takes about a second."""
QUICK_B = 2
"""Most good tours keep |b| this small, so pricing looks there first."""
ENOUGH_STEPS = 3_000
MOST_STEPS = 400_000
CUT_ROUNDS = 2
MOST_TRIPLES = 40
COLUMNS_HANDED_DOWN = 150
SLACK_M = 1e-4
"""A bound must clear a length by this much, which is far more than rounding can add to it."""
TRIPLES_A_ROUND = 15
TRIPLES_A_LINE = 3
CLEARLY = 0.05
"""A smaller breach or fraction is not worth a row."""
RANK_WEIGHTS = np.array([9, 9, 3, 2, 1, 0.5])


def close_gap(
    layout: OneWayBlock,
    lines: Sequence[Line],
    limits: Limits,
    plan: Plan,
    searches: Iterator[Plan],
    most_work: float,
    deadline: float,
) -> Plan:
    """Branch and price until the plan meets its bound, or the work is done.

    A proof that drags on often lacks the best plan. So each time that its work has doubled, one
    of the `searches` has a turn. The tree knows one limit, the tighter: its bound holds, but its
    plans may not fit.
    """
    sizes = limits.sizes(lines)
    k = max((0, 1), key=lambda k: sum(size[k] for size in sizes) / (limits.room[k] or 1))
    weighed = [replace(x, weight_kg=n[k] / 1000) for x, n in zip(lines, sizes, strict=True)]
    problem = ProofProblem(layout, weighed, limits.room[k] / 1000)
    tree = Tree(problem, [tour.lines for tour in plan.tours], plan.lower_bound_m or 0.0)
    work = FIRST_WORK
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


class Tree:
    """Holds the best plan so far, as lists of the caller's line indices, and the open branches."""

    def __init__(
        self, problem: ProofProblem, loads: Sequence[Sequence[int]], bound_m: float
    ) -> None:
        """Start from a known plan and a known bound."""
        self.problem, self._given_m = problem, bound_m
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
        return max(self._given_m, min(self.best_m, self._unsettled_m, *open_m))

    @property
    def finished(self) -> bool:
        """Whether no open branch can still hold a shorter plan."""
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
        sought_m = self.problem.next_shorter_m(self.best_m, *ups)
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
            sets = np.zeros((problem.size, problem.size), np.int64)
            least_m, steps = cheapest_tours(
                problem.stations, duals.prices, most_b, ENOUGH_STEPS, most_steps, sets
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


def broken_triples(mix: Mix, room: int) -> Ints:
    """Return up to `room` triples of lines whose cuts the mix breaks most.

    A cut is broken if the tours that pick two or more of its lines have shares that add up to over
    1.
    """
    picks, shares = mix.picks, mix.shares
    together = picks.T @ (picks * shares[:, None])
    found = []
    for a in range(len(together) - 2):
        later = picks[:, a + 1 :]
        all_three = later.T @ (later * (shares * picks[:, a])[:, None])
        with_a = together[a, a + 1 :]
        cover = np.triu(together[a + 1 :, a + 1 :] + with_a + with_a[:, None] - 2 * all_three, 1)
        for b, c in zip(*np.nonzero(cover > 1 + 2 * CLEARLY), strict=True):
            found.append((-round(cover[b, c], 6), a, a + 1 + b, a + 1 + c))
    uses = np.zeros(len(together), np.int64)
    triples: list[list[int]] = []
    for _, *triple in sorted(found):
        if len(triples) < min(room, TRIPLES_A_ROUND) and uses[triple].max() < TRIPLES_A_LINE:
            uses[triple] += 1
            triples.append(triple)
    return np.array(triples, np.int64).reshape(-1, 3)


def split(problem: ProofProblem, branch: Branch, mix: Mix) -> list[Branch]:
    """Return two branches that hold all the plans of this one, or none if the mix is whole."""
    counts = mix.counts
    if branch.low[UP_PASSES] < branch.high[UP_PASSES]:
        # Once the up passes are fixed, far fewer lengths are possible, so bounds prune sooner.
        most = min(np.floor(counts[UP_PASSES] + WHOLE), branch.high[UP_PASSES] - 1)
        return _on_count(branch, UP_PASSES, most)
    off = np.abs(counts - np.round(counts))
    score = (off > CLEARLY) * off * RANK_WEIGHTS[problem.ranks]
    if score.any():
        k = int(np.argmax(score))
        return _on_count(branch, k, np.floor(counts[k]))
    # The counts are whole but the lines are not: a pair shares a tour or does not (Ryan-Foster).
    together = np.triu(mix.picks.T @ (mix.picks * mix.shares[:, None]), 1)
    doubt = np.minimum(together, 1 - together)
    if doubt.max() <= WHOLE:
        return []
    weights_g = problem.stations.weights_g + 1.0
    stakes = (doubt > WHOLE) * doubt * np.minimum.outer(weights_g, weights_g)
    pair = np.unravel_index(np.argmax(stakes), stakes.shape)
    return [replace(branch, pairs=np.vstack([branch.pairs, [*pair, share]])) for share in (0, 1)]


def _on_count(branch: Branch, k: int, most: float) -> list[Branch]:
    low, high = branch.low.copy(), branch.high.copy()
    low[k], high[k] = most + 1, most
    counts = np.union1d(branch.counts, [k])
    return [replace(branch, high=high, counts=counts), replace(branch, low=low, counts=counts)]
