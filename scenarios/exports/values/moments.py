"""Columns of dates and times, as days, times of day and plain seconds."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import chain
from math import nan

import numpy as np

from routing.errors import InputError
from scenarios.exports.questions import replies
from scenarios.exports.sheet import Sheet
from scenarios.exports.units import UNITS, split_unit
from scenarios.exports.values import dates
from scenarios.exports.values.numbers import read_numbers, styles
from scenarios.tables.column import ByRow, Column
from sim.calendar.shifts import DAY_S
from sim.columns import Floats

EXCEL_DAYS, UNIX_S = (36_526, 54_789), (946_684_800, 2_524_608_000)
"""Excel's and Unix's numbers for the years 2000 to 2049."""
UNIX_UNITS = (1, 1e3, 1e6, 1e9)
"""Unix times count seconds, or thousandths of them, and so on."""
PAIRS = {"time": ("date", "time"), "due": ("due", "due_time"), "picked": ("picked_date", "picked")}
"""A moment may come as two columns."""


@dataclass(frozen=True)
class Moments(ByRow):
    """By row. Each is NaN where the cell has no such part."""

    day: Floats
    clock_s: Floats
    seconds: Floats
    offset_s: Floats
    """Ahead of UTC."""

    @property
    def dates_only(self) -> bool:
        """Exports often give a bare date as its midnight."""
        dated = np.isfinite(self.day)
        return bool(dated.any()) and not (self.clock_s[dated] > 0).any()


class _Parts:
    """A column's cells, taken apart into dates, times of day and plain numbers."""

    def __init__(self, column: Column) -> None:
        texts, at = column.texts, len(dates.split(column.texts[0])[0])
        if at and {text[at : at + 4 : 3] or text for text in texts} <= {" :", "T:", ""}:
            # Timestamps of one width, of which a large file has a million, need no search.
            self.dates = column.respelt([text[:at] for text in texts])
            self.clocks = column.respelt([text[at + 1 :] for text in texts])
            self.numbers = Column.blank(len(column.codes), column.header)
        else:
            parts = zip(*map(self._apart, texts), strict=True)
            self.dates, self.clocks, self.numbers = map(column.respelt, parts)
        if any(self.clocks.texts) and all(map(dates.is_excel_zero, filter(None, self.dates.texts))):
            self.dates = Column.blank(len(column.codes), column.header)

    @staticmethod
    def _apart(text: str) -> tuple[str, str, str]:
        day, clock = dates.split(text)
        run_on = len(text) == 8 and (dates.readings(text) or text == "00000000")
        return ("", "", text) if not clock and styles(text) and not run_on else (day, clock, "")


def read_moments(sheet: Sheet) -> dict[str, Moments]:
    """Read `time`, `due` and `picked`, where the file has them. A bad `picked` is only a blank."""
    parts = {f: _Parts(sheet.columns[f]) for f in chain(*PAIRS.values()) if f in sheet.columns}
    for day, clock in PAIRS.values():
        if day in parts and clock in parts and any(map(dates.readings, parts[clock].dates.texts)):
            header = parts.pop(day).dates.header
            sheet.note(f"Column {header} is not used, as the times have dates.")
    if sheet.decisions.keys.date_order is None:
        _settle_date_order(sheet, [own.dates for own in parts.values()])
    found = {}
    for name, pair in PAIRS.items():
        if fields := [field for field in pair if field in parts]:
            own = sheet.apart() if name == "picked" else sheet
            read = [_moments(own, f, parts[f], beside_date=k > 0) for k, f in enumerate(fields)]
            found[name] = read[0] if len(read) == 1 else _joined(own, name, *read)
            if name == "picked":
                found[name].day[own.bad] = found[name].clock_s[own.bad] = nan
    return found


def _joined(sheet: Sheet, name: str, days: Moments, clocks: Moments) -> Moments:
    timed = np.isfinite(clocks.clock_s)
    cause = f"the date beside the {name} is blank"
    sheet.flag(np.isnan(days.day) & timed, cause, about=[*PAIRS[name], "blank"])
    sheet.flag(~timed & timed.any() & (name != "due"), "the time is blank", about=["time", "blank"])
    return replace(clocks, day=days.day, seconds=np.full(len(timed), nan))


def _settle_date_order(sheet: Sheet, columns: Sequence[Column]) -> None:
    """Take the order of day and month that the dates show, and ask if they show none."""
    read = {text: own for c in columns for text in c.texts if (own := dates.readings(text))}
    days = {o: [own[o] for own in read.values() if o in own] for o in dates.ORDERS}
    span = {order: max(own) - min(own) for order, own in days.items() if own}
    ranked = sorted(span, key=lambda order: (-len(days[order]), span[order]))
    able = [order for order in ranked if len(days[order]) == len(read)]
    # 13/12/18 could be a day of 2013, but not if that scatters the file over more years.
    able = [o for o in able if o != "year-first" or span[o] <= 300 + 2 * span[able[0]]]
    open_ = [text for text, own in read.items() if len({own.get(o) for o in able or ranked}) > 1]
    typed = [text for text in read if re.fullmatch(r"\d\d?[./-]\d\d?[./-]\d+", text)]
    why = "does not show whether the day or the month comes first"
    if sheet.table.sheet and typed and len(typed) < len(read):
        open_, why = typed, "mixes dates and text, so check whether Excel has swapped day and month"
    elif not open_ or len(read) == 1 or ("day-first" in able and "." in open_[0]):
        # Those who write dates with points put the day first, and a single day is as good as any.
        order = min(able, key=list(dates.ORDERS).index, default="day-first")
        if typed:
            sheet.decisions.keys = sheet.decisions.keys.model_copy(update={"date_order": order})
        return
    elif len(able) > 1 and _lie_together(days[able[0]], [days[order] for order in able[1:]]):
        sheet.decisions.decide("date_order", able[0], "the other order scatters them over months")
        return
    column = next(column for column in columns if open_[0] in column.texts)
    cell = f"{open_[0]} (row {sheet.row_name(column.where(open_[0].__eq__).argmax())})"
    ways = {}
    for order in able or ranked:
        first, last = date.fromordinal(min(days[order])), date.fromordinal(max(days[order]))
        ways[f"{order.capitalize()}, from {first} to {last}"] = order
    sheet.decisions.ask(f"Column {column.header} {why}, as in {cell}.", replies("date_order", ways))


def _lie_together(days: list[int], others: list[list[int]]) -> bool:
    """Days in a row, against the same day of as many months. But reports do start on the 1st."""
    monthly = any(date.fromordinal(min(own)).day == 1 for own in others)
    near = np.ptp(days) <= 2 * len(set(days)) + 2 and len(set(days)) >= 3 + 2 * monthly
    return bool(near and all(np.ptp(own) > 10 * np.ptp(days) for own in others))


def _moments(sheet: Sheet, field: str, parts: _Parts, *, beside_date: bool) -> Moments:
    keys, header = sheet.decisions.keys, parts.dates.header
    order = keys.date_order or "day-first"
    day = sheet.read(parts.dates, lambda text: dates.day_of(text, order, field))
    clock_s = sheet.read(parts.clocks, lambda text: dates.clock_s(text, field))
    blank = offset_s = np.full(len(day), nan)
    if re.search("[^0-9:.,]", "".join(parts.clocks.texts)):
        offset_s = sheet.read(parts.clocks, lambda text: dates.offset_s(text, keys.time_zone))
    values = read_numbers(sheet, field, parts.numbers, UNITS["s"])
    if not (numeric := np.isfinite(values)).any():
        return Moments(day, clock_s, blank, offset_s)
    kind = keys.time_numbers or _kind_of_numbers(sheet, parts.numbers, values, beside_date)
    if kind in ("excel", "unix"):
        sheet.note(f"The numbers in column {header} are read as {kind.title()}'s dates and times.")
        per_s = 1000.0 ** np.digitize(values, [1e11, 1e14, 1e17])
        epoch, since_s, offset_s = dates.UNIX_EPOCH, values / per_s, 0 * values
        if kind == "excel":
            epoch, since_s, offset_s = dates.EXCEL_EPOCH, np.round(values * DAY_S), blank
        whole, into_s = np.divmod(since_s, DAY_S)
        cause = f"the {field} is not in the years 1971 to 2099"
        sheet.flag(epoch + whole >= dates.YEARS[1], cause, about=[field])
        day = np.where((whole > 0) & ~sheet.bad, epoch + whole, day)
        return Moments(day, np.where(numeric, into_s, clock_s), blank, offset_s)
    if kind == "clock":
        sheet.note(f"The numbers in column {header} are read as times of day.")
        dotted = not all(text.isdigit() for text in parts.numbers.texts if text)
        digits = 6 if max(map(len, parts.numbers.texts)) > 4 else 4

        def as_clock(text: str) -> float:
            hours, _, minutes = text.replace(",", ".").partition(".")
            plain = hours.zfill(2) + minutes.ljust(2, "0") if dotted else text.zfill(digits)
            return dates.clock_s(":".join(re.findall("..?", plain)), field)

        clock_s = np.where(numeric, sheet.read(parts.numbers, as_clock), clock_s)
        return Moments(day, clock_s, blank, blank)
    if (field == "date" and not keys.time_numbers) or beside_date:
        text = parts.numbers.text
        sheet.flag(numeric, "number", lambda row: f"{field} {text(row)} is not a date or a time")
    elif not keys.time_numbers and header not in (field, f"{field}_s"):
        sheet.note(f"The numbers in column {header} are read as seconds since the start.")
    return Moments(day, clock_s, values, blank)


def _kind_of_numbers(sheet: Sheet, column: Column, values: Floats, beside_date: bool) -> str:
    stem, unit = split_unit(column.header)
    least, most, texts = np.nanmin(values), np.nanmax(values), list(column.counts())
    if unit and unit.name != "s":
        raise InputError(f"{sheet.name}: the numbers in column {column.header!r} must be seconds")
    if any(UNIX_S[0] <= least / per_s and most / per_s <= UNIX_S[1] for per_s in UNIX_UNITS):
        return "unix"
    if unit or beside_date:
        return "seconds" if unit else "excel" if most < 1 else "clock"
    excel_days = EXCEL_DAYS[0] <= least and most <= EXCEL_DAYS[1]
    if excel_days and stem not in ("time", "due"):
        return "excel"
    padded = any(re.fullmatch(r"0\d{3}(\d\d)?", text) for text in texts)
    dotted = 1 <= least <= most < 24 and all(re.fullmatch(r"\d\d?[.,][0-5]\d", t) for t in texts)
    day_parts = 0.01 < least <= most < 1 and any(len(text) > 5 for text in texts)
    crowded = excel_days and (0 < most - least < 1000 or (values % 1 > 0).any())
    if not (padded or dotted or day_parts or crowded):
        return "seconds"
    row, kind = int(np.nanargmin(values)), "clock" if padded or dotted else "excel"
    words = {"clock": "A time of day", "excel": "Excel's date or time"}[kind]
    ways = {words: kind, "Seconds since the first shift's start": "seconds"}
    cell = f"{column.text(row)} in column {column.header} (row {sheet.row_name(row)})"
    sheet.decisions.ask(f"What is {cell}?", replies("time_numbers", ways))
    return kind
