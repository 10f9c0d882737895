"""Putting all of a file's times on one clock, which is the site's and runs forwards."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.wording import counted, time_of_day
from scenarios.exports.questions import replies
from scenarios.exports.sheet import Sheet
from scenarios.exports.values.dates import UNIX_EPOCH
from scenarios.exports.values.moments import PAIRS, Moments
from sim.calendar.shifts import DAY_S, LateClock
from sim.columns import Floats

HOUR_S = 3600
PAUSE_S, PATIENCE_S = 2 * HOUR_S, 12 * HOUR_S
"""When the clocks change, the site's clock waits at most so long for such a pause in the work."""
SEASON_S = 20 * DAY_S
"""Offsets that change more often than this are those of several places, not of summer time."""

Steps = tuple[Floats, Floats]
"""Instants in UTC, rising, and the site's offset from each one on."""


def header_of(sheet: Sheet, name: str, part: int = 1) -> str | None:
    """Return the header of the column that holds a moment's date (0) or its time of day (1)."""
    fields = [field for field in PAIRS[name] if field in sheet.columns]
    return sheet.columns[fields[-part]].header if fields else None


def zone_at(hours: int) -> str:
    """Return the name of the time zone that is always so many hours ahead of UTC."""
    return f"Etc/GMT{-hours:+}" if hours else "UTC"


def unwrap(sheet: Sheet, found: dict[str, Moments]) -> None:
    """Move on the times before `day_starts`, which come after the clock has gone round."""
    keys = sheet.decisions.keys
    starts = keys.day_starts or "06:00"
    start_s = HOUR_S * int(starts[:2]) + 60 * int(starts[3:])
    if {"time", "picked"} <= set(found) and found["time"].dates_only:
        np.copyto(found["picked"].day, found["time"].day, where=np.isnan(found["picked"].day))
    for name, own in found.items():
        if keys.twelve_hour_clock:
            round_s, wraps = DAY_S / 2, not (own.clock_s >= 13 * HOUR_S).any()
        else:  # Only the date of the shift wraps. Another column's dates are the calendar's.
            shifts = header_of(sheet, "time" if "time" in found else name, 0)
            round_s, wraps = DAY_S, name != "due" and header_of(sheet, name, 0) == shifts
            wraps |= name == "picked" and found.get("time", own).dates_only
        if wraps and (early := (own.clock_s < start_s).sum()) and not own.dates_only:
            days, clock_s = np.divmod(start_s + (own.clock_s - start_s) % round_s, DAY_S)
            found[name] = replace(own, day=own.day + np.nan_to_num(days), clock_s=clock_s)
            later = "are after noon" if keys.twelve_hour_clock else "fall on the next day"
            header, rows = header_of(sheet, name), counted(early, "row")
            sheet.note(f"Times before {starts} in column {header} {later}: {rows}.")


def into_one_zone(sheet: Sheet, found: dict[str, Moments]) -> tuple[LateClock, ...]:
    """Put the moments on the site's clock, and return the nights that keep the old one.

    Cells with no time zone are on the site's clock already, unless `in_utc` lists them.
    """
    in_utc, offsets_s, utc_s = sheet.decisions.keys.in_utc or (), {}, {}
    for name, own in found.items():
        offset_s = np.nan_to_num(own.offset_s) if name in in_utc else own.offset_s
        instants_s = own.day * DAY_S + own.clock_s - offset_s
        if np.isfinite(instants_s).any() and not own.dates_only:
            offsets_s[name] = offset_s
            utc_s[name] = np.where(np.isinf(instants_s), np.nan, instants_s)
    if not utc_s:
        return ()
    local = [name for name in sorted(offsets_s, reverse=True) if (abs(offsets_s[name]) > 0).any()]
    if not (local or sheet.decisions.keys.time_zone):
        _ask_for_zone(sheet, *next(iter(utc_s.items())))
    if zone := sheet.decisions.keys.time_zone:
        steps = _of_zone(zone, np.concatenate(list(utc_s.values())))
    else:
        steps = _as_shown([utc_s[name] for name in local], [offsets_s[name] for name in local])
    from_s, ahead_s = _between_shifts(steps, [s for name, s in utc_s.items() if name != "due"])
    for name, instants_s in utc_s.items():
        site_s = ahead_s[np.maximum(np.searchsorted(from_s, instants_s, "right") - 1, 0)]
        if (moved := np.isfinite(instants_s) & (site_s != offsets_s[name])).any():
            own = found[name]
            own.day[moved], own.clock_s[moved] = np.divmod((instants_s + site_s)[moved], DAY_S)
            sheet.note(
                f"Times in column {header_of(sheet, name)} are put on the site's clock, which is "
                f"{zone or f'UTC{site_s[moved][0] / HOUR_S:+g}'}: {counted(moved.sum(), 'row')}."
            )
    changes = zip(steps[0][1:], from_s[1:], ahead_s, ahead_s[1:], strict=False)
    return tuple(
        LateClock(change_s + max(old_s, new_s), held_s + new_s, old_s - new_s)
        for change_s, held_s, old_s, new_s in changes
        if held_s > change_s
    )


def _ask_for_zone(sheet: Sheet, name: str, utc_s: Floats) -> None:
    """The likeliest zone is the one in which the day's work begins in the early morning."""
    busy = np.unique(utc_s[np.isfinite(utc_s)] % DAY_S // HOUR_S)
    first_h = int(busy[np.diff(busy, prepend=busy[-1] - 24).argmax()])
    usual = 0 if 5 <= first_h <= 9 or len(busy) > 20 else (6 - first_h + 11) % 24 - 11
    ways = {}
    for hours in (usual, 0):
        zone, begins_s = f"{hours:+} h from UTC" if hours else "UTC", HOUR_S * (first_h + hours)
        ways[f"{zone}, so that work begins at {time_of_day(begins_s)}"] = zone_at(hours)
    sheet.decisions.ask(
        f"Column {header_of(sheet, name)} is in UTC in {counted(np.isfinite(utc_s).sum(), 'row')}, "
        "but shifts go by the site's clock. What is its time zone? Best write its name, such as "
        "America/Chicago, so that summer time is known.",
        replies("time_zone", ways),
    )


def _of_zone(name: str, utc_s: Floats) -> Steps:
    """Clocks change only on the half hour."""
    from_s = 1800 * np.unique(utc_s[np.isfinite(utc_s)] // 1800)
    utc = pd.to_datetime(from_s - UNIX_EPOCH * DAY_S, unit="s", utc=True)
    ahead = utc.tz_convert(name).tz_localize(None) - utc.tz_localize(None)
    return _changes(from_s, ahead.total_seconds().to_numpy())


def _as_shown(utc_s: list[Floats], offsets_s: list[Floats]) -> Steps:
    """The site's offset is the commonest in the first of these columns."""
    values_s, rows = np.unique(offsets_s[0][abs(offsets_s[0]) > 0], return_counts=True)
    usual_s = values_s[rows.argmax()]
    at_s, ahead_s = np.concatenate(utc_s), np.concatenate(offsets_s)
    near = np.flatnonzero((abs(ahead_s - usual_s) <= HOUR_S) & np.isfinite(at_s))
    near = near[np.lexsort((ahead_s[near], at_s[near]))]
    from_s, ahead_s = _changes(at_s[near], ahead_s[near])
    if len(near) == 0 or (np.diff(from_s[1:]) < SEASON_S).any():
        return np.zeros(1), np.array([usual_s])
    return from_s, ahead_s


def _changes(at_s: Floats, ahead_s: Floats) -> Steps:
    changed = np.diff(ahead_s, prepend=np.inf) != 0
    return at_s[changed], ahead_s[changed]


def _between_shifts(steps: Steps, work: list[Floats]) -> Steps:
    """A night in which the clocks go back keeps its old clock, so no hour of it occurs twice."""
    from_s, ahead_s = steps[0].copy(), steps[1]
    if len(from_s) > 1 and work:
        work_s = np.concatenate(work)
        work_s = np.concatenate([[-np.inf], np.sort(work_s[np.isfinite(work_s)]), [np.inf]])
        pauses = np.flatnonzero(np.diff(work_s) >= PAUSE_S)
        for k, change_s in enumerate(from_s[1:].tolist(), 1):
            pause = pauses[np.searchsorted(work_s[pauses + 1], change_s)]
            if change_s <= work_s[pause] <= change_s + PATIENCE_S:
                from_s[k] = work_s[pause] + PAUSE_S
    return from_s, ahead_s
