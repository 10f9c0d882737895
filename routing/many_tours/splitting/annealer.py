"""Anneal a split of items into tours, on the schedule that suits the floor and the items.

A move is kept if its length plus its priced overload rises by less than -temperature * ln(u). That
limit is drawn first, so a move is given up as soon as it is spent. The price of overload goes up
while the tours are overloaded most of the time, and down otherwise.
"""

from dataclasses import dataclass
from math import inf, log

import numpy as np

from routing.compiling import Floats, Ints, inner, kernel
from routing.compiling.words import below, members, uniform
from routing.floor import Layout
from routing.many_tours.annealing import (
    BEST_M,
    LEGAL_SHARE,
    MOST_PRICE,
    PRICE,
    ROUND,
    VOLUME,
    WEIGHT,
    mean_size,
    overload,
    reprice_overload,
    spells,
)
from routing.many_tours.splitting import tuning
from routing.many_tours.splitting.moves import (
    FIRST,
    ONLY_RUINED_TOURS,
    TOP,
    TOUCHED,
    Rebuild,
    close,
    form_blocks,
    insert,
    new_move,
    ruin,
    undo,
)
from routing.many_tours.splitting.tours import (
    Items,
    Met,
    Tours,
    empty_tours,
    length_with,
    none_met,
    put,
    remember,
)
from routing.one_tour.lengths import Floor
from routing.plans import PROOF_TOLERANCE_M


def scale_of_m(layout: Layout, floor: Floor) -> float:
    """Return the floor's scale, which is about what one move changes in a plan's length.

    Temperatures and prices are multiples of it.
    """
    return floor.length_m + tuning.PITCHES * layout.aisle_pitch_m


@dataclass(frozen=True)
class Annealer:
    """Anneals splits on one floor, with one stream of random numbers, until a deadline."""

    layout: Layout
    floor: Floor
    rng: np.random.Generator
    deadline: float

    @property
    def scale_m(self) -> float:
        return scale_of_m(self.layout, self.floor)

    def anneal(
        self,
        items: Items,
        best: Ints,
        moves: float,
        bound_m: float,
        most_tours: int = 0,
        heat: float = 1,
        met: Met | None = None,
    ) -> float:
        """Improve a split in place, and return its length: infinite if it stays overloaded.

        `heat`, from 0 to 1, says how far above the last temperature the search begins.
        """
        floor, scale_m = self.floor, self.scale_m
        count, used = len(best), int(best.max()) + 1
        cost = max(1, (count + 1 + len(np.unique(items.stops))) / used / tuning.STOPS_A_MOVE)
        spare = most_tours or min(count, 2 * used + 2)
        slots = 2 ** int(np.clip(int(moves / cost).bit_length(), *tuning.TABLE_BITS))
        tours = empty_tours(floor, count, spare, slots, self.rng)
        move = new_move(floor, items, spare, self.rng)
        met = met or none_met(0)

        hot = tuning.HOT_ONE_WAY if count <= tuning.LARGE else tuning.HOT_LARGE
        hot_m = scale_m * (tuning.HOT_TWO_WAY if floor.two_way else hot)
        cold_m = scale_m * tuning.COLD
        hot_m = cold_m * (hot_m / cold_m) ** heat
        unit = scale_m / mean_size(items.sizes)
        prices = [tuning.PRICE * unit * factor for factor in (1, *tuning.PRICE_RANGE)]
        progress = np.array([inf, *prices, tuning.LEGAL])
        if most_tours:
            hot_m, cold_m = tuning.PACKING_HOT * hot_m, tuning.PACKING_COLD * cold_m
            progress[MOST_PRICE] = tuning.PACKING_MOST_PRICE * unit
            progress[LEGAL_SHARE] = tuning.PACKING_LEGAL

        enough_m = bound_m + PROOF_TOLERANCE_M
        for rounds, temperatures_m in spells(count, moves, cost, hot_m, cold_m, self.deadline):
            anneal(floor, items, tours, move, met, best, progress, rounds, temperatures_m, enough_m)
            if progress[BEST_M] <= enough_m:
                break
        return float(progress[BEST_M])


FULL = 0.9
"""A tour so full is remembered, even if the move that made it is undone."""
PRICE_STEP = 1.2
START_AT_OVERLOAD = 0.75


@kernel
def anneal(
    floor: Floor,
    items: Items,
    tours: Tours,
    move: Rebuild,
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
        over += overload(items.room, tours.loads, tour, 0, 0)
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
        reprice_overload(progress, legal / ROUND, PRICE_STEP)


@inner
def _first_item(items: Items, tours: Tours, move: Rebuild, overloaded: bool) -> int:
    if not overloaded or uniform(move.random) > START_AT_OVERLOAD:
        return below(move.random, len(items.sizes))
    tour = below(move.random, move.counts[TOP])
    while not overload(items.room, tours.loads, tour, 0, 0):
        tour = tour + 1 if tour + 1 < move.counts[TOP] else 0
    return int(move.listed[below(move.random, members(tours.item_sets, tour, move.listed))])
