"""What a reader should know of how the work and the calendar fit together."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from analysis.design.cycle import cycle_of
from analysis.design.export_days import Export, quiet
from analysis.wording import counted, listed
from scenarios.checking.settings import Settings
from scenarios.orderfile.flows import FlowFile
from scenarios.orderfile.reader import OrderFile
from sim.hours.calendar import DAY_S, Calendar
from sim.model import Model
from sim.work.arrivals import Replayed

COVERED = 0.7
"""A file that spans a smaller share of the working days is pointed out."""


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
    if file is None:
        notes += _unworked_rates(given.demand.orders_per_hour, "demand.orders_per_hour", calendar)
    elif isinstance(demand.orders, Replayed):
        notes += _of_a_file(given, calendar, file, demand.orders, "orders", "order")
        if given.orders.release == "spread" and not file.times.dates_only:
            notes.append(f"{file.name} has times of day, so orders.release is not used.")
    for number, (own, flow) in enumerate(zip(given.pallets.flows, demand.flows, strict=True), 1):
        key = f"pallets.flows[{number}]"
        if isinstance(flow.source, Replayed):
            notes += _of_a_file(
                given, calendar, flow_files[number], flow.source, key, "pallet move"
            )
        else:
            notes += _unworked_rates(own.per_hour, f"{key}.per_hour", calendar)
    names = dict.fromkeys(own.name for own in (file, *flow_files.values()) if own)
    if export := Export.of(calendar, demand):
        notes += _of_the_cycle(model, export, listed(list(names)))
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
    # A file that lacks days would make the work look lighter than it is.
    first, last = (
        int(max(moment_s, 0) // DAY_S) for moment_s in (arrival_s.min(), arrival_s.max())
    )
    days = calendar.working_days
    covered = int(((first <= days) & (days <= last)).sum())
    if given.pallets.flows and len(days) > 2 and covered < COVERED * len(days):
        notes.append(
            f"Warning: the {noun}s of {file.name} span only {covered} of the "
            f"{counted(len(days), 'working day')}, so the other days have none. "
            "Export the same days in every file."
        )
    return notes


def _of_the_cycle(model: Model, export: Export, name: str) -> list[str]:
    calendar, notes = model.calendar, []
    noun = "job" if model.has_pallets else "order"
    cycle = cycle_of(calendar, model.demand.sources)
    if len(cycle.stated.working_days) + cycle.quiet_days < len(calendar.working_days):
        notes.append(
            f"The {noun}s are those of {counted(cycle.stated.days, 'day')}, so only so many days' "
            "hours count towards keeping up; shift.days sets another number."
        )
    if cycle.copied_jobs:
        notes.append(
            f"Warning: {name} seems to begin or end part-way through a day. For keeping up "
            f"and in plan, the missing hours copy {counted(cycle.copied_jobs, noun)} from "
            f"another day; shift.days = {calendar.days} takes the file as it is."
        )
    generated = not all(isinstance(source, Replayed) for source in cycle.demand.each)
    if export.sets_days and not export.sets_week and not generated:
        a_day = np.bincount(export.day.clip(0), minlength=calendar.days)
        if empty := int(quiet(a_day)[calendar.working_days[:-1]].sum()):
            notes.append(
                f"Warning: next to no {noun}s fall on {counted(empty, 'working day')}, whose hours "
                "count towards keeping up. List holidays in shift.closed, and drop stray orders."
            )
    if cycle.quiet_days:
        notes.append(
            f"Next to no {noun}s fall on {cycle.quiet_days} of the "
            f"{counted(cycle.stated.days, 'day')}. A run works and pays them, but they are no "
            "hours for keeping up, and plan closes them. Set shift.weekdays to say what is worked."
        )
    return notes


def _unworked_rates(rates: float | list[float] | None, key: str, calendar: Calendar) -> list[str]:
    if not isinstance(rates, list):
        return []
    edges_s = 86_400 * np.arange(7, 14)[:, None] + 3600 * np.arange(len(rates) + 1)
    worked_s = np.diff(Calendar(crews=calendar.crews, days=14).open.passed_s(edges_s)).sum(axis=0)
    unused = int(((worked_s == 0) & (np.array(rates) > 0)).sum())
    return [f"No crew works in {unused} of the hours in {key}, so nothing arrives then."] * bool(
        unused
    )
