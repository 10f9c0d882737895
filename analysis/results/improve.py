"""`improve`: what to change, and what each change is worth."""

from dataclasses import asdict, dataclass
from functools import cached_property, partial
from typing import Any, get_args

import pandas as pd

from analysis.charts.chart import Chart
from analysis.improvement.changes import Change, Lever
from analysis.improvement.improve import Improvements
from analysis.improvement.judging import Outcome, Totals, per, total
from analysis.measures import MEASURES, METRES, Measure
from analysis.results import changes as words
from analysis.results.result import Result, View
from sim.demand.orders import joined
from sim.demand.relocations import moved

SAVING, MONEY = MEASURES["saving"], MEASURES["saving_per_year"]
VERDICTS = {
    "recommended": "recommended",
    "unclear": "no clear gain",
    "slower": "the work takes longer",
}
FIGURES = {k: MEASURES[k] for k in ("travel_per_line_m", "work_h", "blocked_h", "lead_time_mean_s")}
FOR_PALLETS = FIGURES | {
    "travel_per_line_m": Measure("Travel per move", METRES, 1),
    "lead_time_mean_s": MEASURES["pallet_lead_time_mean_s"],
}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ImproveResult(Result):
    """The result of `improve`: each lever's change, what it saves, and the levers skipped."""

    found: Improvements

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
        return {outcome.lever: outcome.change for outcome in self.found.outcomes}

    def _sentences(self) -> list[str]:
        return words.sentences(self.found)

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        site, rows = self.found.site, []
        for o in self.found.ranked:
            what = {"change": words.action(site, o.change), "verdict": VERDICTS[o.verdict]}
            saving = {f"saving_{end}": value for end, value in asdict(o.saved("travel_m")).items()}
            rows.append({"lever": o.lever} | what | saving | _figures(o.after) | self._standing(o))
        tables = {"changes": pd.DataFrame(rows)}
        for lever, change in self.changes.items():
            if change.moves:
                tables[moves_name(lever)] = pd.DataFrame(words.moves_table(site.model, change))
        if self.found.curve:
            tables["curve"] = pd.DataFrame(self.found.curve)
        return tables

    def to_json(self) -> dict[str, Any]:
        def fleet(lever: Lever | None) -> dict[str, int | None]:
            return {name.lower(): size for name, size in self._sizes(lever).items()}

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
            for o in self.found.outcomes
        ]
        before = _figures(self.found.outcomes[0].before) if self.found.outcomes else {}
        return {
            "changes": changes,
            "before": before | fleet(None),
            "skipped": words.skipped(self.found),
            **self._told(),
        }

    def _sizes(self, lever: Lever | None) -> dict[str, int | None]:
        """With a target: the forklifts that it takes and, where some walk, all the people."""
        if not self.found.target:
            return {}
        model = fleet.model if (fleet := self.found.fleets.get(lever)) else None
        people = {"People": model.people if model else None}
        sizes = {"Forklifts": model.trucks if model else None}
        return sizes | people if self.found.site.model.on_foot else sizes

    def _standing(self, outcome: Outcome) -> dict[str, Any]:
        priced = self.found.site.model.has_costs
        money = {"saving_per_year": self.found.saved_a_year(outcome)} if priced else {}
        return {"rank": self.found.ranked.index(outcome) + 1, **money}

    def views(self) -> list[View]:
        found, rows = self.found, [["", "What it is"]]
        for outcome in found.ranked:
            first, *more = words.actions(found.site, outcome.change)
            rows += [[outcome.lever, first], *(["", action] for action in more)]
        rows += [[lever, f"skipped: {why}"] for lever, why in words.skipped(found).items()]
        views = [self._ranking()] if found.outcomes else []
        views.append(View("Levers", rows, text_columns=2))
        if change := self.changes.get("slotting"):
            rows, title = words.moves_rows(found.site.model, change), "Moves, best first"
            caption = (
                "The SKUs of a step exchange places. Any first steps can be carried out alone."
            )
            views.append(View(title, rows, caption, in_terminal=False, text_columns=4))
        return views

    def _ranking(self) -> View:
        found, model = self.found, self.found.site.model
        measures = FIGURES if model.has_orders else FOR_PALLETS

        def cells(lots: list[Totals], lever: Lever | None, money: str) -> list[str]:
            row = [measures[key].write(value) for key, value in _figures(lots).items()]
            none = "none will do" if lever in found.fleets else ""
            row += [none if size is None else str(size) for size in self._sizes(lever).values()]
            return [*row, money] if model.has_costs else row

        header = ["", "Verdict", SAVING.label, *(measure.label for measure in measures.values())]
        header += self._sizes(None)
        header += [MONEY.label] if model.has_costs else []
        rows = [header, ["as it is", "", "", *cells(found.outcomes[0].before, None, "")]]
        for o in found.ranked:
            saving = SAVING.with_interval(o.saved("travel_m"))
            figures = cells(o.after, o.lever, MONEY.write(found.saved_a_year(o)))
            rows.append([o.lever, VERDICTS[o.verdict], saving, *figures])
        caption = "On the work that the changes were not chosen on. Work includes blocking."
        return View("Ranking", rows, caption, text_columns=2)

    def charts(self) -> list[Chart]:
        from analysis.charts import advice, floor_plan

        ranked, model = self.found.ranked, self.found.site.model
        if not ranked:
            return []
        caption = (
            "A negative saving is an increase. Whiskers are 95% intervals. "
            "Grey changes are not recommended."
        )
        draw = partial(advice.ranking, ranked)
        found = [Chart("changes", "What each change saves", caption, draw)]
        if self.found.curve:
            caption = (
                "The moves are those of the trial list, which was chosen on the earlier days. "
                "Today's tours are held fixed. Go by the days judged on."
            )
            draw = partial(advice.curves, *self.found.curve.values())
            found.append(Chart("curve", "Saving against moves", caption, draw))
        if shown := next((o for o in ranked if o.change.moves or o.change.floor), None):
            book = joined([lot.book for lot in self.found.lots.judged])
            after, name = moved(book, shown.change.moves), shown.lever.replace("_", " ")
            floors = {"As it is": (model.layout, book), f"After: {name}": (shown.layout, after)}
            caption = "Each dot is a place, and its area the lines picked there on the days judged."
            draw = partial(floor_plan.picked, floors, model)
            found.append(Chart("floor", "The floor before and after", caption, draw))
        return found


def moves_name(lever: Lever) -> str:
    """Return the name of the table, and so of the CSV file, that lists a lever's SKUs to move."""
    return "moves" if lever == "slotting" else f"{lever}_moves"


def _figures(lots: list[Totals]) -> dict[str, float]:
    return {
        "travel_per_line_m": per(lots, "lines_m", "lines"),
        "work_h": total(lots, "work_s") / 3600,
        "blocked_h": total(lots, "blocked_s") / 3600,
        "lead_time_mean_s": per(lots, "lead_time_s", "orders"),
    }
