"""Guessing the working days and the crews from when a log's people work, or when orders come."""

from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import bdtr

from analysis.wording import time_of_day
from scenarios.exports.work.times import Picked, Times
from scenarios.init.guesses import ASSUMED, Guesses
from sim.calendar.days import WorkingDays
from sim.calendar.shifts import WEEKDAYS, Calendar, Crew
from sim.columns import Floats, Ints, Texts

STRAY = 0.005  # So small a share of the work, before or after the rest, does not lengthen the day.
FEW = 0.03  # So small a share of the work makes no crew, and gives no weekday longer hours.
ENOUGH_A_DAY = 8  # With fewer jobs than this, chance alone may leave a day empty.
CHANCE = 1e-4  # A weekday gets hours of its own only if chance would give them more rarely.
GRACE_H = 1 / 6  # People may begin so long before their shift, and end so long after it.
LATE_A_DAY = 2  # So many late confirmations a day are overtime, and do not lengthen the shift.
SHORTEST_H, LONGEST_H = 3, 12  # The bounds of a usual shift.


def guess_shift(guesses: Guesses, times: Times, arrival_s: Floats, confirmed: list[Picked]) -> None:
    """Guess the working days, and one shift or crews that follow one another without overlap."""
    work_s, starts_h = _people(confirmed if times.dated else [], arrival_s)
    reason = "when the log's people come and go" if starts_h else "covers the hours with orders"
    if times.dates_only:
        reason = reason if starts_h else ASSUMED
        spread = "the file has no times of day, so orders are spread over the shift"
        guesses.add("orders.release", "spread", spread)
    said = str(guesses.fixed.get("shift.start", "")).partition(":")[0]
    said_h = int(said) if said.isdecimal() else None
    if not starts_h and times.kind not in ("clock", "moments"):  # It counts from the shift's start.
        said_h, work_s = 6, work_s + 6 * 3600
    edges_h = _edges_h(work_s / 3600, starts_h, said_h)
    days = _days(work_s, edges_h)
    week = _week(_guess_days(guesses, days) if times.dated else [], days, work_s, edges_h)
    is_one = any(f"shift.{key}" in guesses.fixed for key in ("start", "hours", "breaks"))
    crews = _crews([edges_h[0], edges_h[-1]], {}) if is_one else _crews(edges_h, week)
    if len(crews) > 1 or "shift.crews" in guesses.fixed:
        guesses.add("shift.crews", crews, f"{reason}; add breaks")
    else:
        guesses.add("shift.start", crews[0]["start"], reason)
        guesses.add("shift.hours", crews[0]["hours"], reason)
    after_h = (work_s / 3600 - edges_h[0]) % 24 - (edges_h[-1] - edges_h[0])
    if starts_h and ((after_h > 0) & (after_h < 0.5)).sum() >= (~days.quiet).sum():
        guesses.add("shift.overtime_h", 0.5, "the log's last jobs are finished after the shift")


def _people(confirmed: list[Picked], arrival_s: Floats) -> tuple[Floats, list[float]]:
    """When a log's work is done and the hours at which its crews come; or else the arrivals."""
    logs = [own for own in confirmed if own.kind == "moments" and own.operator is not None]
    at_s = np.concatenate([[], *(own.at_s for own in logs)])
    if (known := np.isfinite(at_s)).sum() < len(arrival_s) / 2:
        return arrival_s, []
    who = np.concatenate([np.array([*own.people, ""])[own.operator] for own in logs])
    starts_h = _starts_h(at_s[known], stints_of(at_s, who)[known])
    return at_s[known] if starts_h else arrival_s, starts_h


def stints_of(at_s: Floats, who: Texts) -> Ints:
    """Number the confirmations, with one number for those of a person between two long rests."""
    order, stint = np.lexsort((at_s, who)), np.empty(len(at_s), np.int64)
    comes = (who[order][1:] != who[order][:-1]) | (np.diff(at_s[order]) > 5 * 3600)
    stint[order] = np.append(0, comes.cumsum())
    return stint


def _starts_h(at_s: Floats, stint: Ints) -> list[float]:
    """The hours at which crews come. A log that is thin, or booked in batches, shows none."""
    came_s = pd.Series(at_s).groupby(stint).transform("min").to_numpy()
    thin = len(at_s) < ENOUGH_A_DAY * max(len(np.unique(stint)), 1)
    if thin or np.median(at_s - came_s) < 3600:
        return []
    # Each confirmation votes for the half hour in which its person came.
    votes = np.bincount(((came_s / 3600 + GRACE_H) % 24 * 2).astype(int), minlength=48)
    wins = np.argmax([np.roll(votes, k) for k in range(5, -6, -1)], axis=0) == 5
    enough = votes >= min(FEW * len(at_s), votes.max())
    return [half / 2 for half in np.flatnonzero(wins & enough).tolist()]


def crews_of(
    at_s: Floats, stint: Ints, work_s: Floats, log_s: Floats, weekdays: Sequence[str]
) -> list[dict[str, Any]]:
    """Return the shifts of some of a log's people, or none if their confirmations show none.

    `work_s` are the times of all the work in their zones, and `log_s` those of the whole log. On
    the weekdays that the log does not reach, they work as the site does on its `weekdays`.
    """
    if not (starts_h := _starts_h(at_s, stint)):
        return []
    edges_h = _edges_h(at_s / 3600, starts_h, None)
    days, work, log = (_days(own_s, edges_h) for own_s in (at_s, work_s, log_s))
    site = sorted(map(WEEKDAYS.index, weekdays))
    worked = work.busy_weekdays | {*site} - {*log.calendar.weekday(log.numbers).tolist()}
    crews = _crews(edges_h, _week(sorted(worked), days, at_s, edges_h))
    own = {} if sorted(worked) == site else {"weekdays": [WEEKDAYS[k] for k in sorted(worked)]}
    return [crew if "weekdays" in crew else crew | own for crew in crews]


def _days(work_s: Floats, edges_h: list[float]) -> WorkingDays:
    crew = Crew(start_s=3600 * edges_h[0], shift_s=3600 * (edges_h[-1] - edges_h[0]))
    return WorkingDays.by_arrival(Calendar(crews=(crew,), first_day=0), work_s - crew.start_s)


def _week(
    weekdays: list[int], days: WorkingDays, work_s: Floats, edges_h: list[float]
) -> dict[int, list[float]]:
    return {k: _edges_on(k, days, work_s / 3600 - 24 * days.of_job, edges_h) for k in weekdays}


def _edges_h(at_h: Floats, starts_h: list[float], said_h: int | None) -> list[float]:
    """When each shift starts, and the last ends. The day starts after its longest lull."""
    busy = np.flatnonzero(np.bincount((at_h % 24).astype(int)) > STRAY * len(at_h))
    morning = min(starts_h, key=lambda hour: abs(hour - 6), default=6)
    first = morning if len(busy) >= 23 else busy[np.diff(busy, prepend=busy[-1] - 24).argmax()]
    first = first if said_h is None else said_h
    last = first + max(((busy - first) % 24).max() // 1 + 1, 8)
    later = sorted(first + (hour - first) % 24 for hour in starts_h)
    edges = [first, *(hour for hour in later if first + SHORTEST_H <= hour <= last - SHORTEST_H)]
    if starts_h:  # A log tells both ends to the half hour.
        day, at_h = (at_h - first) // 24, first + (at_h - first) % 24
        closes_h = _end_of_work_h(day[at_h < last], at_h[at_h < last])
        last = max(np.ceil(2 * (closes_h - GRACE_H)) / 2, edges[-1] + 1.5)
        if said_h is None:
            edges[0] = np.floor(2 * (np.quantile(at_h[at_h < first + 2], STRAY) + GRACE_H)) / 2
    count = 1 + int(last - edges[-1] > LONGEST_H) + int(last - edges[-1] > 20)
    edges[-1:] = np.linspace(edges[-1], last, count + 1)
    return [round(2 * hour) / 2 - 24 * int(edges[0] >= 24) for hour in edges]


def _end_of_work_h(day: Floats, at_h: Floats) -> float:
    """When all but the stray work is done, or later if one day in four goes on for longer."""
    ends_h = pd.Series(at_h).groupby(day).agg(lambda own: own.nlargest(LATE_A_DAY + 1).min())
    return float(max(np.quantile(at_h, 1 - STRAY), ends_h.quantile(0.75)))


def _edges_on(weekday: int, days: WorkingDays, at_h: Floats, edges_h: list[float]) -> list[float]:
    """The shifts of one weekday, which are fewer or shorter if it clearly lacks some hours."""
    own = days.calendar.weekday(days.of_job) == weekday
    if not np.isin(days.of_job[own], days.numbers[1:-1]).any():  # An export may cut its ends off.
        return edges_h
    from_h, to_h = np.quantile(at_h[own], [FEW, 1 - FEW], method="inverted_cdf") // 1 + [0, 1]
    # Less than two hours are not worth a shift of their own, nor a change of the usual one.
    from_h = next((h for h in edges_h[:-1] if -1 < from_h - h < 2), max(from_h, edges_h[0]))
    to_h = next((h for h in edges_h[1:] if -1 < h - to_h < 2), min(to_h, edges_h[-1]))
    # Jobs come in bursts, so the evidence is the number of quarters of an hour that have any.
    _, firsts = np.unique(96 * days.of_job + at_h // 0.25, return_index=True)
    own, outside = own[firsts], (at_h[firsts] < from_h) | (at_h[firsts] >= to_h)
    if to_h <= from_h or bdtr((own & outside).sum(), own.sum(), outside.mean()) > CHANCE:
        return edges_h
    return [from_h, *(h for h in edges_h if from_h + 2 <= h <= to_h - 2), to_h]


def _guess_days(guesses: Guesses, days: WorkingDays) -> list[int]:
    """The weekdays worked. What a short file does not reach is taken from a usual week."""
    weekday, worked = days.calendar.weekday(days.numbers), days.busy_weekdays
    unseen = set(range(7)) - set(weekday.tolist())
    if days.usual < ENOUGH_A_DAY and len(weekday) < 12:
        unseen = set(range(7)) - worked
    worked |= {k for k in unseen if k < 5 or 6 in worked}
    reason = "assumed; the file is too short to tell" if unseen else "the days with orders"
    names = guesses.add("shift.weekdays", [WEEKDAYS[k] for k in sorted(worked)], reason)
    empty = days.numbers[(days.work == 0) & np.isin(weekday, list(worked))].tolist()
    if empty and days.usual >= ENOUGH_A_DAY:
        closed = [date.fromordinal(ordinal).isoformat() for ordinal in empty]
        guesses.add("shift.closed", closed, "working days with no orders")
    return [k for k, name in enumerate(WEEKDAYS) if name in str(names).lower()]


def _crews(edges_h: list[float], week: dict[int, list[float]]) -> list[dict[str, Any]]:
    """A crew for each usual shift, and one named after its weekdays for each other shift."""
    names = ("early", "late", "night") if len(edges_h) > 2 else ("usual",)
    usual, crews = dict(zip(pairwise(edges_h), names, strict=False)), []
    for shift in dict.fromkeys(s for own in (edges_h, *week.values()) for s in pairwise(own)):
        start, hours = time_of_day(3600 * shift[0]), shift[1] - shift[0]
        # The calendar counts a shift that starts after midnight to the next day.
        its = sorted((k + int(shift[0] // 24)) % 7 for k in week if shift in pairwise(week[k]))
        days = [WEEKDAYS[k] for k in its]
        name = usual.get(shift) or " ".join([*days, start])
        crew = {"name": name, "start": start, "hours": float(hours) if hours % 1 else int(hours)}
        if its or not week:
            crews.append(crew if its == list(week) else crew | {"weekdays": days})
    return crews
