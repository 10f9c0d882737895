"""Anneal a split of items into tours, on the schedule that suits the floor and the items."""

from dataclasses import dataclass
from math import inf

import numpy as np

from routing.floor import Layout
from routing.kernels.lengths.stops import Floor
from routing.kernels.splitting.anneal import BEST_M, LEGAL_SHARE, MOST_PRICE, anneal
from routing.kernels.splitting.cooling import spells
from routing.kernels.splitting.moves import new_move
from routing.kernels.splitting.sizes import mean_size
from routing.kernels.splitting.tours import Items, Met, empty_tours, none_met
from routing.kernels.support.compiler import Ints
from routing.plans import PROOF_TOLERANCE_M
from routing.splitting import tuning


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
