"""Finding the header: under which delimiter or on which sheet, and below how many rows of title."""

import re
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from routing.errors import InputError
from scenarios.orderfile.ambiguity import AmbiguityError
from scenarios.orderfile.cells.delimited import DELIMITERS
from scenarios.orderfile.cells.grid import Grid
from scenarios.orderfile.cells.table import Heading
from scenarios.orderfile.columns import mapping

ROWS_SEARCHED = 30


class _Row(NamedTuple):
    fits: bool
    fields: int
    words: int
    grid: Grid
    number: int
    cells: list[str]


def find_header(
    found: list[Grid], named: mapping.Named, field: str, name: str, sheet: str | None, key: str
) -> Heading:
    """Find the header: the row that has `field` and in which most fields are recognised.

    Failing that, it is the row with the most words.

    `sheet` is the user's choice of sheet, and `key` the setting for it. Orders are never taken
    from a hidden sheet unasked; a table that they refer to may well be on one.
    """
    searched = [grid for grid in found if not (grid.hidden and field == "order")] or found
    if sheet is not None and found and found[0].sheet is not None:
        searched = [grid for grid in found if str(grid.sheet).casefold() == sheet.casefold()]
        if not searched:
            names = ", ".join(str(grid.sheet) for grid in found)
            raise InputError(f"{name}: no sheet {sheet!r}, which {key} names; it has {names}")
    for widely in (False, True):
        rows = [row for grid in searched if (row := _likeliest(grid, named, field, widely))]
        if fitting := [row for row in rows if row.fits]:
            break
    if not rows:
        for grid in searched[:1]:
            list(islice(grid.rows(0), ROWS_SEARCHED))  # Raises what was suppressed, if anything.
        hidden = [str(grid.sheet) for grid in found if grid.hidden and grid not in searched]
        hint = f", but for the hidden {mapping.listing(hidden)}, which {key} may name"
        raise InputError(f"{name}: the file is empty{hint * bool(hidden)}")
    best = max([row for row in fitting if not row.grid.hidden] or rows, key=lambda row: row[:3])
    rivals = [str(row.grid.sheet) for row in fitting if row.grid.hidden == best.grid.hidden]
    if len(rivals) > 1 and best.grid.sheet:
        raise AmbiguityError(
            f"{name}: the sheets {', '.join(rivals)} could each be meant; name one in {key}",
            key,
            f"Which sheet of {name} is meant?",
            {rival: f"the sheet {rival}" for rival in rivals},
        )
    others = [
        f"{grid.sheet}{' (hidden)' * grid.hidden}"
        for grid in found
        if grid.sheet not in (None, best.grid.sheet)
    ]
    return Heading(name, best.grid, best.number, best.cells, others)


def _likeliest(grid: Grid, named: mapping.Named, field: str, widely: bool) -> _Row | None:
    rows = []
    filled = (row for row in enumerate(grid.rows(0), 1) if "".join(row[1]).strip(f" {DELIMITERS}"))
    with suppress(InputError):  # Quotes may make no sense under the wrong delimiter.
        for number, cells in islice(filled, ROWS_SEARCHED):
            # Orders are looked for in any file, to tell a sheet of them from a table beside it.
            fields = mapping.candidates(cells[:1000], {"order": None, **named})
            fits = field in fields and ("order" in fields) == (field == "order")
            if widely:
                fields = mapping.candidates(cells[:1000], named, widely=True)
                fits = field in fields
            placed = field != "order" or bool({"aisle", "location", "sku"} & set(fields))
            words = sum(bool(text.strip()) and not re.search(r"\d\d", text) for text in cells)
            known = len(fields) * (len(fields) > 1)
            words *= not known or widely
            rows.append(_Row(bool(fits and placed and known), known, words, grid, number, cells))
    return max(rows, key=lambda row: row[:3], default=None)
