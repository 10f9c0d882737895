"""`plan`: the smallest fleet for a service target, or the most demand that a fleet can take."""

from abc import abstractmethod
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

from analysis import charts
from analysis.bottleneck import bottleneck
from analysis.results import evidence
from analysis.results.result import Chart, Result, View, as_json, frame, tidy_rows
from analysis.sizing import Candidate, Target, most_demand, smallest_fleet, stopped_helping
from analysis.study import Study
from analysis.wording import MEASURES, SERVICE_LEVEL, counted, percent
from sim.model import Model

if TYPE_CHECKING:
    import pandas as pd

SHOWN = ("productive_utilisation", "lead_time_p95_s", "cost_per_order")


def plan(model: Model, target: Target, study: Study, most_forklifts: int) -> "PlanResult":
    tried = smallest_fleet(model, target, study, most_forklifts)
    return PlanResult(_tried=tried, notes=_notes(tried, study))


def headroom(model: Model, target: Target, study: Study, most_lines: int) -> "HeadroomResult":
    tried = most_demand(model, target, study, most_lines)
    return HeadroomResult(_tried=tried, _today=model.demand.scale, notes=_notes(tried, study))


def _notes(tried: list[Candidate], study: Study) -> list[str]:
    random = any(candidate.model.random for candidate in tried)
    return [
        *study.notes([candidate.samples for candidate in tried], random=random),
        "Every order is followed to its end, in overtime after the last shift if need be.",
    ]


@dataclass(kw_only=True, repr=False, eq=False)
class _Sizing(Result):
    _tried: list[Candidate]

    _files = ("candidates.csv", "service_level.png", *evidence.FILES)

    @property
    @abstractmethod
    def _chosen(self) -> Candidate | None: ...

    @abstractmethod
    def _keys(self, candidate: Candidate) -> dict[str, float]:
        """What sets a candidate apart; the last key is what the search varies."""

    @abstractmethod
    def _label(self, candidate: Candidate) -> str: ...

    @property
    @abstractmethod
    def _limited(self) -> Candidate | None:
        """The candidate whose bottleneck explains the answer."""

    @cached_property
    def tables(self) -> "dict[str, pd.DataFrame]":
        rows = []
        for c in self._tried:
            found = {"service_level": c.service_level, "flat_out_workload": c.workload} | c.kpis
            rows += tidy_rows({**self._keys(c), "meets_target": c.meets}, found)
        return {"candidates": frame(rows)}

    def _json(self) -> dict[str, Any]:
        candidates = [
            {
                **self._keys(c),
                "service_level": asdict(c.service_level),
                "flat_out_workload": asdict(c.workload),
                "meets_target": c.meets,
                "replications": len(c.samples),
                "kpis": as_json(c.kpis),
            }
            for c in self._tried
        ]
        cause = bottleneck(self._limited)[0] if self._limited else None
        return {
            "bottleneck": cause,
            "candidates": candidates,
            "summary": self.summary,
            "notes": self.notes,
        }

    @property
    def _goal(self) -> str:
        target = self._tried[0].target
        return f"{100 * target.service_level:g}% of orders within {target.lead_time_s / 60:g} min"

    def _served(self, candidate: Candidate) -> str:
        mean, space, interval = SERVICE_LEVEL.with_interval(candidate.service_level).partition(" ")
        return f"a service level of {mean}%{space}{interval}"

    def _undecided(self, candidate: Candidate) -> list[str]:
        if candidate.service_level.mean is None:
            return ["No orders were measured, so nothing can be said."]
        return [
            f"There are too few orders to tell: {self._label(candidate)} may do for {self._goal}, "
            f"but shows only {self._served(candidate)}.",
            bottleneck(candidate)[1],
        ]

    def _cost(self, candidate: Candidate) -> list[str]:
        cost = candidate.kpis.get("cost_per_order")
        return (
            [f"An order then costs {MEASURES['cost_per_order'].with_interval(cost)}."]
            if cost
            else []
        )

    def _views(self) -> list[View]:
        shown = [kpi for kpi in SHOWN if kpi in self._tried[0].kpis]
        workload = MEASURES["workload"]
        rows = [
            [
                "",
                "Verdict",
                SERVICE_LEVEL.label,
                workload.label,
                *(MEASURES[k].label for k in shown),
            ]
        ]
        for c in self._tried:
            rows.append(
                [
                    self._label(c),
                    _verdict(c),
                    SERVICE_LEVEL.with_interval(c.service_level),
                    workload.with_interval(c.workload),
                    *(MEASURES[kpi].write(c.kpis[kpi].mean) for kpi in shown),
                ]
            )
        caption = (
            "To meet the target, the lower end of the service level must reach it, and the upper "
            "end of the work, done flat out with every forklift on the floor, must fit the hours."
        )
        return [View("Candidates", rows, caption, text_columns=2)]

    def _charts(self) -> list[Chart]:
        focus = self._chosen or self._limited or self._tried[-1]
        at = self._tried.index(focus)
        near = {self._label(c): c.samples for c in self._tried[max(at - 1, 0) : at + 2]}
        axis = [*self._keys(focus)][-1]
        service = Chart(
            "service_level",
            "Service level",
            "Whiskers are 95% intervals. Filled points meet the target.",
            lambda: charts.load("studies").service_levels(
                {self._keys(c)[axis]: c for c in self._tried}, axis
            ),
        )
        shift = evidence.shift_charts(focus.model, near, self._label(focus))
        return [service, *shift, *evidence.example_chart({focus.model.strategy.name: focus.model})]


@dataclass(kw_only=True, repr=False, eq=False)
class PlanResult(_Sizing):
    _title = "Fleet size"

    @property
    def forklifts(self) -> int | None:
        return self._chosen.forklifts if self._chosen else None

    @property
    def summary(self) -> list[str]:
        if (chosen := self._chosen) is None:
            last = self._tried[-1]
            if last.unproven:
                return self._undecided(next(c for c in self._tried if c.unproven))
            best = max(self._tried, key=lambda c: round(c.service_level.mean or 0, 3))
            reach = (
                "No fleet"
                if stopped_helping(self._tried)
                else f"No fleet of up to {last.forklifts}"
            )
            first = (
                f"{reach} meets the target of {self._goal}: the best tried, {self._label(best)}, "
                f"has {self._served(best)}"
            )
            return [
                f"{first}{'' if best.keeps_up else ' and more work than hours'}.",
                bottleneck(last)[1],
            ]
        sentences = [
            f"You need {self._label(chosen)} to finish {self._goal}: "
            f"that gives {self._served(chosen)}."
        ]
        if at := self._tried.index(chosen):
            fewer = self._tried[at - 1]
            why = {
                "too much work": f"the work is {percent(fewer.workload.mean)} of the hours on duty",
                "may fall behind": "the work may exceed the hours on duty",
                "not certain": f"{self._served(fewer)} may do, but more replications must show it",
                "misses": f"orders get {self._served(fewer)}",
            }
            sentences.append(f"With {fewer.forklifts}, {why[_verdict(fewer)]}.")
        return sentences + self._cost(chosen)

    def to_json(self) -> dict[str, Any]:
        return {"forklifts": self.forklifts, **self._json()}

    @property
    def _chosen(self) -> Candidate | None:
        return next((candidate for candidate in self._tried if candidate.meets), None)

    @property
    def _limited(self) -> Candidate | None:
        return None if self._chosen else self._tried[-1]

    def _keys(self, candidate: Candidate) -> dict[str, float]:
        return {"forklifts": candidate.forklifts}

    def _label(self, candidate: Candidate) -> str:
        return counted(candidate.forklifts, "forklift")


@dataclass(kw_only=True, repr=False, eq=False)
class HeadroomResult(_Sizing):
    _today: float

    _title = "Room for more demand"

    @property
    def demand_factor(self) -> float | None:
        """The greatest multiple of the scenario's demand at which the target is met."""
        return self._keys(self._chosen)["demand_factor"] if self._chosen else None

    @property
    def summary(self) -> list[str]:
        fleet = counted(self._tried[0].forklifts, "forklift")
        limit = [bottleneck(self._limited)[1]] if self._limited else []
        if (chosen := self._chosen) is None:
            if unproven := [candidate for candidate in self._tried if candidate.unproven]:
                return self._undecided(unproven[-1])
            return [f"{fleet} cannot finish {self._goal} at any demand tried.", *limit]
        factor = self._keys(chosen)["demand_factor"]
        room = f"{percent(factor - 1)} more demand" if factor > 1 else "no more demand"
        room = f"only {percent(factor)} of today's demand" if factor < 1 else room
        first = (
            f"{fleet} can take {'' if limit else 'at least '}{room} and still finish {self._goal}: "
            f"{chosen.kpis['throughput_orders_h'].mean or 0:,.1f} orders an hour, "
            f"with {self._served(chosen)}."
        )
        beyond = self._limited and bottleneck(self._limited)[0] not in ("evidence", "forklifts")
        return [first, *(limit if beyond else []), *self._cost(chosen)]

    def to_json(self) -> dict[str, Any]:
        return {
            "forklifts": self._tried[0].forklifts,
            "demand_factor": self.demand_factor,
            **self._json(),
        }

    @property
    def _chosen(self) -> Candidate | None:
        return next((candidate for candidate in reversed(self._tried) if candidate.meets), None)

    @property
    def _limited(self) -> Candidate | None:
        above = self._tried[self._tried.index(self._chosen) + 1 :] if self._chosen else self._tried
        return above[0] if above else None

    def _keys(self, candidate: Candidate) -> dict[str, float]:
        factor = round(candidate.model.demand.scale / self._today, 6)
        return {"forklifts": candidate.forklifts, "demand_factor": factor}

    def _label(self, candidate: Candidate) -> str:
        return f"{100 * self._keys(candidate)['demand_factor']:.1f}% of demand"


def _verdict(candidate: Candidate) -> str:
    if candidate.meets:
        return "meets the target"
    if (candidate.workload.mean or 0) > 1:
        return "too much work"
    if candidate.unproven:
        return "not certain"
    served = (candidate.service_level.mean or 0) >= candidate.target.service_level
    return "may fall behind" if served else "misses"
