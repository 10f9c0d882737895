"""Invariant 3: time runs forwards."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from analysis.wording import counted, duration
from scenarios.checking.order_settings import Orders
from scenarios.orderfile.cells.column import Mask
from scenarios.orderfile.columns import vocabulary
from scenarios.orderfile.columns.sheet import Sheet
from scenarios.orderfile.invariants.breach import Breach
from scenarios.orderfile.meaning.aisles import in_floor_order
from scenarios.orderfile.meaning.arrivals import Times
from scenarios.orderfile.meaning.confirmations import Picked
from scenarios.orderfile.meaning.reused_numbers import APART_S
from sim.hours.calendar import DAY_S
from sim.work.orders import Floats, Ints

HOUR_S = 3600
NOTICED = 0.05
"""Any site has a few late entries. More than this share of the rows is a misreading."""
SKEW_S = 60
"""Two systems' clocks may differ by so much."""
LEAP_S = 4 * HOUR_S
"""A step back by more is no order that was merely entered out of turn."""
MOST_ORDERS, LEAST_STEPS, IN_TURN = 3000, 8, 0.8


def arrives_first(sheet: Sheet, times: Times, picked: Picked | None) -> Iterator[Breach]:
    """Before it is due, and before it is picked."""
    later = {}
    if times.dated and (due := times.due) is not None:
        end_s = DAY_S if due.dates_only else np.nan_to_num(due.clock_s, nan=DAY_S)
        later["due", "so they cannot be on time"] = due.day * DAY_S + end_s
    if times.dated and picked and picked.kind in ("dates", "moments"):
        at_s = picked.at_s + DAY_S * (picked.kind == "dates")
        later["picked", "so their lead times mean nothing"] = at_s
    for (field, effect), then_s in later.items():
        early_s = times.arrival_s - then_s
        if (share := _share(sheet, wrong := early_s > SKEW_S)) > NOTICED:
            rows = np.flatnonzero(wrong & ~sheet.bad)
            arrival = sheet.columns.get("date") or sheet.columns.get("time")
            yield Breach(
                "arrival",
                f"{counted(len(rows), 'line')} of {sheet.name} are {field} before they arrive by "
                f"{arrival.header if arrival else 'their date'}, typically by "
                f"{duration(np.median(early_s[rows]))}, {effect} ({sheet.rows_named(rows)}).",
                share,
                advice=f"Check orders.columns.time and orders.columns.{field}. If one of them is "
                "in UTC, set orders.time_zone.",
            )


def arrives_once(sheet: Sheet, times: Times, given: Orders) -> Iterator[Breach]:
    names = sheet.columns["order"]
    if not times.dated or "numbers_reused" in given.model_fields_set:
        return
    first_s = np.full(len(names.texts), np.inf)
    np.fmin.at(first_s, names.codes, np.where(sheet.bad, np.nan, times.arrival_s))
    moved = times.arrival_s - first_s[names.codes] >= APART_S
    if (share := _share(sheet, moved)) > NOTICED:
        rows = np.flatnonzero(moved & ~sheet.bad)
        yield Breach(
            "order",
            f"{counted(len(rows), 'line')} of {sheet.name} are picked with an earlier day's order "
            f"that has the same {names.header} ({sheet.rows_named(rows)}). "
            "The numbers seem to be used again.",
            share,
            [{"orders.numbers_reused": True}],
        )


def one_client(sheet: Sheet, times: Times) -> Iterator[Breach]:
    """A wave has several customers, but an order has one. Their rows would arrive at one time."""
    names, clients = sheet.columns["order"], sheet.beside.get("client")
    if clients is None or vocabulary.match(names.header, "order") < vocabulary.Match.SURE:
        return
    first = np.zeros(len(names.texts), np.int64)
    first[names.codes[::-1]] = np.arange(len(names.codes))[::-1]
    first, named = first[names.codes], clients.where(bool)
    other = named & named[first] & (clients.codes != clients.codes[first])
    if times.kind == "moments":
        other &= times.arrival_s != times.arrival_s[first]
    if (share := _share(sheet, other)) > NOTICED:
        rows = np.flatnonzero(other & ~sheet.bad)
        yield Breach(
            "client",
            f"{counted(len(rows), 'line')} of {sheet.name} are picked with the order of another "
            f"{clients.header} that has the same {names.header} ({sheet.rows_named(rows)}).",
            share,
            [{"orders.columns.client": clients.header}],
        )


class _Dial(NamedTuple):
    """A clock that goes round in so many hours, on days that start at this hour."""

    hours: int
    start_h: int

    def read(self, clock_s: Floats) -> Floats:
        start_s = self.start_h * HOUR_S
        return start_s + (clock_s - start_s) % (self.hours * HOUR_S)


def one_stretch(
    sheet: Sheet, times: Times, picked: Picked | None, given: Orders
) -> Iterator[Breach]:
    """A night under one date, or a clock with no a.m. and p.m., cuts each day's work in two."""
    said = given.day_starts or "twelve_hour_clock" in given.model_fields_set
    if times.kind not in ("moments", "clock") or said:
        return
    rows = np.flatnonzero(~sheet.bad & ~times.whole_day)
    day, clock_s = np.divmod(times.arrival_s[rows], DAY_S)
    dials = [_Dial(24, hour) for hour in range(1, 24)] * (times.kind == "moments")
    if len(rows) and clock_s.min() >= HOUR_S and clock_s.max() < 13 * HOUR_S:
        dials = [_Dial(12, hour) for hour in range(2, 13)]
    for turn in _turns(sheet, rows, day, clock_s, picked):
        if (fitting := _in_turn(*turn, dials)) is not None:
            break
    else:
        fitting = _by_the_hours(sheet, clock_s, dials)
    if fitting:
        dial = fitting[len(fitting) // 2]
        early = rows[clock_s < dial.start_h * HOUR_S]
        keys: dict[str, object] = {"orders.day_starts": f"{dial.start_h:02d}:00"}
        keys |= {"orders.twelve_hour_clock": True} if dial.hours == 12 else {}
        cause = "The clock seems to count to 12 twice a day"
        yield Breach(
            "clock",
            f"{counted(len(early), 'line')} of {sheet.name} have times before "
            f"{dial.start_h:02d}:00, and seem to be {dial.hours} hours later than they are read "
            f"({sheet.rows_named(early)}). "
            f"{cause if dial.hours == 12 else 'Each night seems to stand under one date'}.",
            len(early) / len(rows),
            [keys],
        )


def _turns(
    sheet: Sheet, rows: Ints, day: Floats, clock_s: Floats, picked: Picked | None
) -> Iterator[tuple[Floats, Floats]]:
    """Times of day in turns that they may have happened in, each with the run that it is in.

    Order numbers rise through the day, if they go on from day to day. So do a file's rows, or
    each operator's.
    """
    names = sheet.columns["order"]
    codes, first = np.unique(names.codes[rows], return_index=True)
    earliest = np.lexsort((codes, day[first]))[: 20 * MOST_ORDERS]
    some: list[int] = earliest[:: 1 + len(earliest) // MOST_ORDERS].tolist()
    if names.header:
        turn = first[sorted(some, key=lambda k: in_floor_order(names.texts[int(codes[k])]))]
        if np.count_nonzero(np.diff(day[turn])) < 3 * len(np.unique(day[turn])):
            yield day[turn], clock_s[turn]
    turn = np.sort(first[some])
    runs = [day[turn]]
    if picked and picked.operator is not None:
        runs.append(day[turn] + 1e7 * picked.operator[rows[turn]])
    for run in runs:
        grouped = np.argsort(run, kind="stable")
        yield run[grouped], clock_s[turn[grouped]]
        yield run[grouped[::-1]], clock_s[turn[grouped[::-1]]]


def _in_turn(run: Floats, clock_s: Floats, dials: list[_Dial]) -> list[_Dial] | None:
    """The dials that take away the leaps back in time. None if times follow no turn here."""

    def steps_s(read_s: Floats) -> Floats:
        steps: Floats = np.diff(read_s)[np.diff(run) == 0]
        return np.extract(steps != 0, steps)

    def leaps(read_s: Floats) -> float:
        steps = steps_s(read_s)
        return (steps < -LEAP_S).sum() if (steps > 0).mean() >= IN_TURN else np.inf

    if len(steps_s(clock_s)) < LEAST_STEPS:
        return None
    as_read, mended = (steps_s(clock_s) < -LEAP_S).sum(), [leaps(d.read(clock_s)) for d in dials]
    if as_read >= len(np.unique(run)) / 3 and min(mended, default=np.inf) <= as_read / 4:
        return _shortest(
            [d for d, n in zip(dials, mended, strict=True) if n == min(mended)], clock_s
        )
    return [] if leaps(clock_s) < np.inf else None


def _by_the_hours(sheet: Sheet, clock_s: Floats, dials: list[_Dial]) -> list[_Dial]:
    """With no turn to go by: the dials that close a gap of hours, where something hints at them."""
    date = sheet.columns.get("date")
    of_shifts = date is not None and vocabulary.is_about(date.header, "shift_date")
    usual = [d for d in dials if (5 <= d.start_h <= 9 if d.hours == 12 else of_shifts)]
    if len(distinct_s := np.unique(clock_s)) < 20 or not usual:
        return []
    best = _shortest(usual, distinct_s)
    return best * bool(np.ptp(best[0].read(distinct_s)) < np.ptp(distinct_s) - 1.5 * HOUR_S)


def _shortest(dials: list[_Dial], clock_s: Floats) -> list[_Dial]:
    spans_s = [np.ptp(dial.read(clock_s)) for dial in dials]
    return [d for d, span_s in zip(dials, spans_s, strict=True) if span_s < min(spans_s) + 1]


def _share(sheet: Sheet, rows: Mask) -> float:
    return float(rows[~sheet.bad].mean())
