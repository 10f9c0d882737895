"""From a scenario's files to a log for each truck type, of who confirmed what and when."""

from dataclasses import replace
from itertools import compress

import numpy as np

from analysis.calibration.log import PickLog, starts_spell
from analysis.wording import kind_name, listed, percent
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
from sim.requests import move_legs, order_doers
from sim.trucks import USUAL_KINDS, Kind, TruckType

MOST_CHANGES = 0.1
"""Nobody changes from one truck type to another before more than this share of their jobs."""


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


def logs_of(scenario: Built) -> dict[str, tuple[Model, PickLog]]:
    """Return the log of each truck type, with the model in which that type works alone.

    A log names no truck, so each job must have only one type that may do it.
    """
    model, log = scenario.model, _whole_log(scenario)
    bits = dict[str, int]()
    for number, truck in enumerate(model.fleet.trucks):
        bits[truck.name] = bits.get(truck.name, 0) | 1 << number
    first = log.book.first[:-1]
    able = np.array([log.teams[first] & own > 0 for own in bits.values()])
    for job in np.flatnonzero(able.sum(axis=0) > 1)[:1]:
        raise _shared(model, log, first[job], list(compress(bits, able[:, job])))
    log = _by_stint(log, able.argmax(axis=0)[log.order_of])
    pickers = {truck.name for truck in _logged(model) if scenario.file}
    types = {k: jobs for k, jobs in zip(bits, able, strict=True) if jobs.any() or k in pickers}
    others, found = _move_teams(model, log.unlogged), {}
    for name, jobs in types.items():
        unlogged = log.unlogged.select(np.flatnonzero(others & bits[name]))
        label = f"{log.name}, type {name}" if len(types) > 1 else log.name
        found[name] = _alone(model, name), replace(log.select(jobs), name=label, unlogged=unlogged)
    return found


def _shared(model: Model, log: PickLog, line: int, types: list[str]) -> InputError:
    """The refusal of a line that several types may have done."""
    moves = log.moves.kind[line - log.first_move :] if line >= log.first_move else [Kind.PICKING]
    work, where, way_out = Kind(moves[0]).word, "", ""
    if model.zones:
        where = f" in the zone {model.zones[model.zone_of(log.book.aisle)[line]].name}"
        way_out = "give each crew its own `zones` in shift.crews; or "
    return InputError(
        f"{log.name}: the types {listed(types)} may each do {kind_name(work)}{where}, and the log "
        "does not say which did, so a fit would blend their speeds. If only one does, "
        f'{way_out}leave "{work}" out of the others\' `does`. If they share that work, calibrate '
        "each type in a scenario with only its crews, and keep its people's rows with `where`"
    )


def _by_stint(log: PickLog, truck: Ints) -> PickLog:
    """Somebody who changes to another type counts as a new operator, so that no gap spans that."""
    lines = np.flatnonzero(np.isfinite(log.picked_s) & (log.operator >= 0))
    lines = lines[np.lexsort((log.picked_s[lines], log.operator[lines]))]
    changes = np.diff(truck[lines], prepend=-1) != 0
    at_work = changes & ~starts_spell(log.operator[lines], log.picked_s[lines])
    if at_work.sum() > MOST_CHANGES * len(lines):
        k = int(at_work.argmax())
        rows = listed([log.row_name(row) for row in log.row[lines[k - 1 : k + 1]].tolist()])
        raise InputError(
            f"{log.name}: {percent(at_work.mean())} of the picks follow the same operator's pick "
            f"in a zone of another truck type, as in rows {rows}. So people do not keep to their "
            "crews' zones; mend `zones` in shift.crews, or name the column of those who picked in "
            "orders.columns.operator"
        )
    operator = np.full(len(truck), -1)
    operator[lines] = np.cumsum(changes | (np.diff(log.operator[lines], prepend=-1) != 0)) - 1
    return replace(log, operator=operator)


def _alone(model: Model, name: str) -> Model:
    """The model whose `picker` is this type. People on foot wait for no aisle."""
    model = model.with_trucks(lambda t: replace(t, does=USUAL_KINDS if t.name == name else ()))
    blocking = model.fleet.aisle_blocking and not model.picker.on_foot
    return replace(model, fleet=replace(model.fleet, aisle_blocking=blocking))


def _logged(model: Model) -> list[TruckType]:
    """The types whose work a log is taken to show: those that pick, if any does."""
    return [truck for truck in model.fleet.trucks if Kind.PICKING in truck.does] or [model.picker]


def _move_teams(model: Model, moves: PalletBook) -> Ints:
    """Which of `fleet.trucks` may do each move from end to end, as a set of bits."""
    return move_legs(replace(model, handover=False), moves)[1][:, 0]


def _whole_log(scenario: Built) -> PickLog:
    """The picks of all types, part by part, and then the pallet moves."""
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
    book, read, moves = timed.book if timed else NO_ORDERS, [], []
    if scenario.file is not None:
        arrival_s = np.repeat(book.arrival_s, book.line_counts)
        read.append(_confirmed(scenario.file, arrival_s, model, first_day, people))
    stated = model.demand.sources.scaled(1 / model.demand.sources.scale)
    for number, file in flows.items():
        flow = stated.flows[number - 1]
        drawn = replace(flow, source=replace(flow.source, scale=1.0))
        moves.append(replace(model, demand=Sources(flows=(drawn,))).pallets())
        read.append(_confirmed(file, moves[-1].arrival_s, model, first_day, people))
    others = tuple(flow for k, flow in enumerate(stated.flows, 1) if k not in flows)
    unlogged = replace(model, demand=Sources(flows=others)).pallets()
    logged = PalletBook.joined(moves)
    picked_s, operator, row, has_arrivals = zip(*read, strict=True)
    parts = model.parts(replace(book, labels={}))
    lines = np.append(parts.lines, book.lines + np.arange(len(logged)))
    teams = np.repeat(order_doers(model, parts.book), parts.book.line_counts)
    return PickLog(
        name=files[0].name,
        book=joined([parts.book, _as_orders(logged, book, model)]),
        picked_s=np.concatenate(picked_s)[lines],
        operator=np.concatenate(operator)[lines],
        teams=np.append(teams, _move_teams(model, logged)),
        row=np.concatenate(row)[lines],
        row_name=files[0].sheet.table.row_names if files[0].picked else str,
        has_arrivals=all(has_arrivals),
        moves=logged,
        unlogged=unlogged,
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
    """Those with confirmations, whose moves are each one job for a type that is calibrated."""
    model = scenario.model
    return {
        number: file
        for number, file in scenario.flow_files.items()
        if file.picked and file.picked.operator is not None and not model.handover
        if file.picked.kind not in ("dates", "none")
        if np.isin(file.book.kind, [k for truck in _logged(model) for k in truck.does]).all()
    }


def _confirmed(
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
