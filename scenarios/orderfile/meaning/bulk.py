"""How much room each row's line takes up, and its class in a stack."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from analysis.wording import counted
from routing.errors import InputError
from routing.loads import Limits, Stacking
from scenarios.checking.order_settings import Orders
from scenarios.orderfile.columns.needed import VOLUMES
from scenarios.orderfile.columns.sheet import BadCellError, Sheet
from scenarios.orderfile.meaning.amounts import VOLUME
from scenarios.orderfile.meaning.lookups import Lookup
from scenarios.orderfile.values.numbers import Numbers
from scenarios.orderfile.values.spelling import folded
from scenarios.orderfile.values.volumes import FACTORS_M3, split_volume_unit, without_unit
from sim.work.orders import Floats, Ints, Texts


@dataclass(frozen=True)
class Bulk:
    """Each row's volume and stack class. Either is None where the scenario has no use for it."""

    volume_ml: Ints | None
    stack_class: Texts | None

    def at(self, rows: Ints) -> "Bulk":
        """Return the volumes and stack classes of these rows."""
        return Bulk(
            None if self.volume_ml is None else self.volume_ml[rows],
            None if self.stack_class is None else self.stack_class[rows],
        )


def fields_needed(loads: Limits) -> list[str]:
    """Return the fields of volume and stack class that these limits make it necessary to read."""
    return [*VOLUMES] * (loads.capacity_m3 is not None) + ["stack_class"] * bool(loads.stacking)


def read_bulk(
    sheet: Sheet, items: Sheet | None, given: Orders, quantity: Floats, loads: Limits
) -> Bulk:
    """Read each row's volume and stack class, as far as the scenario has a use for them."""
    volume_ml = _volumes_ml(sheet, items, given, quantity, loads)
    return Bulk(
        volume_ml, _classes(sheet, items, given, loads.stacking) if loads.stacking else None
    )


def _volumes_ml(
    sheet: Sheet, items: Sheet | None, given: Orders, quantity: Floats, loads: Limits
) -> Ints | None:
    limited, master = loads.capacity_m3 is not None, None
    if items and "unit_volume" in items.columns:
        own = _apart(items)
        # The declared unit is the order file's first, so the master's own header overrules it.
        in_header = split_volume_unit(own.columns["unit_volume"].header)[1]
        unit_m3 = _read_m3(own, "unit_volume", given, None if in_header else given.volume_unit)
        master = Lookup(own, "sku", unit_m3[:, None])
    column = partial(_read_m3, sheet, given=given, declared=given.volume_unit)
    default_m3 = given.default_unit_volume_m3
    volume_ml = VOLUME.read(sheet, column, quantity, master, default_m3, needed=limited)
    if volume_ml is not None:
        VOLUME.flag_excess(sheet, volume_ml, quantity, loads.capacity_m3)
    elif limited:
        sheet.notes.append(
            f"Warning: {sheet.name} has no volumes, so fleet.capacity_m3 never binds. Name a "
            "column in orders.columns.volume or unit_volume, or set orders.default_unit_volume_m3."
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
