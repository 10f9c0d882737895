"""When each row's order arrives and is due."""

import re
from dataclasses import dataclass
from math import nan

import numpy as np

from analysis.wording import counted
from routing.errors import InputError
from scenarios.orderfile import dates, headers
from scenarios.orderfile.numbers import Numbers, styles
from scenarios.orderfile.sheet import Coder, Column, Sheet
from scenarios.settings import Orders
from sim.calendar import DAY_S, Calendar
from sim.orders import Floats

EXCEL_DAYS = (36_526, 54_789)
"""Excel's numbers for the years 2000 to 2049."""


@dataclass(frozen=True)
class Times:
    """By row, in seconds since some shift's start: the first, unless they are `dated`."""

    arrival_s: Floats
    due_s: Floats
    dated: bool
    dates_only: bool


@dataclass(frozen=True)
class _Parts:
    """A column's cells taken apart."""

    dates: Column
    clocks: Column
    numbers: Column


@dataclass(frozen=True)
class _Cells:
    """Each is NaN where the cell has no such part."""

    day: Floats
    clock_s: Floats
    seconds: Floats

    @property
    def dates_only(self) -> bool:
        """Exports often give a bare date as its midnight."""
        return (
            bool(np.isfinite(self.day).any())
            and not (self.clock_s[np.isfinite(self.day)] > 0).any()
        )


def read_times(sheet: Sheet, numbers: Numbers, given: Orders, calendar: Calendar) -> Times:
    parts: dict[str, _Parts] = {
        f: _parts(sheet.columns[f]) for f in ("date", "time", "due") if f in sheet.columns
    }
    if "date" in parts and "time" in parts and any(map(dates.readings, parts["time"].dates.texts)):
        sheet.notes.append(
            f"Column {parts.pop('date').dates.header} is not used, as the times have dates."
        )
    order = given.date_order or _date_order(sheet, parts)
    cells = {
        field: _cells(sheet, numbers, field, found, order, given) for field, found in parts.items()
    }
    blank = np.full(len(sheet.rows), nan)
    time = cells.get("time") or cells.get("date")
    if time is None:
        arrival_s, dated, dates_only = np.zeros(len(blank)), False, True
    else:
        if "time" in cells and "date" in cells:
            day = cells["date"].day
            sheet.flag(np.isnan(day), "the date is blank")
            sheet.flag(
                np.isfinite(time.seconds),
                "the time is a number, but beside a date it must be a time of day",
            )
            time = _Cells(day, time.clock_s, blank)
        arrival_s, dated = _arrivals(sheet, time, calendar)
        dates_only = dated and time.dates_only
    due_s = _dues(sheet, cells["due"], arrival_s, dated, calendar) if "due" in cells else blank
    return Times(arrival_s, due_s, dated, dates_only)


def _parts(column: Column) -> _Parts:
    found: tuple[list[str], ...] = ([], [], [])
    days, clocks, numbers = found
    for text in column.texts:
        date, clock = dates.split(text)
        number = ""
        if not clock and re.fullmatch(r"(19|20)\d{12}", text) and dates.readings(text[:8]):
            date, clock = text[:8], f"{text[8:10]}:{text[10:12]}:{text[12:]}"
        elif not clock and styles(text) and not (len(text) == 8 and dates.readings(text)):
            date, number = "", text
        days.append(date)
        clocks.append(clock)
        numbers.append(number)
    return _Parts(*(Coder().add(texts).column(column.header).at(column.codes) for texts in found))


def _date_order(sheet: Sheet, parts: dict[str, _Parts]) -> str:
    try:
        return dates.date_order(text for found in parts.values() for text in found.dates.texts)
    except dates.UndecidedError as error:
        [text] = error.args
        column = next(found.dates for found in parts.values() if text in found.dates.texts)
        row = sheet.rows[column.where(text.__eq__).argmax()]
        raise InputError(
            f"{sheet.name}, row {row}: column {column.header} does not show in which order {text} "
            'gives day and month; set orders.date_order to "day-first", '
            '"month-first" or "year-first"'
        ) from None


def _cells(
    sheet: Sheet, numbers: Numbers, field: str, parts: _Parts, order: str, given: Orders
) -> _Cells:
    day = sheet.read(parts.dates, dates.day_parser(order, field))
    clock_s = sheet.read(parts.clocks, lambda text: dates.clock_s(text, field))
    seconds = numbers.read(field, parts.numbers)
    if any((found := dates.CLOCK.fullmatch(text)) and found[5] for text in parts.clocks.texts):
        sheet.notes.append(
            f"Time zones in column {parts.dates.header} are ignored: times count as written."
        )
    if np.isfinite(seconds).any() and _are_excel_days(sheet, parts.numbers, seconds, given):
        sheet.notes.append(f"The numbers in column {parts.dates.header} are read as Excel's dates.")
        whole, into_s = np.divmod(np.round(seconds * DAY_S), DAY_S)
        day = np.where(whole > 0, dates.EXCEL_EPOCH + whole, day)
        return _Cells(day, np.where(np.isfinite(seconds), into_s, clock_s), np.full(len(day), nan))
    return _Cells(day, clock_s, seconds)


def _are_excel_days(sheet: Sheet, column: Column, values: Floats, given: Orders) -> bool:
    if given.time_numbers is not None:
        return given.time_numbers == "excel"
    if (unit := headers.split_unit(column.header)[1]) not in (None, "s"):
        raise InputError(
            f"{sheet.name}: column {column.header!r} is in {unit}, "
            "but numbers there must be seconds"
        )
    least, most = np.nanmin(values), np.nanmax(values)
    if unit == "s" or least < EXCEL_DAYS[0] or most > EXCEL_DAYS[1]:
        return False
    if re.search("date|day|datum", column.header, re.IGNORECASE):
        return True
    if 0 < most - least < 1000 or (values % 1 > 0).any():
        row = int(np.nanargmin(values))
        raise InputError(
            f"{sheet.name}, row {sheet.rows[row]}: "
            f"{column.text(row)} in column {column.header} could "
            'be seconds or an Excel date; set orders.time_numbers to "seconds" or "excel"'
        )
    return False


def _arrivals(sheet: Sheet, time: _Cells, calendar: Calendar) -> tuple[Floats, bool]:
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


def _dues(sheet: Sheet, due: _Cells, arrival_s: Floats, dated: bool, calendar: Calendar) -> Floats:
    """A date means the end of that day's shift, and a time of day its next occurrence."""
    if dated:
        sheet.flag(np.isfinite(due.seconds), "due is a number of seconds, but the times are dates")
    else:
        sheet.flag(np.isfinite(due.day), "due is a date, but the order has no date to count from")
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
    return np.where(np.isfinite(due.day), due.day * DAY_S + on_day_s, undated_s)
