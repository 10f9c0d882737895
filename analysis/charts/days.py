"""The chart of a run or a fleet, day by day."""

from collections.abc import Mapping, Sequence
from math import ceil

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter, StrMethodFormatter

from analysis.charts.style import COLOURS, figure, legend
from sim.columns import Floats

MOST_NAMED = 6
BARS = {
    "work_h": "Work\n(hours)",
    "backlog": "Backlog at the\nday's end",
    "overtime_h": "Overtime\n(hours)",
}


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
        legend(made, list(volume.containers), kinds)
    for axes, (name, label) in zip((work, *rest), BARS.items(), strict=True):
        axes.bar(x, columns[name], color=COLOURS[0 if axes is work else 5], linewidth=0)
        axes.set(ylabel=label, ylim=(0, max(axes.get_ylim()[1], 1)))
    for axes in (volume, work, *rest):
        axes.yaxis.set(
            major_locator=MaxNLocator(3, integer=True),
            major_formatter=StrMethodFormatter("{x:,.0f}"),
        )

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
    step = ceil(len(names) / MOST_NAMED)
    rest[-1].set_xticks(x[::step], names[::step])
    rest[-1].set_xlim(-0.7, len(x) - 0.3)
    made.align_ylabels()
    return made
