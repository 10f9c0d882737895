"""Results on the user's own days: the table and the chart by day."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from analysis.charts.chart import Chart
from analysis.measures import MEASURES
from analysis.results.result import View
from analysis.runs.by_day import Totals
from analysis.wording import day_name
from sim.model import Model
from sim.trucks import Kind

FILES = ("days.csv", "days.png")
SHOWN = (
    "orders",
    "lines",
    "pallets",
    "work_h",
    "lead_time_mean_s",
    "on_time_share",
    "service_level",
    "backlog",
)
COLUMNS = {name: MEASURES[name] for name in SHOWN}
COLUMNS["overtime_h"] = replace(MEASURES["overtime_h"], digits=1)
IN_TERMINAL, IN_REPORT = 10, 400
"""The most days whose table is shown."""


class ByDay:
    """The volume, work, service, backlog and overtime of each day, for tables and a chart."""

    def __init__(self, model: Model, totals: Totals, title: str, target: float | None) -> None:
        """With no `target`, the service is the share of jobs that are done by their due times."""
        with np.errstate(invalid="ignore"):
            found = totals | {"lead_time_mean_s": totals["lead_time_s"] / totals["done"]}
            shares = [totals[f"in_time {kind:d}"] / totals[f"judged {kind:d}"] for kind in Kind]
        if np.isfinite(worst := np.fmin.reduce(shares)).any():
            found["on_time_share" if target is None else "service_level"] = worst
        if not model.has_orders:
            del found["orders"], found["lines"]
        if not model.has_pallets:
            del found["pallets"]
        days = totals["day"].astype(np.int64)
        rows = model.calendar.works(days).any(axis=0) & (days >= 0)
        rows |= totals["orders"] + totals["pallets"] + totals["work_h"] > 0
        self.model, self.title, self.target = model, title, target
        self.calendar, self.days = model.calendar, days[rows]
        self.names = [day_name(model.calendar, day) for day in self.days.tolist()]
        self.columns = {name: found[name][rows] for name in COLUMNS if name in found}

    def table(self) -> pd.DataFrame:
        """Return a row for each day, as `days.csv` has it."""
        dates = [self.calendar.date_of(day) for day in self.days.tolist()]
        table = pd.DataFrame({"day": self.days + 1, "date": dates, **self.columns})
        counts = table.filter(["orders", "lines", "pallets", "backlog"])
        return table.astype({name: np.int64 for name in counts if (counts[name] % 1 == 0).all()})

    def views(self) -> list[View]:
        """Return the table for people, unless there is only one day or too many to list."""
        if not 1 < len(self.days) <= IN_REPORT:
            return []
        rows = [["", *(COLUMNS[name].label_for(self.model) for name in self.columns)]]
        for k, day in enumerate(self.names):
            values = ((COLUMNS[name], column[k]) for name, column in self.columns.items())
            cells = (measure.write(None if np.isnan(value) else value) for measure, value in values)
            rows.append([day, *cells])
        caption = (
            "Each job counts on the day that it arrived. The share in time is that of the kind of "
            "work that is served worst. Work, overtime and backlog count on the day that the shift "
            "began, and the hours of work include waiting to enter an aisle."
        )
        return [View(self.title, rows, caption, in_terminal=len(self.days) <= IN_TERMINAL)]

    def charts(self) -> list[Chart]:
        """Return the chart of the days, unless there is only one day."""
        from analysis.charts import shift

        caption = "Each job counts on the day that it arrived. Days off with no work are left out."
        draw = partial(shift.by_day, self.names, self.columns, self.target)
        return [Chart("days", self.title, caption, draw)] if len(self.days) > 1 else []
