"""What the annealers share: loads on one scale, tight packings, and the cooling schedule.

Weight and volume are counted on one scale so that their overloads can be added.
"""

from collections.abc import Iterator, Sequence
from math import ceil, inf, isqrt
from time import perf_counter
from typing import NamedTuple

import numpy as np

from routing.compiling import Floats, Ints, inner

WEIGHT, VOLUME = range(2)
# The entries of a search's `progress`: the best length, the price of overload with its limits, and
# the share of legal splits that the price aims at.
BEST_M, PRICE, LEAST_PRICE, MOST_PRICE, LEGAL_SHARE = range(5)

TIGHT, SNUG = 0.975, 0.9
"""Tours that are so full on average are hard to pack; the second only with awkward sizes."""
ROUND = 64
"""The temperature and the price of overload change after so many moves."""


class Room(NamedTuple):
    """What one tour may carry, on the scale of `on_one_scale`."""

    weight: int
    volume: int
    surcharge: int = 0
    """Any overload counts as this much more, or one of a few grams would never be mended."""


def on_one_scale(sizes: Sequence[tuple[int, int]], room: tuple[int, int]) -> tuple[Ints, Room]:
    """A row for each item. Whole factors lose nothing, and a limit that all fit counts as 0."""
    totals = map(sum, zip(*sizes, strict=True))
    weight, volume = (most if need > most else 0 for need, most in zip(totals, room, strict=True))
    full = max(weight, volume) * (8 if weight and volume else 1)
    factors = (weight and full // weight, volume and full // volume)
    return np.array(sizes, np.int64) * factors, Room(weight * factors[0], volume * factors[1])


def mean_size(sizes: Ints) -> float:
    """The mean of each item's weight or volume, whichever is the greater."""
    return max(float(sizes.max(axis=1).mean()), 1.0)


@inner
def overload(room: Room, loads: Ints, tour: int, weight: int, volume: int) -> int:
    """By how much a tour would be over the room if it carried so much more."""
    over = max(loads[tour, WEIGHT] + weight - room.weight, 0)
    over += max(loads[tour, VOLUME] + volume - room.volume, 0)
    return int(over + room.surcharge) if over else 0


@inner
def reprice_overload(progress: Floats, legal_share: float, factor: float) -> None:
    """Make overload dearer if too few of a round's splits were legal, and otherwise cheaper."""
    price = progress[PRICE] * (factor if legal_share < progress[LEGAL_SHARE] else 1 / factor)
    progress[PRICE] = min(max(price, progress[LEAST_PRICE]), progress[MOST_PRICE])


def full_loads(sizes: Ints, room: Sequence[int]) -> float:
    """How many loads the lines make, by the tighter of weight and volume."""
    return float((sizes.sum(axis=0) / np.maximum(room[:2], 1)).max())


def may_save_a_tour(sizes: Ints, room: Room, used: int, least_fill: float) -> bool:
    """Whether one tour fewer might hold the lines, but so tightly that it is easily missed."""
    loads = full_loads(sizes, room)
    halves = int((2 * sizes > room[:2]).sum(axis=0).max())  # No two of these share a tour.
    return max(loads, halves, 1) <= used - 1 <= loads / least_fill


def even_cut(sizes: Ints, tours: int) -> Ints:
    """Cut the lines in turn into `tours` loads of about one size, and return each line's tour."""
    bulk = sizes.sum(axis=1) + 1.0
    return np.asarray(tours * (np.cumsum(bulk) - bulk / 2) / bulk.sum(), np.int64)


def spells(
    items: int, moves: float, cost: float, hot_m: float, cold_m: float, deadline: float
) -> Iterator[tuple[int, tuple[float, float]]]:
    """Rounds to anneal for, and their first and last temperature. A move counts `cost` times."""
    moves /= cost
    # Small orders gain more from cooling several times than from cooling more slowly.
    coolings = max(1, isqrt(int(moves) * 10 // items**3))
    rounds = ceil(moves / coolings / ROUND)
    # Short spells let Python answer Ctrl-C, and cool by the clock when time is running out.
    spell = ceil((256 if deadline == inf else 8) / cost)
    for _ in range(coolings):
        started = perf_counter()
        for done in range(0, rounds, spell):
            if (clock := perf_counter()) >= deadline:
                return
            late, now = (clock - started) / (deadline - started), min(spell, rounds - done)
            shares = max(done / rounds, late), max((done + now) / rounds, late)
            start_m, end_m = (hot_m * (cold_m / hot_m) ** share for share in shares)
            yield now, (start_m, end_m)
