"""The counterparts of the thesis's figures."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, PercentFormatter

from analysis.charts.style import MARKERS, figure, legend, series_style
from analysis.wording import significant


def panels(raw: pd.DataFrame, column: str) -> Figure:
    """Plot `error` or `solve_s` against lines, in a panel for each spread and number of aisles."""
    spreads, methods = raw["spread"].nunique(), list(raw["method"].unique())
    made, all_axes = figure(
        0.7 + 2.6 * spreads, spreads, raw["aisles"].nunique(), sharex=True, sharey=True
    )
    groups = raw.groupby(["spread", "aisles"], sort=False)
    for axes, ((spread, aisles), rows) in zip(all_axes, groups, strict=True):
        handles = []
        for k, method in enumerate(methods):
            by_lines = rows[rows["method"] == method].groupby("lines")
            found, style = by_lines[column].agg(["mean", "min", "max"]), series_style(k)
            handles += axes.plot(found["mean"], marker=MARKERS[k], markersize=3.5, **style)
            axes.fill_between(
                found.index,
                found["min"],
                found["max"],
                color=style["color"],
                alpha=0.13,
                linewidth=0,
            )
            axes.plot(found["mean"][by_lines["timed_out"].any()], "x", color="black", markersize=7)
        title = f"{aisles} aisles, {spread}" if spreads > 1 else f"{aisles} aisles"
        axes.set(title=title, xticks=found.index)
        if column == "error":
            axes.set_ylabel("Error against exact")
            axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        else:
            axes.set(yscale="log", ylabel="Seconds")
            axes.yaxis.set_major_formatter(
                FuncFormatter(lambda seconds, _: significant(seconds, 1))
            )
        axes.set_xlabel("Lines")
        axes.label_outer()
    legend(made, handles, methods)
    return made
