"""Means of replications, with 95% confidence intervals."""

from collections.abc import Iterable, Sequence
from math import sqrt
from statistics import fmean, stdev

from scipy import special

from analysis.measures import Estimate

TAIL = 0.025
"""The chance that the truth lies beyond one end of an interval."""


def estimate(values: Iterable[float | None], tail: float = TAIL) -> Estimate:
    """Return the mean with Student's interval, over the replications in which the figure exists."""
    known = [float(value) for value in values if value is not None]
    if len(known) < 2:
        return Estimate(known[0] if known else None)
    mean, half = fmean(known), _half_width(known, tail)
    return Estimate(mean, mean - half, mean + half)


def pooled_share(hits: Sequence[int], counts: Sequence[int], tail: float = TAIL) -> Estimate:
    """Estimate the share of hits among the orders of all the replications together.

    The mean of each replication's own share would flatter, since busy shifts have more orders and
    serve them worse. The interval is Korn and Graubard's: Clopper and Pearson's for as many
    independent orders as would give the ratio estimator's half-width. So it leans towards the
    rare bad day, and a few perfect runs do not pass for certainty.
    """
    hit, count = sum(hits), sum(counts)
    if count == 0 or len(counts) == 1:
        return Estimate(hit / count if count else None)
    share = hit / count
    residuals = [h - share * n for h, n in zip(hits, counts, strict=True)]
    spread = _half_width(residuals, tail) / fmean(counts) / -special.ndtri(tail)
    orders = min(count, share * (1 - share) / spread**2) if spread > 1e-12 else count
    good, bad = orders * share, orders * (1 - share)
    low = float(special.betaincinv(good, bad + 1, tail)) if hit else 0.0
    high = float(special.betaincinv(good + 1, bad, 1 - tail)) if hit < count else 1.0
    return Estimate(share, low, high)


def _half_width(values: Sequence[float], tail: float) -> float:
    return float(special.stdtrit(len(values) - 1, 1 - tail)) * stdev(values) / sqrt(len(values))
