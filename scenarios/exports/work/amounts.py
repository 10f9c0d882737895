"""How many units each line has, what it weighs and fills, and its class in a stack."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from analysis.wording import counted
from routing.errors import InputError
from routing.loads import Stacking
from scenarios import limits
from scenarios.exports import vocabulary
from scenarios.exports.questions import Reply
from scenarios.exports.sheet import BadCellError, Lookup, Sheet, folded
from scenarios.exports.units import UNITS, kilograms_in, names_of, unit_named
from scenarios.exports.values.numbers import read_numbers, unit_of
from scenarios.tables.table import listing
from sim.columns import Floats, Ints, Texts
from sim.demand.orders import units_of

USUAL_PACK = 12


def read_quantities(sheet: Sheet, items: Sheet | None) -> tuple[Floats, Floats]:
    """Return each row's quantity in single units, and its weight if it is counted by weight."""
    if (column := sheet.columns.get("quantity")) is None:
        return np.ones(len(sheet.rows)), np.full(len(sheet.rows), np.nan)
    quantity, unit_kg = read_numbers(sheet, "quantity"), np.full(len(sheet.rows), np.nan)
    if "cancelled" in sheet.columns:
        quantity = np.maximum(quantity - np.nan_to_num(read_numbers(sheet, "cancelled")), 0)
    if units := sheet.columns.get("unit"):
        unit_kg = sheet.read(units, lambda text: kilograms_in(text) or np.nan)
    sheet.flag(np.isnan(quantity), "the quantity is blank", about=["quantity"])
    visited = vocabulary.is_about(column.header, "picked") or "picked" in sheet.columns
    cause = "the quantity is 0, so there is nothing to pick"
    sheet.flag((quantity == 0) & (not visited), cause, about=["quantity"])
    if empty := int(((quantity == 0) & ~sheet.bad).sum()):
        rows = f"{empty:,} of {counted(len(quantity), 'row')}"
        sheet.note(f"{column.header} is 0 in {rows}. Each of those is still a visit.")
    sizes = np.nan_to_num(_pack_sizes(sheet, items), nan=1)
    pieces = np.where(np.isnan(unit_kg), quantity * sizes, 1)
    cause = f"the quantity is over the limit of {limits.QUANTITY:,}"
    sheet.flag(pieces > limits.QUANTITY, cause, about=["quantity"])
    return np.where(sheet.bad, 1.0, pieces), quantity * unit_kg


def _pack_sizes(sheet: Sheet, items: Sheet | None) -> Floats:
    """The units in each row's pack: from its own cell, by the pack's name, or from the master."""
    known = {folded(name): size for name, size in (sheet.decisions.keys.pack_sizes or {}).items()}
    sizes = np.full(len(sheet.rows), np.nan)
    if "pack_size" in sheet.columns:
        sizes = read_numbers(sheet, "pack_size")
    if not known and "unit" not in sheet.columns:
        return sizes
    units = sheet.require("the unit, which pack_sizes needs,", "unit")
    _fill(sizes, sheet.read(units, lambda text: known.get(folded(text), np.nan)))
    packed = units.where(lambda text: vocabulary.says(text, "pack"))
    if master := _of_items(items, "pack_size", lambda own: read_numbers(own, "pack_size")):
        _fill(sizes, master.join(sheet, np.isnan(sizes) & packed, optional=True))
    sizes[units.where(lambda text: unit_named(text) is UNITS["pcs"] or folded(text) == "each")] = 1
    by_unit = any(own and "unit_weight" in own.columns for own in (sheet, items))
    rows = np.flatnonzero(np.isnan(sizes) & packed & ~sheet.bad)
    if len(rows) and by_unit and "weight" not in sheet.columns and not known:
        packs = list(units.at(rows).counts())
        ways = {"Yes, it is": 1, f"No, a pack holds {USUAL_PACK}, or write your own": USUAL_PACK}
        sheet.decisions.ask(
            f"Quantities are in packs ({listing(packs)}) in {sheet.rows_named(rows)}, but nothing "
            "says how many units a pack holds. Is the unit weight that of a whole pack?",
            [Reply(text, {"pack_sizes": dict.fromkeys(packs, n)}) for text, n in ways.items()],
        )
    return sizes


def _of_items(items: Sheet | None, field: str, read: Callable[[Sheet], Floats]) -> Lookup | None:
    """Return a lookup of a field of the item master, whose problems bear on no other field."""
    if items is None or field not in items.columns:
        return None
    return Lookup(own := items.copy(), "sku", read(own))


def _fill(values: Floats, others: Floats) -> None:
    np.copyto(values, others, where=np.isnan(values))


@dataclass(frozen=True)
class Amount:
    """Weight or volume, which follow the same rules. Its name and its unit make up its keys."""

    name: str
    unit: str
    parts: int
    """Amounts are kept as whole numbers of grams or millilitres, so many to the unit."""
    most: int
    verb: str

    def read(
        self, sheet: Sheet, items: Sheet | None, quantity: Floats, known: Floats, *, needed: bool
    ) -> Ints | None:
        """Return each row's amount, or None if the scenario gives no way to know any.

        It comes from the first that has it: the row's total, what is `known`, the row's amount for
        one unit, the item master, the default. A `needed` amount may not be left blank.
        """
        name, each, key = self.name, f"unit_{self.name}", f"default_unit_{self.name}_{self.unit}"
        default = getattr(sheet.decisions.keys, key)
        master = _of_items(items, each, lambda own: self._column(own, each))
        if master is None and default is None and not {name, each} & sheet.columns.keys():
            return None
        found = self._column(sheet, name) if name in sheet.columns else known.copy()
        if each in sheet.columns:
            _fill(found, self._column(sheet, each) * quantity)
        if master is not None:
            listed = master.join(sheet, np.isnan(found), optional=default is not None or not needed)
            _fill(found, listed * quantity)
        unknown = np.isnan(found) & ~sheet.bad
        if default is not None and unknown.any():
            found[unknown] = default * quantity[unknown]
            rows = f"the {counted(unknown.sum(), 'row')} without a {name}"
            sheet.note(f"A unit is taken to {self.verb} {default:g} {self.unit} in {rows}.")
        elif needed:
            sheet.flag(unknown, f"the {name} is blank; orders.{key} would fill it", about=[name])
        cause = f"the {name} is over the limit of {self.most:,} {self.unit}"
        sheet.flag(found > self.most, cause, about=[name])
        found[sheet.bad | np.isnan(found)] = 0
        return np.rint(self.parts * found).astype(np.int64)

    def _column(self, sheet: Sheet, field: str) -> Floats:
        """In the unit that each row names, or else in that of the header."""
        if (units := sheet.columns.get(f"{self.name}_unit")) is None:
            return read_numbers(sheet, field, unit=unit_of(sheet, sheet.columns[field], self.name))

        def kilograms(text: str) -> float:
            if (size := kilograms_in(text)) is None:
                words = f"weight unit {text!r:.40} is none of {names_of('weight')}"
                raise BadCellError("unknown unit", words)
            return size

        amounts, sizes = read_numbers(sheet, field, unit=UNITS["kg"]), sheet.read(units, kilograms)
        sheet.flag((amounts > 0) & np.isnan(sizes), "the weight's unit is blank")
        return np.where(amounts == 0, 0, amounts * sizes)

    def flag_excess(
        self, sheet: Sheet, amounts: Ints | None, quantity: Floats, capacity: float | None
    ) -> None:
        """Flag the rows with a single unit that no forklift can carry."""
        key, units = f"fleet.capacity_{self.unit}", units_of(quantity)
        if capacity is not None and amounts is None:
            sheet.note(f"{sheet.name} has no {self.name}s, so {key} never binds.")
        elif capacity is not None and amounts is not None:
            each = amounts / units / self.parts
            sheet.flag(
                amounts > round(capacity * self.parts) * units,
                f"too much {self.name}",
                lambda row: (
                    f"the {self.name} of one unit, {each[row]:.10g} {self.unit}, "
                    f"is more than {key} ({capacity:g})"
                ),
            )


WEIGHT = Amount("weight", "kg", 1000, limits.LINE_KG, "weigh")
VOLUME = Amount("volume", "m3", 1_000_000, limits.LINE_M3, "fill")


def read_classes(sheet: Sheet, items: Sheet | None, stacking: Stacking) -> Texts:
    """Return each row's stack class: its own, the item master's or the default."""
    ranks = {folded(name): rank for rank, name in enumerate(stacking.classes)}
    known = f"is not one of stacking.classes ({', '.join(stacking.classes):.200})"
    default = sheet.decisions.keys.default_stack_class
    if default is not None and folded(default) not in ranks:
        raise InputError(f"orders.default_stack_class: {default!r} {known}")

    def rank_of(text: str) -> float:
        if folded(text) not in ranks:
            raise BadCellError("unknown stack class", f"stack class {text!r:.40} {known}")
        return ranks[folded(text)]

    field, rank = "stack_class", np.full(len(sheet.rows), np.nan)
    master = _of_items(items, field, lambda own: own.read(own.columns[field], rank_of))
    if field in sheet.columns or (master is None and default is None):
        rank = sheet.read(sheet.require("the class that [stacking] needs", field), rank_of)
    if master is not None:
        _fill(rank, master.join(sheet, np.isnan(rank), optional=default is not None))
    unknown = np.isnan(rank) & ~sheet.bad
    if default is None:
        sheet.flag(unknown, "the stack class is blank; orders.default_stack_class would fill it")
    elif unknown.any():
        rank[unknown] = ranks[folded(default)]
        sheet.note(f"The class is {default} in the {counted(unknown.sum(), 'line')} without one.")
    by_row: Texts = np.array(stacking.classes, object)[np.nan_to_num(rank).astype(np.int64)]
    return by_row
