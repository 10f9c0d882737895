"""Checks that time runs forwards in a reading. Each asks a question where it does not."""

from collections.abc import Iterator, Sequence
from math import ceil
from typing import Any, NamedTuple

import numpy as np

from analysis.wording import counted, duration
from scenarios.exports import vocabulary
from scenarios.exports.places.aisles import in_floor_order
from scenarios.exports.questions import Reply
from scenarios.exports.sheet import Sheet
from scenarios.exports.values.date_columns import PAIRS
from scenarios.exports.values.site_clock import HOUR_S, header_of, zone_at
from scenarios.exports.work.times import Picked, Times
from sim.hours.calendar import DAY_S
from sim.work.orders import Floats, Ints

NOTICED = 0.05
"""Any site has a few late entries. More than this share of the rows is a misreading."""
SKEW_S = 60
"""Two systems' clocks may differ by so much."""
LEAP_S = 4 * HOUR_S
"""A step back by more is no order that was merely entered out of turn."""
MOST_ORDERS, LEAST_STEPS, IN_TURN = 3000, 8, 0.8


def check_times(sheet: Sheet, times: Times, picked: Picked | None, others: Sequence[Reply]) -> None:
    """Ask about times that cannot be as they are read. `others` are other choices of arrival."""
    asked = len(sheet.decisions.questions)
    if not sheet.bad.all():
        _one_stretch(sheet, times, picked)
    if len(sheet.decisions.questions) == asked and times.dated and not sheet.bad.all():
        _arrives_first(sheet, times, picked, others)


def _arrives_first(
    sheet: Sheet, times: Times, picked: Picked | None, others: Sequence[Reply]
) -> None:
    """A job arrives before it is picked, and before it is due."""
    decisions, later = sheet.decisions, {}
    if picked and picked.kind in ("dates", "moments"):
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
            f"Work is {field} before it arrives by {header_of(sheet, 'time')}, typically by "
            f"{duration(np.median(early_s[rows]))}, in {sheet.rows_named(rows)}. Why?",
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


def _one_stretch(sheet: Sheet, times: Times, picked: Picked | None) -> None:
    """A night under one date, or a clock with no a.m. and p.m., cuts each day's work in two."""
    keys, rows = sheet.decisions.keys, np.flatnonzero(~sheet.bad & ~times.whole_day)
    said = keys.day_starts or keys.twelve_hour_clock is not None
    if said or times.kind not in ("moments", "clock"):
        return
    day, clock_s = np.divmod(times.arrival_s[rows], DAY_S)
    dials = [_Dial(24, hour) for hour in range(1, 24) if times.kind == "moments"]
    if len(rows) and clock_s.min() >= HOUR_S and clock_s.max() < 13 * HOUR_S:
        dials = [_Dial(12, hour) for hour in range(2, 13)]
    verdicts = (
        _in_turn(run, clock_s[turn], dials) for run, turn in _turns(sheet, rows, day, picked)
    )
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
