"""Rows that two files share, as exports of Monday to Tuesday and Tuesday to Wednesday do."""

import numpy as np

from analysis.wording import counted
from scenarios.orderfile.cells.column import Mask
from scenarios.orderfile.columns.sheet import Sheet
from sim.work.orders import Ints

MOSTLY = 0.75
"""Files overlap if so many of the orders that they both have are repeated row for row."""


def new_rows(sheet: Sheet) -> Mask:
    """Return a mask that leaves out the rows that an earlier file has too, if the files overlap.

    One table that was cut in two may have equal rows as well, such as a row for each unit. But
    then the orders that lie in both parts mostly have other rows in each, and all rows count.
    """
    import pandas as pd

    files, every = sheet.heading.grid.row_names.files, np.ones(len(sheet.rows), bool)
    if len(files) < 2:
        return every
    file = np.searchsorted([before for before, _ in files], sheet.rows)
    content = np.zeros(len(file), np.int64)
    for column in sheet.columns.values():
        content = pd.factorize(content * len(column.texts) + column.coded().codes)[0]
    copy = pd.Series(file).groupby([file, content]).cumcount().to_numpy()
    shared = pd.DataFrame({"content": content, "copy": copy}).duplicated().to_numpy()
    if not shared.any():
        return every
    rows = np.flatnonzero(shared)
    said = (
        f"{counted(len(rows), 'row')} of {sheet.name} also stand in an earlier file "
        f"({sheet.rows_named(rows)})"
    )
    if not _overlap(sheet, file, shared):
        sheet.notes.append(
            f"Warning: {said}. The files do not otherwise overlap, so each row is a pick."
        )
        return every
    sheet.notes.append(f"{said}, and are read once.")
    sheet.left_out["an earlier file has it too"] = sheet.rows[rows]
    return ~shared


def _overlap(sheet: Sheet, file: Ints, shared: Mask) -> bool:
    """Rows with a time of their own tell by themselves; others tell by their orders."""
    whole_file = (np.bincount(file, shared) == np.bincount(file))[file].any()
    if (order := sheet.columns.get("order")) is None:
        return bool(whole_file) or not {"time", "picked"}.isdisjoint(sheet.columns)
    # An order number may be used again on another day, so only orders with a shared row count.
    parts = np.unique(order.codes * (file.max() + 1) + file, return_inverse=True)[1]
    shares = np.bincount(parts, shared) / np.bincount(parts)
    shares = shares[shares > 0]
    return bool(whole_file or (len(shares) > 1 and (shares == 1).mean() >= MOSTLY))
