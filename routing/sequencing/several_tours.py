"""Share an order that is over the capacity among tours, by a matrix of directed distances."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import inf

import numpy as np

from routing.kernels.sequencing.held_karp import subset_sequence, subset_tours_m
from routing.kernels.sequencing.strings import BEST_M, Rings, Stops, anneal_strings
from routing.kernels.splitting.cooling import spells
from routing.kernels.splitting.sizes import mean_size, on_one_scale
from routing.kernels.splitting.subsets import best_tours
from routing.kernels.support.compiler import Floats, Ints
from routing.kernels.support.random_numbers import seeded
from routing.loads import Size
from routing.options import Options
from routing.sequencing import tuning
from routing.splitting.packing import even_cut, may_save_a_tour
from routing.splitting.tuning import TIGHT


def best_sequences(matrix_m: Floats, sizes: Sequence[Size], room: Size) -> list[list[int]]:
    """The shortest tours of a few lines, by trying all. Line i is row i + 1 of the matrix."""
    tours_m, ending_m = subset_tours_m(matrix_m, *on_one_scale(sizes, room))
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
    stops = Stops(matrix_m, here, scaled, most, _neighbours(matrix_m, here))
    rng = np.random.default_rng(options.seed)
    moves, spare = options.effort * tuning.moves(count), [()] * tuning.spare_tours(used)
    best_m, best = _anneal(stops, [*start, *spare], moves, rng, deadline)
    yield best

    in_turn = np.array([i for sequence in best for i in sequence])
    moves = options.effort * tuning.PACKING_MOVES
    while len(best) > 2 and may_save_a_tour(scaled, most, len(best), TIGHT):
        tour_of = even_cut(scaled[in_turn], len(best) - 1)
        fewer = [in_turn[tour_of == tour].tolist() for tour in range(len(best) - 1)]
        length_m, found = _anneal(stops, fewer, moves, rng, deadline, packing=True)
        if length_m < best_m - 1e-6:
            best_m, best = length_m, found
        elif length_m < inf:  # The lines fit, but that is no shorter.
            return
        yield best


def _anneal(
    stops: Stops,
    start: Sequence[Sequence[int]],
    moves: float,
    rng: np.random.Generator,
    deadline: float,
    *,
    packing: bool = False,
) -> tuple[float, list[list[int]]]:
    """No more tours than `start` has, empty ones included. With `packing` it may be overloaded."""
    matrix_m, count, tours = stops.matrix_m, len(stops.sizes), len(start)
    here, near = stops.stop_of, stops.stop_of[stops.neighbours[:, : tuning.NEAR_NEIGHBOURS].T]
    detours_m = np.minimum(matrix_m[here, near] + matrix_m[near, here], matrix_m[0].max() * 4)
    scale_m = max(float(detours_m.mean()) / 2, tuning.LEAST_SCALE * matrix_m[0].mean(), 0.01)
    hot_m, cold_m = tuning.HOT * scale_m, tuning.COLD * scale_m
    price = tuning.price(tours) * scale_m / mean_size(stops.sizes)

    stops = stops._replace(stop_of=np.concatenate([here, np.zeros(tours, np.int64)]))
    rings = _rings(stops, start)
    best, random = rings.after.copy(), seeded(rng)
    progress = np.array([inf if packing else rings.leg_m.sum(), price, price])
    cost = tuning.move_cost(count, sum(map(bool, start)), tours)
    for rounds, temperatures_m in spells(count, moves, cost, hot_m, cold_m, deadline):
        anneal_strings(stops, rings, best, random, progress, rounds, temperatures_m)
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


def _rings(stops: Stops, sequences: Sequence[Sequence[int]]) -> Rings:
    count, nodes = len(stops.sizes), len(stops.stop_of)
    after, before, tour_of = np.empty((3, nodes), np.int64)
    for tour, sequence in enumerate(sequences):
        for node, following in pairwise([count + tour, *sequence, count + tour]):
            after[node], before[following], tour_of[node] = following, node, tour
    loads = np.zeros((len(sequences), 2), np.int64)
    np.add.at(loads, tour_of[:count], stops.sizes)
    return Rings(
        after,
        before,
        stops.matrix_m[stops.stop_of, stops.stop_of[after]],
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
