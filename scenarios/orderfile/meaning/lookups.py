"""Tables that other rows refer to: the location table and the item master."""

from dataclasses import dataclass

import numpy as np

from scenarios.orderfile.cells.column import Column, Mask
from scenarios.orderfile.columns.sheet import Sheet
from sim.work.orders import Floats, Ints


@dataclass(frozen=True)
class Lookup:
    """A table in which other rows look up values by a key, such as a SKU.

    `values` has a row for each row of the sheet. A bad row matters only where it is used.
    """

    sheet: Sheet
    field: str
    values: Floats
    preferred: Ints | None = None
    """The sheet's rows, the best first. With these, a key may have several rows."""

    def join(self, sheet: Sheet, keys: Column, needed: Mask, *, optional: bool = False) -> Floats:
        """The values for each needed row of another sheet, and NaN elsewhere.

        A key that is missing (unless `optional`), has a bad row, or has two rows that disagree
        flags the rows that need it.
        """
        own, field = self.sheet, self.field
        first: dict[str, int] = {}
        clash: dict[int, int] = {}
        texts = own.columns[field].by_row().tolist()
        for row in range(len(texts)) if self.preferred is None else self.preferred.tolist():
            known = first.setdefault(texts[row].casefold(), row)
            if self.preferred is not None or known == row:
                continue
            if not np.array_equal(self.values[known], self.values[row], equal_nan=True):
                clash[known] = row
        found = np.array([first.get(t.casefold(), -1) if t else -1 for t in keys.texts])[keys.codes]

        def about(row: int) -> str:
            return f"{field} {keys.text(row)!r:.50}"

        if not optional:
            missing = needed & (found < 0) & keys.where(bool)
            sheet.flag(
                missing, f"unknown {field}", lambda row: f"{about(row)} is not in {own.name}"
            )
        needed = needed & (found >= 0)
        sheet.flag(
            needed & own.bad[found],
            f"a bad row of {own.name}",
            lambda row: (
                f"{about(row)}: {own.name}, row {own.rows[found[row]]}: "
                f"{own.problems[found[row]].text}"
            ),
        )
        sheet.flag(
            needed & np.isin(found, list(clash)),
            f"listed twice in {own.name}",
            lambda row: (
                f"{about(row)} differs between rows {own.rows[found[row]]} and "
                f"{own.rows[clash[found[row]]]} of {own.name}"
            ),
        )
        return np.where(needed[:, None], self.values[found], np.nan)
