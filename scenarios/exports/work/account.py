"""What became of a file's rows: which are used, and why the others are not."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.wording import counted
from scenarios.exports.export import Export
from scenarios.exports.sheet import Sheet
from scenarios.exports.work import bad_rows
from scenarios.exports.work.times import Picked, Times
from scenarios.tables.column import Mask, grouped, turns
from sim.work.orders import Ints

BAD = "bad row"
MOSTLY = 0.75
"""Files overlap if so many of the orders that they both have are repeated row for row."""


@dataclass(frozen=True, kw_only=True)
class Account:
    """What the orders, or one flow, took from an export. Rows go by their numbers."""

    export: Export
    times: Times
    """By line or move."""
    picked: Picked | None
    has_levels: bool
    used: Ints
    left_out: dict[str, Ints]
    """By reason."""
    notes: list[str]
    skipped: list[list[str]]
    """The bad rows that were left out, below a header; or nothing."""
    takes_all: bool = False
    """Whether this is a flow that names an end, and so takes every row that is work."""

    @property
    def name(self) -> str:
        return self.export.table.name


def good_rows(sheet: Sheet, content: list[NDArray[np.generic]], left_out: dict[str, Ints]) -> Ints:
    """Return the rows to use, and add the others to `left_out`. Too many bad rows are refused.

    Rows that agree in `content` with one of an earlier file are read once, if the files overlap.
    """
    bad_rows.refuse_or_skip(sheet)
    causes = defaultdict(list)
    for row, (cause, _) in sheet.problems.items():
        causes[f"{BAD}: {cause}"].append(sheet.rows[row])
    left_out |= {cause: np.array(rows) for cause, rows in causes.items()}
    several = sheet.table.row_names.files
    again = _in_an_earlier_file(sheet, content) if several else np.zeros_like(sheet.bad)
    left_out["an earlier file has it too"] = sheet.rows[again]
    return np.flatnonzero(~sheet.bad & ~again)


def _in_an_earlier_file(sheet: Sheet, content: list[NDArray[np.generic]]) -> Mask:
    """One table that was cut in two may have equal rows as well, such as a row for each unit.

    But then the orders that lie in both parts mostly have other rows in each, and all rows count.
    """
    file = np.searchsorted([before for before, _ in sheet.table.row_names.files], sheet.rows)
    order = sheet.columns.get("order")
    names = [order.codes] if order and order.header else []
    alike = grouped(*content, *names)
    shared: Mask = (turns(grouped(alike, turns(grouped(alike, file)))) > 0) & ~sheet.bad
    if not shared.any():
        return shared
    # An order number may be used again on another day, so only orders with a shared row count.
    parts, good = grouped(file, *names), ~sheet.bad
    shares = np.bincount(parts, shared) / np.maximum(np.bincount(parts, good), 1)
    whole_file = (np.bincount(file, shared) == np.bincount(file, good))[file].any()
    timed = not names and not {"time", "picked"}.isdisjoint(sheet.columns)
    whole_orders = names and (shares == 1).sum() >= max(MOSTLY * (shares > 0).sum(), 2)
    overlap, rows = bool(whole_file or timed or whole_orders), np.flatnonzero(shared)
    fate = "and are read once" if overlap else "but nothing else overlaps, so each counts"
    sheet.note(
        f"{counted(len(rows), 'row')} of {sheet.name} also stand in an earlier file "
        f"({sheet.rows_named(rows)}), {fate}."
    )
    return shared & overlap


def left_by_all(accounts: Sequence[Account]) -> dict[str, int]:
    """Count, by reason, the rows of one file that none of these readers uses."""
    settled, found = np.concatenate([own.used for own in accounts]), dict[str, int]()
    reasons = [pair for own in accounts for pair in own.left_out.items()]
    # A bad pallet move is also no pick, but that is not why it is lost.
    for reason, rows in sorted(reasons, key=lambda pair: not pair[0].startswith(BAD)):
        if len(rows) and len(rows := np.setdiff1d(rows, settled)):
            found[reason], settled = found.get(reason, 0) + len(rows), np.append(settled, rows)
    return found
