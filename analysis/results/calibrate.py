"""`calibrate`: the settings that a pick log shows, and how far to trust them."""

import json
from dataclasses import asdict, dataclass
from datetime import date
from functools import cached_property, partial
from typing import Any

import numpy as np
import pandas as pd

from analysis.calibration.between import LoggedTours
from analysis.calibration.calibrate import Calibration, TypeCalibration, changed_keys
from analysis.calibration.checks import HeldOutOrders
from analysis.calibration.replay import Replay
from analysis.calibration.settings import KEYS, OTHER_WORK, Kept, typed_key, usual_key
from analysis.charts.chart import Chart
from analysis.measures import Estimate, Measure
from analysis.results.log_findings import by_type, doubt_words, why_changed, why_kept
from analysis.results.result import Result, View, as_json
from analysis.wording import NOTHING, counted, duration, listed, percent
from sim.calendar.shifts import DAY_S
from sim.columns import Floats

PREDICTIONS = {
    "before": "the scenario as it was",
    "after": "calibrated",
    "flat": "a flat time a line",
}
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
    def _types(self) -> list[TypeCalibration]:
        return list(self.found.types.values())

    @property
    def given(self) -> dict[str, Any]:
        """The scenario's own values of the keys that can be fitted."""
        return {key: value for own in self._types for key, value in own.given.items()}

    @property
    def _fitted(self) -> dict[str, Estimate]:
        return {key: value for own in self._types for key, value in own.fitted.items()}

    @property
    def _kept(self) -> dict[str, Kept]:
        """One type may measure the time to sort where another cannot."""
        kept = {key: why for own in self._types for key, why in own.kept.items()}
        return {key: why for key, why in kept.items() if key not in self._fitted}

    @property
    def _stand_ins(self) -> dict[str, float]:
        return {key: value for own in self._types for key, value in own.stand_ins.items()}

    @cached_property
    def _held_out(self) -> HeldOutOrders | None:
        trials = [own.held_out for own in self._types if own.held_out]
        return HeldOutOrders.joined(trials) if trials else None

    @property
    def _travel_m(self) -> list[float]:
        """As recorded, and by the shortest routes."""
        return [sum(own.travel_m[k] for own in self._types) for k in (0, 1)]

    @property
    def values(self) -> dict[str, float]:
        """The fitted values by key, rounded as `calibrated.toml` has them."""
        means = {key: e.mean for key, e in self._fitted.items()} | self._stand_ins
        return {key: float(f"{mean:.4g}") for key, mean in means.items()}

    @property
    def changed(self) -> dict[str, Any]:
        """The keys that the log contradicted, with their new values."""
        return changed_keys(self.found.changes)

    @property
    def found_doubts(self) -> list[dict[str, Any]]:
        """Each doubt as plain data: its cause, its hours a day, and its message."""
        named = "Type {}: " if len(self._types) > 1 else ""
        return [
            {
                "cause": doubt.cause,
                "hours": round(float(abs(doubt.figure)), 1) if doubt.sign == "hours" else None,
                "message": named.format(name) + doubt_words(doubt, own.replay),
            }
            for name, own in self.found.types.items()
            for doubt in own.doubts
        ]

    @property
    def regardless_of(self) -> tuple[str, ...]:
        """The endings of the keys that the log has settled, including who was on duty and when."""
        settled = (key[key.rindex(".") :] for key in (*self._fitted, *self.changed))
        return *settled, ".forklifts", ".hours", ".breaks", ".weekdays"

    def _sentences(self) -> list[str]:
        doubts = [f"Doubt: {doubt['message']}" for doubt in self.found_doubts]
        headline, *others = by_type(self.found, lambda own: replay_sentences(own.replay))
        others += [
            f"The log has too few picks of the type {name} to fit it, so its values stay as given."
            for name in self.found.unfitted
        ]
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
            *by_type(self.found, _time_between_tours),
            *self._verdict(),
            *self._travel(),
        ]

    def _travel(self) -> list[str]:
        recorded_m, shortest_m = self._travel_m
        if not recorded_m or any(doubt["cause"] == "floor" for doubt in self.found_doubts):
            return []
        saving = 1 - shortest_m / recorded_m
        return [
            f"In the order recorded, the picking drove {recorded_m / 1000:,.1f} km. The shortest "
            f"routes for the same tours take {shortest_m / 1000:,.1f} km, so routing can save "
            f"{percent(saving) if saving > 0.0005 else 'nothing'}."
        ]

    @cached_property
    def _by_day(self) -> dict[str, Floats]:
        """By the day's name: the lines of all types, and their recorded, simulated and flat hours.

        The simulated ones are NaN unless the day was replayed for all.
        """
        sums: dict[int, Floats] = {}
        for own in (own.replay for own in self._types):
            hours = np.array([own.recorded_s, own.simulated_s, own.flat_s]) / 3600
            for number, day in zip(own.days.numbers, np.c_[own.days.lines, hours.T], strict=True):
                sums[number] = sums.get(number, 0) + day
        if (first := self._types[0].replay.days.log.first_day) is None:
            return {f"day {k}": sums[number] for k, number in enumerate(sorted(sums), 1)}
        return {date.fromordinal(first + k).isoformat(): sums[k] for k in sorted(sums)}

    @property
    def _days(self) -> dict[str, dict[str, Any]]:
        """A row for each day of the log, by the day's name."""
        dated = self._types[0].replay.days.log.first_day is not None
        return {
            name: {
                "date": name if dated else None,
                "lines": int(lines),
                "recorded_h": float(recorded_h),
                "simulated_h": None if np.isnan(simulated_h) else float(simulated_h),
            }
            for name, (lines, recorded_h, simulated_h, _) in self._by_day.items()
        }

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        fitted, trial, settings = self._fitted, self._held_out, []
        for key in (*fitted, *self._kept):
            source, before = "measured" if key in fitted else "assumed", self.given[key]
            value = fitted.get(key, Estimate(self._stand_ins.get(key, before)))
            settings.append({"key": key, "source": source, "before": before, **asdict(value)})
        times = {f"{name}_s": s for name, s in trial.predicted_s.items()} if trial else {}
        judged = {"order": trial.names, "recorded_s": trial.recorded_s, **times} if trial else {}
        columns = ("order", "recorded_s", *(f"{name}_s" for name in PREDICTIONS))
        return {
            "settings": pd.DataFrame(settings),
            "days": pd.DataFrame(self._days.values()),
            "held_out": pd.DataFrame(judged, columns=columns),
        }

    def to_json(self) -> dict[str, Any]:
        trial, (recorded_m, shortest_m) = self._held_out, self._travel_m
        errors = {
            name: {"bias": trial and trial.bias(name), "rmse_s": trial and trial.rmse_s(name)}
            for name in PREDICTIONS
        }
        return {
            "days": list(self._days.values()),
            **_errors(self._types),
            "types": {name: _errors([own]) for name, own in self.found.types.items()},
            "changed": self.changed,
            "doubts": self.found_doubts,
            "fitted": as_json(self._fitted),
            "kept": list(self._kept),
            "held_out": {"orders": len(trial.names) if trial else 0, **errors},
            "recorded_m": recorded_m,
            "shortest_m": shortest_m,
            **self._told(),
        }

    def comments(self) -> dict[str, str]:
        """Return a comment for each key of `calibrated.toml`: measured, changed or assumed."""
        measured = {k: f"measured: {_written(k, value)}" for k, value in self._fitted.items()}
        for change in self.found.changes:
            measured |= dict.fromkeys(change.keys, f"changed: {why_changed(change)}")
        return measured | {key: f"assumed: {why_kept(why)}" for key, why in self._kept.items()}

    def _verdict(self) -> list[str]:
        if (trial := self._held_out) is None:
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
        fitted, kept = self._fitted, self._kept
        rows = [["Key", "Before", "Measured"]]
        rows += [[key, f"{self.given[key]:g}", _written(key, e)] for key, e in fitted.items()]
        views = [self._days_view(), View("Settings", rows)]
        if changed := self.changed:
            rows = [["Key", "New value"], *([key, json.dumps(v)] for key, v in changed.items())]
            views.append(View("Changed in the scenario", rows, text_columns=2))
        if kept:
            rows = [
                [key, f"{self.values.get(key, self.given[key]):g}", why_kept(why)]
                for key, why in kept.items()
            ]
            views.append(View("Kept as assumed", [["Key", "Value", "Why"], *rows], text_columns=3))
        if trial := self._held_out:
            rows = [["", "Typical error", "Error of the total"]]
            rows += [
                [label.capitalize(), duration(trial.rmse_s(name)), f"{trial.bias(name):+.1%}"]
                for name, label in PREDICTIONS.items()
            ]
            caption = "From an order's first pick to its last. Typical is the root mean square."
            views.append(View("Orders held out", rows, caption))
        return views

    def _days_view(self) -> View:
        rows = [["Day", "Lines", "Recorded (h)", "Simulated (h)", "Off by"]]
        for name, day in self._days.items():
            recorded, simulated = day["recorded_h"], day["simulated_h"]
            if simulated is not None:
                off = f"{simulated / recorded - 1:+.1%}" if recorded else NOTHING
                hours = f"{recorded:,.1f}", f"{simulated:,.1f}"
                rows.append([name, f"{day['lines']:,}", *hours, off])
        return View("Days replayed", rows, in_terminal=len(rows) <= DAYS_IN_TERMINAL + 1)

    def charts(self) -> list[Chart]:
        from analysis.charts import calibration as drawing

        replays = [own.replay for own in self._types]
        names = [name for name, day in self._by_day.items() if np.isfinite(day).all()]
        hours = np.reshape([self._by_day[name][1:] for name in names], (-1, 3)).T
        caption = (
            "Each day is simulated with the people who were there, at times fitted without it."
        )
        draw = partial(drawing.days, names, *hours)
        found = [Chart("days", "Hours of work by day", caption, draw)]
        if replays[0].days.log.has_arrivals:
            at_s = np.hstack([own.confirmed_s for own in replays])
            hour = (at_s + replays[0].days.calendar.start_s) % DAY_S // 3600
            recorded, simulated = (np.bincount(own, minlength=24) for own in hour.astype(int))
            days = int(max(own.replayed.sum() for own in replays))
            draw = partial(drawing.by_the_hour, recorded / days, simulated / days, days)
            caption = "The replayed days against the log."
            found.append(Chart("by_the_hour", "Lines picked by the hour", caption, draw))
        if trial := self._held_out:
            draw = partial(drawing.held_out, trial, PREDICTIONS)
            caption = "Each dot is an order held out. Those far to the right hold a long pause."
            found.append(Chart("held_out", "Predicted against recorded time", caption, draw))
        return found


def _errors(types: list[TypeCalibration]) -> dict[str, float | None]:
    """By how much the replay of these types is off, and the work that their log lacks."""
    replays = [own.replay for own in types]
    hours = [own.recorded_s[own.replayed].sum() for own in replays]
    each_s = [own.lead_times_s or (1.0, 1.0) for own in replays]
    recorded_s, simulated_s = np.dot([own.days.lines.sum() for own in replays], each_s).tolist()
    return {
        "hours_bias": float(np.average([own.bias() for own in replays], weights=hours)),
        "lead_time_bias": simulated_s / recorded_s - 1 if replays[0].lead_times_s else None,
        "other_work_h": sum(map(_other_work_h, types)),
    }


def _other_work_h(found: TypeCalibration) -> float:
    """The hours of work on a mean day that the log lacks."""
    lines = found.replay.days.lines[found.replay.replayed].mean()
    return float(found.fit.other_work_s * lines / 3600)


def _time_between_tours(found: TypeCalibration) -> list[str]:
    """Say what became of it, so that no time goes into the model or out of it unannounced."""
    fit, replay, truck, told = found.fit, found.replay, found.fit.gaps.model.picker.name, []
    if fit.other_work_s:
        told.append(
            f"Even while jobs wait, people spend {_other_work_h(found):,.1f} h a day between "
            f"them, beside {replay.work_s / 3600:,.1f} h of logged work. That is taken as work "
            f"which the log lacks, and the fleet covers it as {typed_key(truck, OTHER_WORK)}. "
            "To simulate it move by move, export every kind of task, or add it in [pallets]."
        )
    if fit.gaps.waits_for_work:
        hours = max(-replay.extra_h, 0)
        why = ", and all at the same times. So"
        if LoggedTours(fit).somebody_works_alone():
            why = ". With no arrival times, and one person in a zone, it is assumed that"
        told.append(
            f"People stand idle between tours for about {hours:,.1f} h a day{why} they wait for "
            "work, and that time is not counted as work."
        )
    key = typed_key(truck, "fleet.availability")
    measured = found.fitted.get(key, Estimate(found.stand_ins.get(key)))
    if (availability := measured.mean or 1.0) < 0.985:
        hours = (1 / availability - 1) * replay.work_s / 3600
        told.append(
            f"Pauses of {hours:,.1f} h a day are counted as an availability of {availability:.2f}."
        )
    return told


def _written(key: str, found: Estimate) -> str:
    return Measure("", digits=KEYS[usual_key(key)].digits).with_interval(found)


def replay_sentences(replay: Replay) -> list[str]:
    """Say how near the replay comes to the recorded hours. The headline comes first."""
    bias, own, held_out = replay.bias(), replay.replayed, replay.days.held_out
    simulated_h = replay.simulated_s[own].sum() / 3600
    recorded_h = replay.recorded_s[own].sum() / 3600
    unseen = counted(own.sum(), "day") if held_out == "days" else f"the {held_out}"
    headline = (
        f"On {unseen} that the fit did not see, the model needs {simulated_h:,.1f} h of work where "
        f"the log shows {recorded_h:,.1f} h, which is {percent(abs(bias))} "
        f"too {'many' if bias > 0 else 'few'}."
    )
    if replay.lead_times_s:
        recorded, simulated = map(duration, replay.lead_times_s)
        headline += f" Its mean lead time is {simulated}, against {recorded}."
    found = [headline]
    if held_out != "days":
        found.append(
            f"The log has too few days to hold any out, so {held_out} were held out. "
            "That is weaker evidence, as it cannot show how days differ: export a week or more."
        )
    if (flat := replay.error(replay.flat_s)) < replay.error() - FLAT_WINS_BY:
        found.append(
            f"A flat time a line does better than the model: it is off by {percent(flat)} on a "
            f"mean day, and the model by {percent(replay.error())}."
        )
    return found
