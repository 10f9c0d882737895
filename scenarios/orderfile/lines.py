"""What an order file says row by row, before any warehouse is known."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from analysis.wording import counted
from routing.loads import NO_LIMITS, Limits
from scenarios.checking.order_settings import Orders
from scenarios.orderfile.cells.table import Table
from scenarios.orderfile.columns.sheet import (
    ITEMS,
    LOCATIONS,
    ORDERS,
    Sheet,
    Source,
    read_sheet,
)
from scenarios.orderfile.invariants.unused_columns import unused_columns
from scenarios.orderfile.meaning import weights
from scenarios.orderfile.meaning.arrivals import Times, read_times
from scenarios.orderfile.meaning.bulk import Bulk, fields_needed, read_bulk
from scenarios.orderfile.meaning.confirmations import (
    Picked,
    assumed_arrivals,
    on_the_days_picked,
    read_picked,
)
from scenarios.orderfile.meaning.lookups import Lookup
from scenarios.orderfile.meaning.reused_numbers import told_apart
from scenarios.orderfile.meaning.selection import select
from scenarios.orderfile.meaning.several_places import one_by_one
from scenarios.orderfile.meaning.site_clock import read_clock
from scenarios.orderfile.values.numbers import Numbers
from scenarios.orderfile.values.units import split_unit
from sim.work.orders import Floats, Ints


@dataclass(frozen=True, kw_only=True)
class Lines:
    """What the files say by row, whatever the warehouse and the weight that a forklift carries."""

    sheet: Sheet
    items: Sheet | None
    locations: Sheet | None
    quantity: Floats
    weight_g: Ints | None
    bulk: Bulk
    times: Times
    picked: Picked | None


def read_lines(
    given: Orders, tables: Mapping[Source, Table] = {}, loads: Limits = NO_LIMITS
) -> Lines:
    """Read each row's quantity, weight, bulk and times, which need no warehouse.

    `tables` are files that have been read before.
    """
    needs = fields_needed(loads)

    def beside(source: Source) -> Sheet | None:
        return getattr(given, source.file) and read_sheet(given, source, tables.get(source), needs)

    sheet = select(read_sheet(given, ORDERS, tables.get(ORDERS), needs), given)
    items, locations = beside(ITEMS), beside(LOCATIONS)
    numbers = Numbers(sheet, given.decimal, unsigned=given.picks_negative)
    quantity = weights.read_quantities(sheet, numbers, given)
    weight_g = weights.read_weights_g(sheet, numbers, given, quantity, _item_weights(items, given))
    moments = read_clock(sheet, numbers, given)
    bulk = read_bulk(sheet, items, given, quantity, loads)
    times, picked = read_times(sheet, moments), read_picked(sheet, moments)
    if picked and times.kind == "none":
        times = on_the_days_picked(sheet, times, picked)
    if given.numbers_reused and times.dated:
        sheet.columns["order"] = told_apart(sheet.columns["order"], times)
    sheet.notes += assumed_arrivals(sheet, times, picked)
    sheet.notes[:0] = unused_columns(sheet, given, dated=times.dated)
    lines = Lines(
        sheet=sheet,
        items=items,
        locations=locations,
        quantity=quantity,
        weight_g=weight_g,
        bulk=bulk,
        times=times,
        picked=picked,
    )
    return _by_place(lines, given.location_separator) if given.location_separator else lines


def _by_place(lines: Lines, separator: str) -> Lines:
    """A row that lists several places becomes a line for each."""
    codes = lines.sheet.require("the location, which orders.location_separator needs,", "location")
    rows, codes, share = one_by_one(codes, separator, lines.quantity)
    sheet, bulk = lines.sheet.repeated(rows), lines.bulk.at(rows)
    sheet.columns["location"] = codes
    if listed := len(np.unique(rows[share < 1])):
        sheet.notes.append(
            f"Where a row lists several places, each is visited, and they share its quantity: "
            f"{counted(listed, 'row')}."
        )

    def shared_out(amounts: Ints | None) -> Ints | None:
        return None if amounts is None else np.rint(amounts * share).astype(np.int64)

    return replace(
        lines,
        sheet=sheet,
        quantity=(lines.quantity[rows] * share).round(9),
        weight_g=shared_out(None if lines.weight_g is None else lines.weight_g[rows]),
        bulk=replace(bulk, volume_ml=shared_out(bulk.volume_ml)),
        times=lines.times.at(rows),
        picked=lines.picked and lines.picked.at(rows),
    )


def _item_weights(items: Sheet | None, given: Orders) -> Lookup | None:
    if items is None or "unit_weight" not in items.columns:
        return None
    items.require("the SKU", "sku")
    # The declared unit is the order file's first, so the master's own header overrules it.
    declared = None if split_unit(items.columns["unit_weight"].header)[1] else given.weight_unit
    unit_kg = weights.read_kg(items, Numbers(items, given.decimal), "unit_weight", declared)
    return Lookup(items, "sku", unit_kg[:, None])
