"""`improve`: what to change, and what each change is worth."""

from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, get_args

import numpy as np

from analysis import charts
from analysis.design.repeated import cycle_in
from analysis.improving import ranking, wording
from analysis.improving.days import Split, from_file, split
from analysis.improving.judging import Outcome, Totals, per
from analysis.improving.site import Change, Lever, Site
from analysis.improving.stock import Items
from analysis.results.result import Chart, Result, View, frame
from analysis.sizing.target import Target
from analysis.studies.study import Study
from analysis.wording import Measure, fleet_name, percent
from sim.model import Model, Work
from sim.moves import moved
from sim.orders import joined
from sim.pallets import PalletBook

if TYPE_CHECKING:
    import pandas as pd

SAVING = Measure("Travel saved", "%", 100, 1)


def improve(site: Site, most_moves: int, target: Target | None, study: Study) -> "ImproveResult":
    model = site.model
    study.prepare(model)
    days = split(model, study.asked or 10, study.asked is not None)
    whole = model.arrivals() if from_file(model) else days.chosen[0].book
    if "sku" in whole.labels:
        site = replace(site, left=Items.of(whole).left())
    pallets = PalletBook.joined([model.pallets(), *(x.pallets for x in days.chosen + days.judged)])
    changes, skipped = ranking.chosen(site, Work(whole, pallets), days, most_moves, study)
    outcomes, curves = ranking.judged(site, changes, days, study)
    fleets = {}
    if target is not None:
        planned = {"as it is": Change()} | {o.lever: o.change for o in outcomes if o.recommended}
        fleets = {
            name: ranking.fleet(site, change, target, study) for name, change in planned.items()
        }
    return ImproveResult(
        _site=site,
        _outcomes=outcomes,
        _skipped=skipped,
        _curves=curves,
        _days=days,
        _target=target,
        _fleets=fleets,
        notes=[*days.notes, *wording.notes(site, outcomes, whole, target)],
    )


@dataclass(kw_only=True, repr=False, eq=False)
class ImproveResult(Result):
    _site: Site
    _outcomes: list[Outcome]
    _skipped: dict[Lever, str]
    _curves: dict[str, list[float]]
    _days: Split
    _target: Target | None
    _fleets: dict[str, Model | None]

    title = "What to change"
    file_names = (
        *("changes.csv", "moves.csv", "together_moves.csv", "curve.csv", "held.csv"),
        *("changes.png", "curve.png", "floor.png"),
        *(f"{lever}.toml" for lever in get_args(Lever)),
    )

    @property
    def changes(self) -> dict[Lever, Change]:
        return {outcome.lever: outcome.change for outcome in self._outcomes}

    def _sentences(self) -> list[str]:
        good = [outcome for outcome in self._outcomes if outcome.recommended]
        single = [outcome for outcome in good if outcome.lever != "together"]
        if not good:
            found = ["No change shows a clear gain on the work that it was not chosen on."]
        else:
            best = (single or good)[0]
            found = [f"The best change is to {self._action(best)}: that {self._worth(best)}."]
            if len(single) > 1:
                others = (f"{o.lever.replace('_', ' ')} {_saving(o)}" for o in single[1:])
                found.append(f"Each by itself, the others save: {', '.join(others)}.")
            for together in (o for o in good if single and o.lever == "together"):
                found.append(
                    f"Savings do not add up: doing all that helps {self._worth(together)}."
                )
        model, needed = self._site.model, self._fleets.get("as it is")
        if good and (self._workload > 1 or (needed and needed.trucks > model.trucks)):
            found.append(
                f"But these savings are with the scenario's {fleet_name(model)}, which is too "
                "few, and a backlog makes batches fuller. Set fleet.forklifts, and ask again."
            )
        for outcome in self._outcomes:
            if (
                outcome.verdict == "the work takes longer"
                and (outcome.saved("travel_m").mean or 0) > 0.01
            ):
                found.append(
                    f"Do not {self._action(outcome)}: it saves "
                    f"{percent(outcome.saved('travel_m').mean)} of travel, but the work takes "
                    f"{percent(-(outcome.saved('work_s').mean or 0))} longer."
                )
        return found

    @cached_property
    def tables(self) -> "dict[str, pd.DataFrame]":
        rows = [
            {"lever": o.lever, "change": self._action(o), "verdict": o.verdict}
            | {f"saving_{end}": value for end, value in asdict(o.saved("travel_m")).items()}
            | _figures(o.after)
            for o in self._outcomes
        ]
        tables = {"changes": frame(rows)}
        for lever, change in self.changes.items():
            if change.moves:
                tables[moves_name(lever)] = frame(wording.moves_table(self._site.model, change))
        if self._curves:
            columns = {f"saving_{name.replace(' ', '_')}": s for name, s in self._curves.items()}
            tables["curve"] = frame({"moves": self._moves_by_step, **columns})
        return tables

    def to_json(self) -> dict[str, Any]:
        def fleet(name: str) -> dict[str, int | None]:
            model = self._fleets.get(name)
            return {"forklifts": model.trucks if model else None} if self._target else {}

        changes = [
            {
                "lever": o.lever,
                "saving": asdict(o.saved("travel_m")),
                "work_saving": asdict(o.saved("work_s")),
                "recommended": o.recommended,
                "keys": o.change.keys,
                "moves": len(o.change.moves),
                **_figures(o.after),
                **fleet(o.lever),
            }
            for o in self._outcomes
        ]
        before = _figures(self._outcomes[0].before) if self._outcomes else {}
        return {
            "changes": changes,
            "before": before | fleet("as it is"),
            "skipped": self._skipped,
            **self._told(),
        }

    @property
    def _workload(self) -> float:
        model = self._site.model
        cycle = cycle_in(model)
        work_s = (cycle.volume.lines or cycle.volume.moves) * per(
            self._outcomes[0].before, "work_s", "lines"
        )
        return work_s / cycle.hours.able_to_work(model.staffing).forklift_s()

    @property
    def _moves_by_step(self) -> list[int]:
        return np.cumsum(np.bincount(self.changes["slotting"].steps)[1:]).tolist()  # type: ignore[no-any-return]

    def _action(self, outcome: Outcome) -> str:
        return "; ".join(wording.actions(self._site, outcome.change))

    def _worth(self, outcome: Outcome) -> str:
        mean, space, interval = SAVING.with_interval(outcome.saved("travel_m")).partition(" ")
        hours = percent(outcome.saved("work_s").mean)
        text = f"saves {mean}%{space}{interval} of travel and {hours} of the hours of work"
        if self._target is None:
            return text
        before, after = (self._fleets[name] for name in ("as it is", outcome.lever))
        target = self._target.wording(self._site.model)
        if after is None:
            return f"{text}, but no fleet then finishes {target}"
        takes = f"{text}, and finishing {target} then takes {fleet_name(after)}"
        if before is None:
            return f"{takes}, where today no fleet will do"
        if before.staffing == after.staffing:
            return f"{takes} as before"
        return f"{takes} instead of {fleet_name(before).replace(' forklifts', '')}"

    def views(self) -> list[View]:
        measures = wording.FIGURES if self._site.model.has_orders else wording.FOR_PALLETS

        def cells(name: str, lots: list[Totals]) -> list[str]:
            model = self._fleets.get(name)
            fleet = str(model.trucks) if model else "none will do" if name in self._fleets else ""
            figures = (measures[key].write(value) for key, value in _figures(lots).items())
            return [*figures, *[fleet] * bool(self._target)]

        views = []
        if self._outcomes:
            labels = [measure.label for measure in measures.values()]
            rows = [["", "Verdict", SAVING.label, *labels, *["Forklifts"] * bool(self._target)]]
            rows.append(["as it is", "", "", *cells("as it is", self._outcomes[0].before)])
            for o in self._outcomes:
                saving = SAVING.with_interval(o.saved("travel_m"))
                rows.append([o.lever, o.verdict, saving, *cells(o.lever, o.after)])
            caption = "On the work that the changes were not chosen on. Work includes blocking."
            views.append(View("Ranking", rows, caption, text_columns=2))
        rows = [["", "What it is"]]
        for o in self._outcomes:
            actions = wording.actions(self._site, o.change)
            rows += [[o.lever * (k == 0), action] for k, action in enumerate(actions)]
        rows += [[lever, f"skipped: {why}"] for lever, why in self._skipped.items()]
        views.append(View("Levers", rows, text_columns=2))
        if change := self.changes.get("slotting"):
            rows = wording.moves_rows(self._site.model, change)
            caption = (
                "The SKUs of a step exchange places. Any first steps can be carried out alone."
            )
            views.append(
                View("Moves, best first", rows, caption, in_terminal=False, text_columns=4)
            )
        return views

    def charts(self) -> list[Chart]:
        if not self._outcomes:
            return []
        drawing, site = charts.load("improvements"), self._site
        caption = "Whiskers are 95% intervals. Grey changes are not recommended."
        found = [
            Chart(
                "changes",
                "What each change saves",
                caption,
                lambda: drawing.ranking(self._outcomes),
            )
        ]
        if self._curves:
            caption = "With today's tours held fixed. Go by the days judged on."
            found.append(
                Chart(
                    "curve",
                    "Saving against moves",
                    caption,
                    lambda: drawing.curves(self._moves_by_step, self._curves),
                )
            )
        on_floor = (o for o in self._outcomes if o.change.moves or o.change.section("warehouse"))
        if shown := next(on_floor, None):
            book = joined([lot.book for lot in self._days.judged])
            floors = {
                "As it is": (site.model.layout, book),
                f"After: {shown.lever.replace('_', ' ')}": (
                    site.layout(shown.change),
                    moved(book, shown.change.moves),
                ),
            }
            caption = "Each dot is a place, and its area the lines picked there on the days judged."
            found.append(
                Chart(
                    "floor",
                    "The floor before and after",
                    caption,
                    lambda: charts.load("floor").picked(floors, site.model.aisle_name),
                )
            )
        return found


def moves_name(lever: Lever) -> str:
    return "moves" if lever == "slotting" else f"{lever}_moves"


def _saving(outcome: Outcome) -> str:
    """Of travel, unless the lever is there to save time."""
    if outcome.lever == "dispatch":
        return f"{percent(outcome.saved('work_s').mean)} of the hours"
    return percent(outcome.saved("travel_m").mean)


def _figures(lots: list[Totals]) -> dict[str, float]:
    return {
        "travel_per_line_m": per(lots, "lines_m", "lines"),
        "work_h": sum(lot["work_s"] for lot in lots) / 3600,
        "blocked_h": sum(lot["blocked_s"] for lot in lots) / 3600,
        "lead_time_mean_s": per(lots, "lead_time_s", "orders"),
    }
