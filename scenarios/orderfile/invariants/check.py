"""Holding one reading of an order file against the invariants that a file can show."""

from scenarios.checking.order_settings import Orders
from scenarios.checking.settings import Warehouse
from scenarios.orderfile.columns.sheet import Sheet
from scenarios.orderfile.invariants import forward_time, strays
from scenarios.orderfile.invariants.breach import Breach
from scenarios.orderfile.invariants.lost_amounts import lost_amounts
from scenarios.orderfile.invariants.lost_places import lost_places
from scenarios.orderfile.lines import Lines
from sim.work.orders import Floats


def breaches(
    lines: Lines, sheet: Sheet, place: Floats, given: Orders, warehouse: Warehouse
) -> list[Breach]:
    """`sheet` is the order file's, with all its bad rows flagged, and `place` each row's."""
    sheets = filter(None, (sheet, lines.items, lines.locations))
    return [
        *(breach for own in sheets for breach in lost_places(own, given, warehouse)),
        *lost_amounts(sheet, given),
        *strays.stray_places(sheet, place, warehouse),
        *strays.stray_days(sheet, lines.times),
        *forward_time.one_stretch(sheet, lines.times, lines.picked, given),
        *forward_time.one_client(sheet, lines.times),
        *forward_time.arrives_once(sheet, lines.times, given),
        *forward_time.arrives_first(sheet, lines.times, lines.picked),
    ]
