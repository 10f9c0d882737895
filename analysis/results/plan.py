"""`plan`: the smallest fleet for a service target."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

from analysis.charts.chart import Chart
from analysis.days.file_days import FileDays
from analysis.days.studied import studied
from analysis.replications.study import Study
from analysis.results import bottleneck
from analysis.results.design_days import LEAST_DAYS, DesignDays, design_day
from analysis.results.outlook import Assumption, Growth, Outlook, Sensitivity
from analysis.results.result import View, frame
from analysis.results.sizing import SizingResult, crews_of
from analysis.results.sizing_notes import method_notes
from analysis.sizing.fleets import FleetSearch, cost, smallest, total_cost
from analysis.sizing.remedies import Remedy, diagnose, free_remedy
from analysis.sizing.target import Target
from analysis.sizing.verdict import Judge, JudgedFleet
from analysis.wording import day_name, fleet_name, money, percent, trucks_name
from sim.model import Model
from sim.outcome.costs import paid_week

if TYPE_CHECKING:
    import pandas as pd


def plan(
    whole: Model,
    target: Target,
    study: Study,
    most_forklifts: int,
    named: str | None = None,
    scales: Sequence[float] = (),
    trials: Sequence[Assumption] | None = None,
) -> "PlanResult":
    """Find the cheapest fleet that meets the target or, if there is none, the bottleneck.

    If `named` names a day of the model's files, everything is sized for that day alone. `scales`
    and `trials` add the fleets for other volumes and other assumptions.
    """
    study.prepare(whole)
    judge, own, day = Judge(target, study), FileDays.of(whole), None

    def sized(other: Model) -> JudgedFleet | None:
        return smallest(other, judge, most_forklifts)

    if own and named is not None:
        day = design_day(own, named, lambda day: sized(own.only(day)))
    chosen, result = _fleet(model := for_day(whole, day), judge, most_forklifts)
    outlooks: list[Outlook] = []
    if own and len(own.worked) >= LEAST_DAYS:
        outlooks.append(DesignDays.of(own, sized, judge, chosen, decides=day is None))
    if scales:
        scaled = {s: replace(model, demand=model.demand.scaled(s)) for s in scales}
        outlooks.append(Growth({s: chosen if s == 1 else sized(m) for s, m in scaled.items()}))
    if trials is not None:
        outlooks.append(Sensitivity.of(chosen, trials, lambda other: sized(for_day(other, day))))
    name = "" if day is None else day_name(whole.calendar, day)
    return replace(result, _outlooks=outlooks, _day=name)


def for_day(model: Model, day: int | None) -> Model:
    """Return the model with only this day of its files. With no day or no file, it is unchanged."""
    return model if day is None or (own := FileDays.of(model)) is None else own.only(day)


def _fleet(
    model: Model, judge: Judge, most_forklifts: int
) -> tuple[JudgedFleet | None, "PlanResult"]:
    search = FleetSearch(studied(model), judge, most_forklifts)
    chosen, diagnosis = search.best(), None
    if chosen is None or chosen.model.trucks > most_forklifts:
        base, chosen = search.nearest(), None
        if (over := base.model.trucks / most_forklifts) > 1:  # Its crews overlap.
            base = search.shown(tuple(max(int(n / over), 1) for n in base.model.staffing if n))
        short = over > 1 or not search.stalled
        diagnosis = diagnose(base, judge, most_forklifts, short=short, late=search.hopeless)
    elif len(staffing := chosen.model.staffing) == 1 and staffing[0] > 1:
        search.shown((staffing[0] - 1,))
    allowed = max(most_forklifts, diagnosis.base.model.trucks if diagnosis else 0)
    tried = [c for c in search.tried.values() if c.samples and c.model.trucks <= allowed]
    tried.sort(key=lambda candidate: cost(candidate.model))
    return chosen, PlanResult(
        _tried=tried,
        _chosen=chosen,
        _undecided=[c for c in search.undecided(chosen) if c in tried],
        _diagnosis=diagnosis,
        _limit=None if search.stalled else most_forklifts,
        _free=free_remedy(chosen, judge) if chosen else None,
        notes=method_notes(tried, judge.study),
    )


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PlanResult(SizingResult):
    """The result of `plan`: the smallest fleet that meets the target, and the others tried."""

    _limit: int | None
    """The largest fleet allowed, unless more forklifts stopped helping before it."""
    _free: Remedy | None
    _outlooks: list[Outlook] = field(default_factory=list)
    _day: str = ""
    """The name of the one day that is sized for."""

    command = "plan"
    title = "Fleet size"
    file_names = (
        *SizingResult.file_names,
        *("design_days.csv", "by_scale.csv", "by_scale.png", "sensitivity.csv", "sensitivity.png"),
    )

    @property
    def forklifts(self) -> int | None:
        """The most forklifts on duty at once in the chosen fleet; None if no fleet will do."""
        return self._chosen.model.trucks if self._chosen else None

    @property
    def regardless_of(self) -> tuple[str, ...]:
        return (".forklifts",)

    @cached_property
    def tables(self) -> "dict[str, pd.DataFrame]":
        found = {
            outlook.name: frame(list(map(_flat, outlook.rows()))) for outlook in self._outlooks
        }
        return found | super().tables

    def views(self) -> list[View]:
        return [outlook.view() for outlook in self._outlooks] + super().views()

    def charts(self) -> list[Chart]:
        return [chart for part in self._outlooks for chart in part.charts()] + super().charts()

    def _answer(self) -> list[str]:
        first, *others = self._fleet()
        if self._day:
            first = f"If every day is like {self._day}, {first[0].lower()}{first[1:]}"
        return [first, *others, *(text for part in self._outlooks for text in part.sentences())]

    def _fleet(self) -> list[str]:
        if (chosen := self._chosen) is None:
            return self._no_fleet()
        several = len(chosen.model.staffing) > 1
        maybe = [f"({self._label(c)})" if several else str(c.model.trucks) for c in self._undecided]
        maybe = maybe if len(maybe) < 4 else [f"as few as {maybe[-1]}"]
        possibly = f", possibly {'fewer' if several else ' or '.join(maybe)}," * bool(maybe)
        sentences = [
            f"You need {fleet_name(chosen.model)}{possibly} to finish {self._target}: "
            f"that gives {bottleneck.served(chosen)}."
        ]
        if several:
            sentences.append(
                f"Their shifts add up to {self._keys(chosen)['forklift_h_a_week']:,.0f} "
                f"forklift-hours a week, with at most {trucks_name(chosen.model)} on duty at once."
            )
            if maybe:
                sentences.append(
                    f"The runs cannot tell whether {' or '.join(maybe)} would meet the target too."
                )
        elif (at := self._tried.index(chosen)) and not (fewer := self._tried[at - 1]).meets:
            sentences.append(f"With {fewer.model.trucks}, {_why_not(fewer)}.")
        smallest = next(candidate for candidate in self._tried if candidate.meets)
        if cost(smallest.model) < cost(chosen.model):
            sentences.append(
                f"With {fleet_name(smallest.model)} the target is met too, but overtime then makes "
                f"the year dearer: {money(chosen.model, total_cost(smallest)[0])}."
            )
        free = [bottleneck.free_sentence(self._free)] if self._free else []
        return sentences + self._cost(chosen) + free

    def to_json(self) -> dict[str, Any]:
        return {
            "forklifts": self.forklifts,
            "crews": crews_of(self._chosen.model) if self._chosen else None,
            "trucks": self._chosen.model.trucks_by_type if self._chosen else None,
            "undecided": [crews_of(c.model) or c.model.trucks for c in reversed(self._undecided)],
            **{outlook.name: outlook.to_json() for outlook in self._outlooks},
            **self._json(),
        }

    def _no_fleet(self) -> list[str]:
        assert self._diagnosis is not None
        best, why = self._diagnosis.base, bottleneck.sentences(self._diagnosis)
        if unproven := self._unproven:
            return self._too_close(unproven) + why
        if best.service_level.mean is None:
            return ["No work was measured, so nothing can be said."]
        if (late := self._diagnosis.late) and late.rules_out:
            return [f"No fleet meets the target of {self._target}.", *why]
        reach = "No fleet" + f" of up to {self._limit}" * (self._limit is not None)
        has = bottleneck.served(best) if best.margin > -1 else "more work than hours"
        shown = "is shown to meet" if self._undecided else "meets"
        return [
            f"{reach} {shown} the target of {self._target}: "
            f"the best tried, {fleet_name(best.model)}, has {has}.",
            *why,
        ]

    def _keys(self, candidate: JudgedFleet) -> dict[str, float]:
        model = candidate.model
        a_week_h = paid_week(model).paid_s(model.staffing) / 3600
        hours = {"forklift_h_a_week": round(a_week_h, 6)} if len(model.staffing) > 1 else {}
        return {"forklifts": model.trucks, **hours}

    def _label(self, candidate: JudgedFleet) -> str:
        crews = ", ".join(f"{name} {n}" for name, n in crews_of(candidate.model).items())
        return crews if len(candidate.model.staffing) > 1 else fleet_name(candidate.model)


def _flat(row: dict[str, Any]) -> dict[str, Any]:
    """With a column for each crew, and none for costs that are not given."""
    crews = {f"crew {name}": count for name, count in (row["crews"] or {}).items()}
    left_out = ["crews", *["cost_per_year"] * (row["cost_per_year"] is None)]
    return {key: value for key, value in row.items() if key not in left_out} | crews


def _why_not(candidate: JudgedFleet) -> str:
    if candidate.verdict == "misses":
        who = "the work gets" if candidate.model.has_pallets else "orders get"
        return f"{who} {bottleneck.served(candidate)}"
    if candidate.workload.surely_at_most > 1:
        close = ", too close to tell" * (candidate.verdict == "undecided")
        return f"the work is {percent(candidate.workload.mean)} of the hours on duty{close}"
    if (
        candidate.plain_service
        < candidate.target.service_level
        <= (candidate.service_level.mean or 0)
    ):
        return f"a plain run misses the target, with {percent(candidate.plain_service)} in time"
    return f"{bottleneck.served(candidate)} is too close to the target to tell"
