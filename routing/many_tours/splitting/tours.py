"""A split of items into tours, kept up to date move by move.

A tour's length depends only on its set of stops, so lengths are remembered under a Zobrist hash
of that set. A collision could mislead the search but not the user: plans are measured afresh.
"""

from typing import NamedTuple

import numpy as np

from routing.compiling import Floats, Ints, Words, inner
from routing.compiling.words import flip, members
from routing.many_tours.annealing import VOLUME, WEIGHT, Room, overload
from routing.one_tour.lengths import Floor, tour_m

SCATTER = np.uint64(0x9E3779B97F4A7C15)
"""2^64 over the golden ratio."""


class Items(NamedTuple):
    """Lines or small orders, from left to right. Item i needs `stops[first[i]:first[i + 1]]`."""

    first: Ints
    stops: Ints
    sizes: Ints
    room: Room
    most_per_tour: int


class Tours(NamedTuple):
    tour_of: Ints
    # By tour: bit sets, how many items need each stop, the hash, and totals.
    item_sets: Words
    stop_sets: Words
    uses: Ints
    keys: Words
    loads: Ints
    counts: Ints
    lengths_m: Floats
    # The remembered lengths: one table seen two ways, so that a key and its length lie together.
    stop_keys: Words
    known_keys: Words
    known_m: Floats
    # Room to work out a length.
    listed: Ints
    trail: Floats


class Met(NamedTuple):
    """A hash table of legal tours of 64 items at most, each a word of bits. 0 marks a free slot."""

    item_sets: Words
    lengths_m: Floats


def none_met(slots: int) -> Met:
    return Met(np.zeros(slots, np.uint64), np.zeros(slots))


def empty_tours(
    floor: Floor, items: int, tours: int, slots: int, rng: np.random.Generator
) -> Tours:
    """`slots`, the number of lengths to remember, is a power of two."""
    stops = len(floor.stops)
    stop_sets = np.zeros((tours, -(-stops // 64)), np.uint64)
    stop_sets[:, floor.depot // 64] = 1 << floor.depot % 64
    known = np.zeros((slots, 2), np.uint64)
    return Tours(
        tour_of=np.zeros(items, np.int64),
        item_sets=np.zeros((tours, -(-items // 64)), np.uint64),
        stop_sets=stop_sets,
        uses=np.zeros((tours, stops), np.int64),
        keys=np.zeros(tours, np.uint64),
        loads=np.zeros((tours, 2), np.int64),
        counts=np.zeros(tours, np.int64),
        lengths_m=np.zeros(tours),
        stop_keys=rng.integers(2**64, size=stops, dtype=np.uint64),
        known_keys=known,
        known_m=known.view(np.float64),
        listed=np.zeros(stops, np.int64),
        trail=np.zeros((stops, 2)),
    )


@inner
def put(items: Items, tours: Tours, item: int, tour: int) -> None:
    tours.tour_of[item] = tour
    _count(items, tours, item, 1)


@inner
def take(items: Items, tours: Tours, item: int) -> None:
    _count(items, tours, item, -1)


@inner
def _count(items: Items, tours: Tours, item: int, sign: int) -> None:
    tour = tours.tour_of[item]
    flip(tours.item_sets, tour, item)
    tours.loads[tour, WEIGHT] += sign * items.sizes[item, WEIGHT]
    tours.loads[tour, VOLUME] += sign * items.sizes[item, VOLUME]
    tours.counts[tour] += sign
    for k in range(items.first[item], items.first[item + 1]):
        stop = items.stops[k]
        tours.uses[tour, stop] += sign
        if tours.uses[tour, stop] == (sign > 0):
            flip(tours.stop_sets, tour, stop)
            tours.keys[tour] ^= tours.stop_keys[stop]


@inner
def remember(items: Items, tours: Tours, met: Met, tour: int) -> None:
    """It takes its slot from any other tour."""
    bits = tours.item_sets[tour, 0]
    if len(met.item_sets) and not overload(items.room, tours.loads, tour, 0, 0):
        key = (bits ^ bits >> np.uint64(32)) * SCATTER
        slot = np.int64(key >> np.uint64(32)) * len(met.item_sets) >> 32
        met.item_sets[slot], met.lengths_m[slot] = bits, tours.lengths_m[tour]


@inner
def length_with(floor: Floor, tours: Tours, tour: int, stops: Ints, count: int) -> float:
    """The tour's length if it also made the distinct stops `stops[:count]`."""
    key = tours.keys[tour]
    for k in range(count):
        if tours.uses[tour, stops[k]] == 0:
            key ^= tours.stop_keys[stops[k]]
    slot = np.int64(key & np.uint64(len(tours.known_keys) - 1))
    if tours.known_keys[slot, 0] != key:
        _flip_new(tours, tour, stops, count)
        size = members(tours.stop_sets, tour, tours.listed)
        _flip_new(tours, tour, stops, count)
        tours.known_keys[slot, 0] = key
        tours.known_m[slot, 1] = tour_m(floor, tours.listed, size, tours.trail)
    return float(tours.known_m[slot, 1])


@inner
def _flip_new(tours: Tours, tour: int, stops: Ints, count: int) -> None:
    for k in range(count):
        if tours.uses[tour, stops[k]] == 0:
            flip(tours.stop_sets, tour, stops[k])
