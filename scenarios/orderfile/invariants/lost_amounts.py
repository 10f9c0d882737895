"""Invariant 1, for quantities: columns beside them that change what they mean."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from analysis.wording import counted
from scenarios.checking.order_settings import Orders
from scenarios.orderfile.ambiguity import AmbiguityError
from scenarios.orderfile.cells.column import Column
from scenarios.orderfile.columns import vocabulary
from scenarios.orderfile.columns.mapping import listing
from scenarios.orderfile.columns.sheet import Sheet
from scenarios.orderfile.invariants.breach import Breach
from scenarios.orderfile.values.numbers import FACTORS, Numbers
from scenarios.orderfile.values.units import UNITS
from scenarios.saving.shell import setting
from sim.work.orders import Floats


def lost_amounts(sheet: Sheet, given: Orders) -> Iterator[Breach]:
    if (quantity := sheet.columns.get("quantity")) is None or not sheet.beside:
        return

    def numbers(column: Column) -> Floats:
        try:
            return Numbers(replace(sheet, notes=[]), given.decimal, unsigned=True).read(
                "quantity", column
            )
        except AmbiguityError:  # The column is not used, so nobody need decide.
            return np.full(len(sheet.rows), np.nan)

    stated = numbers(quantity)
    beside = {
        kind: sheet.beside.get(kind)
        for kind in ("base_quantity", "pack_size", "picked", "cancelled")
    }
    amounts = {kind: (own.header, numbers(own)) for kind, own in beside.items() if own}
    converted = "pack_size" in sheet.columns or given.pack_sizes
    if not converted and not vocabulary.is_about(quantity.header, "base_quantity"):
        yield from _in_packs(sheet, stated, amounts)
    if "picked" in amounts:
        yield from _not_picked(sheet, stated, *amounts["picked"])
    header, cancelled = amounts.get("cancelled", ("", 0 * stated))
    if len(rows := np.flatnonzero((cancelled > 0) & ~sheet.bad)):
        yield Breach(
            "cancelled",
            f"{header} is above 0 in {counted(len(rows), 'row')} of {sheet.name} "
            f"({sheet.rows_named(rows)}), but those {cancelled[rows].sum():,.0f} units count as "
            "picked.",
            0.0,
            advice="If another column has the units that are left, name it in "
            "orders.columns.quantity.",
        )


def _in_packs(
    sheet: Sheet, stated: Floats, amounts: dict[str, tuple[str, Floats]]
) -> Iterator[Breach]:
    """Two pallets would weigh as two pieces."""
    units, name = sheet.beside.get("unit"), sheet.columns["quantity"].header
    if units is None:
        return
    packed = units.where(lambda text: vocabulary.is_one_of(text, "pack")) & ~sheet.bad
    mixed = len({text.casefold() for text in units.counts()}) > 1
    for kind, field in (("base_quantity", "quantity"), ("pack_size", "pack_size")):
        header, values = amounts.get(kind, ("", stated * np.nan))
        each = values if kind == "base_quantity" else values * stated
        larger = (each > stated) & ~sheet.bad
        # Rows in the smallest unit must stay as they are, or this is the size of some other pack.
        if (packed.any() or mixed) and larger.any() and not (mixed and larger[~sheet.bad].all()):
            rows = np.flatnonzero(larger)
            yield Breach(
                "quantity",
                f"{counted(len(rows), 'row')} of {sheet.name} count {name} in packs "
                f"({listing(list(units.at(rows).counts()))}), but each pack is taken for one unit "
                f"({sheet.rows_named(rows)}). By {header} there are {np.nansum(each):,.0f} units, "
                f"not {np.nansum(stated):,.0f}.",
                len(rows) / len(stated),
                [{f"orders.columns.{field}": header}],
            )
            return
    weighed = units.where(lambda text: UNITS.get(text.lower()) in FACTORS["weight_unit"])
    if mixed and len(rows := np.flatnonzero(weighed & ~sheet.bad)):
        yield Breach(
            "weighed",
            f"{counted(len(rows), 'row')} of {sheet.name} give {name} as a weight "
            f"({listing(list(units.at(rows).counts()))}), but it counts as that many units "
            f"({sheet.rows_named(rows)}).",
            0.0,
            advice="If another column counts the pieces, name it in orders.columns.quantity.",
        )
    if mixed and packed.any() and "weight" not in sheet.columns:
        rows = np.flatnonzero(packed)
        packs = list(units.at(rows).counts())
        yield Breach(
            "quantity",
            f"{counted(len(rows), 'row')} of {sheet.name} count {name} in packs "
            f"({listing(packs)}), but each pack weighs as one unit ({sheet.rows_named(rows)}).",
            len(rows) / len(stated),
            advice="If a pack weighs more, give the units in each, as in "
            f"{setting('orders.columns.unit', units.header)} "
            f"{setting('orders.pack_sizes', {packs[0]: 12})}",
        )


def _not_picked(sheet: Sheet, stated: Floats, header: str, picked: Floats) -> Iterator[Breach]:
    """The forklift may or may not have gone to a line of which nothing was picked."""
    short = (picked < stated) & ~sheet.bad
    # Where nothing at all was picked, the file holds open orders.
    if len(rows := np.flatnonzero(short & (picked == 0))) and (picked > 0).any():
        partly = f", and short in {short.sum() - len(rows):,} more" * int(short.sum() > len(rows))
        yield Breach(
            "picked",
            f"{header} is 0 in {len(rows):,} of {counted(len(stated), 'row')} of {sheet.name} "
            f"({sheet.rows_named(rows)}){partly}. "
            f"Each still counts as a line with its whole {sheet.columns['quantity'].header}.",
            0.0,
            advice="To count only what was picked, add "
            f"{setting('orders.columns.quantity', header)} --skip-bad-rows",
        )
