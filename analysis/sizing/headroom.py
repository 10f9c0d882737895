"""Searching for the most demand at which a fleet meets a target."""

from dataclasses import dataclass, replace
from math import log, sqrt

from analysis.days.studied import studied
from analysis.replications.study import Study
from analysis.sizing.plan import Searched, SoFar
from analysis.sizing.remedies import diagnose
from analysis.sizing.target import Target
from analysis.sizing.variants import Adjustable
from analysis.sizing.verdict import Judge, JudgedFleet, looks_for
from sim.model import Model

LEAST_FACTOR, MOST_FACTOR = 1 / 16, 64
RESOLUTION, LIKELY_RESOLUTION = 1.02, 1.06
LIKELY_RUNS = 10
"""Of a factor of which only the means are wanted."""
NEAR = 1.15
"""Between factors so near, an aim is trusted without a run."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Headroom(Searched):
    """All that `plan --headroom` finds. The chosen demand is the greatest that is proved."""

    today: float
    """The scenario's own `demand.scale`."""
    likely: float | None
    """The multiple of today's demand at which the mean service just meets the target."""


def headroom(
    scenario: Adjustable, target: Target, study: Study, most_lines: int, so_far: SoFar | None = None
) -> Headroom:
    """Find the most demand at which the fleet meets the target, and the bottleneck beyond it."""
    study.prepare(scenario.model)
    judge, diagnosis = Judge(target, study), None
    search = DemandSearch(studied(scenario.model), judge, most_lines)
    tried, so_far = search.tried, so_far or SoFar()
    so_far.best = lambda: tried.get(max((f for f, c in tried.items() if c.meets), default=0))
    proved = search.proved()
    so_far.best, so_far.is_final = lambda: tried.get(proved or 0), True
    likely = search.likely()
    above = [factor for factor in sorted(tried) if factor > (proved or 0)]
    if failing := [factor for factor in above if tried[factor].margin < 0]:
        nearest = failing[0] if proved else min(failing, key=lambda factor: max(factor, 1 / factor))
        tried[nearest] = judge.shown(tried[nearest])
        diagnosis = diagnose(scenario, tried[nearest], judge, None, short=True)
    return Headroom(
        tried=[tried[factor] for factor in sorted(tried) if tried[factor].samples],
        chosen=None if proved is None else tried[proved],
        undecided=[tried[factor] for factor in above if tried[factor].verdict == "undecided"],
        diagnosis=diagnosis,
        missed_precision=study.missed_precision,
        today=scenario.model.demand.sources.scale,
        likely=likely,
    )


class DemandSearch:
    """Searches for the greatest multiple of today's demand at which a fleet meets the target.

    The factor is doubled or halved at first, and then aimed between those that were tried.
    """

    def __init__(self, model: Model, judge: Judge, most_lines: int) -> None:
        self.model, self.judge = model, judge
        lines = max(model.volume.size, 1)
        self.most = max(1.0, min(MOST_FACTOR, most_lines / lines))
        self.tried: dict[float, JudgedFleet] = {}

    def proved(self) -> float | None:
        """Return the greatest factor that is shown to meet the target, or None if none is.

        A factor whose verdict is undecided proves nothing either way.
        """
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
            between = min(2 * factor, self.most) if above is None else self._aimed(factor, above)
            if between is None:
                return factor
            factor = between if self._judged(between).meets else factor

    def likely(self) -> float | None:
        """Estimate the factor at which mean service just meets the target, between two tried."""
        step = LIKELY_RESOLUTION**0.9
        while True:
            good = max((f for f, c in self.tried.items() if c.margin >= 0), default=None)
            if good is None or good == self.most:
                return good
            bad = min((f for f in self.tried if f > good), default=None)
            if bad is not None and bad / good <= LIKELY_RESOLUTION:
                break
            limit = self.most if bad is None else _middle(good, bad)
            self._judged(min(_rounded(good * step), limit), LIKELY_RUNS)
            step *= step
        near, far = self.tried[good], self.tried[bad]
        if far.margin < -1:  # The hours run out first, and the work grows with the demand.
            return round(min(max(bad / (far.workload.mean or 1), good), bad), 3)
        return round(good + (bad - good) * near.margin / (near.margin - far.margin), 3)

    def _aimed(self, good: float, bad: float) -> float | None:
        """The factor to try between two; None if there is no hope of proving much more than `good`.

        The share of late jobs that all the runs could not rule out grows about as a power of the
        demand. Runs near the target are the dear ones, so this saves most of those of halving.
        """
        low, high = self.tried[good], self.tried[bad]
        late, worse = map(_late_at_most, (low, high))
        if high.margin < -1 or worse <= late or self.judge.study.asked:
            return _middle(good, bad)
        allowed = 1.001 - low.target.service_level
        aim = good * (bad / good) ** (log(allowed / late) / log(worse / late)) / sqrt(RESOLUTION)
        if aim < good * RESOLUTION and bad / good <= NEAR:
            return None
        part = min(max(log(aim / good) / log(bad / good), 0.15), 0.85)
        return _rounded(good * (bad / good) ** part)

    def _judged(self, factor: float, runs: int | None = None) -> JudgedFleet:
        if factor not in self.tried:
            model = replace(self.model, demand=self.model.demand.scaled(factor))
            self.tried[factor] = self.judge(model, runs)
        return self.tried[factor]


def _late_at_most(candidate: JudgedFleet) -> float:
    """About where its interval of late jobs would end, if it got all the runs that it may."""
    level, runs = candidate.service_level, len(candidate.samples)
    if level.mean is None or candidate.given_up:
        return 1.001 - (level.mean or 0)
    narrower = sqrt(min(runs / looks_for(candidate.model, candidate.days)[-1], 1))
    return 1.001 - level.mean + narrower * (level.mean - max(level.surely_at_least, 0))


def _middle(low: float, high: float) -> float:
    return _rounded(sqrt(low * high))


def _rounded(factor: float) -> float:
    return round(factor, 4 if factor < 0.2 else 3)
