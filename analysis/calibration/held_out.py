"""How well a fit tells the time from an order's first pick to its last, for unseen orders."""

from dataclasses import dataclass

import numpy as np

from analysis.calibration.fit import Fit
from analysis.calibration.gaps import GapKind, Term, costs_of
from analysis.calibration.settings import pause_rates
from analysis.replications.intervals import estimate
from sim.columns import Floats, Texts

LEAST_ORDERS = 5
WORK = slice(Term.DOWNTIME)


@dataclass(frozen=True, eq=False)
class HeldOutOrders:
    """The recorded and predicted times of the orders that were held out of the fit."""

    names: Texts
    recorded_s: Floats
    predicted_s: dict[str, Floats]
    """`before`, `after` and `flat`."""

    def bias(self, name: str) -> float:
        """Return the share by which this prediction's total exceeds the recorded total."""
        return float(self.predicted_s[name].sum() / self.recorded_s.sum() - 1)

    def rmse_s(self, name: str) -> float:
        """Return the root mean square of this prediction's error on an order."""
        return float(np.sqrt(np.mean((self.predicted_s[name] - self.recorded_s) ** 2)))

    @property
    def beats_flat(self) -> bool:
        """Whether the fit beats a flat time a line by more than a trifle, and more than chance."""
        after, flat = ((self.predicted_s[k] - self.recorded_s) ** 2 for k in ("after", "flat"))
        clearly = estimate((flat - after).tolist()).surely_at_least > 0
        return clearly and self.rmse_s("after") < 0.97 * self.rmse_s("flat")


def held_out(fit: Fit, seed: int) -> HeldOutOrders | None:
    """Fit half the orders, and judge the fit on the rest. Return None if there are too few.

    Orders whose picks interleave stay in the same half.
    """
    gaps, order = fit.gaps, fit.gaps.chain.order
    lot = np.cumsum((gaps.kind == GapKind.ALL_DONE) | gaps.first)
    heads = np.random.default_rng(seed).random(lot[-1] + 1) < 0.5
    _, first, own = np.unique(order, return_index=True, return_inverse=True)
    last = len(order) - 1 - np.unique(order[::-1], return_index=True)[1]
    unseen = heads[lot[first]]

    def between(values: np.ndarray) -> Floats:
        totals = np.cumsum(values, axis=0, dtype=float)
        return np.asarray(totals[last] - totals[first])

    # An order that two people share, or that spans a night or a break, has no time of its own.
    whole = (last > first) & (between(gaps.first | fit.with_break) == 0)
    judged, taught = whole & unseen, whole & ~unseen
    recorded_s = between(gaps.seconds)
    if min(judged.sum(), taught.sum()) < LEAST_ORDERS or not recorded_s[judged].any():
        return None
    half = fit.only_seeing(~unseen[own])
    work_s = between(half.terms[:, WORK] @ half.costs[WORK])
    # Pauses and waits within an order are spread over its work, at the rate of the orders seen.
    slowed = recorded_s[taught].sum() / work_s[taught].sum()

    # The scenario's own availability gets the share of the pauses that falls within tours.
    assumed = costs_of(gaps.model)
    within, at_depot = (max(rate, 0) for rate in pause_rates(fit))
    share = within / (within + at_depot) if within + at_depot else 0
    as_given = Fit(gaps, assumed, [], fit.at_depot, fit.spread, fit.blocked)
    before_s = between(as_given.terms[:, WORK] @ assumed[WORK])
    before_s *= slowed - within + share * assumed[Term.DOWNTIME]

    lines = last - first
    flat_s = lines * recorded_s[taught].sum() / lines[taught].sum()
    predicted_s = {"before": before_s, "after": slowed * work_s, "flat": flat_s}
    names = gaps.log.book.names[order[first[judged]]]
    return HeldOutOrders(
        names, recorded_s[judged], {name: s[judged] for name, s in predicted_s.items()}
    )
