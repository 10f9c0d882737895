"""What an export's picks say row by row, before any warehouse is known."""

import re
from dataclasses import dataclass, replace

import numpy as np

from analysis.wording import counted
from routing.errors import InputError
from routing.loads import Limits
from scenarios.exports.export import Export
from scenarios.exports.mapping.identity import TOTAL
from scenarios.exports.movements.rows import OF_AN_ORDER
from scenarios.exports.places.templates import pieces
from scenarios.exports.sheet import ITEMS, Sheet
from scenarios.exports.values.numbers import NEGATIVE
from scenarios.exports.work.amounts import VOLUME, WEIGHT, read_classes, read_quantities
from scenarios.exports.work.checks import check_times
from scenarios.exports.work.times import Picked, Times, read_times, told_apart
from scenarios.tables.column import Column, Mask
from scenarios.tables.survey import FAILED
from scenarios.tables.table import listing
from sim.work.orders import Floats, Ints, Texts

ROUNDED = re.compile(r"[1-9]([.,]\d+)?E\+\d\d", re.IGNORECASE)
A_TOTAL = "this is a total, not an order's line"


@dataclass(frozen=True, kw_only=True)
class Lines:
    """By row of the sheet. An amount is None where it cannot be known, or is not needed."""

    sheet: Sheet
    quantity: Floats
    weight_g: Ints | None
    volume_ml: Ints | None
    stack_class: Texts | None
    times: Times
    picked: Picked | None
    left_out: dict[str, Ints]


def read_lines(export: Export, loads: Limits) -> Lines:
    """Read each pick's order, amounts and times."""
    if not export.is_pick.any():
        kinds = listing(f"{kind.name} ({kind.made})" for kind in export.kinds)
        raise InputError(
            f"{export.table.name}: no row is a pick: {kinds}. Let aislesim init --orders write a "
            "scenario for it, or say in orders.rows which rows are picking"
        )
    keys, left_out = export.decisions.keys, dict(export.left_out)
    sheet, items = export.sheet(export.is_pick, as_pallets=False), export.beside(ITEMS)

    def without(mask: Mask, reason: str) -> Sheet:
        if mask.all():
            raise InputError(f"{sheet.name}: no row is left, as in each {reason}")
        left_out[reason] = sheet.rows[mask]
        return sheet.at(np.flatnonzero(~mask)) if mask.any() else sheet

    if keys.fill_down and "order" in sheet.columns:
        own = [c.where(bool) for field, c in sheet.columns.items() if field not in OF_AN_ORDER]
        goes_on = np.diff(sheet.columns["order"].codes, append=-1) == 0
        sheet = without(~np.any(own, axis=0) & goes_on, "it only heads an order")
    if keys.picks_negative:
        signed = sheet.require("the quantity, which orders.picks_negative needs,", "quantity")
        reason = f"{signed.header} is not negative, so it is no pick"
        sheet = without(~signed.where(NEGATIVE.fullmatch), reason)
    if (cancelled := sheet.columns.get("cancelled")) and (counts := sheet.columns.get("quantity")):
        reason = f"{cancelled.header} is the whole line"
        sheet = without(cancelled.by_row() == counts.by_row(), reason)
    _name_orders(sheet)
    quantity, weighed_kg = read_quantities(sheet, items)
    weight_g = WEIGHT.read(sheet, items, quantity, weighed_kg, needed=True)
    if weight_g is not None and weight_g.any() and not {"quantity", "weight"} & set(sheet.columns):
        sheet.note(f"No column of {sheet.name} gives quantities, so each line is one unit.")
    times, picked = read_times(sheet)
    check_times(sheet, times, picked, export.other_arrivals)
    sheet.columns["order"] = told_apart(sheet, times, picked)
    bulky = loads.capacity_m3 is not None
    lines = Lines(
        sheet=sheet,
        quantity=quantity,
        weight_g=weight_g,
        volume_ml=VOLUME.read(sheet, items, quantity, np.nan * quantity, needed=bulky),
        stack_class=read_classes(sheet, items, loads.stacking) if loads.stacking else None,
        times=times,
        picked=picked,
        left_out=left_out,
    )
    return _by_place(lines, keys.location_separator) if keys.location_separator else lines


def _name_orders(sheet: Sheet) -> None:
    """Flag the rows without a usable order number. Where there are none, each row is an order."""
    if (names := sheet.columns.get("order")) is None:
        rows = [f"row {sheet.row_name(k)}" for k in range(len(sheet.rows))]
        sheet.columns["order"] = Column.of("", rows)
        sheet.note(f"{sheet.name} has no order numbers, so each row is an order.")
        return
    hint = "; orders.fill_down takes it from the row above" * (not sheet.decisions.keys.fill_down)
    sheet.flag(~names.where(bool), f"the order number is blank{hint}")
    sheet.flag(names.where(TOTAL.fullmatch), A_TOTAL)
    for what, own in (("order number", names), ("SKU", sheet.columns.get("sku"))):
        if own is not None and "E+" in "".join(own.texts).upper():
            sheet.flag(
                own.where(ROUNDED.fullmatch),
                f"a spreadsheet has rounded the {what}, as in 4.00638E+12; export it as text",
            )
    if sheet.table.sheet:
        failed = names.where(FAILED.fullmatch)
        sheet.flag(failed, "failed", lambda row: f"the order number is the error {names.text(row)}")
    if clients := sheet.columns.get("client"):
        sheet.columns["order"] = names.beside(clients, lambda name, its: f"{its} {name}".strip())


def _by_place(lines: Lines, separator: str) -> Lines:
    """A row that lists several places becomes a line for each. They share its quantity evenly."""
    codes = lines.sheet.require("the location, which orders.location_separator needs,", "location")
    lists = [pieces(text, separator) for text in codes.texts]
    sizes = np.array(list(map(len, lists)))
    rows = np.repeat(np.arange(len(codes.codes)), sizes[codes.codes])
    nth = np.arange(len(rows)) - np.searchsorted(rows, rows)
    units, places = lines.quantity[rows], sizes[codes.codes[rows]]
    whole = (units // places + (nth < units % places)) / np.maximum(units, 1)
    share = np.where((units % 1 == 0) & (units >= places), whole, 1 / places)
    sheet = lines.sheet.at(rows)
    every = Column.of(codes.header, [code for own in lists for code in own])
    sheet.columns["location"] = every.at((np.cumsum(sizes) - sizes)[codes.codes[rows]] + nth)
    if listed := len(np.unique(rows[share < 1])):
        sheet.note(
            "Where a row lists several places, each is visited, and they share its quantity: "
            f"{counted(listed, 'row')}."
        )

    def shared_out(amounts: Ints | None) -> Ints | None:
        return None if amounts is None else np.rint(amounts[rows] * share).astype(np.int64)

    return replace(
        lines,
        sheet=sheet,
        quantity=(units * share).round(9),
        weight_g=shared_out(lines.weight_g),
        volume_ml=shared_out(lines.volume_ml),
        stack_class=None if lines.stack_class is None else lines.stack_class[rows],
        times=lines.times.at(rows),
        picked=lines.picked and lines.picked.at(rows),
    )
