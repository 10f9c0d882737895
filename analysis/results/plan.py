"""`plan`: the smallest fleet for a service target or, with `--headroom`, the most demand."""

from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import pandas as pd

from analysis.charts.chart import Chart
from analysis.results import bottleneck, breakdown, months
from analysis.results.outlook import Outlook, outlooks_of
from analysis.results.result import View
from analysis.results.sizing import SizingResult, crews_of, size_of
from analysis.runs.bill import Bill
from analysis.sizing.headroom import Headroom
from analysis.sizing.plan import FleetPlan
from analysis.sizing.staffings import cost
from analysis.sizing.verdict import JudgedFleet
from analysis.sizing.year import headcount
from analysis.wording import (
    FEW_CREWS,
    counted,
    day_name,
    fleet_name,
    hours_name,
    listed,
    money,
    needs_name,
    percent,
    trucks_name,
)
from sim.model import Model
from sim.records.costs import paid_week

OF_STEPS = "Dots are the volumes that were sized. Between two, the step may come later than drawn."
OF_MONTHS = "Each month has its own crews, but the trucks are owned all year."
OF_BARS = "The line is the answer. Each bar ends at the fleet for the value beside it."


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PlanResult(SizingResult):
    """The result of `plan`: the smallest fleet that meets the target, and the others tried."""

    found: FleetPlan

    command = "plan"
    title = "Fleet size"
    file_names = (
        *SizingResult.file_names,
        *("design_days.csv", "by_scale.csv", "by_scale.png", "sensitivity.csv", "sensitivity.png"),
        *("by_month.csv", "by_month.png"),
    )

    @property
    def forklifts(self) -> int | None:
        """The most forklifts on duty at once in the chosen fleet; None if no fleet will do."""
        return self.found.chosen.model.trucks if self.found.chosen else None

    @property
    def regardless_of(self) -> tuple[str, ...]:
        return (".forklifts",)

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        found = {part.name: pd.DataFrame(list(map(_flat, part.rows))) for part in self._outlooks}
        return found | super().tables

    def views(self) -> list[View]:
        return [outlook.view for outlook in self._outlooks] + super().views()

    def charts(self) -> list[Chart]:
        from analysis.charts import advice

        found, charts = self.found, []
        if found.months and any(found.months.fleets.values()):
            draw = partial(advice.by_month, found.months)
            charts.append(Chart("by_month", "The year by month", OF_MONTHS, draw))
        if found.by_scale:
            draw = partial(advice.steps, found.by_scale)
            charts.append(Chart("by_scale", "The fleet as demand changes", OF_STEPS, draw))
        if found.sensitivity and found.chosen:
            draw = partial(advice.swings, found.sensitivity, found.chosen.model)
            charts.append(Chart("sensitivity", "Which assumptions change the fleet", OF_BARS, draw))
        return charts + super().charts()

    @cached_property
    def _outlooks(self) -> list[Outlook]:
        return outlooks_of(self.found)

    @cached_property
    def _year(self) -> Bill | None:
        return self.found.months.bill if self.found.months else super()._year

    @property
    def _has_seasons(self) -> bool:
        return self.found.months is not None

    def _answer(self) -> list[str]:
        chosen, day, year = self.found.chosen, self.found.day, self.found.months
        first, *others = self._fleet(chosen) if chosen else self._no_fleet()
        if year and (season := months.season(year.factors)):
            first = f"{season.strip()}, at {100 * max(year.factors):g}% of the demand, {first}"
        if day is not None:
            first = f"if every day is like {day_name(self.found.whole.calendar, day)}, {first}"
        others += (months.sentences(year) if year else []) + self._cost()
        others += [bottleneck.free_sentence(self.found.free)] if self.found.free else []
        further = (text for outlook in self._outlooks for text in outlook.sentences)
        return [_as_sentence(first), *others, *further]

    def _fleet(self, chosen: JudgedFleet) -> list[str]:
        """The answer as a clause, and the sentences that follow it."""
        tried, undecided = self.found.tried, self.found.undecided
        several = len(chosen.model.staffing) > 1
        maybe = [f"({self._label(c)})" if several else str(c.model.people) for c in undecided]
        maybe = maybe if len(maybe) < 4 else [f"as few as {maybe[-1]}"]
        possibly = f", possibly {'fewer' if several else ' or '.join(maybe)}," if maybe else ""
        finish = f"finish {self._target}: that gives {bottleneck.served(chosen)}"
        sentences = [f"you need {fleet_name(chosen.model)}{possibly} to {finish}"]
        if len(chosen.model.staffing) > FEW_CREWS:
            hours = f"{self._keys(chosen)['forklift_h_a_week']:,.0f} {hours_name(chosen.model)}"
            sentences = [
                f"you need {needs_name(chosen.model)}",
                f"They {finish}.",
                f"The crews follow in a table, and their shifts add up to {hours} a week.",
            ]
            if maybe:
                smaller = counted(len(undecided), "smaller fleet")
                sentences.append(f"The runs cannot tell whether {smaller} would do too.")
        elif several:
            sentences.append(
                f"Their shifts add up to {self._keys(chosen)['forklift_h_a_week']:,.0f} "
                f"{hours_name(chosen.model)} a week, with at most {trucks_name(chosen.model)} "
                "on duty at once."
            )
            if maybe:
                sentences.append(
                    f"The runs cannot tell whether {' or '.join(maybe)} would meet the target too."
                )
        elif (at := tried.index(chosen)) and not (fewer := tried[at - 1]).meets:
            sentences.append(f"With {fewer.model.people}, {_why_not(fewer)}.")
        smallest = next(candidate for candidate in tried if candidate.meets)
        if cost(smallest.model) < cost(chosen.model):
            dearer = f": {money(chosen.model, smallest.cost_per_year or 0)}"
            sentences.append(
                f"With {fleet_name(smallest.model)} the target is met too, but overtime then makes "
                f"the year dearer{'' if self._has_seasons else dearer}."
            )
        sentences += breakdown.sentences(chosen) + self._overtime(chosen)
        return [*sentences, to_employ(chosen.model)]

    def to_json(self) -> dict[str, Any]:
        chosen, undecided = self.found.chosen, self.found.undecided
        return self._json(
            chosen.model if chosen else None,
            undecided=[crews_of(c.model) or c.model.people for c in reversed(undecided)],
            trucks=self._year and self._year.trucks,
            **{outlook.name: outlook.json for outlook in self._outlooks},
        )

    def _no_fleet(self) -> list[str]:
        """The answer as a clause, and the sentences that follow it."""
        assert self.found.diagnosis is not None
        best, why = self.found.diagnosis.base, bottleneck.sentences(self.found.diagnosis)
        if unproven := self._unproven:
            return self._too_close(unproven) + why
        if best.service_level.mean is None:
            return ["no work was measured, so nothing can be said"]
        if (late := self.found.diagnosis.late) and late.rules_out:
            return [f"no fleet meets the target of {self._target}", *why]
        reach = "no fleet" if self.found.limit is None else f"no fleet of up to {self.found.limit}"
        has = bottleneck.served(best) if best.margin > -1 else "more work than hours"
        shown = "is shown to meet" if self.found.undecided else "meets"
        return [
            f"{reach} {shown} the target of {self._target}: "
            f"the best tried, {fleet_name(best.model)}, has {has}",
            *why,
        ]

    def _keys(self, candidate: JudgedFleet) -> dict[str, float]:
        model = candidate.model
        a_week_h = paid_week(model).paid_s(model.staffing) / 3600
        hours = {"forklift_h_a_week": round(a_week_h, 6)} if len(model.staffing) > 1 else {}
        return {**size_of(model), **hours}

    def _label(self, candidate: JudgedFleet) -> str:
        crews = ", ".join(f"{name} {n}" for name, n in crews_of(candidate.model).items())
        return crews if len(candidate.model.staffing) > 1 else fleet_name(candidate.model)


def _flat(row: dict[str, Any]) -> dict[str, Any]:
    """With a column for each crew and truck type, and none for costs that are not given."""
    crews = {f"crew {name}": count for name, count in (row["crews"] or {}).items()}
    trucks = {f"trucks {name}": count for name, count in (row.get("trucks") or {}).items()}
    left_out = ["crews", "trucks", *(["cost_per_year"] if row.get("cost_per_year") is None else [])]
    return {key: value for key, value in row.items() if key not in left_out} | crews | trucks


def to_employ(model: Model) -> str:
    """Say how many people it takes to fill a fleet's shifts."""
    count = headcount(model)
    return (
        f"These shifts take {count:,} {'person' if count == 1 else 'people'} on the payroll, with "
        f"contracts of {model.contract_h:g} hours a week and {100 * model.absence:g}% absence."
    )


def _why_not(candidate: JudgedFleet) -> str:
    if candidate.verdict == "misses":
        who = "the work gets" if candidate.model.has_pallets else "orders get"
        return f"{who} {bottleneck.served(candidate)}"
    if candidate.workload.surely_at_most > 1:
        close = ", too close to tell" if candidate.verdict == "undecided" else ""
        return f"the work is {percent(candidate.workload.mean)} of the hours on duty{close}"
    wanted = candidate.target.service_level
    if candidate.plain_service < wanted <= (candidate.service_level.mean or 0):
        return f"a plain run misses the target, with {percent(candidate.plain_service)} in time"
    return f"{bottleneck.served(candidate)} is too close to the target to tell"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class HeadroomResult(SizingResult):
    """The result of `plan --headroom`: how much more demand the scenario's fleet can take."""

    found: Headroom

    command = "plan --headroom"
    title = "Room for more demand"

    @property
    def demand_factor(self) -> float | None:
        """The greatest multiple of the scenario's demand at which the target is proved met."""
        return self._factor(self.found.chosen) if self.found.chosen else None

    def _answer(self) -> list[str]:
        fleet, diagnosis = fleet_name(self.found.tried[0].model), self.found.diagnosis
        why = bottleneck.sentences(diagnosis, self._label(diagnosis.base)) if diagnosis else []
        if (chosen := self.found.chosen) is None:
            if unproven := self._unproven:
                clause, advice = self._too_close(unproven)
                return [_as_sentence(clause), advice]
            return [f"{fleet} cannot finish {self._target} at any demand tried.", *why]
        factor = self._factor(chosen)
        likely = self.found.likely or factor
        probably = f", and probably {_room(likely, factor)}," if likely > factor + 0.005 else ""
        first = (
            f"{fleet} can take {'' if why else 'at least '}{_room(factor)}{probably} and still "
            f"finish {self._target}: {_an_hour(chosen)} an hour, with {bottleneck.served(chosen)}."
        )
        return [first, *why, *self._overtime(chosen), *self._cost()]

    def to_json(self) -> dict[str, Any]:
        return self._json(
            self.found.tried[0].model,
            demand_factor=self.demand_factor,
            likely_demand_factor=self.found.likely,
            undecided=list(map(self._factor, self.found.undecided)),
        )

    def _factor(self, candidate: JudgedFleet) -> float:
        return round(candidate.model.demand.sources.scale / self.found.today, 6)

    def _keys(self, candidate: JudgedFleet) -> dict[str, float]:
        return {**size_of(candidate.model), "demand_factor": self._factor(candidate)}

    def _label(self, candidate: JudgedFleet) -> str:
        return f"{100 * self._factor(candidate):.1f}% of demand"


def _an_hour(candidate: JudgedFleet) -> str:
    """The orders and the pallets that it gets through in an hour of shift."""
    model = candidate.model
    pallets = 3600 * model.volume.moves / model.calendar.open.lengths_s.sum()
    orders = candidate.kpis["throughput_orders_h"].mean or 0
    parts = [f"{orders:,.1f} orders"] if model.has_orders else []
    return listed([*parts, f"{pallets:,.1f} pallets"] if model.has_pallets else parts)


def _room(factor: float, after: float | None = None) -> str:
    """`after` is a factor that the sentence has named already, in whose terms this one is told."""
    if (after or factor) < 1:
        return f"{factor:.0%}" if after else f"only {factor:.0%} of today's demand"
    more = f"{percent(factor - 1)} more" if factor > 1 else "no more"
    return more if after else f"{more} demand"


def _as_sentence(clause: str) -> str:
    """Return a clause with a capital letter and a full stop."""
    return f"{clause[0].upper()}{clause[1:]}."
