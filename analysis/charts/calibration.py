"""Charts that set the model against a pick log."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from analysis.calibration.checks import HeldOutOrders
from analysis.charts.style import COLOURS, figure, legend
from analysis.wording import counted, duration
from sim.columns import Floats

MOST_DOTS = 2000


def held_out(trial: HeldOutOrders, labels: Mapping[str, str]) -> Figure:
    """Plot each held-out order's predicted time against its recorded time, for each prediction."""
    made, panels = figure(3.6, columns=len(labels), sharex=True, sharey=True)
    shown = slice(None, None, 1 + len(trial.recorded_s) // MOST_DOTS)
    top = 1.05 * max(times_s.max() for times_s in (trial.recorded_s, *trial.predicted_s.values()))
    for axes, (name, label), colour in zip(panels, labels.items(), (1, 0, 7), strict=True):
        x, y = trial.recorded_s[shown] / 60, trial.predicted_s[name][shown] / 60
        axes.scatter(x, y, 12, COLOURS[colour], alpha=0.6, linewidths=0)
        axes.axline((0, 0), slope=1, color="black", linewidth=0.8)
        axes.set(xlabel="Recorded (min)", xlim=(0, top / 60), ylim=(0, top / 60), aspect="equal")
        axes.set_title(f"{label.capitalize()}: off by {duration(trial.rmse_s(name))}", loc="left")
    panels[0].set_ylabel("Predicted (min)")
    return made


def days(names: list[str], recorded: Floats, simulated: Floats, flat: Floats) -> Figure:
    """Draw each day's recorded and simulated hours as bars, and mark what a flat time gives."""
    made, (axes,) = figure(3.6)
    x, step = np.arange(len(names)), 1 + len(names) // 16
    marks = _pairs_of_bars(axes, recorded, simulated)
    marks["a flat time a line"] = axes.hlines(flat, x - 0.4, x + 0.4, color=COLOURS[1], linewidth=2)
    axes.set_xticks(x[::step], names[::step], rotation=30, ha="right")
    axes.set(ylabel="Hours of work", xlim=(-1, max(len(names), 4)))
    legend(made, marks)
    return made


def by_the_hour(recorded: Floats, simulated: Floats, days: int) -> Figure:
    """Draw the lines that were picked in each hour of the day, recorded and simulated."""
    made, (axes,) = figure(3.4)
    busy = np.flatnonzero(recorded + simulated)
    # The day begins after its longest lull, so that a night shift is drawn in one piece.
    first = busy[np.diff(busy, prepend=busy[-1] - 24).argmax()]
    hours = (first + np.arange(((busy - first) % 24).max() + 1)) % 24
    legend(made, _pairs_of_bars(axes, recorded[hours], simulated[hours]))
    labels = [f"{hour:02d}:00" if len(hours) < 17 else f"{hour:02d}" for hour in hours]
    axes.set_xticks(range(len(hours)), labels)
    axes.set(xlabel="Hour of the day", ylabel=f"Lines, mean of {counted(days, 'day')}")
    return made


def _pairs_of_bars(axes: Any, recorded: Floats, simulated: Floats) -> dict[str, Any]:
    x = np.arange(len(recorded))
    axes.grid(False, axis="x")
    return {
        "recorded": axes.bar(x - 0.2, recorded, 0.4, color=COLOURS[7]),
        "simulated": axes.bar(x + 0.2, simulated, 0.4, color=COLOURS[0]),
    }
