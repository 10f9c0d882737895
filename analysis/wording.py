"""How figures are named and written for people."""

from collections.abc import Mapping, Sequence
from math import floor, log10
from typing import NamedTuple

import numpy as np

from analysis.replications.intervals import Estimate
from sim.hours.calendar import WEEKDAYS, Calendar
from sim.model import Model
from sim.outcome.records import Proofs

NOTHING = "n/a"


class Method(str):
    """A note on how a result was got. Such notes are told last."""


class Measure(NamedTuple):
    """How a figure is shown: its name, its unit, the factor into that unit, and its decimals."""

    name: str
    unit: str = ""
    factor: float = 1.0
    digits: int = 0

    @property
    def label(self) -> str:
        """The heading for a column or an axis, such as "Travel (m)"."""
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def write(self, value: float | None, sign: str = "") -> str:
        """Return a value as text in this unit, or "n/a" for None. A `sign` of "+" shows a plus."""
        if value is None:
            return NOTHING
        return f"{round(value * self.factor, self.digits) + 0.0:{sign},.{self.digits}f}"

    def with_interval(self, estimate: Estimate, sign: str = "") -> str:
        """Return the mean as text, followed by any interval, as in "95.9 [95.3 to 96.4]"."""
        mean = self.write(estimate.mean, sign)
        if estimate.low is None or estimate.low == estimate.high:
            return mean
        return f"{mean} [{self.write(estimate.low, sign)} to {self.write(estimate.high, sign)}]"


MEASURES = {
    "travel_per_line_m": Measure("Travel per line", "m", digits=1),
    "travel_m": Measure("Travel", "m", digits=1),
    "throughput_orders_h": Measure("Throughput", "orders/h", digits=2),
    "utilisation": Measure("Utilisation", "%", 100, 1),
    "productive_utilisation": Measure("Productive utilisation", "%", 100, 1),
    "workload": Measure("Work over hours on duty", "%", 100, 1),
    "wait_mean_s": Measure("Wait, mean", "min", 1 / 60, 1),
    "lead_time_mean_s": Measure("Lead time, mean", "min", 1 / 60, 1),
    "lead_time_p95_s": Measure("Lead time, 95th percentile", "min", 1 / 60, 1),
    "on_time_share": Measure("On time", "%", 100, 1),
    "orders_arrived": Measure("Orders arrived"),
    "orders_completed": Measure("Orders completed"),
    "orders_open": Measure("Orders open at the end"),
    "lines_picked": Measure("Lines picked"),
    "lines_per_forklift_h": Measure("Lines per forklift-hour on duty", digits=1),
    "tours": Measure("Tours"),
    "weight_fill": Measure("Full by weight, mean tour", "%", 100, 1),
    "volume_fill": Measure("Full by volume, mean tour", "%", 100, 1),
    "ended_by_weight": Measure("Tours ended by weight", "%", 100, 1),
    "ended_by_volume": Measure("Tours ended by volume", "%", 100, 1),
    "ended_by_stacking": Measure("Tours ended by stacking", "%", 100, 1),
    "ended_by_orders": Measure("Tours ended by the limit on orders", "%", 100, 1),
    "pallets_arrived": Measure("Pallets arrived"),
    "pallets_moved": Measure("Pallets moved"),
    "pallets_open": Measure("Pallets open at the end"),
    "pallet_lead_time_mean_s": Measure("Pallet lead time, mean", "min", 1 / 60, 1),
    "pallet_lead_time_p95_s": Measure("Pallet lead time, 95th percentile", "min", 1 / 60, 1),
    "pallet_on_time_share": Measure("Pallets on time", "%", 100, 1),
    "moves_per_forklift_h": Measure("Moves per forklift-hour on duty", digits=1),
    "empty_travel_m": Measure("Empty travel of pallet moves", "m", digits=1),
    "handover_most": Measure("Most pallets at one lane's end"),
    "blocked_s": Measure("Blocked at aisles", "min", 1 / 60, 1),
    "overtime_h": Measure("Overtime", "forklift-hours", digits=2),
    "cost_per_order": Measure("Cost per order", digits=2),
    "cost_per_pallet": Measure("Cost per pallet", digits=2),
    "cost_per_year": Measure("Cost a year"),
}
_NAMES = list(MEASURES)
OF_ORDERS = {
    "travel_per_line_m",
    "throughput_orders_h",
    *_NAMES[_NAMES.index("wait_mean_s") : _NAMES.index("pallets_arrived")],
}
"""The figures that say nothing where a site only moves pallets."""
OVERTIME_A_DAY = Measure("Overtime", "forklift-hours a day", digits=1)
A_YEAR = MEASURES["cost_per_year"]
FLAT_OUT_WORKLOAD = Measure("Flat-out workload", "%", 100, 1)
SERVICE_LEVEL = Measure("Service level", "%", 100, 1)
STATE_NAMES = {"entering": "entering aisles", "queueing": "queueing to unload"}


def counted(count: float, noun: str) -> str:
    """Return a count with its noun in the singular or plural, as in "1 order" or "1,200 orders"."""
    return f"{count:,.0f} {noun}{'' if round(count) == 1 else 's'}"


def percent(share: float | None) -> str:
    """Write a share in whole percent, but with a decimal where it is near to none or all."""
    if share is None:
        return NOTHING
    return f"{share:.0%}" if 0.0995 < abs(share) < 0.9 or share in (0, 1) else f"{share:.1%}"


def duration(seconds: float | None) -> str:
    """Write a time in the unit that suits it, such as "45 s", "12.5 min" or "3.2 h"."""
    if seconds is None:
        return NOTHING
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.1f} min" if seconds < 7200 else f"{seconds / 3600:,.1f} h"


def significant(value: float, digits: int = 2) -> str:
    """Write a number to about so many significant digits, and never with an exponent."""
    decimals = max(0, digits - 1 - floor(log10(abs(value)))) if value else 0
    return f"{value:,.{decimals}f}"


def time_of_day(since_midnight_s: float) -> str:
    """Write a time of day, such as "06:30"."""
    minutes = round(since_midnight_s / 60) % 1440
    return f"{minutes // 60:02d}:{minutes % 60:02d}"


def clock(calendar: Calendar, time_s: float) -> str:
    """Return the time of day at a moment of the run."""
    return time_of_day(calendar.start_s + time_s)


def weekday_names(weekdays: Sequence[int]) -> str:
    """Name some rising weekdays, as in "Mon to Fri" or "Mon, Wed and Sat"."""
    names = [WEEKDAYS[day].title() for day in weekdays]
    in_a_row = len(names) > 2 and weekdays[-1] - weekdays[0] == len(names) - 1
    return f"{names[0]} to {names[-1]}" if in_a_row else listed(names)


def day_name(calendar: Calendar, day: int) -> str:
    """Name a day by its date, or else by its number, with the weekday where that matters."""
    weekday = WEEKDAYS[int(calendar.weekday(np.array(day)))].title()
    if when := calendar.date_of(day):
        return f"{weekday} {when.isoformat()}"
    return f"{weekday}, day {day + 1}" if calendar.weekly else f"day {day + 1}"


def fleet_name(model: Model) -> str:
    """Name a fleet by its size and its crews, as in "5 forklifts (early 5, late 3)"."""
    pairs = zip(model.calendar.crews, model.staffing, strict=True)
    crews = ", ".join(f"{crew.name} {count}" for crew, count in pairs)
    return counted(model.trucks, "forklift") + f" ({crews})" * (len(model.staffing) > 1)


def trucks_name(model: Model) -> str:
    """The trucks that the site needs, by type where it has types."""
    by_type = model.trucks_by_type
    types = ", ".join(f"{count} of type {name}" for name, count in by_type.items())
    return counted(sum(by_type.values()), "forklift") + f" ({types})" * model.has_truck_types


def money(model: Model, amount: float, digits: int = 0) -> str:
    """Write an amount with the scenario's currency if it names one, as in "41,714 EUR"."""
    return f"{amount:,.{digits}f} {model.prices.currency}".strip()


def kind_name(kind: str) -> str:
    """Return the plural noun for the jobs of a kind of work, such as "orders" or "put-aways"."""
    return "orders" if kind == "picking" else f"{kind}s"


def listed(names: list[str]) -> str:
    """Join names as a sentence would, as in "a, b and c"."""
    return " and ".join([", ".join(names[:-1]), names[-1]] if len(names) > 1 else names)


def load_sentences(kpis: Mapping[str, float | None]) -> list[str]:
    """How full the tours were, and which limits ended them."""
    fills = [
        f"{percent(share)} by {name}"
        for name in ("weight", "volume")
        if (share := kpis.get(f"{name}_fill"))
    ]
    names = {"weight": "weight", "volume": "volume", "stacking": "stacking", "orders": "max_orders"}
    ends = [
        f"{percent(share)} by {words}"
        for name, words in names.items()
        if (share := kpis.get(f"ended_by_{name}"))
    ]
    parts = [f"the mean tour is {listed(fills).replace(' by', ' full by', 1)}"] if fills else []
    if ends:
        parts.append(listed(ends).replace(" by", " of the tours are ended by", 1))
    return [f"Loads: {'; '.join(parts)}."] if parts else []


def proof_sentences(proofs: Proofs, *, batched: bool = False) -> list[str]:
    """How many plans were proved, and how far the rest can be from the optimum."""
    noun = "load" if batched else "order"
    if proofs.bounded == 0:
        return []
    sentence = f"Routes are proved shortest for {proofs.proved:,} of {counted(proofs.plans, noun)}"
    if proofs.proved == proofs.plans:
        return [f"{sentence}."]
    if proofs.bounded < proofs.plans:
        return [f"{sentence}; {proofs.plans - proofs.bounded:,} have no bound."]
    total = proofs.distance_m / proofs.lower_bound_m - 1
    return [
        f"{sentence}. No other is more than {_rounded_up(proofs.worst_gap)} above its optimum, "
        f"and all travel together no more than {_rounded_up(total)}."
    ]


def _rounded_up(share: float) -> str:
    return f"{-(-share * 1000 // 1) / 10:.1f}%"
