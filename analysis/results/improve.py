"""`improve`: what to change, and what each change is worth."""

import logging
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, get_args

import numpy as np

from analysis.charts.chart import Chart
from analysis.improvement import ranking, wording
from analysis.improvement.answer import SAVING, Answer
from analysis.improvement.floor_search import is_large
from analysis.improvement.judging import Outcome, Totals, per
from analysis.improvement.lots import Split, from_file, split
from analysis.improvement.places import SkuPlaces
from analysis.improvement.site import Change, Lever, Site
from analysis.improvement.worth import AS_IT_IS, Worth
from analysis.measures import MEASURES
from analysis.replications.study import Study
from analysis.results.result import Result, View, frame
from analysis.sizing.target import Target
from sim.model import Work
from sim.work.orders import joined
from sim.work.pallets import PalletBook
from sim.work.relocations import moved

if TYPE_CHECKING:
    import pandas as pd

MONEY = MEASURES["saving_per_year"]


def improve(site: Site, most_moves: int, target: Target | None, study: Study) -> "ImproveResult":
    """Choose a change for each lever, and judge it on work that it was not chosen on.

    With a target, also size the fleet for the site as it is, and after each recommended change.
    """
    model = site.model
    large = [wording.LARGE_FLOOR] * (model.has_orders and is_large(model.layout))
    for note in large:
        logging.getLogger("aislesim").warning("%s This may take some minutes.", note)
    study.prepare(model)
    days = split(model, study.asked or 10, study.asked is not None)
    whole = model.arrivals() if from_file(model) else days.chosen[0].book
    if "sku" in whole.labels:
        site = replace(site, left=SkuPlaces.of(whole).left())
    pallets = PalletBook.joined([model.pallets(), *(x.pallets for x in days.chosen + days.judged)])
    changes, skipped = ranking.chosen(site, Work(whole, pallets), days, most_moves, target, study)
    outcomes, curves = ranking.judged(site, changes, days, study)
    outcomes, listed_anew = ranking.on_all_days(site, outcomes, days, most_moves, study)
    steps = changes.get("slotting", Change()).steps
    fleets = {}
    if target is not None:
        planned = {AS_IT_IS: Change()} | {o.lever: o.change for o in outcomes if o.recommended}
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
        _worth=Worth(model, fleets),
        _moves_by_step=np.cumsum(np.bincount(np.array(steps, int))[1:]).tolist(),
        notes=[*days.notes, *large, *listed_anew, *wording.notes(site, outcomes, whole, target)],
    )


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ImproveResult(Result):
    """The result of `improve`: each lever's change, what it saves, and the levers skipped."""

    _site: Site
    _outcomes: list[Outcome]
    _skipped: dict[Lever, str]
    _curves: dict[str, list[float]]
    _days: Split
    _target: Target | None
    _worth: Worth
    _moves_by_step: list[int]
    """Of the list that was judged, which the curves are of."""

    command = "improve"
    title = "What to change"
    file_names = (
        *("changes.csv", "moves.csv", "together_moves.csv", "curve.csv", "held.csv"),
        *("changes.png", "curve.png", "floor.png"),
        *(f"{lever}.toml" for lever in get_args(Lever)),
    )

    @property
    def changes(self) -> dict[Lever, Change]:
        """The change that was found for each lever, whether it is recommended or not."""
        return {outcome.lever: outcome.change for outcome in self._outcomes}

    @cached_property
    def _ranked(self) -> list[Outcome]:
        return self._worth.ranked(self._outcomes)

    def _sentences(self) -> list[str]:
        return Answer(self._site, self._target, self._worth).sentences(self._outcomes)

    @cached_property
    def tables(self) -> "dict[str, pd.DataFrame]":
        rows = [
            {"lever": o.lever, "change": wording.action(self._site, o.change), "verdict": o.verdict}
            | {f"saving_{end}": value for end, value in asdict(o.saved("travel_m")).items()}
            | _figures(o.after)
            | self._standing(o)
            for o in self._ranked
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
            model = self._worth.fleet(name)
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
                **self._standing(o),
            }
            for o in self._outcomes
        ]
        before = _figures(self._outcomes[0].before) if self._outcomes else {}
        return {
            "changes": changes,
            "before": before | fleet(AS_IT_IS),
            "skipped": self._skipped,
            **self._told(),
        }

    def _standing(self, outcome: Outcome) -> dict[str, Any]:
        money = {"saving_per_year": self._worth.saved_a_year(outcome)} if self._priced else {}
        return {"rank": self._ranked.index(outcome) + 1, **money}

    @property
    def _priced(self) -> bool:
        return self._site.model.has_costs

    def views(self) -> list[View]:
        measures = wording.FIGURES if self._site.model.has_orders else wording.FOR_PALLETS

        def cells(name: str, lots: list[Totals]) -> list[str]:
            model = self._worth.fleet(name)
            fleet = str(model.trucks) if model else "none will do" * (name in self._worth.fleets)
            figures = (measures[key].write(value) for key, value in _figures(lots).items())
            return [*figures, *[fleet] * bool(self._target)]

        views = []
        if self._outcomes:
            labels = [measure.label for measure in measures.values()]
            labels += ["Forklifts"] * bool(self._target) + [MONEY.label] * self._priced
            rows = [["", "Verdict", SAVING.label, *labels]]
            before = cells(AS_IT_IS, self._outcomes[0].before)
            rows.append([AS_IT_IS, "", "", *before, *[""] * self._priced])
            for o in self._ranked:
                saving = SAVING.with_interval(o.saved("travel_m"))
                money = [MONEY.write(self._worth.saved_a_year(o))] * self._priced
                rows.append([o.lever, o.verdict, saving, *cells(o.lever, o.after), *money])
            caption = "On the work that the changes were not chosen on. Work includes blocking."
            views.append(View("Ranking", rows, caption, text_columns=2))
        rows = [["", "What it is"]]
        for o in self._ranked:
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
        from analysis.charts import floor_plan
        from analysis.charts import improvements as drawing

        if not self._outcomes:
            return []
        site = self._site
        caption = (
            "A negative saving is an increase. Whiskers are 95% intervals. "
            "Grey changes are not recommended."
        )
        found = [
            Chart(
                "changes",
                "What each change saves",
                caption,
                lambda: drawing.ranking(self._ranked),
            )
        ]
        if self._curves:
            caption = (
                "The moves are those of the trial list, which was chosen on the earlier days. "
                "Today's tours are held fixed. Go by the days judged on."
            )
            found.append(
                Chart(
                    "curve",
                    "Saving against moves",
                    caption,
                    lambda: drawing.curves(self._moves_by_step, self._curves),
                )
            )
        on_floor = (o for o in self._ranked if o.change.moves or o.change.section("warehouse"))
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
                    lambda: floor_plan.picked(floors, site.model.aisle_name),
                )
            )
        return found


def moves_name(lever: Lever) -> str:
    """Return the name of the table, and so of the CSV file, that lists a lever's SKUs to move."""
    return "moves" if lever == "slotting" else f"{lever}_moves"


def _figures(lots: list[Totals]) -> dict[str, float]:
    return {
        "travel_per_line_m": per(lots, "lines_m", "lines"),
        "work_h": sum(lot["work_s"] for lot in lots) / 3600,
        "blocked_h": sum(lot["blocked_s"] for lot in lots) / 3600,
        "lead_time_mean_s": per(lots, "lead_time_s", "orders"),
    }
