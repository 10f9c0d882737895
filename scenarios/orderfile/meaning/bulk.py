"""How much room each row's line takes up, and its class in a stack."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.wording import counted
from routing.errors import InputError
from routing.loads import Limits, Stacking
from scenarios.checking import limits
from scenarios.checking.order_settings import Orders
from scenarios.orderfile.columns.needed import VOLUMES
from scenarios.orderfile.columns.sheet import BadCellError, Sheet
from scenarios.orderfile.meaning.lookups import Lookup
from scenarios.orderfile.meaning.weights import units_of
from scenarios.orderfile.values.numbers import Numbers
from scenarios.orderfile.values.spelling import folded
from scenarios.orderfile.values.volumes import FACTORS_M3, split_volume_unit, without_unit
from sim.work.orders import Floats, Ints, Texts


@dataclass(frozen=True)
class Bulk:
    """By row. Each is None where the scenario has no use for it."""

    volume_ml: Ints | None
    stack_class: Texts | None

    def at(self, rows: Ints) -> "Bulk":
        return Bulk(
            None if self.volume_ml is None else self.volume_ml[rows],
            None if self.stack_class is None else self.stack_class[rows],
        )


def fields_needed(loads: Limits) -> list[str]:
    return [*VOLUMES] * (loads.capacity_m3 is not None) + ["stack_class"] * bool(loads.stacking)


def read_bulk(
    sheet: Sheet, items: Sheet | None, given: Orders, quantity: Floats, loads: Limits
) -> Bulk:
    volume_ml = _volumes_ml(sheet, items, given, quantity, loads)
    return Bulk(
        volume_ml, _classes(sheet, items, given, loads.stacking) if loads.stacking else None
    )


def _volumes_ml(
    sheet: Sheet, items: Sheet | None, given: Orders, quantity: Floats, loads: Limits
) -> Ints | None:
    """From the first that has it: the volume, the unit volume, the item master, the default."""
    limited, default_m3 = loads.capacity_m3 is not None, given.default_unit_volume_m3
    items = items if items and "unit_volume" in items.columns else None
    if not (items or set(VOLUMES) & set(sheet.columns) or default_m3 is not None):
        if limited:
            sheet.notes.append(
                f"Warning: {sheet.name} has no volumes, so fleet.capacity_m3 never binds. Name a "
                "column in orders.columns.volume or unit_volume, or set "
                "orders.default_unit_volume_m3."
            )
        return None

    volume_m3 = np.full(len(quantity), np.nan)
    for field, units in (("volume", 1.0), ("unit_volume", quantity)):
        if field in sheet.columns:
            found_m3 = _read_m3(sheet, field, given, given.volume_unit) * units
            volume_m3 = np.where(np.isnan(volume_m3), found_m3, volume_m3)
    if items is not None:
        own = _apart(items)
        # The declared unit is the order file's first, so the master's own header overrules it.
        declared = (
            None if split_volume_unit(own.columns["unit_volume"].header)[1] else given.volume_unit
        )
        table = Lookup(own, "sku", _read_m3(own, "unit_volume", given, declared)[:, None])
        skus, optional = sheet.require("the SKU", "sku"), default_m3 is not None or not limited
        unit_m3 = table.join(sheet, skus, np.isnan(volume_m3), optional=optional)[:, 0]
        volume_m3 = np.where(np.isnan(volume_m3), unit_m3 * quantity, volume_m3)

    unknown = np.isnan(volume_m3) & ~sheet.bad
    if default_m3 is not None and unknown.any():
        volume_m3[unknown] = default_m3 * quantity[unknown]
        sheet.notes.append(
            f"A unit is taken to fill {default_m3:g} m3 in the {counted(unknown.sum(), 'line')} "
            "without a volume."
        )
    elif limited:
        sheet.flag(unknown, "the volume is blank; orders.default_unit_volume_m3 would fill it")
    sheet.flag(volume_m3 > limits.LINE_M3, f"the volume is over the limit of {limits.LINE_M3:,} m3")
    volume_ml: Ints = np.rint(1e6 * np.where(sheet.bad, 0, np.nan_to_num(volume_m3))).astype(
        np.int64
    )
    units = units_of(quantity)
    sheet.flag(
        volume_ml > loads.room[1] * units,
        "too bulky",
        lambda row: (
            f"the volume of one unit, {volume_ml[row] / units[row] / 1e6:.10g} m3, "
            f"is more than fleet.capacity_m3 ({loads.capacity_m3:g})"
        ),
    )
    return volume_ml


def _read_m3(sheet: Sheet, field: str, given: Orders, declared: str | None) -> Floats:
    column = sheet.columns[field]
    own, place = split_volume_unit(column.header)[1], f"{sheet.name}: column {column.header!r}"
    if own is not None and own not in FACTORS_M3:
        raise InputError(f"{place} is not in {', '.join(FACTORS_M3)}")
    if own is not None and declared not in (None, own):
        raise InputError(f"{place} is in {own}, but orders.volume_unit says {declared}")
    if (unit := own or declared or "m3") != "m3":
        sheet.notes.append(f"Column {column.header} of {sheet.name} is read in {unit}.")
    column = replace(column, texts=[without_unit(text, unit) for text in column.texts])
    numbers = Numbers(sheet, given.decimal, unsigned=given.picks_negative)
    return np.minimum(numbers.read(field, column), 1e30) * FACTORS_M3[unit]


def _classes(sheet: Sheet, items: Sheet | None, given: Orders, stacking: Stacking) -> Texts:
    """From the row, the item master or the default, in whatever letter case."""
    ranks = {folded(name): rank for rank, name in enumerate(stacking.classes)}
    known = f"is not one of stacking.classes ({', '.join(stacking.classes):.200})"
    default = given.default_stack_class
    if default is not None and folded(default) not in ranks:
        raise InputError(f"orders.default_stack_class: {default!r} {known}")

    def rank_of(text: str) -> float:
        if folded(text) not in ranks:
            raise BadCellError("unknown stack class", f"stack class {text!r:.40} {known}")
        return ranks[folded(text)]

    rank = np.full(len(sheet.rows), np.nan)
    items = items if items and "stack_class" in items.columns else None
    if "stack_class" in sheet.columns or (items is None and default is None):
        rank = sheet.read(sheet.require("the class that [stacking] needs", "stack_class"), rank_of)
    if items is not None:
        own = _apart(items)
        table = Lookup(own, "sku", own.read(own.columns["stack_class"], rank_of)[:, None])
        skus = sheet.require("the SKU", "sku")
        listed = table.join(sheet, skus, np.isnan(rank), optional=default is not None)[:, 0]
        rank = np.where(np.isnan(rank), listed, rank)

    unknown = np.isnan(rank) & ~sheet.bad
    if default is None:
        sheet.flag(unknown, "the stack class is blank; orders.default_stack_class would fill it")
    elif unknown.any():
        rank[unknown] = ranks[folded(default)]
        sheet.notes.append(
            f"The class is {default} in the {counted(unknown.sum(), 'line')} without one."
        )
    by_row: Texts = np.array(stacking.classes, object)[np.nan_to_num(rank).astype(np.int64)]
    return by_row


def _apart(items: Sheet) -> Sheet:
    """The item master with problems of its own, which bear only on the rows that need the field."""
    items.require("the SKU", "sku")
    return replace(items)
