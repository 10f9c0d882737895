"""Charts that set a study's alternatives against each other."""

from collections.abc import Mapping, Sequence
from math import nan
from typing import Any

import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from analysis.charts.style import MARKERS, figure, legend, series_style
from analysis.measures import MEASURES, Estimate
from analysis.runs.alternatives import Alternative
from analysis.wording import significant

Series = Mapping[str, Mapping[str, Alternative]]
"""By series, and by value along the x axis."""


def bars(alternatives: Mapping[str, Alternative], kpis: Sequence[str]) -> Figure:
    """Draw a panel for each KPI, with a bar for each alternative, hatched if it falls behind."""
    made, all_axes = figure(1.1 + 0.4 * len(alternatives), columns=len(kpis), sharey=True)
    rows = range(len(alternatives))
    for axes, kpi in zip(all_axes, kpis, strict=True):
        found = [one.kpi(kpi) for one in alternatives.values()]
        means, errors = means_and_errors(found, MEASURES[kpi].unit.factor)
        colours = [series_style(k)["color"] for k in rows]
        hatches = ["//" if one.falls_behind else "" for one in alternatives.values()]
        axes.barh(rows, means, xerr=errors, color=colours, hatch=hatches, capsize=3)
        axes.set(xlabel=MEASURES[kpi].label, yticks=rows, yticklabels=list(alternatives))
        axes.grid(False, axis="y")
    all_axes[0].invert_yaxis()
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
        handles = {}
        for k, (name, points) in enumerate(series.items()):
            found = [one.kpi(kpi) for one in points.values()]
            means, errors = means_and_errors(found, MEASURES[kpi].unit.factor)
            hollow = [one.falls_behind for one in points.values()]
            handles[name] = whiskered(axes, x, means, errors, hollow, k, joined=numeric)
        axes.set(xlabel=along, ylabel=MEASURES[kpi].label, ylim=(0, 1.05 * axes.get_ylim()[1]))
        if len(texts) <= 10 or not numeric:
            axes.set_xticks(x, texts, rotation=30 if sum(map(len, texts)) > 45 else 0)
        axes.margins(x=0.05 if numeric else 0.3)
    if others:
        legend(made, handles, ", ".join(others))
    return made


def heat_maps(series: Series, along: str, others: Sequence[str], kpis: Sequence[str]) -> Figure:
    """Draw four KPIs of a sweep as coloured grids, with a cell for each combination."""
    made, all_axes = figure(2 * min(1.3 + 0.3 * len(series), 9), 2, 2)
    rows, columns = [row.values() for row in series.values()], list(next(iter(series.values())))
    stars = np.array([["*" if one.falls_behind else "" for one in row] for row in rows], object)
    readable = len(rows) <= 24 and len(columns) <= 8
    for axes, kpi in zip(all_axes, kpis, strict=True):
        measure = MEASURES[kpi]
        cells = [[one.kpi(kpi).mean for one in row] for row in rows]
        means = pd.DataFrame(cells, list(series), columns, float) * measure.unit.factor
        if means.notna().any(axis=None):
            texts = np.array([list(map(measure.write, row)) for row in cells], object)
            labels = texts + stars if readable else False
            sns.heatmap(means, annot=labels, fmt="", cmap="crest", cbar=not readable, ax=axes)
        axes.set(title=measure.label, xlabel=along, ylabel=",\n".join(others))
        axes.tick_params(axis="y", rotation=0)
    return made


def means_and_errors(estimates: Sequence[Estimate], factor: float) -> tuple[np.ndarray, np.ndarray]:
    """Return the means, and how far the intervals reach below and above them."""
    means = np.array([nan if e.mean is None else e.mean for e in estimates])
    ends = np.array([(e.surely_at_least, e.surely_at_most) for e in estimates]).T
    return factor * means, factor * np.nan_to_num(np.abs(ends - means))


def whiskered(
    axes: Any,
    x: Sequence[float],
    means: np.ndarray,
    errors: np.ndarray,
    hollow: Sequence[bool],
    k: int,
    joined: bool = True,
) -> Any:
    """Draw series number `k` as points with their intervals. Return its handle for a legend."""
    style = series_style(k) | ({} if joined else {"linestyle": "none"})
    marker, order = MARKERS[k % len(MARKERS)], np.argsort(x)
    drawn = axes.errorbar(
        np.array(x)[order], means[order], errors[:, order], marker=marker, capsize=3, **style
    )
    faces = ["white" if empty else style["color"] for empty in hollow]
    axes.scatter(x, means, 45, faces, marker=marker, edgecolors=style["color"], zorder=4)
    return drawn


def methods(raw: pd.DataFrame, column: str) -> Figure:
    """Plot `error` or `solve_s` against lines, by spread and aisles, as the thesis does."""
    spreads, names = raw["spread"].nunique(), list(raw["method"].unique())
    columns = raw["aisles"].nunique()
    made, all_axes = figure(0.7 + 2.6 * spreads, spreads, columns, sharex=True, sharey=True)
    groups = raw.groupby(["spread", "aisles"], sort=False)
    for axes, ((spread, aisles), rows) in zip(all_axes, groups, strict=True):
        handles = {}
        for k, method in enumerate(names):
            by_lines = rows[rows["method"] == method].groupby("lines")
            found, style = by_lines[column].agg(["mean", "min", "max"]), series_style(k)
            [handles[method]] = axes.plot(found["mean"], marker=MARKERS[k], markersize=3.5, **style)
            shade = {"color": style["color"], "alpha": 0.13, "linewidth": 0}
            axes.fill_between(found.index, found["min"], found["max"], **shade)
            axes.plot(found["mean"][by_lines["timed_out"].any()], "x", color="black", markersize=7)
        title = f"{aisles} aisles, {spread}" if spreads > 1 else f"{aisles} aisles"
        axes.set(title=title, xticks=found.index)
        if column == "error":
            axes.set_ylabel("Error against exact")
            axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        else:
            axes.set(yscale="log", ylabel="Seconds")
            axes.yaxis.set_major_formatter(lambda seconds, _: significant(seconds, 1))
        axes.set_xlabel("Lines")
        axes.label_outer()
    legend(made, handles)
    return made
