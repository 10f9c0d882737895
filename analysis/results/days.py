"""Results on the user's own days: the table and the chart by day."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from analysis.charts.chart import Chart
from analysis.measures import MEASURES
from analysis.results.result import View
from analysis.runs.by_day import Totals, by_day, days_of, worst_service
from analysis.runs.samples import mean_of
from analysis.sizing.verdict import JudgedFleet
from analysis.wording import day_name
from sim.calendar.shifts import Calendar
from sim.columns import Floats, Ints
from sim.model import Model
from sim.records.kpis import on_time
from sim.records.tables import Records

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


@dataclass(frozen=True, eq=False)
class ByDay:
    """The volume, work, service, backlog and overtime of each day, for tables and a chart."""

    calendar: Calendar
    days: Ints
    columns: dict[str, Floats]
    title: str = "By day"

    @classmethod
    def of_run(cls, model: Model, records: Records) -> "ByDay":
        """Add up one run by day. Its service is the share of jobs done by their due times."""
        totals = by_day(model, records, *on_time(records))
        return cls._of(model, days_of(model), totals, "on_time_share")

    @classmethod
    def of_fleet(cls, candidate: JudgedFleet, name: str) -> "ByDay":
        """Return the days of a candidate fleet, as the means of its runs.

        They are the days of its files or, with no files, those of a usual week.
        """
        model, totals = candidate.model, mean_of([sample["days"] for sample in candidate.samples])
        days = days_of(model) if model.demand.sources.files else np.arange(model.calendar.days)
        return replace(cls._of(model, days, totals, "service_level"), title=f"By day, with {name}")

    @classmethod
    def _of(cls, model: Model, days: Ints, totals: Totals, share: str) -> "ByDay":
        with np.errstate(invalid="ignore"):
            found = totals | {"lead_time_mean_s": totals["lead_time_s"] / totals["done"]}
        if np.isfinite(service := worst_service(totals)).any():
            found[share] = service
        if not model.has_orders:
            del found["orders"], found["lines"]
        if not model.has_pallets:
            del found["pallets"]
        rows = model.calendar.works(days).any(axis=0) & (days >= 0)
        rows |= totals["orders"] + totals["pallets"] + totals["work_h"] > 0
        return cls(model.calendar, days[rows], {k: found[k][rows] for k in COLUMNS if k in found})

    def table(self) -> pd.DataFrame:
        """Return a row for each day, as `days.csv` has it."""
        dates = [self.calendar.date_of(day) for day in self.days.tolist()]
        table = pd.DataFrame({"day": self.days + 1, "date": dates, **self.columns})
        whole = [
            k
            for k in ("orders", "lines", "pallets", "backlog")
            if k in table and (table[k] % 1 == 0).all()
        ]
        return table.astype(dict.fromkeys(whole, np.int64))

    def views(self) -> list[View]:
        """Return the table for people, unless there is only one day or too many to list."""
        if not 1 < len(self.days) <= IN_REPORT:
            return []
        rows = [["", *(COLUMNS[name].label for name in self.columns)]]
        for k, day in enumerate(self.days.tolist()):
            values = ((COLUMNS[name], column[k]) for name, column in self.columns.items())
            cells = (measure.write(None if np.isnan(value) else value) for measure, value in values)
            rows.append([day_name(self.calendar, day), *cells])
        caption = (
            "Each job counts on the day that it arrived. The share in time is that of the kind of "
            "work that is served worst. Work, overtime and backlog count on the day that the shift "
            "began, and the hours of work include waiting to enter an aisle."
        )
        return [View(self.title, rows, caption, in_terminal=len(self.days) <= IN_TERMINAL)]

    def charts(self, target: float | None = None) -> list[Chart]:
        """Return the chart of the days, unless there is only one day."""
        from analysis.charts import shift

        caption = "Each job counts on the day that it arrived. Days off with no work are left out."
        names = [day_name(self.calendar, day) for day in self.days.tolist()]
        chart = Chart(
            "days", self.title, caption, lambda: shift.by_day(names, self.columns, target)
        )
        return [chart] if len(names) > 1 else []
