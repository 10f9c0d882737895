"""A DataFrame as the cells that its CSV file would have, each distinct value written once."""

from collections.abc import Collection
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd

from routing.errors import InputError
from scenarios.checking import limits
from scenarios.orderfile.cells.column import Column, Lister
from scenarios.orderfile.cells.grid import Grid, RowNames, Rows
from scenarios.orderfile.cells.table import SAMPLE, Heading, Table
from scenarios.orderfile.cells.workbook import cell_text
from sim.work.orders import Ints

FIRST_ROW = 2
"""Rows are numbered as in the CSV file, below a header."""


class FrameCells:
    """Named levels of the index count as columns, and messages call a row by its label there."""

    def __init__(self, data: pd.DataFrame, name: str) -> None:
        names = enumerate(data.index.names)
        levels = [k for k, own in names if own is not None and own not in data.columns]
        self.series = [data.index.get_level_values(level).to_series() for level in levels]
        self.series += [data.iloc[:, k] for k in range(data.shape[1])]
        self.header = [_title(own.name) for own in self.series]
        self.data, self.name = data, name

    @property
    def heading(self) -> Heading:
        grid = Grid(self.rows, row_names=RowNames(labels=self.data.index, first=FIRST_ROW))
        return Heading(self.name, grid, 1, self.header, [], self.table)

    def rows(self, below: int) -> Rows:
        cells = self._cells(np.arange(len(self.data)))
        return iter([self.header, *cells][below:])

    def table(self, heading: Heading, wanted: Collection[int]) -> Table:
        """Column by column, which is many times quicker than row by row."""
        if len(self.data) > limits.LINES:
            raise InputError(f"{self.name}: it has more rows than the limit of {limits.LINES:,}")
        filled = np.zeros(len(self.data), bool)
        for series in self.series[len(self.series) - self.data.shape[1] :]:
            filled |= True if filled.all() else series.notna().to_numpy()
        if not len(rows := np.flatnonzero(filled)):
            raise InputError(f"{self.name}: it has no rows")
        columns = {k: self._column(k, rows) for k in wanted}
        sample = self._cells(rows[:: 1 + len(rows) // SAMPLE])
        return Table(heading, rows + FIRST_ROW, columns, [], sample, whole=True)

    def _cells(self, rows: Ints) -> list[list[str]]:
        columns = (self._column(k, rows).by_row() for k in range(len(self.series)))
        return list(map(list, zip(*columns, strict=True)))

    def _column(self, k: int, rows: Ints) -> Column:
        series = self.series[k] if len(rows) == len(self.data) else self.series[k].iloc[rows]
        try:
            codes, values = pd.factorize(series)
        except TypeError:  # Such as lists of coordinates.
            codes, values = pd.factorize(series.map(str, na_action="ignore"))
        if isinstance(values, pd.CategoricalIndex):
            values = values.categories[values.codes]
        texts = _texts(values) + [""] * bool((codes < 0).any())  # A missing value's code is -1.
        column = Lister().add(texts).cells(self.header[k].strip())
        is_moment = isinstance(values, pd.DatetimeIndex)
        return (column if is_moment else column.coded()).at(codes % max(len(texts), 1))


def _title(name: object) -> str:
    return " ".join(map(str, name)).strip() if isinstance(name, tuple) else str(name)


def _texts(values: Any) -> list[str]:
    if isinstance(values, pd.DatetimeIndex):
        return _moments(values)
    if isinstance(values.dtype, pd.StringDtype) or values.dtype.kind in "iu":
        return list(map(str, values.tolist()))
    if (
        values.dtype.kind == "f" and values.dtype.itemsize < 8
    ):  # As it is shown: 0.1, not 0.100000001.
        values = values.to_numpy(f"f{values.dtype.itemsize}").astype(str).astype(float)
    return [
        cell_text(float(value)) if isinstance(value, Decimal | np.floating) else cell_text(value)
        for value in values.tolist()
    ]


def _moments(values: pd.DatetimeIndex) -> list[str]:
    """By their own clock, and with its offset from UTC where they have a time zone."""
    local = values.tz_localize(None).to_numpy()
    whole = (local == local.astype("M8[s]")).all()
    texts: list[str] = np.datetime_as_string(local, "s" if whole else "us").tolist()
    if values.tz is None:
        return texts
    minutes = ((local - values.tz_convert(None).to_numpy()) // np.timedelta64(1, "m")).tolist()
    zones = {m: f"{'-+'[m >= 0]}{abs(m) // 60:02d}:{abs(m) % 60:02d}" for m in set(minutes)}
    return [text + zones[m] for text, m in zip(texts, minutes, strict=True)]
