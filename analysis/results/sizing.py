"""What the results of `plan` and `plan --headroom` have in common."""

from abc import abstractmethod
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

from analysis.charts.chart import Chart
from analysis.days.studied import cycle_in, lasting
from analysis.measures import FLAT_OUT_WORKLOAD, MEASURES, OVERTIME_A_DAY, SERVICE_LEVEL, Estimate
from analysis.results import bottleneck, days, evidence
from analysis.results.evidence import cost_sentence, mean_costs, work_view
from analysis.results.result import Result, View, as_json, frame, tidy_rows
from analysis.runs.pick_lists import Example
from analysis.sizing.remedies import Diagnosis
from analysis.sizing.verdict import JudgedFleet
from analysis.wording import money
from sim.fleet.truck_types import KINDS
from sim.model import Model

if TYPE_CHECKING:
    import pandas as pd

SHOWN = (
    "productive_utilisation",
    "lead_time_p95_s",
    "pallet_lead_time_p95_s",
    "cost_per_year",
)
PICKING_ONLY = (
    "This covers picking only: if the forklifts also move pallets, add that work in [pallets]."
)


def crews_of(model: Model) -> dict[str, int]:
    """Return the number of forklifts in each named crew. A scenario with no crews gives none."""
    pairs = zip(model.calendar.crews, model.staffing, strict=True)
    return {crew.name: count for crew, count in pairs if crew.name}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class SizingResult(Result):
    """The result of a search for a fleet or a demand: the candidates tried, and the one chosen."""

    _tried: list[JudgedFleet]
    """Those that were simulated, in the order of the table."""
    _chosen: JudgedFleet | None
    _undecided: list[JudgedFleet]
    _diagnosis: Diagnosis | None

    file_names: ClassVar[tuple[str, ...]] = (
        "candidates.csv",
        "service_level.png",
        *evidence.FILES,
        *days.FILES,
    )

    @abstractmethod
    def _keys(self, candidate: JudgedFleet) -> dict[str, float]:
        """What sets a candidate apart; the last key is what the search varies."""

    @abstractmethod
    def _label(self, candidate: JudgedFleet) -> str: ...

    @cached_property
    def _target(self) -> str:
        return self._tried[0].target.wording(self._tried[0].model)

    def _sentences(self) -> list[str]:
        return self._answer() + [PICKING_ONLY] * (not self._tried[0].model.has_pallets)

    @abstractmethod
    def _answer(self) -> list[str]: ...

    @property
    def _unproven(self) -> JudgedFleet | None:
        """With nothing chosen, the first that meets the target by its means."""
        likely = (c for c in self._tried if c in self._undecided and c.margin >= 0)
        return None if self._chosen else next(likely, None)

    @cached_property
    def tables(self) -> "dict[str, pd.DataFrame]":
        rows = []
        for c in self._tried:
            crews = {f"crew {name}": count for name, count in crews_of(c.model).items()}
            found = {"service_level": c.service_level, "flat_out_workload": c.workload}
            found |= c.kpis
            if c.model.has_pallets:
                found |= {f"service_level {k}": level for k, level in c.service_levels.items()}
            found["overtime_h_a_day"] = _overtime_h_a_day(c)
            rows += tidy_rows({**self._keys(c), **crews, "meets_target": c.meets}, found)
        return {"candidates": frame(rows), "days": self._days.table()}

    @cached_property
    def _focus(self) -> JudgedFleet:
        """The candidate whose days and floor are shown."""
        shown = self._chosen or (self._diagnosis.base if self._diagnosis else self._tried[-1])
        return next(candidate for candidate in self._tried if candidate.model is shown.model)

    @cached_property
    def _days(self) -> days.ByDay:
        return days.ByDay.of_fleet(self._focus, self._label(self._focus))

    def _json(self) -> dict[str, Any]:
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
            for c in self._tried
        ]
        remedies = [
            {
                "cause": remedy.cause,
                "service_level": asdict(remedy.outcome.service_level),
                "flat_out_workload": asdict(remedy.outcome.workload),
                "forklifts": remedy.outcome.model.trucks,
                "truck": remedy.truck,
                "keys": remedy.keys,
            }
            for remedy in (self._diagnosis.remedies if self._diagnosis else ())
        ]
        cause = remedies[0]["cause"] if remedies else None
        costs = mean_costs(self._chosen.samples) if self._chosen else None
        return {
            **({"costs": costs} if self._focus.model.has_costs else {}),
            "bottleneck": "evidence" if self._unproven else cause,
            "remedies": remedies,
            "candidates": candidates,
            **self._told(),
        }

    def _too_close(self, candidate: JudgedFleet) -> list[str]:
        return [
            f"The runs cannot tell: {self._label(candidate)} may do for {self._target}, "
            f"with {bottleneck.served(candidate)}.",
            "More replications may settle it.",
        ]

    def _cost(self, candidate: JudgedFleet) -> list[str]:
        sentences, model = [], candidate.model
        if self._works_overtime(candidate):
            hours = OVERTIME_A_DAY.write(_overtime_h_a_day(candidate).mean)
            sentences.append(f"Their overtime adds {hours} forklift-hours a day.")
        if model.has_costs:
            sentences.append(cost_sentence(model, mean_costs(candidate.samples)))
        for name, job in (("cost_per_order", "An order"), ("cost_per_pallet", "A pallet move")):
            if (cost := candidate.kpis.get(name)) and cost.mean is not None:
                both = model.has_orders and model.has_pallets
                included = ", with the pallet work included" if both else ""
                sentences.append(f"{job} then costs {money(model, cost.mean, 2)}{included}.")
        return sentences

    def _works_overtime(self, candidate: JudgedFleet) -> bool:
        allowed = candidate.model.calendar.overtime_s > 0
        return allowed and (_overtime_h_a_day(candidate).mean or 0) >= 0.05

    def views(self) -> list[View]:
        model, kpis = self._tried[0].model, self._tried[0].kpis
        shown = [k for k in SHOWN if k in kpis and MEASURES[k].shown_for(model)]
        workload = FLAT_OUT_WORKLOAD
        labels = [SERVICE_LEVEL.label, workload.label, OVERTIME_A_DAY.label]
        rows = [["", "Verdict", *labels, *(MEASURES[kpi].label for kpi in shown), "Runs"]]
        for c in self._tried:
            rows.append(
                [
                    self._label(c),
                    c.verdict,
                    SERVICE_LEVEL.with_interval(c.service_level),
                    workload.with_interval(c.workload),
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
        caption += " With too much work, service goes on falling from what these runs show." * any(
            c.verdict == "too much work" for c in self._tried
        )
        remedies = [bottleneck.view(self._diagnosis)] if self._diagnosis else []
        candidates = View("Candidates", rows, caption, text_columns=2)
        return [candidates, *self._by_kind(), *remedies, *self._days.views()]

    def _by_kind(self) -> list[View]:
        """With pallets: each kind's service under each candidate, and the chosen one's hours."""
        views, tried = [], self._tried
        kinds = [kind for kind in KINDS if any(kind in c.service_levels for c in tried)]
        if len(kinds) > 1:
            rows = [["", *kinds]]
            for c in tried:
                levels = (c.service_levels.get(kind, Estimate(None)) for kind in kinds)
                rows.append([self._label(c), *map(SERVICE_LEVEL.with_interval, levels)])
            views.append(
                View("Service level by kind (%)", rows, "Each kind must reach the target.")
            )
        if (chosen := self._chosen) and chosen.model.has_pallets:
            views.append(work_view({"": chosen.samples}, _working_days(chosen)))
        return views

    def charts(self) -> list[Chart]:
        from analysis.charts import studies

        at, focus = self._tried.index(self._focus), self._focus
        # Timelines share an axis, so only those of the same days are drawn.
        near = [c for c in self._tried[max(at - 1, 0) : at + 2] if c.days == focus.days]
        axis = [*self._keys(focus)][-1]
        service = Chart(
            "service_level",
            "Service level",
            "The line through a point is its 95% interval. A filled point meets the target.",
            lambda: studies.service_levels([(self._keys(c)[axis], c) for c in self._tried], axis),
        )
        samples = {self._label(c): c.samples for c in near}
        model = lasting(focus.model, *focus.days)
        timeline, *shift = evidence.shift_charts(model, samples, self._label(focus))
        by_day = self._days.charts(focus.target.service_level)
        return [
            service,
            *by_day,
            *[timeline] * (not (model.demand.sources.files and by_day)),
            *shift,
            *evidence.example_chart(Example.of({focus.model.strategy.name: focus.model})),
        ]


def _working_days(candidate: JudgedFleet) -> float:
    """Those that one of its runs measures."""
    calendar = cycle_in(candidate.model).calendar
    if candidate.model.demand.sources.files:
        return len(calendar.working_days)
    return len(calendar.working_days) * candidate.days.measured / calendar.days


def _overtime_h_a_day(candidate: JudgedFleet) -> Estimate:
    return candidate.kpis["overtime_h"].times(1 / _working_days(candidate))
