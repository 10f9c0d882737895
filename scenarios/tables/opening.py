"""From a file to its table: unpacked, under some delimiter or on some sheet, below any titles."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple
from zipfile import BadZipFile, ZipFile, is_zipfile

import numpy as np
import pandas as pd
import xz

from routing.errors import InputError
from scenarios import limits
from scenarios.tables import delimited, workbook
from scenarios.tables.column import as_text
from scenarios.tables.survey import check_unpacked
from scenarios.tables.table import CellGrid, RowNames, Table, headed, listing
from scenarios.tables.text import read_bytes

Judge = Callable[[list[str]], tuple[bool, int]]
"""Says whether a row has the headers that the table needs, and how many of its cells are known."""
OF_WORKBOOKS = {
    "[content_types].xml",
    "content.xml",
    "manifest.xml",
    "workbook.xml",
    "workbook.bin",
}
STREAMS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": xz.open,
}
"""By first bytes. Python's own lzma silently stops at the padding between two streams, and so do
pandas, fsspec and xopen, which rest on it."""
DAMAGE = (OSError, EOFError, RuntimeError, ValueError, BadZipFile, zlib.error, lzma.LZMAError)


class SeveralSheetsError(InputError):
    """More than one sheet could be meant. The arguments are their names."""


class _Merit(NamedTuple):
    """How much a row is like a header. The weightiest sign comes first."""

    fits: bool
    shown: bool
    known: int
    """One known cell may be chance, and counts as none."""
    words: int
    """They count only where no cells are known."""


def open_table(
    path: Path, judge: Judge, encoding: str | None, sheet: str | None, key: str
) -> Table:
    """Read the table whose header the judge knows best, or else that has the most words.

    `sheet` is the user's choice of sheet, and `key` the setting for it.
    """
    name, grids = path.name, grids_of(path, encoding)
    sheets = {g.sheet: f"{g.sheet} (hidden)" if g.hidden else g.sheet for g in grids if g.sheet}
    if sheet and sheets:
        grids = [grid for grid in grids if str(grid.sheet).casefold() == sheet.casefold()]
        if not grids:
            raise InputError(
                f"{name}: no sheet {sheet!r}, which {key} names; it has {listing(sheets.values())}"
            )
    rows = [(_merit(row, grid, judge), grid, n, row) for grid in grids for n, row in grid.head]
    if not rows:
        raise InputError(f"{name}: the file is empty")
    merit, grid, number, header = max(rows, key=lambda row: row[0])
    rivals = dict.fromkeys(g.sheet for own, g, *_ in rows if own.fits and own.shown == merit.shown)
    if len(rivals) > 1:
        raise SeveralSheetsError(*rivals)
    if not merit.known and 3 * merit.words < 2 * sum(map(bool, header)):
        raise InputError(
            f"{name}, row {number}: this looks like a line, not a header ({listing(header)}); "
            "add a first row that names the columns"
        )
    width = max(k for k, text in enumerate(header) if text.strip()) + 1
    cells = grid.below(number, width)
    beyond = cells.iloc[:, width:][(cells.iloc[:, width:] != "").any(axis=1) & (not sheets)]
    return Table(
        name=name,
        cells=headed(cells, as_text("", pd.Series(header)).by_row()),
        place=f"{name}, row {number}",
        notes=grid.notes,
        overlong=[row for row, *own in beyond.itertuples() if "".join(own).strip()],
        sheet=grid.sheet,
        delimiter=grid.delimiter,
        other_sheets=[shown for own, shown in sheets.items() if own != grid.sheet],
    )


def _merit(cells: list[str], grid: CellGrid, judge: Judge) -> _Merit:
    fits, known = judge([text.strip() for text in cells[:1000]])
    if known > 1:
        return _Merit(fits, not grid.hidden, known, 0)
    words = [own for own in cells if re.search(r"[^\W\d_]", own) and not re.search(r"\d\d", own)]
    return _Merit(fits, not grid.hidden, 0, len(words))


def frame_table(data: pd.DataFrame, name: str) -> Table:
    """Return a user's DataFrame as a table. Named levels of its index count as columns."""
    levels = [own for own in data.index.names if own is not None and own not in data.columns]
    cells = data.reset_index(levels) if levels else data
    header = (" ".join(map(str, own)) if isinstance(own, tuple) else str(own) for own in cells)
    cells = headed(cells.set_axis(np.arange(len(cells)) + 2), header)
    return Table(name, cells, name, delimiter=",", row_names=RowNames(labels=data.index))


def grids_of(path: Path, encoding: str | None) -> list[CellGrid]:
    """Return each way to see the file. Its content tells the format, and not its name."""
    data, name = read_bytes(path, limits.FILE_BYTES), path.name
    try:
        data = _opened(data, name).read(limits.FILE_BYTES + 1)
    except InputError:
        raise
    except (*DAMAGE, xz.XZError) as error:
        raise InputError(f"{name}: cannot be unpacked, so it may be damaged: {error}") from None
    check_unpacked(len(data), name)
    if data.startswith(workbook.MARKS):
        return workbook.grids(data, name)
    return delimited.grids(data, name, encoding)


def _opened(data: bytes, name: str) -> Any:
    """The stream of the file within an archive, or else of the file itself."""
    for mark, unpack in STREAMS.items():
        if data.startswith(mark):
            return unpack(io.BytesIO(data))
    if not (data.startswith(b"PK") and is_zipfile(io.BytesIO(data))):
        return io.BytesIO(data)
    archive = ZipFile(io.BytesIO(data))
    names = {own: PureWindowsPath(own.filename).name for own in archive.infolist()}
    if not OF_WORKBOOKS.isdisjoint(map(str.casefold, names.values())):
        return io.BytesIO(data)
    # A Mac adds hidden files of its own.
    members = [own for own in names if not own.is_dir() and not names[own].startswith(".")]
    if len(members) != 1:
        raise InputError(
            f"{name}: a zip archive must hold one table, but this holds "
            f"{listing(names[own] for own in members) or 'no file'}; "
            "unpack it, and give each order file with its own --orders"
        )
    if members[0].flag_bits & 1:
        raise InputError(f"{name}: it has a password; unpack it first")
    return archive.open(members[0])
