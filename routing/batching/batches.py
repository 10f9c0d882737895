"""Split whole orders into the batches of least total length."""

from collections.abc import Mapping, Sequence

import numpy as np

from routing.batching.swapping import Sizes, Stops, Swapper
from routing.batching.tuning import FIRST_PRICE, SMALL_LINES, TINY, small_order_moves
from routing.compiling import Ints
from routing.floor import Layout
from routing.loads import Limits, Size
from routing.many_tours.annealing import Room, on_one_scale
from routing.many_tours.sequencing.stacks import stacked_stops
from routing.many_tours.splitting.annealer import Annealer
from routing.many_tours.splitting.search import grouped, items_of
from routing.many_tours.subsets import tried_split
from routing.one_tour.lengths import Floor
from routing.plans import Line, Options


class Splitter:
    """Splits the orders that wait, again and again, each time going on from the last split.

    The fewer orders are new, the less a search melts what was found.
    """

    def __init__(
        self, layout: Layout, limits: Limits, most_per_tour: int, options: Options, tiny: int = TINY
    ) -> None:
        self.layout, self.limits, self.most_per_tour = layout, limits, most_per_tour
        self.options, self.tiny = options, tiny
        self.setup_m = 0.0
        """What each batch costs besides its tour."""
        self.batches: list[list[int]] = []
        self.price = FIRST_PRICE

    def split(self, orders: Mapping[int, Sequence[Line]], sizes: Sequence[Size]) -> list[list[int]]:
        """Split the orders into batches, and return the orders' numbers batch by batch.

        Each order must fit one tour. `sizes` lists the orders in the same sequence as `orders`.
        """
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
        if len(orders) <= self.tiny:
            batches = tried_split(floor, stops, sizes, self.limits.room, self.most_per_tour)
        else:
            scaled = on_one_scale(sizes, self.limits.room)
            batch_of, share = self._resumed(kept, numbers, scaled)
            if small:
                self._by_strings(floor, stops, scaled, batch_of, share)
            else:
                swapper = self._swapper(floor, stops, scaled)
                self.price = swapper.anneal(batch_of, share, self.price)
            batches = grouped(batch_of)
        self.batches = [[numbers[i] for i in batch] for batch in batches]
        return self.batches

    def _stops(self, groups: Sequence[Sequence[Line]]) -> tuple[Floor, list[list[int]]]:
        lines = [line for group in groups for line in group]
        if self.limits.stacking:
            floor, stop_of = stacked_stops(self.layout, lines, self.limits.stacking)
        else:
            floor, stop_of = self.layout.stops(lines)
        each = iter(stop_of)
        floor = floor._replace(offset_m=floor.offset_m + self.setup_m / 2)
        return floor, [[next(each) for _ in group] for group in groups]

    def _resumed(
        self, kept: list[list[int]], numbers: list[int], sizes: Sizes
    ) -> tuple[Ints, float]:
        """The kept batches with the new orders fitted in, and the share that is to be searched."""
        known = {order: k for k, batch in enumerate(filter(None, kept)) for order in batch}
        batch_of = np.array([known.get(order, -1) for order in numbers], np.int64)
        new = int((batch_of < 0).sum())
        _first_fit(batch_of, *sizes, self.most_per_tour)
        return batch_of, max(new / len(numbers), 1 / (batch_of.max() + 1))

    def _swapper(self, floor: Floor, stops: Stops, sizes: Sizes) -> Swapper:
        return Swapper(self.layout, floor, stops, sizes, self.most_per_tour, self.options)

    def _by_strings(
        self, floor: Floor, stops: Stops, sizes: Sizes, best: Ints, share: float
    ) -> None:
        """Improve a legal split in place, as if the orders were lines."""
        items, order = items_of(stops, *sizes, self.most_per_tour)
        tour_of = best[order]
        rng = np.random.default_rng(self.options.seed)
        annealer = Annealer(self.layout, floor, rng, self.options.deadline())
        moves = self.options.effort * small_order_moves(len(best))
        annealer.anneal(items, tour_of, moves, 0.0, heat=share**0.5)
        best[order] = tour_of


def _first_fit(batch_of: Ints, sizes: Ints, room: Room, most_per_tour: int) -> None:
    """Put each order that has no batch, the largest first, into the first that has room."""
    left = np.tile([room.weight, room.volume, most_per_tour], (len(sizes), 1))
    needs = np.column_stack([sizes, np.ones(len(sizes), np.int64)])
    np.subtract.at(left, batch_of[batch_of >= 0], needs[batch_of >= 0])
    for order in sorted(np.flatnonzero(batch_of < 0).tolist(), key=lambda i: -sizes[i].max()):
        batch_of[order] = batch = (left >= needs[order]).all(axis=1).argmax()
        left[batch] -= needs[order]
