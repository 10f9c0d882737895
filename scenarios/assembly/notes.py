"""What a reader should know of a scenario: of its inputs, and of how its work fits its days."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any

import numpy as np

from analysis.days.file_days import FileDays
from analysis.days.studied import cycle_in
from analysis.version import VERSION
from analysis.wording import counted, listed
from scenarios.assembly.readings import paths_of
from scenarios.assembly.schedule import Schedule
from scenarios.exports.work.account import Account, left_by_all
from scenarios.exports.work.flows import FlowFile
from scenarios.exports.work.orders import OrderFile
from scenarios.keys.settings import Settings
from sim.calendar.shifts import DAY_S, Calendar
from sim.demand.arrivals import Replayed
from sim.model import Model

FAST_M_S = 5
"""A greater speed is also told in km/h, in case it was meant so."""


def input_notes(given: Settings, model: Model, schedule: Schedule) -> list[str]:
    """Return the notes on the files, the floor and the keys."""
    file = schedule.file
    notes = [note for readers in readers_by_file(schedule) for note in _of_the_rows(readers)]
    notes = [*dict.fromkeys(notes), *_of_the_floor(model)]
    if given.version not in (None, VERSION):
        notes.append(f"The scenario was saved by version {given.version}; this is {VERSION}.")
    if file is not None and given.demand.orders_per_hour is not None:
        notes.append(f"Orders come from {file.name}, so the demand's rates and sizes are not used.")
    generated = file is None and model.has_orders
    if generated and given.fleet.capacity_m3 and given.demand.volume_m3 is None:
        notes.append("The lines have no demand.volume_m3, so fleet.capacity_m3 is not used.")
    if (speed_m_s := given.fleet.speed_m_s) > FAST_M_S:
        notes.append(f"The forklifts drive at {speed_m_s:g} m/s, or {3.6 * speed_m_s:.0f} km/h.")
    if given.demand.scale != 1:
        notes.append(f"Demand is scaled by {given.demand.scale:g} (demand.scale).")
    return notes


def readers_by_file(schedule: Schedule) -> list[dict[str, Account]]:
    """Return, for each file, what has been read from it, by the name of the reader."""
    flows = {f"pallets.flows[{number}]": own for number, own in schedule.flow_files.items()}
    files: dict[object, dict[str, Account]] = defaultdict(dict)
    for reader, own in {"the orders": schedule.file, **flows}.items():
        if own:
            files[paths_of(own.export.decisions.keys), own.export.table.sheet][reader] = own
    return list(files.values())


def _of_the_rows(readers: Mapping[str, Account]) -> list[str]:
    """The notes from reading one file. If several readers share it, they say who has which rows."""
    accounts = list(readers.values())
    rows = f"{counted(len(accounts[0].export.table.rows), 'row')} of {accounts[0].name}"
    notes = [note for own in accounts for note in own.sheet.notes]
    _, others = left_by_all(accounts)  # The bad rows have a note of their own.
    if left := [f"{n:,} as {why}" for why, n in others.items()]:
        notes.append(f"Left out of the {rows}: {listed(left)}.")
    if len(readers) > 1:
        shares = [f"{len(own.used):,} go to {reader}" for reader, own in readers.items()]
        notes.append(f"Of the {rows}, {listed(shares)}.")
    return notes


def _of_the_floor(model: Model) -> list[str]:
    """Lanes that no tour can use are allowed, but are more often a slip than meant."""
    lanes = model.layout.lanes
    unused = [lane for lane in lanes.every if not lanes.usable[lane.number]]
    if not unused:
        return []
    lane, others = unused[0], len(unused) - 1
    fault = lanes.fault(lane.aisle, (lane.front_m + lane.back_m) / 2)
    where = f"Aisle {model.aisle_name(lane.aisle)} from {lane.front_m:g} to {lane.back_m:g} m"
    more = f" No tour can use {counted(others, 'other lane')} either." if others else ""
    return [f"{where} is never used, as it {fault}.{more}"]


def calendar_notes(given: Settings, model: Model, schedule: Schedule) -> list[str]:
    """Return notes on how the work fits the shifts, such as a rate for hours that no crew works."""
    shift, calendar, demand = given.shift, model.calendar, model.demand.sources
    file, flow_files, notes = schedule.file, schedule.flow_files, []
    if shift.warm_up_hours:
        notes.append(f"The first {shift.warm_up_hours:g} h are a warm-up, and not measured.")
    if shift.crews and given.fleet.forklifts != 1 and all(c.forklifts for c in shift.crews):
        notes.append("Every crew has its own forklifts, so fleet.forklifts is not used.")
    if file is None and not given.demand.between:
        notes += _unworked_rates(given.demand.orders_per_hour, "demand.orders_per_hour", calendar)
    elif file is not None and isinstance(demand.orders, Replayed):
        notes += _of_the_times(given, calendar, file, demand.orders, "orders")
        if given.orders.release == "spread" and not file.times.dates_only:
            notes.append(f"{file.name} has times of day, so orders.release is not used.")
    for number, (own, flow) in enumerate(zip(given.pallets.flows, demand.flows, strict=True), 1):
        key = f"pallets.flows[{number}]"
        if isinstance(flow.source, Replayed):
            notes += _of_the_times(given, calendar, flow_files[number], flow.source, key)
        elif not own.between:
            notes += _unworked_rates(own.per_hour, f"{key}.per_hour", calendar)
    names = dict.fromkeys(own.name for own in (file, *flow_files.values()) if own)
    if any(len(source.in_time(calendar)) for source in demand.files):
        notes += _of_the_cycle(model, listed(list(names)))
    return schedule.notes + list(dict.fromkeys(notes))


def _of_the_times(
    given: Settings, calendar: Calendar, file: OrderFile | FlowFile, source: Replayed[Any], key: str
) -> list[str]:
    noun = "order" if isinstance(file, OrderFile) else "pallet move"
    notes, arrival_s = [], source.book.arrival_s
    if file.times.dates_only:
        has = f"{file.name} has {'dates only' if file.times.dated else 'no times'}"
        notes.append(
            f"{has}: each day's {noun}s are spread at random over its shift."
            if source.scattered
            else f"{has}: each day's {noun}s are all released at the start of its shift, "
            f'which lengthens lead times ({key}.release = "spread" scatters them).'
        )
    if file.times.dated and given.shift.first_day is not None:
        notes.append(f"{file.name} has dates, so shift.first_day is not used.")
    if late := int((arrival_s >= calendar.site.end_s).sum()):
        notes.append(
            f"Left out: {counted(late, noun)} arriving after the last shift "
            f"(shift.days = {calendar.days})."
        )
    if off_shift := int((~calendar.open.holds(arrival_s[source.in_time(calendar)])).sum()):
        notes.append(
            f"Arriving off shift, and waiting for the next one: {counted(off_shift, noun)}."
        )
    if given.shift.file_days == "shared" and (others := len(file.book) - len(source.book)):
        notes.append(f"Left out: {counted(others, noun)} on days that not all the files cover.")
    if not file.times.dated and np.ptp(arrival_s) < DAY_S:
        notes.append(f"{file.name} has no dates, so all its {noun}s are the work of one day.")
    return notes


def _of_the_cycle(model: Model, name: str) -> list[str]:
    calendar, cycle, notes = model.calendar, cycle_in(model), []
    noun, days = "job" if model.has_pallets else "order", counted(cycle.calendar.days, "day")
    if len(cycle.calendar.working_days) + cycle.quiet_days < len(calendar.working_days):
        notes.append(
            f"The {noun}s are those of {days}, so only so many days' hours count towards keeping "
            "up; shift.days sets another number."
        )
    if cycle.missing_jobs:
        notes.append(
            f"{name} seems to begin or end part-way through a day. To keep up, a fleet must also "
            f"have time for the {counted(cycle.missing_jobs, noun)} that other days bring in the "
            f"missing hours; shift.days = {calendar.days} takes the file as it is."
        )
    if cycle.quiet_days:
        notes.append(
            f"Next to no {noun}s fall on {counted(cycle.quiet_days, 'working day')} of the {days}. "
            "A run works and pays them, but their hours do not count towards keeping up. "
            "List holidays in shift.closed."
        )
    elif (own := FileDays.of(model)) and (idle := (own.days.staffed & own.days.quiet).sum()):
        notes.append(
            f"Next to no {noun}s of {name} fall on {counted(idle, 'working day')}. They are worked "
            "and paid, unless shift.closed lists them."
        )
    return notes


def _unworked_rates(rates: float | list[float] | None, key: str, calendar: Calendar) -> list[str]:
    if not isinstance(rates, list):
        return []
    edges_s = 86_400 * np.arange(7, 14)[:, None] + 3600 * np.arange(len(rates) + 1)
    shifts = Calendar(crews=calendar.site.crews, days=14).open
    worked_s = np.diff(shifts.passed_s(edges_s)).sum(axis=0)
    unused = int(((worked_s == 0) & (np.array(rates) > 0)).sum())
    note = f"No crew works in {unused} of the hours in {key}, so nothing arrives then."
    return [note] if unused else []
