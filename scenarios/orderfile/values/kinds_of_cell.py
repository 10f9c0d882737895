"""What cells look like, before anything is known of their column."""

import re

import numpy as np

from scenarios.orderfile.cells.column import Column
from scenarios.orderfile.values import dates
from scenarios.orderfile.values.numbers import NEGATIVE, styles


def is_number(text: str) -> bool:
    """With or without a unit after it."""
    bare = re.sub(r"(?<=\d)\s*[A-Za-z]{1,3}$", "", text)
    return bool(styles(bare.strip("()-\u2212") if NEGATIVE.fullmatch(bare) else bare))


def is_date(text: str) -> bool:
    """Alone, or before a time of day."""
    date, clock = dates.split(text[:60])
    real = bool(dates.readings(date)) and not dates.is_excel_zero(date)
    return real and (not clock or bool(dates.CLOCK.fullmatch(_spaced(clock))))


def is_time_of_day(text: str) -> bool:
    """With no date."""
    date, clock = dates.split(text[:60])
    return (not date or dates.is_excel_zero(date)) and bool(dates.CLOCK.fullmatch(_spaced(clock)))


def counts_lines(column: Column, orders: Column) -> bool:
    """Whether it goes 10, 20, 30 or 1, 2, 3 within each order, as a line's number does."""
    if not all(text.isdecimal() and len(text) < 10 for text in column.texts if text):
        return False
    numbers = np.array([int(text or 0) for text in column.texts])[column.codes]
    rows = np.flatnonzero(numbers)
    rows = rows[np.lexsort((numbers[rows], orders.codes[rows]))]
    numbers, starts = numbers[rows], np.diff(orders.codes[rows], prepend=-1) != 0
    step = numbers.min(initial=10**9)
    if step not in (1, 10, 100, 1000, 10_000) or starts.all() or (numbers % step).any():
        return False
    as_counted = np.where(starts, numbers, np.diff(numbers, prepend=0)) == step
    return bool(as_counted.mean() >= 0.75 and len(rows) >= (3 if step > 1 else 4))


def _spaced(clock: str) -> str:
    return clock.replace("\u202f", " ").replace("\u00a0", " ")
