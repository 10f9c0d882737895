"""Results by zone, by cut-off and by truck type, for every command that simulates."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from analysis.measures import MEASURES
from analysis.results.result import View
from analysis.runs.alternatives import Alternative
from analysis.wording import counted, duration, listed, percent, team_name

FILES = ("zones.csv", "cut_offs.csv")
IN_TERMINAL, IN_REPORT = 24, 400
"""The most rows of a table of several alternatives that are shown."""
OF_ZONES = (
    "The hours and the travel are those of the picking and the pallet moves in each zone. A job "
    "that visits several zones is shared among them."
)
OF_CUT_OFFS = "The orders that are due at each time of day, and the share that was done by then."

Row = dict[str, Any]
Cells = dict[str, str]
"""A row for people, by the headings of its columns."""


def rows_of(one: Alternative, days: float = 1) -> dict[str, list[Row]]:
    """Return the rows of each table that it has, as JSON gives them.

    They are means of its runs. The work of the zones is that of one of so many `days`.
    """
    totals = one.mean("zones")
    zones = [
        {"zone": zone.name} | {name: _whole(own[k] / days) for name, own in totals.items()}
        for k, zone in enumerate(one.model.zones)
    ]
    cut_offs = [
        {"cut_off": time, "orders": _whole(due / len(one.samples)), "on_time_share": in_time / due}
        for time, (in_time, due) in one.cut_offs.items()
    ]
    return {name: rows for name, rows in (("zones", zones), ("cut_offs", cut_offs)) if rows}


def _whole(number: float) -> float:
    return int(number) if number % 1 == 0 else float(number)


def tables(keyed: Iterable[tuple[Row, Alternative]]) -> dict[str, pd.DataFrame]:
    """Return the tables of some alternatives, whose rows begin with the keys that name them."""
    found: dict[str, list[Row]] = {}
    for keys, one in keyed:
        for name, rows in rows_of(one).items():
            found.setdefault(name, []).extend(keys | row for row in rows)
    return {name: pd.DataFrame(rows) for name, rows in found.items()}


def views(named: Mapping[str, Alternative], days: float = 1) -> list[View]:
    """Return the tables for people, with the alternatives' names if there are several."""
    zones = {
        name: [_cells("Zone", row) for row in rows_of(one, days).get("zones", [])]
        for name, one in named.items()
    }
    cut_offs = {
        name: [_cells("Due at", row) for row in _shared_cut_offs(one)]
        for name, one in named.items()
    }
    types = {name: _types(one, days) for name, one in named.items()}
    on_foot = any(one.model.on_foot for one in named.values())
    return [
        *_view("Work a day by zone" if days > 1 else "Work by zone", zones, OF_ZONES, IN_TERMINAL),
        *_view("Cut-offs", cut_offs, OF_CUT_OFFS, IN_TERMINAL),
        *_view("Who does the work" if on_foot else "Truck types", types, "", 0),
    ]


def _cells(heading: str, row: Row) -> Cells:
    (_, name), *figures = row.items()
    return {heading: name} | {MEASURES[key].label: MEASURES[key].write(own) for key, own in figures}


def _shared_cut_offs(one: Alternative) -> list[Row]:
    """Its cut-offs, unless they are only the due times of a few orders that have one each."""
    rows = rows_of(one).get("cut_offs", [])
    return rows if sum(row["orders"] for row in rows) >= 2 * len(rows) else []


def _types(one: Alternative, days: float) -> list[Cells]:
    """Each type by itself, and in each set of zones, as the fleet's mean hides who is short."""
    model, totals, rows = one.model, one.mean("types"), []
    if not model.has_truck_types and len(model.fleet.trucks) == 1:
        return []
    for k, truck in enumerate(model.fleet.trucks):
        name = team_name(model, truck) + (" (on foot)" if truck.on_foot else "")
        who = "People" if model.on_foot else "Forklifts"
        duty_s = totals["busy_s"][k] + totals["idle_s"][k] or float("inf")
        row = {"Type": name, who: str(model.calendar.trucks(model.staffing_of(k)))}
        row["Utilisation"] = percent(totals["busy_s"][k] / duty_s)
        if model.has_pallets:
            row["Pallet jobs an hour on duty"] = f"{3600 * totals['pallet_jobs'][k] / duty_s:,.1f}"
        travel = "Travel a day (m)" if days > 1 else "Travel (m)"
        rows.append(row | {travel: f"{totals['travel_m'][k] / days:,.0f}"})
    return rows


def _view(title: str, named: Mapping[str, list[Cells]], caption: str, most: int) -> list[View]:
    """The terminal shows one alternative's table, and that of several up to `most` rows."""
    several = len(named) > 1
    body = [({"": name} if several else {}) | row for name, own in named.items() for row in own]
    if not 0 < len(body) <= IN_REPORT:
        return []
    header = list(dict.fromkeys(heading for row in body for heading in row))
    rows = [header, *([row.get(heading, "") for heading in header] for row in body)]
    return [View(title, rows, caption, not several or len(body) <= most, 2 if several else 1)]


def sentences(one: Alternative, name: str = "") -> list[str]:
    """Say what orders wait for, and which cut-off is served worst.

    Give its `name` if it is one alternative of several.
    """
    clauses = filter(None, (_waits(one), _worst_cut_off(one)))
    return [f"With {name}, {own}." if name else f"{own[0].upper()}{own[1:]}." for own in clauses]


def _waits(one: Alternative) -> str:
    waited = {row["zone"]: row.get("waited_for", 0) for row in rows_of(one).get("zones", [])}
    wait_s = one.kpi("packing_wait_mean_s").mean
    packer = f"{duration(wait_s)} on average for a packer, nights included"
    if not (most := max(waited.values(), default=0)):
        return "" if wait_s is None else f"picked orders wait {packer}"
    zones = [zone for zone, count in waited.items() if count == most]
    which = f"zones {listed(zones)}: each" if zones[1:] else f"zone {zones[0]}: it"
    clause = (
        f"orders wait most often for the {which} comes last in "
        f"{percent(most / sum(waited.values()))} of the orders that have several parts"
    )
    return clause if wait_s is None else f"{clause}. Once picked, orders wait {packer}"


def _worst_cut_off(one: Alternative) -> str:
    rows = _shared_cut_offs(one)
    least = min((row["on_time_share"] for row in rows), default=1)
    worst = [row for row in rows if row["on_time_share"] == least]
    if len(worst) == len(rows):
        return ""
    times = listed([row["cut_off"] for row in worst])
    which = f"cut-off at {times} is" if len(worst) == 1 else f"cut-offs at {times} are"
    # A late order must not be rounded away.
    share, orders = min(least, 0.999), counted(sum(row["orders"] for row in worst), "order")
    return f"the {which} served worst, with {share:.1%} of {orders} in time"
