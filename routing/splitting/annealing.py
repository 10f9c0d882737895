"""Anneal a split of items into tours, on the schedule that suits the floor and the items."""

from dataclasses import dataclass
from math import inf

import numpy as np

from routing.kernels.lengths.stops import Floor
from routing.kernels.splitting.anneal import BEST_M, LEGAL_SHARE, MOST_PRICE, anneal
from routing.kernels.splitting.cooling import spells
from routing.kernels.splitting.moves import new_move
from routing.kernels.splitting.sizes import mean_size
from routing.kernels.splitting.tours import Items, Met, empty_tours, none_met
from routing.kernels.support.compiler import Ints
from routing.layouts import Layout
from routing.plans import PROOF_TOLERANCE_M

DEAREST = 300
"""The most that an overload by one mean line may cost with a fixed number of tours, in scales."""


@dataclass(frozen=True)
class Annealer:
    layout: Layout
    floor: Floor
    rng: np.random.Generator
    deadline: float

    @property
    def scale_m(self) -> float:
        """What a move may change: a pass or two, and a few aisles' worth of cross aisle."""
        return self.floor.length_m + 4 * self.layout.aisle_pitch_m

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
        # A move in long tours costs as much as several in short ones, and counts so.
        cost = max(1, (count + 1 + len(np.unique(items.stops))) / used / 24)
        spare = most_tours or min(count, 2 * used + 2)
        slots = 2 ** min(max(int(moves / cost).bit_length(), 12), 18)
        tours = empty_tours(floor, count, spare, slots, self.rng)
        move = new_move(floor, items, spare, self.rng)
        met = met or none_met(0)

        hot_m = scale_m * (0.16 if floor.two_way else 0.36 if count <= 100 else 0.22)
        cold_m = scale_m * 0.04
        hot_m = cold_m * (hot_m / cold_m) ** heat
        price = 3 * scale_m / mean_size(items.sizes)
        progress = np.array([inf, price, price / 100, price * 1e10, 0.55])
        if most_tours:
            hot_m, cold_m = 0.85 * hot_m, 1.75 * cold_m
            progress[MOST_PRICE], progress[LEGAL_SHARE] = DEAREST * price / 3, 0.25

        enough_m = bound_m + PROOF_TOLERANCE_M
        for rounds, temperatures_m in spells(count, moves, cost, hot_m, cold_m, self.deadline):
            anneal(floor, items, tours, move, met, best, progress, rounds, temperatures_m, enough_m)
            if progress[BEST_M] <= enough_m:
                break
        return float(progress[BEST_M])
