"""`calibrate`: the settings that a pick log shows, and how far to trust them."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from analysis.calibration.between import lost_in_backlog
from analysis.calibration.calibrate import Checked, Scenario, checked
from analysis.calibration.doubts import doubt_of_value
from analysis.calibration.fit import Fit
from analysis.calibration.gaps import Term
from analysis.calibration.held import held_notes
from analysis.calibration.held_out import HeldOutOrders, held_out
from analysis.calibration.proposals import Stated
from analysis.calibration.settings import FittedKeys, settings_of
from analysis.calibration.travel import travel_m
from analysis.charts.chart import Chart
from analysis.measures import Estimate, Measure
from analysis.results import recorded_days
from analysis.results.result import Result, View, as_json, frame
from analysis.wording import counted, duration, listed, percent

if TYPE_CHECKING:
    import pandas as pd

PREDICTIONS = {
    "before": "the scenario as it was",
    "after": "calibrated",
    "flat": "a flat time a line",
}
OTHER_WORK = "fleet.other_work_s"
DIGITS = {"fleet.availability": 3, "fleet.speed_m_s": 2, "fleet.lift_speed_m_s": 2}
DIGITS |= {"fleet.pick_cv": 2, "fleet.pick_unit_s": 2}


def calibrate(
    scenario: Scenario,
    stated: Stated,
    given: dict[str, Any],
    progress: Callable[[int, int], None],
) -> "CalibrateResult":
    """Fit the scenario to its pick log, and check the fit on work that it did not see.

    `given` has the scenario's values of the keys that can be fitted.
    """
    found = checked(scenario, stated, progress)
    fit, seed = found.reading.fit, found.reading.fit.gaps.model.options.seed
    settings = settings_of(fit, stated.level_height_m, seed)
    stand_ins = {}
    if fit.other_work_s or given[OTHER_WORK]:
        if fit.other_work_s or lost_in_backlog(fit) is not None:
            settings.fitted[OTHER_WORK] = Estimate(fit.other_work_s)
        else:
            settings.kept[OTHER_WORK] = "too few jobs queue in the log to show it"
    if fit.gaps.waits_for_work and (unload_s := fit.costs[Term.UNLOAD]) > given["fleet.unload_s"]:
        stand_ins["fleet.unload_s"] = float(unload_s)
        settings.kept["fleet.unload_s"] = "the quickest returns take so long; the others may wait"
    if "warehouse.level_height_m" in found.reading.keys:
        del settings.fitted["fleet.lift_speed_m_s"]
        settings.kept["fleet.lift_speed_m_s"] = "the log asks for a speed that no mast has"
    # An impossible value stays as a stand-in, or the hours that it holds would be lost.
    for key, value in ({k: e.mean or 0.0 for k, e in settings.fitted.items()} | stand_ins).items():
        if doubt := doubt_of_value(key, value):
            found, stand_ins[key] = replace(found, doubts=[*found.doubts, doubt]), value
            settings.fitted.pop(key, None)
            settings.kept[key] = "no real site has this value; it stands in for the log's time"
    return CalibrateResult(
        _checked=found,
        _settings=settings,
        _stand_ins=stand_ins,
        _trial=held_out(fit, seed),
        _travel_m=travel_m(fit),
        given=given,
        notes=[
            *held_notes(fit.gaps.log),
            *recorded_days.notes(found.replay),
            *_notes(fit),
            *fit.gaps.chain.notes,
        ],
    )


def _notes(found: Fit) -> list[str]:
    gaps, free = found.gaps, found.free
    known = found.grouped(gaps.first) == 0
    notes = [
        f"Fitted to {counted((found.weights > 0).sum(), 'gap')} between one operator's "
        f"confirmations, of {known.sum():,}, with 95% intervals in brackets. "
        "The speed is only as right as the floor's lengths, but the times hold either way."
    ]
    if not (found.clean & (found.grouped(found.at_depot) > 0)).any():
        notes.append("The log shows no pauses at the depot, so the availability may be too high.")
    elif Term.UNLOAD in free and Term.DOWNTIME not in free:
        notes.append(
            "Tours are too few or too alike to tell unloading from a short stop after each, "
            "so fleet.unload_s includes that."
        )
    if gaps.log.has_arrivals and lost_in_backlog(found) is None:
        notes.append(
            "Jobs hardly ever queue in this log, so it cannot show whether people do other work "
            "between them. If they do, export that too, or a busier week."
        )
    if count := int(found.with_break.sum()):
        notes.append(f"Not counted as pauses: {counted(count, 'scheduled break')}.")
    if count := int(found.blocked.sum()):
        notes.append(
            f"Not counted as pauses: {counted(count, 'gap')} in which another forklift was in "
            "the way, as the simulation adds that itself."
        )
    return notes


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CalibrateResult(Result):
    """The result of `calibrate`: the measured keys, how well they fit the log, and any doubts."""

    _checked: Checked
    _settings: FittedKeys
    _stand_ins: dict[str, float]
    """Values that make the times fit, but that no truck has."""
    _trial: HeldOutOrders | None
    _travel_m: tuple[float, float]
    given: dict[str, Any]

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
        means = {key: e.mean for key, e in self._settings.fitted.items()} | self._stand_ins
        return {key: float(f"{mean:.4g}") for key, mean in means.items()}

    @property
    def changed(self) -> dict[str, Any]:
        """The keys that the log contradicted, with their new values."""
        return self._checked.reading.keys

    @property
    def found_doubts(self) -> list[dict[str, Any]]:
        """Each doubt as plain data: its cause, its hours a day, and its message."""
        return [
            {
                "cause": cause,
                "hours": None if hours is None else round(float(hours), 1),
                "message": text,
            }
            for cause, hours, text in self._checked.doubts
        ]

    @property
    def regardless_of(self) -> tuple[str, ...]:
        """The endings of the keys that the log has settled, including who was on duty and when."""
        settled = (key[key.rindex(".") :] for key in (*self._settings.fitted, *self.changed))
        return *settled, ".forklifts", ".hours", ".breaks", ".weekdays"

    def _sentences(self) -> list[str]:
        doubts = [f"Doubt: {doubt.message}" for doubt in self._checked.doubts]
        headline, *others = recorded_days.sentences(self._checked.replay)
        changes = [
            f"Changed {listed([*change.keys])}, as {change.why}."
            for change in self._checked.reading.changes
        ]
        trust = f" Do not trust it yet: there {'is a doubt' if len(doubts) == 1 else 'are doubts'}."
        first = headline + trust * bool(doubts)
        return [
            first,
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
        replay = self._checked.replay
        lines = replay.days.lines[replay.replayed].mean()
        return float(self._checked.reading.fit.other_work_s * lines / 3600)

    def _time_between_tours(self) -> list[str]:
        """Say what became of it, so that no time goes into the model or out of it unannounced."""
        fit, replay, found = self._checked.reading.fit, self._checked.replay, []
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
        recorded_m, shortest_m = self._travel_m
        if not recorded_m or any(doubt.cause == "floor" for doubt in self._checked.doubts):
            return []
        saving = 1 - shortest_m / recorded_m
        return [
            f"In the order recorded, the picking drove {recorded_m / 1000:,.1f} km. The shortest "
            f"routes for the same tours take {shortest_m / 1000:,.1f} km, so routing can save "
            f"{percent(saving) if saving > 0.0005 else 'nothing'}."
        ]

    @cached_property
    def tables(self) -> "dict[str, pd.DataFrame]":
        fitted, trial = self._settings.fitted, self._trial
        rows = [
            {"key": key, "source": "measured" if key in fitted else "assumed", "before": before}
            | asdict(fitted.get(key, Estimate(self._stand_ins.get(key, before))))
            for key, before in self._before.items()
        ]
        times = {f"{name}_s": s for name, s in trial.predicted_s.items()} if trial else {}
        judged = {"order": trial.names, "recorded_s": trial.recorded_s, **times} if trial else {}
        columns = ("order", "recorded_s", *(f"{name}_s" for name in PREDICTIONS))
        days = frame(recorded_days.rows(self._checked.replay))
        return {"settings": frame(rows), "days": days, "held_out": frame(judged, columns)}

    def to_json(self) -> dict[str, Any]:
        trial = self._trial
        errors = {
            name: {"bias": trial and trial.bias(name), "rmse_s": trial and trial.rmse_s(name)}
            for name in PREDICTIONS
        }
        replay = self._checked.replay
        return {
            "days": recorded_days.rows(replay),
            "hours_bias": replay.bias(),
            "lead_time_bias": replay.lead_time_bias,
            "other_work_h": self._other_work_h,
            "changed": self.changed,
            "doubts": self.found_doubts,
            "fitted": as_json(self._settings.fitted),
            "kept": list(self._settings.kept),
            "held_out": {"orders": len(trial.names) if trial else 0, **errors},
            "recorded_m": self._travel_m[0],
            "shortest_m": self._travel_m[1],
            **self._told(),
        }

    def comments(self) -> dict[str, str]:
        """Return a comment for each key of `calibrated.toml`: measured, changed or assumed."""
        measured = {
            key: f"measured: {_written(key, found)}" for key, found in self._settings.fitted.items()
        }
        reading = self._checked.reading
        measured |= {key: f"changed: {own.why}" for own in reading.changes for key in own.keys}
        return measured | {key: f"assumed: {why}" for key, why in self._settings.kept.items()}

    @property
    def _before(self) -> dict[str, Any]:
        return {key: self.given[key] for key in (*self._settings.fitted, *self._settings.kept)}

    def _verdict(self) -> list[str]:
        if (trial := self._trial) is None:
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
        fitted, kept = self._settings.fitted, self._settings.kept
        rows = [["Key", "Before", "Measured"]]
        rows += [[key, f"{self.given[key]:g}", _written(key, e)] for key, e in fitted.items()]
        views = [recorded_days.view(self._checked.replay), View("Settings", rows)]
        if changed := self.changed:
            rows = [["Key", "New value"], *([key, json.dumps(v)] for key, v in changed.items())]
            views.append(View("Changed in the scenario", rows, text_columns=2))
        if kept:
            rows = [
                [key, f"{self.values.get(key, self.given[key]):g}", why]
                for key, why in kept.items()
            ]
            views.append(View("Kept as assumed", [["Key", "Value", "Why"], *rows], text_columns=3))
        if trial := self._trial:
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

        trial, found = self._trial, recorded_days.pictures(self._checked.replay)
        if trial:
            caption = "Each dot is an order held out. Those far to the right hold a long pause."
            title = "Predicted against recorded time"
            found.append(
                Chart("held_out", title, caption, lambda: drawing.held_out(trial, PREDICTIONS))
            )
        return found


def _written(key: str, found: Estimate) -> str:
    return Measure("", digits=DIGITS.get(key, 1)).with_interval(found)
