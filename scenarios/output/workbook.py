"""`results.xlsx`: the answer and what it rests on, and then a sheet for each table."""

from collections.abc import Mapping
from datetime import date, datetime
from functools import cache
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
HEADER = {"bold": True, "bottom": 1, "bg_color": "#E8F0F7"}
NUMBERS = {"align": "right", "indent": 2}
"""The indent leaves room for the filter's button in the header."""


def workbook(result: Result, name: str, inputs: Mapping[str, Mapping[str, str]]) -> bytes:
    """Return a result as an Excel file: a sheet with the answer, and one for each table.

    A table of over `MOST_ROWS` rows is left out, and the first sheet says so.
    """
    file = BytesIO()
    with Workbook(file, {"constant_memory": True}) as book:
        book.set_properties({"created": datetime(2000, 1, 1)})  # So that runs give the same bytes.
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
        _write_answer(book, f"{result.title}: {name}", sections)
        for key, table in tables.items():
            _write_table(book, key, table)
    return file.getvalue()


def _new_sheet(book: Any, name: str) -> Any:
    sheet = book.add_worksheet(name)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    return sheet


def _write_answer(book: Any, title: str, sections: Mapping[str, list[str]]) -> None:
    sheet, style = _new_sheet(book, "Answer"), book.add_format
    plain, bold = (style({"text_wrap": True, "valign": "top", "bold": b}) for b in (0, 1))
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 21)
    sheet.set_column(1, 1, TEXT_WIDTH)
    _write_text(sheet, 0, 0, title, style({"bold": True, "font_size": 14}))
    row = 2
    for heading, texts in sections.items():
        for k, text in enumerate(texts):
            sheet.set_row(row, 15 * (1 + len(text) // TEXT_WIDTH))
            _write_text(sheet, row, 0, "" if k else heading, bold)
            _write_text(sheet, row, 1, text, bold if row == 2 else plain)
            row += 1
        if texts:
            row += 1


def _write_table(book: Any, name: str, table: pd.DataFrame) -> None:
    """What is missing leaves its cell empty."""
    sheet, names = _new_sheet(book, name), list(map(str, table.columns))
    left = cache(lambda form: book.add_format({"num_format": form, "align": "left"}))
    number = cache(lambda key: book.add_format({"num_format": number_format(key)} | NUMBERS))
    columns = [table[key].tolist() for key in table.columns]
    for k, (key, values) in enumerate(zip(names, columns, strict=True)):
        texts = [str(value) for value in values[:500] if isinstance(value, str | date | bool)]
        sheet.set_column(k, k, 5 + min(max([len(key), 9, *map(len, texts)]), 60))
        _write_text(sheet, 0, k, key, book.add_format(HEADER if texts else HEADER | NUMBERS))
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    if names:
        sheet.autofilter(0, 0, len(table), len(names) - 1)
    kpi = names.index("kpi") if "kpi" in names else None
    for row, cells in enumerate(zip(*columns, strict=True), 1):
        for k, value in enumerate(cells):
            if isinstance(value, bool):
                sheet.write_boolean(row, k, value, left('"TRUE";;"FALSE"'))
            elif isinstance(value, int | float):
                unit_of = cells[kpi] if kpi is not None and names[k] in ESTIMATES else names[k]
                if isfinite(value):
                    sheet.write_number(row, k, value, number(unit_of))
            elif value is None or value is pd.NaT or value is pd.NA:
                continue
            elif isinstance(value, date):
                form = "yyyy-mm-dd hh:mm:ss" if isinstance(value, datetime) else "ddd yyyy-mm-dd"
                sheet.write_datetime(row, k, value, left(form))
            else:
                _write_text(sheet, row, k, str(value))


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
