"""Read an amount of each line, be it the weight or the volume. Both follow the same rules."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from analysis.wording import counted
from scenarios.checking import limits
from scenarios.orderfile.columns.sheet import Sheet
from scenarios.orderfile.meaning.lookups import Lookup
from sim.work.orders import Floats, Ints


@dataclass(frozen=True)
class Amount:
    """A kind of amount. Its name and its unit also make up its scenario keys."""

    name: str
    unit: str
    parts: int
    """Amounts are kept as whole numbers of grams or millilitres, so many to the unit."""
    most: int
    verb: str
    excess: str

    def read(
        self,
        sheet: Sheet,
        column: Callable[[str], Floats],
        quantity: Floats,
        master: Lookup | None,
        default: float | None,
        *,
        needed: bool,
    ) -> Ints | None:
        """Each row's amount, or None if the scenario gives no way to know any.

        It comes from the first that has it: the row's total, the row's amount for one unit, the
        item master, the default. `column` reads a field. A `needed` amount may not be left blank.
        """
        name, found = self.name, np.full(len(quantity), np.nan)
        fields: dict[str, Floats | float] = {name: 1.0, f"unit_{name}": quantity}
        if master is None and default is None and not fields.keys() & sheet.columns.keys():
            return None

        def fill(each: Floats | float, units: Floats | float) -> None:
            np.copyto(found, np.minimum(each, 1e12) * units, where=np.isnan(found))

        for field, units in fields.items():
            if field in sheet.columns:
                fill(column(field), units)
        if master is not None:
            skus, optional = sheet.require("the SKU", "sku"), default is not None or not needed
            fill(master.join(sheet, skus, np.isnan(found), optional=optional)[:, 0], quantity)

        unknown = np.isnan(found) & ~sheet.bad
        if default is not None and unknown.any():
            fill(default, quantity)
            sheet.notes.append(
                f"A unit is taken to {self.verb} {default:g} {self.unit} in the "
                f"{counted(unknown.sum(), 'row')} without a {name}."
            )
        elif needed:
            key = f"orders.default_unit_{name}_{self.unit}"
            sheet.flag(unknown, f"the {name} is blank; {key} would fill it")
        sheet.flag(found > self.most, f"the {name} is over the limit of {self.most:,} {self.unit}")
        known: Floats = np.where(sheet.bad, 0, np.nan_to_num(found))
        return np.rint(self.parts * known).astype(np.int64)

    def flag_excess(
        self, sheet: Sheet, amounts: Ints, quantity: Floats, capacity: float | None
    ) -> None:
        """Flag the rows with a single unit that no forklift can carry."""
        if capacity is None:
            return
        units = units_of(quantity)
        sheet.flag(
            amounts > round(capacity * self.parts) * units,
            self.excess,
            lambda row: (
                f"the {self.name} of one unit, {amounts[row] / units[row] / self.parts:.10g} "
                f"{self.unit}, is more than fleet.capacity_{self.unit} ({capacity:g})"
            ),
        )


WEIGHT = Amount("weight", "kg", 1000, limits.LINE_KG, "weigh", "too heavy")
VOLUME = Amount("volume", "m3", 1_000_000, limits.LINE_M3, "fill", "too bulky")


def units_of(quantity: Floats) -> Floats:
    """The units that a line can be split into. A quantity such as 2.5 cannot be split."""
    return np.where(quantity % 1 == 0, quantity, 1)
