"""The two kinds of run that test a fleet: flat out, and over days that repeat."""

from dataclasses import dataclass, replace
from math import ceil
from typing import NamedTuple

from analysis.design.capacity import flat_out_workload, sample
from analysis.design.repeated import cycle_in, lasting
from analysis.sizing.target import Target
from analysis.studies.samples import Sample, sample_of
from sim.demand import Generated
from sim.model import Model
from sim.shift import simulate

FLAT_OUT_ORDERS = 300
LEAST_DAYS, LEAST_ORDERS, MOST_DAYS_FOR_ORDERS = 5, 100, 140
MOST_SETTLING_DAYS = 42


class Days(NamedTuple):
    warm_up: int
    measured: int
    further: int


@dataclass(frozen=True)
class FlatOut:
    """A repeating model's flat-out workload; None where a replication has no orders."""

    model: Model

    def __call__(self, replication: int) -> float | None:
        model, cycle = self.model, cycle_in(self.model)
        days = _days_for(model, FLAT_OUT_ORDERS) if model.demand.random else cycle.calendar.days
        book = replace(model, calendar=model.calendar.repeated(days)).orders(replication)
        if model.random:
            book = sample(book, FLAT_OUT_ORDERS, replication)
        return flat_out_workload(model, cycle, book, replication) if len(book) else None


@dataclass(frozen=True)
class Service:
    """Runs of a repeating model. Each is many days in a row, since backlog carries over."""

    model: Model
    days: Days
    target: Target
    workload: float

    def __call__(self, replication: int) -> Sample:
        model = lasting(self.model, *self.days)
        records = simulate(model, replication)
        found = sample_of(model, records, overtime=False, flat_out_workload=self.workload)
        found["served"] = list(self.target.served(model, records))
        return found


def days_to_run(model: Model, workload: float) -> Days:
    """Whole cycles are measured, after the backlog has had time to build up.

    Where nothing is random, the second cycle is like all that follow. Random demand also piles up
    by chance. As a reflected random walk with a daily variance v and a drift of 1 - workload, the
    backlog takes about 4 v / (1 - workload)^2 working days to settle.
    """
    cycle = cycle_in(model)
    length = cycle.calendar.days
    if not model.random:
        return Days(length, length, length + 1)
    warm_up, least = min(length, 7), LEAST_DAYS
    if isinstance(cycle.demand, Generated):
        least = max(least, cycle.stated.days)
        if workload < 1:
            variance = 2 * workload**2 / max(cycle.orders_a_day, 1e-9)
            settling = (
                4 * variance / (1 - workload) ** 2 * length / len(cycle.calendar.working_days)
            )
            warm_up += min(int(settling), MOST_SETTLING_DAYS)
    measured = length * ceil(max(least, 2 * warm_up) / length)
    return Days(warm_up, max(measured, _days_for(model, LEAST_ORDERS)), warm_up + 3)


def _days_for(model: Model, orders: int) -> int:
    """Whole cycles that bring about so many orders, within reason."""
    length = cycle_in(model).calendar.days
    cycles = orders / max(model.demand.expected_orders(model.calendar), 1e-9)
    return length * ceil(min(cycles, MOST_DAYS_FOR_ORDERS / length))
