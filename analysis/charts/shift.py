"""Charts of how a shift went."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter, StrMethodFormatter

from analysis.charts.style import COLOURS, figure, legend, series_style
from analysis.wording import clock
from sim.calendar import Calendar
from sim.orders import Floats
from sim.timesheet import WAITING, WORKING

STATE_COLOURS = dict(
    zip(
        (*WORKING, *WAITING, "idle"),
        [*(COLOURS[k] for k in (0, 2, 4, 1, 5, 3)), "#dddddd"],
        strict=True,
    )
)


def timeline(calendar: Calendar, timelines: Mapping[str, Mapping[str, Floats]]) -> Figure:
    made, (travel, backlog, busy) = figure(6.2, rows=3, sharex=True)
    per_unit_h = 1 if calendar.days == 1 else calendar.shift_s / 3600
    for k, (name, values) in enumerate(timelines.items()):
        x, style = values["shift_h"] / per_unit_h, series_style(k) | {"label": name}
        travel.plot(x, values["travel_m"] / 1000, **style)
        backlog.plot(x, values["backlog"], **style)
        busy.plot(x, values["utilisation"], drawstyle="steps-pre", **style)
    travel.set(ylabel="Cumulative travel (km)", ylim=(0, None))
    backlog.set(ylabel="Backlog (open orders)", ylim=(0, max(backlog.get_ylim()[1], 1)))
    backlog.yaxis.set(
        major_locator=MaxNLocator(5, integer=True), major_formatter=StrMethodFormatter("{x:,.0f}")
    )
    busy.set(ylabel="Utilisation", ylim=(0, 1.05), xlim=(0, x[-1]))
    busy.yaxis.set_major_formatter(PercentFormatter(1))
    busy.xaxis.set_major_locator(MaxNLocator(9, integer=x[-1] > 3, steps=[1, 2, 2.5, 5, 10]))
    if calendar.days == 1:
        busy.xaxis.set_major_formatter(FuncFormatter(lambda h, _: clock(calendar, 3600 * h)))
    busy.set_xlabel("Time of day" if calendar.days == 1 else "Shifts worked (nights left out)")
    end = calendar.days * calendar.shift_s / 3600 / per_unit_h
    if x[-1] > end * 1.001:
        for axes in (travel, backlog, busy):
            axes.axvspan(end, x[-1], color="#000000", alpha=0.06, linewidth=0)
        travel.annotate(
            " overtime", (end, 0.05), xycoords=("data", "axes fraction"), annotation_clip=True
        )
    if len(timelines) > 1:
        legend(made, travel.get_lines(), list(timelines))
    return made


def time_use(states_s: Mapping[str, Mapping[str, float]]) -> Figure:
    made, (axes,) = figure(1.3 + 0.36 * len(states_s))
    seconds = np.array([[row[state] for state in STATE_COLOURS] for row in states_s.values()])
    shares = seconds / np.maximum(seconds.sum(axis=1, keepdims=True), 1e-9)
    rows, shown = range(len(states_s)), {}
    for k, (state, colour) in enumerate(STATE_COLOURS.items()):
        if shares[:, k].any():
            hatch = "//" if state in WAITING else None
            left = shares[:, :k].sum(axis=1)
            shown[state] = axes.barh(rows, shares[:, k], left=left, color=colour, hatch=hatch)
            labels = [f"{share:.0%}" if share >= 0.04 else "" for share in shares[:, k]]
            plate = {"facecolor": "white", "alpha": 0.8, "pad": 1, "linewidth": 0}
            axes.bar_label(shown[state], labels, label_type="center", fontsize=8, bbox=plate)
    axes.set(xlim=(0, 1), yticks=rows, yticklabels=list(states_s), xlabel="Share of time on duty")
    axes.invert_yaxis()
    axes.grid(False)
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    if shown:
        legend(
            made, list(shown.values()), [s.replace("queueing", "queueing for a bay") for s in shown]
        )
    return made
