"""`run`: one simulated run."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from analysis.charts.chart import Chart
from analysis.results import breakdown, days, evidence, money
from analysis.results.replay import replay_data
from analysis.results.result import Result, View
from analysis.results.run_tables import TABLES, run_tables
from analysis.runs.bill import Bill
from analysis.runs.by_day import by_day
from analysis.runs.single import Run
from analysis.wording import counted, duration, fleet_name, listed, percent
from sim.records.kpis import Kpis, on_time
from sim.records.timesheet import BUSY, STATES

ROWS_SHOWN = 12


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RunResult(Result):
    """The result of `run`: the KPIs of one run, and its tables of orders, tours and forklifts."""

    _run: Run

    command = "run"
    title = "Simulated run"
    file_names = (
        *(f"{name}.csv" for name in TABLES),
        *(*evidence.FILES, *days.FILES, *breakdown.FILES),
    )

    @cached_property
    def _days(self) -> days.ByDay:
        model, records = self._run.model, self._run.records
        return days.ByDay(model, by_day(model, records, *on_time(records)), "By day", None)

    @cached_property
    def _bill(self) -> Bill | None:
        return Bill({self._run: 1}) if self._run.model.has_costs else None

    @property
    def kpis(self) -> Kpis:
        """The run's figures by name. One with nothing to measure is None."""
        return self._run.samples[0]["kpis"]

    @property
    def regardless_of(self) -> tuple[str, ...]:
        """The week bears only on a year's costs, and on a run that reaches its end."""
        model = self._run.model
        return () if model.has_costs or model.calendar.days > 5 else (".weekdays",)

    def _sentences(self) -> list[str]:
        kpis, model, records = self.kpis, self._run.model, self._run.records
        count = {name: value or 0 for name, value in kpis.items()}
        if count["orders_arrived"] + count.get("pallets_arrived", 0) == 0:
            after = " after the warm-up" if model.warm_up_s else ""
            none = f"No {'work' if model.has_pallets else 'orders'} arrived{after}."
            left = _jobs(*(np.isnan(t["done_s"]).sum() for t in (records.orders, records.moves)))
            return [none, f"Still open from before: {left}."] if left else [none]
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
        if (late_s := records.end_s - model.calendar.end_s) >= 1:
            what = "Finishing the backlog" if model.calendar.finish_backlog else "Overtime"
            sentences.append(f"{what} took {duration(late_s)} after the last shift.")
        sentences += breakdown.sentences(self._run)
        sentences += money.sentences(self._bill) if self._bill else []
        batched = model.batching.policy != "none"
        sentences += evidence.load_sentences(kpis)
        return sentences + evidence.proof_sentences(model, records.proofs, batched)

    def _work_done(self, count: dict[str, float]) -> list[str]:
        model, busy = self._run.model, f"at {percent(self.kpis['utilisation'])} utilisation"
        arrived = counted(count["orders_arrived"], "order")
        orders = f"completed {count['orders_completed']:,} of {arrived}"
        hours = [f"{kind} {h:,.1f} h" for kind, (_, h) in self._run.samples[0]["work"].items()]
        by_kind = f"The work by kind is {listed(hours)}."
        if not model.has_pallets:
            return [
                f"{fleet_name(model)} {orders}, picking {counted(count['lines_picked'], 'line')} "
                f"in {count['travel_m']:,.1f} m with strategy {model.strategy.name}, {busy}.",
                *([by_kind] if model.packing else []),
            ]
        arrived = counted(count["pallets_arrived"], "pallet")
        pallets = f"moved {count['pallets_moved']:,} of {arrived}"
        empty = count["empty_travel_m"] / (self._run.records.legs["driven_m"].sum() or 1)
        done = f"{orders} and {pallets}" if model.has_orders else pallets
        moving = "covering" if model.on_foot else "driving"
        return [
            f"{fleet_name(model)} {done}, {moving} {count['travel_m']:,.1f} m, {busy}.",
            f"{by_kind} Pallet moves drive {percent(empty)} of their way empty.",
        ]

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        work = money.work_table(money.work_of(self._run, self._bill))
        return run_tables(self._run, self._days, work) | breakdown.tables([({}, self._run)])

    def to_json(self) -> dict[str, Any]:
        proofs, [sample] = self._run.records.proofs, self._run.samples
        return {
            "kpis": self.kpis,
            **({"costs": sample["costs"]} if self._run.model.has_costs else {}),
            "routing": {"plans": proofs.plans, "proved": proofs.proved},
            "work": money.work_of(self._run, self._bill),
            **breakdown.rows_of(self._run),
            **self._told(),
        }

    def views(self) -> list[View]:
        views = [View("Key figures", evidence.kpi_rows({"": self._run}))]
        if self._run.model.has_pallets or self._run.model.packing:
            views.append(evidence.work_view({"": self._run}))
        views += money.views(self._bill) if self._bill else []
        views += breakdown.views({"": self._run})
        views += self._time_use() + self._days.views()
        return [*views, *self._open_orders(), self._busiest_aisles()]

    def _open_orders(self) -> list[View]:
        orders = self._run.records.orders
        if not len(still_open := np.flatnonzero(np.isnan(orders["done_s"]))):
            return []
        rows = [["Order", "Status", "Lines", "Open for"]]
        for i in still_open[:5]:
            age = duration(self._run.records.end_s - orders["arrival_s"][i])
            rows.append([orders["order"][i], orders["status"][i], str(orders["lines"][i]), age])
        more = f"The oldest 5 of {len(still_open):,}; --out lists them all in orders.csv."
        return [View("Open orders", rows, more if len(still_open) > 5 else "", text_columns=2)]

    def _busiest_aisles(self) -> View:
        aisles = self._run.records.aisles
        counts = [name for name in ("passes", "picks", "pallets") if name in aisles]
        rows = [["Aisle", *map(str.title, counts), "Occupied (min)", "Blocked (min)"]]
        busiest = np.lexsort([-aisles[name] for name in ("picks", "occupied_s", "blocked_s")])
        for i in busiest[:ROWS_SHOWN]:
            numbers = (f"{aisles[name][i]:,}" for name in counts)
            minutes = (f"{aisles[name][i] / 60:,.1f}" for name in ("occupied_s", "blocked_s"))
            rows.append([self._run.model.aisle_name(i + 1), *numbers, *minutes])
        caption = "People on foot do not occupy an aisle." if self._run.model.on_foot else ""
        return View("Busiest aisles", rows, caption, in_terminal=False)

    def _time_use(self) -> list[View]:
        states_s, lines = self._run.samples[0]["states_s"], self.kpis["lines_picked"] or 0
        lines += self.kpis.get("pallets_moved") or 0
        units = evidence.for_the_work(self._run.model, "line", "move")
        names = evidence.state_names(self._run.model)
        used = {state: states_s[state] for state in (*BUSY, "idle") if states_s[state]}
        rows = [["", "Share of time on duty", f"Seconds a {' or '.join(units)}"]]
        for state, seconds in used.items():
            name, share = names[state].capitalize(), seconds / sum(used.values())
            rows.append([name, percent(share), f"{seconds / (lines or 1):,.1f}"])
        return [View("Time on duty", rows)] if lines else []

    def charts(self) -> list[Chart]:
        model, forklifts, each = self._run.model, self._run.records.forklifts, None
        name = model.strategy.name
        if len(forklifts["forklift"]) <= ROWS_SHOWN:
            crews = forklifts.get("crew", [""] * ROWS_SHOWN)
            on_foot = [model.fleet.trucks[crew.truck].on_foot for crew in model.calendar.crews]
            who = np.where(np.repeat(on_foot, model.staffing), "person", "forklift")
            each = {
                f"{crews[i]} {who[i]} {number}".strip(): {s: forklifts[f"{s}_s"][i] for s in STATES}
                for i, number in enumerate(forklifts["forklift"])
            }
        shift = evidence.shift_charts(model, {name: self._run}, name, each)
        return [*self._days.charts(), *shift, *evidence.example_chart({name: model})]

    def replay(self) -> dict[str, Any] | None:
        return replay_data(self._run.model, self._run.records)


def _jobs(orders: float, pallets: float) -> str:
    """Such as "3 orders and 1 pallet"; empty where there are none."""
    return listed([counted(n, noun) for n, noun in ((orders, "order"), (pallets, "pallet")) if n])
