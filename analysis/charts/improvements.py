"""Charts of what changes would save."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from analysis.charts.style import COLOURS, figure, legend, series_style
from analysis.improvement.judging import Outcome

PANELS = {
    "work_s": "Hours of work saved",
    "travel_m": "Travel saved",
    "lead_time_s": "Lead time saved",
}


def ranking(outcomes: Sequence[Outcome]) -> Figure:
    """Draw bars of the work, travel and lead time that each change saves, with their intervals."""
    made, panels = figure(1.1 + 0.4 * len(outcomes), columns=len(PANELS), sharey=True)
    rows = range(len(outcomes))
    colours = [COLOURS[0 if outcome.recommended else 7] for outcome in outcomes]
    for axes, (name, label) in zip(panels, PANELS.items(), strict=True):
        found = [outcome.saved(name) for outcome in outcomes]
        means = np.array([estimate.mean for estimate in found])
        errors = np.array([estimate.surely_at_most for estimate in found]) - means
        bars = axes.barh(rows, means, xerr=np.abs(errors), color=colours, capsize=3)
        axes.bar_label(
            bars, [f"{round(mean, 3) + 0.0:.1%}" for mean in means], padding=4, fontsize=9
        )
        axes.set(
            xlabel=label, yticks=rows, yticklabels=[o.lever.replace("_", " ") for o in outcomes]
        )
        axes.axvline(0, color="black", linewidth=0.8)
        axes.use_sticky_edges = False
        axes.margins(x=0.3)
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        axes.grid(False, axis="y")
    panels[0].invert_yaxis()
    return made


def curves(moves: Sequence[int], chosen_on: Sequence[float], judged_on: Sequence[float]) -> Figure:
    """Plot the share of travel that is saved against the number of SKUs moved."""
    made, (axes,) = figure(3.4)
    for k, shares in enumerate((judged_on, chosen_on)):
        axes.plot([0, *moves], [0, *shares], marker="o", markersize=3, **series_style(k))
    axes.set(xlabel="SKUs moved", ylabel="Travel saved", xlim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    legend(made, axes.get_lines(), ["days judged on", "days chosen on"])
    return made
