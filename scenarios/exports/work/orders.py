"""From an export's lines and a warehouse to a book of orders."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.wording import counted
from routing.loads import Limits
from scenarios.exports.export import Export
from scenarios.exports.places.reading import AISLE, LEVEL, POSITION, has_levels, places_of
from scenarios.exports.sheet import ROWS
from scenarios.exports.work import bad_rows
from scenarios.exports.work.account import Account, good_rows
from scenarios.exports.work.amounts import VOLUME, WEIGHT
from scenarios.exports.work.lines import Lines
from scenarios.exports.work.times import check_span
from scenarios.keys.settings import Warehouse
from scenarios.tables.column import first_rows, grouped
from sim.hours.calendar import DAY_S
from sim.work.orders import Floats, Ints, OrderBook


@dataclass(frozen=True, kw_only=True)
class OrderFile(Account):
    """The orders that were read from an export."""

    book: OrderBook
    """Orders as they first appear in the file, and each one's lines as listed.

    Arrivals count as in `times`, and nothing is due, until they are set on a calendar.
    """
    zones: dict[int, str]
    """By aisle, where the files name any."""


def read_orders(export: Export, lines: Lines, warehouse: Warehouse, loads: Limits) -> OrderFile:
    """Put the lines in their places, and group them into orders."""
    sheet, left_out = lines.sheet.copy(), dict(lines.left_out)
    sheet.notes[:0] = export.notes()
    place = places_of(sheet, export, warehouse)
    WEIGHT.flag_excess(sheet, lines.weight_g, lines.quantity, loads.capacity_kg)
    VOLUME.flag_excess(sheet, lines.volume_ml, lines.quantity, loads.capacity_m3)
    content = [*place.T, lines.quantity, lines.times.arrival_s]
    content += [lines.picked.at_s] if lines.picked else []
    content += [sheet.columns["sku"].codes] if "sku" in sheet.columns else []
    good = good_rows(sheet, content, left_out)
    names = sheet.columns["order"].at(good)
    rows = good[np.argsort(names.codes, kind="stable")]
    first = np.append(0, np.cumsum(np.bincount(names.codes)))
    times = lines.times.at(rows)
    arrival_s = np.minimum.reduceat(times.arrival_s, first[:-1])
    if mixed := int((np.maximum.reduceat(times.arrival_s, first[:-1]) > arrival_s).sum()):
        orders = counted(mixed, "order")
        sheet.note(f"Where an order's rows differ in time, the earliest counts: {orders}.")
    check_span(sheet, times, rows)
    labelled = (field for field in ("location", "slot", "level", "sku") if field in sheet.columns)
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
    file = OrderFile(
        export=export,
        book=book,
        times=times,
        picked=lines.picked and lines.picked.at(rows),
        has_levels=has_levels(export),
        zones=sheet.zones,
        used=np.flatnonzero(np.bincount(sheet.rows[rows])),
        left_out=left_out,
        notes=sheet.notes,
        skipped=bad_rows.as_table(sheet, export.files[ROWS].unused),
    )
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
    book, times, picked = file.book, file.times, file.picked
    kept = first_rows(line := same_lines(book))

    def least(values: Floats) -> Ints:
        """Each line's row with the least value. NaN is the greatest."""
        return np.lexsort((values, line))[np.searchsorted(np.sort(line), line[kept])]

    if due := times.due:
        parts = np.array([due.day * DAY_S, due.clock_s, due.seconds])
        due = due.at(least(np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))))
    note = "An order's rows for one SKU at one place are one line: "
    note += f"{counted(len(line), 'row')} make {counted(len(kept), 'line')}."
    volume_ml = None if book.volume_ml is None else np.bincount(line, book.volume_ml)
    return replace(
        file,
        book=replace(
            book.regrouped(np.arange(len(book)), np.searchsorted(kept, book.first), kept),
            weight_g=np.bincount(line, book.weight_g).astype(np.int64),
            quantity=np.bincount(line, book.quantity).astype(float),
            volume_ml=None if volume_ml is None else volume_ml.astype(np.int64),
        ),
        times=replace(times.at(least(times.arrival_s)), due=due),
        picked=picked and picked.at(least(-picked.at_s)),
        notes=[*file.notes, note],
    )
