"""`run`: one simulated run."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np

from analysis.charts.chart import Chart
from analysis.measures import Estimate
from analysis.replications.samples import Sample, sample_of
from analysis.results import days, evidence
from analysis.results.costs import cost_sentence
from analysis.results.moments import with_moments
from analysis.results.pallet_log import pallet_log
from analysis.results.pick_log import pick_log
from analysis.results.replay import MOST_EVENTS, replay_data
from analysis.results.result import (
    Result,
    View,
    frame,
    kpi_rows,
    with_aisle_names,
    work_view,
)
from analysis.wording import (
    STATE_NAMES,
    counted,
    duration,
    fleet_name,
    listed,
    load_sentences,
    percent,
    proof_sentences,
)
from sim.fleet.timesheet import BUSY, STATES, Event
from sim.model import Model
from sim.outcome.kpis import Kpis, in_measured_time
from sim.outcome.records import WAY_OUT, Records, Table
from sim.shift import simulate

if TYPE_CHECKING:
    import pandas as pd

TABLES = (
    "kpis",
    "orders",
    "tours",
    "forklifts",
    "aisles",
    "timeline",
    "pick_log",
    "work",
    "pallets",
    "trace",
)
ROWS_SHOWN = 12


def run(model: Model, *, trace: bool, replay: bool) -> "RunResult":
    """Simulate the model once.

    `trace` keeps every event, and `replay` keeps only as many as the report's animation shows.
    """
    once = replace(model, dispatch=replace(model.dispatch, rule=model.dispatch.rule.uncopied()))
    records = simulate(once, most_events=inf if trace else MOST_EVENTS if replay else 0)
    sample = sample_of(model, records, overtime=True)
    return RunResult(_model=model, _records=records, _sample=sample, _traced=trace)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RunResult(Result):
    """The result of `run`: the KPIs of one run, and its tables of orders, tours and forklifts."""

    _model: Model
    _records: Records
    _sample: Sample
    _traced: bool

    command = "run"
    title = "Simulated run"
    file_names = (*(f"{name}.csv" for name in TABLES), *evidence.FILES, *days.FILES)

    @cached_property
    def _days(self) -> days.ByDay:
        return days.ByDay.of_run(self._model, self._records)

    @property
    def kpis(self) -> Kpis:
        """The run's figures by name. One with nothing to measure is None."""
        return self._sample["kpis"]

    @property
    def regardless_of(self) -> tuple[str, ...]:
        """The week bears only on a year's costs, and on a run that reaches its end."""
        return () if self._model.has_costs or self._model.calendar.days > 5 else (".weekdays",)

    def _sentences(self) -> list[str]:
        kpis, model = self.kpis, self._model
        count = {name: value or 0 for name, value in kpis.items()}
        if count["orders_arrived"] + count.get("pallets_arrived", 0) == 0:
            records, after = self._records, " after the warm-up" * bool(model.warm_up_s)
            left = _jobs(
                *(np.isnan(jobs["done_s"]).sum() for jobs in (records.orders, records.moves))
            )
            return [
                f"No {'work' if model.has_pallets else 'orders'} arrived{after}.",
                *[f"Still open from before: {left}."] * bool(left),
            ]
        sentences = self._work_done(count)
        if kpis["overloaded"]:
            sentences.append(
                "The fleet cannot keep up: if such days go on, the backlog grows for good, "
                "even when it works flat out."
            )
        if left := _jobs(count["orders_open"], count.get("pallets_open", 0)):
            sentences.append(
                f"Still open at the end: {left}. The lead times include the wait until the "
                "next working days."
            )
        if (late_s := self._records.end_s - model.calendar.end_s) >= 1:
            what = "Finishing the backlog" if model.calendar.finish_backlog else "Overtime"
            sentences.append(f"{what} took {duration(late_s)} after the last shift.")
        if model.has_costs:
            sentences.append(cost_sentence(model, self._sample["costs"]))
        batched = model.batching.policy != "none"
        return (
            sentences
            + load_sentences(kpis)
            + proof_sentences(self._records.proofs, batched=batched)
        )

    def _work_done(self, count: dict[str, float]) -> list[str]:
        model, busy = self._model, f"at {percent(self.kpis['utilisation'])} utilisation"
        arrived = counted(count["orders_arrived"], "order")
        orders = f"completed {count['orders_completed']:,} of {arrived}"
        if not model.has_pallets:
            return [
                f"{fleet_name(model)} {orders}, picking {counted(count['lines_picked'], 'line')} "
                f"in {count['travel_m']:,.1f} m with strategy {model.strategy.name}, {busy}."
            ]
        pallets = (
            f"moved {count['pallets_moved']:,} of {counted(count['pallets_arrived'], 'pallet')}"
        )
        hours = [f"{kind} {hours:,.1f} h" for kind, (_, hours) in self._sample["work"].items()]
        empty = count["empty_travel_m"] / (self._records.legs["driven_m"].sum() or 1)
        return [
            f"{fleet_name(model)} {listed([orders] * model.has_orders + [pallets])}, "
            f"driving {count['travel_m']:,.1f} m, {busy}.",
            f"The work by kind is {listed(hours)}. Pallet moves drive {percent(empty)} of "
            "their way empty.",
        ]

    @cached_property
    def tables(self) -> "dict[str, pd.DataFrame]":
        records, calendar = self._records, self._model.calendar
        tables = {
            "kpis": frame([self.kpis]),
            "days": self._days.table(),
            "orders": frame(with_moments(calendar, _followed(records))),
            "tours": frame(with_moments(calendar, records.tours)),
            "forklifts": frame(records.forklifts),
            "aisles": with_aisle_names(self._model, frame(records.aisles)),
            "timeline": frame(with_moments(calendar, self._sample["timeline"])),
            "pick_log": frame(pick_log(self._model, records)),
        }
        work = [(kind, *figures) for kind, figures in self._sample["work"].items()]
        tables["work"] = frame(work, ("kind", "jobs", "hours"))
        if self._model.has_pallets:
            tables["pallets"] = frame(with_moments(calendar, pallet_log(self._model, records)))
        if self._traced:
            trace = with_aisle_names(self._model, frame(records.events, Event._fields))
            tables["trace"] = frame(with_moments(calendar, dict(trace)))
        return tables

    def to_json(self) -> dict[str, Any]:
        proofs = self._records.proofs
        return {
            "kpis": self.kpis,
            **({"costs": self._sample["costs"]} if self._model.has_costs else {}),
            "routing": {"plans": proofs.plans, "proved": proofs.proved},
            "work": {
                kind: {"jobs": n, "hours": h} for kind, (n, h) in self._sample["work"].items()
            },
            **self._told(),
        }

    def views(self) -> list[View]:
        estimates = {name: Estimate(value) for name, value in self.kpis.items()}
        views = [View("Key figures", kpi_rows(self._model, {"": estimates}))]
        views += [work_view({"": [self._sample]})] * self._model.has_pallets
        views += self._trucks() + self._time_use() + self._days.views()
        orders, aisles = self._records.orders, self._records.aisles
        if len(still_open := np.flatnonzero(np.isnan(orders["done_s"]))):
            rows = [["Order", "Status", "Lines", "Open for"]]
            for i in still_open[:5]:
                age = duration(self._records.end_s - orders["arrival_s"][i])
                rows.append([orders["order"][i], orders["status"][i], str(orders["lines"][i]), age])
            more = f"The oldest 5 of {len(still_open):,}; --out lists them all in orders.csv."
            views.append(View("Open orders", rows, more * (len(still_open) > 5), text_columns=2))
        counts = [name for name in ("passes", "picks", "pallets") if name in aisles]
        rows = [["Aisle", *map(str.title, counts), "Occupied (min)", "Blocked (min)"]]
        for i in np.lexsort((-aisles["occupied_s"], -aisles["blocked_s"]))[:ROWS_SHOWN]:
            numbers = (f"{aisles[name][i]:,}" for name in counts)
            minutes = (f"{aisles[name][i] / 60:,.1f}" for name in ("occupied_s", "blocked_s"))
            rows.append([self._model.aisle_name(i + 1), *numbers, *minutes])
        return [*views, View("Busiest aisles", rows, in_terminal=False)]

    def _trucks(self) -> list[View]:
        """Each type of truck by itself, as the fleet's mean hides which one is short."""
        model, forklifts, legs = self._model, self._records.forklifts, self._records.legs
        if not model.has_truck_types:
            return []
        rows = [
            ["Truck type", "Forklifts", "Utilisation", "Pallet jobs an hour on duty", "Travel (m)"]
        ]
        done = legs["forklift"][in_measured_time(model, legs["end_s"]) & (legs["leg"] != WAY_OUT)]
        for name, count in model.trucks_by_type.items():
            own = forklifts["truck"] == name
            busy_s = sum(forklifts[f"{state}_s"][own].sum() for state in BUSY)
            duty_s = busy_s + forklifts["idle_s"][own].sum() or inf
            pace = f"{3600 * own[done - 1].sum() / duty_s:,.1f}"
            travel = f"{forklifts['travel_m'][own].sum():,.0f}"
            rows.append([name, str(count), percent(busy_s / duty_s), pace, travel])
        return [View("Truck types", rows)]

    def _time_use(self) -> list[View]:
        states_s, lines = self._sample["states_s"], self.kpis["lines_picked"] or 0
        lines += self.kpis.get("pallets_moved") or 0
        units = ["line"] * self._model.has_orders + ["move"] * self._model.has_pallets
        used = {state: states_s[state] for state in (*BUSY, "idle") if states_s[state]}
        rows = [["", "Share of time on duty", f"Seconds a {' or '.join(units)}"]]
        for state, seconds in used.items():
            share, a_line_s = seconds / sum(used.values()), seconds / (lines or 1)
            rows.append(
                [STATE_NAMES.get(state, state).capitalize(), percent(share), f"{a_line_s:,.1f}"]
            )
        return [View("Time on duty", rows)] if lines else []

    def charts(self) -> list[Chart]:
        name, forklifts = self._model.strategy.name, self._records.forklifts
        timeline, time_use, floor = evidence.shift_charts(self._model, {name: [self._sample]}, name)
        if len(forklifts["forklift"]) <= ROWS_SHOWN:
            crews = forklifts.get("crew", [""] * ROWS_SHOWN)
            each = {
                f"{crews[i]} forklift {number}".strip(): {s: forklifts[f"{s}_s"][i] for s in STATES}
                for i, number in enumerate(forklifts["forklift"])
            }
            time_use = evidence.time_use_chart(each)
        example = evidence.example_chart({name: self._model})
        return [*self._days.charts(), timeline, time_use, floor, *example]

    def replay(self) -> dict[str, Any] | None:
        return replay_data(self._model, self._records)


def _followed(records: Records) -> Table:
    """The orders with their status at the end, and with their times even if those came later."""
    start_s, done_s = (
        times_s[: len(records.book)] for times_s in (records.start_s, records.done_s)
    )
    arrival_s = records.book.arrival_s
    times = {"start_s": start_s, "done_s": done_s}
    return (
        records.orders | times | {"wait_s": start_s - arrival_s, "lead_time_s": done_s - arrival_s}
    )


def _jobs(orders: float, pallets: float) -> str:
    """Such as "3 orders and 1 pallet"; empty where there are none."""
    return listed([counted(n, noun) for n, noun in ((orders, "order"), (pallets, "pallet")) if n])
