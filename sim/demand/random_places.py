"""Where generated lines lie: evenly along the lanes that a forklift can serve."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from routing.floor import Layout
from sim.columns import Floats, Ints
from sim.demand.zones import Zone, by_aisle

Spread = Literal["uniform", "skewed", "abc"]


def aisle_odds(layout: Layout, spread: Spread, zones: Sequence[Zone] = ()) -> Floats:
    """Return the chance that a generated line lies in each aisle, under this spread.

    A shorter aisle holds less, and so gets fewer of the lines. A zone with a share gets just that,
    and the other zones divide the rest.
    """
    stored = stored_m(layout, zones) / layout.aisle_length_m
    odds = stored * np.arange(1.0, layout.aisles + 1) ** (2 if spread == "skewed" else 0)
    if spread == "abc":
        away_m = np.abs(np.array(layout.grid.aisle_x_m) - layout.depot_x_m).round(6)
        nearest = [k for k in np.argsort(away_m, kind="stable") if stored[k]]
        cuts = [max(1, int(share * len(nearest) + 0.5)) for share in (0.2, 0.5)]
        for band, share in zip(np.split(nearest, cuts), (0.80, 0.15, 0.05), strict=True):
            odds[band] = stored[band] * share / (stored[band].sum() or 1)
    if shares := {zone.aisles: zone.share for zone in zones if zone.share is not None}:
        rest = tuple(aisle for zone in zones if zone.share is None for aisle in zone.aisles)
        for aisles, share in (shares | {rest: max(1 - sum(shares.values()), 0)}).items():
            own = np.array(aisles, np.int64) - 1
            odds[own] *= share / (odds[own].sum() or 1)
    return np.asarray(odds / odds.sum())


def aisles_at(odds: Floats, shares: Floats) -> Ints:
    """Return the aisles that lie these shares of the way through their odds."""
    return 1 + np.searchsorted(np.cumsum(odds) / np.cumsum(odds)[-1], shares, "right")


def positions_m(layout: Layout, aisles: Ints, shares: Floats, zones: Sequence[Zone] = ()) -> Floats:
    """The points that lie these shares of the way along the aisles' racks, to the centimetre."""
    aisle, front_m, back_m = _racks(layout, zones)
    lengths_m, ends_m = stored_m(layout, zones), np.cumsum(back_m - front_m)
    before_m, along_m = np.cumsum(lengths_m) - lengths_m, shares * lengths_m[aisles - 1]
    first, last = np.searchsorted(aisle, aisles), np.searchsorted(aisle, aisles, "right") - 1
    lane = np.clip(np.searchsorted(ends_m, before_m[aisles - 1] + along_m), first, last)
    closed_m = (back_m - (ends_m - before_m[aisle - 1])).round(9)
    exact_m = along_m + closed_m[lane]
    found_m = np.minimum(exact_m.round(2), back_m[lane])
    if layout.grid.flaw:  # Rounding may have put a point into what is closed in front of its lane.
        astray = layout.lanes.unusable(aisles, found_m)
        found_m[astray] = np.minimum(front_m[lane] + 0.01, back_m[lane])[astray]
    return np.asarray(found_m)


def stored_m(layout: Layout, zones: Sequence[Zone]) -> Floats:
    """Return the length of each aisle's racks that a forklift can serve."""
    aisle, front_m, back_m = _racks(layout, zones)
    return np.asarray(np.bincount(aisle - 1, back_m - front_m, layout.aisles), np.float64)


def _racks(layout: Layout, zones: Sequence[Zone]) -> tuple[Ints, Floats, Floats]:
    """The aisle and the two ends of each usable lane, as far as its zone has places."""
    usable = [lane for lane in layout.lanes.every if layout.lanes.usable[lane.number]]
    aisle = np.array([lane.aisle for lane in usable])
    front_m, back_m = np.array([(lane.front_m, lane.back_m) for lane in usable]).T
    back_m = np.minimum(back_m, by_aisle(zones, layout.aisles, "length_m", np.inf)[aisle])
    return aisle[kept := back_m > front_m], front_m[kept], back_m[kept]
