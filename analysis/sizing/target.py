"""A service target, and which jobs meet it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from analysis.design.repeated import cycle_in
from sim.fleet.truck_types import KINDS, Kind
from sim.hours.clock import INSTANT_S
from sim.model import Model
from sim.outcome.kpis import measured
from sim.outcome.records import Records

Measure = Literal["lead-time", "working-time", "due"]


@dataclass(frozen=True)
class Target:
    """The service that is asked for, such as 95% of orders within 30 minutes."""

    lead_time_s: float
    service_level: float
    measure: Measure = "lead-time"

    @property
    def in_time(self) -> str:
        """The words for when an order must be done, such as "within 30 min"."""
        return "by their due times" if self.measure == "due" else self._within

    @property
    def _within(self) -> str:
        of_shift = " of working time" * (self.measure == "working-time")
        return f"within {self.lead_time_s / 60:g} min{of_shift}"

    def wording(self, model: Model) -> str:
        """Return the target in words that can follow "to finish", for the model's kinds of work."""
        share, parts = f"{100 * self.service_level:g}% of", []
        if model.has_orders:
            parts.append(f"{share} orders {self.in_time}")
        if model.has_pallets:
            due = np.isfinite(model.pallets().due_s)
            ways = ["by their due times"] * bool(due.any()) + [self._within] * (not due.all())
            when = " or, with none, ".join(ways) or "in time"
            parts.append(f"{share} each kind of pallet move {when}")
        return ", and ".join(parts)

    def served(self, model: Model, records: Records) -> dict[str, list[int]]:
        """Return, for each kind of work, how many measured jobs were in time, and of how many."""
        kind, (counted, in_time) = _kinds(records), self.judged(model, records)
        counted &= measured(model, records.arrival_s)
        return {
            KINDS[k]: [int(in_time[its].sum()), int(its.sum())]
            for k in np.unique(kind[counted]).tolist()
            for its in [counted & (kind == k)]
        }

    def judged(self, model: Model, records: Records) -> tuple[np.ndarray, np.ndarray]:
        """Return two masks over the jobs: which the target applies to, and which were in time.

        An open job is late. A pallet move is judged by its due time wherever it has one.
        """
        arrival_s, due_s, done_s = records.arrival_s, records.due_s, records.done_s
        is_order = _kinds(records) == Kind.PICKING
        by_due = np.where(is_order, self.measure == "due", np.isfinite(due_s))
        took_s = done_s - arrival_s
        if self.measure == "working-time":
            shifts = cycle_in(model).calendar.repeated(model.calendar.days).open
            took_s = np.where(by_due, took_s, shifts.passed_s(done_s) - shifts.passed_s(arrival_s))
        in_time = took_s <= np.where(by_due, due_s - arrival_s, self.lead_time_s) + INSTANT_S
        return np.isfinite(due_s) | ~by_due, in_time


def _kinds(records: Records) -> np.ndarray:
    return np.append(np.full(len(records.book), Kind.PICKING), records.pallets.kind)
