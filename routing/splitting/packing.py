"""Search for a split by annealing and recombining, and go on for as long as the caller asks.

A search that may open a tour whenever it likes seldom finds the packing that does without one. So
each further try starts afresh with a fixed number of tours, overloaded at first.
"""

from collections.abc import Iterator, Sequence
from itertools import count
from math import inf
from time import perf_counter

import numpy as np

from routing.kernels.splitting.sizes import Room
from routing.kernels.splitting.tours import Items, none_met
from routing.kernels.support.compiler import Ints
from routing.plans import PROOF_TOLERANCE_M
from routing.splitting.annealing import Annealer
from routing.splitting.recombining import Pool
from routing.splitting.tuning import (
    FEW_LINES,
    FEWEST_TOURS,
    MOST_ITEMS,
    ROUTES,
    SLOTS,
    SNUG,
    STEPS,
    STEPS_A_SECOND,
    SUBSETS,
    TIGHT,
    USUAL_LINES,
)


class Packer:
    """Holds the best split of some lines, and the tours met on the way to it."""

    def __init__(self, annealer: Annealer, items: Items, start: Ints, bound_m: float) -> None:
        """`start` is any legal split."""
        self.annealer, self.items, self.bound_m = annealer, items, bound_m
        self.best, self.best_m = start, inf
        self.recombines = len(start) <= MOST_ITEMS and start.max() + 1 >= FEWEST_TOURS
        self.met = none_met(SLOTS * self.recombines)

    def splits(self, moves: float) -> Iterator[Ints]:
        """Yield the best split after a search of so many moves, and after each further try."""
        start = self.best
        few = len(start) <= FEW_LINES
        for share in [0.25] * (4 if few else 2) if self.recombines else [1.0]:
            self._anneal(start.copy(), share * moves)
        counts = self._counts()
        self._recombine(counts, STEPS * moves / 2, ROUTES[0], SUBSETS * moves / 4)
        if few:  # A tour more may be shorter.
            self._recombine([counts[-1] + 1], STEPS * moves / 8, 0, 0)
        yield self.best
        moves *= min(1, (USUAL_LINES / len(start)) ** 2 * 3) / 2
        for turn in count(1):
            if self._over():
                return
            counts = self._counts()
            tours = counts[(turn - 1) % len(counts)]
            self._anneal(even_cut(self.items.sizes, tours), moves, tours)
            # No one depth or pool suits all orders: the depth goes 1, 2, 1, 4, 1, 2, 1, 8.
            steps, subsets = STEPS * moves * (turn & -turn), SUBSETS * moves * 2 ** (turn % 4)
            self._recombine(self._counts(), steps, ROUTES[turn % len(ROUTES)], subsets)
            yield self.best

    def _over(self) -> bool:
        proved = self.best_m <= self.bound_m + PROOF_TOLERANCE_M
        return proved or perf_counter() >= self.annealer.deadline

    def _counts(self) -> list[int]:
        """The numbers of tours to try."""
        used = len(np.unique(self.best))
        return [used - 1] * may_save_a_tour(self.items.sizes, self.items.room, used, SNUG) + [used]

    def _anneal(self, tour_of: Ints, moves: float, most_tours: int = 0) -> None:
        if not self._over():
            length_m = self.annealer.anneal(
                self.items, tour_of, moves, self.bound_m, most_tours, met=self.met
            )
            if length_m < self.best_m - PROOF_TOLERANCE_M:
                self.best, self.best_m = tour_of, length_m

    def _recombine(self, counts: list[int], steps: float, routes: int, subsets: float) -> None:
        annealer = self.annealer
        for tours in counts:
            if self._over() or not self.recombines:
                return
            most = STEPS_A_SECOND * min(annealer.deadline - perf_counter(), 1)
            pool = Pool(self.items, self.met, tours, annealer.scale_m)
            if routes and full_loads(self.items.sizes, self.items.room) >= TIGHT * tours:
                pool.refill(routes, min(subsets, most / 20))
            found = pool.shortest_split(self.best_m, min(steps / len(counts), most), annealer.rng)
            self.best, self.best_m = found or (self.best, self.best_m)


def may_save_a_tour(sizes: Ints, room: Room, used: int, least_fill: float) -> bool:
    """Whether one tour fewer might hold the lines, but so tightly that it is easily missed."""
    loads = full_loads(sizes, room)
    halves = int((2 * sizes > room[:2]).sum(axis=0).max())  # No two of these share a tour.
    return max(loads, halves, 1) <= used - 1 <= loads / least_fill


def even_cut(sizes: Ints, tours: int) -> Ints:
    """Cut the lines in turn into `tours` loads of about one size, and return each line's tour."""
    bulk = sizes.sum(axis=1) + 1.0
    return np.asarray(tours * (np.cumsum(bulk) - bulk / 2) / bulk.sum(), np.int64)


def full_loads(sizes: Ints, room: Sequence[int]) -> float:
    """How many loads the lines make, by the tighter of weight and volume."""
    return float((sizes.sum(axis=0) / np.maximum(room[:2], 1)).max())
