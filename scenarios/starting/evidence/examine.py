"""The order in which a file's columns are settled: each step is evidence for the next."""

from scenarios.orderfile.cells.table import Table
from scenarios.orderfile.columns.sheet import ITEMS, LOCATIONS, ORDERS, Source
from scenarios.starting.evidence import identity, place, rows
from scenarios.starting.evidence.amounts import find_amounts
from scenarios.starting.evidence.confirmations import find_log
from scenarios.starting.evidence.export import Export
from scenarios.starting.evidence.points import point_columns, settle_points
from scenarios.starting.evidence.reading import Place
from scenarios.starting.evidence.tasks import Tasks, Where
from scenarios.starting.evidence.times import find_times
from scenarios.starting.evidence.zones import find_zone
from scenarios.starting.guesses import Guesses


def examine(tables: dict[Source, Table], guesses: Guesses, tasks: Tasks | None) -> Where:
    """Guess `orders.columns` and the keys that go with it, or ask.

    Returns the conditions on rows that hold for pallet moves as they do for picks.
    """
    exports = {source: Export(source, table, guesses) for source, table in tables.items()}
    orders, items, locations = exports[ORDERS], exports.get(ITEMS), exports.get(LOCATIONS)
    conditions = rows.Conditions(orders) if tasks else None
    if tasks and conditions:  # First, as pallet moves often have no order number.
        rows.keep_the_picks(conditions, tasks)
    identity.find_order(orders)
    if items:
        identity.find_shared(orders, items, "sku")
    for export in filter(None, (orders, items)):
        identity.find_sku(export)
        if locations:
            identity.find_shared(export, locations, "location")
    conditions = conditions or rows.Conditions(orders)
    rows.leave_out_other_rows(conditions)

    found = [] if locations else place.readings(orders)
    if rows.ask_for_site(conditions, found) and not locations:
        found = place.readings(orders)
    if locations:
        _settle_place(locations, place.readings(locations))
    elif point_columns(orders):
        _settle_place(orders, found)
    elif items and point_columns(items):
        _settle_place(items, place.readings(items))
    else:
        homes = place.readings(_named_alike(items, orders)) if items else []
        if items and homes and not (homes[0].doubt and found):
            _settle_place(items, homes)
        if not homes or (found and not (found[0].doubt and not homes[0].doubt)):
            _settle_place(orders, found)
    find_times(orders)
    find_log(orders)
    for export in filter(None, (orders, items)):
        find_amounts(export)
    if items:
        identity.find_priority(items)
    identity.find_separator(orders)
    for export in exports.values():
        export.close()
    return conditions.shared


def _named_alike(items: Export, orders: Export) -> Export:
    """What the user says of a header in the order file holds for the same in the item master."""
    for name in ("zone", "aisle", "slot", "position", "level"):
        for column in items.free():
            if items.is_open(name) and column.header == orders.named[name]:
                items.take(name, column)
    return items


def _settle_place(export: Export, found: list[Place]) -> None:
    if (columns := point_columns(export)) and settle_points(export, columns, found):
        return
    if chosen := place.settle(export, found):
        find_zone(export, chosen)
