"""A run's service for each time of day at which orders are due, such as when a carrier leaves."""

import numpy as np

from analysis.wording import time_of_day
from sim.calendar.clock import INSTANT_S
from sim.calendar.shifts import DAY_S, Calendar
from sim.columns import Floats, Ints
from sim.model import Model
from sim.records.kpis import measured, on_time
from sim.records.tables import Records

MOST_CUT_OFFS = 12

CutOffs = dict[str, list[int]]
"""By time of day, such as "14:00": the orders that were in time, and all that were due then."""


def cut_offs(model: Model, records: Records) -> CutOffs | None:
    """Count the measured orders of each cut-off. Return None if there are too many cut-offs."""
    judged, in_time = on_time(records)
    own = judged & records.is_order & measured(model, records.requests["arrival_s"])
    due = _minutes_of_day(model.calendar, records.requests["due_s"][own])
    if len(minutes := np.unique(due).tolist()) > MOST_CUT_OFFS:
        return None
    return {
        time_of_day(60 * minute): [int(in_time[own][its].sum()), int(its.sum())]
        for minute in minutes
        for its in [due == minute]
    }


def in_turn(calendar: Calendar, times: set[str]) -> list[str]:
    """Sort times of day as the crews meet them, so a night shift's 23:00 comes before its 02:00."""
    return sorted(times, key=lambda time: (time <= time_of_day(calendar.start_s), time))


def _minutes_of_day(calendar: Calendar, due_s: Floats) -> Ints:
    """The minute that the site's clocks show at each due time.

    In a night in which the clocks change, the run keeps the old time until the work pauses. If it
    then goes back, it passes one hour twice, and the other days tell which time of day is meant.
    """
    run_s = due_s + calendar.start_s + INSTANT_S
    minutes = (run_s % DAY_S // 60).astype(np.int64)
    since_s = run_s + calendar.first_day * DAY_S
    for from_s, to_s, by_s in calendar.late_clocks:
        old = (from_s + min(by_s, 0) <= since_s) & (since_s < to_s + by_s)
        old &= (since_s < to_s) | ~np.isin(minutes, minutes[~old])
        minutes[old] = (run_s[old] - by_s) % DAY_S // 60
    return minutes
