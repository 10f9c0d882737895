"""Columns of dates and times, as days, times of day and plain seconds."""

import datetime
import re
from dataclasses import dataclass, replace
from functools import cache
from math import nan
from operator import itemgetter

import numpy as np

from routing.errors import InputError
from scenarios.checking.order_settings import Orders
from scenarios.orderfile.ambiguity import AmbiguityError
from scenarios.orderfile.cells.column import Coder, Column
from scenarios.orderfile.columns.sheet import Sheet
from scenarios.orderfile.values import dates
from scenarios.orderfile.values.numbers import Numbers, styles
from scenarios.orderfile.values.units import split_unit
from sim.hours.calendar import DAY_S
from sim.work.orders import Floats

EXCEL_DAYS = (36_526, 54_789)
"""Excel's numbers for the years 2000 to 2049."""
PAIRS = {"time": ("date", "time"), "due": ("due", "due_time"), "picked": ("picked_date", "picked")}
"""A moment may come as two columns."""


@dataclass(frozen=True)
class Moments:
    """By row; each is NaN where the cell has no such part."""

    day: Floats
    clock_s: Floats
    seconds: Floats
    offset_s: Floats | None = None
    """Ahead of UTC, where any cell of the column says so."""

    @property
    def dates_only(self) -> bool:
        """Exports often give a bare date as its midnight."""
        dated = np.isfinite(self.day)
        return bool(dated.any()) and not (self.clock_s[dated] > 0).any()


@dataclass(frozen=True)
class _Parts:
    """A column's cells taken apart."""

    dates: Column
    clocks: Column
    numbers: Column


def read_moments(sheet: Sheet, numbers: Numbers, given: Orders) -> dict[str, Moments]:
    """`time`, `due` and `picked`, where the file has them. A bad `picked` is only a blank."""
    fields = [field for pair in PAIRS.values() for field in pair if field in sheet.columns]
    apart = cache(_parts)
    parts = {field: apart(sheet.columns[field]) for field in fields}
    for date, clock in PAIRS.values():
        if date in parts and clock in parts and any(map(dates.readings, parts[clock].dates.texts)):
            unused = parts.pop(date).dates.header
            sheet.notes.append(f"Column {unused} is not used, as the times have dates.")
    order = given.date_order or _date_order(sheet, list(parts.values()))

    found = {}
    for name, pair in PAIRS.items():
        if name == "picked" and "picked" in parts:
            aside = replace(sheet, notes=[])
            read = _paired(aside, Numbers(aside, given.decimal), name, parts, order, given)
            day, clock_s, seconds = np.where(aside.bad, nan, [read.day, read.clock_s, read.seconds])
            found[name] = Moments(day, clock_s, seconds, read.offset_s)
            sheet.notes += [note for note in aside.notes if note not in sheet.notes]
        elif name != "picked" and set(pair) & set(parts):
            found[name] = _paired(sheet, numbers, name, parts, order, given)
    return found


def _paired(
    sheet: Sheet, numbers: Numbers, name: str, parts: dict[str, _Parts], order: str, given: Orders
) -> Moments:
    """From one column, or from a date and its time of day."""
    pair = PAIRS[name]
    both = all(field in parts for field in pair)
    read = [
        _moments(sheet, numbers, field, parts[field], order, given, both and field == pair[1])
        for field in pair
        if field in parts
    ]
    if not both:
        return read[0]
    day, clock_s = read[0].day, read[1].clock_s
    sheet.flag(np.isnan(day) & np.isfinite(clock_s), f"the date beside the {name} is blank")
    if name != "due" and np.isfinite(clock_s).any():
        sheet.flag(np.isnan(clock_s), "the time is blank")
    return Moments(day, clock_s, np.full(len(day), nan))


def _parts(column: Column) -> _Parts:
    texts, at = column.texts, len(dates.split(column.texts[0])[0])
    colon = texts[0].find(":")
    if at and colon == at + 3 and {text[at : colon + 1 : 3] for text in texts} <= {" :", "T:"}:
        # Timestamps of one width, of which a large file has a million, need no search.
        days, clocks = (_cut(column, part) for part in (slice(at), slice(at + 1, None)))
        numbers = Column(column.header, np.zeros(len(column.codes), np.int64), [""])
    else:
        found: tuple[list[str], list[str], list[str]] = ([], [], [])
        for text in texts:
            date, clock = dates.split(text)
            run_on = len(text) == 8 and (dates.readings(text) or text == "00000000")
            number = not clock and styles(text) and not run_on
            found[0].append("" if number else date)
            found[1].append(clock)
            found[2].append(text if number else "")
        days, clocks, numbers = (
            Coder().add(some).column(column.header).at(column.codes) for some in found
        )
    if any(clocks.texts) and all(dates.is_excel_zero(text) for text in days.texts if text):
        days = replace(days, texts=[""] * len(days.texts))
    return _Parts(days, clocks, numbers)


def _cut(column: Column, part: slice) -> Column:
    """A few at a time, so that the pieces are gone before they leave the processor's cache."""
    coder, cut = Coder(), itemgetter(part)
    for start in range(0, len(column.texts), 1000):
        coder.add(list(map(cut, column.texts[start : start + 1000])))
    return coder.column(column.header).at(column.codes)


def _date_order(sheet: Sheet, parts: list[_Parts]) -> str:
    def undecided(
        column: Column, text: str, why: str, readings: dict[str, str], likeliest: str = ""
    ) -> AmbiguityError:
        row = sheet.row_name(column.where(text.__eq__).argmax())
        return AmbiguityError(
            f"{sheet.name}, row {row}: column {column.header} {why}; "
            'set orders.date_order to "day-first", "month-first" or "year-first"',
            "orders.date_order",
            f"Column {column.header} {why}. Which comes first?",
            readings,
            likeliest,
        )

    for column in (found.dates for found in parts if sheet.heading.grid.sheet):
        typed = [text for text in column.texts if re.fullmatch(r"\d\d?[./-]\d\d?[./-]\d+", text)]
        if typed and any(re.fullmatch(r"\d{4}-\d\d-\d\d", text) for text in column.texts):
            why = "mixes dates and text, so check whether Excel has swapped day and month"
            orders = {order: f"{order}, in {typed[0]}" for order in dates.readings(typed[0])}
            raise undecided(column, typed[0], why, orders)
    try:
        return dates.date_order(text for found in parts for text in found.dates.texts)
    except dates.UndecidedError as error:
        text, ends = error.args
        column = next(found.dates for found in parts if text in found.dates.texts)
        spans = {
            order: f"{order}, from {' to '.join(str(datetime.date.fromordinal(d)) for d in days)}"
            for order, days in ends.items()
        }
        why = f"does not show in which order {text} gives day and month"
        (first, last), *others = ends.values()
        count = len(set(column.texts) - {""})
        every = all(
            next(iter(ends)) in dates.readings(own) for own in column.texts if dates.readings(own)
        )
        # Days in a row, against the same day of as many months. But reports do start on the 1st.
        monthly = any(datetime.date.fromordinal(own[0]).day == 1 for own in others)
        clear = every and last - first <= 2 * count + 2 and count >= 3 + 2 * monthly
        clear = clear and all(b - a > 10 * (last - first) for a, b in others)
        likeliest = "the other order scatters the days over months" * clear
        raise undecided(column, text, why, spans, likeliest) from None


def _moments(
    sheet: Sheet,
    numbers: Numbers,
    field: str,
    parts: _Parts,
    order: str,
    given: Orders,
    beside_date: bool,
) -> Moments:
    header = parts.dates.header
    day = sheet.read(parts.dates, dates.day_parser(order, field))
    clock_s = sheet.read(parts.clocks, lambda text: dates.clock_s(text, field))
    values = numbers.read(field, parts.numbers)
    given_as, blank = np.isfinite(values), np.full(len(day), nan)
    if not given_as.any():
        return Moments(day, clock_s, blank, _offsets_s(sheet, parts.clocks, day))

    kind = given.time_numbers or _kind_of_numbers(sheet, parts.numbers, values, beside_date)
    if kind == "excel":
        sheet.notes.append(f"The numbers in column {header} are read as Excel's dates and times.")
        whole, into_s = np.divmod(np.round(values * DAY_S), DAY_S)
        day = np.where(whole > 0, dates.EXCEL_EPOCH + whole, day)
        return Moments(day, np.where(given_as, into_s, clock_s), blank)
    if kind == "unix":
        sheet.notes.append(f"The numbers in column {header} are read as Unix times, in UTC.")
        whole, into_s = np.divmod(np.where(values > 1e11, values / 1000, values), DAY_S)
        day = np.where(given_as, dates.UNIX_EPOCH + whole, day)
        return Moments(day, np.where(given_as, into_s, clock_s), blank, 0 * values)
    if kind == "clock":
        sheet.notes.append(f"The numbers in column {header} are read as times of day.")
        dotted = not all(text.isdigit() for text in parts.numbers.texts if text)
        digits = 6 if any(len(text) > 4 and text.isdigit() for text in parts.numbers.texts) else 4

        def as_clock(text: str) -> float:
            hours, _, minutes = text.replace(",", ".").partition(".")
            plain = hours.zfill(2) + minutes.ljust(2, "0") if dotted else text.zfill(digits)
            return dates.clock_s(":".join(re.findall("..?", plain)), field)

        return Moments(day, np.where(given_as, sheet.read(parts.numbers, as_clock), clock_s), blank)
    if (field == "date" and not given.time_numbers) or beside_date:
        sheet.flag(
            given_as,
            f"{field} is a number",
            lambda row: f"{field} {parts.numbers.text(row)} is not a date or a time of day",
        )
    elif not given.time_numbers and header not in (field, f"{field}_s"):
        sheet.notes.append(f"The numbers in column {header} are read as seconds since the start.")
    return Moments(day, clock_s, values)


def _offsets_s(sheet: Sheet, clocks: Column, day: Floats) -> Floats | None:
    """A time zone counts where it follows a date and its time of day, and is a known one."""
    if not re.search("[^0-9:.,]", "".join(clocks.texts)):
        return None
    found = [dates.CLOCK.fullmatch(text) for text in clocks.texts]
    if not (zoned := [own for own in found if own and own[5]]):
        return None
    offsets_s = np.array([dates.offset_s(own[5]) if own and own[5] else nan for own in found])
    if np.isnan(day).all() or np.isnan(offsets_s).all() or all(map(dates.is_window, zoned)):
        sheet.notes.append(
            f"What follows the time in column {clocks.header} ({zoned[0][5]}) is ignored: "
            "times count as written."
        )
        return None
    return offsets_s[clocks.codes]


def _kind_of_numbers(sheet: Sheet, column: Column, values: Floats, beside_date: bool) -> str:
    stem, unit = split_unit(column.header)
    if unit not in (None, "s"):
        raise InputError(
            f"{sheet.name}: column {column.header!r} is in {unit}, "
            "but numbers there must be seconds"
        )
    if unit == "s":
        return "seconds"
    least, most, texts = (
        np.nanmin(values),
        np.nanmax(values),
        [text for text in column.texts if text],
    )
    excel_days = EXCEL_DAYS[0] <= least and most <= EXCEL_DAYS[1]
    if beside_date:
        return "excel" if most < 1 else "clock"
    if excel_days and stem not in ("time", "due"):
        return "excel"
    padded = any(re.fullmatch(r"0\d{3}(\d\d)?", text) for text in texts)
    dotted = most < 24 and least >= 1 and all(re.fullmatch(r"\d\d?[.,][0-5]\d", t) for t in texts)
    day_parts = most < 1 and least > 0.01 and any(len(text) > 5 for text in texts)
    crowded = excel_days and (0 < most - least < 1000 or (values % 1 > 0).any())
    if padded or dotted or day_parts or crowded:
        row = int(np.nanargmin(values))
        cell = f"{column.text(row)} in column {column.header}"
        other = (
            {"clock": "a time of day"} if padded or dotted else {"excel": "Excel's date or time"}
        )
        raise AmbiguityError(
            f"{sheet.name}, row {sheet.row_name(row)}: {cell} "
            'may not be seconds; set orders.time_numbers to "seconds", "clock" or "excel"',
            "orders.time_numbers",
            f"What is {cell}?",
            other | {"seconds": "seconds since the first shift's start"},
        )
    return "seconds"
