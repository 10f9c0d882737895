"""A file's rows with their columns by field, the first problem of each row, and lookups in them."""

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, field, replace
from math import nan
from typing import Any, NamedTuple
from unicodedata import normalize

import numpy as np
import pandas as pd

from routing.errors import InputError
from scenarios.exports.questions import Decisions
from scenarios.keys.columns import Trait, fields_with
from scenarios.tables.column import Column, Mask
from scenarios.tables.delimited import NUL
from scenarios.tables.survey import UNSAVED
from scenarios.tables.table import Table, listing
from sim.columns import Floats, Ints

ROWS_NAMED = 8
UNREADABLE = {
    NUL: "holds a NUL, so the file may be damaged",
    UNSAVED: "is a formula with no saved value; open the workbook and save it once",
}
NARROW = str.maketrans({chr(0xFEE0 + ord(mark)): mark for mark in "0123456789+,-./:"})
"""East Asian keyboards type these marks at full width."""
NO_VALUE = frozenset(("n/a", "na", "n.a.", "k.a.", "null", "\\n", "none", "nan", "-", "--", "?"))
"""What systems and people write for a value that they do not know."""
WHAT = {"sku": "the SKU", "location": "the location code"}


class Source(NamedTuple):
    """A kind of file, by the keys that describe it."""

    file: str
    columns: str
    sheet: str


ROWS = Source("file", "columns", "sheet")
LOCATIONS = Source("locations", "location_columns", "locations_sheet")
ITEMS = Source("items", "item_columns", "items_sheet")


class RowProblem(NamedTuple):
    """Why a row cannot be used."""

    cause: str
    """Rows are counted and listed by this."""
    text: str
    about: Sequence[str] = ()
    """The fields at fault and, if it is so, that they are `blank` or `negative`."""


class BadCellError(Exception):
    """A cell cannot be read. The arguments are the fields of the `RowProblem` that its row has."""


@dataclass
class Sheet:
    """Some rows of a table, each of which stands for one line, move, location or item."""

    source: Source
    table: Table
    decisions: Decisions
    rows: Ints
    """Each row's number, as a spreadsheet shows it."""
    columns: dict[str, Column]
    notes: list[str] = field(default_factory=list)
    left_out: dict[str, Ints] = field(default_factory=dict)
    """By reason, the numbers of the table's rows that are not here, or are not to be used."""
    problems: dict[int, RowProblem] = field(default_factory=dict)
    """By index."""
    zones: dict[int, str] = field(default_factory=dict)
    """By aisle, once the places are read."""
    zone_header: str | None = None
    """A column that may name each place's zone, although the place is known without it."""
    places: list[pd.DataFrame] = field(default_factory=list)
    """The distinct good places that were read for it, from whichever file.

    Each has its `aisle`, `zone`, `slot`, `position` and `level`, and the `file`, the first `row`
    and the number of `rows` that give it.
    """

    def __post_init__(self) -> None:
        self.name, self.section = self.table.name, self.decisions.section
        self.key = f"{self.section}.{self.source.columns}"
        self.bad = np.zeros(len(self.rows), bool)
        self.bad[list(self.problems)] = True

    def flag_unreadable(self) -> "Sheet":
        """Flag the rows whose cells are damaged, and return the sheet."""
        self.flag(np.isin(self.rows, self.table.overlong), "the row has more cells than the header")
        for name, column in self.columns.items():
            whole = "" if name in fields_with(Trait.LABEL) else "".join(column.texts)
            for mark in (mark for mark in UNREADABLE if mark in whole):
                rows = np.array([mark in text for text in column.texts])[column.codes]
                self.flag(rows, f"the cell under {column.header} {UNREADABLE[mark]}")
        return self

    def apart(self) -> "Sheet":
        """Return the same rows with no problems yet, and with those found later kept apart."""
        return replace(self, problems={})

    def copy(self) -> "Sheet":
        """Return a copy with the problems and notes so far, to which it may add its own."""
        notes, left_out, problems = copy(self.notes), copy(self.left_out), copy(self.problems)
        return replace(self, notes=notes, left_out=left_out, problems=problems, zones={}, places=[])

    def at(self, rows: Ints) -> "Sheet":
        """Return a sheet of these rows, which may repeat, with their problems so far."""
        columns = {name: column.at(rows) for name, column in self.columns.items()}
        problems = {k: self.problems[rows[k]] for k in np.flatnonzero(self.bad[rows]).tolist()}
        return replace(self, rows=self.rows[rows], columns=columns, problems=problems)

    def row_name(self, row: int | np.integer[Any]) -> str:
        """Return what a message calls the row at this index: `14`, or `14 of tue.csv`."""
        return self.table.row_names(int(self.rows[row]))

    def rows_named(self, rows: Ints | Sequence[int]) -> str:
        """Name the rows at these indices for a message, as in `rows 11, 42 and 7 more`."""
        named = self.table.row_names.listed(self.rows[rows[:ROWS_NAMED]].tolist())
        more = f" and {len(rows) - ROWS_NAMED:,} more" if len(rows) > ROWS_NAMED else ""
        return f"{'rows' if len(rows) > 1 else 'row'} {named}{more}"

    def note(self, text: str) -> None:
        """Add a note, unless it is there already."""
        if text not in self.notes:
            self.notes.append(text)

    def flag(
        self,
        mask: Mask,
        cause: str,
        text: Callable[[int], str] | None = None,
        about: Sequence[str] = (),
    ) -> None:
        """Give a problem to each masked row that has none yet."""
        for row in np.flatnonzero(mask & ~self.bad).tolist():
            self.problems[row] = RowProblem(cause, cause if text is None else text(row), about)
        self.bad |= mask

    def read(self, column: Column, parse: Callable[[str], float]) -> Floats:
        """Return the column as numbers: NaN where a cell is blank, or bad, which flags its row."""
        values, failed = [], {}
        for code, text in enumerate(column.texts):
            try:
                values.append(parse(text) if text else nan)
            except BadCellError as error:
                values.append(nan)
                failed[code] = RowProblem(*error.args)
        mask = np.isin(column.codes, list(failed))
        for row in np.flatnonzero(mask & ~self.bad).tolist():
            self.problems[row] = failed[column.codes[row]]
        self.bad |= mask
        return np.array(values, float)[column.codes]

    def require(self, what: str, field: str) -> Column:
        """Return a field's column, or raise InputError that says what it is needed for."""
        if field not in self.columns:
            raise InputError(
                f"{self.table.place}: no column for {what} among {listing(self.table.header)}; "
                f"name it in {self.key}.{field}"
            )
        return self.columns[field]


def as_meant(column: Column, field: str) -> Column:
    """Return a field's cells with plain digits, and with a blank for `n/a` if it is optional."""
    texts = column.texts
    if field not in fields_with(Trait.NAME) and not "".join(texts).isascii():
        texts = [text.translate(NARROW) for text in texts]
    if field in fields_with(Trait.OPTIONAL):
        texts = ["" if len(text) < 5 and text.lower() in NO_VALUE else text for text in texts]
    return column if texts == column.texts else column.respelt(texts)


def folded(name: str) -> str:
    """Return a name without all that reading it from a file may change, and in small letters."""
    return normalize("NFC", name).strip().translate(NARROW).casefold()


@dataclass(frozen=True)
class Lookup:
    """A table in which other rows look up values by a field, such as the SKU.

    `values` has a row for each row of the sheet. A bad row matters only where it is used.
    """

    sheet: Sheet
    field: str
    values: Floats
    preferred: Ints | None = None
    """The sheet's rows, the best first. With these, a key may have rows that differ."""

    def join(self, sheet: Sheet, needed: Mask, *, optional: bool = False) -> Floats:
        """Return the values for each needed row of another sheet, and NaN elsewhere.

        A key that is missing (unless `optional`), has a bad row, or has two rows that disagree
        flags the rows that need it.
        """
        own, field, first, clash = self.sheet, self.field, dict[str, int](), dict[int, int]()
        texts = own.require(WHAT[field], field).by_row().tolist()
        keys = sheet.require(WHAT[field], field)
        for row in range(len(texts)) if self.preferred is None else self.preferred.tolist():
            known = first.setdefault(texts[row].casefold(), row)
            again = known != row and self.preferred is None
            if again and not np.array_equal(self.values[known], self.values[row], equal_nan=True):
                clash[known] = row
        found = keys.map(lambda text: first.get(text.casefold(), -1) if text else -1)

        def problem(row: int) -> str:
            key, k = f"{field} {keys.text(row)!r:.50}", found[row]
            if k < 0:
                return f"{key} is not in {own.name}"
            if own.bad[k]:
                return f"{key}: {own.name}, row {own.row_name(k)}: {own.problems[k].text}"
            rows = f"rows {own.row_name(k)} and {own.row_name(clash[k])}"
            return f"{key} differs between {rows} of {own.name}"

        if not optional:
            sheet.flag(needed & (found < 0) & keys.where(bool), f"unknown {field}", problem)
        needed = needed & (found >= 0)
        sheet.flag(needed & own.bad[found], f"a bad row of {own.name}", problem)
        sheet.flag(needed & np.isin(found, list(clash)), f"listed twice in {own.name}", problem)
        for note in own.notes:
            sheet.note(note)
        values: Floats = self.values[found]
        values[~needed] = np.nan
        return values
