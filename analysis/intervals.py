"""Means of replications, with 95% confidence intervals."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import inf, sqrt
from statistics import fmean, stdev

from scipy import special


@dataclass(frozen=True)
class Estimate:
    """One value has no interval, and none has no mean."""

    mean: float | None
    low: float | None = None
    high: float | None = None

    @property
    def half_width(self) -> float:
        return inf if self.low is None or self.high is None else (self.high - self.low) / 2

    @property
    def surely_at_least(self) -> float:
        """The lower end; the value itself where nothing is random."""
        return (self.mean or 0.0) if self.low is None else self.low

    @property
    def surely_at_most(self) -> float:
        return (self.mean or 0.0) if self.high is None else self.high

    @property
    def excludes_zero(self) -> bool:
        return self.surely_at_least > 1e-9 or self.surely_at_most < -1e-9

    def within(self, least: float, most: float = inf) -> "Estimate":
        """Cut the interval to the values that are possible."""
        if self.low is None or self.high is None:
            return self
        return Estimate(self.mean, max(self.low, least), min(self.high, most))


def estimate(values: Iterable[float | None]) -> Estimate:
    """Student's interval, over the replications in which the figure exists."""
    known = [float(value) for value in values if value is not None]
    if len(known) < 2:
        return Estimate(known[0] if known else None)
    mean, half = fmean(known), _half_width(known)
    return Estimate(mean, mean - half, mean + half)


def paired_difference(values: Sequence[float | None], base: Sequence[float | None]) -> Estimate:
    pairs = zip(values, base, strict=True)
    return estimate(a - b for a, b in pairs if a is not None and b is not None)


def pooled_share(hits: Sequence[int], counts: Sequence[int]) -> Estimate:
    """The share over all replications' orders together.

    The mean of each replication's own share would flatter, since busy shifts have more orders and
    serve them worse. The interval is the ratio estimator's, but never narrower than Clopper and
    Pearson's for independent orders, so that a few perfect shifts do not pass for certainty.
    """
    hit, count = sum(hits), sum(counts)
    if count == 0 or len(counts) == 1:
        return Estimate(hit / count if count else None)
    share = hit / count
    half = _half_width([h - share * n for h, n in zip(hits, counts, strict=True)]) / fmean(counts)
    low = float(special.betaincinv(hit, count - hit + 1, 0.025)) if hit else 0.0
    high = float(special.betaincinv(hit + 1, count - hit, 0.975)) if hit < count else 1.0
    return Estimate(share, min(share - half, low), max(share + half, high)).within(0, 1)


def _half_width(values: Sequence[float]) -> float:
    return float(special.stdtrit(len(values) - 1, 0.975)) * stdev(values) / sqrt(len(values))
