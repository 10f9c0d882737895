"""A replay of recorded days in sentences, as a table and as charts."""

from datetime import date
from typing import Any

import numpy as np

from analysis.calibration.replay import Replay
from analysis.charts.chart import Chart
from analysis.results.result import View
from analysis.wording import NOTHING, counted, duration, percent
from sim.calendar.shifts import DAY_S
from sim.columns import Floats

FLAT_WINS_BY = 0.015
DAYS_IN_TERMINAL = 14


def sentences(replay: Replay) -> list[str]:
    """Say how near the replay comes to the recorded hours. The headline comes first."""
    bias, own = replay.bias(), replay.replayed
    simulated_h, recorded_h = (
        hours_s[own].sum() / 3600 for hours_s in (replay.simulated_s, replay.recorded_s)
    )
    unseen = counted(own.sum(), "day") if replay.held_out == "days" else f"the {replay.held_out}"
    headline = (
        f"On {unseen} that the fit did not see, the model needs {simulated_h:,.1f} h of work where "
        f"the log shows {recorded_h:,.1f} h, which is {percent(abs(bias))} "
        f"too {'many' if bias > 0 else 'few'}."
    )
    if replay.lead_times_s:
        recorded, simulated = map(duration, replay.lead_times_s)
        headline += f" Its mean lead time is {simulated}, against {recorded}."
    found = [headline]
    if replay.held_out != "days":
        found.append(
            f"The log has too few days to hold any out, so {replay.held_out} were held out. "
            "That is weaker evidence, as it cannot show how days differ: export a week or more."
        )
    if (flat := replay.error(replay.flat_s)) < replay.error() - FLAT_WINS_BY:
        found.append(
            f"A flat time a line does better than the model: it is off by {percent(flat)} on a "
            f"mean day, and the model by {percent(replay.error())}."
        )
    return found


def rows(replay: Replay) -> list[dict[str, Any]]:
    """Return a row for each day of the log, with its lines and its recorded and simulated hours."""
    days = replay.days
    return [
        {
            "date": None if ordinal is None else date.fromordinal(ordinal).isoformat(),
            "lines": int(lines),
            "recorded_h": float(recorded_s / 3600),
            "simulated_h": float(simulated_s / 3600) if np.isfinite(simulated_s) else None,
        }
        for ordinal, lines, recorded_s, simulated_s in zip(
            days.dates, days.lines, replay.recorded_s, replay.simulated_s, strict=True
        )
    ]


def view(replay: Replay) -> View:
    """Return a table of the replayed days, with how far the simulation is off on each."""
    table = [["Day", "Lines", "Recorded (h)", "Simulated (h)", "Off by"]]
    for name, row in zip(_names(replay), rows(replay), strict=True):
        if (simulated_h := row["simulated_h"]) is not None:
            off = f"{simulated_h / row['recorded_h'] - 1:+.1%}" if row["recorded_h"] else NOTHING
            table.append(
                [name, f"{row['lines']:,}", f"{row['recorded_h']:,.1f}", f"{simulated_h:,.1f}", off]
            )
    return View("Days replayed", table, in_terminal=len(table) <= DAYS_IN_TERMINAL + 1)


def pictures(replay: Replay) -> list[Chart]:
    """Return the chart of the hours by day and, if the log has arrivals, of the lines by hour."""
    from analysis.charts import calibration as drawing

    own = replay.replayed
    names = [name for name, shown in zip(_names(replay), own, strict=True) if shown]
    hours = [
        hours_s[own] / 3600 for hours_s in (replay.recorded_s, replay.simulated_s, replay.flat_s)
    ]
    caption = "Each day is simulated with the people who were there, at times fitted without it."
    found = [Chart("days", "Hours of work by day", caption, lambda: drawing.days(names, *hours))]
    if replay.days.log.has_arrivals:
        recorded, simulated = (_by_the_hour(replay, times_s) for times_s in replay.confirmed_s)
        found.append(
            Chart(
                "by_the_hour",
                "Lines picked by the hour",
                "The replayed days against the log.",
                lambda: drawing.by_the_hour(recorded, simulated, len(names)),
            )
        )
    return found


def _names(replay: Replay) -> list[str]:
    return [row["date"] or f"day {k}" for k, row in enumerate(rows(replay), 1)]


def _by_the_hour(replay: Replay, times_s: Floats) -> Floats:
    hours = (times_s + replay.days.model.calendar.start_s) % DAY_S // 3600
    return np.asarray(np.bincount(hours.astype(np.int64), minlength=24) / replay.replayed.sum())
