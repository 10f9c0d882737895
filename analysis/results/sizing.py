"""What the results of `plan` and `plan --headroom` have in common."""

from abc import abstractmethod
from dataclasses import asdict, dataclass
from functools import cached_property, partial
from typing import Any, ClassVar

import pandas as pd

from analysis.charts.chart import Chart
from analysis.days.studied import cycle_in, lasting
from analysis.measures import FLAT_OUT_WORKLOAD, MEASURES, OVERTIME_A_DAY, SERVICE_LEVEL, Estimate
from analysis.results import bottleneck, breakdown, days, evidence, hours, money
from analysis.results.evidence import work_view
from analysis.results.result import Result, View, as_json, tidy_rows
from analysis.runs.bill import Bill
from analysis.sizing.plan import Searched
from analysis.sizing.target import rare_kinds
from analysis.sizing.verdict import JudgedFleet
from analysis.sizing.year import headcount
from analysis.wording import FEW_CREWS, Method, counted, hours_name, kind_name, time_of_day
from sim.model import Model
from sim.trucks import KINDS

FILES = (
    "candidates.csv",
    "crews.csv",
    "work.csv",
    "service_level.png",
    *evidence.FILES,
    *days.FILES,
    *hours.FILES,
    *breakdown.FILES,
)
SHOWN = ("productive_utilisation", "lead_time_p95_s", "pallet_lead_time_p95_s", "cost_per_year")
VERDICTS = {
    "meets": "meets the target",
    "undecided": "undecided",
    "misses": "misses",
    "overloaded": "too much work",
}
PICKING_ONLY = (
    "This covers picking only: if the forklifts also move pallets, add that work in [pallets]."
)


def crews_of(model: Model) -> dict[str, int]:
    """Return the number of forklifts in each named crew. A scenario with no crews gives none."""
    pairs = zip(model.calendar.crews, model.staffing, strict=True)
    return {crew.name: count for crew, count in pairs if crew.name}


def size_of(model: Model) -> dict[str, int]:
    """Return a fleet's forklifts and, if some people are on foot, all its people."""
    return {"forklifts": model.trucks, **({"people": model.people} if model.on_foot else {})}


def _by_crew(model: Model) -> list[dict[str, Any]]:
    """A row for each named crew, with its type, its zones, its people and its trucks."""
    return [
        {
            "crew": crew.name,
            "truck": truck.name,
            "zones": ", ".join(model.zones[zone].name for zone in truck.zones),
            "people": count,
            "trucks": 0 if truck.on_foot else count,
        }
        for crew, count in zip(model.calendar.crews, model.staffing, strict=True)
        for truck in [model.fleet.trucks[crew.truck]]
        if crew.name
    ]


def _crews_view(model: Model) -> View:
    rows = [["Crew", "Hours", "Type", "Zones", "People", "Trucks"]]
    for crew, row in zip(model.calendar.crews, _by_crew(model), strict=True):
        shift = f"{time_of_day(crew.start_s)} to {time_of_day(crew.start_s + crew.shift_s)}"
        zones = row["zones"] or "all"
        rows.append([crew.name, shift, row["truck"], zones, str(row["people"]), str(row["trucks"])])
    return View("Crews", rows, "Crews that follow each other share their trucks.", text_columns=4)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class SizingResult(Result):
    """The result of a search for a fleet or a demand: the candidates tried, and the one chosen."""

    found: Searched

    file_names: ClassVar[tuple[str, ...]] = FILES

    @abstractmethod
    def _keys(self, candidate: JudgedFleet) -> dict[str, float]:
        """What sets a candidate apart; the last key is what the search varies."""

    @abstractmethod
    def _label(self, candidate: JudgedFleet) -> str: ...

    @cached_property
    def _target(self) -> str:
        return bottleneck.target_words(self.found.tried[0].target, self.found.tried[0].model)

    def _sentences(self) -> list[str]:
        model = self.found.tried[0].model
        return (
            self._answer()
            if model.has_pallets or not model.trucks
            else [*self._answer(), PICKING_ONLY]
        )

    @abstractmethod
    def _answer(self) -> list[str]: ...

    @property
    def _unproven(self) -> JudgedFleet | None:
        """With nothing chosen, the first that meets the target by its means."""
        likely = (c for c in self.found.tried if c in self.found.undecided and c.margin >= 0)
        return None if self.found.chosen else next(likely, None)

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        rows = []
        for c in self.found.tried:
            crews = {f"crew {name}": count for name, count in crews_of(c.model).items()}
            found = {"service_level": c.service_level, "flat_out_workload": c.workload}
            found |= c.kpis
            if c.model.has_pallets:
                found |= {f"service_level {k}": level for k, level in c.service_levels.items()}
            found["overtime_h_a_day"] = _overtime_h_a_day(c)
            rows += tidy_rows({**self._keys(c), **crews, "meets_target": c.meets}, found)
        chosen = {name: pd.DataFrame(own) for name, own in self._breakdown.items()}
        if self.found.chosen and (by_crew := _by_crew(self.found.chosen.model)):
            chosen["crews"] = pd.DataFrame(by_crew)
        if self._work:
            chosen["work"] = money.work_table(self._work)
        over_time = {"days": self._days.table(), "hours": self._hours.table()}
        return {"candidates": pd.DataFrame(rows), **over_time, **chosen}

    @cached_property
    def _year(self) -> Bill | None:
        """The trucks and any costs of the answer's year, if it has a fleet for all of it."""
        return Bill({self.found.chosen: 1}) if self.found.chosen else None

    @property
    def _bill(self) -> Bill | None:
        return self._year if self._focus.model.has_costs else None

    @property
    def _has_seasons(self) -> bool:
        """Whether the year has other months than the one that the candidates were tried for."""
        return False

    @cached_property
    def _work(self) -> dict[str, dict[str, Any]] | None:
        chosen = self.found.chosen
        return money.work_of(chosen, self._bill, _working_days(chosen)) if chosen else None

    @cached_property
    def _breakdown(self) -> dict[str, list[breakdown.Row]]:
        chosen = self.found.chosen
        return breakdown.rows_of(chosen, _working_days(chosen)) if chosen else {}

    @cached_property
    def _focus(self) -> JudgedFleet:
        """The candidate whose days and floor are shown."""
        tried, diagnosis = self.found.tried, self.found.diagnosis
        shown = self.found.chosen or (diagnosis.base if diagnosis else tried[-1])
        return next(candidate for candidate in tried if candidate.model is shown.model)

    @cached_property
    def _days(self) -> days.ByDay:
        focus, title = self._focus, f"By day, with {self._label(self._focus)}"
        return days.ByDay(focus.model, focus.mean("days"), title, focus.target.service_level)

    @cached_property
    def _hours(self) -> hours.ByHour:
        return hours.ByHour(self._focus)

    def _json(self, fleet: Model | None, **answer: Any) -> dict[str, Any]:
        candidates = [
            {
                **self._keys(c),
                "crews": crews_of(c.model),
                "trucks": c.model.trucks_by_type,
                "service_level": asdict(c.service_level),
                "service_levels": as_json(c.service_levels),
                "flat_out_workload": asdict(c.workload),
                "overtime_h_a_day": asdict(_overtime_h_a_day(c)),
                "meets_target": c.meets,
                "replications": len(c.samples),
                "kpis": as_json(c.kpis),
            }
            for c in self.found.tried
        ]
        remedies = [
            {
                "cause": remedy.cause,
                "service_level": asdict(remedy.outcome.service_level),
                "flat_out_workload": asdict(remedy.outcome.workload),
                "forklifts": remedy.outcome.model.trucks,
                "truck": remedy.truck and remedy.truck.name,
                "zones": [self._focus.model.zones[k].name for k in remedy.truck.zones]
                if remedy.truck
                else [],
                "keys": remedy.keys,
            }
            for remedy in (self.found.diagnosis.remedies if self.found.diagnosis else ())
        ]
        cause = remedies[0]["cause"] if remedies else None
        return {
            "unfinished": False,
            "forklifts": fleet and fleet.trucks,
            "crews": fleet and crews_of(fleet),
            "trucks": fleet and fleet.trucks_by_type,
            "people": fleet and fleet.people,
            "by_crew": fleet and _by_crew(fleet),
            "headcount": fleet and headcount(fleet),
            **answer,
            **({"costs": self._bill and self._bill.costs} if self._focus.model.has_costs else {}),
            "work": self._work,
            "bottleneck": "evidence" if self._unproven else cause,
            "remedies": remedies,
            "candidates": candidates,
            "hours": self._hours.rows(),
            **self._breakdown,
            **self._told(),
        }

    def _too_close(self, candidate: JudgedFleet) -> list[str]:
        """The answer as a clause, and the sentence that follows it."""
        return [
            f"the runs cannot tell: {self._label(candidate)} may do for {self._target}, "
            f"with {bottleneck.served(candidate)}",
            "More replications may settle it.",
        ]

    def _overtime(self, candidate: JudgedFleet) -> list[str]:
        sentences, model = [], candidate.model
        overtime_h = _overtime_h_a_day(candidate).mean or 0
        if model.calendar.overtime_s > 0 and overtime_h >= 0.05:
            added = OVERTIME_A_DAY.write(overtime_h)
            sentences.append(f"Their overtime adds {added} {hours_name(model)} a day.")
        return sentences

    def _cost(self) -> list[str]:
        return money.sentences(self._bill, of_months=self._has_seasons) if self._bill else []

    def views(self) -> list[View]:
        model, kpis = self.found.tried[0].model, self.found.tried[0].kpis
        shown = [k for k in SHOWN if k in kpis and MEASURES[k].shown_for(model)]
        shown = [k for k in shown if k != "cost_per_year" or not self._has_seasons]
        measures = [SERVICE_LEVEL, FLAT_OUT_WORKLOAD, OVERTIME_A_DAY, *(MEASURES[k] for k in shown)]
        rows = [["", "Verdict", *(measure.label_for(model) for measure in measures), "Runs"]]
        for c in self.found.tried:
            rows.append(
                [
                    self._label(c),
                    "chosen" if c is self.found.chosen else VERDICTS[c.verdict],
                    SERVICE_LEVEL.with_interval(c.service_level),
                    FLAT_OUT_WORKLOAD.with_interval(c.workload),
                    OVERTIME_A_DAY.write(_overtime_h_a_day(c).mean),
                    *(MEASURES[kpi].write(c.kpis[kpi].mean) for kpi in shown),
                    str(len(c.samples)),
                ]
            )
        caption = (
            "A fleet meets the target if the whole interval of its service level reaches it, and "
            "that of its workload stays within 100%. The workload is the share of the hours on "
            "duty that the work would take if no forklift ever waited for a job."
        )
        if any(c.verdict == "overloaded" for c in self.found.tried):
            caption += " With too much work, service goes on falling from what these runs show."
        remedies = [bottleneck.view(self.found.diagnosis)] if self.found.diagnosis else []
        candidates = View("Candidates", rows, caption, text_columns=2)
        return [*self._crews_views(), candidates, *self._by_kind(), *remedies, *self._days.views()]

    def _crews_views(self) -> list[View]:
        chosen = self.found.chosen
        many = chosen and (chosen.model.fleet.trucks[1:] or chosen.model.staffing[FEW_CREWS:])
        return [_crews_view(chosen.model)] if chosen and many else []

    def _by_kind(self) -> list[View]:
        """With pallets: each kind's service under each candidate, and the chosen one's work."""
        views, tried = [], self.found.tried
        kinds = [kind for kind in KINDS if any(kind in c.service_levels for c in tried)]
        if len(kinds) > 1:
            rows = [["", *kinds]]
            for c in tried:
                levels = (c.service_levels.get(kind, Estimate(None)) for kind in kinds)
                rows.append([self._label(c), *map(SERVICE_LEVEL.with_interval, levels)])
            caption = "Each kind must reach the target."
            views.append(View("Service level by kind (%)", rows, caption))
        if (chosen := self.found.chosen) and (chosen.model.has_pallets or chosen.model.packing):
            views.append(work_view({"": chosen}, _working_days(chosen)))
        views += money.views(self._bill) if self._bill else []
        return views + (breakdown.views({"": chosen}, _working_days(chosen)) if chosen else [])

    def charts(self) -> list[Chart]:
        from analysis.charts import advice

        tried, focus, by_day = self.found.tried, self._focus, self._days.charts()
        axis, at = [*self._keys(focus)][-1], tried.index(focus)
        draw = partial(advice.service_levels, {c: self._keys(c)[axis] for c in tried}, axis)
        alike = [c for c in tried if c.model.calendar == focus.model.calendar]
        if (focus.model.staffing[FEW_CREWS:] or alike != tried) and axis == "forklift_h_a_week":
            labels = {c: self._label(c) for c in tried}
            draw = partial(advice.service_by_fleet, labels, self.found.chosen)
        caption = "The line through a point is its 95% interval. A filled point meets the target."
        service = Chart("service_level", "Service level", caption, draw)
        # Timelines share an axis, so only those of the same days and hours are drawn.
        near = {self._label(c): c for c in tried[max(at - 1, 0) : at + 2] if c in alike}
        near = {label: c for label, c in near.items() if c.days == focus.days}
        model = lasting(focus.model, *focus.days)
        timeline, *shift = evidence.shift_charts(model, near, self._label(focus))
        over_time = by_day if model.demand.sources.files and by_day else [*by_day, timeline]
        example = evidence.example_chart({model.strategy.name: focus.model})
        week = self._hours.chart(f"The week by the hour, with {self._label(focus)}")
        return [service, week, *over_time, *shift, *example]


def _working_days(candidate: JudgedFleet) -> float:
    """Those that one of its runs measures."""
    calendar = cycle_in(candidate.model).calendar
    if candidate.model.demand.sources.files:
        return len(calendar.working_days)
    return len(calendar.working_days) * candidate.days.measured / calendar.days


def _overtime_h_a_day(candidate: JudgedFleet) -> Estimate:
    return candidate.kpis["overtime_h"].times(1 / _working_days(candidate))


def method_notes(found: Searched) -> list[str]:
    """Return notes on how the candidates were simulated, and on any precision that was missed."""
    notes, runs = [], max(len(candidate.samples) for candidate in found.tried)
    if precision := found.missed_precision:
        notes.append(f"The precision of {precision} was not reached in {runs} replications.")
    for kind in rare_kinds(found.tried[0].model):
        notes.append(
            f"The {kind_name(kind.word)} come less than once a working day, so they are too rare "
            "to judge. Their work is simulated, but the target does not apply to them."
        )
    return [*notes, *map(Method, _method(found.tried))]


def _method(tried: list[JudgedFleet]) -> list[str]:
    model, runs = tried[0].model, sorted({len(candidate.samples) for candidate in tried})
    allowed_h, from_files = model.calendar.overtime_s / 3600, bool(model.demand.sources.files)
    overtime = (
        f"up to {allowed_h:g} h of overtime" if allowed_h else "no overtime (shift.overtime_h)"
    )
    days = (
        "The file's own days are simulated once each, as run does it"
        if from_files
        else "The scenario's working days are simulated over and over"
    )
    how = (
        f"{days}, and unfinished work waits for the next day. Crews always finish the tour that "
        f"they are on, and then work {overtime}."
    )
    if not any(candidate.model.random for candidate in tried):
        return [how, "Nothing in this scenario is random, so there are no intervals."]
    least = counted(min(candidate.days.measured for candidate in tried), "day")
    each = (
        "The first of them is the one that run makes, and it must meet the target too."
        if from_files
        else f"Each run measures at least {least}, after some that are not counted."
    )
    count = f"{runs[0]} to {runs[-1]}" if len(runs) > 1 else runs[0]
    means = f"Each figure is the mean of {count} runs, with its 95% confidence interval in brackets"
    return [how, f"{means}. {each}"]
