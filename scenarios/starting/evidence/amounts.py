"""Which columns give quantities and weights."""

import re

import numpy as np

from scenarios.orderfile.columns.vocabulary import Match
from scenarios.orderfile.values.kinds_of_cell import counts_lines, is_number
from scenarios.orderfile.values.numbers import FACTORS, NEGATIVE
from scenarios.orderfile.values.units import UNITS
from scenarios.starting.evidence.export import WEIGHTS, Candidate, Export


def find_amounts(export: Export) -> None:
    """Choose the columns that give the quantity, the weight and the weight's unit."""
    if export.is_open("quantity") and (found := _numeric(export, "quantity")):
        export.take("quantity", found[0], [c for c in found if c.match("quantity") > Match.MAYBE])
    if (quantity := export.taken.get("quantity")) and quantity.share(NEGATIVE.fullmatch) > 0.5:
        reason = f"most of {quantity.header} is negative, as picks are in a stock ledger"
        export.guesses.add("orders.picks_negative", True, reason)
    if not {"weight", "unit_weight"} & set(export.taken):
        _find_weights(export)
    weights = [export.taken[name] for name in ("weight", "unit_weight") if name in export.taken]
    if weights and export.is_open("weight_unit"):
        # Beside a weight, a column of kg and g needs no header; elsewhere it may be the quantity's.
        beside = [c for c in export.free() if c.number == weights[0].number + 1 and _units(c) == 1]
        said = (
            c
            for c in export.called("weight_unit")
            if _units(c) or c.match("weight_unit") > Match.MAYBE
        )
        for column in [*said, *beside][:1]:
            export.take("weight_unit", column)


def _numeric(export: Export, name: str) -> list[Candidate]:
    """The columns that may be the field, the likeliest first; blanks and zeros count against."""
    order = export.taken.get("order")

    def weight(column: Candidate) -> float:
        usable = column.filled * column.share(lambda text: re.search("[1-9]", text))
        return WEIGHTS[column.match(name)] + 10 * usable

    def numbers_lines(column: Candidate) -> bool:
        vague = column.match(name) < Match.LIKELY
        return bool(vague and order and counts_lines(column.sample, order.sample))

    found = [c for c in export.called(name) if c.share(is_number) > 0.6 and not numbers_lines(c)]
    return sorted(found, key=lambda column: -weight(column))


def _find_weights(export: Export) -> None:
    each, whole = _numeric(export, "unit_weight"), _numeric(export, "weight")
    if "weight" not in export.named:  # An item master has no lines.
        each, whole = each + whole, []
    if whole and _is_the_orders(whole[0], export):
        export.guesses.offers.append(
            f"{whole[0].header} is the same on all of an order's rows, so it is taken for the "
            f"order's weight, and not used. If it is each line's, name it in {export.key}.weight."
        )
        whole = []
    if whole and not each and export.is_open("unit_weight") and _is_a_units(whole[0], export):
        export.take("unit_weight", whole[0])
        reason = "it stays the same for a SKU, whatever the quantity"
        export.guesses.add(f"{export.key}.unit_weight", whole[0].header, reason)
    elif whole and export.is_open("weight"):
        export.take("weight", whole[0], whole)
    if each and export.is_open("unit_weight"):
        export.take("unit_weight", each[0], each)


def _is_a_units(weight: Candidate, export: Export) -> bool:
    sku, quantity = export.taken.get("sku"), export.taken.get("quantity")
    if sku is None or quantity is None or not sku.determines(weight) or len(weight.counts) < 2:
        return False
    pairs = np.unique(sku.sample.codes * len(quantity.sample.texts) + quantity.sample.codes)
    return len(pairs) >= max(1.05 * len(sku.sample.texts), len(sku.sample.texts) + 3)


def _is_the_orders(weight: Candidate, export: Export) -> bool:
    order, sku = export.taken.get("order"), export.taken.get("sku")
    if order is None or len(weight.counts) < 5 or len(order.rows) < 1.2 * len(order.counts) + 10:
        return False
    return order.determines(weight) and not (sku and sku.determines(weight))


def _units(column: Candidate) -> float:
    return column.share(lambda text: UNITS.get(text.lower()) in FACTORS["weight_unit"])
