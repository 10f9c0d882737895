"""Charts that set a study's alternatives against each other."""

from collections.abc import Mapping, Sequence
from math import nan
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from analysis.charts.style import COLOURS, MARKERS, figure, legend, series_style
from analysis.measures import MEASURES, Estimate
from analysis.runs.alternatives import Alternative
from analysis.sizing.verdict import JudgedFleet
from analysis.wording import kind_name

Series = Mapping[str, Mapping[str, Alternative]]
"""By series, and by value along the x axis."""


def bars(alternatives: Mapping[str, Alternative], kpis: Sequence[str]) -> Figure:
    """Draw a panel for each KPI, with a bar for each alternative, hatched if it falls behind."""
    made, all_axes = figure(1.1 + 0.4 * len(alternatives), columns=len(kpis), sharey=True)
    rows = range(len(alternatives))
    for axes, kpi in zip(all_axes, kpis, strict=True):
        found = [one.kpi(kpi) for one in alternatives.values()]
        means, errors = _scaled(found, MEASURES[kpi].unit.factor)
        colours = [series_style(k)["color"] for k in rows]
        hatches = ["//" if one.falls_behind else "" for one in alternatives.values()]
        axes.barh(rows, means, xerr=errors, color=colours, hatch=hatches, capsize=3)
        axes.set(xlabel=MEASURES[kpi].label, yticks=rows, yticklabels=list(alternatives))
        axes.grid(False, axis="y")
    all_axes[0].invert_yaxis()
    return made


def service_levels(candidates: Sequence[tuple[float, JudgedFleet]], varied: str) -> Figure:
    """Plot each candidate's service level against its fleet or demand, and mark the target."""
    made, (axes,) = figure(3.6)
    x, target = [at for at, _ in candidates], candidates[0][1].target
    means, errors = _scaled([candidate.service_level for _, candidate in candidates], 1)
    hollow = [not candidate.meets for _, candidate in candidates]
    by_crew = varied == "forklift_h_a_week"
    _points(axes, x, means, errors, hollow, 0, joined=not by_crew)
    for (at, candidate), mean in zip(candidates if by_crew else (), means, strict=False):
        crews = " + ".join(map(str, candidate.model.staffing))
        axes.annotate(crews, (at, mean), (7, -9), textcoords="offset points", fontsize=8)
    axes.axhline(target.service_level, color=COLOURS[5], linestyle="--")
    axes.annotate(
        f"target {100 * target.service_level:g}%",
        (0.005, target.service_level),
        (0, -11),
        xycoords=("axes fraction", "data"),
        textcoords="offset points",
        color=COLOURS[5],
    )
    lowest = np.nanmin([*(means - errors[0]), target.service_level - 0.05])
    axes.set(ylim=(lowest - 0.1 * (1 - lowest), 1 + 0.04 * (1 - lowest)))
    kinds = {candidate.worst_kind for _, candidate in candidates} - {None}
    jobs = kind_name(str(*kinds)).capitalize() if len(kinds) == 1 else "Worst-served work"
    axes.set_ylabel(f"{jobs} finished in time")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    if by_crew:
        names = " + ".join(crew.name for crew in candidates[0][1].model.calendar.crews)
        axes.set_xlabel(f"Forklift-hours a week ({names})")
        axes.margins(x=0.12)
    elif varied == "forklifts":
        axes.set_xlabel("Forklifts")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    else:
        axes.set_xlabel("Demand, as a share of today's")
        axes.xaxis.set_major_formatter(PercentFormatter(1))
    return made


def lines(series: Series, along: str, others: Sequence[str], kpis: Sequence[str]) -> Figure:
    """Plot four KPIs of a sweep against the key `along`, with a line for each series."""
    made, all_axes = figure(6, 2, 2)
    texts = list(next(iter(series.values())))
    try:
        x, numeric = [float(text) for text in texts], True
    except ValueError:
        x, numeric = list(range(len(texts))), False
    for axes, kpi in zip(all_axes, kpis, strict=True):
        handles = []
        for k, points in enumerate(series.values()):
            found = [one.kpi(kpi) for one in points.values()]
            means, errors = _scaled(found, MEASURES[kpi].unit.factor)
            hollow = [one.falls_behind for one in points.values()]
            handles.append(_points(axes, x, means, errors, hollow, k, joined=numeric))
        axes.set(xlabel=along, ylabel=MEASURES[kpi].label, ylim=(0, 1.05 * axes.get_ylim()[1]))
        if len(texts) <= 10 or not numeric:
            axes.set_xticks(x, texts, rotation=30 if sum(map(len, texts)) > 45 else 0)
        axes.margins(x=0.05 if numeric else 0.3)
    if others:
        legend(made, handles, list(series), ", ".join(others))
    return made


def heat_maps(series: Series, along: str, others: Sequence[str], kpis: Sequence[str]) -> Figure:
    """Draw four KPIs of a sweep as coloured grids, with a cell for each combination."""
    made, all_axes = figure(2 * min(1.3 + 0.3 * len(series), 9), 2, 2)
    for axes, kpi in zip(all_axes, kpis, strict=True):
        measure = MEASURES[kpi]
        cells = [[one.kpi(kpi).mean for one in row.values()] for row in series.values()]
        means = pd.DataFrame(cells, list(series), list(next(iter(series.values()))), float)
        labels = [
            [
                measure.write(one.kpi(kpi).mean) + ("*" if one.falls_behind else "")
                for one in row.values()
            ]
            for row in series.values()
        ]
        readable = means.shape[0] <= 24 and means.shape[1] <= 8
        if means.notna().any(axis=None):
            annotations = np.array(labels) if readable else False
            sns.heatmap(
                means * measure.unit.factor,
                annot=annotations,
                fmt="",
                cmap="crest",
                cbar=not readable,
                ax=axes,
            )
        axes.set(title=measure.label, xlabel=along, ylabel=",\n".join(others))
        axes.tick_params(axis="y", rotation=0)
    return made


def _scaled(estimates: Sequence[Estimate], factor: float) -> tuple[np.ndarray, np.ndarray]:
    """Means, and how far the intervals reach below and above them."""
    means = np.array([nan if e.mean is None else e.mean for e in estimates])
    ends = np.array([(e.surely_at_least, e.surely_at_most) for e in estimates]).T
    return factor * means, factor * np.nan_to_num(np.abs(ends - means))


def _points(
    axes: Any,
    x: Sequence[float],
    means: np.ndarray,
    errors: np.ndarray,
    hollow: Sequence[bool],
    k: int,
    joined: bool = True,
) -> Any:
    style = series_style(k) | ({} if joined else {"linestyle": "none"})
    marker, order = MARKERS[k % len(MARKERS)], np.argsort(x)
    drawn = axes.errorbar(
        np.array(x)[order], means[order], errors[:, order], marker=marker, capsize=3, **style
    )
    faces = ["white" if empty else style["color"] for empty in hollow]
    axes.scatter(x, means, 45, faces, marker=marker, edgecolors=style["color"], zorder=4)
    return drawn
