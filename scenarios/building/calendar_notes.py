"""What a reader should know of how the orders and the calendar fit together."""

import numpy as np

from analysis.design.cycle import cycle_of
from analysis.design.export_days import day_of, quiet
from analysis.wording import counted
from scenarios.checking.settings import Settings
from scenarios.orderfile.reader import OrderFile
from sim.calendar import Calendar
from sim.demand import Replayed
from sim.model import Model


def calendar_notes(given: Settings, model: Model, file: OrderFile | None) -> list[str]:
    shift, calendar, notes = given.shift, model.calendar, []
    if shift.warm_up_hours:
        notes.append(f"The first {shift.warm_up_hours:g} h are a warm-up, and not measured.")
    if shift.crews and given.fleet.forklifts != 1 and all(c.forklifts for c in shift.crews):
        notes.append("Every crew has its own forklifts, so fleet.forklifts is not used.")
    if file is None or not isinstance(model.demand, Replayed):
        return notes + _unworked_rates(given.demand.orders_per_hour, calendar)

    if file.times.dates_only:
        has = f"{file.name} has {'dates only' if file.times.dated else 'no times'}"
        notes.append(
            f"{has}: each day's orders are spread at random over its shift."
            if given.orders.release == "spread"
            else f"{has}: each day's orders are all released at the start of its shift, "
            'which lengthens lead times (orders.release = "spread" scatters them).'
        )
    elif given.orders.release == "spread":
        notes.append(f"{file.name} has times of day, so orders.release is not used.")
    if file.times.dated and shift.first_day is not None:
        notes.append(f"{file.name} has dates, so shift.first_day is not used.")
    arrival_s = model.demand.book.arrival_s
    if late := int((arrival_s >= calendar.end_s).sum()):
        notes.append(
            f"Left out: {counted(late, 'order')} arriving after the last shift "
            f"(shift.days = {calendar.days})."
        )
    if off_shift := int((~calendar.open.holds(arrival_s)).sum()) - late:
        notes.append(
            f"Arriving off shift, and waiting for the next one: {counted(off_shift, 'order')}."
        )
    cycle = cycle_of(calendar, model.demand)
    if len(cycle.stated.working_days) + cycle.quiet_days < len(calendar.working_days):
        notes.append(
            f"The orders are those of {counted(cycle.stated.days, 'day')}, so only so many days' "
            "hours count towards keeping up; shift.days sets another number."
        )
    if cycle.copied_orders:
        notes.append(
            f"Warning: {file.name} seems to begin or end part-way through a day. For keeping up "
            f"and in plan, the missing hours copy {counted(cycle.copied_orders, 'order')} from "
            f"another day; shift.days = {calendar.days} takes the file as it is."
        )
    if model.demand.sets_days and not model.demand.sets_week:
        a_day = np.bincount(day_of(calendar, model.demand).clip(0), minlength=calendar.days)
        if empty := int(quiet(a_day)[calendar.working_days[:-1]].sum()):
            notes.append(
                f"Warning: next to no orders fall on {counted(empty, 'working day')}, whose hours "
                "count towards keeping up. List holidays in shift.closed, and drop stray orders."
            )
    if cycle.quiet_days:
        notes.append(
            f"Next to no orders fall on {cycle.quiet_days} of the "
            f"{counted(cycle.stated.days, 'day')}. A run works and pays them, but they are no "
            "hours for keeping up, and plan closes them. Set shift.weekdays to say what is worked."
        )
    return notes


def _unworked_rates(rates: float | list[float] | None, calendar: Calendar) -> list[str]:
    if not isinstance(rates, list):
        return []
    edges_s = 86_400 * np.arange(7, 14)[:, None] + 3600 * np.arange(len(rates) + 1)
    worked_s = np.diff(Calendar(crews=calendar.crews, days=14).open.passed_s(edges_s)).sum(axis=0)
    unused = int(((worked_s == 0) & (np.array(rates) > 0)).sum())
    return [
        f"No crew works in {unused} of the hours in demand.orders_per_hour, so no orders come then."
    ] * bool(unused)
