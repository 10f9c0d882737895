"""An order's rows for one SKU at one place, which `orders.merge_repeats` makes one line."""

from dataclasses import replace

import numpy as np

from scenarios.orderfile.meaning.arrivals import Times
from scenarios.orderfile.values.date_columns import Moments
from sim.hours.calendar import DAY_S
from sim.work.orders import Floats, Ints, OrderBook


def first_rows(book: OrderBook) -> Ints:
    """Return, for each line, the first line of its order that has the same SKU and place."""
    import pandas as pd

    group = np.repeat(np.arange(len(book)), book.line_counts)
    classes = [] if book.stack_class is None else [book.stack_class]
    for values in (book.aisle, book.position_m, book.level, *classes, *book.labels.values()):
        codes, distinct = pd.factorize(values)
        group = pd.factorize(group * len(distinct) + codes)[0]
    first = np.flatnonzero(np.diff(np.maximum.accumulate(group), prepend=-1))
    return first[group]


def least(firsts: Ints, values: Floats) -> Ints:
    """Return, for each merged line, its row with the least value.

    A row with NaN is chosen only if all the line's rows have NaN.
    """
    return np.lexsort((values, firsts))[np.unique(np.sort(firsts), return_index=True)[1]]


def merged(book: OrderBook, times: Times) -> tuple[OrderBook, Times]:
    """Make one line of each order's rows for the same SKU and place.

    Quantities, weights and volumes add up, and the earliest times count.
    """
    firsts = first_rows(book)
    kept = np.flatnonzero(firsts == np.arange(len(firsts)))
    due = times.due and times.at(least(firsts, _due_s(times.due))).due
    merged_book = replace(
        book.regrouped(np.arange(len(book)), np.searchsorted(kept, book.first), kept),
        weight_g=np.bincount(firsts, book.weight_g)[kept].astype(np.int64),
        quantity=np.bincount(firsts, book.quantity)[kept].astype(float),
        volume_ml=None
        if book.volume_ml is None
        else np.bincount(firsts, book.volume_ml)[kept].astype(np.int64),
    )
    return merged_book, replace(times.at(least(firsts, times.arrival_s)), due=due)


def _due_s(due: Moments) -> Floats:
    """Good enough to tell which of one order's is first; NaN where there is none."""
    parts = np.array([due.day * DAY_S, due.clock_s, due.seconds])
    return np.where(np.isnan(parts).all(axis=0), np.nan, np.nansum(parts, axis=0))
