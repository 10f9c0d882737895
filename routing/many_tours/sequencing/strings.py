"""Share an order among tours that are sequences on a directed matrix, by annealing.

A move takes strings of lines out of a few neighbouring tours, and puts each line back where it adds
least (Christiaens and Vanden Berghe, 2020). As in `splitting`, a tour may be overloaded at a
price, and a move is given up as soon as it has spent its limit.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import inf, log
from typing import NamedTuple

import numpy as np

from routing.compiling import Floats, Ints, Words, inner, kernel
from routing.compiling.words import below, seeded, uniform
from routing.loads import Size
from routing.many_tours.annealing import (
    BEST_M,
    PRICE,
    ROUND,
    TIGHT,
    VOLUME,
    WEIGHT,
    Room,
    even_cut,
    may_save_a_tour,
    mean_size,
    on_one_scale,
    overload,
    reprice_overload,
    spells,
)
from routing.many_tours.sequencing import tuning
from routing.many_tours.subsets import best_tours
from routing.one_tour.held_karp import subset_sequence, subset_tours_m
from routing.plans import Options

PRICE_STEP = 1.2
# These odds were tuned on generated orders of 50 and 200 lines.
LEGAL = 0.8
START_AT_OVERLOAD = 0.75
SECOND_TOUR, THIRD_TOUR = 0.9, 0.6
USUAL_STRING, LONGEST_STRING = 4, 16
LONGEST_SKIP = 10
"""Over a line's neighbours: mostly the next is taken, now and then one further off."""
FROM_ANOTHER_LINE = 0.5
HEAVY_FIRST, FAR_FIRST = 0.3, 0.25
ONLY_RUINED_TOURS = 0.3
OVERLOOK_ONE_IN = 20
"""Of a line's returns, those that pass over one tour, so that the second best gets its chance."""


class Nodes(NamedTuple):
    """The lines, and then each tour's own copy of the depot."""

    matrix_m: Floats
    stop_of: Ints
    sizes: Ints
    room: Room
    neighbours: Ints
    """By line: the nearest lines, itself first."""


class Rings(NamedTuple):
    """Each tour is a ring of nodes."""

    after: Ints
    before: Ints
    leg_m: Floats
    """By node: the way to the next."""
    tour_of: Ints
    loads: Ints
    counts: Ints
    # One move: the lines taken out and what each came after, the order of their return, its keys.
    removed: Ints
    came_after: Ints
    returning: Ints
    keys: Floats
    ruined: Ints


def best_sequences(matrix_m: Floats, sizes: Sequence[Size], room: Size) -> list[list[int]]:
    """The shortest tours of a few lines, by trying all. Line i is row i + 1 of the matrix."""
    tours_m, ending_m = subset_tours_m(matrix_m, np.array(sizes, np.int64), room)
    return [subset_sequence(matrix_m, ending_m, subset) for subset in best_tours(tours_m)]


def annealed_sequences(
    matrix_m: Floats,
    stop_of: Sequence[int],
    sizes: Sequence[Size],
    room: Size,
    start: Sequence[Sequence[int]],
    options: Options,
    deadline: float,
) -> Iterator[list[list[int]]]:
    """Yield tours that are no longer in total than the legal ones of `start`.

    Line i is row `stop_of[i]` of the matrix.

    Ask again for the best after a further try with one tour fewer, as long as that may fit.
    """
    count, used = len(sizes), len(start)
    scaled, most = on_one_scale(sizes, room)
    most = most._replace(surcharge=int(tuning.SURCHARGE * mean_size(scaled)))
    here = np.array(stop_of, np.int64)
    nodes = Nodes(matrix_m, here, scaled, most, _neighbours(matrix_m, here))
    rng = np.random.default_rng(options.seed)
    moves, spare = options.effort * tuning.moves(count), [()] * tuning.spare_tours(used)
    best_m, best = _anneal(nodes, [*start, *spare], moves, rng, deadline)
    yield best

    in_turn = np.array([i for sequence in best for i in sequence])
    moves = options.effort * tuning.PACKING_MOVES
    while len(best) > 2 and may_save_a_tour(scaled, most, len(best), TIGHT):
        tour_of = even_cut(scaled[in_turn], len(best) - 1)
        fewer = [in_turn[tour_of == tour].tolist() for tour in range(len(best) - 1)]
        length_m, found = _anneal(nodes, fewer, moves, rng, deadline, packing=True)
        if length_m < best_m - 1e-6:
            best_m, best = length_m, found
        elif length_m < inf:  # The lines fit, but that is no shorter.
            return
        yield best


def _anneal(
    nodes: Nodes,
    start: Sequence[Sequence[int]],
    moves: float,
    rng: np.random.Generator,
    deadline: float,
    *,
    packing: bool = False,
) -> tuple[float, list[list[int]]]:
    """No more tours than `start` has, empty ones included. With `packing` it may be overloaded."""
    matrix_m, count, tours = nodes.matrix_m, len(nodes.sizes), len(start)
    here, near = nodes.stop_of, nodes.stop_of[nodes.neighbours[:, : tuning.NEAR_NEIGHBOURS].T]
    detours_m = np.minimum(matrix_m[here, near] + matrix_m[near, here], matrix_m[0].max() * 4)
    scale_m = max(float(detours_m.mean()) / 2, tuning.LEAST_SCALE * matrix_m[0].mean(), 0.01)
    hot_m, cold_m = tuning.HOT * scale_m, tuning.COLD * scale_m
    price = tuning.price(tours) * scale_m / mean_size(nodes.sizes)

    nodes = nodes._replace(stop_of=np.concatenate([here, np.zeros(tours, np.int64)]))
    rings = _rings(nodes, start)
    best, random = rings.after.copy(), seeded(rng)
    progress = np.array([inf if packing else rings.leg_m.sum(), price, price, 1e12 * price, LEGAL])
    cost = tuning.move_cost(count, sum(map(bool, start)), tours)
    for rounds, temperatures_m in spells(count, moves, cost, hot_m, cold_m, deadline):
        anneal_strings(nodes, rings, best, random, progress, rounds, temperatures_m)
    return float(progress[BEST_M]), _sequences(best, count)


def _neighbours(matrix_m: Floats, stop_of: Ints) -> Ints:
    count = len(stop_of)
    found = np.empty((count, min(count, tuning.NEIGHBOURS)), np.int64)
    for first in range(0, count, 256):
        some = stop_of[first : first + 256]
        to_m, from_m = matrix_m[np.ix_(some, stop_of)], matrix_m[np.ix_(stop_of, some)].T
        away_m = np.minimum(to_m, from_m) + 0.5 * np.maximum(to_m, from_m)
        np.fill_diagonal(away_m[:, first:], -1)
        # Ranks without ties, so that the nearest can be told from the rest with no full sort.
        ranks = (1000 * np.minimum(away_m, 1e9)).astype(np.int64) * count + np.arange(count)
        nearest = np.partition(ranks, found.shape[1] - 1)[:, : found.shape[1]]
        found[first : first + 256] = np.sort(nearest) % count
    return found


def _rings(nodes: Nodes, sequences: Sequence[Sequence[int]]) -> Rings:
    count = len(nodes.sizes)
    after, before, tour_of = np.empty((3, len(nodes.stop_of)), np.int64)
    for tour, sequence in enumerate(sequences):
        for node, following in pairwise([count + tour, *sequence, count + tour]):
            after[node], before[following], tour_of[node] = following, node, tour
    loads = np.zeros((len(sequences), 2), np.int64)
    np.add.at(loads, tour_of[:count], nodes.sizes)
    return Rings(
        after,
        before,
        nodes.matrix_m[nodes.stop_of, nodes.stop_of[after]],
        tour_of,
        loads,
        counts=np.array([len(sequence) for sequence in sequences], np.int64),
        removed=np.zeros(count, np.int64),
        came_after=np.zeros(count, np.int64),
        returning=np.zeros(count, np.int64),
        keys=np.zeros(count),
        ruined=np.zeros(len(sequences), np.int64),
    )


def _sequences(after: Ints, count: int) -> list[list[int]]:
    following, sequences = after.tolist(), []
    for node in following[count:]:
        sequence = []
        while node < count:
            sequence.append(node)
            node = following[node]
        sequences.append(sequence)
    return [sequence for sequence in sequences if sequence]


@kernel
def anneal_strings(
    nodes: Nodes,
    rings: Rings,
    best: Ints,
    random: Words,
    progress: Floats,
    rounds: int,
    temperatures_m: tuple[float, float],
) -> None:
    """Cool from one temperature to the other, keeping the best legal plan's `after` in `best`."""
    total_m, over = 0.0, 0
    for node in range(len(best)):
        total_m += rings.leg_m[node]
    for tour in range(len(rings.counts)):
        over += overload(nodes.room, rings.loads, tour, 0, 0)
    hot_m, cold_m = temperatures_m
    for done in range(rounds):
        temperature_m = hot_m * (cold_m / hot_m) ** (done / rounds)
        legal = 0
        for _ in range(ROUND):
            line = _first_line(nodes, rings, random, over > 0)
            limit_m = -temperature_m * log(uniform(random))
            added_m, added = _try_move(nodes, rings, random, line, progress[PRICE], limit_m)
            total_m, over = total_m + added_m, over + added
            legal += over == 0
            if over == 0 and total_m < progress[BEST_M] - 1e-6:
                progress[BEST_M] = total_m
                for node in range(len(best)):
                    best[node] = rings.after[node]
        reprice_overload(progress, legal / ROUND, PRICE_STEP)


@inner
def _first_line(nodes: Nodes, rings: Rings, random: Words, overloaded: bool) -> int:
    lines, tours = len(nodes.sizes), len(rings.counts)
    if not overloaded or uniform(random) > START_AT_OVERLOAD:
        return below(random, lines)
    tour = below(random, tours)
    while not overload(nodes.room, rings.loads, tour, 0, 0):
        tour = tour + 1 if tour + 1 < tours else 0
    line = lines + tour
    for _ in range(1 + below(random, rings.counts[tour])):
        line = rings.after[line]
    return line


@inner
def _try_move(
    nodes: Nodes, rings: Rings, random: Words, line: int, price: float, limit_m: float
) -> tuple[float, int]:
    """Returns the change in length and in overload: none if the move is given up."""
    count, tours, total_m, over = _ruin(nodes, rings, random, line)
    _sort(nodes, rings, random, count)
    only = tours if uniform(random) < ONLY_RUINED_TOURS else 0
    for k in range(count):
        line = rings.returning[k]
        left_m = limit_m - total_m - price * over
        node = _best_place(nodes, rings, random, line, only, price, left_m)
        if node < 0:
            for i in range(k):
                _take(nodes, rings, rings.returning[i])
            for i in range(count - 1, -1, -1):
                _put(nodes, rings, rings.removed[i], rings.came_after[i])
            return 0.0, 0
        added_m, added = _put(nodes, rings, line, node)
        total_m, over = total_m + added_m, over + added
    return total_m, over


@inner
def _ruin(nodes: Nodes, rings: Rings, random: Words, centre: int) -> tuple[int, int, float, int]:
    """Returns the numbers of lines and of tours ruined, and the change in length and overload."""
    lines, count, tours, total_m, over = len(nodes.sizes), 0, 0, 0.0, 0
    wanted = 1 + (uniform(random) < SECOND_TOUR) + (uniform(random) < THIRD_TOUR)
    k = 0
    while tours < wanted and k < nodes.neighbours.shape[1]:
        line = nodes.neighbours[centre, k]
        k += 1 + int(LONGEST_SKIP * uniform(random) ** 4)
        tour, fresh = rings.tour_of[line], True
        for i in range(tours):
            fresh &= rings.ruined[i] != tour
        if not fresh:
            continue
        rings.ruined[tours], tours, size = tour, tours + 1, rings.counts[tour]
        length = 1 + below(random, min(size, max(USUAL_STRING, min(size // 2, LONGEST_STRING))))
        for _ in range(below(random, length)):
            line = rings.before[line] if rings.before[line] < lines else line
        for _ in range(length):
            line = line if line < lines else rings.after[line]
            rings.removed[count], rings.came_after[count] = line, rings.before[line]
            added_m, added = _take(nodes, rings, line)
            count, total_m, over = count + 1, total_m + added_m, over + added
            line = rings.after[line]
        if uniform(random) < FROM_ANOTHER_LINE:
            centre, k = rings.removed[count - 1 - below(random, length)], 1
    return count, tours, total_m, over


@inner
def _sort(nodes: Nodes, rings: Rings, random: Words, count: int) -> None:
    """The lines return heavy ones first, far ones first, or in any order."""
    rule = uniform(random)
    for k in range(count):
        line, key = rings.removed[k], uniform(random)
        if rule < HEAVY_FIRST:
            key = max(nodes.sizes[line, WEIGHT], nodes.sizes[line, VOLUME]) * (1 + 0.5 * key)
        elif rule < HEAVY_FIRST + FAR_FIRST:
            stop = nodes.stop_of[line]
            key += nodes.matrix_m[0, stop] + nodes.matrix_m[stop, 0]
        while k and rings.keys[k - 1] < key:
            rings.keys[k], rings.returning[k] = rings.keys[k - 1], rings.returning[k - 1]
            k -= 1
        rings.keys[k], rings.returning[k] = key, line


@inner
def _best_place(
    nodes: Nodes, rings: Rings, random: Words, line: int, only: int, price: float, limit_m: float
) -> int:
    """The node to follow, or -1 if none is under the limit. `only` counts the tours to try."""
    matrix_m, stop = nodes.matrix_m, nodes.stop_of[line]
    weight, volume = nodes.sizes[line, WEIGHT], nodes.sizes[line, VOLUME]
    choices = only if only else len(rings.counts)
    start, best, empty_tried = below(random, choices), -1, False
    overlooked = below(random, OVERLOOK_ONE_IN * choices)
    for k in range(start, start + choices):
        tour = k - choices if k >= choices else k
        if tour == overlooked:
            continue
        tour = rings.ruined[tour] if only else tour
        added = overload(nodes.room, rings.loads, tour, weight, volume)
        added -= overload(nodes.room, rings.loads, tour, 0, 0)
        price_m = price * added
        if price_m >= limit_m or (empty_tried and rings.counts[tour] == 0):
            continue
        empty_tried |= rings.counts[tour] == 0
        node, here = len(nodes.sizes) + tour, 0
        for _ in range(rings.counts[tour] + 1):
            after = rings.after[node]
            there = nodes.stop_of[after]
            cost_m = price_m + matrix_m[here, stop] + matrix_m[stop, there] - rings.leg_m[node]
            if cost_m < limit_m:
                limit_m, best = cost_m, node
            node, here = after, there
    return best


@inner
def _take(nodes: Nodes, rings: Rings, line: int) -> tuple[float, int]:
    before, after = rings.before[line], rings.after[line]
    old_m = rings.leg_m[before] + rings.leg_m[line]
    return _link(nodes, rings, before, after) - old_m, _load(nodes, rings, line, -1)


@inner
def _put(nodes: Nodes, rings: Rings, line: int, before: int) -> tuple[float, int]:
    old_m, after = rings.leg_m[before], rings.after[before]
    rings.tour_of[line] = rings.tour_of[before]
    new_m = _link(nodes, rings, before, line) + _link(nodes, rings, line, after)
    return new_m - old_m, _load(nodes, rings, line, 1)


@inner
def _link(nodes: Nodes, rings: Rings, node: int, after: int) -> float:
    rings.after[node], rings.before[after] = after, node
    rings.leg_m[node] = nodes.matrix_m[nodes.stop_of[node], nodes.stop_of[after]]
    return float(rings.leg_m[node])


@inner
def _load(nodes: Nodes, rings: Rings, line: int, sign: int) -> int:
    tour = rings.tour_of[line]
    old = overload(nodes.room, rings.loads, tour, 0, 0)
    rings.loads[tour, WEIGHT] += sign * nodes.sizes[line, WEIGHT]
    rings.loads[tour, VOLUME] += sign * nodes.sizes[line, VOLUME]
    rings.counts[tour] += sign
    return overload(nodes.room, rings.loads, tour, 0, 0) - old
