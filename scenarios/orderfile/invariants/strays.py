"""Invariant 2: a few rows never shape the floor, nor the calendar."""

import re
from collections.abc import Iterator

import numpy as np

from analysis.wording import counted
from scenarios.checking.settings import Warehouse
from scenarios.orderfile.columns.sheet import Sheet
from scenarios.orderfile.invariants.breach import Breach
from scenarios.orderfile.meaning.arrivals import Times
from scenarios.orderfile.meaning.places import AISLE, LEVEL, POSITION
from sim.hours.calendar import DAY_S
from sim.work.orders import Floats, Ints

FEW = 20
"""One row in so many may be a stray; in a short file, one in twelve."""
MUCH, FAR_TOO_MUCH = 1.5, 2.0
"""Rows that stretch the floor by the first factor are named. `init` leaves out the second."""
SLACK = {"aisle": 5, "slot": 5, "level": 2, "position": 12, "height": 3, "day": 60}
"""A gap of up to so many aisles, slots, levels, metres or days may always be chance."""
PLACEHOLDER = re.compile(r"(?<![0-9])(?:0+|99+)(?![0-9])|\b(?:Z+|XX+)\b", re.IGNORECASE)
"""Systems fill each part of a place that they do not know like this, as in 00-00-0 or ZZ-99."""


def stretch(values: Floats, slack: float, origin: float | None = None) -> Floats:
    """For each row, the factor by which it widens the range of the others; 1 for all but strays.

    Strays are a few rows beyond a gap that is wide beside the others' range and their own gaps.
    The range starts at `origin`, where there is one.
    """
    known = np.isfinite(values)
    distinct, rows = np.unique(values[known], return_counts=True)
    factors, found = stretch_of(distinct, rows, slack, origin), np.ones(len(values))
    if (factors > 1).any():
        found[known] = factors[np.searchsorted(distinct, values[known])]
    return found


def stretch_of(distinct: Floats, rows: Ints, slack: float, origin: float | None = None) -> Floats:
    """The same, for rising values with the number of rows that have each."""
    total, found = int(rows.sum()), np.ones(len(distinct))
    few = max(total // FEW, total >= 12)
    if not few:
        return found
    low, high = np.searchsorted(np.cumsum(rows), [few + 1, total - few]).tolist()
    gaps = np.diff(distinct)
    slack = max(slack, 2 * gaps[low:high].max(initial=0))
    while True:  # The bulk takes in its neighbours, until a wide gap stops it on either side.
        start = distinct[low] if origin is None else origin
        wide = np.flatnonzero(gaps > max(slack, (distinct[high] - start) / 4))
        below, above = wide[wide < low], wide[wide >= high]
        ends = below.max(initial=-1) + 1, above.min(initial=len(gaps))
        if ends == (low, high):
            break
        low, high = ends
    if (size := distinct[high] - start + slack) > 0:
        found[high + 1 :] = (distinct[high + 1 :] - start) / size
        found[:low] = (distinct[high] - distinct[:low]) / size if origin is None else 1
    return np.maximum(found, 1)


def stray_places(sheet: Sheet, place: Floats, warehouse: Warehouse) -> Iterator[Breach]:
    """Strays count where the floor ends at them, as then it was most likely made to fit them."""
    good = np.flatnonzero(~sheet.bad)
    length_m, level_m = warehouse.aisle_length_m, warehouse.level_height_m or 0.0
    sides = (
        (place[good, AISLE], "aisle", warehouse.aisles, "{:g} aisles"),
        (place[good, POSITION], "position", 0.9 * length_m, "{:.3g} m along the aisles"),
        (place[good, LEVEL] * level_m, "height", 0, "{:.3g} m up"),
    )
    factor, shown = np.ones(len(good)), []
    for values, name, end, words in sides:
        own = stretch(values, SLACK[name], 0) if values.max() >= end else np.ones(len(good))
        if (own > 1).any():
            factor *= own
            shown.append((words, values))
    if (far := factor > MUCH).any():
        spans = [
            ", ".join(words.format(values[rows].max()) for words, values in shown)
            for rows in (slice(None), ~far)
        ]
        yield Breach(
            "floor",
            f"{counted(far.sum(), 'line')} of {sheet.name} alone ({sheet.rows_named(good[far])}) "
            f"stretch the floor to {spans[0]}; all others lie within {spans[1]}.",
            float(far.mean()),
            advice="If those are dummy places, make the warehouse smaller and skip the bad rows.",
        )


def stray_days(sheet: Sheet, times: Times) -> Iterator[Breach]:
    good = np.flatnonzero(~sheet.bad)
    days = times.arrival_s[good] // DAY_S
    if times.dated and (far := stretch(days, SLACK["day"]) > 1).any():
        yield Breach(
            "days",
            f"{counted(far.sum(), 'line')} of {sheet.name} alone ({sheet.rows_named(good[far])}) "
            f"stretch it from {counted(np.ptp(days[~far]) + 1, 'day')} to {np.ptp(days) + 1:,.0f}, "
            "and the days between are simulated too.",
            float(far.mean()),
            advice="Check those rows' dates.",
        )
