"""Dates and times of day in their usual spellings."""

import datetime
import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from math import inf, nan

from scenarios.orderfile.columns.sheet import BadCellError

MONTHS = (
    "jan ene gen",
    "feb fev",
    "mar mrz mrt maa mae",
    "apr avr abr",
    "may mai mag mei",
    "jun juin giu",
    "jul juil lug",
    "aug aou ago",
    "sep set",
    "oct okt out ott",
    "nov",
    "dec dez dic",
)
"""How their names start in English, German, French, Spanish, Portuguese, Italian and Dutch."""
NO_DATE = re.compile(r"0{8}|0+([./-])0+\1(0+)")
UNACCENTED = str.maketrans("äéûç", "aeuc")
WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+")
CLOCK = re.compile(
    r"(\d\d?):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?\s*(z|utc|[a-z]{1,3}t|[+-]\d\d(?::?\d\d)?)?",
    re.ASCII | re.IGNORECASE,
)
RUN_ON = re.compile(r"((?:19|20)\d{6})[T ]?(\d\d)(\d\d)(\d\d)()")
DOTTED = re.compile(r"(\S{8,11})[ -](\d\d)\.(\d\d)\.(\d\d)((?:\.\d+)?(?: [AP]M)?)")
"""As databases write a time: `2026-03-13-06.30.15`."""
FRENCH = re.compile(r"(?:(\S{8,10}) )?(\d\d?)h(\d\d)")
YEAR_LAST = re.compile(r"(\D+ \d\d?) (\d\d:\d\d:\d\d)(?: [A-Z]{3,4})? (\d{4})")
"""As in `Fri Mar 13 06:30:15 2026`."""
YEARS = (datetime.date(1971, 1, 1).toordinal(), datetime.date(2100, 1, 1).toordinal())
"""Dates outside these, such as 1900-01-01 and 9999-12-31, stand for "none"."""
ORDERS = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}
"""Where the year, the month and the day stand."""
EXCEL_EPOCH = datetime.date(1899, 12, 30).toordinal()
UNIX_EPOCH = datetime.date(1970, 1, 1).toordinal()
ZONES_H = {
    "z": 0,
    "utc": 0,
    "gmt": 0,
    "wet": 0,
    "west": 1,
    "cet": 1,
    "cest": 2,
    "eet": 2,
    "eest": 3,
}
ZONES_H |= {"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
ZONES_H |= {"cst": -6, "bst": 1}
"""Hours ahead of UTC, by the names that Europe and North America give their time zones."""


class UndecidedError(Exception):
    """Takes a date that shows why the order of day, month and year cannot be told.

    Then the first and last day under each order that may hold, the shortest span first.
    """


def split(text: str) -> tuple[str, str]:
    """The date and the time of day; either may be empty."""
    colon = text.find(":")
    if colon < 0:
        if found := FRENCH.fullmatch(text):
            return found[1] or "", f"{found[2]}:{found[3]}"
        if found := RUN_ON.fullmatch(text) or DOTTED.fullmatch(text):
            return found[1], f"{found[2]}:{found[3]}:{found[4]}{found[5]}"
        return text, ""
    if text[-5:-4] == " " and (found := YEAR_LAST.fullmatch(text)):
        return f"{found[1]} {found[3]}", found[2]
    at = colon - 2 if colon > 1 and text[colon - 2].isdigit() else max(colon - 1, 0)
    return text[:at].rstrip(" Tt,\u00a0"), text[at:]


def clock_s(text: str, field: str) -> float:
    found = CLOCK.fullmatch(text.replace("\u202f", " ").replace("\u00a0", " "))
    if found:
        hour, half = int(found[1]), (found[4] or "").lower()
        seconds = 60 * int(found[2]) + float((found[3] or "0").replace(",", "."))
        if 1 <= hour <= 12 if half else hour < 24 or (hour, seconds) == (24, 0):
            return 3600 * (hour % 12 + 12 * (half == "p") if half else hour) + seconds
    raise BadCellError(f"{field} is not a time", f"{field} {text!r:.40} is not a time of day")


def offset_s(zone: str) -> float:
    """Of `+02:00`, `-0600` or `CET`; NaN for a name that is not known."""
    if zone[0] not in "+-":
        return 3600 * ZONES_H.get(zone.lower(), nan)
    minutes = int(zone[-2:]) if len(zone) > 3 else 0
    return int(f"{zone[0]}1") * (3600 * int(zone[1:3]) + 60 * minutes)


def is_window(clock: re.Match[str]) -> bool:
    """`08:00-11:00` is a window of three hours, and no time in a zone behind UTC."""
    zone = clock[5]
    return not clock[3] and zone[0] == "-" and ":" in zone and int(zone[1:3]) > int(clock[1])


@lru_cache(maxsize=10_000)
def readings(text: str) -> dict[str, int]:
    """The day that the text names, as an ordinal, under each order that gives a real date."""
    text = text.lower().translate(UNACCENTED).replace(" de ", " ")
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", WEEKDAY.sub("", text))
    if re.fullmatch(r"(19|20)\d{6}", text, re.ASCII):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    if not re.fullmatch(r"[a-z0-9][a-z0-9 ,./-]{4,30}", text):
        return {}
    parts = re.findall(r"[a-z]+|\d+", text)
    named = [k for k, part in enumerate(parts) if part.isalpha()]
    if len(parts) != 3 or len(named) > 1 or (named and not _month(parts[named[0]])):
        return {}
    if not named and ("," in text or not re.search("[./-]", text)):
        return {}  # 1,234.5 and 1 234 567 are numbers.
    fixed = "year-first" if len(parts[0]) == 4 and parts[0].isdigit() else None
    if named:
        parts[named[0]] = str(_month(parts[named[0]]))
        fixed = fixed or {0: "month-first", 1: "day-first"}.get(named[0], "none")
    found = {}
    for order in ORDERS:
        if order == "year-first" and not fixed and "." in text:
            continue  # Nobody writes 26.03.13 for a day of 2026.
        year, month, day = (parts[k] for k in ORDERS.get(fixed or order, (0, 0, 0)))
        if len(year) in (2, 4) and len(month) <= 2 and len(day) <= 2 and fixed != "none":
            try:
                full_year = int(year) if len(year) == 4 else 1970 + (int(year) + 30) % 100
                found[order] = datetime.date(full_year, int(month), int(day)).toordinal()
            except ValueError:
                continue
    return found


def _month(name: str) -> int | None:
    starts = (tuple(month.split()) for month in MONTHS)
    return next((number for number, own in enumerate(starts, 1) if name.startswith(own)), None)


def date_order(texts: Iterable[str]) -> str:
    """The one order that makes sense of all the dates that any order makes sense of."""
    dates = {text: found for text in texts if (found := readings(text))}
    able = [order for order in ORDERS if all(order in found for found in dates.values())]

    def ends(order: str) -> tuple[int, int]:
        days = [found[order] for found in dates.values() if order in found]
        return min(days, default=0), max(days, default=0)

    def span(order: str) -> int:
        return ends(order)[1] - ends(order)[0]

    if not able:
        read = {order: sum(order in found for found in dates.values()) for order in ORDERS}
        some = sorted(filter(read.__getitem__, read), key=lambda order: -read[order])
        hardest = min(dates, key=lambda text: len(dates[text]))
        raise UndecidedError(hardest, {order: ends(order) for order in some})
    # 13/12/18 could be a day of 2013, but not if that scatters the file over more years.
    if (
        len(able) > 1
        and "year-first" in able
        and span("year-first") > 300 + 2 * min(map(span, able))
    ):
        able.remove("year-first")
    differing = [text for text, found in dates.items() if len({found[order] for order in able}) > 1]
    if "day-first" in able and all("." in text for text in differing):
        return "day-first"  # As all who write dates with points do.
    if differing and len(dates) > 1:  # A single day gives the same run whichever day it is.
        raise UndecidedError(differing[0], {order: ends(order) for order in sorted(able, key=span)})
    return able[0]


def is_excel_zero(text: str) -> bool:
    """The date that Excel puts before a bare time of day."""
    return any(abs(day - EXCEL_EPOCH) <= 2 for day in readings(text).values())


def day_parser(order: str, field: str) -> Callable[[str], float]:
    """A due date that stands for "none" is infinite."""

    def parse(text: str) -> float:
        if field == "due" and NO_DATE.fullmatch(text):
            return inf
        if order not in (found := readings(text)):
            how = f" {order} date" if found else " date or time"
            raise BadCellError(f"{field} is not a date", f"{field} {text!r:.40} is not a{how}")
        if not YEARS[0] <= found[order] < YEARS[1]:
            if field == "due":
                return inf
            raise BadCellError(f"{field} is a placeholder", f"{field} {text} is not a real date")
        return found[order]

    return parse
