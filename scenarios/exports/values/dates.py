"""Dates and times of day in their usual spellings."""

import re
from contextlib import suppress
from datetime import date, datetime
from functools import lru_cache
from math import inf, nan
from zoneinfo import ZoneInfo

from scenarios.exports import vocabulary
from scenarios.exports.sheet import BadCellError

NO_DATE = re.compile(r"0{8}|0+([./-])0+\1(0+)")
CLOCK = re.compile(
    r"(\d\d?):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?"
    r"\s*(z|utc|[a-z]{1,3}t|[+-]\d\d(?::?\d\d)?)?",
    re.IGNORECASE,
)
RESPELT = {
    r"(\S{6,10} )?(\d\d?)h(\d\d)": r"\1\2:\3",
    r"((?:19|20)\d{6})[T ]?(\d\d)(\d\d)(\d\d)": r"\1 \2:\3:\4",
    r"(\S{8,11})[ -](\d\d)\.(\d\d)\.(\d\d(?:\.\d+)?(?: [AP]M)?)": r"\1 \2:\3:\4",
    r"(\D+ \d\d?) (\d\d:\d\d:\d\d(?: [A-Z]{3,4})?) (\d{4})": r"\1 \3 \2",
}
"""As the French write a time, as databases do in two ways, and as Java does."""
ODD = re.compile("|".join(RESPELT))
YEARS = (date(1971, 1, 1).toordinal(), date(2100, 1, 1).toordinal())
"""Dates outside these, such as 1900-01-01 and 9999-12-31, stand for "none"."""
ORDERS = {"day-first": "%d %m %y", "month-first": "%m %d %y", "year-first": "%y %m %d"}
EXCEL_EPOCH, UNIX_EPOCH = date(1899, 12, 30).toordinal(), date(1970, 1, 1).toordinal()
ZONES = ("UTC", "Europe/London", "WET", "CET", "EET", "EST5EDT", "CST6CDT", "MST7MDT", "PST8PDT")
"""Those whose abbreviations are known, besides the site's own."""


def split(text: str) -> tuple[str, str]:
    """Return a cell's date and its time of day. Either may be empty."""
    for pattern, form in RESPELT.items() if ODD.fullmatch(text) else ():
        text = found.expand(form) if (found := re.fullmatch(pattern, text)) else text
    if (colon := text.find(":")) < 0:
        return text, ""
    at = colon - 2 if colon > 1 and text[colon - 2].isdigit() else max(colon - 1, 0)
    return text[:at].rstrip(" Tt,\u00a0"), text[at:]


def is_date(text: str) -> bool:
    """Whether a cell is a date, alone or before a time of day."""
    day, clock = split(text[:60])
    return bool(readings(day) and not is_excel_zero(day) and (not clock or CLOCK.fullmatch(clock)))


def is_time_of_day(text: str) -> bool:
    """Whether a cell is a time of day with no date."""
    day, clock = split(text[:60])
    return (not day or is_excel_zero(day)) and bool(CLOCK.fullmatch(clock))


def is_excel_zero(text: str) -> bool:
    """Whether this is the date that Excel puts before a bare time of day."""
    return any(abs(day - EXCEL_EPOCH) <= 2 for day in readings(text).values())


def clock_s(text: str, field: str) -> float:
    """Return the seconds since midnight."""
    if found := CLOCK.fullmatch(text):
        hour, half = int(found[1]), (found[4] or "").lower()
        seconds = 60 * int(found[2]) + float((found[3] or "0").replace(",", "."))
        if 1 <= hour <= 12 if half else hour < 24 or (hour, seconds) == (24, 0):
            return 3600 * (hour % 12 + 12 * (half == "p") if half else hour) + seconds
    words = f"{field} {text!r:.40} is not a time of day"
    raise BadCellError(f"{field} is not a time", words, [field])


def offset_s(clock: str, site: str | None) -> float:
    """Return how far ahead of UTC a time of day says that it is, or NaN if it does not say.

    `08:00-11:00` is a window of three hours, and no time in a zone behind UTC.
    """
    if not (found := CLOCK.fullmatch(clock)) or not (zone := found[5]):
        return nan
    if zone[0] not in "+-":
        return _abbreviations(site).get(zone.upper(), nan)
    if not found[3] and zone[0] == "-" and ":" in zone and int(zone[1:3]) > int(found[1]):
        return nan
    return int(f"{zone[0]}1") * (3600 * int(zone[1:3]) + 60 * int(zone[3:].lstrip(":") or 0))


@lru_cache
def _abbreviations(site: str | None) -> dict[str | None, float]:
    zones = map(ZoneInfo, filter(None, (*ZONES, site)))
    seasons = (datetime(2025, month, 15, tzinfo=zone) for zone in zones for month in (1, 7))
    return {"Z": 0} | {own.tzname(): own.utcoffset().total_seconds() for own in seasons}  # type: ignore[union-attr]


@lru_cache(maxsize=10_000)
def readings(text: str) -> dict[str, int]:
    """Return the day that a text names, as an ordinal, under each order that gives a real date."""
    text = re.sub(r"^((?:19|20)\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", text.lower())
    text = re.sub(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+|(?<=\d)(st|nd|rd|th)\b| de\b", "", text)
    if len(text) > 30 or len(parts := list(vocabulary.words(re.sub("[年月日]", "-", text)))) != 3:
        return {}
    named = [k for k, part in enumerate(parts) if part.isalpha()]
    if not named and ("," in text or not re.search("[./年-]", text)):
        return {}  # 1,234.5 and 1 234 567 are numbers.
    fixed = "year-first" if len(parts[0]) == 4 and parts[0].isdigit() else None
    for k in named:
        months = enumerate(vocabulary.data()["months"], 1)
        parts[k] = str(next((n for n, own in months if parts[k].startswith(tuple(own.split()))), 0))
        fixed = fixed or {0: "month-first", 1: "day-first"}.get(k, "none")
    found = {}
    for order in ORDERS if fixed != "none" and len(named) < 2 else ():
        form = ORDERS[fixed or order]
        form = form.replace("%y", "%Y") if max(map(len, parts)) == 4 else form
        if fixed or order != "year-first" or "." not in text:  # Nobody writes 26.03.13 for 2026.
            with suppress(ValueError):
                found[order] = datetime.strptime(" ".join(parts), form).toordinal()
    return found


def day_of(text: str, order: str, field: str) -> float:
    """Return a date's ordinal. A due date that stands for "none" is infinite."""
    found = readings(text)
    real = order in found and YEARS[0] <= found[order] < YEARS[1]
    if field == "due" and not real and (order in found or NO_DATE.fullmatch(text)):
        return inf
    if order not in found:
        words = f"{field} {text!r:.40} is not a {f'{order} date' if found else 'date or time'}"
        raise BadCellError(f"{field} is not a date", words, [field])
    if not real:
        raise BadCellError("far date", f"{field} {text} is not in the years 1971 to 2099")
    return found[order]
