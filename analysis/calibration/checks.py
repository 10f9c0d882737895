"""How far a fit can be trusted: what it leaves unexplained, and its error on unseen orders."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from analysis.calibration.by_zone import stated_terms
from analysis.calibration.fit import Fit
from analysis.calibration.gaps import GapKind, Term
from analysis.calibration.proposals import goes_the_wrong_way
from analysis.calibration.replay import Replay
from analysis.calibration.settings import KEYS, pause_rates, usual_key
from analysis.replications.intervals import estimate
from sim.columns import Floats, Texts

HOURS_OFF, LEAD_TIME_OFF, LEAD_TIME_OFF_S = 0.06, 0.3, 120.0
LEAST_ORDERS = 5


class LogDoubt(NamedTuple):
    """Something in a pick log that the calibrated model cannot explain."""

    cause: Literal["floor", "impossible", "mismatch"]
    sign: Literal["wrong_way", "too_fast", "value", "hours", "lead_time"]
    figure: float = 0.0
    """The share of moves the wrong way, the value, or the hours a day that the model has more."""
    key: str = ""
    """The key whose value is impossible."""


def doubt_of_value(key: str, value: float, *, on_foot: bool) -> LogDoubt | None:
    """Return a doubt if no truck or person has this value of a fitted key."""
    term, (least, most), _ = KEYS[usual_key(key)]
    no_mast = on_foot and term == Term.LIFT  # A hand reaches any shelf at once.
    if least <= value and (value <= most or no_mast):
        return None
    return LogDoubt("floor" if term == Term.METRE else "impossible", "value", value, key)


def doubt_of(fit: Fit, replay: Replay) -> LogDoubt | None:
    """Return the doubt about the floor or, failing that, about the replay, if there is one."""
    if share := goes_the_wrong_way(fit):
        return LogDoubt("floor", "wrong_way", share)
    if fit.too_fast:
        return LogDoubt("floor", "too_fast")
    if fit.gaps.waits_for_work:  # Hours spent waiting for work are no reason to doubt the model.
        return None
    # Other work follows each job in the model, where the site may have put it off until a lull.
    # So the replay is slower than the log for a known reason, and errs on the safe side.
    bias, slower = replay.bias(), bool(fit.other_work_s)
    if bias < -HOURS_OFF or (bias > HOURS_OFF and not slower):
        return LogDoubt("mismatch", "hours", replay.extra_h)
    recorded_s, simulated_s = replay.lead_times_s or (1.0, 1.0)
    off_s = recorded_s - simulated_s if slower else abs(recorded_s - simulated_s)
    if off_s > max(LEAD_TIME_OFF * recorded_s, LEAD_TIME_OFF_S):
        return LogDoubt("mismatch", "lead_time")
    return None


@dataclass(frozen=True, eq=False)
class HeldOutOrders:
    """The times from first pick to last, recorded and predicted, of the orders held out."""

    names: Texts
    recorded_s: Floats
    predicted_s: dict[str, Floats]
    """`before`, `after` and `flat`."""

    @classmethod
    def joined(cls, trials: list["HeldOutOrders"]) -> "HeldOutOrders":
        """Return the orders of all these trials as one."""
        return cls(
            np.concatenate([own.names for own in trials]),
            np.concatenate([own.recorded_s for own in trials]),
            {k: np.concatenate([t.predicted_s[k] for t in trials]) for k in trials[0].predicted_s},
        )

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


def held_out(fit: Fit) -> HeldOutOrders | None:
    """Fit half the orders, and judge the fit on the rest. Return None if there are too few.

    Orders whose picks interleave stay in the same half.
    """
    gaps, order = fit.gaps, fit.gaps.chain.order
    lot = np.cumsum((gaps.kind == GapKind.ALL_DONE) | gaps.first)
    heads = np.random.default_rng(gaps.model.options.seed).random(lot[-1] + 1) < 0.5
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
    work_s = between(half.terms[:, gaps.work] @ half.costs[gaps.work])
    # Pauses and waits within an order are spread over its work, at the rate of the orders seen.
    slowed = recorded_s[taught].sum() / work_s[taught].sum()

    # The scenario's own availability gets the share of the pauses that falls within tours.
    stated = replace(gaps, by_zone=stated_terms(gaps))
    assumed = stated.given_costs()
    within, at_depot = (max(rate, 0) for rate in pause_rates(fit))
    share = within / (within + at_depot) if within + at_depot else 0
    as_given = Fit(stated, assumed, [], fit.at_depot, fit.spread, fit.blocked)
    before_s = between(as_given.terms[:, stated.work] @ assumed[stated.work])
    before_s *= slowed - within + share * assumed[Term.DOWNTIME]

    lines = last - first
    flat_s = lines * recorded_s[taught].sum() / lines[taught].sum()
    predicted_s = {"before": before_s, "after": slowed * work_s, "flat": flat_s}
    names = gaps.log.book.names[order[first[judged]]]
    return HeldOutOrders(names, recorded_s[judged], {k: s[judged] for k, s in predicted_s.items()})
