"""The two kinds of run that test a fleet: flat out, and over days that repeat."""

from dataclasses import dataclass, replace
from math import ceil
from typing import NamedTuple

from analysis.design.capacity import CLEAR, TRIAL_ORDERS, flat_out_workload, sampled_workload
from analysis.design.flat_out import JOBS_AN_ORDER
from analysis.design.repeated import cycle_in, lasting
from analysis.sizing.target import Target
from analysis.studies.by_day import by_day, folded
from analysis.studies.samples import Sample, sample_of
from sim.hours.calendar import DAY_S
from sim.model import Model, Work
from sim.outcome.records import Records
from sim.shift import simulate
from sim.work.arrivals import Replayed

FLAT_OUT_ORDERS = 300
LEAST_DAYS, LEAST_ORDERS, MOST_DAYS_FOR_ORDERS = 5, 100, 140
MOST_SETTLING_DAYS = 42
LEAD_IN = 0.08
"""The share of a cycle's days that is first tried as its warm-up."""
MOST_JOBS = 20_000
"""A run is not made longer than this for the sake of a rare kind of work."""


class Days(NamedTuple):
    """The days of one run: to warm up, to measure, and to let the last measured jobs end."""

    warm_up: int
    measured: int
    further: int


@dataclass(frozen=True)
class FlatOut:
    """A study's task that gives a repeating model's flat-out workload, or None with no work.

    Where nothing is random, all the work is tried only if a sample leaves the verdict open.
    """

    model: Model

    def __call__(self, replication: int) -> float | None:
        model, cycle = self.model, cycle_in(self.model)
        days = cycle.calendar.days
        if cycle.demand.random:
            jobs = FLAT_OUT_ORDERS * (JOBS_AN_ORDER if model.has_pallets else 1)
            days = _days_for(model, jobs, model.volume.jobs)
        longer = replace(model, calendar=model.calendar.repeated(days))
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
    """A study's task that runs a repeating model, and counts the jobs that meet the target.

    Each run is many days in a row, since backlog carries over.
    """

    model: Model
    days: Days
    target: Target
    workload: float

    def __call__(self, replication: int) -> Sample:
        model = lasting(self.model, *self.days)
        records = self._run(model, replication)
        found = sample_of(model, records, overtime=False, flat_out_workload=self.workload)
        found["served"] = self.target.served(model, records)
        warm_up, measured, _ = self.days
        days = range(warm_up, warm_up + measured)
        totals = by_day(model, records, days, *self.target.judged(model, records))
        found["days"] = folded(totals, days, cycle_in(model).calendar.days)
        return found

    def _run(self, model: Model, replication: int) -> Records:
        """Where nothing is random, the warm-up's last few days are usually as good as all of it.

        They are if the measured cycle ends with as many jobs open as it began with.
        """
        work, working = model.work(replication), self.model.calendar.working_days
        if not model.random and self.workload < 1 and len(working) > 1:
            from_s = DAY_S * (working[-ceil(LEAD_IN * len(working))] - 0.5)
            records = simulate(model, work=work.arriving(lambda at_s: at_s >= from_s))
            if _open(records, model.warm_up_s) == _open(records, model.measured_until_s):
                return records
        return simulate(model, replication, work=work)


def _open(records: Records, moment_s: float) -> int:
    arrived = (records.arrival_s < moment_s).sum()
    return int(arrived - (records.done_s < moment_s).sum())


def days_to_run(model: Model, workload: float) -> Days:
    """Choose the days of a run, so that whole cycles are measured once the backlog has built up.

    Where nothing is random, the second cycle is like all that follow. Random demand also piles up
    by chance. As a reflected random walk with a daily variance v and a drift of 1 - workload, the
    backlog takes about 4 v / (1 - workload)^2 working days to settle.
    """
    cycle = cycle_in(model)
    length = cycle.calendar.days
    if not model.random:
        return Days(length, length, length + 1)
    warm_up, least = min(length, 7), LEAST_DAYS
    if generated := [s for s in cycle.demand.each if not isinstance(s, Replayed)]:
        least = max(least, cycle.stated.days)
        if workload < 1:
            # A lorry's pallets arrive as one, so they vary as much as one large order does.
            arrivals = sum(s.expected(cycle.calendar) / getattr(s, "pallets", 1) for s in generated)
            share = sum(s.expected(cycle.calendar) for s in generated) / (cycle.volume.jobs or 1)
            working_days = len(cycle.calendar.working_days)
            variance = 2 * (share * workload) ** 2 / max(arrivals / working_days, 1e-9)
            settling = 4 * variance / (1 - workload) ** 2 * length / working_days
            warm_up += min(int(settling), MOST_SETTLING_DAYS)
    measured = length * ceil(max(least, 2 * warm_up) / length)
    # Each kind of work is judged by itself, so the rarest source decides, within a budget.
    rarest = min(filter(None, (s.expected(cycle.calendar) for s in cycle.demand.each)), default=0)
    enough = min(
        _days_for(model, LEAST_ORDERS, rarest), _days_for(model, MOST_JOBS, cycle.volume.jobs)
    )
    return Days(warm_up, max(measured, enough), warm_up + 3)


def _days_for(model: Model, jobs: int, a_cycle: float) -> int:
    """Whole cycles that bring about so many jobs, within reason."""
    length = cycle_in(model).calendar.days
    return length * ceil(min(jobs / max(a_cycle, 1e-9), MOST_DAYS_FOR_ORDERS / length))
