"""The few values that lie far from all others, such as a dummy bin's, which must shape no floor."""

import re

import numpy as np

from sim.columns import Floats, Ints

FEW = 20
"""One row in so many may be a stray; in a short file, one in twelve."""
MUCH, FAR_TOO_MUCH = 1.5, 2.0
"""Points that stretch the floor by the first factor are strays, and so are bins by the second."""
SLACK = {"aisle": 5, "slot": 5, "level": 2, "position": 12, "day": 60}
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
