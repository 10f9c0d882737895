"""The sheets of a workbook, which calamine reads, with their cells as a spreadsheet shows them."""

import io
from collections.abc import Collection
from itertools import islice
from typing import Any
from zipfile import ZipFile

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
from scenarios.tables import records
from scenarios.tables.column import cell_text
from scenarios.tables.survey import PASSWORD, OdsWalk, Survey, members_of, xlsx_surveys
from scenarios.tables.table import ROWS_SEARCHED, CellGrid

MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
TYPES = "[content_types].xml"


def grids(data: bytes, name: str) -> list[CellGrid]:
    """Return a grid for each sheet."""
    try:
        surveys = _surveys(data, name)
        _check_sizes(surveys.values(), name)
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


def check_unpacked(size: int, name: str) -> None:
    """Refuse a file that is over the limit once it is unpacked."""
    if size > limits.FILE_BYTES:
        raise InputError(
            f"{name}: unpacked, it is over the limit of {limits.FILE_BYTES // 10**6} MB"
        )


def _surveys(data: bytes, name: str) -> dict[Any, Survey]:
    """By a sheet's name, or its number."""
    if not data.startswith(b"PK"):
        return dict(enumerate(records.xls_surveys(data)))
    with ZipFile(io.BytesIO(data)) as archive:
        check_unpacked(sum(member.file_size for member in archive.infolist()), name)
        members = members_of(archive)
        for member, info in members.items():
            if info.flag_bits & 1:
                raise ValueError(PASSWORD)
            if not member.startswith("xl/worksheets/"):  # A survey checks a sheet's checksum.
                archive.read(info)
        if "xl/workbook.xml" in members:
            return xlsx_surveys(archive)
        if "xl/workbook.bin" in members:
            return records.xlsb_surveys(archive)
        manifest = members.get("meta-inf/manifest.xml")
        if manifest and b"encryption-data" in archive.read(manifest):
            raise ValueError(PASSWORD)
        if "content.xml" in members:
            return OdsWalk(archive.read(members["content.xml"])).found
        if TYPES in members and b"spreadsheetml" in archive.read(members[TYPES]):
            raise ValueError(
                "its parts lie outside the usual folder xl/; open it in a spreadsheet program and "
                "save it once"
            )
    raise ValueError("it is a document of another kind, and holds no spreadsheet")


def _check_sizes(surveys: Collection[Survey], name: str) -> None:
    """Sheets are read as full rectangles, so one far-off cell counts with all before it."""
    if (cells := sum(survey.height * survey.width for survey in surveys)) > limits.SHEET_CELLS:
        raise InputError(
            f"{name}: its sheets span {cells:,} cells, over the limit of {limits.SHEET_CELLS:,}"
        )
    if sum(survey.letters for survey in surveys) > limits.FILE_BYTES:
        raise InputError(
            f"{name}: written out, its text is over the limit of {limits.FILE_BYTES // 10**6} MB"
        )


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
