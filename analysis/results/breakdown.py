"""Results by cut-off, for every command that simulates."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from analysis.measures import MEASURES
from analysis.results.result import View
from analysis.runs.alternatives import Alternative
from analysis.wording import counted, listed

FILES = ("cut_offs.csv",)
IN_TERMINAL, IN_REPORT = 24, 400
"""The most rows of a table that are shown."""

Row = dict[str, Any]


def rows_of(one: Alternative) -> dict[str, list[Row]]:
    """Return the rows of each table that it has, as JSON gives them. They are means of its runs."""
    cut_offs = [
        {"cut_off": time, "orders": _whole(due / len(one.samples)), "on_time_share": in_time / due}
        for time, (in_time, due) in one.cut_offs.items()
    ]
    return {"cut_offs": cut_offs} if cut_offs else {}


def _whole(count: float) -> float:
    return int(count) if count % 1 == 0 else count


def tables(keyed: Iterable[tuple[Row, Alternative]]) -> dict[str, pd.DataFrame]:
    """Return the tables of some alternatives, whose rows begin with the keys that name them."""
    found: dict[str, list[Row]] = {}
    for keys, one in keyed:
        for name, rows in rows_of(one).items():
            found.setdefault(name, []).extend(keys | row for row in rows)
    return {name: pd.DataFrame(rows) for name, rows in found.items()}


def views(named: Mapping[str, Alternative]) -> list[View]:
    """Return the tables for people, with the alternatives' names if there are several."""
    cut_offs = {name: rows_of(one)["cut_offs"] for name, one in named.items() if _has_cut_offs(one)}
    caption = "The orders that are due at each time of day, and the share that was done by then."
    return _view("Cut-offs", "Due at", cut_offs, caption, len(named) > 1)


def _has_cut_offs(one: Alternative) -> bool:
    """Whether its orders share their due times. A few that are each due by themselves do not."""
    rows = rows_of(one).get("cut_offs", [])
    return sum(row["orders"] for row in rows) >= 2 * len(rows) > 0


def _view(
    title: str, heading: str, named: Mapping[str, list[Row]], caption: str, several: bool
) -> list[View]:
    body = [(name, row) for name, rows in named.items() for row in rows]
    if not 0 < len(body) <= IN_REPORT:
        return []
    first, *columns = dict.fromkeys(column for _, row in body for column in row)
    rows = [["", heading, *(MEASURES[column].label for column in columns)]]
    for name, row in body:
        rows.append([name, row[first], *(MEASURES[k].write(row.get(k)) for k in columns)])
    rows = rows if several else [row[1:] for row in rows]
    return [View(title, rows, caption, len(body) <= IN_TERMINAL, 2 if several else 1)]


def sentences(one: Alternative, name: str = "") -> list[str]:
    """Say which cut-off is served worst. Give its `name` if it is one alternative of several."""
    clauses = _worst_cut_off(one)
    return [
        f"With {name}, {text}." if name else f"{text[0].upper()}{text[1:]}." for text in clauses
    ]


def _worst_cut_off(one: Alternative) -> list[str]:
    if not _has_cut_offs(one) or len(rows := rows_of(one)["cut_offs"]) < 2:
        return []
    least = min(row["on_time_share"] for row in rows)
    worst = [row for row in rows if row["on_time_share"] == least]
    if len(worst) == len(rows):
        return []
    times = listed([row["cut_off"] for row in worst])
    which = f"cut-off at {times} is" if len(worst) == 1 else f"cut-offs at {times} are"
    # A late order must not be rounded away.
    share, orders = min(least, 0.999), counted(sum(row["orders"] for row in worst), "order")
    return [f"the {which} served worst, with {share:.1%} of {orders} in time"]
