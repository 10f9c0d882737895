"""The table and the chart of a week's hours: the work that arrives, and who is on duty."""

import numpy as np
import pandas as pd

from analysis.charts.chart import Chart
from analysis.days.studied import lasting
from analysis.results.breakdown import Row
from analysis.runs.by_hour import HOURS, on_duty, usual_week_h
from analysis.sizing.verdict import JudgedFleet
from analysis.wording import team_name
from sim.calendar.shifts import WEEKDAYS

FILES = ("hours.csv", "hours.png")
CAPTION = (
    "A bar is the hours of work that arrive in one hour, and so the number of people who would do "
    "it in that hour. Work above the line has to wait. The line dips for breaks, and leaves out "
    "overtime."
)


class ByHour:
    """For each hour of the week, the work that a fleet gets and how many of it are on duty."""

    def __init__(self, fleet: JudgedFleet) -> None:
        self.model = model = lasting(fleet.model, *fleet.days)
        self.work_h, self.on_duty = usual_week_h(model, fleet.mean("hours")), on_duty(model)
        self.teams = [team_name(model, truck) for truck in model.fleet.trucks]

    def table(self) -> pd.DataFrame:
        """Return a row for each hour, as `hours.csv` has it."""
        day, hour = np.divmod(np.arange(HOURS), 24)
        on_foot = np.array([truck.on_foot for truck in self.model.fleet.trucks])
        columns = {
            "weekday": np.array(WEEKDAYS, object)[day],
            "hour": hour,
            "work_h": self.work_h.sum(axis=0),
            "forklifts": self.on_duty[~on_foot].sum(axis=0),
        }
        if on_foot.any():
            columns["on_foot"] = self.on_duty[on_foot].sum(axis=0)
        for k, team in enumerate(self.teams if self.teams[1:] else ()):
            columns |= {f"work_h {team}": self.work_h[k], f"on_duty {team}": self.on_duty[k]}
        return pd.DataFrame(columns)

    def rows(self) -> list[Row]:
        """Return the table as JSON has it, where the work of an hour that is not known is None."""
        table = self.table()
        cells = table.astype(object).where(table.notna(), None).to_numpy().tolist()
        return [dict(zip(table.columns, row, strict=True)) for row in cells]

    def chart(self, title: str) -> Chart:
        """Return the chart, which has a panel for each truck type."""
        from analysis.charts import shift

        panels = {}
        for k, truck in enumerate(self.model.fleet.trucks):
            who = "People on foot" if truck.on_foot else "Forklifts"
            name = f"{who}: {self.teams[k]}" if self.teams[1:] else who
            panels[name] = self.work_h[k], self.on_duty[k]
        return Chart("hours", title, CAPTION, lambda: shift.by_hour(panels))
