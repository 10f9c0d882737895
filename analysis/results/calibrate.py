"""`calibrate`: the settings that a pick log shows, and how far to trust them."""

import json
from dataclasses import asdict, dataclass
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from analysis.calibration.calibrate import Calibration, changed_keys
from analysis.calibration.replay import Replay
from analysis.calibration.settings import OTHER_WORK
from analysis.charts.chart import Chart
from analysis.measures import Estimate, Measure
from analysis.results.log_findings import doubt_words, why_changed, why_kept
from analysis.results.result import Result, View, as_json
from analysis.wording import NOTHING, counted, duration, listed, percent
from sim.calendar.shifts import DAY_S
from sim.columns import Floats

PREDICTIONS = {
    "before": "the scenario as it was",
    "after": "calibrated",
    "flat": "a flat time a line",
}
DIGITS = {"fleet.availability": 3, "fleet.speed_m_s": 2, "fleet.lift_speed_m_s": 2}
DIGITS |= {"fleet.pick_cv": 2, "fleet.pick_unit_s": 2}
FLAT_WINS_BY = 0.015
DAYS_IN_TERMINAL = 14


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CalibrateResult(Result):
    """The result of `calibrate`: the measured keys, how well they fit the log, and any doubts."""

    found: Calibration

    command = "calibrate"
    title = "The model against the pick log"
    file_names = (
        "settings.csv",
        "days.csv",
        "days.png",
        "held_out.csv",
        "held_out.png",
        "by_the_hour.png",
        "calibrated.toml",
    )

    @property
    def values(self) -> dict[str, float]:
        """The fitted values by key, rounded as `calibrated.toml` has them."""
        means = {key: e.mean for key, e in self.found.fitted.items()} | self.found.stand_ins
        return {key: float(f"{mean:.4g}") for key, mean in means.items()}

    @property
    def changed(self) -> dict[str, Any]:
        """The keys that the log contradicted, with their new values."""
        return changed_keys(self.found.changes)

    @property
    def found_doubts(self) -> list[dict[str, Any]]:
        """Each doubt as plain data: its cause, its hours a day, and its message."""
        return [
            {
                "cause": doubt.cause,
                "hours": round(float(abs(doubt.figure)), 1) if doubt.sign == "hours" else None,
                "message": doubt_words(doubt, self.found.replay),
            }
            for doubt in self.found.doubts
        ]

    @property
    def regardless_of(self) -> tuple[str, ...]:
        """The endings of the keys that the log has settled, including who was on duty and when."""
        settled = (key[key.rindex(".") :] for key in (*self.found.fitted, *self.changed))
        return *settled, ".forklifts", ".hours", ".breaks", ".weekdays"

    def _sentences(self) -> list[str]:
        doubts = [f"Doubt: {doubt_words(doubt, self.found.replay)}" for doubt in self.found.doubts]
        headline, *others = replay_sentences(self.found.replay)
        changes = [
            f"Changed {listed([*change.keys])}, as {why_changed(change)}."
            for change in self.found.changes
        ]
        trust = f" Do not trust it yet: there {'is a doubt' if len(doubts) == 1 else 'are doubts'}."
        return [
            headline + trust if doubts else headline,
            *doubts,
            *others,
            *changes,
            *self._time_between_tours(),
            *self._verdict(),
            *self._travel(),
        ]

    @property
    def _other_work_h(self) -> float:
        """The hours of work on a mean day that the log lacks."""
        replay = self.found.replay
        lines = replay.days.lines[replay.replayed].mean()
        return float(self.found.fit.other_work_s * lines / 3600)

    def _time_between_tours(self) -> list[str]:
        """Say what became of it, so that no time goes into the model or out of it unannounced."""
        fit, replay, found = self.found.fit, self.found.replay, []
        if fit.other_work_s:
            found.append(
                f"Even while jobs wait, people spend {self._other_work_h:,.1f} h a day between "
                f"them, beside {replay.work_s / 3600:,.1f} h of logged work. That is taken as work "
                f"which the log lacks, and the fleet covers it as {OTHER_WORK}. To simulate it "
                "move by move, export every kind of task, or add it in [pallets]."
            )
        if fit.gaps.waits_for_work:
            hours = max(-replay.bias(), 0) * replay.recorded_s[replay.replayed].mean() / 3600
            found.append(
                f"People stand idle between tours for about {hours:,.1f} h a day, and all at the "
                "same times. So they wait for work, and that time is not counted as work."
            )
        if (availability := self.values.get("fleet.availability", 1.0)) < 0.985:
            hours = (1 / availability - 1) * replay.work_s / 3600
            found.append(
                f"Pauses of {hours:,.1f} h a day are counted as an availability of "
                f"{availability:.2f}."
            )
        return found

    def _travel(self) -> list[str]:
        recorded_m, shortest_m = self.found.travel_m
        if not recorded_m or any(doubt.cause == "floor" for doubt in self.found.doubts):
            return []
        saving = 1 - shortest_m / recorded_m
        return [
            f"In the order recorded, the picking drove {recorded_m / 1000:,.1f} km. The shortest "
            f"routes for the same tours take {shortest_m / 1000:,.1f} km, so routing can save "
            f"{percent(saving) if saving > 0.0005 else 'nothing'}."
        ]

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        fitted, trial = self.found.fitted, self.found.held_out
        rows = [
            {"key": key, "source": "measured" if key in fitted else "assumed", "before": before}
            | asdict(fitted.get(key, Estimate(self.found.stand_ins.get(key, before))))
            for key, before in self._before.items()
        ]
        times = {f"{name}_s": s for name, s in trial.predicted_s.items()} if trial else {}
        judged = {"order": trial.names, "recorded_s": trial.recorded_s, **times} if trial else {}
        columns = ("order", "recorded_s", *(f"{name}_s" for name in PREDICTIONS))
        days = pd.DataFrame(_day_rows(self.found.replay))
        return {
            "settings": pd.DataFrame(rows),
            "days": days,
            "held_out": pd.DataFrame(judged, columns=columns),
        }

    def to_json(self) -> dict[str, Any]:
        trial = self.found.held_out
        errors = {
            name: {"bias": trial and trial.bias(name), "rmse_s": trial and trial.rmse_s(name)}
            for name in PREDICTIONS
        }
        replay = self.found.replay
        return {
            "days": _day_rows(replay),
            "hours_bias": replay.bias(),
            "lead_time_bias": replay.lead_time_bias,
            "other_work_h": self._other_work_h,
            "changed": self.changed,
            "doubts": self.found_doubts,
            "fitted": as_json(self.found.fitted),
            "kept": list(self.found.kept),
            "held_out": {"orders": len(trial.names) if trial else 0, **errors},
            "recorded_m": self.found.travel_m[0],
            "shortest_m": self.found.travel_m[1],
            **self._told(),
        }

    def comments(self) -> dict[str, str]:
        """Return a comment for each key of `calibrated.toml`: measured, changed or assumed."""
        measured = {
            key: f"measured: {_written(key, found)}" for key, found in self.found.fitted.items()
        }
        for change in self.found.changes:
            measured |= dict.fromkeys(change.keys, f"changed: {why_changed(change)}")
        return measured | {key: f"assumed: {why_kept(why)}" for key, why in self.found.kept.items()}

    @property
    def _before(self) -> dict[str, Any]:
        return {key: self.found.given[key] for key in (*self.found.fitted, *self.found.kept)}

    def _verdict(self) -> list[str]:
        if (trial := self.found.held_out) is None:
            return [
                "The error within an order is not known: too few orders have "
                "several lines, picked by one person, to hold any out."
            ]
        after, before, flat = (duration(trial.rmse_s(k)) for k in ("after", "before", "flat"))
        beside = "against" if trial.beats_flat else "which is no better than"
        if not trial.beats_flat and trial.rmse_s("after") < 0.9 * trial.rmse_s("flat"):
            beside = "but too few orders were held out to tell that from"
        return [
            f"From first pick to last, the model is typically off by {after} on an order of "
            f"{duration(trial.recorded_s.mean())}, {beside} {flat} for a flat time a line.",
            f"Over {counted(len(trial.names), 'order')} that it had not seen, its total is off by "
            f"{percent(abs(trial.bias('after')))}. The scenario as it was is off by {before} an "
            f"order, and by {percent(abs(trial.bias('before')))} in total.",
        ]

    def views(self) -> list[View]:
        fitted, kept = self.found.fitted, self.found.kept
        rows = [["Key", "Before", "Measured"]]
        rows += [[key, f"{self.found.given[key]:g}", _written(key, e)] for key, e in fitted.items()]
        views = [_days_view(self.found.replay), View("Settings", rows)]
        if changed := self.changed:
            rows = [["Key", "New value"], *([key, json.dumps(v)] for key, v in changed.items())]
            views.append(View("Changed in the scenario", rows, text_columns=2))
        if kept:
            rows = [
                [key, f"{self.values.get(key, self.found.given[key]):g}", why_kept(why)]
                for key, why in kept.items()
            ]
            views.append(View("Kept as assumed", [["Key", "Value", "Why"], *rows], text_columns=3))
        if trial := self.found.held_out:
            rows = [["", "Typical error", "Error of the total"]]
            rows += [
                [label.capitalize(), duration(trial.rmse_s(name)), f"{trial.bias(name):+.1%}"]
                for name, label in PREDICTIONS.items()
            ]
            caption = "From an order's first pick to its last. Typical is the root mean square."
            views.append(View("Orders held out", rows, caption))
        return views

    def charts(self) -> list[Chart]:
        from analysis.charts import calibration as drawing

        trial, found = self.found.held_out, _day_charts(self.found.replay)
        if trial:
            caption = "Each dot is an order held out. Those far to the right hold a long pause."
            title = "Predicted against recorded time"
            found.append(
                Chart("held_out", title, caption, lambda: drawing.held_out(trial, PREDICTIONS))
            )
        return found


def _written(key: str, found: Estimate) -> str:
    return Measure("", digits=DIGITS.get(key, 1)).with_interval(found)


def replay_sentences(replay: Replay) -> list[str]:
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


def _day_rows(replay: Replay) -> list[dict[str, Any]]:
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


def _days_view(replay: Replay) -> View:
    """Return a table of the replayed days, with how far the simulation is off on each."""
    table = [["Day", "Lines", "Recorded (h)", "Simulated (h)", "Off by"]]
    for name, row in zip(_names(replay), _day_rows(replay), strict=True):
        if (simulated_h := row["simulated_h"]) is not None:
            off = f"{simulated_h / row['recorded_h'] - 1:+.1%}" if row["recorded_h"] else NOTHING
            table.append(
                [name, f"{row['lines']:,}", f"{row['recorded_h']:,.1f}", f"{simulated_h:,.1f}", off]
            )
    return View("Days replayed", table, in_terminal=len(table) <= DAYS_IN_TERMINAL + 1)


def _day_charts(replay: Replay) -> list[Chart]:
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
    return [row["date"] or f"day {k}" for k, row in enumerate(_day_rows(replay), 1)]


def _by_the_hour(replay: Replay, times_s: Floats) -> Floats:
    hours = (times_s + replay.days.model.calendar.start_s) % DAY_S // 3600
    return np.asarray(np.bincount(hours.astype(np.int64), minlength=24) / replay.replayed.sum())
