"""One replication as a study needs it: small enough to send between machines, and to save."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import NotRequired, TypedDict

import numpy as np

from analysis.days.capacity import hours_for_the_work_s, workload_seen
from analysis.days.studied import cycle_in
from analysis.replications.timeline import timeline
from sim.fleet.timesheet import STATES
from sim.model import Model
from sim.outcome.costs import YearCosts, priced
from sim.outcome.kpis import Kpis, kpis, work_done
from sim.outcome.records import Proofs, Records
from sim.shift import simulate


class Sample(TypedDict):
    """What a study keeps of one run, as plain data that JSON can hold."""

    kpis: Kpis
    states_s: dict[str, float]
    work: dict[str, list[float]]
    """By kind of work: the jobs done, and the hours spent."""
    aisles: dict[str, list[float]]
    timeline: dict[str, list[float]]
    proofs: dict[str, float]
    costs: YearCosts
    """Empty where the scenario has no costs."""
    served: NotRequired[dict[str, list[int]]]
    """Against a target, by kind of work: the jobs in time, and all that count."""
    days: NotRequired[dict[str, list[float]]]
    """Against a target: the totals of each day of the cycle."""


@dataclass(frozen=True)
class Replications:
    """A study's task that simulates one replication of a model, and returns its `Sample`."""

    model: Model

    def __call__(self, replication: int) -> Sample:
        return sample_of(self.model, simulate(self.model, replication), overtime=False)


def sample_of(
    model: Model, records: Records, *, overtime: bool, flat_out_workload: float | None = None
) -> Sample:
    """Reduce a run's records to a `Sample`. With `overtime`, its timeline runs past the shifts."""
    hours_s = hours_for_the_work_s(model, cycle_in(model))
    return Sample(
        kpis=kpis_of(model, records, flat_out_workload),
        states_s={state: float(records.forklifts[f"{state}_s"].sum()) for state in STATES},
        work=work_done(model, records),
        aisles={name: column.tolist() for name, column in records.aisles.items()},
        timeline=timeline(model, records, overtime=overtime),
        proofs=asdict(records.proofs),
        costs=priced(model, records, hours_s)[1] if model.has_costs else {},
    )


def kpis_of(model: Model, records: Records, flat_out_workload: float | None = None) -> Kpis:
    """Return a run's KPIs. Unless the flat-out workload is given, this may take a short trial."""
    cycle = cycle_in(model)
    if flat_out_workload is None:
        flat_out_workload = workload_seen(model, cycle, records)
    return kpis(model, records, hours_for_the_work_s(model, cycle), flat_out_workload)


def mean_of(parts: Sequence[dict[str, list[float]]]) -> dict[str, np.ndarray]:
    """Replications' timelines or aisle tables, averaged."""
    return {name: np.mean([part[name] for part in parts], axis=0) for name in parts[0]}


def proofs_of(samples: Sequence[Sample]) -> Proofs:
    """Add up what the replications know of their plans' quality, and keep the worst gap."""
    total = Proofs()
    for name in asdict(total):
        values = [sample["proofs"][name] for sample in samples]
        setattr(total, name, max(values) if name == "worst_gap" else sum(values))
    return total
