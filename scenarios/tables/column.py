"""A column of cells as text. It holds each distinct text once, so that each is read only once."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self
from unicodedata import is_normalized, normalize

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from scenarios.tables.text import unguarded
from sim.columns import Ints, Texts

Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Column:
    """Row i holds `texts[codes[i]]`."""

    header: str
    codes: Ints
    texts: Sequence[str]

    @staticmethod
    def of(header: str, texts: Sequence[str] | Texts) -> "Column":
        """Make a column with a row for each of these texts."""
        codes, distinct = pd.factorize(np.asarray(texts, object))
        return Column(header, codes, distinct.tolist())

    @staticmethod
    def blank(rows: int, header: str = "") -> "Column":
        """Make a column of so many blank cells."""
        return Column(header, np.zeros(rows, np.int64), [""])

    def text(self, row: int | np.integer[Any]) -> str:
        return self.texts[int(self.codes[row])]

    def at(self, rows: Ints | Mask) -> "Column":
        """Return these rows. The texts of the others are forgotten, and so decide nothing."""
        codes, used = pd.factorize(self.codes[rows])
        return Column(self.header, codes, [self.texts[code] for code in used.tolist()])

    def respelt(self, texts: Sequence[str]) -> "Column":
        """Return the column with one of these texts in place of each of its own."""
        distinct = Column.of(self.header, texts)
        return Column(self.header, distinct.codes[self.codes], distinct.texts)

    def beside(self, other: "Column", join: Callable[[str, str], str]) -> "Column":
        """Return a column whose cells are made of this one's and the other's."""
        codes = grouped(self.codes, other.codes)
        texts = [join(self.text(row), other.text(row)) for row in first_rows(codes).tolist()]
        return Column(self.header, codes, texts).respelt(texts)

    def by_row(self) -> Texts:
        return np.array(self.texts, object)[self.codes]

    def where(self, test: Callable[[str], object]) -> Mask:
        return np.fromiter(map(bool, map(test, self.texts)), bool)[self.codes]

    def map(self, read: Callable[[str], Any]) -> NDArray[Any]:
        """Return what `read` makes of each row's text. It is called once for each distinct text."""
        return np.array([read(text) for text in self.texts])[self.codes]

    def counts(self) -> dict[str, int]:
        """Count the rows of each text, apart from the blanks."""
        rows = np.bincount(self.codes, minlength=len(self.texts)).tolist()
        return {text: n for text, n in zip(self.texts, rows, strict=True) if text and n}

    def agrees(self, other: "Column") -> bool:
        """Whether nearly each text here goes with one text there, and the other way round."""
        both = self.where(bool) & other.where(bool)
        pairs = pd.DataFrame({"ours": self.codes[both], "theirs": other.codes[both]})
        counts = pairs.value_counts().reset_index()
        matched = counts.drop_duplicates("ours").drop_duplicates("theirs")["count"].sum()
        return bool(matched >= 0.95 * both.sum())


@dataclass(frozen=True)
class ByRow:
    """Values whose arrays all have an entry for each row."""

    def at(self, rows: Ints | Mask) -> Self:
        """Return those of these rows, also within any field that has an `at` of its own."""

        def taken(own: Any) -> Any:
            if isinstance(own, np.ndarray):
                return own[rows]
            return own.at(rows) if hasattr(own, "at") else own

        return replace(self, **{name: taken(own) for name, own in vars(self).items()})


def grouped(*keys: NDArray[Any]) -> Ints:
    """Number the rows from 0, with one number for those that agree in all these keys."""
    group = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        codes, distinct = pd.factorize(key, use_na_sentinel=False)
        group = pd.factorize(group * len(distinct) + codes)[0]
    return group


def first_rows(group: Ints) -> Ints:
    """Return the first row of each group, for groups that are numbered as they first appear."""
    return np.flatnonzero(np.diff(np.maximum.accumulate(group), prepend=-1))


def turns(group: Ints) -> Ints:
    """Return, for each row, how many earlier rows belong to its group."""
    return np.asarray(pd.Series(group).groupby(group).cumcount(), np.int64)


def as_text(header: str, cells: "pd.Series[Any]") -> Column:
    """Return cells of any type as the trimmed texts that a spreadsheet would show."""
    try:
        codes, values = pd.factorize(cells)
    except (TypeError, NotImplementedError):  # Such as lists of coordinates.
        codes, values = pd.factorize(cells.astype(object).map(str, na_action="ignore"))
    if isinstance(values, pd.CategoricalIndex):
        values = values.categories[values.codes]
    if isinstance(values, pd.DatetimeIndex) and values.tz is None:
        shown = np.datetime_as_string(values.to_numpy(), "ms").tolist()
    elif values.dtype.kind == "f":  # As it is shown: 0.1, and not 0.100000001.
        shown = [cell_text(float(str(value))) for value in values.to_numpy()]
    else:
        shown = [cell if type(cell) is str else cell_text(cell) for cell in values.tolist()]
    if (codes < 0).any():  # A missing value has the code -1.
        shown.append("")
    column, texts = Column(header, codes % max(len(shown), 1), shown), _trimmed(shown)
    plain = texts == shown and "" not in shown[:-1] and values.inferred_type[:5] != "mixed"
    return column if plain else column.respelt(texts)


def cell_text(cell: object) -> str:
    """Return the text of a cell that a workbook or a DataFrame holds as a number or a date."""
    if isinstance(cell, float):
        if abs(cell) >= 1e15:  # Only 15 digits are kept, so the rest are already lost.
            return f"{cell:.5E}"
        text = f"{cell:.0f}" if cell.is_integer() else str(cell)
        return f"{text}0" if text[-4:-3] == "." else text  # 1.125 would also read as 1,125.
    if isinstance(cell, datetime.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02d}:{seconds:02d}"
    # A workbook cannot tell a date from its midnight.
    return f"{cell} 00:00" if type(cell) is datetime.date else str(cell)


def _trimmed(texts: list[str]) -> list[str]:
    texts = list(map(str.strip, texts))
    whole = "".join(texts)
    if not is_normalized("NFC", whole):  # A Mac may write ä as two characters.
        texts = [normalize("NFC", text) for text in texts]
    if '="' in whole:  # Some systems write ="007" so that Excel keeps the zeros.
        texts = [text[2:-1] if text[:2] == '="' and text[-1] == '"' else text for text in texts]
    if "'" in whole:  # We write '+4C so that a spreadsheet does not take it for a formula.
        texts = [unguarded(text).strip() for text in texts]
    return texts
