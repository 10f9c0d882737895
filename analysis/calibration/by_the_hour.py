"""The log's lines hour by hour, beside those of a simulation of its orders."""

from dataclasses import replace

import numpy as np

from analysis.calibration.log import PickLog
from sim.calendar import DAY_S
from sim.model import Model, Work
from sim.orders import Floats
from sim.shift import simulate

MOST_LINES = 50_000


def lines_by_the_hour(model: Model, log: PickLog) -> tuple[Floats, Floats, int]:
    """Recorded and simulated, by hour of the day; and over how many of the log's first days."""
    book = log.book.select(np.argsort(log.book.arrival_s, kind="stable"))
    last = min(int(np.searchsorted(book.first, MOST_LINES)), len(book)) - 1
    until_s = np.inf if last == len(book) - 1 else DAY_S * (book.arrival_s[last] // DAY_S + 1)
    book = book.select(np.flatnonzero(book.arrival_s < until_s))
    calendar = replace(model.calendar, finish_backlog=True)
    records = simulate(replace(model, calendar=calendar, warm_up_s=0.0), work=Work(book))
    recorded_s = log.picked_s[np.repeat(log.book.arrival_s < until_s, log.book.line_counts)]
    days = len(np.unique(recorded_s[np.isfinite(recorded_s)] // DAY_S))

    def a_day(times_s: Floats) -> Floats:
        hours = (times_s[np.isfinite(times_s)] + calendar.start_s) % DAY_S // 3600
        return np.bincount(hours.astype(np.int64), minlength=24) / max(days, 1)

    return a_day(recorded_s), a_day(records.picked_s), days
