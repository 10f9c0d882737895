"""Split an order's lines into the tours of least total length, on one whole block."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from time import perf_counter

import numpy as np

from routing.floor import Layout
from routing.kernels.splitting.sizes import Room, mean_size, on_one_scale
from routing.kernels.splitting.tours import Items
from routing.kernels.support.compiler import Ints
from routing.loads import Limits
from routing.options import Options
from routing.plans import PROOF_TOLERANCE_M, Line
from routing.splitting import tuning
from routing.splitting.annealing import Annealer
from routing.splitting.packing import Packer
from routing.splitting.tiny_splits import tried_split
from routing.splitting.tuning import REGION, SURCHARGE, SWEEPS, TINY, WHOLE_SHARE


def partitions(
    layout: Layout,
    lines: Sequence[Line],
    limits: Limits,
    options: Options,
    *,
    lower_bound_m: float = 0.0,
    tiny: int = TINY,
) -> Iterator[list[list[int]]]:
    """Yield the lines' indices, tour by tour.

    Ask again for the best split after one more try at packing.

    There are no more tries for a tiny order or a large one, or once the time is up.
    """
    deadline = options.deadline()
    floor, stop_of = layout.stops(lines)
    if len(lines) <= tiny:
        sizes, room = np.array(limits.sizes(lines), np.int64), Room(*limits.room)
        yield grouped(tried_split(floor, [[stop] for stop in stop_of], sizes, room, len(lines)))
        return
    sizes, room = on_one_scale(limits.sizes(lines), limits.room)
    items, order = items_of([[stop] for stop in stop_of], sizes, room, len(lines))
    annealer = Annealer(layout, floor, np.random.default_rng(options.seed), deadline)
    tour_of, moves = _next_fit(items), options.effort * tuning.moves(len(lines))
    if tour_of.max() >= 3 * REGION:
        _by_regions(annealer, items, tour_of, moves, lower_bound_m)
        yield grouped(tour_of[np.argsort(order)])
        return
    for best in Packer(annealer, items, tour_of, lower_bound_m).splits(moves):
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
