"""When each row's order arrives and is due."""

from dataclasses import dataclass
from math import nan

import numpy as np

from analysis.wording import counted
from scenarios.orderfile.moments import Moments, read_moments
from scenarios.orderfile.numbers import Numbers
from scenarios.orderfile.sheet import Sheet
from scenarios.settings import Orders
from sim.calendar import DAY_S, Calendar
from sim.orders import Floats


@dataclass(frozen=True)
class Times:
    """By row, in seconds since some shift's start: the first, unless they are `dated`."""

    arrival_s: Floats
    due_s: Floats
    dated: bool
    dates_only: bool
    in_seconds: bool


def read_times(sheet: Sheet, numbers: Numbers, given: Orders, calendar: Calendar) -> Times:
    found = read_moments(sheet, numbers, given)
    arrival_s, dated, dates_only, in_seconds = np.zeros(len(sheet.rows)), False, True, False
    if time := found.get("time"):
        arrival_s, dated = _arrivals(sheet, time, calendar)
        dates_only = dated and time.dates_only
        in_seconds = bool(np.isfinite(time.seconds[~sheet.bad]).any())
    due_s = np.full(len(sheet.rows), nan)
    if due := found.get("due"):
        due_s = _dues(sheet, due, arrival_s, dated, calendar)
    return Times(arrival_s, due_s, dated, dates_only, in_seconds)


def _arrivals(sheet: Sheet, time: Moments, calendar: Calendar) -> tuple[Floats, bool]:
    """The kind of time that most rows have is the file's; rows of another kind are bad."""
    kinds = {
        "a date": np.isfinite(time.day),
        "a time of day": np.isfinite(time.clock_s) & np.isnan(time.day),
        "a number of seconds": np.isfinite(time.seconds),
    }
    usual = max(kinds, key=lambda kind: int(kinds[kind].sum()))
    for kind, mask in kinds.items():
        sheet.flag(mask & ~kinds[usual], f"the time is {kind}, but in other rows {usual}")
    sheet.flag(~kinds[usual], "the time is blank")
    if usual == "a number of seconds":
        return time.seconds, False
    into_s = time.clock_s - calendar.start_s
    if usual == "a date":
        return time.day * DAY_S + (0 if time.dates_only else np.nan_to_num(into_s)), True
    # Under a shift that crosses midnight, the small hours come after the evening.
    return np.where(into_s + DAY_S < calendar.shift_s, into_s + DAY_S, into_s), False


def _dues(sheet: Sheet, due: Moments, arrival_s: Floats, dated: bool, calendar: Calendar) -> Floats:
    """A date means the end of that day's shift, and a time of day its next occurrence."""
    if dated:
        sheet.flag(np.isfinite(due.seconds), "due is a number of seconds, but the times are dates")
    else:
        sheet.flag(
            np.isfinite(due.day),
            'due is a date, but the order has none; orders.columns.due = "" ignores it',
        )
    into_s = due.clock_s - calendar.start_s
    on_day_s = calendar.shift_s if due.dates_only else np.nan_to_num(into_s, nan=calendar.shift_s)
    by_clock_s = arrival_s + (into_s - arrival_s) % DAY_S
    if tomorrow := int(
        (np.isnan(due.day) & (by_clock_s - arrival_s > DAY_S / 2) & ~sheet.bad).sum()
    ):
        sheet.notes.append(
            "Due times earlier in the day than their order mean the next day: "
            f"{counted(tomorrow, 'row')}."
        )
    undated_s = np.where(np.isnan(due.seconds), by_clock_s, due.seconds)
    if never := int(np.isinf(due.day).sum()):
        sheet.notes.append(f"Due dates such as 9999-12-31 count as none: {counted(never, 'row')}.")
    due_s = np.where(np.isnan(due.day), undated_s, due.day * DAY_S + on_day_s)
    return np.where(np.isinf(due_s), nan, due_s)
