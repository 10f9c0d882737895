"""Simulated annealing over the moves of `moves`.

A move is kept if its length plus its priced overload rises by less than -temperature * ln(u). That
limit is drawn first, so a move is given up as soon as it is spent. The price of overload goes up
while the tours are overloaded most of the time, and down otherwise.
"""

from math import log

from routing.kernels.lengths.stop_sets import members
from routing.kernels.lengths.stops import Floor
from routing.kernels.splitting.cooling import ROUND
from routing.kernels.splitting.moves import (
    FIRST,
    ONLY_RUINED_TOURS,
    TOP,
    TOUCHED,
    Move,
    close,
    form_blocks,
    insert,
    ruin,
    undo,
)
from routing.kernels.splitting.sizes import VOLUME, WEIGHT, overload
from routing.kernels.splitting.tours import Items, Met, Tours, length_with, put, remember
from routing.kernels.support.compiler import Floats, Ints, inner, kernel
from routing.kernels.support.random_numbers import below, uniform

FULL = 0.9
"""A tour so full is remembered, even if the move that made it is undone."""
PRICE_STEP = 1.2
START_AT_OVERLOAD = 0.75

# The entries of `progress`.
BEST_M, PRICE, LEAST_PRICE, MOST_PRICE, LEGAL_SHARE = range(5)


@kernel
def anneal(
    floor: Floor,
    items: Items,
    tours: Tours,
    move: Move,
    met: Met,
    best: Ints,
    progress: Floats,
    rounds: int,
    temperatures_m: tuple[float, float],
    enough_m: float,
) -> None:
    """Cool from one temperature to the other, keeping the best legal split and its length.

    Empty `tours` start from `best`. The search ends early at a length of `enough_m`, and leaves
    the legal tours that it made in `met`.
    """
    if tours.counts[tours.tour_of[0]] == 0:
        for item in range(len(best)):
            put(items, tours, item, best[item])
    total_m, over = 0.0, 0
    for tour in range(len(tours.counts)):
        tours.lengths_m[tour] = length_with(floor, tours, tour, move.listed, 0)
        total_m += tours.lengths_m[tour]
        over += overload(items.room, tours.loads[tour, WEIGHT], tours.loads[tour, VOLUME])
    close(tours, move)

    hot_m, cold_m = temperatures_m
    full = FULL * max(items.room.weight, items.room.volume)
    for done in range(rounds):
        temperature_m = hot_m * (cold_m / hot_m) ** (done / rounds)
        legal = 0
        for _ in range(ROUND):
            if over == 0 and total_m < progress[BEST_M] - 1e-6:
                progress[BEST_M] = total_m
                for item in range(len(best)):
                    best[item] = tours.tour_of[item]
            item = _first_item(items, tours, move, over > 0)
            limit_m = -temperature_m * log(uniform(move.random))
            # The move is written out here: as a function, it would be optimised once more.
            price = progress[PRICE]
            move_m, move_over = ruin(floor, items, tours, move, item)
            ruined = move.counts[TOUCHED] if uniform(move.random) < ONLY_RUINED_TOURS else 0
            for block in range(form_blocks(floor, items, move)):
                left_m = limit_m - move_m - price * move_over
                fits, more_m, more = insert(floor, items, tours, move, block, ruined, price, left_m)
                if not fits:
                    undo(items, tours, move, block)
                    move_m, move_over = 0.0, 0
                    break
                move_m, move_over = move_m + more_m, move_over + more
                tour = tours.tour_of[move.removed[move.blocks[block, FIRST]]]
                if max(tours.loads[tour, WEIGHT], tours.loads[tour, VOLUME]) >= full:
                    remember(items, tours, met, tour)
            else:
                for k in range(move.counts[TOUCHED]):
                    remember(items, tours, met, move.touched[k])
            close(tours, move)
            total_m, over = total_m + move_m, over + move_over
            legal += over == 0
        if progress[BEST_M] <= enough_m:
            return
        dearer = legal < progress[LEGAL_SHARE] * ROUND
        price = progress[PRICE] * (PRICE_STEP if dearer else 1 / PRICE_STEP)
        progress[PRICE] = min(max(price, progress[LEAST_PRICE]), progress[MOST_PRICE])


@inner
def _first_item(items: Items, tours: Tours, move: Move, overloaded: bool) -> int:
    if not overloaded or uniform(move.random) > START_AT_OVERLOAD:
        return below(move.random, len(items.sizes))
    tour = below(move.random, move.counts[TOP])
    while not overload(items.room, tours.loads[tour, WEIGHT], tours.loads[tour, VOLUME]):
        tour = tour + 1 if tour + 1 < move.counts[TOP] else 0
    return int(move.listed[below(move.random, members(tours.item_sets, tour, move.listed))])
