"""What a reader should know of how the work and the calendar fit together."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from analysis.days.file_days import FileDays
from analysis.days.studied import cycle_in
from analysis.wording import counted, listed
from scenarios.exports.work.flows import FlowFile
from scenarios.exports.work.orders import OrderFile
from scenarios.keys.settings import Settings
from sim.calendar.shifts import DAY_S, Calendar
from sim.demand.arrivals import Replayed
from sim.model import Model


def calendar_notes(
    given: Settings, model: Model, file: OrderFile | None, flow_files: Mapping[int, FlowFile]
) -> list[str]:
    """Return notes on how the work fits the shifts, such as a rate for hours that no crew works."""
    shift, calendar, notes = given.shift, model.calendar, []
    demand = model.demand.sources
    if shift.warm_up_hours:
        notes.append(f"The first {shift.warm_up_hours:g} h are a warm-up, and not measured.")
    if shift.crews and given.fleet.forklifts != 1 and all(c.forklifts for c in shift.crews):
        notes.append("Every crew has its own forklifts, so fleet.forklifts is not used.")
    if file is None and not given.demand.between:
        notes += _unworked_rates(given.demand.orders_per_hour, "demand.orders_per_hour", calendar)
    elif file is not None and isinstance(demand.orders, Replayed):
        notes += _of_a_file(given, calendar, file, demand.orders, "orders", "order")
        if given.orders.release == "spread" and not file.times.dates_only:
            notes.append(f"{file.name} has times of day, so orders.release is not used.")
    for number, (own, flow) in enumerate(zip(given.pallets.flows, demand.flows, strict=True), 1):
        key = f"pallets.flows[{number}]"
        if isinstance(flow.source, Replayed):
            notes += _of_a_file(
                given, calendar, flow_files[number], flow.source, key, "pallet move"
            )
        elif not own.between:
            notes += _unworked_rates(own.per_hour, f"{key}.per_hour", calendar)
    names = dict.fromkeys(own.name for own in (file, *flow_files.values()) if own)
    if any(len(source.in_time(calendar)) for source in demand.files):
        notes += _of_the_cycle(model, listed(list(names)))
    return list(dict.fromkeys(notes))


def _of_a_file(
    given: Settings,
    calendar: Calendar,
    file: OrderFile | FlowFile,
    source: Replayed[Any],
    key: str,
    noun: str,
) -> list[str]:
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
    if late := int((arrival_s >= calendar.end_s).sum()):
        notes.append(
            f"Left out: {counted(late, noun)} arriving after the last shift "
            f"(shift.days = {calendar.days})."
        )
    if off_shift := int((~calendar.open.holds(arrival_s)).sum()) - late:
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
    worked_s = np.diff(Calendar(crews=calendar.crews, days=14).open.passed_s(edges_s)).sum(axis=0)
    unused = int(((worked_s == 0) & (np.array(rates) > 0)).sum())
    note = f"No crew works in {unused} of the hours in {key}, so nothing arrives then."
    return [note] if unused else []
