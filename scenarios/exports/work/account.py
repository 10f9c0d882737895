"""What became of a file's rows: which are used, and why the others are not.

Bad rows are reported together, and skipped only if the scenario says so.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from math import ceil
from typing import Self

import numpy as np
from numpy.typing import NDArray

from analysis.wording import Urgent, counted
from routing.errors import InputError
from scenarios.exports.export import Export
from scenarios.exports.mapping.columns import FEW
from scenarios.exports.questions import Question, Reply
from scenarios.exports.sheet import ROWS, Sheet
from scenarios.exports.work.times import Picked, Times
from scenarios.keys.columns import Trait, fields_with
from scenarios.tables.column import Mask, grouped, turns
from scenarios.tables.table import listing
from sim.columns import Ints

MOSTLY = 0.75
"""Files overlap if so many of the orders that they both have are repeated row for row."""


@dataclass(frozen=True)
class Account:
    """What the orders, or one flow, took from an export."""

    export: Export
    sheet: Sheet
    """With the notes, and the rows that are bad or left out."""
    times: Times
    """By line or move."""
    used: Ints
    """The numbers of the rows that became work."""
    takes_all: bool = field(default=False, kw_only=True)
    """Whether this is a flow that names an end, and so takes every row that is work."""

    def noted(self, note: str) -> Self:
        """Return a copy with one more note."""
        return replace(self, sheet=replace(self.sheet, notes=[*self.sheet.notes, note]))

    @property
    def name(self) -> str:
        return self.export.table.name

    @property
    def picked(self) -> Picked | None:
        return self.times.picked

    @property
    def has_levels(self) -> bool:
        """Whether a column or a part of the codes gives levels."""
        in_codes = "{level" in "".join(self.export.decisions.keys.templates or ())
        return in_codes or any(file.get("level") for file in self.export.files.values())

    @property
    def skipped(self) -> list[list[str]]:
        """The bad rows below a header, each after its number and its problem; or nothing.

        Columns that were not read are left out, and the operator's name is left blank.
        """
        sheet, table, file = self.sheet, self.sheet.table, self.export.files[ROWS]
        problems = {int(sheet.rows[row]): own.text for row, own in sorted(sheet.problems.items())}
        if not problems:
            return []
        read, people = file.needed, {file.headers["operator"]} - {file.headers["order"]}
        at = np.searchsorted(table.rows, list(problems))
        cells = ([""] * len(at) if text in people else table[text].at(at).by_row() for text in read)
        rows = zip(map(table.row_names, problems), problems.values(), *cells, strict=True)
        return [["row", "problem", *read], *map(list, rows)]


def good_rows(sheet: Sheet, content: list[NDArray[np.generic]]) -> Ints:
    """Return the rows to use, or raise BadRowsError if more are bad than may be skipped.

    Rows that agree in `content` with one of an earlier file are read once, if the files overlap.
    """
    if sheet.bad.all() or sheet.bad.mean() > sheet.decisions.keys.skip_bad_rows:
        raise BadRowsError(sheet)
    if sheet.problems:
        skipped = f"Skipped {counted(len(sheet.problems), 'bad row')} of {len(sheet.rows):,}"
        sheet.notes.insert(0, Urgent(f"{skipped} in {sheet.name}: {'. '.join(by_cause(sheet))}."))
    several = sheet.table.row_names.files
    again = _in_an_earlier_file(sheet, content) if several else np.zeros_like(sheet.bad)
    sheet.left_out["an earlier file has it too"] = sheet.rows[again]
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


def left_by_all(accounts: Sequence[Account]) -> tuple[dict[str, int], dict[str, int]]:
    """Count the rows of a file that none of these readers uses: the bad by cause, then the rest."""
    settled, sheets = np.concatenate([own.used for own in accounts]), [a.sheet for a in accounts]
    bad, others = dict[str, int](), dict[str, int]()
    # A bad pallet move is also no pick, but that is not why it is lost.
    reasons = [(bad, why, own.rows[at]) for own in sheets for why, at in _causes(own).items()]
    reasons += [(others, why, rows) for own in sheets for why, rows in own.left_out.items()]
    for found, reason, rows in reasons:
        if len(rows) and len(rows := np.setdiff1d(rows, settled)):
            found[reason], settled = found.get(reason, 0) + len(rows), np.append(settled, rows)
    return bad, others


class BadRowsError(InputError):
    """More rows are bad than the scenario may skip. `init` asks about them instead."""

    def __init__(self, sheet: Sheet) -> None:
        super().__init__()
        self.sheet, self.causes = sheet, by_cause(sheet)
        self.count = f"{len(sheet.problems):,} of {counted(len(sheet.rows), 'row')} cannot be used."
        self.listed = "\n  ".join([self.count, *self.causes])

    def __str__(self) -> str:
        sheet, skip = self.sheet, self.sheet.decisions.keys.skip_bad_rows
        if len(sheet.problems) == 1 and not skip:
            return self.headline
        advice = "Mend them, or go on without them with --skip-bad-rows."
        if sheet.bad.all():
            advice = f'No row is left. If a column is misread, set it to "" in {sheet.key}.'
        elif skip:
            key = f"{sheet.section}.skip_bad_rows"
            advice = f"That is more than {key} allows ({skip:g}). Mend them, or raise it."
        return f"{sheet.name}: {self.listed}\n{advice}"

    @property
    def headline(self) -> str:
        sheet = self.sheet
        if len(sheet.problems) == 1 and not sheet.decisions.keys.skip_bad_rows:
            return f"{sheet.name}, {self.causes[0]}"
        return f"{sheet.name}: {self.count}"

    @property
    def question(self) -> Question | None:
        """The same with the settings that would end it, if there are any."""
        answers = list(_answers(self.sheet))
        return Question(f"{self.listed}\nMend them, or choose:", answers) if answers else None


def by_cause(sheet: Sheet) -> list[str]:
    """Return one line of text for each cause, which names its rows and describes the first."""
    return [
        f"row {sheet.row_name(first)}: {sheet.problems[first].text}"
        + (f"; likewise {sheet.rows_named(others)}" if others else "")
        for first, *others in sorted(map(sorted, _causes(sheet).values()))
    ]


def _causes(sheet: Sheet) -> dict[str, list[int]]:
    found = defaultdict(list)
    for row, problem in sheet.problems.items():
        found[problem.cause].append(row)
    return found


def share_to_skip(bad: int, rows: int) -> float:
    """Return a value for `skip_bad_rows` that allows so many, in steps of a twentieth."""
    return ceil(20 * bad / rows - 1e-9) / 20


def _answers(sheet: Sheet) -> Iterator[Reply]:
    """Many bad rows mean a misreading, or rows that are no picks."""

    def mostly(*about: str) -> bool:
        alike = sum(set(about).issubset(own.about) for own in sheet.problems.values())
        return alike > len(sheet.problems) / 2

    if len(sheet.problems) >= 10:
        yield from _kinds_that_are_bad(sheet)
    if mostly("quantity", "negative") and sheet.bad.mean() > 0.2:  # Returns are fewer.
        yield Reply("The negative rows are the picks", {"orders.picks_negative": True})
    on_first_rows = mostly("order", "blank") or mostly("time", "blank")
    if on_first_rows and sheet.decisions.keys.fill_down is None:
        yield Reply("They belong to the order above", {"orders.fill_down": True})
    if not sheet.bad.all():
        words = f"Leave them out ({sheet.bad.mean():.0%} of the rows)"
        share = share_to_skip(len(sheet.problems), len(sheet.rows))
        yield Reply(words, {"orders.skip_bad_rows": share})
    for name, column in sheet.columns.items():
        if name in fields_with(Trait.SPARE) and mostly(name):
            yield Reply(f"Do without the column {column.header}", {f"orders.columns.{name}": ""})


def _kinds_that_are_bad(sheet: Sheet) -> Iterator[Reply]:
    """A column that is not read may have values of its own in the bad rows."""
    table, used = sheet.table, {column.header for column in sheet.columns.values()}
    for header in (text for text in table.header[:100] if text not in used):
        column = table[header].at(np.searchsorted(table.rows, sheet.rows))
        good = set(column.at(~sheet.bad).texts)
        bad = set(column.texts) - good
        explained = column.where(bad.__contains__).sum() > 0.9 * len(sheet.problems)
        if len(column.texts) <= FEW and good and explained:
            words = f"Rows whose {header} is {listing(sorted(bad)) or 'blank'} are no work"
            where = (sheet.decisions.keys.where or {}) | {header: sorted(good)}
            yield Reply(words, {"orders.where": where})
