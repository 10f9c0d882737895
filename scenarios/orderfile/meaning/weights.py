"""How many units each row's line has, and what it weighs."""

from functools import partial

import numpy as np

from scenarios.checking import limits
from scenarios.checking.order_settings import Orders
from scenarios.orderfile.columns.mapping import listing
from scenarios.orderfile.columns.sheet import BadCellError, Sheet
from scenarios.orderfile.meaning.amounts import WEIGHT
from scenarios.orderfile.meaning.lookups import Lookup
from scenarios.orderfile.values.numbers import FACTORS, Numbers
from scenarios.orderfile.values.units import UNITS
from sim.work.orders import Floats, Ints


def read_quantities(sheet: Sheet, numbers: Numbers, given: Orders) -> Floats:
    """Return each row's quantity, in the units that weights and volumes are given for."""
    if "quantity" not in sheet.columns:
        return np.ones(len(sheet.rows))
    quantity = np.minimum(numbers.read("quantity"), 1e30) * _pack_sizes(sheet, numbers, given)
    sheet.flag(np.isnan(quantity), "the quantity is blank")
    sheet.flag(quantity == 0, "the quantity is 0, so there is nothing to pick")
    sheet.flag(quantity > limits.QUANTITY, f"the quantity is over the limit of {limits.QUANTITY:,}")
    return np.where(sheet.bad, 1.0, quantity)


def _pack_sizes(sheet: Sheet, numbers: Numbers, given: Orders) -> Floats:
    """The units in each row's case or pallet: from its own cell, else by the name of its unit."""
    sizes = np.full(len(sheet.rows), np.nan)
    if "pack_size" in sheet.columns:
        sizes = np.minimum(numbers.read("pack_size"), 1e30)
    if given.pack_sizes:
        known = {name.strip().casefold(): size for name, size in given.pack_sizes.items()}
        units = sheet.require("the unit, which orders.pack_sizes needs,", "unit")
        by_name = sheet.read(units, lambda text: known.get(text.casefold(), np.nan))
        sizes = np.where(np.isnan(sizes), by_name, sizes)
        if single := units.at(np.flatnonzero(np.isnan(sizes))).counts():
            sheet.notes.append(
                f"orders.pack_sizes does not list {listing(list(single))}, so each is one unit."
            )
    return np.where(np.isnan(sizes), 1.0, sizes)


def read_kg(sheet: Sheet, numbers: Numbers, field: str, declared: str | None) -> Floats:
    """Read a column of weights as kilograms, by each row's own unit if a column gives units."""
    if "weight_unit" not in sheet.columns:
        return numbers.measure(field, "weight_unit", declared)

    def factor(text: str) -> float:
        if (unit := UNITS.get(text.lower())) not in FACTORS["weight_unit"]:
            raise BadCellError("unknown unit", f"weight unit {text!r:.40} is not kg, g, lb or oz")
        return FACTORS["weight_unit"][str(unit)]

    weights, factors = numbers.read(field), sheet.read(sheet.columns["weight_unit"], factor)
    sheet.flag(np.isfinite(weights) & np.isnan(factors), "the weight's unit is blank")
    return weights * factors


def read_weights_g(
    sheet: Sheet, numbers: Numbers, given: Orders, quantity: Floats, items: Lookup | None
) -> Ints | None:
    """Each row's weight, or None if the scenario gives no way to know any."""
    column = partial(read_kg, sheet, numbers, declared=given.weight_unit)
    weight_g = WEIGHT.read(
        sheet, column, quantity, items, given.default_unit_weight_kg, needed=True
    )
    if weight_g is not None and weight_g.any() and not {"quantity", "weight"} & set(sheet.columns):
        sheet.notes.append(f"No column of {sheet.name} gives quantities, so each line is one unit.")
    return weight_g


def within_capacity_g(
    sheet: Sheet, weight_g: Ints | None, quantity: Floats, capacity_kg: float | None
) -> Ints:
    """Return the rows' weights, and flag those with a unit that no forklift can carry."""
    if weight_g is None:
        if capacity_kg is not None:
            sheet.notes.append(
                f"{sheet.name} has no weights, so fleet.capacity_kg never binds; "
                "orders.default_unit_weight_kg gives units one."
            )
        return np.zeros(len(quantity), np.int64)
    WEIGHT.flag_excess(sheet, weight_g, quantity, capacity_kg)
    return weight_g
