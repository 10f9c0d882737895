"""Charts on the floor plan."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from math import ceil
from typing import Any

import numpy as np
import seaborn as sns
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from analysis.charts.style import figure, series_style
from analysis.wording import counted
from routing.layouts import Layout
from routing.plans import Line, Plan
from sim.orders import Floats


def heat(layout: Layout, aisles: Mapping[str, Floats]) -> Figure:
    panels = {"Lines picked": (aisles["picks"], "crest")}
    if aisles["blocked_s"].any():
        panels["Minutes blocked"] = (aisles["blocked_s"] / 60, "flare")
    made, all_axes = figure(2.7 * len(panels), rows=len(panels))
    x_m = layout.aisle_pitch_m * np.arange(layout.aisles)
    for axes, (label, (values, palette)) in zip(all_axes, panels.items(), strict=True):
        _draw_floor(axes, layout)
        scale = ScalarMappable(
            Normalize(0, max(values.max(), 1e-9)), sns.color_palette(palette, as_cmap=True)
        )
        axes.bar(
            x_m,
            layout.aisle_length_m,
            0.6 * layout.aisle_pitch_m,
            color=scale.to_rgba(values),
            linewidth=0,
        )
        made.colorbar(scale, ax=axes, label=label, pad=0.01)
    return made


def tours(layout: Layout, plans: Mapping[str, tuple[Sequence[Line], Plan]]) -> Figure:
    columns = min(len(plans), 2)
    rows = ceil(len(plans) / columns)
    made, all_axes = figure(3.3 * rows if columns > 1 else 4.4, rows, columns)
    for axes in all_axes[len(plans) :]:
        axes.set_visible(False)
    for axes, (name, (lines, plan)) in zip(all_axes, plans.items(), strict=False):
        _draw_floor(axes, layout, most_labels=32 // columns)
        count = len(plan.tours)
        for k, tour in enumerate(plan.tours):
            apart = (k - (count - 1) / 2) / max(count, 3)
            shift = np.array([0.6 * layout.aisle_pitch_m, 0.06 * layout.aisle_length_m]) * apart
            path, style = np.array(tour.path) + shift, series_style(k)
            axes.plot(*path.T, linewidth=1.4, **style)
            picks = np.array(
                [(layout.x_m(lines[i].aisle), lines[i].position_m) for i in tour.lines]
            )
            axes.plot(
                *(picks + shift).T,
                "o",
                color=style["color"],
                markeredgecolor="white",
                markersize=7,
                zorder=4,
            )
            for (x, y0), (_, y1) in pairwise(path):
                if abs(y1 - y0) > 0.1 * layout.aisle_length_m:
                    head = "^" if y1 > y0 else "v"
                    axes.plot(x, y0 + 0.3 * (y1 - y0), head, color=style["color"], markersize=4.5)
        axes.set_title(f"{name}: {plan.distance_m:,.1f} m in {counted(count, 'tour')}", loc="left")
    return made


def _draw_floor(axes: Any, layout: Layout, most_labels: int = 32) -> None:
    length_m, pitch_m = layout.aisle_length_m, layout.aisle_pitch_m
    racks_m = pitch_m * (np.arange(layout.aisles + 1) - 0.5)
    axes.bar(racks_m, 0.92 * length_m, 0.3 * pitch_m, 0.04 * length_m, color="#e3e3e3", linewidth=0)
    depot_x, depot_y = layout.depot
    axes.plot(depot_x, depot_y, "s", color="black", markersize=7, zorder=5)
    axes.annotate(
        "depot", layout.depot, (0, -13), textcoords="offset points", ha="center", fontsize=8
    )

    # An odd step, or the labels of alternating aisles would all show one direction.
    numbers = range(1, layout.aisles + 1, ceil(layout.aisles / most_labels) | 1)
    arrows = {(True, False): "\n↑", (False, True): "\n↓", (True, True): ""}
    labels = [
        f"{a}{arrows[layout.allows(a, up=True), layout.allows(a, up=False)]}" for a in numbers
    ]
    axes.set_xticks([layout.x_m(aisle) for aisle in numbers], labels, fontsize=8)
    axes.set(
        xlim=(min(0, depot_x) - 1.2 * pitch_m, max(layout.x_m(layout.aisles), depot_x) + pitch_m),
        ylim=(depot_y - 0.16 * (length_m - depot_y), 1.06 * length_m),
        xlabel="Aisle",
        ylabel="From the front (m)",
    )
    axes.set_yticks([y for y in axes.get_yticks() if 0 <= y <= length_m])
    axes.grid(False)
