"""How many units each row's line has, and what it weighs."""

import numpy as np

from analysis.wording import counted
from routing.plans import grams
from scenarios.checking import limits
from scenarios.checking.order_settings import Orders
from scenarios.orderfile.columns.mapping import listing
from scenarios.orderfile.columns.sheet import BadCellError, Sheet
from scenarios.orderfile.meaning.lookups import Lookup
from scenarios.orderfile.values.numbers import FACTORS, Numbers
from scenarios.orderfile.values.units import UNITS
from sim.work.orders import Floats, Ints


def read_quantities(sheet: Sheet, numbers: Numbers, given: Orders) -> Floats:
    """In the units that weights and volumes are given for."""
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
    """A column of weights, in the unit that each row gives where a column does so."""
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
    """From the first that has it: the weight, the unit weight, the item master, the default.

    None where there is none of these.
    """
    weight_kg = np.full(len(quantity), np.nan)
    if "weight" in sheet.columns:
        weight_kg = read_kg(sheet, numbers, "weight", given.weight_unit)
    if "unit_weight" in sheet.columns:
        unit_kg = read_kg(sheet, numbers, "unit_weight", given.weight_unit)
        weight_kg = np.where(np.isnan(weight_kg), np.minimum(unit_kg, 1e12) * quantity, weight_kg)
    default_kg = given.default_unit_weight_kg
    if items is not None:
        skus = sheet.require("the SKU", "sku")
        unit_kg = items.join(sheet, skus, np.isnan(weight_kg), optional=default_kg is not None)[
            :, 0
        ]
        weight_kg = np.where(np.isnan(weight_kg), np.minimum(unit_kg, 1e12) * quantity, weight_kg)

    if not {"quantity", "weight"} & set(sheet.columns) and (
        default_kg or np.isfinite(weight_kg).any()
    ):
        sheet.notes.append(f"No column of {sheet.name} gives quantities, so each line is one unit.")
    unknown = np.isnan(weight_kg) & ~sheet.bad
    if default_kg is not None and unknown.any():
        weight_kg[unknown] = default_kg * quantity[unknown]
        sheet.notes.append(
            f"A unit is taken to weigh {default_kg:g} kg in the {counted(unknown.sum(), 'row')} "
            "without a weight."
        )
    elif items is not None or {"weight", "unit_weight"} & set(sheet.columns):
        sheet.flag(unknown, "the weight is blank; orders.default_unit_weight_kg would fill it")
    else:
        return None
    sheet.flag(weight_kg > limits.LINE_KG, f"the weight is over the limit of {limits.LINE_KG:,} kg")
    known_kg: Floats = np.where(sheet.bad, 0, np.nan_to_num(weight_kg))
    return np.rint(1000 * known_kg).astype(np.int64)


def units_of(quantity: Floats) -> Floats:
    """Part of a unit cannot be shared out."""
    return np.where(quantity % 1 == 0, quantity, 1)


def within_capacity_g(
    sheet: Sheet, weight_g: Ints | None, quantity: Floats, capacity_kg: float | None
) -> Ints:
    """The weights. Rows with a unit that no forklift can carry are flagged."""
    if weight_g is None:
        if capacity_kg is not None:
            sheet.notes.append(
                f"{sheet.name} has no weights, so fleet.capacity_kg never binds; "
                "orders.default_unit_weight_kg gives units one."
            )
        return np.zeros(len(quantity), np.int64)
    units = units_of(quantity)
    sheet.flag(
        weight_g > grams(capacity_kg) * units,
        "too heavy",
        lambda row: (
            f"the weight of one unit, {weight_g[row] / units[row] / 1000:.10g} kg, "
            f"is more than fleet.capacity_kg ({capacity_kg:g})"
        ),
    )
    return weight_g
