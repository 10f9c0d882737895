"""From an export's picks to lines and, once the warehouse is known, to a book of orders."""

import re
from dataclasses import dataclass, replace

import numpy as np

from analysis.wording import counted
from routing.errors import InputError
from routing.loads import Limits
from scenarios.exports.export import Export
from scenarios.exports.mapping.identity import TOTAL
from scenarios.exports.places.racks import Racks
from scenarios.exports.places.reading import AISLE, LEVEL, POSITION
from scenarios.exports.places.templates import pieces
from scenarios.exports.sheet import ITEMS, Sheet
from scenarios.exports.values.numbers import NEGATIVE
from scenarios.exports.work.account import Account, good_rows
from scenarios.exports.work.amounts import VOLUME, WEIGHT, read_classes, read_quantities
from scenarios.exports.work.times import Times, check_span, read_times, told_apart
from scenarios.keys.columns import Trait, fields_with
from scenarios.tables.column import ByRow, Column, Mask, first_rows, grouped
from scenarios.tables.survey import FAILED
from scenarios.tables.table import listing
from sim.calendar.shifts import DAY_S
from sim.columns import Floats, Ints, Texts
from sim.demand.orders import OrderBook

ROUNDED = re.compile(r"[1-9]([.,]\d+)?E\+\d\d", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class Lines(ByRow):
    """By row of the sheet. An amount is None where it cannot be known, or is not needed."""

    sheet: Sheet
    quantity: Floats
    weight_g: Ints | None
    volume_ml: Ints | None
    stack_class: Texts | None
    times: Times


def read_lines(export: Export, loads: Limits) -> Lines:
    """Read each pick's order, amounts and times."""
    if not export.is_pick.any():
        kinds = listing(f"{kind.name} ({kind.made})" for kind in export.kinds)
        raise InputError(
            f"{export.table.name}: no row is a pick: {kinds}. Let aislesim init --orders write a "
            "scenario for it, or say in orders.rows which rows are picking"
        )
    keys = export.decisions.keys
    sheet, items = export.sheet(export.is_pick, as_pallets=False), export.beside(ITEMS)

    def without(mask: Mask, reason: str) -> Sheet:
        if mask.all():
            raise InputError(f"{sheet.name}: no row is left, as in each {reason}")
        sheet.left_out[reason] = sheet.rows[mask]
        return sheet.at(np.flatnonzero(~mask)) if mask.any() else sheet

    if keys.fill_down and "order" in sheet.columns:
        of_lines = sheet.columns.keys() - fields_with(Trait.OF_ORDER)
        own = [sheet.columns[field].where(bool) for field in of_lines]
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
    times = read_times(sheet, export.other_arrivals)
    sheet.columns["order"] = told_apart(sheet, times)
    bulky = loads.capacity_m3 is not None
    lines = Lines(
        sheet=sheet,
        quantity=quantity,
        weight_g=weight_g,
        volume_ml=VOLUME.read(sheet, items, quantity, np.nan * quantity, needed=bulky),
        stack_class=read_classes(sheet, items, loads.stacking) if loads.stacking else None,
        times=times,
    )
    return _by_place(lines, keys.location_separator) if keys.location_separator else lines


def _name_orders(sheet: Sheet) -> None:
    """Flag the rows without a usable order number. Where there are none, each row is an order."""
    if (names := sheet.columns.get("order")) is None:
        rows = [f"row {sheet.row_name(k)}" for k in range(len(sheet.rows))]
        sheet.columns["order"] = Column.of("", rows)
        sheet.note(f"{sheet.name} has no order numbers, so each row is an order.")
        return
    cause = "the order number is blank"
    if not sheet.decisions.keys.fill_down:
        cause += "; orders.fill_down takes it from the row above"
    sheet.flag(~names.where(bool), cause, about=["order", "blank"])
    sheet.flag(names.where(TOTAL.fullmatch), "this is a total, not an order's line")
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
    lines = lines.at(rows)
    every = Column.of(codes.header, [code for own in lists for code in own])
    lines.sheet.columns["location"] = every.at((np.cumsum(sizes) - sizes)[codes.codes[rows]] + nth)
    if listed := len(np.unique(rows[share < 1])):
        lines.sheet.note(
            "Where a row lists several places, each is visited, and they share its quantity: "
            f"{counted(listed, 'row')}."
        )

    def shared_out(amounts: Ints | None) -> Ints | None:
        return None if amounts is None else np.rint(amounts * share).astype(np.int64)

    weight_g, volume_ml = shared_out(lines.weight_g), shared_out(lines.volume_ml)
    return replace(lines, quantity=(units * share).round(9), weight_g=weight_g, volume_ml=volume_ml)


@dataclass(frozen=True)
class OrderFile(Account):
    """The orders that were read from an export."""

    book: OrderBook
    """Orders as they first appear in the file, and each one's lines as listed.

    Arrivals count as in `times`, and nothing is due, until they are set on a calendar.
    """


def read_orders(export: Export, lines: Lines, racks: Racks, loads: Limits) -> OrderFile:
    """Put the lines in their places, and group them into orders."""
    sheet = lines.sheet.copy()
    sheet.notes[:0] = export.notes()
    place = export.places(sheet, racks)
    WEIGHT.flag_excess(sheet, lines.weight_g, lines.quantity, loads.capacity_kg)
    VOLUME.flag_excess(sheet, lines.volume_ml, lines.quantity, loads.capacity_m3)
    content = [*place.T, lines.quantity, lines.times.arrival_s]
    content += [lines.times.picked.at_s] if lines.times.picked else []
    content += [sheet.columns["sku"].codes] if "sku" in sheet.columns else []
    good = good_rows(sheet, content)
    names = sheet.columns["order"].at(good)
    rows = good[np.argsort(names.codes, kind="stable")]
    first = np.append(0, np.cumsum(np.bincount(names.codes)))
    times = lines.times.at(rows)
    arrival_s = np.minimum.reduceat(times.arrival_s, first[:-1])
    if mixed := int((np.maximum.reduceat(times.arrival_s, first[:-1]) > arrival_s).sum()):
        orders = counted(mixed, "order")
        sheet.note(f"Where an order's rows differ in time, the earliest counts: {orders}.")
    check_span(sheet, times, rows)
    labelled = (field for field in fields_with(Trait.KEPT) if field in sheet.columns)
    book = OrderBook(
        names=np.array(names.texts, object),
        arrival_s=arrival_s,
        due_s=np.full(len(arrival_s), np.nan),
        first=first,
        aisle=place[rows, AISLE].astype(np.int64),
        position_m=place[rows, POSITION],
        weight_g=0 * rows if lines.weight_g is None else lines.weight_g[rows],
        quantity=lines.quantity[rows],
        level=place[rows, LEVEL].astype(np.int64),
        volume_ml=None if lines.volume_ml is None else lines.volume_ml[rows],
        stack_class=None if lines.stack_class is None else lines.stack_class[rows],
        labels={field: sheet.columns[field].by_row()[rows] for field in labelled},
    )
    used = np.flatnonzero(np.bincount(sheet.rows[rows]))
    file = OrderFile(export, sheet, times, used, book)
    return merged(file) if export.decisions.keys.merge_repeats else file


def same_lines(book: OrderBook) -> Ints:
    """Number the lines, with one number for those of an order that have the same SKU and place."""
    order = np.repeat(np.arange(len(book)), book.line_counts)
    classes = [] if book.stack_class is None else [book.stack_class]
    return grouped(order, book.aisle, book.position_m, book.level, *classes, *book.labels.values())


def merged(file: OrderFile) -> OrderFile:
    """Make one line of each order's rows for the same SKU and place.

    Quantities, weights and volumes add up. The earliest times count, and the last confirmation.
    """
    book, times = file.book, file.times
    kept = first_rows(line := same_lines(book))

    def least(values: Floats) -> Ints:
        """Each line's row with the least value. NaN is the greatest."""
        return np.lexsort((values, line))[np.searchsorted(np.sort(line), line[kept])]

    if due := times.due:
        parts = np.array([due.day * DAY_S, due.clock_s, due.seconds])
        due = due.at(least(np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))))
    picked = times.picked and times.picked.at(least(-times.picked.at_s))
    note = "An order's rows for one SKU at one place are one line: "
    note += f"{counted(len(line), 'row')} make {counted(len(kept), 'line')}."
    volume_ml = None if book.volume_ml is None else np.bincount(line, book.volume_ml)
    book = replace(
        book.regrouped(np.arange(len(book)), np.searchsorted(kept, book.first), kept),
        weight_g=np.bincount(line, book.weight_g).astype(np.int64),
        quantity=np.bincount(line, book.quantity).astype(float),
        volume_ml=None if volume_ml is None else volume_ml.astype(np.int64),
    )
    times = replace(times.at(least(times.arrival_s)), due=due, picked=picked)
    return replace(file, book=book, times=times).noted(note)
