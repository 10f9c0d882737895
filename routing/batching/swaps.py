"""Annealing for whole orders, which lie all over the floor, and so have no neighbours.

A move exchanges one or two orders of a batch for none, one or two of another. It is kept if the
length plus the priced overload rises by less than -temperature * ln(u). That limit is drawn first,
and as an order never shortens a tour, most moves are given up before any length is worked out.
Lengths are remembered under a Zobrist hash of the batch's orders.

With a clock, lateness has a price too, and some moves change the sequence of the batches instead.
"""

from typing import NamedTuple

import numpy as np

from routing.batching.lateness import LATE, PENALTY_M, Clock, lateness, reprice, resequence
from routing.compiling import Floats, Ints, Words, inner, kernel
from routing.compiling.words import below, members, uniform
from routing.many_tours.annealing import (
    BEST_M,
    PRICE,
    VOLUME,
    WEIGHT,
    Room,
    overload,
    reprice_overload,
)
from routing.one_tour.lengths import Floor, tour_m
from routing.one_tour.two_way import ratliff_of_words_m

ROUND = 512
"""The temperature and the price of overload change after so many moves."""
PRICE_STEP = 1.05
SHIFT, LIKE_SIZES, TWO_FOR_ONE, TWO_FOR_TWO = 0.12, 0.3, 0.17, 0.05
"""The odds of each kind of move. The rest exchange any two orders."""
RESEQUENCE = 0.1
LATE_M = 1e6
"""When splits are ranked, a late order counts as so long a way."""
LOGS = np.log((np.arange(1024) + 0.5) / 1024)


class OrderSets(NamedTuple):
    """The last row is no order: it has no stops, no size and a key of 0."""

    stop_sets: Words
    keys: Words
    sizes: Ints
    room: Room
    most_per_tour: int
    by_size: Ints
    rank: Ints
    """By order: its place in `by_size`."""


class Batches(NamedTuple):
    batch_of: Ints
    # By batch: its orders and how many they are, and totals.
    orders: Ints
    counts: Ints
    keys: Words
    loads: Ints
    lengths_m: Floats
    # The remembered lengths: one table seen two ways, so that a key and its length lie together.
    known_keys: Words
    known_m: Floats
    # Room to work out a length.
    stop_set: Words
    listed: Ints
    trail: Floats


Pair = tuple[int, int]


def orders_of(
    stop_sets: Words, sizes: Ints, room: Room, most_per_tour: int, rng: np.random.Generator
) -> OrderSets:
    keys = np.append(rng.integers(1, 2**64, size=len(sizes), dtype=np.uint64), np.uint64(0))
    by_size = np.argsort(sizes.sum(axis=1), kind="stable")
    with_none = np.concatenate([sizes, [[0, 0]]])
    return OrderSets(stop_sets, keys, with_none, room, most_per_tour, by_size, np.argsort(by_size))


def batches_of(
    floor: Floor, orders: OrderSets, batch_of: Ints, count: int, moves: float
) -> Batches:
    """So many batches, some of them perhaps empty, with a memory that suits the moves."""
    known = np.zeros((2 ** min(max(int(moves / 8).bit_length(), 10), 16), 2), np.uint64)
    batches = Batches(
        batch_of=batch_of.copy(),
        orders=np.zeros((count, len(batch_of)), np.int64),
        counts=np.zeros(count, np.int64),
        keys=np.zeros(count, np.uint64),
        loads=np.zeros((count, 2), np.int64),
        lengths_m=np.zeros(count),
        known_keys=known,
        known_m=known.view(np.float64),
        stop_set=orders.stop_sets[:1].copy(),
        listed=np.zeros(len(floor.stops) + 1, np.int64),
        trail=np.zeros((len(floor.stops), 2)),
    )
    for order, batch in enumerate(batch_of.tolist()):
        batches.orders[batch, batches.counts[batch]] = order
        batches.counts[batch] += 1
    np.bitwise_xor.at(batches.keys, batch_of, orders.keys[:-1])
    np.add.at(batches.loads, batch_of, orders.sizes[:-1])
    return batches


@kernel
def anneal_swaps(
    floor: Floor,
    orders: OrderSets,
    batches: Batches,
    clock: Clock | None,
    best: Ints,
    random: Words,
    progress: Floats,
    rounds: int,
    temperatures_m: tuple[float, float],
) -> None:
    """Cool from one temperature to the other, keeping the best legal split and its length."""
    none, total_m, total_over = len(best), 0.0, 0
    for batch in range(len(batches.counts)):
        length_m = _length_m(floor, orders, batches, batch, (none, none), (none, none))
        batches.lengths_m[batch] = length_m
        total_m += length_m
        total_over += overload(orders.room, batches.loads, batch, 0, 0)
    if clock is not None:
        clock.state[PENALTY_M], clock.state[LATE] = _lateness(clock, batches)
    hot_m, cold_m = temperatures_m
    for done in range(rounds):
        temperature_m = hot_m * (cold_m / hot_m) ** (done / rounds)
        legal, price = 0, progress[PRICE]
        for _ in range(ROUND):
            ranked_m = total_m
            if clock is not None:
                ranked_m += LATE_M * clock.state[LATE]
            if total_over == 0 and ranked_m < progress[BEST_M] - 1e-6:
                progress[BEST_M] = ranked_m
                for order in range(none):
                    best[order] = batches.batch_of[order]
                if clock is not None:
                    for turn in range(len(clock.sequence)):
                        clock.best_sequence[turn] = clock.sequence[turn]
            if clock is not None:  # noqa: SIM102  Numba drops only a plain branch.
                if uniform(random) < RESEQUENCE:
                    _try_sequence(clock, batches, random, temperature_m)
                    legal += total_over == 0
                    continue
            added_m, added = _try_move(floor, orders, batches, clock, random, price, temperature_m)
            total_m, total_over = total_m + added_m, total_over + added
            legal += total_over == 0
        reprice_overload(progress, legal / ROUND, PRICE_STEP)
        if clock is not None:
            _lateness(clock, batches)  # The last count may be of a move that was given up.
            reprice(clock)
            clock.state[PENALTY_M], clock.state[LATE] = _lateness(clock, batches)


@inner
def _try_move(
    floor: Floor,
    orders: OrderSets,
    batches: Batches,
    clock: Clock | None,
    random: Words,
    price: float,
    temperature_m: float,
) -> tuple[float, int]:
    """Returns the change in length and in overload: none if the move is given up."""
    here, there, going, coming = _draw(orders, batches, random)
    none, sizes = len(orders.rank), orders.sizes
    more = (going[1] != none) + 1 - (coming[0] != none) - (coming[1] != none)
    most = max(batches.counts[there] + more, batches.counts[here] - more)
    if here == there or most > orders.most_per_tour:
        return 0.0, 0
    weight = volume = 0
    for k in range(2):
        weight += sizes[going[k], WEIGHT] - sizes[coming[k], WEIGHT]
        volume += sizes[going[k], VOLUME] - sizes[coming[k], VOLUME]
    room, loads = orders.room, batches.loads
    added = overload(room, loads, here, -weight, -volume) - overload(room, loads, here, 0, 0)
    added += overload(room, loads, there, weight, volume) - overload(room, loads, there, 0, 0)

    old_m = batches.lengths_m[here] + batches.lengths_m[there]
    most_m = old_m - price * added - temperature_m * LOGS[below(random, len(LOGS))]
    if clock is not None:
        most_m += clock.state[PENALTY_M]
    # Both without what leaves, and then one after the other with what comes.
    here_m = there_m = 0.0
    for stage in range(4):
        if stage % 2:
            joining = going if stage > 1 else (none, none)
            there_m = _length_m(floor, orders, batches, there, coming, joining)
        else:
            joining = coming if stage > 1 else (none, none)
            here_m = _length_m(floor, orders, batches, here, going, joining)
        if here_m + there_m > most_m:
            return 0.0, 0
    before_m = batches.lengths_m[here], batches.lengths_m[there]
    _exchange(orders, batches, (here, there), going, coming, (here_m, there_m))
    if clock is not None:  # noqa: SIM102
        if not _stands(clock, batches, most_m - here_m - there_m):
            _exchange(orders, batches, (here, there), coming, going, before_m)
            return 0.0, 0
    return here_m + there_m - old_m, added


@inner
def _try_sequence(clock: Clock, batches: Batches, random: Words, temperature_m: float) -> None:
    turns = len(clock.sequence)
    start, reach = below(random, turns), len(clock.free_s) + 2
    end = min(max(start + below(random, 2 * reach + 1) - reach, 0), turns - 1)
    resequence(clock.sequence, start, end)
    most_m = clock.state[PENALTY_M] - temperature_m * LOGS[below(random, len(LOGS))]
    if not _stands(clock, batches, most_m):
        resequence(clock.sequence, end, start)


@inner
def _stands(clock: Clock, batches: Batches, most_m: float) -> bool:
    """Whether the lateness after a move costs at most so much. If so, the clock notes it."""
    penalty_m, late = _lateness(clock, batches)
    if penalty_m > most_m:
        return False
    clock.state[PENALTY_M], clock.state[LATE] = penalty_m, late
    return True


@inner
def _lateness(clock: Clock, batches: Batches) -> tuple[float, int]:
    return lateness(clock, batches.batch_of, batches.orders, batches.counts, batches.lengths_m)


@inner
def _exchange(
    orders: OrderSets,
    batches: Batches,
    both: Pair,
    going: Pair,
    coming: Pair,
    lengths_m: tuple[float, float],
) -> None:
    for k in range(2):
        _shift(orders, batches, going[k], both[1])
        _shift(orders, batches, coming[k], both[0])
        batches.lengths_m[both[k]] = lengths_m[k]


@inner
def _draw(orders: OrderSets, batches: Batches, random: Words) -> tuple[int, int, Pair, Pair]:
    """Two batches, and the orders that leave each."""
    none, kind = len(orders.rank), uniform(random)
    a, b = below(random, none), below(random, none)
    here = batches.batch_of[a]
    if kind < SHIFT:
        return here, below(random, len(batches.counts)), (a, none), (none, none)
    if kind < SHIFT + LIKE_SIZES:
        reach = max(4, none // 10)
        rank = orders.rank[a] + below(random, 2 * reach + 1) - reach
        b = orders.by_size[rank] if 0 <= rank < none else b
    there = batches.batch_of[b]
    if kind < 1 - TWO_FOR_ONE - TWO_FOR_TWO:
        return here, there, (a, none), (b, none)
    other_b = _mate(batches, random, b, none) if kind > 1 - TWO_FOR_TWO else none
    return here, there, (a, _mate(batches, random, a, none)), (b, other_b)


@inner
def _mate(batches: Batches, random: Words, order: int, none: int) -> int:
    batch = batches.batch_of[order]
    mate = batches.orders[batch, below(random, batches.counts[batch])]
    return none if mate == order else int(mate)


@inner
def _length_m(
    floor: Floor, orders: OrderSets, batches: Batches, batch: int, leaving: Pair, joining: Pair
) -> float:
    keys, stop_sets, stop_set = orders.keys, orders.stop_sets, batches.stop_set
    key = batches.keys[batch] ^ keys[leaving[0]] ^ keys[leaving[1]]
    key ^= keys[joining[0]] ^ keys[joining[1]]
    slot = np.int64(key & np.uint64(len(batches.known_keys) - 1))
    if batches.known_keys[slot, 0] != key:
        for word in range(stop_sets.shape[1]):
            stop_set[0, word] = stop_sets[joining[0], word] | stop_sets[joining[1], word]
        for k in range(batches.counts[batch]):
            order = batches.orders[batch, k]
            order = len(keys) - 1 if order == leaving[0] or order == leaving[1] else order
            for word in range(stop_sets.shape[1]):
                stop_set[0, word] |= stop_sets[order, word]
        batches.known_keys[slot, 0] = key
        if floor.two_way and floor.matrix_m is None and floor.frontier is None:
            length_m = ratliff_of_words_m(floor.stops, floor.length_m, floor.depot, stop_set)
            length_m += 2 * floor.offset_m
        else:
            size = members(stop_set, 0, batches.listed)
            length_m = tour_m(floor, batches.listed, size, batches.trail)
        batches.known_m[slot, 1] = length_m if key else 0.0
    return float(batches.known_m[slot, 1])


@inner
def _shift(orders: OrderSets, batches: Batches, order: int, there: int) -> None:
    if order == len(orders.rank):
        return
    here, k = batches.batch_of[order], 0
    while batches.orders[here, k] != order:
        k += 1
    batches.counts[here] -= 1
    batches.orders[here, k] = batches.orders[here, batches.counts[here]]
    batches.batch_of[order], batches.orders[there, batches.counts[there]] = there, order
    batches.counts[there] += 1
    for batch, sign in ((here, -1), (there, 1)):
        batches.keys[batch] ^= orders.keys[order]
        batches.loads[batch, WEIGHT] += sign * orders.sizes[order, WEIGHT]
        batches.loads[batch, VOLUME] += sign * orders.sizes[order, VOLUME]
