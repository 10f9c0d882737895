"""Annealing batches by swaps of whole orders. The moves are in swaps.py."""

from collections.abc import Sequence
from math import ceil, inf
from time import perf_counter

import numpy as np

from routing.batching import tuning
from routing.batching.lateness import Clock
from routing.batching.swaps import ROUND, Batches, anneal_swaps, batches_of, orders_of
from routing.compiling import Ints, Words
from routing.compiling.words import seeded
from routing.floor import Layout
from routing.many_tours.annealing import LEGAL_SHARE, PRICE, Room, mean_size
from routing.many_tours.splitting.annealer import scale_of_m
from routing.one_tour.lengths import Floor
from routing.one_tour.stops import DEPOT_Y, X, Y
from routing.plans import Options

Stops = Sequence[Sequence[int]]
Sizes = tuple[Ints, Room]


class Swapper:
    """Searches the splits of one set of orders. A split gives each order's batch."""

    def __init__(
        self, layout: Layout, floor: Floor, stops: Stops, sizes: Sizes, most: int, options: Options
    ) -> None:
        self.options, self.lines = options, sum(map(len, stops))
        self.rng = np.random.default_rng(options.seed)
        self.floor, stop_sets = _stop_sets(floor, stops)
        self.orders = orders_of(stop_sets, *sizes, most, self.rng)
        self.scale_m = scale_of_m(layout, floor)

    def measured(self, split: Ints, count: int, clock: Clock | None = None) -> Batches:
        """Return the `count` batches of a split, with their lengths.

        If a clock is given, it is left showing how late the batches are.
        """
        batches = batches_of(self.floor, self.orders, split, count, 0)
        no_draws, no_progress = np.zeros(0, np.uint64), np.zeros(0)
        anneal_swaps(
            self.floor, self.orders, batches, clock, split, no_draws, no_progress, 0, (1.0, 1.0)
        )
        return batches

    def anneal(
        self, best: Ints, share: float, price: float, clock: Clock | None = None, effort: float = 1
    ) -> float:
        """Improve the legal split `best` in place, and return the price that overload has reached.

        `share` is the share of the split that is new, and sets how long and how hot the search is.
        """
        floor, orders, scale_m = self.floor, self.orders, self.scale_m
        used, deadline = len(set(best.tolist())), self.options.deadline()
        stops = 0 if floor.matrix_m is None else len(floor.stops)
        moves = tuning.swaps(len(orders.rank), self.lines, used, stops, self.options.effort)
        moves *= effort * share
        count = min(used + 2, len(best)) if clock is None else len(clock.sequence)
        batches = batches_of(floor, orders, best, count, moves)
        unit = scale_m / mean_size(orders.sizes[:-1])
        prices = unit * np.array([price, tuning.LEAST_PRICE, tuning.MOST_PRICE])
        progress = np.array([inf, *prices, tuning.LEGAL])
        random, cold = seeded(self.rng), tuning.COLD
        spell = tuning.SPELL if deadline == inf else tuning.TIMED_SPELL
        for part, first, last in tuning.STAGES:
            first, last = (min(t, cold * (t / cold) ** share**0.5) for t in (first, last))
            rounds = ceil(part * moves / ROUND)
            if last < cold:
                price = min(progress[PRICE] / unit, tuning.MOST_KEPT_PRICE)
                progress[LEGAL_SHARE] = tuning.LEGAL_AT_THE_END
            for done in range(0, rounds, spell):
                if perf_counter() >= deadline:
                    return price
                now = min(spell, rounds - done)
                start_m, end_m = (
                    scale_m * first * (last / first) ** (k / rounds) for k in (done, done + now)
                )
                anneal_swaps(
                    floor, orders, batches, clock, best, random, progress, now, (start_m, end_m)
                )
        return price


def _stop_sets(floor: Floor, stops: Stops) -> tuple[Floor, Words]:
    """Each order's stops as a bit set, with the depot; and a last row that has the depot alone."""
    columns = np.array([stop for some in stops for stop in some], np.int64)
    if floor.two_way and floor.matrix_m is None and floor.frontier is None:
        floor, moved = _a_word_a_station(floor)
        columns = moved[columns]
    needed = np.zeros((len(stops) + 1, -(-len(floor.stops) // 64) * 64), np.bool_)
    needed[np.repeat(np.arange(len(stops)), [len(some) for some in stops]), columns] = True
    needed[:, floor.depot] = True
    return floor, np.packbits(needed, axis=1, bitorder="little").view(np.uint64)


def _a_word_a_station(floor: Floor) -> tuple[Floor, Ints]:
    """The floor renumbered, and each old stop's number. Beyond 64 in an aisle, neighbours merge."""
    x_m, depot = floor.stops[:, X], floor.stops[:, Y] == DEPOT_Y
    begins = np.concatenate([[True], (x_m[1:] != x_m[:-1]) | depot[:-1]])
    station = np.cumsum(begins) - 1
    bit = np.arange(len(x_m)) - np.flatnonzero(begins)[station]
    moved = 64 * station + 64 * bit // np.maximum(np.bincount(station), 64)[station]
    stops = np.zeros((64 * (station[-1] + 1), 2))
    stops[moved] = floor.stops
    return floor._replace(stops=stops, depot=int(moved[floor.depot])), moved
