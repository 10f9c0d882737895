"""Reading a scenario's exports. Its variants share each reading until something changes it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from math import inf
from pathlib import Path
from typing import Any, TypeVar

from routing.errors import InputError
from routing.loads import Limits
from scenarios.assembly.moves import with_moves
from scenarios.assembly.trucks import limits_in, trucks_of
from scenarios.exports.export import Export, Tables, mapped
from scenarios.exports.places.racks import Racks
from scenarios.exports.questions import Decisions
from scenarios.exports.work.flows import FlowFile, read_flow, read_moves
from scenarios.exports.work.orders import OrderFile, read_lines, read_orders
from scenarios.keys.layout import FLOOR_KEYS, layout_of
from scenarios.keys.order_settings import OrdersKeys, ReadingKeys
from scenarios.keys.settings import FlowKeys, Settings

T = TypeVar("T")

OF_CODES = {"location_template", "locations", "locations_sheet", "location_columns"}
OF_CODES |= {"length_unit", "origin", "axes"}
"""The keys of `[orders]` that say what a place means, and so hold for every flow's file."""


@contextmanager
def asking(export: Export) -> Iterator[None]:
    """Stop for the questions that arise inside. They come before an error, as they may cause it."""
    try:
        yield
    except InputError:
        export.decisions.stop_for_questions(export.table.name)
        raise
    export.decisions.stop_for_questions(export.table.name)


class Readings:
    """Remembers each step of reading by all that bears on it."""

    def __init__(self) -> None:
        self.tables: Tables = {}
        self._known: dict[str, Any] = {}

    def _once(self, work: Callable[[], T], *bearing: object) -> T:
        if (key := repr(bearing)) not in self._known:
            self._known[key] = work()
        found: T = self._known[key]
        return found

    def _export(self, keys: OrdersKeys, section: str, given: Settings, *, picks: bool) -> Export:
        stations, confirmed = list(given.warehouse.stations), given.evidence.confirmed
        # Of the limits, only these bear on which columns are read.
        loads = limits_in(given)
        loads = Limits(None, loads.capacity_m3 and 1.0, loads.stacking)
        keys = keys.model_copy(update={"moves": None})
        decisions = Decisions(keys, section, confirmed)
        return self._once(
            lambda: mapped(decisions, self.tables, loads, stations, picks=picks),
            *(keys, section, loads, stations, confirmed, picks),
        )

    def orders(self, given: Settings) -> OrderFile:
        """Return the orders of `orders.file`, with the SKUs of `orders.moves` moved."""
        export, loads = self._export(given.orders, "orders", given, picks=True), limits_in(given)
        with asking(export):
            lines = self._once(lambda: read_lines(export, loads), id(export))
        racks, moves = _racks(given), given.orders.moves or []
        file = self._once(
            lambda: read_orders(export, lines, racks, loads), id(lines), _floor(racks), loads
        )
        return self._once(lambda: _moved(file, moves, racks), id(file), moves)

    def flow(self, number: int, given: Settings, orders: OrderFile | None) -> FlowFile:
        """Return the pallet moves of the flow with this number, counted from 1."""
        flow, racks = given.pallets.flows[number - 1], _racks(given)
        own, keys = (flow.from_, flow.to), _reading_of(flow, given.orders)
        same_rows = paths_of(flow) == paths_of(given.orders) and flow.where == given.orders.where
        shares = same_rows and not any(own)
        if orders and shares and flow.reading.keys() <= {"file", "where"}:
            export = orders.export
        else:
            if orders and not (keys.templates or keys.locations):
                templates = orders.export.decisions.keys.templates
                keys = keys.model_copy(update={"location_template": templates})
            export = self._export(keys, f"pallets.flows[{number}]", given, picks=shares)
        with asking(export):
            moves = self._once(lambda: read_moves(export, own), id(export), own)
        return self._once(lambda: read_flow(export, moves, number, racks), id(moves), number, racks)


def _moved(file: OrderFile, moves: list[str], racks: Racks) -> OrderFile:
    for path in moves:
        book, note = with_moves(file.book, Path(path), racks, layout_of(racks))
        file = replace(file, book=book).noted(note)
    return file


def _racks(given: Settings) -> Racks:
    tops = [given.warehouse.highest_level is not None, *(t.reach < inf for t in trucks_of(given))]
    return Racks.of(given, capped=any(tops))


def _floor(racks: Racks) -> tuple[object, ...]:
    """What bears on where the lines lie, and on whether they can be reached."""
    layout = layout_of(racks)
    unused = FLOOR_KEYS - {"aisles", "aisle_length_m"} | {"stations"}
    reach = layout.grid.flaw and (layout.grid, layout.depot_x_m)
    return racks.model_dump(exclude=unused), layout.grid.aisle_x_m, reach


def paths_of(reading: ReadingKeys) -> tuple[object, ...]:
    """Return the files that are read, in a form that is equal wherever they are the same."""
    return tuple(Path(own).resolve() if isinstance(own, str) else own for own in reading.files)


def _reading_of(flow: FlowKeys, orders: OrdersKeys) -> OrdersKeys:
    """Return the keys by which a flow's file is read: its own, and those from `[orders]`."""
    same = paths_of(flow) == paths_of(orders)
    inherited = set(ReadingKeys.model_fields) - {"where"} if same else {*OF_CODES, "skip_bad_rows"}
    if flow.locations:  # The sheet and the headers of another table say nothing of this one.
        inherited -= {"locations_sheet", "location_columns"}
    keys = {key: getattr(orders, key) for key in inherited} | flow.reading
    if same:
        named = {field: header for field, header in flow.columns if header is not None}
        keys["columns"] = orders.columns.model_copy(update=named)
    return OrdersKeys().model_copy(update=keys)
