"""The two kinds of run that test a fleet: flat out, and over the days of its work."""

from dataclasses import dataclass
from math import ceil
from typing import NamedTuple

from analysis.days.capacity import CLEAR, TRIAL_ORDERS, flat_out_workload, sampled_workload
from analysis.days.flat_out import JOBS_AN_ORDER
from analysis.days.studied import cycle_in, lasting
from analysis.replications.study import MOST_REPLICATIONS
from analysis.runs.by_day import by_day, days_of, folded
from analysis.runs.samples import Sample, sample_of
from analysis.sizing.target import Target, jobs_a_day, rare_kinds
from sim.model import Model, Work
from sim.run import simulate

FLAT_OUT_ORDERS = 300
LEAST_DAYS, LEAST_ORDERS, MOST_DAYS_FOR_ORDERS = 5, 100, 140
MOST_SETTLING_DAYS = 42
MOST_JOBS = 20_000
"""A run is not made longer than this for the sake of a rare kind of work."""


class RunDays(NamedTuple):
    """The days of one run: to warm up, to measure, and to let the last measured jobs end."""

    warm_up: int
    measured: int
    further: int


@dataclass(frozen=True)
class FlatOut:
    """A study's task that gives a studied model's flat-out workload, or None with no work.

    Where nothing is random, all the work is tried only if a sample leaves the verdict open.
    """

    model: Model

    def __call__(self, replication: int) -> float | None:
        model, cycle = self.model, cycle_in(self.model)
        longer = model
        if not cycle.demand.files:
            jobs = FLAT_OUT_ORDERS * (JOBS_AN_ORDER if model.has_pallets else 1)
            longer = lasting(model, 0, _days_for(model, jobs, model.volume.jobs), 0)
        work = Work(longer.orders(replication), longer.pallets(replication))
        if work.jobs == 0:
            return None
        if model.random:
            return flat_out_workload(model, cycle, work, replication, FLAT_OUT_ORDERS)
        if (
            work.jobs > TRIAL_ORDERS
            and abs((rough := sampled_workload(model, cycle, work)) - 1) > CLEAR
        ):
            return rough
        return flat_out_workload(model, cycle, work, replication)


@dataclass(frozen=True)
class Service:
    """A study's task that runs a studied model, and counts the jobs that meet the target."""

    model: Model
    days: RunDays
    target: Target
    workload: float

    def __call__(self, replication: int) -> Sample:
        model = lasting(self.model, *self.days)
        records = simulate(model, replication)
        found = sample_of(model, records, overtime=False, flat_out_workload=self.workload)
        found["served"] = self.target.served(model, records)
        totals = by_day(model, records, *self.target.judged(model, records))
        if model.demand.sources.files:
            self._add_rounds(found, replication)
        else:
            measured = range(self.days.warm_up, self.days.warm_up + self.days.measured)
            totals = folded(totals, days_of(model), measured, self.model.calendar.days)
        found["days"] = {name: values.tolist() for name, values in totals.items()}
        return found

    def _add_rounds(self, found: Sample, replication: int) -> None:
        """Judge the generated work beside the files on further runs of the same days."""
        model, generated = self.model, [kind.word for kind in jobs_a_day(self.model)]
        for k in range(1, self.days.measured // model.calendar.days):
            served = self.target.served(model, simulate(model, replication + k * MOST_REPLICATIONS))
            for kind in served.keys() & generated:
                before = found["served"].get(kind, [0, 0])
                found["served"][kind] = [a + b for a, b in zip(before, served[kind], strict=True)]


def days_to_run(model: Model, workload: float) -> RunDays:
    """Choose the days of a run: a file's own or, for generated work, whole weeks after a warm-up.

    Generated work piles up by chance. As a reflected random walk with a daily variance v and a
    drift of 1 - workload, the backlog takes about 4 v / (1 - workload)^2 working days to settle.
    """
    calendar, sources = model.calendar, model.demand.sources
    warm_up, length, working_days = calendar.days, calendar.days, len(calendar.working_days)
    # Each kind of work is judged by itself, so the rarest decides, within a budget.
    judged = [count for kind, count in jobs_a_day(model).items() if kind not in rare_kinds(model)]
    enough = min(
        _days_for(model, LEAST_ORDERS, working_days * min(judged, default=0)),
        _days_for(model, MOST_JOBS, model.volume.jobs),
    )
    if sources.files:
        return RunDays(0, enough if judged else length, 0)
    if workload < 1:
        # A lorry's pallets arrive as one, so they vary as much as one large order does.
        arrivals = sum(s.expected(calendar) / getattr(s, "pallets", 1) for s in sources.each)
        variance = 2 * workload**2 / max(arrivals / working_days, 1e-9)
        settling = 4 * variance / (1 - workload) ** 2 * length / working_days
        warm_up += min(int(settling), MOST_SETTLING_DAYS)
    measured = length * ceil(max(LEAST_DAYS, 2 * warm_up) / length)
    return RunDays(warm_up, max(measured, enough), warm_up + 3)


def _days_for(model: Model, jobs: int, a_cycle: float) -> int:
    """Whole cycles that bring about so many jobs, within reason."""
    length = model.calendar.days
    return length * ceil(min(jobs / max(a_cycle, 1e-9), MOST_DAYS_FOR_ORDERS / length))
