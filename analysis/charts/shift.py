"""Charts of how the shifts went: hour by hour, by the use of time, and day by day."""

from collections.abc import Mapping, Sequence
from math import ceil
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, PercentFormatter

from analysis.charts.style import COLOURS, figure, legend, series_style
from analysis.wording import clock, day_name
from sim.calendar.shifts import WEEKDAYS, Calendar
from sim.columns import Floats
from sim.records.timesheet import WAITING

STATE_COLOURS = {
    "driving": COLOURS[0],
    "entering": "#332288",
    "picking": COLOURS[2],
    "lifting": COLOURS[4],
    "unloading": COLOURS[1],
    "handling": "#a6611a",
    "packing": "#7b3294",
    "blocked": COLOURS[5],
    "queueing": COLOURS[3],
    "unavailable": "#888888",
    "idle": "#dddddd",
}
MOST_DAYS_NAMED = 7
MOST_BARS_NAMED = 6
DAY_BARS = {
    "work_h": "Work\n(hours)",
    "backlog": "Backlog at the\nday's end",
    "overtime_h": "Overtime\n(hours)",
}


def timeline(
    calendar: Calendar, timelines: Mapping[str, dict[str, Floats]], jobs: str, who: str
) -> Figure:
    """Plot each alternative's travel, backlog and utilisation over the hours of shift."""
    crews = len(calendar.crews) > 1
    height_in, ratios = (7.2, [2, 2, 2, 1]) if crews else (6.2, [2, 2, 2])
    made, panels = figure(height_in, len(ratios), sharex=True, height_ratios=ratios)
    travel, backlog, busy = panels[:3]
    for k, (name, values) in enumerate(timelines.items()):
        x, style = values["shift_h"], series_style(k) | {"label": name}
        travel.plot(x, values["travel_m"] / 1000, **style)
        backlog.plot(x, values["backlog"], **style)
        busy.plot(x, values["utilisation"], drawstyle="steps-pre", **style)
        if crews:
            panels[3].plot(x, values["on_shift"], drawstyle="steps-pre", **style)
    travel.set(ylabel="Cumulative travel (km)", ylim=(0, None))
    backlog.set(ylabel=f"Backlog (open {jobs})", ylim=(0, max(backlog.get_ylim()[1], 1)))
    _whole_numbers(backlog, 5)
    busy.set(ylabel="Utilisation", ylim=(0, 1.05), xlim=(0, x[-1]))
    busy.yaxis.set_major_formatter(PercentFormatter(1))
    if crews:
        panels[3].set(ylabel=f"{who}\non shift", ylim=(0, 1.15 * panels[3].get_ylim()[1]))
        panels[3].yaxis.set_major_locator(MaxNLocator(3, integer=True))
    _name_times(panels[-1], calendar, values["time_s"], x)
    if values["time_s"][-1] > calendar.end_s + 1:
        end = np.interp(calendar.end_s, values["time_s"], x)
        for axes in panels:
            axes.axvspan(end, x[-1], color="#000000", alpha=0.06, linewidth=0)
        travel.annotate(
            " overtime", (end, 0.05), xycoords=("data", "axes fraction"), annotation_clip=True
        )
    if len(timelines) > 1:
        legend(made, {line.get_label(): line for line in travel.get_lines()})
    return made


def _whole_numbers(axes: Any, ticks: int) -> None:
    axes.yaxis.set(major_locator=MaxNLocator(ticks, integer=True), major_formatter="{x:,.0f}")


def _name_times(axes: Any, calendar: Calendar, time_s: Floats, shift_h: Floats) -> None:
    """The axis counts hours of shift. One day is marked by the clock, and several by name."""
    opens_s = calendar.hours_of(calendar.working_days)[0]
    opens_h = (calendar.open.passed_s(opens_s) - calendar.open.passed_s(time_s[0])) / 3600
    shown = (opens_h > -1e-6) & (opens_h < shift_h[-1] - 1e-6)
    if shown.sum() > 1:
        step = ceil(shown.sum() / MOST_DAYS_NAMED)
        names = [day_name(calendar, day) for day in calendar.working_days[shown][::step].tolist()]
        axes.set_xticks(opens_h[shown][::step], names, ha="left")
        axes.set_xlabel("Hours of shift (nights and days off are left out)")
        return

    def time_of_day(hours: float, _: object) -> str:
        step = min(int(np.searchsorted(shift_h, hours + 1e-9)), len(shift_h) - 1)
        return clock(calendar, time_s[step] - 3600 * (shift_h[step] - hours))

    axes.xaxis.set_major_locator(MaxNLocator(9, integer=shift_h[-1] > 3, steps=[1, 2, 2.5, 5, 10]))
    axes.xaxis.set_major_formatter(FuncFormatter(time_of_day))
    axes.set_xlabel("Time of day")


def time_use(states_s: Mapping[str, Mapping[str, float]], names: Mapping[str, str]) -> Figure:
    """Draw a bar for each alternative or forklift, split by where its time on duty went."""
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
        legend(made, {names[state]: bars for state, bars in shown.items()})
    return made


def by_day(names: Sequence[str], columns: Mapping[str, Floats], target: float | None) -> Figure:
    """Draw each day's volume, work, service, backlog and overtime, one panel above another."""
    made, (volume, work, service, *rest) = figure(7.2, 5, sharex=True)
    x, below = np.arange(len(names)), np.zeros(len(names))
    kinds = [kind for kind in ("lines", "pallets") if kind in columns]
    for kind, colour in zip(kinds, COLOURS, strict=False):
        volume.bar(x, columns[kind], bottom=below, color=colour, linewidth=0)
        below = below + columns[kind]
    volume.set_ylabel(" and\n".join(kinds).capitalize())
    if len(kinds) > 1:
        legend(made, dict(zip(kinds, volume.containers, strict=True)))
    for axes, (name, label) in zip((work, *rest), DAY_BARS.items(), strict=True):
        axes.bar(x, columns[name], color=COLOURS[0 if axes is work else 5], linewidth=0)
        axes.set(ylabel=label, ylim=(0, max(axes.get_ylim()[1], 1)))
    for axes in (volume, work, *rest):
        _whole_numbers(axes, 3)

    share = columns.get("service_level", columns.get("on_time_share"))
    shown = columns["lead_time_mean_s"] / 60 if share is None else share
    service.plot(x, shown, color=COLOURS[2], marker="o", markersize=3 if len(x) < 150 else 0)
    if share is None:
        service.set(ylabel="Mean lead\ntime (min)", ylim=(0, None))
    else:
        service.set_ylabel("On time" if target is None else "Service level")
        service.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        service.set_ylim(max(np.nanmin([*share, target or 1]) - 0.05, -0.03), 1.03)
    if target is not None:
        service.axhline(target, color=COLOURS[5], linestyle="--", linewidth=1)
    step = ceil(len(names) / MOST_BARS_NAMED)
    rest[-1].set_xticks(x[::step], names[::step])
    rest[-1].set_xlim(-0.7, len(x) - 0.3)
    made.align_ylabels()
    return made


def by_hour(teams: Mapping[str, tuple[Floats, Floats]]) -> Figure:
    """Draw, for each team, the work that arrives in each hour of the week and who is on duty.

    Days at either end of the week are left out if their work is not known, or nothing happens.
    """
    made, panels = figure(1.5 + 1.5 * len(teams), len(teams), sharex=True)
    shown = np.any([(work > 0) | ((work == 0) & (duty > 0)) for work, duty in teams.values()], 0)
    days = np.flatnonzero(shown) // 24 if shown.any() else np.arange(7)
    first, last, edges = 24 * days[0], 24 * (days[-1] + 1), np.arange(len(shown) + 1)
    for axes, (name, (work_h, on_duty)) in zip(panels, teams.items(), strict=True):
        work = axes.stairs(np.nan_to_num(work_h), edges, fill=True, color=COLOURS[4], linewidth=0)
        duty = axes.stairs(on_duty, edges, baseline=None, color=COLOURS[6], linewidth=1.4)
        axes.set_title(name, loc="left")
        axes.set(ylabel="Hours of work\nand of duty", ylim=(0, 1.05 * axes.get_ylim()[1]))
        axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
        for midnight in range(first + 24, last, 24):
            axes.axvline(midnight, color=COLOURS[7], linewidth=0.8)
    hours = range(first, last, 6 if last - first > 48 else 2)
    names = (f"\n{WEEKDAYS[hour // 24].title()}" if hour % 24 == 12 else "" for hour in hours)
    axes.set_xticks(hours, [f"{h % 24:02d}{day}" for h, day in zip(hours, names, strict=True)])
    axes.set_xlim(first, last)
    legend(made, {"work that arrives": work, "on duty": duty})
    return made
