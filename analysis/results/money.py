"""A year's costs in words and in a table: by item, and for an order, a line and a pallet."""

from typing import Any

import numpy as np
import pandas as pd

from analysis.measures import A_YEAR, MEASURES
from analysis.results.result import View
from analysis.runs.alternatives import Alternative
from analysis.runs.bill import Bill
from analysis.wording import counted, listed, money
from sim.records.costs import working_days_a_year
from sim.trucks import KINDS

ITEMS = {
    "shifts": "shifts",
    "overtime": "overtime",
    "trucks": "owning the trucks",
    "places": "rack places",
    "floor": "the floor",
    "doors": "doors",
}
COLUMNS = ("jobs_per_year", "cost_per_year", "cost_per_job", "cost_per_line")


def sentences(bill: Bill, *, of_months: bool = False) -> list[str]:
    """Say what a year of how many working days costs, what that pays for, and what a job costs.

    `of_months` says that the bill allows for any `demand.months`.
    """
    model, costs = bill.model, bill.costs
    year = f"a year of {counted(working_days_a_year(model), 'working day')}"
    if model.months:
        year += ", with each month's own crews" if of_months else " like these, with no seasons"
    items = [f"{A_YEAR.write(costs[k])} for {words}" for k, words in ITEMS.items() if costs[k] >= 1]
    parts = f": {listed(items)}" if len(items) > 1 else ""
    return [f"The fleet costs {money(model, costs['total'])} in {year}{parts}.", *_quote(bill)]


def _quote(bill: Bill) -> list[str]:
    model, prices, sentences = bill.model, list[str](), []
    for kind, figures in bill.by_kind.items():
        if (order := figures.get("cost_per_order")) is not None:
            line = money(model, figures["cost_per_line"] or 0, 2)
            packed = " to pick and pack, and a line" if model.packing else ", or"
            each = "to pick" if model.packing else "a line"
            sentences.append(f"An order costs {money(model, order, 2)}{packed} {line} {each}.")
        if (pallet := figures.get("cost_per_pallet")) is not None:
            prices.append(f"a {kind} {'' if prices else 'costs '}{money(model, pallet, 2)}")
    if prices:
        legs = ", with both legs of a move that is handed over" if model.handover else ""
        sentences.append(f"A{listed(prices)[1:]}{legs}.")
    return sentences


def work_of(one: Alternative, bill: Bill | None, days: float = 1) -> dict[str, dict[str, Any]]:
    """Return each kind's jobs and hours on one of so many `days`, and its costs on the bill."""
    runs, found = [sample["work"] for sample in one.samples], {}
    costs = bill.by_kind if bill else {}
    for kind in KINDS:
        if kind in costs or any(kind in run for run in runs):
            jobs, hours = (np.mean([run.get(kind, [0, 0]) for run in runs], 0) / days).tolist()
            found[kind] = {"jobs": jobs if jobs % 1 else int(jobs), "hours": hours}
            found[kind] |= costs.get(kind, {})
    return found


def work_table(work: dict[str, dict[str, Any]]) -> pd.DataFrame:
    """Return what `work_of` gives as a table, with a row for each kind."""
    return pd.DataFrame([{"kind": kind, **figures} for kind, figures in work.items()])


def views(bill: Bill) -> list[View]:
    """Return the table of the costs by kind of work, if there are several kinds."""
    shown = [key for key in COLUMNS if any(key in own for own in bill.by_kind.values())]
    rows = [["Kind", *(MEASURES[key].label for key in shown)]]
    for kind, own in bill.by_kind.items():
        rows.append([kind, *(MEASURES[key].write(own[key]) if key in own else "" for key in shown)])
    caption = "Each crew's cost is shared among the kinds by its hours of work."
    return [View("Costs by kind of work", rows, caption)] if len(rows) > 2 else []
