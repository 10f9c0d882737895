"""The rows below a header, turned into columns."""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from math import inf
from pathlib import Path

import numpy as np

from routing.errors import InputError
from scenarios.checking import limits
from scenarios.orderfile.cells import delimited, workbook
from scenarios.orderfile.cells.column import Coder, Column, Lister
from scenarios.orderfile.cells.grid import Grid
from scenarios.orderfile.cells.packed import unpacked
from scenarios.reading.text import read_bytes
from sim.work.orders import Ints

CHUNK = 200
SAMPLE = 400


def open_grids(path: Path, encoding: str | None, expected: Collection[str]) -> list[Grid]:
    """Each way to see the file. Its content tells the format, not its name."""
    data = unpacked(read_bytes(path, limits.FILE_BYTES), path.name)
    if data.startswith(workbook.MARKS):
        return workbook.grids(data, path.name)
    return delimited.grids(data, path.name, encoding, expected)


@dataclass(frozen=True)
class Heading:
    """Where a table starts."""

    file: str
    grid: Grid
    number: int
    header: list[str]
    other_sheets: list[str]
    by_columns: "Callable[[Heading, Collection[int]], Table] | None" = None
    """Gives the table directly, where the data is held in columns already."""

    @property
    def place(self) -> str:
        return self.file if self.by_columns else f"{self.file}, row {self.number}"


@dataclass(frozen=True)
class Table:
    heading: Heading
    rows: Ints
    """Each row's number, as a spreadsheet shows it."""
    columns: dict[int, Column]
    """Those that were asked for, by their place in the header."""
    overlong: list[int]
    """The numbers of the rows with more cells than the header."""
    sample: list[list[str]]
    """Whole rows from all over the file."""
    whole: bool
    """Whether the file has no more rows."""


def read_table(
    heading: Heading, wanted: Iterable[int], timed: Collection[int] = (), most_rows: float = inf
) -> Table:
    """`timed` are columns of dates and times: nothing is grouped by them, so texts may repeat."""
    coders: dict[int, Coder | Lister] = {k: Coder() for k in wanted}
    if heading.by_columns:
        return heading.by_columns(heading, coders)
    header = heading.header
    width = max((k + 1 for k, text in enumerate(header) if text.strip()), default=0)
    width = max(width if heading.grid.delimiter else len(header), max(coders, default=0) + 1)
    numbers, overlong, sample, total = [], [], [], 0
    whole = True
    for chunk_numbers, chunk in _chunks(heading):
        if total >= most_rows:
            whole = False
            break
        if set(map(len, chunk)) == {width}:
            cells = dict(enumerate(zip(*chunk, strict=True)))
        else:
            cells = {k: tuple([row[k] if k < len(row) else "" for row in chunk]) for k in coders}
            overlong += [
                number
                for number, row in zip(chunk_numbers.tolist(), chunk, strict=True)
                if "".join(row[width:]).strip()
            ]
        if not total and len(chunk) > CHUNK / 2:
            coders |= {k: Lister() for k in timed if _hardly_repeat(cells[k])}
        for k, coder in coders.items():
            coder.add(cells[k])
        sample += chunk[:: 1 + total // SAMPLE]  # Ever fewer, as the file goes on.
        numbers.append(chunk_numbers)
        if (total := total + len(chunk)) > limits.LINES:
            raise InputError(
                f"{heading.file}: the file has more rows than the limit of {limits.LINES:,}"
            )
    if not numbers:
        raise InputError(f"{heading.file}: the file has no rows below its header")
    columns = {k: coders.pop(k).cells(header[k].strip()) for k in list(coders)}
    sample = sample[:: 1 + len(sample) // SAMPLE]
    return Table(heading, np.concatenate(numbers), columns, overlong, sample, whole)


def _hardly_repeat(texts: Sequence[str]) -> bool:
    """Dates and times to the second; shorter ones do repeat, however the file starts."""
    return min(map(len, texts)) >= 19 and len(set(texts)) > 0.6 * len(texts)


def _chunks(heading: Heading) -> Iterator[tuple[Ints, list[list[str]]]]:
    """The rows that are neither empty nor a ruled line, a few at a time, with their numbers."""
    rows, done = heading.grid.rows(heading.number), heading.number
    while chunk := list(islice(rows, CHUNK)):
        numbers = np.arange(done + 1, done + 1 + len(chunk))
        done += len(chunk)
        starts = [row[0] for row in chunk] if all(chunk) else [""]
        if not all(map(str.strip, starts)) or "----" in "".join(starts):  # Only then is one empty.
            kept = [k for k, row in enumerate(chunk) if _filled("".join(row).strip())]
            numbers, chunk = numbers[kept], [chunk[k] for k in kept]
        if chunk:
            yield numbers, chunk


def _filled(text: str) -> bool:
    return bool(text) and not (text.startswith("----") and not text.strip("-+ "))
