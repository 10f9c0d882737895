"""What `plan` says of a year's months: the crews of each, the trucks to own and the headcount."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from analysis.measures import MEASURES
from analysis.results.result import View
from analysis.results.sizing import crews_of, size_of
from analysis.sizing.verdict import JudgedFleet
from analysis.sizing.year import Year, headcount
from analysis.wording import counted, fleet_name, fleet_size, listed, months_name, types_name
from sim.calendar.shifts import MONTHS

MOST_NAMED = 3
"""Of the other months' different fleets. More, or any with crews, are left to the table."""


def season(factors: Sequence[float]) -> str:
    """Say when the demand is largest, as in " in Nov". If all months are alike, say nothing."""
    largest = [month for month, factor in enumerate(factors) if factor == max(factors)]
    return f" in {months_name(largest)}" if len(largest) < len(factors) else ""


def sentences(year: Year) -> list[str]:
    """Say what the months below the largest take, and which trucks the year needs."""
    by_fleet, lacking, found = defaultdict[str, list[int]](list), list[int](), []
    for month, factor in enumerate(year.factors):
        if factor < max(year.factors):
            fleet = year.fleets[factor]
            (by_fleet[fleet_name(fleet.model)] if fleet else lacking).append(month)
    others = [own.model for f, own in year.fleets.items() if own and f < max(year.factors)]
    if len(by_fleet) > MOST_NAMED or any(len(model.staffing) > 1 for model in others):
        least, most = (end(map(headcount, others)) for end in (min, max))
        people = f"from {least:,} to {most:,}" if least < most else f"{most:,}"
        found.append(f"In the other months you employ {people}. Their crews follow in a table.")
    elif by_fleet:
        needs = [f"{fleet} in {months_name(months)}" for fleet, months in by_fleet.items()]
        found.append(f"In the rest of the year you need {listed(needs)}.")
    if lacking:
        found.append(f"No fleet is shown to meet the target in {months_name(lacking)}.")
    if year.bill is None:
        found.append("As a month has no fleet, the year has no total of trucks or costs.")
    elif owned := sum(year.bill.trucks.values()):
        types = f": {types_name(year.bill.trucks)}" if len(year.bill.trucks) > 1 else ""
        found.append(f"For the whole year, you need to own {counted(owned, 'truck')}{types}.")
    return found


def rows(year: Year) -> list[dict[str, Any]]:
    """Return a row for each month. Its figures are None if no fleet will do."""
    priced = any(fleet and fleet.model.has_costs for fleet in year.fleets.values())
    return [
        {
            "month": month,
            "scale": factor,
            **(size_of(fleet.model) if fleet else {"forklifts": None}),
            "crews": fleet and crews_of(fleet.model),
            "trucks": fleet and fleet.model.trucks_by_type,
            "headcount": fleet and headcount(fleet.model),
            **({"crew_cost": fleet and _crew_cost(fleet)} if priced else {}),
        }
        for month, factor in zip(MONTHS, year.factors, strict=True)
        for fleet in [year.fleets[factor]]
    ]


def _crew_cost(fleet: JudgedFleet) -> float:
    return (fleet.costs["shifts"] + fleet.costs["overtime"]) / 12


def view(year: Year) -> View:
    """Return the table of the months for people."""
    found, fleets = rows(year), [year.fleets[factor] for factor in year.factors]
    shown = [key for key in ("headcount", "crew_cost") if key in found[0]]
    who = "Fleet" if any(fleet and fleet.model.on_foot for fleet in fleets) else "Forklifts"
    table = [["Month", "Demand", who, *(MEASURES[key].label for key in shown)]]
    for row, fleet in zip(found, fleets, strict=True):
        size = fleet_size(fleet.model) if fleet else "none will do"
        figures = (MEASURES[key].write(row[key]) for key in shown)
        table.append([row["month"].title(), f"{100 * row['scale']:g}%", size, *figures])
    caption = "Each month is a twelfth of the year. The other tables are of the largest month."
    return View("By month", table, caption)
