"""Where generated lines lie: evenly along the lanes that a forklift can serve."""

from typing import Literal

import numpy as np

from routing.floor import Layout
from sim.columns import Floats, Ints

Spread = Literal["uniform", "skewed", "abc"]


def aisle_odds(layout: Layout, spread: Spread) -> Floats:
    """Return the chance that a generated line lies in each aisle, under this spread.

    A shorter aisle holds less, and so gets fewer of the lines.
    """
    stored = _stored_m(layout) / layout.aisle_length_m
    odds = stored * np.arange(1.0, layout.aisles + 1) ** (2 if spread == "skewed" else 0)
    if spread == "abc":
        away_m = np.abs(np.array(layout.grid.aisle_x_m) - layout.depot_x_m).round(6)
        nearest = [k for k in np.argsort(away_m, kind="stable") if stored[k]]
        cuts = [max(1, int(share * len(nearest) + 0.5)) for share in (0.2, 0.5)]
        for zone, share in zip(np.split(nearest, cuts), (0.80, 0.15, 0.05), strict=True):
            odds[zone] = stored[zone] * share / (stored[zone].sum() or 1)
    return np.asarray(odds / odds.sum())


def positions_m(layout: Layout, aisles: Ints, shares: Floats) -> Floats:
    """The points that lie these shares of the way along the aisles' lanes, to the centimetre."""
    aisle, front_m, back_m = _lanes(layout)
    stored_m, ends_m = _stored_m(layout), np.cumsum(back_m - front_m)
    before_m, along_m = np.cumsum(stored_m) - stored_m, shares * stored_m[aisles - 1]
    first, last = np.searchsorted(aisle, aisles), np.searchsorted(aisle, aisles, "right") - 1
    lane = np.clip(np.searchsorted(ends_m, before_m[aisles - 1] + along_m), first, last)
    closed_m = (back_m - (ends_m - before_m[aisle - 1])).round(9)
    exact_m = along_m + closed_m[lane]
    found_m = np.minimum(exact_m.round(2), back_m[lane])
    if layout.grid.flaw:  # Rounding may have put a point into what is closed in front of its lane.
        astray = layout.lanes.unusable(aisles, found_m)
        found_m[astray] = np.minimum(front_m[lane] + 0.01, back_m[lane])[astray]
    return np.asarray(found_m)


def _lanes(layout: Layout) -> tuple[Ints, Floats, Floats]:
    usable = [lane for lane in layout.lanes.every if layout.lanes.usable[lane.number]]
    aisle, front_m, back_m = np.array([(x.aisle, x.front_m, x.back_m) for x in usable]).T
    return aisle.astype(np.int64), front_m, back_m


def _stored_m(layout: Layout) -> Floats:
    aisle, front_m, back_m = _lanes(layout)
    return np.asarray(np.bincount(aisle - 1, back_m - front_m, layout.aisles), np.float64)
