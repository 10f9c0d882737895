"""`results.xlsx`: the answer and what it rests on, and then a sheet for each table."""

from collections.abc import Mapping
from datetime import date, datetime
from io import BytesIO
from math import isfinite
from typing import Any

import pandas as pd
from xlsxwriter import Workbook

from analysis.measures import MEASURES
from analysis.results.result import Result
from analysis.version import VERSION

MOST_ROWS = 200_000
"""A sheet could hold five times as many, but would take minutes to write and to open."""
UNITS = {
    "_m_s": "m/s",
    "_per_h": "an hour",
    "per_hour": "an hour",
    "hours": "h",
    "_h": "h",
    "_min": "min",
    "_s": "s",
    "_m": "m",
    "_kg": "kg",
    "_m3": "m³",
}
"""The name of a scenario key, or of a record's column, ends in its unit. The first match holds."""
ESTIMATES = ("mean", "low", "high")
"""These columns have the unit of their row's `kpi`."""
TEXT_WIDTH = 105


def workbook(result: Result, name: str, inputs: Mapping[str, Mapping[str, str]]) -> bytes:
    """Return a result as an Excel file: a sheet with the answer, and one for each table.

    A table of over `MOST_ROWS` rows is left out, and the first sheet says so.
    """
    file = BytesIO()
    with Workbook(file, {"constant_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # So that runs give the same bytes.
        writer = _Writer(book)
        tables = {key: table for key, table in result.tables.items() if len(table) <= MOST_ROWS}
        sections = {
            "Answer": result.summary,
            "Defaults or guesses": [f"{key} = {value}" for key, value in result.assumed.items()],
            "Notes": result.notes,
            "Not in this workbook": [
                f"The table {key} has {len(table):,} rows, which is too long for a sheet. "
                f"It is in {key}.csv."
                for key, table in result.tables.items()
                if key not in tables
            ],
            "Inputs": [
                f"{key} = {value}" if section == "run" else f"{section}.{key} = {value}"
                for section, values in inputs.items()
                for key, value in values.items()
            ],
            "Made by": [f"aislesim {VERSION}"],
        }
        writer.answer(f"{result.title}: {name}", sections)
        for key, table in tables.items():
            writer.table(key, table)
    return file.getvalue()


class _Writer:
    def __init__(self, book: Any) -> None:
        self.book, self.formats = book, dict[str, Any]()
        header = {"bold": True, "bottom": 1, "bg_color": "#E8F0F7"}
        # Over numbers, the indent leaves room for the filter's button.
        self.over_text = book.add_format(header)
        self.over_numbers = book.add_format(header | {"align": "right", "indent": 2})
        self.yes_or_no = book.add_format({"num_format": '"TRUE";;"FALSE"', "align": "left"})

    def answer(self, title: str, sections: Mapping[str, list[str]]) -> None:
        sheet, style = self._sheet("Answer"), self.book.add_format
        plain, bold = (style({"text_wrap": True, "valign": "top", "bold": b}) for b in (0, 1))
        sheet.hide_gridlines(2)
        sheet.set_column(0, 0, 21)
        sheet.set_column(1, 1, TEXT_WIDTH)
        _write_text(sheet, 0, 0, title, style({"bold": True, "font_size": 14}))
        row = 1
        for heading, texts in sections.items():
            for k, text in enumerate(texts):
                row += 1 + (k == 0 and row > 1)
                sheet.set_row(row, 15 * (1 + len(text) // TEXT_WIDTH))
                _write_text(sheet, row, 0, "" if k else heading, bold)
                _write_text(sheet, row, 1, text, bold if row == 2 else plain)

    def table(self, name: str, table: pd.DataFrame) -> None:
        sheet, names = self._sheet(name), list(map(str, table.columns))
        columns = [table[key].tolist() for key in table.columns]
        for k, (key, values) in enumerate(zip(names, columns, strict=True)):
            texts = [str(value) for value in values[:500] if isinstance(value, str | date | bool)]
            sheet.set_column(k, k, 5 + min(max([len(key), 9, *map(len, texts)]), 60))
            _write_text(sheet, 0, k, key, self.over_text if texts else self.over_numbers)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        if names:
            sheet.autofilter(0, 0, len(table), len(names) - 1)
        kpi = names.index("kpi") if "kpi" in names else None
        for row, cells in enumerate(zip(*columns, strict=True), 1):
            for k, value in enumerate(cells):
                unit_of = cells[kpi] if kpi is not None and names[k] in ESTIMATES else names[k]
                self._write(sheet, row, k, value, unit_of)

    def _sheet(self, name: str) -> Any:
        sheet = self.book.add_worksheet(name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def _write(self, sheet: Any, row: int, column: int, value: Any, name: str) -> None:
        """What is missing leaves the cell empty."""
        if isinstance(value, bool):
            sheet.write_boolean(row, column, value, self.yes_or_no)
        elif isinstance(value, int | float):
            if isfinite(value):
                sheet.write_number(row, column, value, self._format(name))
        elif value is None or value is pd.NaT or value is pd.NA:
            return
        elif isinstance(value, date):
            form = "yyyy-mm-dd hh:mm:ss" if isinstance(value, datetime) else "ddd yyyy-mm-dd"
            sheet.write_datetime(row, column, value, self._format(form, form))
        else:
            _write_text(sheet, row, column, str(value))

    def _format(self, name: str, form: str | None = None) -> Any:
        if name not in self.formats:
            self.formats[name] = self.book.add_format(
                {
                    "num_format": form or number_format(name),
                    "align": "left" if form else "right",
                    "indent": 0 if form else 2,
                }
            )
        return self.formats[name]


def number_format(name: str) -> str:
    """Return Excel's format for the numbers of a measure, a scenario key or another column."""
    name = name.partition(" ")[0]  # What follows says whose they are, as in "crew early".
    if measure := MEASURES.get(name):
        return measure.unit.cell_format
    if name.startswith("saving_"):  # An end of its interval, or the days that it was found on.
        return number_format("saving")
    unit = next((unit for ending, unit in UNITS.items() if name.endswith(ending)), None)
    if unit is None:
        return "General"
    if "." in name:  # A key's values are shown as they were typed.
        return f'General" {unit}"'
    return '#,##0.000" m³"' if unit == "m³" else f'#,##0.0" {unit}"'


def _write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> None:
    """Never as a formula, a link or a number, nor as the markup that `<r>` is to XlsxWriter."""
    text = text.encode(errors="replace").decode()
    if text.startswith("<r>"):
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *style)
    elif text:
        sheet.write_string(row, column, text, *style)
