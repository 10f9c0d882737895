"""Lower bounds on the reduced cost of finishing a tour in one-way aisles, for pricing.

Stations are the depot and the aisles that a shortest tour may drive, from left to right. With b
the up passes minus the down passes so far and r the room left, the cheapest way to finish is

    leave[s](b, r)  = min(0 if b = 0 and s is not left of the depot,
                          gap(s, b) + arrive[s + 1](b, r))
    after[i](b, r)  = the knapsack over the later lines of line i's aisle, ending in leave[s]
    arrive[s](b, r) = min(leave[s](b, r), empty pass + arrive[s](b', r),
                          picking pass + min over i of line i + after[i](b', r - weight i))

where b' is b after a pass. These tables round weights down and know nothing of pairs and triples,
so they are lower bounds.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from routing.compiling import Floats, Ints, inner, step


class Stations(NamedTuple):
    """Station s holds the lines `first[s]` to `first[s + 1] - 1`. Room is counted in `grades`."""

    x_m: Floats
    steps: Ints
    first: Ints
    depot: int
    weights_g: Ints
    capacity_g: int
    grades: int


class DualPrices(NamedTuple):
    """What each part of a tour adds to its reduced cost; a gap also costs its driving."""

    line: Floats
    picking: Floats
    passing: Floats
    reaching: Floats
    tour: float
    triples: Ints
    """A tour with two or three lines of a row pays that row's penalty, which is not negative."""
    penalties: Floats
    pairs: Ints
    """Rows of (line, later line, 1 if they must share a tour or 0 if they must not)."""


class Tables(NamedTuple):
    """Indexed by station or line, then by b + the cap on |b|, then by room."""

    arrive: Floats
    after: Floats


@step
def completion_tables(stations: Stations, prices: DualPrices, most_b: int) -> Tables:
    shape = (2 * most_b + 1, stations.grades + 1)
    arrive = np.empty((len(stations.x_m), *shape))
    after = np.empty((len(stations.weights_g), *shape))
    leave, picks = np.empty(shape), np.empty(shape)
    for s in range(len(stations.x_m) - 1, -1, -1):
        for b in range(shape[0]):
            leave[b] = picks[b] = inf
            if s + 1 < len(stations.x_m):
                _lower(leave[b], arrive[s + 1, b], gap_m(stations, prices, s, b - most_b))
            if b == most_b and s >= stations.depot:
                for r in range(shape[1]):
                    leave[b, r] = min(leave[b, r], 0.0)
            arrive[s, b] = inf
            _lower(arrive[s, b], leave[b], 0.0)
            for i in range(stations.first[s + 1] - 1, stations.first[s] - 1, -1):
                after[i, b] = inf
                _lower(after[i, b], leave[b], 0.0)
                weight = grade_of(stations, stations.weights_g[i])
                _lower(leave[b, weight:], after[i, b], prices.line[i])
                _lower(picks[b, weight:], after[i, b], prices.line[i])
        up = stations.steps[s]
        for k in range(1, shape[0] if up else 0):
            b = shape[0] - 1 - k if up > 0 else k
            _lower(arrive[s, b], picks[b + up], prices.passing[s] + prices.picking[s])
            _lower(arrive[s, b], arrive[s, b + up], prices.passing[s])
    return Tables(arrive, after)


@inner
def _lower(row: Floats, other: Floats, plus: float) -> None:
    for r in range(len(row)):
        value = other[r] + plus
        row[r] = value if value < row[r] else row[r]


@inner
def grade_of(stations: Stations, weight_g: int) -> int:
    return weight_g * stations.grades // stations.capacity_g


@inner
def gap_m(stations: Stations, prices: DualPrices, s: int, b: int) -> float:
    """The reduced cost of the gap between stations s and s + 1."""
    width_m = stations.x_m[s + 1] - stations.x_m[s]
    return float(2 * width_m * max(abs(b), 1) + prices.reaching[s])
