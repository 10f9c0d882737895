"""Find a short loop through the stops of a distance matrix, and bound how short one can be."""

from collections.abc import Sequence
from itertools import pairwise
from math import ceil, inf
from time import perf_counter

import numpy as np

from routing.kernels.sequencing.arborescence import loop_bound_m
from routing.kernels.sequencing.held_karp import subset_sequence, subset_tours_m
from routing.kernels.sequencing.loops import short_loop
from routing.kernels.splitting.sizes import Room
from routing.kernels.support.compiler import Floats, Ints, Words
from routing.kernels.support.random_numbers import seeded
from routing.options import Options

FEW_STOPS = 11
"""Up to so many, every order of them is tried."""
MOST_STOPS_TO_BOUND = 400
BOUND_ROUNDS = 100
FIRST_LOOK = 0.08
"""Of the search's budget. The bound proves about half of all tours of 30 lines after that."""
USUAL_GAP = 0.01
"""Between a tour and its bound. The wider the gap, the longer the search goes on."""
HEAT = 0.4
"""The search's temperature, in mean legs."""


def quick_loop(
    matrix_m: Floats, options: Options, deadline: float, *, bounded: bool = True
) -> tuple[list[int], float | None]:
    """Return the order of the stops in a short loop, and a lower bound on its length.

    Row 0 of the matrix is the depot, and stop 0 is row 1. The bound is None if the loop is known to
    be the shortest.
    """
    count = len(matrix_m) - 1
    if count <= FEW_STOPS:
        _, ending_m = subset_tours_m(matrix_m, np.zeros((count, 2), np.int64), Room(0, 0))
        return subset_sequence(matrix_m, ending_m, (1 << count) - 1), None
    loop = np.arange(len(matrix_m))
    random = seeded(np.random.default_rng(options.seed))
    length_m = shorten(matrix_m, loop, random, FIRST_LOOK * options.effort, deadline)
    bound_m = _bound_m(matrix_m, length_m, deadline) if bounded else 0.0
    if bound_m is not None:
        doubt = min(max((1 - bound_m / length_m) / USUAL_GAP, 0.6), 3) if bound_m else 1
        shorten(matrix_m, loop, random, doubt * options.effort, deadline)
    return [stop - 1 for stop in _from_depot(loop)], bound_m


def loop_m(matrix_m: Floats, sequence: Sequence[int]) -> float:
    """The length of a loop whose stops are numbered as `quick_loop` gives them."""
    return float(sum(matrix_m[a + 1, b + 1] for a, b in pairwise([-1, *sequence, -1])))


def shorten(matrix_m: Floats, loop: Ints, random: Words, effort: float, deadline: float) -> float:
    """Improve a loop of five stops or more in place, and return its length."""
    count = len(loop)
    shakes = ceil(effort * min(9 * count * max(1, count / 30), 4e8 / count**2))
    # Short spells let Python answer Ctrl-C, and keep to a time limit.
    spell = ceil((3e5 if deadline == inf else 3e4) / count)
    length_m = short_loop(matrix_m, loop, random, 0, 0.0)
    for done in range(0, shakes, spell):
        if perf_counter() >= deadline:
            break
        temperature_m = HEAT * length_m / count
        length_m = short_loop(matrix_m, loop, random, min(spell, shakes - done), temperature_m)
    return length_m


def _from_depot(loop: Ints) -> list[int]:
    """The stops of a loop that follow the depot, 0, in turn."""
    stops: list[int] = loop.tolist()
    home = stops.index(0)
    return stops[home + 1 :] + stops[:home]


def _bound_m(matrix_m: Floats, length_m: float, deadline: float) -> float | None:
    # A round takes about 10 ns for each entry of the matrix, and these get a third of the time.
    rounds = int(max(1, min(BOUND_ROUNDS, 3e7 * (deadline - perf_counter()) / matrix_m.size)))
    if len(matrix_m) > MOST_STOPS_TO_BOUND:  # A loop of all is no shorter than one of some.
        some = np.linspace(0, len(matrix_m) - 1, MOST_STOPS_TO_BOUND).astype(np.int64)
        some_m = np.ascontiguousarray(matrix_m[np.ix_(some, some)])
        known_m = short_loop(some_m, np.arange(len(some)), np.ones(1, np.uint64), 0, 0.0)
        return loop_bound_m(some_m, known_m, rounds)
    bound_m = loop_bound_m(matrix_m, length_m, rounds)
    return None if bound_m == length_m else bound_m
