"""Order numbers that are used again, as where each day's pick lists count from 1."""

from datetime import date

import numpy as np

from scenarios.orderfile.cells.column import Column
from scenarios.orderfile.meaning.arrivals import Times
from sim.hours.calendar import DAY_S
from sim.work.orders import Ints

APART_S = DAY_S / 2
"""Rows of one number that lie so far apart are two orders. Midnight alone parts none."""


def uses(names: Column, times: Times) -> tuple[Ints, Ints]:
    """Return which use of an order number each row belongs to, and the first row of each use."""
    arrival_s = np.nan_to_num(times.arrival_s)
    rows = np.lexsort((arrival_s, names.codes))
    starts = np.diff(names.codes[rows], prepend=-1) != 0
    starts[1:] |= np.diff(arrival_s[rows]) >= APART_S
    use = np.empty(len(rows), np.int64)
    use[rows] = np.cumsum(starts) - 1
    return use, rows[starts]


def told_apart(names: Column, times: Times) -> Column:
    """Rename the orders so that each use of a number is its own, as in `PL_001 (2026-03-16)`."""
    use, first = uses(names, times)
    days = np.maximum(np.nan_to_num(times.arrival_s[first]) // DAY_S, 1).astype(int).tolist()
    dates = {day: str(date.fromordinal(day)) for day in set(days)}
    texts = [f"{names.text(row)} ({dates[day]})" for row, day in zip(first, days, strict=True)]
    return Column(names.header, use, texts).coded().only(np.arange(len(use)))
