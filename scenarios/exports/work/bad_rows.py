"""A file's bad rows, which are reported together and skipped only if the scenario says so."""

from collections.abc import Iterator
from math import ceil

import numpy as np

from analysis.wording import Urgent, counted
from routing.errors import InputError
from scenarios.exports.mapping.columns import FEW
from scenarios.exports.questions import Question, Reply
from scenarios.exports.sheet import Sheet
from scenarios.tables.table import listing

SPARE_FIELDS = ("quantity", "weight", "unit_weight", "level", "due", "date", "time")
"""A scenario can do without these."""


class BadRowsError(InputError):
    """More rows are bad than the scenario may skip. `init` asks about them instead."""

    def __init__(self, sheet: Sheet) -> None:
        super().__init__()
        self.sheet = sheet

    def __str__(self) -> str:
        sheet, skip = self.sheet, self.sheet.decisions.keys.skip_bad_rows
        if len(sheet.problems) == 1 and not skip:
            return f"{sheet.name}, {by_cause(sheet)[0]}"
        advice = "Mend them, or go on without them with --skip-bad-rows."
        if sheet.bad.all():
            advice = f'No row is left. If a column is misread, set it to "" in {sheet.key}.'
        elif skip:
            key = f"{sheet.section}.skip_bad_rows"
            advice = f"That is more than {key} allows ({skip:g}). Mend them, or raise it."
        return f"{sheet.name}: {_listed(sheet)}\n{advice}"

    @property
    def question(self) -> Question | None:
        """The same with the settings that would end it, if there are any."""
        text, answers = f"{_listed(self.sheet)}\nMend them, or choose:", [*_answers(self.sheet)]
        return Question(text, answers) if answers else None


def by_cause(sheet: Sheet) -> list[str]:
    """Return one line of text for each cause, which names its rows and describes the first."""
    causes: dict[str, list[int]] = {}
    for row in sorted(sheet.problems):
        causes.setdefault(sheet.problems[row][0], []).append(row)
    return [
        f"row {sheet.row_name(first)}: {sheet.problems[first][1]}"
        + (f"; likewise {sheet.rows_named(others)}" if others else "")
        for first, *others in causes.values()
    ]


def share_to_skip(bad: int, rows: int) -> float:
    """Return a value for `skip_bad_rows` that allows so many, in steps of a twentieth."""
    return ceil(20 * bad / rows - 1e-9) / 20


def refuse_or_skip(sheet: Sheet) -> None:
    """Raise BadRowsError if more rows are bad than may be skipped, or else name them in a note."""
    if sheet.bad.all() or sheet.bad.mean() > sheet.decisions.keys.skip_bad_rows:
        raise BadRowsError(sheet)
    if sheet.problems:
        skipped = f"Skipped {counted(len(sheet.problems), 'bad row')} of {len(sheet.rows):,}"
        sheet.notes.insert(0, Urgent(f"{skipped} in {sheet.name}: {'. '.join(by_cause(sheet))}."))


def _listed(sheet: Sheet) -> str:
    heading = f"{len(sheet.problems):,} of {counted(len(sheet.rows), 'row')} cannot be used."
    return "\n  ".join([heading, *by_cause(sheet)])


def _answers(sheet: Sheet) -> Iterator[Reply]:
    """Many bad rows mean a misreading, or rows that are no picks."""

    def mostly(words: str) -> bool:
        return sum(words in cause for cause, _ in sheet.problems.values()) > len(sheet.problems) / 2

    if len(sheet.problems) >= 10:
        yield from _kinds_that_are_bad(sheet)
    if mostly("quantity is negative") and sheet.bad.mean() > 0.2:  # Returns are fewer.
        yield Reply("The negative rows are the picks", {"orders.picks_negative": True})
    on_first_rows = mostly("order number is blank") or mostly("time is blank")
    if on_first_rows and sheet.decisions.keys.fill_down is None:
        yield Reply("They belong to the order above", {"orders.fill_down": True})
    if not sheet.bad.all():
        words = f"Leave them out ({sheet.bad.mean():.0%} of the rows)"
        share = share_to_skip(len(sheet.problems), len(sheet.rows))
        yield Reply(words, {"orders.skip_bad_rows": share})
    for field, column in sheet.columns.items():
        if field in SPARE_FIELDS and mostly(f"{field} "):
            yield Reply(f"Do without the column {column.header}", {f"orders.columns.{field}": ""})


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


def as_table(sheet: Sheet, unused: list[str]) -> list[list[str]]:
    """Return the bad rows as the file has them, each after its number and its problem.

    Columns that were not read are left out, and the operator's name is left blank.
    """
    if not sheet.problems:
        return []
    problems = {int(sheet.rows[row]): text for row, (_, text) in sorted(sheet.problems.items())}
    table, headers = sheet.table, {field: own.header for field, own in sheet.columns.items()}
    people = {headers.get("operator")} - {headers.get("order")}
    read = [text for text in table.header if text not in unused]
    at = np.searchsorted(table.rows, list(problems))
    cells = ([""] * len(at) if text in people else table[text].at(at).by_row() for text in read)
    rows = zip(map(table.row_names, problems), problems.values(), *cells, strict=True)
    return [["row", "problem", *read], *map(list, rows)]
