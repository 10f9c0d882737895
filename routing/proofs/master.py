"""The master problem, on GLOP: the cheapest mix of known tours that picks each line once."""

from dataclasses import dataclass
from math import inf

import numpy as np
from ortools.linear_solver import pywraplp

from routing.compiling import Floats, Ints
from routing.proofs.completion import DualPrices
from routing.proofs.problem import ProofProblem

WARM_START = "use_preprocessing:false use_scaling:false"
NO_CYCLING = "max_number_of_iterations:10000"
"""Far more than a solve needs. GLOP cannot be interrupted, so it must end by itself."""

WHOLE = 1e-6
"""A value this near a whole number is one."""


class SolverError(RuntimeError):
    """GLOP did not reach an optimum, although the master always has one."""


@dataclass(frozen=True)
class Branch:
    """A set of plans: bounds on the problem's counts, and lines that must or must not share."""

    low: Floats
    high: Floats
    pairs: Ints
    bound_m: float
    # What the parent's master found useful, to start from.
    columns: Floats
    counts: Ints
    triples: Ints


@dataclass(frozen=True)
class Duals:
    """The dual solution of the master, which gives a bound and the prices for new tours."""

    value_m: float
    """What the duals prove if no tour has a negative reduced cost."""
    prices: DualPrices
    of_rows: Floats


@dataclass(frozen=True)
class Mix:
    """The master's solution: the lines and share of each tour used, and the problem's counts."""

    picks: Floats
    shares: Floats
    counts: Floats


class Master:
    """The linear programme of one branch, with a column for each known tour.

    Its rows are the lines, and then the counts and triples in the order in which they were added.

    Of the three lines of a triple, at most one tour picks two or more (a subset-row cut).
    Every row may be broken at a price, so there is always a solution.
    """

    def __init__(self, problem: ProofProblem, branch: Branch, breach_m: float) -> None:
        self.problem, self.branch, self.breach_m = problem, branch, breach_m
        self.solver = pywraplp.Solver.CreateSolver("GLOP")
        self.solver.SetSolverSpecificParametersAsString(f"{NO_CYCLING} {WARM_START}")
        self.objective = self.solver.Objective()
        self.columns = np.zeros((0, problem.width + 1))
        self.counts = np.zeros(0, np.int64)
        self.triples = np.zeros((0, 3), np.int64)
        self._known: set[bytes] = set()
        self._variables: list[pywraplp.Variable] = []
        self._breaches: list[pywraplp.Variable] = []
        self._rows: list[pywraplp.Constraint] = []
        # A row's coefficient for a column is (its terms . the column) // its divisor.
        self._terms = np.zeros((0, problem.width))
        self._limits = np.zeros((0, 3))

        ones = np.ones(problem.size)
        self._add_rows(np.eye(problem.size, problem.width), ones, ones, divisor=1)
        self.add_counts(branch.counts)
        self.add_triples(branch.triples)
        shared = branch.columns[:, branch.pairs[:, 0]] + branch.columns[:, branch.pairs[:, 1]]
        self.add_columns(branch.columns[(shared != 2 - branch.pairs[:, 2]).all(axis=1)])

    def add_counts(self, counts: Ints) -> None:
        """Add a row for each of these counts, which keeps it within the branch's bounds."""
        self.counts = np.concatenate([self.counts, counts])
        low, high = self.branch.low[counts], self.branch.high[counts]
        self._add_rows(self.problem.counts[counts], low, high, divisor=1)

    def add_triples(self, triples: Ints) -> None:
        """Add a cut for each triple of lines: at most one tour may pick two or more of them."""
        self.triples = np.concatenate([self.triples, triples])
        terms = np.zeros((len(triples), self.problem.width))
        np.put_along_axis(terms, triples, 1, axis=1)
        self._add_rows(terms, np.full(len(triples), -inf), np.ones(len(triples)), divisor=2)

    def add_columns(self, columns: Floats) -> bool:
        """Add the columns that the master lacks, and return whether there were any.

        Rounding can make a column that is already there look worth adding.
        """
        fresh = {column.tobytes(): column for column in columns}
        columns = np.array([fresh[key] for key in fresh if key not in self._known])
        if len(columns) == 0:
            return False
        self._known.update(fresh)
        variables = [self.solver.NumVar(0, inf, "") for _ in columns]
        for variable, length_m in zip(variables, columns[:, -1].tolist(), strict=True):
            self.objective.SetCoefficient(variable, length_m)
        _fill(self._rows, variables, self._coefficients(columns))
        self._variables += variables
        self.columns = np.concatenate([self.columns, columns])
        return True

    def add_broken_counts(self, mix: Mix) -> bool:
        """Add rows for the counts whose bounds the mix breaks, and return whether there were any.

        A count gets no row until then.
        """
        broken = (mix.counts < self.branch.low - WHOLE) | (mix.counts > self.branch.high + WHOLE)
        broken[self.counts] = False
        if broken.any():
            self.add_counts(np.flatnonzero(broken))
        return bool(broken.any())

    def raise_price_if_breached(self) -> bool:
        """If the solution breaks a row, make that ten times dearer and return True."""
        if all(breach.solution_value() < WHOLE / 10 for breach in self._breaches):
            return False
        self.breach_m *= 10
        if self.breach_m > 1e12:
            raise SolverError
        for breach in self._breaches:
            self.objective.SetCoefficient(breach, self.breach_m)
        return True

    def solve(self) -> Duals:
        """Solve the linear programme and return its duals, or raise SolverError."""
        if self.solver.Solve() != pywraplp.Solver.OPTIMAL:
            # The settings that allow a warm start are now and then too rough for the numbers.
            self.solver.SetSolverSpecificParametersAsString(NO_CYCLING)
            if self.solver.Solve() != pywraplp.Solver.OPTIMAL:
                raise SolverError
        low, high, divisors = self._limits.T
        # Any duals of the right sign give a true bound, so proofs do not rest on GLOP's accuracy.
        duals = np.array([row.dual_value() for row in self._rows])
        duals[((duals > 0) & (low == -inf)) | ((duals < 0) & (high == inf))] = 0
        value_m = duals @ np.where(duals > 0, low, np.where(duals < 0, high, 0))
        linear = divisors == 1
        penalties = -duals[~linear]
        prices = self.problem.prices(
            duals[linear] @ self._terms[linear],
            self.triples[penalties > 0],
            penalties[penalties > 0],
            self.branch.pairs,
        )
        return Duals(float(value_m), prices, duals)

    def mix(self) -> Mix:
        """Return the tours that the last solution uses, with their shares."""
        shares = np.array([variable.solution_value() for variable in self._variables])
        used, shares = self.columns[shares > WHOLE], shares[shares > WHOLE]
        counts = self.problem.counts @ (shares @ used[:, :-1])
        return Mix(used[:, : self.problem.size], shares, counts)

    def useful(self, duals: Duals, most_columns: int) -> tuple[Floats, Ints, Ints]:
        """The columns of least reduced cost, and the counts and triples whose rows bind."""
        reduced_m = self.columns[:, -1] - duals.of_rows @ self._coefficients(self.columns)
        binding = np.abs(duals.of_rows[self.problem.size :]) > 1e-9
        linear = self._limits[self.problem.size :, 2] == 1
        return (
            self.columns[np.argsort(reduced_m, kind="stable")[:most_columns]],
            self.counts[binding[linear]],
            self.triples[binding[~linear]],
        )

    def _coefficients(self, columns: Floats, first_row: int = 0) -> Floats:
        sums = self._terms[first_row:] @ columns[:, :-1].T
        return np.floor(sums / self._limits[first_row:, 2:])

    def _add_rows(self, terms: Floats, low: Floats, high: Floats, divisor: int) -> None:
        first_row = len(self._rows)
        self._terms = np.concatenate([self._terms, terms])
        limits = np.column_stack([low, high, np.full(len(low), divisor)])
        self._limits = np.concatenate([self._limits, limits])
        for least, most in zip(low.tolist(), high.tolist(), strict=True):
            self._rows.append(self.solver.Constraint(least, most))
            if least > 0:  # With no tours at all, every upper limit holds.
                self._breaches.append(self.solver.NumVar(0, inf, ""))
                self._rows[-1].SetCoefficient(self._breaches[-1], 1)
                self.objective.SetCoefficient(self._breaches[-1], self.breach_m)
        _fill(self._rows[first_row:], self._variables, self._coefficients(self.columns, first_row))


def _fill(
    rows: list[pywraplp.Constraint], variables: list[pywraplp.Variable], coefficients: Floats
) -> None:
    at = np.nonzero(coefficients)
    for i, j, value in zip(at[0].tolist(), at[1].tolist(), coefficients[at].tolist(), strict=True):
        rows[i].SetCoefficient(variables[j], value)
