"""One move of the search: take a few items out of two or three related tours, and put them back.

Items are numbered from left to right, so near numbers are near each other on the floor. A tour
may be overloaded at a price, which lets the search pass between tight packings. The odds below
were tuned on generated orders of 30 and 50 lines.
"""

from typing import NamedTuple

import numpy as np

from routing.compiling import Floats, Ints, Words, inner
from routing.compiling.words import below, members, seeded, uniform
from routing.many_tours.annealing import VOLUME, WEIGHT, overload
from routing.many_tours.splitting.tours import Items, Tours, length_with, put, take
from routing.one_tour.lengths import Floor
from routing.one_tour.stops import X

THIRD_TOUR = 0.45
USUAL_STRING, LONGEST_STRING = 4, 8
WHOLE_AISLES = 0.4
"""The odds that strings grow to hold all that their tour picks in their end aisles."""
NEAREST = 4
FROM_ANOTHER_ITEM = 0.7
HEAVY_FIRST = 0.5
ONLY_RUINED_TOURS = 0.5

# The columns of `Rebuild.blocks`: after its weight and volume, a range of `Rebuild.removed`.
FIRST, END = 2, 3
# The entries of `Rebuild.counts`. TOP is one past the last tour that may hold items.
REMOVED, TOUCHED, TOP = range(3)


class Rebuild(NamedTuple):
    random: Words
    x_m: Floats
    """By item: the x of its last stop."""
    counts: Ints
    removed: Ints
    came_from: Ints
    touched: Ints
    old_lengths_m: Floats
    blocks: Ints
    block_keys: Floats
    listed: Ints


def new_move(floor: Floor, items: Items, tours: int, rng: np.random.Generator) -> Rebuild:
    count = len(items.sizes)
    return Rebuild(
        random=seeded(rng),
        x_m=floor.stops[items.stops[items.first[1:] - 1], X],
        counts=np.array([0, 0, tours], np.int64),
        removed=np.zeros(count, np.int64),
        came_from=np.zeros(count, np.int64),
        touched=np.zeros(tours, np.int64),
        old_lengths_m=np.full(tours, -1.0),
        blocks=np.zeros((count, 4), np.int64),
        block_keys=np.zeros(count),
        listed=np.zeros(max(count, len(floor.stops)), np.int64),
    )


@inner
def ruin(floor: Floor, items: Items, tours: Tours, move: Rebuild, item: int) -> tuple[float, int]:
    """Take strings out of the item's tour and near ones. Returns the added length and overload."""
    count, added_m, added = len(items.sizes), 0.0, 0
    wanted = 2 + (uniform(move.random) < THIRD_TOUR)
    whole_aisles = uniform(move.random) < WHOLE_AISLES
    for _ in range(4 * wanted):
        tour = tours.tour_of[item]
        if _touch(tours, move, tour):
            size = members(tours.item_sets, tour, move.listed)
            added -= overload(items.room, tours.loads, tour, 0, 0)
            _take_string(items, tours, move, item, size, whole_aisles)
            added += overload(items.room, tours.loads, tour, 0, 0)
            tours.lengths_m[tour] = length_with(floor, tours, tour, move.listed, 0)
            added_m += tours.lengths_m[tour] - move.old_lengths_m[tour]
            if move.counts[TOUCHED] == wanted:
                break
            if uniform(move.random) < FROM_ANOTHER_ITEM:
                item = move.listed[below(move.random, size)]
        # Mostly a close neighbour, now and then any item at all.
        reach = int(NEAREST * (count / NEAREST) ** (uniform(move.random) ** 4))
        first = max(0, item - reach)
        item = first + below(move.random, min(count, item + reach + 1) - first)
    return added_m, added


@inner
def _touch(tours: Tours, move: Rebuild, tour: int) -> bool:
    """Note a tour's length before its first change in this move. Returns whether this is that."""
    if move.old_lengths_m[tour] >= 0:
        return False
    move.old_lengths_m[tour] = tours.lengths_m[tour]
    move.touched[move.counts[TOUCHED]] = tour
    move.counts[TOUCHED] += 1
    return True


@inner
def _take_string(
    items: Items, tours: Tours, move: Rebuild, item: int, size: int, whole_aisles: bool
) -> None:
    """Remove a run of the listed tour's items around one of them. `removed` stays sorted."""
    listed, x_m, at = move.listed, move.x_m, 0
    while listed[at] != item:
        at += 1
    length = 1 + below(move.random, min(size, max(USUAL_STRING, min(size // 2, LONGEST_STRING))))
    first = max(0, min(size - length, at - below(move.random, length)))
    end = first + length
    for _ in range(2 * LONGEST_STRING if whole_aisles else 0):
        if first > 0 and x_m[listed[first - 1]] == x_m[listed[first]]:
            first -= 1
        elif end < size and x_m[listed[end]] == x_m[listed[end - 1]]:
            end += 1
        else:
            break
    for k in range(first, end):
        take(items, tours, listed[k])
        move.came_from[listed[k]] = tours.tour_of[listed[k]]
        at = move.counts[REMOVED]
        while at and move.removed[at - 1] > listed[k]:
            move.removed[at] = move.removed[at - 1]
            at -= 1
        move.removed[at] = listed[k]
        move.counts[REMOVED] += 1


@inner
def form_blocks(floor: Floor, items: Items, move: Rebuild) -> int:
    """Group the removed items of an aisle, some more and some less; sort them. Returns how many."""
    removed, blocks, keys = move.removed, move.blocks, move.block_keys
    split_odds, heavy_first = uniform(move.random), uniform(move.random) < HEAVY_FIRST
    count = first = 0
    while first < move.counts[REMOVED]:
        end, weight, volume = first, 0, 0
        while end < move.counts[REMOVED]:
            if end > first and not (
                _alike(items, move, removed[first], removed[end])
                and uniform(move.random) >= split_odds
            ):
                break
            weight += items.sizes[removed[end], WEIGHT]
            volume += items.sizes[removed[end], VOLUME]
            end += 1
        if heavy_first:
            key = max(weight, volume) * (1 + 0.5 * uniform(move.random))
        else:
            key = abs(move.x_m[removed[first]] - floor.stops[floor.depot, X]) + uniform(move.random)
        at = count
        while at and keys[at - 1] < key:
            keys[at] = keys[at - 1]
            for column in range(4):
                blocks[at, column] = blocks[at - 1, column]
            at -= 1
        keys[at], blocks[at, FIRST], blocks[at, END] = key, first, end
        blocks[at, WEIGHT], blocks[at, VOLUME] = weight, volume
        count, first = count + 1, end
    return count


@inner
def _alike(items: Items, move: Rebuild, a: int, b: int) -> bool:
    """Whether both have one stop, and in one aisle."""
    stops = items.first[a + 1] - items.first[a] + items.first[b + 1] - items.first[b]
    return bool(move.x_m[a] == move.x_m[b] and stops == 2)


@inner
def insert(
    floor: Floor,
    items: Items,
    tours: Tours,
    move: Rebuild,
    block: int,
    ruined: int,
    price: float,
    limit_m: float,
) -> tuple[bool, float, int]:
    """Put a block where it costs least, if that is under the limit; with `ruined`, in one of those.

    Returns whether it was, and the change in length and in overload.
    """
    first, end = move.blocks[block, FIRST], move.blocks[block, END]
    weight, volume, stops = move.blocks[block, WEIGHT], move.blocks[block, VOLUME], 0
    for at in range(first, end):
        for k in range(items.first[move.removed[at]], items.first[move.removed[at] + 1]):
            if stops == 0 or move.listed[stops - 1] != items.stops[k]:
                move.listed[stops] = items.stops[k]
                stops += 1

    choices = ruined if ruined else min(len(tours.counts), move.counts[TOP] + 1)
    start, best, best_m, best_added = below(move.random, choices), -1, 0.0, 0
    for k in range(start, start + choices):
        tour = k - choices if k >= choices else k
        tour = move.touched[tour] if ruined else tour
        added = overload(items.room, tours.loads, tour, weight, volume)
        added -= overload(items.room, tours.loads, tour, 0, 0)
        if price * added >= limit_m or tours.counts[tour] + end - first > items.most_per_tour:
            continue
        length_m = length_with(floor, tours, tour, move.listed, stops)
        cost_m = length_m - tours.lengths_m[tour] + price * added
        if cost_m < limit_m:
            limit_m, best, best_m, best_added = cost_m, tour, length_m, added
    if best < 0:
        return False, 0.0, 0

    _touch(tours, move, best)
    for k in range(first, end):
        put(items, tours, move.removed[k], best)
    added_m, tours.lengths_m[best] = best_m - tours.lengths_m[best], best_m
    move.counts[TOP] = max(move.counts[TOP], best + 1)
    return True, added_m, best_added


@inner
def undo(items: Items, tours: Tours, move: Rebuild, inserted_blocks: int) -> None:
    for block in range(inserted_blocks):
        for k in range(move.blocks[block, FIRST], move.blocks[block, END]):
            take(items, tours, move.removed[k])
    for k in range(move.counts[REMOVED]):
        put(items, tours, move.removed[k], move.came_from[move.removed[k]])
    for k in range(move.counts[TOUCHED]):
        tours.lengths_m[move.touched[k]] = move.old_lengths_m[move.touched[k]]


@inner
def close(tours: Tours, move: Rebuild) -> None:
    """Make ready for the next move."""
    for k in range(move.counts[TOUCHED]):
        move.old_lengths_m[move.touched[k]] = -1.0
    move.counts[REMOVED] = move.counts[TOUCHED] = 0
    while tours.counts[move.counts[TOP] - 1] == 0:
        move.counts[TOP] -= 1
