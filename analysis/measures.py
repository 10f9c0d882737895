"""Every measure's name, label, unit and format, for the terminal, the report and the workbook.

A KPI that `sim` computes needs a line in `KPIS`, and a row in docs/model.md.
"""

from collections.abc import Callable
from dataclasses import astuple, dataclass
from math import inf
from typing import NamedTuple

from analysis.wording import NOTHING
from sim.model import Model


@dataclass(frozen=True)
class Estimate:
    """A mean with its confidence interval. One value gives no interval, and none gives no mean."""

    mean: float | None
    low: float | None = None
    high: float | None = None

    @property
    def half_width(self) -> float:
        """Half the width of the interval; infinite if there is no interval."""
        return inf if self.low is None or self.high is None else (self.high - self.low) / 2

    @property
    def surely_at_least(self) -> float:
        """The lower end of the interval, or the mean if there is no interval."""
        return (self.mean or 0.0) if self.low is None else self.low

    @property
    def surely_at_most(self) -> float:
        """The upper end of the interval, or the mean if there is no interval."""
        return (self.mean or 0.0) if self.high is None else self.high

    @property
    def excludes_zero(self) -> bool:
        """Whether the whole interval lies on one side of zero, so that a difference is clear."""
        return self.surely_at_least > 1e-9 or self.surely_at_most < -1e-9

    def times(self, factor: float) -> "Estimate":
        """Return the estimate with its mean and both its ends multiplied by a factor."""
        return Estimate(*(None if end is None else end * factor for end in astuple(self)))

    def within(self, least: float, most: float = inf) -> "Estimate":
        """Cut the interval to the values that are possible."""
        if self.low is None or self.high is None:
            return self
        return Estimate(self.mean, max(self.low, least), min(self.high, most))


class Bracketed(str):
    """A mean and its interval as text, whose two parts a table may set apart."""

    mean: str
    interval: str

    @classmethod
    def of(cls, mean: str, low: str, high: str) -> "Bracketed":
        """Return a text such as "95.9 [95.3 to 96.4]"."""
        interval = f"[{low} to {high}]"
        text = cls(f"{mean} {interval}")
        text.mean, text.interval = mean, interval
        return text


class Unit(NamedTuple):
    """How values of one kind are shown. Tables and JSON keep them as they were computed."""

    symbol: str
    cell_format: str
    """The workbook's number format, for the value as it was computed."""
    factor: float = 1.0
    """From the value as it was computed to the one that people read."""


NUMBER = Unit("", "General")
COUNT = Unit("", "#,##0")
MONEY = Unit("", "#,##0.00")
PERCENT = Unit("%", "0.0%", 100)
METRES = Unit("m", '#,##0.0" m"')
MINUTES = Unit("min", '#,##0.0" s"', 1 / 60)
HOURS = Unit("h", '#,##0.0" h"')
AN_HOUR = Unit("", '#,##0.0" an hour"')
ORDERS_AN_HOUR = Unit("orders/h", AN_HOUR.cell_format)
FORKLIFT_HOURS = Unit("forklift-hours", HOURS.cell_format)
FORKLIFT_HOURS_A_DAY = Unit("forklift-hours a day", HOURS.cell_format)


@dataclass(frozen=True)
class Measure:
    """How a figure is shown: its title, its unit and its decimals."""

    title: str
    unit: Unit = COUNT
    digits: int = 0
    most: float = inf
    """An interval is cut off here."""
    shown_for: Callable[[Model], bool] = lambda model: True
    """Whether the figure says anything about a model. If not, only the files and JSON have it."""
    in_sweeps: bool = False
    """Whether it has a column in a sweep's table for people, beside the four headline figures."""

    @property
    def label(self) -> str:
        """The heading for a column or an axis, such as "Travel (m)"."""
        return f"{self.title} ({self.unit.symbol})" if self.unit.symbol else self.title

    def label_for(self, model: Model) -> str:
        """The same, but in person-hours at a site where not everybody has a forklift."""
        return self.label.replace("forklift-", "person-") if model.on_foot else self.label

    def write(self, value: float | None, sign: str = "") -> str:
        """Return a value as text in this unit, or "n/a" for None. A `sign` of "+" shows a plus."""
        if value is None:
            return NOTHING
        return f"{round(value * self.unit.factor, self.digits) + 0.0:{sign},.{self.digits}f}"

    def with_interval(self, estimate: Estimate, sign: str = "") -> str:
        """Return the mean as text, which is `Bracketed` if there is an interval."""
        mean = self.write(estimate.mean, sign)
        if estimate.low is None or estimate.low == estimate.high:
            return mean
        return Bracketed.of(mean, self.write(estimate.low, sign), self.write(estimate.high, sign))


def _orders(model: Model) -> bool:
    return model.has_orders


KPIS = {
    "travel_per_line_m": Measure("Travel per line", METRES, 1, shown_for=_orders),
    "travel_m": Measure("Travel", METRES, 1),
    "throughput_orders_h": Measure("Throughput", ORDERS_AN_HOUR, 2, shown_for=_orders),
    "utilisation": Measure("Utilisation", PERCENT, 1, most=1),
    "productive_utilisation": Measure("Productive utilisation", PERCENT, 1, most=1),
    "workload": Measure("Work over hours on duty", PERCENT, 1),
    "overloaded": Measure("Overloaded", NUMBER, most=1, shown_for=lambda model: False),
    "wait_mean_s": Measure("Wait, mean", MINUTES, 1, shown_for=_orders),
    "lead_time_mean_s": Measure("Lead time, mean", MINUTES, 1, shown_for=_orders),
    "lead_time_p95_s": Measure("Lead time, 95th percentile", MINUTES, 1, shown_for=_orders),
    "packing_wait_mean_s": Measure("Wait for a packer, mean", MINUTES, 1, in_sweeps=True),
    "on_time_share": Measure("On time", PERCENT, 1, most=1, shown_for=_orders, in_sweeps=True),
    "orders_arrived": Measure("Orders arrived", shown_for=_orders),
    "orders_completed": Measure("Orders completed", shown_for=_orders),
    "orders_open": Measure("Orders open at the end", shown_for=_orders),
    "lines_picked": Measure("Lines picked", shown_for=_orders),
    "lines_per_forklift_h": Measure(
        "Lines per forklift-hour on duty", AN_HOUR, 1, shown_for=_orders
    ),
    "tours": Measure("Tours", shown_for=_orders),
    "weight_fill": Measure("Full by weight, mean tour", PERCENT, 1, shown_for=_orders),
    "volume_fill": Measure("Full by volume, mean tour", PERCENT, 1, shown_for=_orders),
    "ended_by_weight": Measure("Tours ended by weight", PERCENT, 1, shown_for=_orders),
    "ended_by_volume": Measure("Tours ended by volume", PERCENT, 1, shown_for=_orders),
    "ended_by_stacking": Measure("Tours ended by stacking", PERCENT, 1, shown_for=_orders),
    "ended_by_orders": Measure("Tours ended by the limit on orders", PERCENT, 1, shown_for=_orders),
    "pallets_arrived": Measure("Pallets arrived"),
    "pallets_moved": Measure("Pallets moved"),
    "pallets_open": Measure("Pallets open at the end"),
    "pallet_lead_time_mean_s": Measure("Pallet lead time, mean", MINUTES, 1),
    "pallet_lead_time_p95_s": Measure("Pallet lead time, 95th percentile", MINUTES, 1),
    "pallet_on_time_share": Measure("Pallets on time", PERCENT, 1, most=1, in_sweeps=True),
    "moves_per_forklift_h": Measure("Moves per forklift-hour on duty", AN_HOUR, 1),
    "empty_travel_m": Measure("Empty travel of pallet moves", METRES, 1),
    "handover_most": Measure("Most pallets at one lane's end", shown_for=lambda m: m.handover),
    "blocked_s": Measure("Blocked at aisles", MINUTES, 1, shown_for=lambda model: model.trucks > 0),
    "overtime_h": Measure("Overtime", FORKLIFT_HOURS, 2),
    "cost_per_order": Measure("Cost per order", MONEY, 2, in_sweeps=True),
    "cost_per_pallet": Measure("Cost per pallet", MONEY, 2, in_sweeps=True),
    "cost_per_year": Measure("Cost a year", in_sweeps=True),
}
"""The figures of a run, in the order in which they are shown."""

MEASURES = KPIS | {
    "orders": Measure("Orders"),
    "lines": Measure("Lines"),
    "pallets": Measure("Pallets"),
    "jobs": Measure("Jobs"),
    "picks": Measure("Picks"),
    "hours": Measure("Work", HOURS, 1),
    "last_parts": Measure("Orders whose last part it had"),
    "waited_for": Measure("Of those, with other parts"),
    "passes": Measure("Passes"),
    "backlog": Measure("Backlog at the day's end"),
    "work_h": Measure("Work", HOURS, 1),
    "blocked_h": Measure("Blocked", HOURS, 1),
    "overtime_h_a_day": Measure("Overtime", FORKLIFT_HOURS_A_DAY, 1),
    "forklift_h_a_week": Measure("Forklift-hours a week", Unit("", HOURS.cell_format)),
    "service_level": Measure("Service level", PERCENT, 1),
    "flat_out_workload": Measure("Flat-out workload", PERCENT, 1),
    "scale": Measure("Demand", PERCENT),
    "demand_factor": Measure("Demand", PERCENT, 1),
    "headcount": Measure("People to employ"),
    "jobs_per_year": Measure("Jobs a year"),
    "cost_per_job": Measure("Cost per job", MONEY, 2),
    "cost_per_line": Measure("Cost per line", MONEY, 2),
    "crew_cost": Measure("Shifts and overtime"),
    "saving": Measure("Travel saved", PERCENT, 1),
    "saving_per_year": Measure("Money saved a year"),
    "solve_s": Measure("Planning", Unit("ms/plan", '0.0000" s"', 1000)),
}
"""Every measure, by the name that it has in tables and in JSON."""

A_YEAR = MEASURES["cost_per_year"]
OVERTIME_A_DAY = MEASURES["overtime_h_a_day"]
FLAT_OUT_WORKLOAD = MEASURES["flat_out_workload"]
SERVICE_LEVEL = MEASURES["service_level"]
