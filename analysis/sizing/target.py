"""A service target, and which orders meet it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from analysis.design.repeated import cycle_in
from sim.clock import INSTANT_S
from sim.kpis import measured_orders
from sim.model import Model
from sim.records import Records

Measure = Literal["lead-time", "working-time", "due"]


@dataclass(frozen=True)
class Target:
    lead_time_s: float
    service_level: float
    measure: Measure = "lead-time"

    @property
    def in_time(self) -> str:
        if self.measure == "due":
            return "by their due times"
        of_shift = " of working time" * (self.measure == "working-time")
        return f"within {self.lead_time_s / 60:g} min{of_shift}"

    def __str__(self) -> str:
        return f"{100 * self.service_level:g}% of orders {self.in_time}"

    def served(self, model: Model, records: Records) -> tuple[int, int]:
        """How many measured orders were in time, and of how many. An open one is late."""
        orders, counted = records.orders, measured_orders(model, records)
        arrival_s, done_s = orders["arrival_s"], orders["done_s"]
        limit_s = np.full(len(done_s), self.lead_time_s)
        if self.measure == "due":
            counted &= np.isfinite(orders["due_s"])
            limit_s = orders["due_s"] - arrival_s
        elif self.measure == "working-time":
            shifts = cycle_in(model).calendar.repeated(model.calendar.days).open
            arrival_s, done_s = shifts.passed_s(arrival_s), shifts.passed_s(done_s)
        in_time = done_s - arrival_s <= limit_s + INSTANT_S
        return int((in_time & counted).sum()), int(counted.sum())
