"""From a scenario's files to one log of who confirmed what, and when."""

from dataclasses import replace

import numpy as np

from analysis.calibration.log import PickLog
from routing.errors import InputError
from scenarios.assembly.built import Built
from scenarios.assembly.schedule import since_the_start_s
from scenarios.exports.work.flows import FlowFile
from scenarios.exports.work.orders import OrderFile
from scenarios.tables.table import listing
from sim.calendar.shifts import DAY_S
from sim.columns import Floats, Ints
from sim.demand.orders import NO_ORDERS, OrderBook, joined
from sim.demand.pallets import FROM, RACK, TO, PalletBook
from sim.demand.sources import Sources
from sim.model import Model


def check_logged(scenario: Built) -> None:
    """Refuse a scenario whose orders do not say when each line was picked, and by whom."""
    if not scenario.accounts:
        raise InputError(
            f"{scenario.name}: orders.file: calibrate needs a pick log; name one with --orders"
        )
    if (file := scenario.file) and (file.picked is None or file.picked.operator is None):
        table = file.export.table
        what, field, hint = "when each line was picked", "picked", ""
        if file.picked:
            what, field = "who picked each line", "operator"
            hint = "; the order's column will do if one person picks each order"
        raise InputError(
            f"{table.place}: no column says {what}, among {listing(table.header)}; "
            f"name it in orders.columns.{field}{hint}"
        )


def log_of(scenario: Built) -> PickLog:
    """Return the scenario's pick log: its picks, then the pallet moves of the same truck type."""
    model, flows, people = scenario.model, _logged_flows(scenario), dict[str, int]()
    files: list[OrderFile | FlowFile] = [*filter(None, [scenario.file]), *flows.values()]
    if not files:
        raise InputError("pallets.flows: calibrate needs the columns picked and operator in a file")
    dated = [own.picked.at_s for own in files if own.picked and own.picked.kind == "moments"]
    first_day = model.calendar.first_day if any(own.times.dated for own in files) else None
    if first_day is None and dated:
        first_s = since_the_start_s("moments", np.concatenate(dated), model.calendar)
        first_day = int(np.nanmin(first_s) // DAY_S)

    timed = scenario.schedule.file
    book, parts, moves = timed.book if timed else NO_ORDERS, [], []
    if scenario.file is not None:
        arrival_s = np.repeat(book.arrival_s, book.line_counts)
        parts.append(_part(scenario.file, arrival_s, model, first_day, people))
    stated = model.demand.sources.scaled(1 / model.demand.sources.scale)
    for number, file in flows.items():
        flow = stated.flows[number - 1]
        drawn = replace(flow, source=replace(flow.source, scale=1.0))
        moves.append(replace(model, demand=Sources(flows=(drawn,))).pallets())
        parts.append(_part(file, moves[-1].arrival_s, model, first_day, people))
    others = tuple(flow for k, flow in enumerate(stated.flows, 1) if k not in flows)
    unlogged = replace(model, demand=Sources(flows=others)).pallets()
    logged = PalletBook.joined(moves)
    picked_s, operator, row, has_arrivals = zip(*parts, strict=True)
    return PickLog(
        name=files[0].name,
        book=joined([replace(book, labels={}), _as_orders(logged, book, model)]),
        picked_s=np.concatenate(picked_s),
        operator=np.concatenate(operator),
        row=np.concatenate(row),
        row_name=files[0].sheet.table.row_names if files[0].picked else str,
        has_arrivals=all(has_arrivals),
        moves=logged,
        unlogged=unlogged.select(np.flatnonzero(np.isin(unlogged.kind, model.picker.does))),
        first_day=first_day if dated else None,
    )


def unlogged_notes(scenario: Built) -> list[str]:
    """Return a note for each flow that cannot be calibrated, because no log covers its moves."""
    flows, logged = range(1, len(scenario.settings.pallets.flows) + 1), _logged_flows(scenario)
    return [
        f"pallets.flows[{number}] is not fitted, as no log says when the forklifts that are being "
        "calibrated did its moves from end to end."
        for number in flows
        if number not in logged
    ]


def _logged_flows(scenario: Built) -> dict[int, FlowFile]:
    """Those with confirmations, whose moves are each one job for the truck that is calibrated."""
    model = scenario.model
    return {
        number: file
        for number, file in scenario.flow_files.items()
        if file.picked and file.picked.operator is not None and not model.handover
        if file.picked.kind not in ("dates", "none")
        if np.isin(file.book.kind, model.picker.does).all()
    }


def _part(
    file: OrderFile | FlowFile,
    arrival_s: Floats,
    model: Model,
    first_day: int | None,
    people: dict[str, int],
) -> tuple[Floats, Ints, Ints, bool]:
    """The time, the operator and the row of each of a file's lines, and whether it has arrivals.

    `people` numbers the operators of all files, and gains this one's.
    """
    if (picked := file.picked) is None or picked.operator is None:
        raise InputError("orders.columns: calibrate needs both picked and operator")
    if picked.kind in ("dates", "none"):
        raise InputError(f"{file.name}: no usable times: no confirmation has a time of day")
    picked_s = since_the_start_s(picked.kind, picked.at_s, model.calendar)
    if picked.kind == "moments":
        picked_s = picked_s - (first_day or 0) * DAY_S
    numbers = np.array([*(people.setdefault(name, len(people)) for name in picked.people), -1])
    # An order cannot be picked before it arrives; a column that says so holds something else.
    timed = file.times.kind == picked.kind and not picked.is_arrival
    has_arrivals = bool(timed and (picked_s - arrival_s < -60).mean() < 0.05)
    return picked_s, numbers[picked.operator], picked.row, has_arrivals


def _as_orders(moves: PalletBook, like: OrderBook, model: Model) -> OrderBook:
    """An order of one line for each move: at its end in the rack or, with none, in any lane."""
    count, lanes = len(moves), model.layout.lanes
    spare = lanes.every[lanes.usable.index(True)]
    end = (np.arange(count), np.where(moves.station[:, TO] == RACK, TO, FROM))
    in_rack, nothing = moves.station[end] == RACK, np.zeros(count, np.int64)
    return OrderBook(
        names=np.full(count, "", object),
        arrival_s=moves.arrival_s,
        due_s=moves.due_s,
        first=np.arange(count + 1),
        aisle=np.where(in_rack, moves.aisle[end], spare.aisle),
        position_m=np.where(in_rack, moves.position_m[end], spare.back_m),
        weight_g=nothing,
        quantity=np.ones(count),
        level=moves.level[end],
        volume_ml=None if like.volume_ml is None else nothing,
        stack_class=None if like.stack_class is None else like.stack_class[nothing],
    )
