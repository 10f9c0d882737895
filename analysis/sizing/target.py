"""A service target, and which jobs meet it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from analysis.design.repeated import cycle_in
from sim.clock import INSTANT_S
from sim.kpis import measured
from sim.model import Model
from sim.records import Records
from sim.trucks import KINDS, Kind

Measure = Literal["lead-time", "working-time", "due"]


@dataclass(frozen=True)
class Target:
    lead_time_s: float
    service_level: float
    measure: Measure = "lead-time"

    @property
    def in_time(self) -> str:
        """What an order must be."""
        return "by their due times" if self.measure == "due" else self._within

    @property
    def _within(self) -> str:
        of_shift = " of working time" * (self.measure == "working-time")
        return f"within {self.lead_time_s / 60:g} min{of_shift}"

    def wording(self, model: Model) -> str:
        """As it follows "to finish", for the work that this model has."""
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
        """By kind of work: how many measured jobs were in time, and of how many.

        An open job is late. A pallet move is judged by its due time wherever it has one.
        """
        orders, pallets = records.book, records.pallets
        arrival_s = np.append(orders.arrival_s, pallets.arrival_s)
        due_s = np.append(orders.due_s, pallets.due_s)
        done_s = np.append(records.orders["done_s"], records.moves["done_s"])
        kind = np.append(np.full(len(orders), Kind.PICKING), pallets.kind)
        by_due = np.where(kind == Kind.PICKING, self.measure == "due", np.isfinite(due_s))
        counted = measured(model, arrival_s) & (np.isfinite(due_s) | ~by_due)
        took_s = done_s - arrival_s
        if self.measure == "working-time":
            shifts = cycle_in(model).calendar.repeated(model.calendar.days).open
            took_s = np.where(by_due, took_s, shifts.passed_s(done_s) - shifts.passed_s(arrival_s))
        in_time = took_s <= np.where(by_due, due_s - arrival_s, self.lead_time_s) + INSTANT_S
        return {
            KINDS[k]: [int(in_time[its].sum()), int(its.sum())]
            for k in np.unique(kind[counted]).tolist()
            for its in [counted & (kind == k)]
        }
