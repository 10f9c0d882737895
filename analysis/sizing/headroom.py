"""Searching for the most demand at which a fleet meets a target."""

from dataclasses import replace
from math import sqrt

from analysis.sizing.verdict import FIRST_RUNS, Candidate, Judge
from sim.model import Model

LEAST_FACTOR, MOST_FACTOR = 1 / 16, 64
RESOLUTION, LIKELY_RESOLUTION = 1.02, 1.06


class DemandSearch:
    """Multiples of today's demand: doubled or halved, then bisected."""

    def __init__(self, model: Model, judge: Judge, most_lines: int) -> None:
        self.model, self.judge = model, judge
        lines = max(model.volume.size, 1)
        self.most = max(1.0, min(MOST_FACTOR, most_lines / lines))
        self.tried: dict[float, Candidate] = {}

    def proved(self) -> float | None:
        """The greatest factor that meets the target. An undecided one bounds nothing."""
        factor = 1.0
        while not self._judged(factor).meets and factor > LEAST_FACTOR:
            factor /= 2
        if not self.tried[factor].meets:  # There may have been too few orders to tell.
            factor = 1.0
            while self._judged(factor).verdict == "undecided" and factor < self.most:
                factor = min(2 * factor, self.most)
        if not self._judged(factor).meets:
            return None
        while True:
            above = min((f for f in self.tried if f > factor), default=None)
            if factor == self.most or (above is not None and above / factor <= RESOLUTION):
                return factor
            between = min(2 * factor, self.most) if above is None else _middle(factor, above)
            factor = between if self._judged(between).meets else factor

    def likely(self) -> float | None:
        """Where the means reach the target, between the two nearest factors tried."""
        while True:
            good = max((f for f, c in self.tried.items() if c.margin >= 0), default=None)
            if good is None or good == self.most:
                return good
            bad = min((f for f in self.tried if f > good), default=None)
            if bad is not None and bad / good <= LIKELY_RESOLUTION:
                break
            self._judged(min(2 * good, self.most) if bad is None else _middle(good, bad))
        near, far = self.tried[good], self.tried[bad]
        if far.margin < -1:  # The hours run out first, and the work grows with the demand.
            return round(min(max(bad / (far.workload.mean or 1), good), bad), 3)
        return round(good + (bad - good) * near.margin / (near.margin - far.margin), 3)

    def shown(self, factor: float) -> Candidate:
        """A demand with figures to show, even if it is too much work."""
        if not self.tried[factor].samples:
            self.tried[factor] = self.judge.simulated(self.tried[factor], FIRST_RUNS)
        return self.tried[factor]

    def _judged(self, factor: float) -> Candidate:
        if factor not in self.tried:
            model = replace(self.model, demand=self.model.demand.scaled(factor))
            self.tried[factor] = self.judge(model)
        return self.tried[factor]


def _middle(low: float, high: float) -> float:
    return round(sqrt(low * high), 4 if low < 0.2 else 3)
