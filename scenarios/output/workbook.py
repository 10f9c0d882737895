"""`results.xlsx`: the answer and what it rests on, and then a sheet for each table."""

import re
from collections.abc import Mapping
from datetime import date, datetime
from io import BytesIO
from math import isfinite
from typing import Any

import pandas as pd
from xlsxwriter import Workbook

from analysis.results.result import Result
from analysis.version import VERSION

MOST_ROWS = 200_000
"""A sheet could hold five times as many, but would take minutes to write and to open."""
NUMBER_FORMATS = {
    r"_per_year$": "#,##0",
    r"(share|utilisation|_fill|workload|^scale|factor)$|^(service_level|ended_by_|saving)": "0.0%",
    r"^cost_per_": "#,##0.00",
    r"(_orders|_forklift)_h$": '#,##0.0" an hour"',
    r"_h(_a_day|_a_week)?$": '#,##0.0" h"',
    r"^solve_s$": '0.0000" s"',
    r"_s$": '#,##0.0" s"',
    r"_m$": '#,##0.0" m"',
    r"_kg$": '#,##0.0" kg"',
    r"_m3$": '#,##0.000" m³"',
    r"^(orders|lines|pallets|tours|backlog|jobs|picks|passes)(_|$)": "#,##0",
}
"""By the name of a column or a KPI. The first that matches holds."""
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
                f"{section}.{key} = {value}".removeprefix("run.")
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
                _write_text(sheet, row, 0, heading * (k == 0), bold)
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
            matching = (own for pattern, own in NUMBER_FORMATS.items() if re.search(pattern, name))
            self.formats[name] = self.book.add_format(
                {
                    "num_format": form or next(matching, "General"),
                    "align": "left" if form else "right",
                    "indent": 0 if form else 2,
                }
            )
        return self.formats[name]


def _write_text(sheet: Any, row: int, column: int, text: str, *style: Any) -> None:
    """Never as a formula, a link or a number, nor as the markup that `<r>` is to XlsxWriter."""
    text = text.encode(errors="replace").decode()
    if text.startswith("<r>"):
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *style)
    elif text:
        sheet.write_string(row, column, text, *style)
