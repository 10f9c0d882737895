"""The sheets of a workbook, which calamine reads, with their cells as a spreadsheet shows them."""

import io
from itertools import islice
from typing import Any

import pandas as pd
from python_calamine import (
    CalamineWorkbook,
    CellError,
    SheetMetadata,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from analysis.wording import counted
from routing.errors import InputError
from scenarios import limits
from scenarios.tables.column import cell_text
from scenarios.tables.survey import Survey, surveys_of
from scenarios.tables.table import ROWS_SEARCHED, CellGrid

MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def grids(data: bytes, name: str) -> list[CellGrid]:
    """Return a grid for each sheet."""
    try:
        surveys = surveys_of(data, name)
        # Sheets are read as full rectangles, so one far-off cell counts with all before it.
        if (cells := sum(own.height * own.width for own in surveys.values())) > limits.SHEET_CELLS:
            most = limits.SHEET_CELLS
            raise InputError(f"{name}: its sheets span {cells:,} cells, over the limit of {most:,}")
        if sum(own.letters for own in surveys.values()) > limits.FILE_BYTES:
            most = limits.FILE_BYTES // 10**6
            raise InputError(f"{name}: written out, its text is over the limit of {most} MB")
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        return [
            _grid(book, name, about, surveys.get(k) or surveys[about.name])
            for k, about in enumerate(book.sheets_metadata)
            if about.typ == SheetTypeEnum.WorkSheet
        ]
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # Damage comes as many errors, and as a panic, which is none.
        raise InputError(f"{name}: cannot be read as a workbook: {error}") from None


def _grid(book: CalamineWorkbook, file: str, about: SheetMetadata, survey: Survey) -> CellGrid:
    sheet = book.get_sheet_by_name(about.name, load_merged_cells=survey.merged is None)
    cells: list[list[Any]] = sheet.to_python(skip_empty_area=False, preserve_errors=True)
    for own in (own for own in cells if CellError in map(type, own)):
        own[:] = map(cell_text, own)
    merged = (sheet.merged_cell_ranges if survey.merged is None else survey.merged) or ()
    for (row, column), text in survey.errors.items():
        cells += [[] for _ in range(row + 1 - len(cells))]
        cells[row] += [""] * (column + 1 - len(cells[row]))
        cells[row][column] = text
    notes = []
    if survey.hidden_rows:
        notes.append(
            f"Rows that {file} hides or filters out count like the others: "
            f"{counted(survey.hidden_rows, 'row')}. To leave rows out, set orders.where."
        )

    def below(number: int, width: int) -> pd.DataFrame:
        """A merged cell's value stands in each of its rows that has anything else in it."""
        spans = [
            (top, k, end) for (top, k), (end, _) in merged if number <= top < end and k < width
        ]
        rows = [row[:width] + [""] * (width - len(row)) for row in cells]
        for top, k, end in spans:
            for row in (row for row in rows[top + 1 : end + 1] if any(row) and row[k] == ""):
                row[k] = rows[top][k]
        if spans:
            notes.append(f"A merged cell of {file} counts in each row that it spans.")
        numbers = range(number + 1, len(rows) + 1)
        return pd.DataFrame(rows[number:], numbers, range(width), dtype=object)

    texts = ((number, list(map(cell_text, row))) for number, row in enumerate(cells, 1))
    head = list(islice((row for row in texts if "".join(row[1]).strip()), ROWS_SEARCHED))
    return CellGrid(head, below, notes, about.name, about.visible != SheetVisibleEnum.Visible)
