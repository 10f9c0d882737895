"""Dates and clock times for the seconds in a run's tables."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np

from sim.hours.calendar import DAY_S, Calendar
from sim.work.orders import Floats

NAMES = {f"{name}_s": f"{name}_time" for name in ("arrival", "due", "start", "done", "end")}
NAMES["time_s"] = "time"


def with_moments(calendar: Calendar, table: Mapping[str, Any]) -> dict[str, Any]:
    """The table, followed by a column of dates and times for each of its moments."""
    own = (name for name in table if name in NAMES)
    return {
        **table,
        **{NAMES[name]: _told(calendar, np.asarray(table[name], float)) for name in own},
    }


def stamps(calendar: Calendar, first: date, moments_s: Floats) -> np.ndarray:
    """Return these moments as dates and times to the second, with day 0 on the date `first`."""
    seconds = np.floor(
        np.where(np.isfinite(moments_s), moments_s, np.nan) + calendar.start_s + 1e-6
    )
    return np.asarray(np.datetime64(first) + seconds.astype("timedelta64[s]"))


def _told(calendar: Calendar, moments_s: Floats) -> np.ndarray:
    """Days without dates go by their numbers, as in "day 2 06:30:00"."""
    if first := calendar.date_of(0):
        return stamps(calendar, first, moments_s)
    texts, known = np.full(len(moments_s), None, object), np.isfinite(moments_s)
    day, clock_s = np.divmod((moments_s[known] + calendar.start_s + 1e-6) // 1, DAY_S)
    texts[known] = [
        f"day {k + 1} {s // 3600:02d}:{s // 60 % 60:02d}:{s % 60:02d}"
        for k, s in zip(day.astype(int).tolist(), clock_s.astype(int).tolist(), strict=True)
    ]
    return texts
