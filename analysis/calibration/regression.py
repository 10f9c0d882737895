"""Least squares in which no cost may be negative, on the terms that the data can tell apart."""

import numpy as np
from scipy.optimize import nnls

from analysis.calibration.gaps import Term
from sim.work.orders import Floats

KNOWN_TO = np.array([10.0, 0.25, 15.0, 30.0, 8.0, 2.0, 3.0, 3.0, 10.0, 0.08])
"""By term: it can be told if its half-width is below this, or below the estimate itself."""


def moments(terms: Floats, seconds: Floats, weights: Floats) -> Floats:
    """The weighted sums of products of the terms and, last, the seconds. They add up over gaps."""
    both = np.column_stack([terms, seconds])
    return np.asarray((both * weights[:, None]).T @ both)


def solve(sums: Floats, free: list[Term], held: Floats) -> Floats:
    """Return the costs of all terms: fitted for those that are `free`, and otherwise as `held`."""
    costs = held.copy()
    costs[free] = 0
    if free:
        gram, target = sums[np.ix_(free, free)], sums[free, -1] - sums[free, :-1] @ costs
        root = np.linalg.cholesky(gram + np.diag(1e-12 * gram.diagonal() + 1e-12))
        costs[free] = nnls(root.T, np.linalg.solve(root, target))[0]
    return costs


def tellable(sums: Floats, terms: list[Term], held: Floats) -> list[Term]:
    """Return the terms whose costs the data can tell.

    Each term in turn is freed, unless that leaves it or an earlier one too uncertain.

    The weights must be the inverse of the gaps' variances.
    """
    free: list[Term] = []
    for term in terms:
        trial = [*free, term]
        gram = sums[np.ix_(trial, trial)]
        sizes = np.sqrt(gram.diagonal())
        if sizes.min() == 0 or np.linalg.eigvalsh(gram / np.outer(sizes, sizes))[0] < 1e-9:
            continue
        half_widths = 2 * np.sqrt(np.linalg.inv(gram).diagonal())
        if (half_widths < np.maximum(KNOWN_TO[trial], solve(sums, trial, held)[trial])).all():
            free = trial
    return free
