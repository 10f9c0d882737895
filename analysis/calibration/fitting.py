"""Fit a log: take the costs and the reading of each gap in turn, until the two agree."""

from dataclasses import replace

import numpy as np

from analysis.calibration.blocking import in_the_way
from analysis.calibration.fit import FASTEST_M_S, Fit
from analysis.calibration.gaps import GapKind, Gaps, Term, costs_of

ROUNDS = 12


def fit(gaps: Gaps, fastest_m_s: float = FASTEST_M_S) -> Fit:
    """Fit the costs to these gaps, and find the gaps that held a visit to the depot.

    It tries two starts. In the first, each order has a tour of its own. In the second, the quicker
    changes from one order to the next lie within a tour.
    """
    done = gaps.kind == GapKind.ALL_DONE
    slow = gaps.seconds > np.median(gaps.seconds[done])
    first, second = (
        _settled(_start(gaps, gaps.apart | new, fastest_m_s)) for new in (done, done & slow)
    )
    best = second[0] if second[1] > first[1] + 10 else first[0]
    if gaps.model.fleet.aisle_blocking:
        for _ in range(2):
            blocked = in_the_way(best)
            if not blocked.any():
                break
            best = _settled(replace(best, blocked=blocked))[0]
    return best


def _start(gaps: Gaps, at_depot: np.ndarray, fastest_m_s: float) -> Fit:
    """Fitted to the gaps that are least likely to hold a pause, whatever the scenario says."""
    costs = costs_of(gaps.model)
    costs[Term.LIFT] *= 2  # So that lifting while driving shows in some legs.
    unblocked = np.zeros(len(at_depot), bool)
    found = Fit(gaps, costs, [], at_depot, np.array([0.2, 0.01]), unblocked, fastest_m_s)
    for _ in range(3):
        ratio = found.grouped(gaps.seconds) / (found.grouped(found.terms @ found.costs) + 1e-9)
        depot, weights = found.grouped(at_depot) > 0, np.zeros(len(ratio))
        for some, share in ((found.clean & ~depot, 0.95), (found.clean & depot, 0.7)):
            if some.any():
                limit = np.quantile(ratio[some], 1 if gaps.chain.resolution_s > 10 else share)
                weights[some & (ratio <= limit) & (found.excess_s < 600)] = 1
        found = found.refitted(weights / found.grouped(found.variance(found.terms)))
    return found


def _settled(found: Fit) -> tuple[Fit, float]:
    for _ in range(ROUNDS):
        before = found.costs
        found, likelihood = found.refitted(found.weights).reread()
        if np.allclose(found.costs, before, rtol=2e-3, atol=1e-3):
            break
    return found, likelihood
