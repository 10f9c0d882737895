"""The rows below a header, and what messages call them."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from routing.errors import InputError
from scenarios import limits
from scenarios.tables.column import Column, Mask, as_text
from sim.columns import Ints

ROWS_SEARCHED = 30
"""The header is among so many of the first rows that are not empty."""


class CellGrid(NamedTuple):
    """One way to see a file: with one delimiter, or one sheet of a workbook."""

    head: list[tuple[int, list[str]]]
    """The first rows that are not empty, each with its number."""
    below: Callable[[int, int], pd.DataFrame]
    """Gives the rows below a header with this number and width, labelled by their numbers."""
    notes: list[str]
    sheet: str | None = None
    hidden: bool = False
    delimiter: str | None = None


@dataclass(frozen=True)
class RowNames:
    """What messages call a row. Where several files are read as one, row numbers run on."""

    files: Sequence[tuple[int, str]] = ()
    """The rows before each of several files, and its name."""
    labels: Any = None
    """A DataFrame's index. Its rows are numbered from 2, as those of its CSV file would be."""

    def __call__(self, number: int) -> str:
        """`14`, `14 of tue.csv`, or a label of the index."""
        return "".join(self._row_and_file(number))

    def listed(self, numbers: Iterable[int]) -> str:
        """Name a file only once, after its rows: `11, 42 of mon.csv, 7 of tue.csv`."""
        by_file = groupby(map(self._row_and_file, numbers), key=lambda pair: pair[1])
        return ", ".join(", ".join(row for row, _ in rows) + file for file, rows in by_file)

    def _row_and_file(self, number: int) -> tuple[str, str]:
        if self.labels is not None:
            label = self.labels[number - 2]
            return f"({', '.join(map(str, label))})" if isinstance(label, tuple) else str(label), ""
        named = ((str(number - n), f" of {name}") for n, name in reversed(self.files) if number > n)
        return next(named, (str(number), ""))


@dataclass(eq=False)
class Table:
    """A file's cells by their headers. Each row has the number that a spreadsheet shows."""

    name: str
    cells: pd.DataFrame
    place: str
    """Where the header stands, for errors."""
    notes: list[str] = field(default_factory=list)
    overlong: Sequence[int] = ()
    """The numbers of the rows that have more cells than the header."""
    sheet: str | None = None
    delimiter: str | None = None
    other_sheets: Sequence[str] = ()
    row_names: RowNames = field(default_factory=RowNames)
    partial: dict[str, str] = field(default_factory=dict)
    """The headers that only some of several files have, each with a file that lacks it."""

    def __post_init__(self) -> None:
        if len(self.cells) > limits.LINES:
            raise InputError(f"{self.name}: it has more rows than the limit of {limits.LINES:,}")
        self.cells = self.cells[~self._empty_rows()]
        if len(self.cells) == 0:
            raise InputError(f"{self.name}: it has no rows below its header")
        self.header: list[str] = self.cells.columns.tolist()
        self.rows: Ints = self.cells.index.to_numpy(np.int64)
        self._columns: dict[str, Column] = {}

    def _empty_rows(self) -> Mask:
        """A ruled line, or the header again at the top of a page, counts as empty too."""
        empty = np.ones(len(self.cells), bool)
        for header in self.cells:
            if empty.any():
                column = as_text(str(header), self.cells[header][empty])
                nothing = {text for text in column.texts if not text.strip("-+ ")} | {header}
                empty[empty] = column.where(nothing.__contains__)
        return empty

    def __getitem__(self, header: str) -> Column:
        if header not in self._columns:
            self._columns[header] = as_text(header, self.cells[header])
        return self._columns[header]

    def find(self, name: str) -> str | None:
        """Return this header, or else the same in another case or spacing, or with a unit."""
        alike = (
            *(text for text in self.header if text == name.strip()),
            *(text for text in self.header if plain(text) == plain(name)),
            *(text for text in self.header if plain(text).startswith(f"{plain(name)} (")),
        )
        return alike[0] if alike else None

    def require(self, name: str, key: str) -> str:
        """Return the header that the scenario's `key` names, or raise InputError."""
        if found := self.find(name):
            return found
        close = get_close_matches(name, self.header[:1000], 1)
        hint = f"did you mean {close[0]!r}?" if close else f"it has {listing(self.header)}"
        raise InputError(f"{self.place}: no column {name!r}, which {key} names; {hint}")


def headed(cells: pd.DataFrame, header: Iterable[str]) -> pd.DataFrame:
    """Keep the columns that have a header. The second that is called User becomes `User (2)`."""
    seen, names = Counter[str](), dict[int, str]()
    for k, text in enumerate(header):
        name = text = " ".join(text.split()) if "\n" in text else text.strip()
        while name and seen[plain(name)]:
            seen[plain(text)] += 1
            name = f"{text} ({seen[plain(text)]})"
        if name:
            seen[plain(name)], names[k] = 1, name
    return cells.iloc[:, list(names)].set_axis(list(names.values()), axis=1)


def as_one(tables: Sequence[Table]) -> Table:
    """Join several files into one table, whose columns are matched by their headers."""
    first, *others = tables
    if not others:
        return first
    spelt = {plain(text): text for table in reversed(tables) for text in table.header}
    starts = np.cumsum([0, *(table.rows[-1] for table in tables[:-1])]).tolist()
    parts, overlong = [], list[int]()
    for start, table in zip(starts, tables, strict=True):
        header = [spelt[plain(text)] for text in table.header]
        parts.append(table.cells.set_axis(header, axis=1).set_axis(table.rows + start))
        overlong += [row + start for row in table.overlong]
    return Table(
        name=f"{first.name} + {others[0].name if len(others) == 1 else f'{len(others)} more'}",
        cells=pd.concat(parts),
        place=first.place,
        notes=[note for table in tables for note in table.notes],
        overlong=overlong,
        sheet=first.sheet,
        delimiter=first.delimiter,
        other_sheets=list(dict.fromkeys(name for own in tables for name in own.other_sheets)),
        row_names=RowNames(list(zip(starts, (table.name for table in tables), strict=True))),
        partial={
            text: table.place
            for table, part in zip(tables, parts, strict=True)
            for text in spelt.values()
            if text not in part
        },
    )


def listing(texts: Iterable[str], most: int = 20) -> str:
    """Join the first texts with commas for a message, and shorten any that is long."""
    names = [text if len(text) <= 40 else f"{text:.37}..." for text in texts if text]
    return ", ".join([*names[:most], "..."] if len(names) > most else names)


def plain(text: str) -> str:
    """Return a name without its letter case and spacing."""
    return " ".join(text.casefold().split())
