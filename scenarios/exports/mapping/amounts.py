"""Which columns give quantities, packs, weights, volumes and stack classes."""

from routing.loads import Limits
from scenarios.exports.mapping.columns import MappedFile, Profiled
from scenarios.exports.questions import Reply
from scenarios.exports.sheet import ITEMS
from scenarios.exports.units import kilograms_in
from scenarios.exports.values.numbers import NEGATIVE, is_number, magnitudes
from scenarios.exports.vocabulary import LIKELY, is_about, says


def find_amounts(file: MappedFile, loads: Limits) -> None:
    """Choose the columns of amounts. Volumes and classes are read only if limits need them."""
    if file.is_open("quantity"):
        _find_quantity(file)
    _find_per_line_or_unit(file, "weight")
    if weight := file.get("weight") or file.get("unit_weight"):
        file.take_called("weight_unit")
        # Beside a weight, a column of kg and g needs no header; elsewhere it may be the quantity's.
        near = [own for own in file.free() if own.number == weight.number + 1]
        near[:0] = file.called("weight_unit")
        file.take("weight_unit", next((own for own in near if own.share(kilograms_in) > 0.9), None))
    if loads.capacity_m3 is not None:
        _find_per_line_or_unit(file, "volume")
    if loads.stacking:
        file.take_called("stack_class")
    if (quantity := file.get("quantity")) and not is_about(quantity.header, "base_quantity"):
        file.take_called("unit", _has_packs)
    if file.get("unit") or file.source is ITEMS:
        file.take_called("pack_size")
    if quantity and not any(is_about(quantity.header, kind) for kind in ("picked", "remaining")):
        file.take_called("cancelled")
    ledger = quantity and len(quantity.rows) >= 10 and quantity.share(NEGATIVE.fullmatch) > 0.5
    if quantity and ledger and file.get("action") is None:
        reason = f"most of {quantity.header} is negative, as picks are in a stock ledger"
        file.decisions.decide("picks_negative", True, reason)


def _has_packs(units: Profiled) -> bool:
    return units.share(kilograms_in) > 0 or any(says(text, "pack") for text in units.counts)


def _numeric(file: MappedFile, field: str) -> list[Profiled]:
    def fits(column: Profiled) -> bool:
        sure = column.match(field) >= LIKELY
        numbers = column.header == field or column.share(is_number) > (0 if sure else 0.6)
        return numbers and (sure or not column.counts_lines(file.get("order")))

    return list(filter(fits, file.called(field)))


def _find_quantity(file: MappedFile) -> None:
    """What is left to pick comes first, then what was picked, then what was ordered.

    Each counts only if most rows have some, and a count of pieces beats one of packs.
    """

    def weight(column: Profiled) -> float:
        usable = float((magnitudes(column.sample) > 0).mean())
        about = {"remaining": 0 if file.get("picked") else 6, "picked": 4, "base_quantity": 8}
        bonus = sum(n for kind, n in about.items() if is_about(column.header, kind))
        return column.match("quantity") + (bonus if usable > 0.7 else 0) + 10 * min(usable, 0.7)

    packs = any(map(_has_packs, file.called("unit", LIKELY)))  # Otherwise Stock qty is on hand.
    weights = {c: weight(c) for c in _numeric(file, "quantity") if packs or not c.match("on_hand")}
    ranked = sorted(weights, key=weights.__getitem__, reverse=True)
    close = (own for own in ranked if weights[own] > weights[ranked[0]] - 0.5)
    totals = {own: magnitudes(own.sample).sum() for own in close}
    if len(totals) > 1 and max(totals.values()) > 1.2 * min(totals.values()):
        answers = [
            Reply(f"{c.header} ({n:,.0f} units)", file.keys(quantity=c)) for c, n in totals.items()
        ]
        file.ask("Which column gives the units that are picked?", answers)
    elif ranked:
        file.take("quantity", ranked[0], [own for own in ranked if own.match("quantity") >= LIKELY])


def _find_per_line_or_unit(file: MappedFile, field: str) -> None:
    if file.get(field) or file.get(f"unit_{field}"):
        file.take_called(f"unit_{field}")
        return
    each, whole = _numeric(file, f"unit_{field}"), _numeric(file, field)
    order, sku, quantity = map(file.get, ("order", "sku", "quantity"))
    if field not in file.headers:  # An item master has no lines.
        each, whole = each + whole, []
    for column in whole[:1]:
        of_the_sku = sku is not None and sku.determines(column)
        long_orders = order and len(order.rows) > 1.2 * len(order.counts) + 10
        of_the_order = order and long_orders and len(column.counts) > 4 and order.determines(column)
        varied = sku and quantity and sku.pairs(quantity) >= 1.05 * len(sku.counts) + 3
        if of_the_order and not of_the_sku:
            reason = f"{column.header} is the whole order's {field}"
            file.decisions.decide(f"columns.{field}", "", reason)
        elif of_the_sku and varied and not each:
            reason = "it stays the same for a SKU, whatever the quantity"
            file.take(f"unit_{field}", column, reason=reason)
        else:
            file.take(field, column, whole)
    for column in each[:1]:
        file.take(f"unit_{field}", column, each)
