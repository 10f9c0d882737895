"""CSV and its kin, which pandas reads."""

import csv
import io
import re
from contextlib import suppress
from itertools import islice

import pandas as pd

from analysis.wording import counted
from routing.errors import InputError
from scenarios import limits
from scenarios.tables.table import ROWS_SEARCHED, CellGrid
from scenarios.tables.text import decoded

DELIMITERS = ",;\t|"
NUL = "\u2400"
"""The sign that stands for a NUL, at which pandas would cut a cell short."""
SPARE = 3
"""So many cells beyond the header's last are looked at, to notice rows that are too long."""
OPEN = 'a quote (") is left open, and would swallow the rows after it'


def grids(data: bytes, name: str, declared: str | None) -> list[CellGrid]:
    """Return a grid for each delimiter that the file may have."""
    text, encoding = decoded(data, name, declared)
    notes = []
    if not (declared or encoding.startswith(("utf", "ascii"))):
        notes.append(f"{name} was read as {encoding}. If that is wrong, set orders.encoding.")
    data = text.replace("\0", NUL).encode(errors="replace")
    data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    said = re.match(r"\W*?sep=([!#-~\t])", text[:32], re.IGNORECASE)
    return [_grid(data, name, own, notes.copy()) for own in (said[1] if said else DELIMITERS)]


def _grid(data: bytes, name: str, delimiter: str, notes: list[str]) -> CellGrid:
    stream, head, ends = io.BytesIO(data), [], {0: 0}
    rows = csv.reader(map(bytes.decode, stream), delimiter=delimiter, skipinitialspace=True)
    with suppress(csv.Error):  # Quotes may make no sense under the wrong delimiter.
        filled = (row for row in enumerate(rows, 1) if "".join(row[1]).strip(f" {DELIMITERS}"))
        for number, row in islice(filled, ROWS_SEARCHED):
            head.append((number, row))
            ends[number] = stream.tell()

    def below(number: int, width: int) -> pd.DataFrame:
        lines = data.count(b"\n", ends[number]) + (not data.endswith(b"\n"))
        if lines * width > limits.TABLE_CELLS:
            raise InputError(f"{name}: it has more cells than the limit of {limits.TABLE_CELLS:,}")
        header = delimiter.join("x" * (width + SPARE)).encode()
        try:
            cells: pd.DataFrame = pd.read_csv(
                io.BytesIO(b"\n".join([header, memoryview(data)[ends[number] :]])),
                sep=delimiter,
                usecols=range(width + SPARE),
                index_col=False,
                dtype=object,
                na_filter=False,
                skip_blank_lines=False,
                skipinitialspace=True,
                nrows=limits.LINES + 1000,
            )
        except pd.errors.ParserError as error:
            if found := re.search(r"starting at row (\d+)", str(error)):
                raise InputError(f"{name}, row {int(found[1]) + number}: {OPEN}") from None
            raise InputError(f"{name}: cannot be read: {error}") from None
        cells.index = cells.index + number + 1
        if len(cells) < min(lines, limits.LINES):
            notes.append(_tall_rows(cells, delimiter, name))
        return cells

    return CellGrid(head, below, notes, delimiter=delimiter)


def _tall_rows(cells: pd.DataFrame, delimiter: str, name: str) -> str:
    """Refuse a quote that is closed only by chance: a line within it starts as the rows do."""

    def start(row: list[str]) -> list[str]:
        return [re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "0", text.strip())) for text in row[:2]]

    tall = cells[cells.map(lambda cell: "\n" in cell).any(axis=1)]
    usual = {str(start(row)) for row in cells.iloc[:200].to_numpy().tolist()}
    for number, *row in tall.itertuples():
        for line in delimiter.join(row).rstrip(delimiter).split("\n")[1:]:
            own = start(parts := line.split(delimiter))
            if len(parts) > 2 and "0" in "".join(own) and str(own) in usual:
                raise InputError(f"{name}, row {number}: {OPEN}")
    return f"Cells in quotes run over several lines in {counted(len(tall), 'row')} of {name}."
