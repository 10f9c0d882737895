"""Split an order's lines into the tours of least total length, on one whole block.

A search that may open a tour whenever it likes seldom finds the packing that does without one. So
each further try starts afresh with a fixed number of tours, overloaded at first.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, count
from math import inf
from time import perf_counter

import numpy as np

from routing.compiling import Ints
from routing.floor import Layout
from routing.loads import Limits
from routing.many_tours.annealing import (
    SNUG,
    TIGHT,
    Room,
    even_cut,
    full_loads,
    may_save_a_tour,
    mean_size,
    on_one_scale,
)
from routing.many_tours.bounds import lower_bound_m
from routing.many_tours.retries import USUAL_LINES, best_of_tries
from routing.many_tours.splitting import tuning
from routing.many_tours.splitting.annealer import Annealer
from routing.many_tours.splitting.recombining import Pool
from routing.many_tours.splitting.tours import Items, none_met
from routing.many_tours.splitting.tuning import (
    FEW_LINES,
    FEWEST_TOURS,
    MOST_ITEMS,
    REGION,
    ROUTES,
    SLOTS,
    STEPS,
    STEPS_A_SECOND,
    SUBSETS,
    SURCHARGE,
    SWEEPS,
    WHOLE_SHARE,
)
from routing.many_tours.subsets import TINY, tried_split
from routing.plans import PROOF_TOLERANCE_M, Line, Options, Plan, bounded_plan


def search_block(layout: Layout, lines: Sequence[Line], limits: Limits, options: Options) -> Plan:
    """Return the shortest plan that is found for lines of several loads, with a lower bound."""

    def plan_of(loads: list[list[int]], bound_m: float | None) -> Plan:
        return bounded_plan([layout.shortest_tour(lines, load) for load in loads], bound_m)

    if len(lines) <= TINY:
        return plan_of(next(partitions(layout, lines, limits, options)), None)
    one_tour_m = layout.shortest_tour(lines, range(len(lines))).distance_m
    bound_m = lower_bound_m(layout, lines, limits, one_tour_m)
    splits = partitions(layout, lines, limits, options, bound_m)
    return best_of_tries((plan_of(loads, bound_m) for loads in splits), layout, lines, limits)


def partitions(
    layout: Layout, lines: Sequence[Line], limits: Limits, options: Options, bound_m: float = 0.0
) -> Iterator[list[list[int]]]:
    """Yield the lines' indices, tour by tour.

    Ask again for the best split after one more try at packing. There are no more tries for a tiny
    order or a large one, or once the time is up.
    """
    deadline = options.deadline()
    floor, stop_of = layout.stops(lines)
    stops, sizes = [[stop] for stop in stop_of], limits.sizes(lines)
    if len(lines) <= TINY:
        yield tried_split(floor, stops, sizes, limits.room, len(lines))
        return
    items, order = items_of(stops, *on_one_scale(sizes, limits.room), len(lines))
    annealer = Annealer(layout, floor, np.random.default_rng(options.seed), deadline)
    tour_of, moves = _next_fit(items), options.effort * tuning.moves(len(lines))
    if tour_of.max() >= 3 * REGION:
        _by_regions(annealer, items, tour_of, moves, bound_m)
        yield grouped(tour_of[np.argsort(order)])
        return
    for best in Packer(annealer, items, tour_of, bound_m).splits(moves):
        yield grouped(best[np.argsort(order)])


def items_of(
    stops: Sequence[Sequence[int]], sizes: Ints, room: Room, most_per_tour: int
) -> tuple[Items, list[int]]:
    """Return lines or orders as items to search, from left to right, and each one's old index."""
    order = sorted(range(len(stops)), key=lambda i: max(stops[i]))
    needed = [sorted(set(stops[i])) for i in order]
    items = Items(
        first=np.array([0, *accumulate(map(len, needed))], np.int64),
        stops=np.array([stop for some in needed for stop in some], np.int64),
        sizes=sizes[order],
        room=room._replace(surcharge=int(SURCHARGE * mean_size(sizes))),
        most_per_tour=most_per_tour,
    )
    return items, order


def grouped(tour_of: Ints) -> list[list[int]]:
    """Turn each item's tour number into a list of item indices for each tour."""
    tours: dict[int, list[int]] = {}
    for i, tour in enumerate(tour_of.tolist()):
        tours.setdefault(tour, []).append(i)
    return list(tours.values())


def _by_regions(
    annealer: Annealer, items: Items, tour_of: Ints, moves: float, bound_m: float
) -> None:
    """Improve a split into many tours in place: all of them together, and then a few at a time."""
    if annealer.anneal(items, tour_of, WHOLE_SHARE * moves, bound_m) <= bound_m + PROOF_TOLERANCE_M:
        return
    # Tours are ranked by their last item; each sweep's regions straddle those of the last.
    for done in range(SWEEPS):
        ranked = list(dict.fromkeys(tour_of[::-1].tolist()))
        for first in range(-(done * REGION // SWEEPS), len(ranked) - 1, REGION):
            if perf_counter() >= annealer.deadline:
                return
            chosen = np.flatnonzero(np.isin(tour_of, ranked[max(first, 0) : first + REGION]))
            share = (1 - WHOLE_SHARE) / SWEEPS * len(chosen) / len(tour_of)
            tours = np.unique(tour_of[chosen], return_inverse=True)[1].astype(np.int64)
            # A move within a region takes half as long.
            annealer.anneal(_some(items, chosen), tours, 2 * share * moves, 0.0)
            tour_of[chosen] = tours + tour_of.max() + 1


def _some(items: Items, chosen: Ints) -> Items:
    """Of items that are lines."""
    first = items.first[: len(chosen) + 1]
    return items._replace(first=first, stops=items.stops[chosen], sizes=items.sizes[chosen])


def _next_fit(items: Items) -> Ints:
    """A first split: fill tours from the right."""
    tour_of = np.zeros(len(items.stops), np.int64)
    tour = weight = volume = 0
    for item, size in reversed(list(enumerate(items.sizes.tolist()))):
        weight, volume = weight + size[0], volume + size[1]
        if weight > items.room.weight or volume > items.room.volume:
            tour, (weight, volume) = tour + 1, size
        tour_of[item] = tour
    return tour_of


class Packer:
    """Holds the best split of some lines, and the tours met on the way to it."""

    def __init__(self, annealer: Annealer, items: Items, start: Ints, bound_m: float) -> None:
        """`start` is any legal split."""
        self.annealer, self.items, self.bound_m = annealer, items, bound_m
        self.best, self.best_m = start, inf
        self.recombines = len(start) <= MOST_ITEMS and start.max() + 1 >= FEWEST_TOURS
        self.met = none_met(SLOTS if self.recombines else 0)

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
        fewer = may_save_a_tour(self.items.sizes, self.items.room, used, SNUG)
        return [used - 1, used] if fewer else [used]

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
