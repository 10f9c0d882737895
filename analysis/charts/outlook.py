"""Charts of how a fleet changes with the volume and with the assumptions."""

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from analysis.charts.style import COLOURS, figure


def steps(fleets: Mapping[float, int | None]) -> Figure:
    """Plot the fleet against the volume, as a staircase.

    Between two volumes it shows the larger one's fleet, which is the one that is known to do.
    """
    made, (axes,) = figure(3.4)
    known = {scale: count for scale, count in sorted(fleets.items()) if count is not None}
    axes.plot(known.keys(), known.values(), drawstyle="steps-pre", marker="o", color=COLOURS[0])
    for scale, count in fleets.items():
        text = "none\nwill do" if count is None else str(count)
        axes.annotate(text, (scale, count or 0), (-3, 5), textcoords="offset points", ha="right")
    room = 0.1 * (max(fleets) - min(fleets)) or 0.1
    axes.set(xlabel="Demand, as a share of the scenario's", ylabel="Forklifts", xticks=list(fleets))
    axes.set(
        xlim=(min(fleets) - room, max(fleets) + room),
        ylim=(0, 1.2 * max(known.values(), default=1)),
    )
    axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    return made


def swings(trials: Mapping[str, Sequence[tuple[str, int | None]]], forklifts: int) -> Figure:
    """Draw a row for each assumption, with a bar to the fleet that each value tried would need."""
    made, (axes,) = figure(1.0 + 0.42 * len(trials))
    counts = [count for tried in trials.values() for _, count in tried if count]
    least, most = min([forklifts, *counts]), max([forklifts, *counts])
    for row, tried in enumerate(trials.values()):
        for count in dict.fromkeys(count for _, count in tried):
            end, values = count or most + 1, " or ".join(v for v, its in tried if its == count)
            more = end >= forklifts
            axes.barh(
                row,
                end - forklifts,
                0.6,
                forklifts,
                color=COLOURS[5 if more else 2],
                hatch="" if count else "//",
            )
            text = f"at {values}" if count else f"at {values}, no fleet will do"
            left = not more or (end == forklifts and any((n or most + 1) > end for _, n in tried))
            side = {"xytext": (-5 if left else 5, 0), "ha": "right" if left else "left"}
            axes.annotate(text, (end, row), textcoords="offset points", va="center", **side)
    room = 1 + 0.25 * (most - least)
    axes.axvline(forklifts, color="black", linewidth=0.8)
    axes.set(
        xlabel="Forklifts",
        xlim=(least - room, most + room + 2 * (len(counts) < sum(map(len, trials.values())))),
    )
    axes.set(yticks=range(len(trials)), yticklabels=list(trials), ylim=(len(trials) - 0.5, -0.5))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(False, axis="y")
    return made
