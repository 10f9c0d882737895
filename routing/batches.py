"""Split whole orders into the batches of least total length."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import ceil, inf
from time import perf_counter

import numpy as np

from routing.annealing import Annealer
from routing.kernels.compiler import Ints, Words
from routing.kernels.draws import seeded
from routing.kernels.floor import DEPOT_Y, Floor, X, Y
from routing.kernels.sizes import Room, mean_size, on_one_scale
from routing.kernels.swaps import (
    LEGAL_SHARE,
    PRICE,
    ROUND,
    anneal_swaps,
    batches_of,
    orders_of,
)
from routing.layouts import Layout
from routing.loads import Limits, Size
from routing.partition import grouped, items_of
from routing.plans import Line
from routing.strategy import Options
from routing.tiny_splits import tried_split

TINY = 12
"""Up to so many orders, every split is tried."""
SMALL_LINES = 4
"""Orders of up to so many lines, on average, still have neighbours on the floor."""
SWAPS = 50
"""At effort 1, for each line of an order not met before and each order that it may join."""
MOST_LINES = 15
"""A longer order earns no more moves."""
COLD = 0.05
STAGES = ((0.04, 1.0, 0.12), (0.9, 0.12, COLD), (0.06, COLD, 0.01))
"""Shares of the swaps, and temperatures from and to, in units of an aisle and four pitches."""
FIRST_PRICE = 20.0
LEGAL = 0.05
"""Overload is priced so that this share of the splits met is legal."""
SPELL = 400
"""Rounds, after which Python may answer Ctrl-C or look at the clock."""

Stops = Sequence[Sequence[int]]
Sizes = tuple[Ints, Room]


class Splitter:
    """Splits the orders that wait, again and again, each time going on from the last split.

    The fewer orders are new, the less a search melts what was found.
    """

    def __init__(
        self, layout: Layout, limits: Limits, most_per_tour: int, options: Options, tiny: int = TINY
    ) -> None:
        self.layout, self.limits, self.most_per_tour = layout, limits, most_per_tour
        self.options, self.tiny = options, tiny
        self.batches: list[list[int]] = []
        self.price = FIRST_PRICE
        """Of an overload by one mean order, in the unit of the temperatures."""

    def split(self, orders: Mapping[int, Sequence[Line]], sizes: Sequence[Size]) -> list[list[int]]:
        """The orders' numbers, batch by batch. Each fits a tour, and `sizes` follows `orders`."""
        kept = [[order for order in batch if order in orders] for batch in self.batches]
        if not any(kept):  # So that a day's batches do not depend on the days before.
            self.price = FIRST_PRICE
        numbers, groups = list(orders), list(orders.values())
        small = sum(map(len, groups)) <= SMALL_LINES * len(groups)
        # Whole batches that leave take nothing from the rest, and swaps have had all their moves.
        settled = [new for new, old in zip(kept, self.batches, strict=True) if new == old]
        if sum(map(len, settled)) == len(orders) > self.tiny and not small:
            self.batches = settled
            return settled

        floor, stops = self._stops(groups)
        scaled, room = on_one_scale(sizes, self.limits.room)
        if len(orders) <= self.tiny:
            batch_of = tried_split(floor, stops, scaled, room, self.most_per_tour)
        else:
            known = {order: k for k, batch in enumerate(filter(None, kept)) for order in batch}
            batch_of = np.array([known.get(order, -1) for order in numbers], np.int64)
            new = int((batch_of < 0).sum())
            _first_fit(batch_of, scaled, room, self.most_per_tour)
            share = max(new / len(orders), 1 / (batch_of.max() + 1))
            moves: float
            if small:
                anneal, moves = self._by_strings, _string_moves(len(orders))
            else:
                lines = min(sum(map(len, groups)), MOST_LINES * len(groups))
                anneal, moves = self._by_swaps, SWAPS * share * lines * min(len(orders), 100)
            anneal(floor, stops, (scaled, room), batch_of, self.options.effort * moves, share**0.5)
        self.batches = [[numbers[i] for i in batch] for batch in grouped(batch_of)]
        return self.batches

    def _stops(self, groups: Sequence[Sequence[Line]]) -> tuple[Floor, list[list[int]]]:
        lines = [line for group in groups for line in group]
        if self.limits.stacking:
            from routing.sequencing.stacks import stacked_stops

            floor, stop_of = stacked_stops(self.layout, lines, self.limits.stacking)
        else:
            floor, stop_of = self.layout.stops(lines)
        each = iter(stop_of)
        return floor, [[next(each) for _ in group] for group in groups]

    def _by_strings(
        self, floor: Floor, stops: Stops, sizes: Sizes, best: Ints, moves: float, heat: float
    ) -> None:
        """Improve a legal split in place, as if the orders were lines."""
        items, order = items_of(stops, *sizes, self.most_per_tour)
        tour_of = best[order]
        rng = np.random.default_rng(self.options.seed)
        annealer = Annealer(self.layout, floor, rng, self.options.deadline())
        annealer.anneal(items, tour_of, moves, 0.0, heat=heat)
        best[order] = tour_of

    def _by_swaps(
        self, floor: Floor, stops: Stops, sizes: Sizes, best: Ints, moves: float, heat: float
    ) -> None:
        """The same for orders that lie all over the floor."""
        used, deadline = int(best.max()) + 1, self.options.deadline()
        moves *= min(
            max(len(best) / used / 3, 0.6), 1.6
        )  # Larger batches have more ways to be made.
        floor, stop_sets = _stop_sets(floor, stops)
        rng = np.random.default_rng(self.options.seed)
        orders = orders_of(stop_sets, *sizes, self.most_per_tour, rng)
        if floor.matrix_m is not None:  # There a length takes the square of the stops to find.
            moves /= 1 + min(sum(map(len, stops)) / used, len(floor.stops)) ** 2 / 300
        batches = batches_of(floor, orders, best, min(used + 2, len(best)), moves)
        scale_m = floor.length_m + 4 * self.layout.aisle_pitch_m
        unit = scale_m / mean_size(orders.sizes[:-1])
        progress = np.array([inf, self.price * unit, unit / 30, 1e3 * unit, LEGAL])
        random = seeded(rng)
        for share, first, last in STAGES:
            first, last = (min(t, COLD * (t / COLD) ** heat) for t in (first, last))
            rounds, spell = ceil(share * moves / ROUND), SPELL if deadline == inf else 8
            if last < COLD:  # Only legal splits count, so the search ends among them.
                self.price, progress[LEGAL_SHARE] = min(progress[PRICE] / unit, 100), 0.5
            for done in range(0, rounds, spell):
                if perf_counter() >= deadline:
                    return
                now = min(spell, rounds - done)
                start_m, end_m = (
                    scale_m * first * (last / first) ** (k / rounds) for k in (done, done + now)
                )
                anneal_swaps(floor, orders, batches, best, random, progress, now, (start_m, end_m))


def compile_batching(layout: Layout, limits: Limits) -> None:
    """Fill the cache of compiled kernels now, by splitting two made-up orders in each way."""
    lane = next(lane for lane in layout.lanes.every if layout.lanes.usable[lane.number])
    line = Line(lane.aisle, (lane.front_m + lane.back_m) / 2)
    if limits.stacking:
        line = replace(line, stack_class=limits.stacking.classes[0])
    for tiny, lines in ((TINY, [line]), (0, [line]), (0, [line] * (SMALL_LINES + 1))):
        Splitter(layout, limits, 1, Options(), tiny).split({0: lines, 1: lines}, [(0, 0)] * 2)


def _string_moves(orders: int) -> int:
    """For one dispatch. Only one batch of a split is sent, and the next search goes on from it."""
    return min(max(4 * orders**2, 800), max(3_600, 45 * orders))


def _first_fit(batch_of: Ints, sizes: Ints, room: Room, most_per_tour: int) -> None:
    """Put each order that has no batch, the largest first, into the first that has room."""
    left = np.tile([room.weight, room.volume, most_per_tour], (len(sizes), 1))
    needs = np.column_stack([sizes, np.ones(len(sizes), np.int64)])
    np.subtract.at(left, batch_of[batch_of >= 0], needs[batch_of >= 0])
    for order in sorted(np.flatnonzero(batch_of < 0).tolist(), key=lambda i: -sizes[i].max()):
        batch_of[order] = batch = (left >= needs[order]).all(axis=1).argmax()
        left[batch] -= needs[order]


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
