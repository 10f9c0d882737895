"""A model with its runs, and several on the same replications, as `compare` and `sweep` ask."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from functools import cached_property
from itertools import cycle, islice
from math import ceil
from statistics import fmean
from typing import Literal

import numpy as np

from analysis.measures import KPIS, Estimate
from analysis.replications.intervals import estimate
from analysis.replications.study import MOST_FOR_PRECISION, Study
from analysis.runs.cut_offs import MOST_CUT_OFFS, CutOffs, in_turn
from analysis.runs.samples import Sample, sample_of
from sim.columns import Floats
from sim.model import Model
from sim.records.costs import YearCosts
from sim.records.kpis import LEAD_TIMES
from sim.records.log import Proofs
from sim.run import simulate


@dataclass(frozen=True, eq=False)
class Alternative:
    """A model and its runs."""

    model: Model
    samples: list[Sample]

    @cached_property
    def kpis(self) -> dict[str, Estimate]:
        """The mean of each KPI that its runs have, with its interval cut to the possible values."""
        runs = [sample["kpis"] for sample in self.samples]
        names = dict.fromkeys(name for run in runs for name in run)
        return {k: estimate(run.get(k) for run in runs).within(0, KPIS[k].most) for k in names}

    def kpi(self, name: str) -> Estimate:
        """Return a KPI, with no mean if its runs lack it."""
        return self.kpis.get(name, Estimate(None))

    def mean(
        self, table: Literal["timeline", "aisles", "days", "hours", "ledger", "zones", "types"]
    ) -> dict[str, Floats]:
        """Return one of its runs' tables, averaged cell by cell."""
        runs = [sample[table] for sample in self.samples]
        return {name: np.mean([run[name] for run in runs], axis=0) for name in runs[0]}

    @cached_property
    def cut_offs(self) -> CutOffs:
        """The orders of all its runs together, by cut-off; nothing if there are too many."""
        runs = [own for sample in self.samples if (own := sample["cut_offs"]) is not None]
        times = in_turn(self.model.calendar, {time for run in runs for time in run})
        if len(runs) < len(self.samples) or len(times) > MOST_CUT_OFFS:
            return {}
        return {t: np.sum([run.get(t, [0, 0]) for run in runs], axis=0).tolist() for t in times}

    @property
    def costs(self) -> YearCosts:
        """A year's total and its items, as the means of its runs; nothing without costs."""
        runs = [sample["costs"] for sample in self.samples]
        return {name: fmean(run[name] for run in runs) for name in runs[0]}

    @property
    def falls_behind(self) -> bool:
        """Whether the fleet is overloaded in at least half the runs."""
        return (self.kpis["overloaded"].mean or 0) >= 0.5

    @property
    def relative_width(self) -> float:
        """The widest half-width of travel per line and of lead times, as a share of its mean.

        This is what a study's `precision` applies to.
        """
        found = map(self.kpi, ("travel_per_line_m", *LEAD_TIMES))
        return max(e.half_width / e.mean if e.mean else 0.0 for e in found)

    @property
    def solve_s(self) -> Estimate:
        """The time that the strategy takes for one plan."""
        proofs = (sample["proofs"] for sample in self.samples)
        return estimate(own["solve_s"] / own["plans"] for own in proofs if own["plans"]).within(0)

    @property
    def proofs(self) -> Proofs:
        """What all the runs know of their plans' quality, with the worst gap of any."""
        total = Proofs()
        for name in asdict(total):
            values = [sample["proofs"][name] for sample in self.samples]
            setattr(total, name, max(values) if name == "worst_gap" else sum(values))
        return total

    def ran_as(self, other: "Alternative") -> bool:
        """Whether each of its runs gave exactly the figures of the other's. Planning time aside."""
        pairs = zip(self.samples, other.samples, strict=False)
        return all({**own, "proofs": None} == {**its, "proofs": None} for own, its in pairs)

    def less(self, other: "Alternative", kpi: str) -> Estimate:
        """Estimate its KPI less the other's, run by run. A pair that lacks it is left out."""
        own, others = ([sample["kpis"].get(kpi) for sample in it.samples] for it in (self, other))
        # A model with nothing random ran once, and would give the same every time.
        pairs = islice(zip(cycle(own), cycle(others)), max(len(own), len(others)))
        return estimate(a - b for a, b in pairs if a is not None and b is not None)


@dataclass(frozen=True)
class Replications:
    """A study's task that simulates one replication of a model, and returns its `Sample`."""

    model: Model

    def __call__(self, replication: int) -> Sample:
        return sample_of(self.model, simulate(self.model, replication), overtime=False)


def replicate(models: Sequence[Model], study: Study) -> list[Alternative]:
    """Run the same replications of every model, but just one of a model with nothing random.

    If the study has a `precision`, replications are added until every model reaches it.
    """
    for model in models:
        study.prepare(model)
    tasks, count = list(map(Replications, models)), study.replications
    found = [Alternative(model, []) for model in models]
    while True:
        wanted = [range(len(one.samples), count if one.model.random else 1) for one in found]
        pairs = zip(found, study.run(tasks, wanted, is_all=study.precision is None), strict=True)
        found = [Alternative(one.model, one.samples + more) for one, more in pairs]
        widths = (one.relative_width for one in found if one.model.random)
        if study.precision is None or max(widths, default=0) <= study.precision:
            return found
        if count >= MOST_FOR_PRECISION:
            study.missed_precision = study.precision
            return found
        count = min(ceil(1.5 * count), MOST_FOR_PRECISION)
