"""From the pallet moves of a task log to flows and stations."""

from dataclasses import replace
from typing import Any

import numpy as np

from analysis.wording import counted, kind_name
from routing.errors import InputError
from scenarios.building.layout import layout_of
from scenarios.building.pallets import OF_CODES, reading_of
from scenarios.checking.check import checked
from scenarios.checking.order_settings import Reading
from scenarios.checking.settings import Settings
from scenarios.orderfile.cells.column import Coder, Column, Mask
from scenarios.orderfile.cells.table import Table
from scenarios.orderfile.columns import mapping
from scenarios.orderfile.columns.sheet import Sheet
from scenarios.orderfile.flows import PLACE, TIMES, FlowFile, read_flow
from scenarios.orderfile.meaning.aisles import in_floor_order
from scenarios.orderfile.meaning.ends import RESERVED, plain
from scenarios.orderfile.meaning.selection import meets
from scenarios.starting.evidence.tasks import MOST_STATIONS, Moves, Tasks
from scenarios.starting.guess_bad_rows import SMALL_SHARE
from scenarios.starting.guesses import ASSUMED, Guesses

PLACE_IN_RACK, AISLE, POSITION = "(location)", "(aisle)", "(position)"
"""The headers of the columns that make a file with no picks look like an order file."""
OF_PICKING = ("fleet.capacity_kg", "fleet.pick_s", "fleet.unload_s")
AT_A_STATION = {"put-away": "from", "retrieval": "to"}


def as_if_picks(table: Table, tasks: Tasks, guesses: Guesses) -> Table:
    """Add columns to a file with no picks, so that the floor and the times can be guessed.

    Each row becomes an order of one line, which lies at the move's place in the rack.
    """
    rows = np.arange(len(table.rows))
    added: dict[str, Column] = {}
    guesses.fixed["orders.columns.order"] = ""
    if tasks.codes:
        in_rack = np.full(len(rows), min(tasks.codes), object)
        for column in tasks.ends.values():
            in_rack = np.where(column.where(tasks.codes.__contains__), column.by_row(), in_rack)
        added["location"] = Coder().add(in_rack.tolist()).column(PLACE_IN_RACK)
    elif len(tasks.ends) == 2:
        added |= {
            "aisle": Column(AISLE, 0 * rows, ["1"]),
            "position": Column(POSITION, 0 * rows, ["0"]),
        }
    for name, column in added.items():
        guesses.fixed[f"orders.columns.{name}"] = column.header
    header = table.heading.header
    return replace(
        table,
        heading=replace(table.heading, header=[*header, *(c.header for c in added.values())]),
        columns=table.columns | dict(enumerate(added.values(), len(header))),
    )


def assume_a_floor(guesses: Guesses) -> None:
    """Assume 10 aisles of 50 m if the moves name no place in the rack to show the floor."""
    if guesses.fixed.get("orders.columns.aisle") == AISLE:
        reason = "assumed, as the file names no place in the rack"
        guesses.add("warehouse.aisles", 10, reason)
        guesses.add("warehouse.aisle_length_m", 50.0, reason)
        guesses.borne_out.discard("warehouse.aisle_length_m")


def sheets_of_moves(tasks: Tasks, sheet: Sheet, *, coded: bool) -> list[Sheet]:
    """The rack places of the moves, as sheets like that of the picks, to shape the floor too."""
    table, found = sheet.table, []
    moved = np.any([own.rows for own in tasks.moves], axis=0)
    if tasks.codes and coded:
        places = [
            ({"location": c}, moved & c.where(tasks.codes.__contains__))
            for c in tasks.ends.values()
        ]
    else:
        whole = {column.header: column for column in table.columns.values()}
        places = [({f: whole[c.header] for f, c in sheet.columns.items() if f in PLACE}, moved)]
    for columns, wanted in places:
        if columns and len(rows := np.flatnonzero(wanted)):
            found.append(Sheet(sheet.name, sheet.key, table, table.rows, columns).only(rows))
    return found


def guess_flows(
    guesses: Guesses, tasks: Tasks, table: Table, shared: dict[str, list[str]]
) -> list[FlowFile]:
    """Add the flows and their stations. `shared` are the conditions that hold for every row."""
    kept = np.ones(len(table.rows), bool)
    for header, wanted in shared.items():
        kept &= meets(table.columns[mapping.called(table.heading.header, header)[0]], wanted)
    present = [replace(own, rows=own.rows & kept) for own in tasks.moves if (own.rows & kept).any()]
    _guess_stations(guesses, tasks, np.any([kept & False, *(own.rows for own in present)], axis=0))
    flows, files = list[dict[str, Any]](), []
    for moves in present:
        where = {k: v[0] if len(v) == 1 else v for k, v in (shared | moves.where).items()}
        keys, reasons = _ends(moves, tasks)
        flow = {"file": guesses.orders.file, **({"where": where} if where else {}), **keys}
        try:
            file = _tried(guesses, flow, len(flows) + 1)
        except InputError as error:
            if tasks.picks is None:
                raise
            guesses.offers.append(
                f"Warning: {counted(moves.rows.sum(), 'row')} look like pallet moves "
                f"({moves.reason}), but are left out, as they cannot be read: "
                + " ".join(line.strip() for line in str(error).splitlines()[:2])
            )
            continue
        flows.append(flow)
        files.append(file)
        reasons["where" if where else "file"] = moves.reason
        if "skip_bad_rows" in flow:
            reasons["skip_bad_rows"] = f"bad rows are left out: {len(file.skipped) - 1:,}"
        guesses.reasons |= {
            f"pallets.flows.{len(flows)}.{key}": why for key, why in reasons.items()
        }
    if flows:
        guesses.add("pallets.handling_s", 20, "to take a pallet up, and again to set it down")
        guesses.add("pallets.flows", flows)
        if any(file.book.to_draw.any() for file in files) and any(f.has_levels for f in files):
            top = max(int(file.book.level.max()) for file in files)
            guesses.add("pallets.levels", top + 1, "for places that the file leaves blank")
    return files


def without_picks(guesses: Guesses) -> None:
    """Undo `as_if_picks`: move the keys for reading the file to its flows, and drop the orders."""
    orders = guesses.document["orders"]
    columns = {
        name: header
        for name, header in orders.get("columns", {}).items()
        if name in (*TIMES, *PLACE, "sku") and not header.startswith("(")
        if name != "sku" or "items" in orders
    }
    reading = set(Reading.model_fields) - OF_CODES - {"file", "where", "columns", "fill_down"}
    for number, flow in enumerate(guesses.values["pallets.flows"], 1):
        flow |= {key: value for key, value in orders.items() if key in reading} | flow
        if own := columns | flow.get("columns", {}):
            flow["columns"] = own
        for key in reading & set(orders):
            if why := guesses.reasons.get(f"orders.{key}"):
                guesses.reasons[f"pallets.flows.{number}.{key}"] = why

    def stays(key: str) -> bool:
        section, name = [*key.split("."), ""][:2]
        return name in OF_CODES if section == "orders" else key not in OF_PICKING

    guesses.values = {key: value for key, value in guesses.values.items() if stays(key)}
    guesses.reasons = {key: value for key, value in guesses.reasons.items() if stays(key)}
    guesses.fixed = {k: v for k, v in guesses.fixed.items() if stays(k) or k in OF_PICKING}


def _ends(moves: Moves, tasks: Tasks) -> tuple[dict[str, Any], dict[str, str]]:
    """The keys that say where a flow's pallets come from and go to, and those that are guesses."""
    keys: dict[str, Any] = {}
    reasons, columns = {}, {}
    for end in ("from", "to"):
        column, outside = tasks.ends.get(end), AT_A_STATION.get(moves.kind or "") == end
        named = column is not None and (moves.kind is None or column.where(bool)[moves.rows].any())
        if outside and column is not None and named:  # One column of places may be called From.
            named = column.where(tasks.codes.__contains__)[moves.rows].mean() < 0.5
        if column is not None and named:
            columns[end] = column.header
        elif outside:
            keys[end] = "depot"
            reasons[end] = f"assumed; or add the station of the {kind_name(moves.kind or '')}"
        else:
            keys[end] = "rack"
    if keys.get("from") == "rack" and moves.kind in ("replenishment", "transfer"):
        reasons["from"] = "the file does not say where from, so a place is drawn"
    for end, station in (("to", "from"), ("from", "to")):
        other = tasks.ends.get(station) if keys.get(station) == "depot" else None
        if other and end not in columns and other.where(tasks.codes.__contains__)[moves.rows].any():
            columns[end] = other.header
    return keys | ({"columns": columns} if columns else {}), reasons


def _guess_stations(guesses: Guesses, tasks: Tasks, moved: Mask) -> None:
    """They are set out evenly along the front, in the order of their names."""
    names = {
        plain(text): text
        for column in tasks.ends.values()
        for text in column.at(np.flatnonzero(moved)).counts()
        if text not in tasks.codes and plain(text) not in RESERVED
    }
    if 0 < len(names) <= MOST_STATIONS:
        layout = layout_of(checked(Settings, guesses.document).warehouse)
        x_m = np.linspace(layout.x_m(1), layout.x_m(layout.aisles), len(names) + 2)[1:-1]
        in_order = sorted(names.values(), key=lambda name: (in_floor_order(name), name))
        surveyed = guesses.values.get("warehouse.stations", {})
        in_order = [name for name in in_order if plain(name) not in map(plain, surveyed)]
        assumed = dict(zip(in_order, x_m.round(1).tolist(), strict=False))
        guesses.add("warehouse.stations", surveyed | assumed)
        for name in in_order:
            if not {"warehouse.stations", f"warehouse.stations.{name}"} & set(guesses.fixed):
                guesses.reasons[f"warehouse.stations.{name}"] = f"metres along the front; {ASSUMED}"


def _tried(guesses: Guesses, flow: dict[str, Any], number: int) -> FlowFile:
    """Read a flow. A few bad rows set its `skip_bad_rows`, and more are an error."""

    def read(**more: bool) -> FlowFile:
        given = checked(Settings, guesses.document | {"pallets": {"flows": [flow | more]}})
        [own] = given.pallets.flows
        return read_flow(
            number, (own.from_, own.to), reading_of(own, given.orders), given.warehouse
        )

    file = read(skip_bad_rows=True)
    if bad := max(len(file.skipped) - 1, 0):
        said = guesses.fixed.get("orders.skip_bad_rows")
        if said is False or (not said and bad > SMALL_SHARE * (bad + len(file.book))):
            return read(skip_bad_rows=False)
        flow["skip_bad_rows"] = True
    return file
