"""When each row's job arrives, is due and was confirmed, with questions where that cannot be."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from math import ceil
from typing import Any, Literal, NamedTuple

import numpy as np

from analysis.wording import counted, duration, time_of_day
from routing.errors import InputError
from scenarios import limits
from scenarios.exports import vocabulary
from scenarios.exports.places.aisles import in_floor_order
from scenarios.exports.places.strays import SLACK, stretch
from scenarios.exports.questions import Reply
from scenarios.exports.sheet import Sheet
from scenarios.exports.values.moments import PAIRS, Moments, read_moments
from scenarios.exports.values.site_clock import HOUR_S, header_of, into_one_zone, unwrap, zone_at
from scenarios.tables.column import ByRow, Column, Mask
from sim.calendar.shifts import DAY_S, LateClock
from sim.columns import Floats, Ints

TimeKind = Literal["none", "seconds", "clock", "dates", "moments"]

OVERNIGHT_S = 3600
"""A line confirmed by more than this before its order's time of day was picked the day after."""
RELEASED_AGAIN_S, PICKED_AGAIN_S = 2 * 3600, 12 * 3600
"""Rows of one number that arrive, or are picked, so far apart are two orders."""
FAR = 'its date lies months from all others; if it is right, add "far_dates" to evidence.confirmed'
NOBODY = ("", "-", "?", "n/a", "#n/a", "null", "none", "nan", "unknown")
NOTICED = 0.05
"""Any site has a few late entries. More than this share of the rows is a misreading."""
SKEW_S = 60
"""Two systems' clocks may differ by so much."""
LEAP_S = 4 * HOUR_S
"""A step back by more is no order that was merely entered out of turn."""
MOST_ORDERS, LEAST_STEPS, IN_TURN = 3000, 8, 0.8


@dataclass(frozen=True, kw_only=True)
class Picked(ByRow):
    """When each row of a log was confirmed, and by which operator."""

    kind: TimeKind
    at_s: Floats
    """Counted as `Times.arrival_s` is for that kind; NaN where the row has none."""
    operator: Ints | None
    """A number for each person, and -1 for nobody. None where no column names them."""
    people: list[str]
    """Each number's name, only to tell who is the same in two files. No output shows it."""
    row: Ints
    """As a spreadsheet numbers it."""
    is_arrival: bool
    """Whether the jobs' times come from this same column, and so are not known."""


@dataclass(frozen=True)
class Times(ByRow):
    """When each row's job arrives, is due and was done, and which kind of time the file gives."""

    kind: TimeKind
    arrival_s: Floats
    """Seconds since the start, since midnight (`clock`), or since the midnight of ordinal 0."""
    whole_day: Mask
    """Where there is no time of day, so that `arrival_s` is a midnight."""
    due: Moments | None = None
    picked: Picked | None = None
    late_clocks: tuple[LateClock, ...] = ()

    @property
    def dated(self) -> bool:
        """Whether the file gives the dates on which orders arrive."""
        return self.kind in ("dates", "moments")

    @property
    def dates_only(self) -> bool:
        """Whether the file lacks times of day: it gives only dates, or no times at all."""
        return self.kind in ("dates", "none")


def read_times(sheet: Sheet, others: Sequence[Reply]) -> Times:
    """Read the rows' times, and ask about any that cannot be. `others` are other arrivals."""
    found = read_moments(sheet)
    late_clocks = into_one_zone(sheet, found)
    if sheet.decisions.keys.day_starts or sheet.decisions.keys.twelve_hour_clock:
        unwrap(sheet, found)
    times = Times("none", np.zeros(len(sheet.rows)), np.ones(len(sheet.rows), bool))
    times = _as_times(sheet, found["time"]) if "time" in found else times
    picked = _confirmations(sheet, found) if "picked" in found else None
    if picked and times.kind == "none" and picked.kind in ("dates", "moments"):
        day = picked.at_s // DAY_S
        if np.nanmin(day) < np.nanmax(day):  # Or else the work of all days would fall in one.
            sheet.note("No column says when orders arrived, so each is dated by its first pick.")
            arrival_s = DAY_S * np.nan_to_num(day, nan=np.nanmax(day))
            times = replace(times, kind="dates", arrival_s=arrival_s)
    elif _stands_in(sheet):
        since = f"lead times count from {header_of(sheet, 'time')}"
        sheet.note(f"{sheet.name} does not say when its work arrived, so {since}.")
    if times.dated and "far_dates" not in sheet.decisions.confirmed:
        days = np.where(sheet.bad, np.nan, times.arrival_s // DAY_S)
        sheet.flag(stretch(days, SLACK["day"]) > 1, FAR, about=["date"])
    due = _due_times(sheet, found["due"], times) if "due" in found else None
    times = replace(times, due=due, picked=picked, late_clocks=late_clocks)
    if not sheet.bad.all() and _in_one_stretch(sheet, times) and times.dated:
        _arrives_first(sheet, times, others)
    return times


def _stands_in(sheet: Sheet) -> bool:
    """Whether the column of arrivals records a later event, for want of a better one."""
    header = header_of(sheet, "time") or ""
    later = vocabulary.event(header) in ("started", "picked", "shipped", "due")
    return later or header_of(sheet, "picked") in (header, header_of(sheet, "time", 0) or "")


def _as_times(sheet: Sheet, time: Moments) -> Times:
    """The times are of the kind that most rows have, and the other rows are flagged."""
    kinds = {
        "a date": np.isfinite(time.day),
        "a time of day": np.isfinite(time.clock_s) & np.isnan(time.day),
        "a number of seconds": np.isfinite(time.seconds),
    }
    usual = max(kinds, key=lambda kind: int(kinds[kind].sum()))
    for kind, mask in kinds.items():
        cause = f"the time is {kind}, but in other rows {usual}"
        sheet.flag(mask & ~kinds[usual], cause, about=["time"])
    sheet.flag(~kinds[usual], "the time is blank", about=["time", "blank"])
    whole_day = kinds["a date"] & (np.isnan(time.clock_s) | time.dates_only)
    if usual == "a number of seconds":
        return Times("seconds", time.seconds, whole_day)
    if usual == "a time of day":
        return Times("clock", time.clock_s, whole_day)
    arrival_s = time.day * DAY_S + np.nan_to_num(time.clock_s)
    return Times("dates" if time.dates_only else "moments", arrival_s, whole_day)


def _due_times(sheet: Sheet, due: Moments, times: Times) -> Moments:
    """An order arrives before it is due, so 00:00 on the day of its arrival is that day's end."""
    cause = "due is a number of seconds, but the times are dates"
    if not times.dated:
        cause = f'due is a date, but the order has none; {sheet.key}.due = "" ignores it'
    sheet.flag(np.isfinite(due.seconds if times.dated else due.day), cause, about=["due"])
    if never := int(np.isinf(due.day).sum()):
        sheet.note(f"Due dates such as 9999-12-31 count as none: {counted(never, 'row')}.")
    that_day = (due.clock_s == 0) & (due.day == times.arrival_s // DAY_S)
    return replace(due, clock_s=np.where(that_day, np.nan, due.clock_s))


def _confirmations(sheet: Sheet, found: Mapping[str, Moments]) -> Picked:
    picked, header = found["picked"], header_of(sheet, "picked")
    if (time := found.get("time")) and np.isnan(picked.day).all():
        day = time.day + (picked.clock_s < time.clock_s - OVERNIGHT_S)
        picked = replace(picked, day=np.where(np.isnan(picked.clock_s), np.nan, day))
    times = _as_times(apart := sheet.apart(), picked)
    blank = apart.bad | (times.whole_day & (times.kind != "dates"))
    if missing := int((blank & ~sheet.bad).sum()):
        sheet.note(f"Column {header} gives no time in {counted(missing, 'row')}.")
    operator, people = None, dict[str, int]()
    if column := sheet.columns.get("operator"):
        names = column.respelt([text.casefold() for text in column.texts])
        operator = names.map(lambda t: -1 if t in NOBODY else people.setdefault(t, len(people)))
    return Picked(
        kind="none" if blank.all() else times.kind,
        at_s=np.where(blank, np.nan, times.arrival_s),
        operator=operator,
        people=list(people),
        row=sheet.rows,
        is_arrival=header in (header_of(sheet, "time"), header_of(sheet, "time", 0)),
    )


def told_apart(sheet: Sheet, times: Times) -> Column:
    """Return the orders' names. A number that is used again gets a date: `PL_1 (2026-03-16)`."""
    names, said = sheet.columns["order"], sheet.decisions.keys.numbers_reused
    if said is False or not times.dated:
        return names
    by_picks = None if header_of(sheet, "time") else times.picked
    at_s = np.nan_to_num(by_picks.at_s if by_picks else times.arrival_s)
    rows = np.flatnonzero(at_s > 0)
    rows = rows[np.lexsort((at_s[rows], names.codes[rows]))]
    starts = np.diff(names.codes[rows], prepend=-1) != 0
    apart_s = PICKED_AGAIN_S if by_picks or _stands_in(sheet) else RELEASED_AGAIN_S
    again = ~starts & (np.diff(at_s[rows], prepend=0) >= apart_s)
    if not (again.any() or said):
        return names
    orders = counted(again.sum(), "order")
    sheet.note(f"A number that is used again hours later starts a new order: {orders}.")
    first, use = rows[starts | again], np.zeros(len(at_s), np.int64)
    use[rows] = np.cumsum(starts | again)
    reused, seen, endings = set(names.codes[rows[again]].tolist()), set(), [""]
    for code, moment_s in zip(names.codes[first].tolist(), at_s[first].tolist(), strict=True):
        day = str(date.fromordinal(max(int(moment_s // DAY_S), 1)))
        label = f"{day} {time_of_day(moment_s % DAY_S)}" if (code, day) in seen else day
        endings.append(f" ({label})" if said or code in reused else "")
        seen.add((code, day))
    return names.beside(Column("", use, endings), str.__add__)


def check_span(sheet: Sheet, times: Times, rows: Ints) -> None:
    """Refuse times that span more days than a run may have. `rows` gives each one's row."""
    arrival_s = times.arrival_s
    if (days := (arrival_s.max() - times.dated * arrival_s.min()) // DAY_S) >= limits.DAYS:
        earliest, latest = map(sheet.row_name, rows[[arrival_s.argmin(), arrival_s.argmax()]])
        since = f"row {earliest}" if times.dated else "the start (numbers are seconds since then)"
        raise InputError(
            f"{sheet.name}, row {latest}: its time is {days:,.6g} days after {since}, "
            f"over the limit of {limits.DAYS:,} days"
        )


def _arrives_first(sheet: Sheet, times: Times, others: Sequence[Reply]) -> None:
    """A job arrives before it is picked, and before it is due."""
    decisions, later = sheet.decisions, {}
    if (picked := times.picked) and picked.kind in ("dates", "moments"):
        later["picked"] = picked.at_s + DAY_S * (picked.kind == "dates")
    if (due := times.due) is not None:
        clock_s = DAY_S if due.dates_only else np.nan_to_num(due.clock_s, nan=DAY_S)
        later["due"] = due.day * DAY_S + clock_s
    for field, then_s in later.items():
        early_s = times.arrival_s - then_s
        rows = np.flatnonzero((early_s > SKEW_S) & ~sheet.bad)
        share, name = len(rows) / (~sheet.bad).sum(), f"{field}_before_arrival"
        if share <= NOTICED or name in decisions.confirmed:
            continue
        hours, answers = ceil(np.quantile(early_s[rows], 0.95) / HOUR_S), [*others[:3]]
        if field == "picked" and hours <= 12 and not decisions.keys.in_utc:
            zone = decisions.keys.time_zone or zone_at(-hours)
            words = f"{header_of(sheet, 'time')} is in UTC, and the site's clock is {zone}"
            answers.insert(0, Reply(words, {"in_utc": ["time"], "time_zone": zone}))
        without = {f"columns.{own}": "" for own in PAIRS[field]}
        answers.append(Reply(f"Do without {header_of(sheet, field)}", without))
        likely = share <= 0.5 and field == "due"  # Some orders do come in too late.
        well = decisions.all_is_well(name, "The times are right")
        decisions.ask(
            f"Column {header_of(sheet, 'time')} says that work arrives after it is {field}, "
            f"typically {duration(np.median(early_s[rows]))} later "
            f"({sheet.rows_named(rows)}). Why?",
            [well, *answers] if likely else [*answers, well],
        )
        return


class _Dial(NamedTuple):
    """A clock that goes round in so many hours, on days that start at this hour."""

    hours: int
    start_h: int

    def read(self, clock_s: Floats) -> Floats:
        start_s = self.start_h * HOUR_S
        return start_s + (clock_s - start_s) % (self.hours * HOUR_S)


def _in_one_stretch(sheet: Sheet, times: Times) -> bool:
    """If not, ask: a night under one date, or a twelve-hour clock, cuts each day's work in two."""
    keys, rows = sheet.decisions.keys, np.flatnonzero(~sheet.bad & ~times.whole_day)
    said = keys.day_starts or keys.twelve_hour_clock is not None
    if said or times.kind not in ("moments", "clock"):
        return True
    day, clock_s = np.divmod(times.arrival_s[rows], DAY_S)
    dials = [_Dial(24, hour) for hour in range(1, 24) if times.kind == "moments"]
    if len(rows) and clock_s.min() >= HOUR_S and clock_s.max() < 13 * HOUR_S:
        dials = [_Dial(12, hour) for hour in range(2, 13)]
    turns = _turns(sheet, rows, day, times.picked)
    verdicts = (_in_turn(run, clock_s[turn], dials) for run, turn in turns)
    if (fitting := next((own for own in verdicts if own is not None), None)) is None:
        fitting = _by_the_hours(sheet, np.unique(clock_s), dials)
    if fitting:
        dial = fitting[len(fitting) // 2]
        early, starts = rows[clock_s < dial.start_h * HOUR_S], f"{dial.start_h:02d}:00"
        mended: dict[str, Any] = {"day_starts": starts}
        cause = "Each night stands under the date on which it began"
        if dial.hours == 12:
            mended["twelve_hour_clock"], cause = True, "The clock counts to 12 twice a day"
        sheet.decisions.ask(
            f"{counted(len(early), 'row')} have times before {starts}, and seem to be {dial.hours} "
            f"hours later than they say ({sheet.rows_named(early)}). Are they?",
            [Reply(cause, mended), Reply("The times are right", {"twelve_hour_clock": False})],
        )
    return not fitting


def _turns(
    sheet: Sheet, rows: Ints, day: Floats, picked: Picked | None
) -> Iterator[tuple[Floats, Ints]]:
    """Turns that the rows may have happened in, each after the run that each row is in.

    Order numbers rise through the day, if they go on from day to day. So do a file's rows, or
    each operator's.
    """
    names = sheet.columns.get("order")
    first = np.unique(names.codes[rows], return_index=True)[1] if names else np.arange(len(rows))
    first = first[np.argsort(day[first], kind="stable")][: 20 * MOST_ORDERS]
    first = np.sort(first[:: 1 + len(first) // MOST_ORDERS])
    if names and names.header:
        ranks = {k: in_floor_order(names.text(int(rows[k]))) for k in first.tolist()}
        turn = np.array(sorted(ranks, key=ranks.__getitem__), np.int64)
        if np.count_nonzero(np.diff(day[turn])) < 3 * len(np.unique(day[turn])):
            yield day[turn], turn
    people = [] if picked is None or picked.operator is None else [picked.operator[rows[first]]]
    for run in [day[first], *(day[first] + 1e7 * own for own in people)]:
        turn = np.argsort(run, kind="stable")
        yield run[turn], first[turn]
        yield run[turn[::-1]], first[turn[::-1]]


def _in_turn(run: Floats, clock_s: Floats, dials: list[_Dial]) -> list[_Dial] | None:
    """The dials that take away the leaps back in time. None if times follow no turn here."""

    def steps_s(read_s: Floats) -> Floats:
        steps: Floats = np.diff(read_s)[np.diff(run) == 0]
        return np.extract(steps != 0, steps)

    def leaps(read_s: Floats) -> float:
        steps = steps_s(read_s)
        return (steps < -LEAP_S).sum() if (steps > 0).sum() >= IN_TURN * len(steps) else np.inf

    if len(steps_s(clock_s)) < LEAST_STEPS:
        return None
    as_read, mended = (steps_s(clock_s) < -LEAP_S).sum(), {d: leaps(d.read(clock_s)) for d in dials}
    if as_read >= len(np.unique(run)) / 3 and min(mended.values(), default=np.inf) <= as_read / 4:
        return _shortest([dial for dial in dials if mended[dial] == min(mended.values())], clock_s)
    return [] if leaps(clock_s) < np.inf else None


def _by_the_hours(sheet: Sheet, clock_s: Floats, dials: list[_Dial]) -> list[_Dial]:
    """With no turn to go by: the dials that close a gap of hours, if anything hints at them."""
    of_shifts = vocabulary.is_about(header_of(sheet, "time", 0) or "", "shift_date")
    usual = [dial for dial in dials if (5 <= dial.start_h <= 9 if dial.hours == 12 else of_shifts)]
    best = _shortest(usual, clock_s) if len(clock_s) >= 20 else []
    return best if best and np.ptp(best[0].read(clock_s)) < np.ptp(clock_s) - 1.5 * HOUR_S else []


def _shortest(dials: list[_Dial], clock_s: Floats) -> list[_Dial]:
    spans_s = {dial: np.ptp(dial.read(clock_s)) for dial in dials}
    return [dial for dial in dials if spans_s[dial] < min(spans_s.values()) + 1]
