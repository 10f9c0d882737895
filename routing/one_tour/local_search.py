"""One short loop through all the stops of a directed matrix, by iterated local search.

The loop is cut behind one stop and in one or two more places, and its pieces are joined up again
in another order or direction. When no such move is left, four cuts near each other shake it up.
A result that is longer by less than -temperature * ln(u) is kept.
"""

from collections.abc import Sequence
from itertools import pairwise
from math import ceil, inf, log
from time import perf_counter
from typing import NamedTuple

import numpy as np

from routing.compiling import Floats, Ints, Words, inner, kernel
from routing.compiling.words import below, seeded, uniform
from routing.one_tour.arborescence import loop_bound_m
from routing.one_tour.held_karp import subset_sequence, subset_tours_m
from routing.plans import Options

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
GAIN_M = 1e-7
NEAR_STOPS = 16
"""A shake's cuts fall among about so many stops."""


class Loop(NamedTuple):
    order: Ints
    """The stops in turn, and the first again."""
    spare: Ints
    waiting: Ints
    """A stack of the stops to look at, and in the last entry its height."""
    is_waiting: Ints
    legs_m: Floats
    reversing_m: Floats
    """By place in `order`: how much longer the way up to it is when driven backwards."""


def quick_loop(
    matrix_m: Floats, options: Options, deadline: float, *, bounded: bool = True
) -> tuple[list[int], float | None]:
    """Return the order of the stops in a short loop, and a lower bound on its length.

    Row 0 of the matrix is the depot, and stop 0 is row 1. The bound is None if the loop is known to
    be the shortest.
    """
    count = len(matrix_m) - 1
    if count <= FEW_STOPS:
        _, ending_m = subset_tours_m(matrix_m, np.zeros((count, 2), np.int64), (0, 0))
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


@kernel
def short_loop(
    matrix_m: Floats, best: Ints, random: Words, shakes: int, temperature_m: float
) -> float:
    """Improve the order of stops in `best`, and return its length."""
    count = len(best)
    loop = Loop(
        np.empty(count + 1, np.int64),
        np.empty(count + 1, np.int64),
        np.zeros(count + 1, np.int64),
        np.zeros(count, np.int64),
        np.empty(count + 1),
        np.empty(count + 1),
    )
    held, cuts = np.empty(count, np.int64), np.empty(4, np.int64)
    for i in range(count):
        loop.order[i] = best[i]
        _wake(loop, best[i])
    best_m = held_m = inf
    for shake in range(shakes + 1):
        if shake:
            _shake(matrix_m, loop, held, cuts, random)
        while loop.waiting[count]:
            loop.waiting[count] -= 1
            stop = loop.waiting[loop.waiting[count]]
            loop.is_waiting[stop] = 0
            _start_at(matrix_m, loop, stop)
            _improve(matrix_m, loop)
        length_m = matrix_m[loop.order[count - 1], loop.order[0]]
        for i in range(1, count):
            length_m += matrix_m[loop.order[i - 1], loop.order[i]]
        if length_m < held_m - temperature_m * log(uniform(random)):
            held_m = length_m
            for i in range(count):
                held[i] = loop.order[i]
        if length_m < best_m - GAIN_M:
            best_m = length_m
            for i in range(count):
                best[i] = loop.order[i]
    return best_m


@inner
def _wake(loop: Loop, stop: int) -> None:
    if not loop.is_waiting[stop]:
        height = len(loop.is_waiting)
        loop.is_waiting[stop], loop.waiting[loop.waiting[height]] = 1, stop
        loop.waiting[height] += 1


@inner
def _start_at(matrix_m: Floats, loop: Loop, stop: int) -> None:
    order, count, at = loop.order, len(loop.is_waiting), 0
    for i in range(count):
        loop.spare[i] = order[i]
        at = i if order[i] == stop else at
    order[0], loop.reversing_m[0] = stop, 0.0
    for i in range(1, count + 1):
        at = at + 1 if at + 1 < count else 0
        order[i] = loop.spare[at]
        loop.legs_m[i] = matrix_m[order[i - 1], order[i]]
        backwards_m = matrix_m[order[i], order[i - 1]]
        loop.reversing_m[i] = loop.reversing_m[i - 1] + backwards_m - loop.legs_m[i]


@inner
def _improve(matrix_m: Floats, loop: Loop) -> None:
    """Make the best move that takes the first stop on to a nearer one, at place j."""
    order, legs_m, turn_m = loop.order, loop.legs_m, loop.reversing_m
    count, second = len(loop.is_waiting), order[1]
    # The move: two pieces, each from one place to another, that take the place of 1 to their end.
    best_m, pieces = GAIN_M, (0, 0, 0, 0)
    for j in range(2, count):
        first_m = legs_m[1] - matrix_m[order[0], order[j]]
        if first_m <= GAIN_M:
            continue
        before, cut_m = order[j - 1], first_m + legs_m[j]
        for k in range(j, count):  # On from j to k, and then 1 to j - 1 either way round.
            last, after, open_m = order[k], order[k + 1], cut_m + legs_m[k + 1]
            gain_m = open_m - matrix_m[last, second] - matrix_m[before, after]
            if gain_m > best_m:
                best_m, pieces = gain_m, (j, k, 1, j - 1)
            gain_m = open_m - matrix_m[last, before] - matrix_m[second, after]
            if gain_m - turn_m[j - 1] + turn_m[1] > best_m:
                best_m, pieces = gain_m - turn_m[j - 1] + turn_m[1], (j, k, j - 1, 1)
        after, cut_m = order[j + 1], first_m + legs_m[j + 1] - turn_m[j]
        gain_m = cut_m + turn_m[1] - matrix_m[second, after]
        if gain_m > best_m:
            best_m, pieces = gain_m, (j, 2, 1, 1)
        for k in range(3, j + 1):  # Back from j to k, and then 1 to k - 1.
            gain_m = cut_m + turn_m[k] + legs_m[k]
            gain_m -= matrix_m[order[k], second] + matrix_m[order[k - 1], after]
            if gain_m > best_m:
                best_m, pieces = gain_m, (j, k, 1, k - 1)
    if pieces[0]:
        at = _lay(loop, loop.spare, order, 1, pieces[0], pieces[1])
        at = _lay(loop, loop.spare, order, at, pieces[2], pieces[3])
        _wake(loop, order[0])
        for i in range(1, at):
            order[i] = loop.spare[i]


@inner
def _lay(loop: Loop, target: Ints, source: Ints, at: int, first: int, last: int) -> int:
    """Copy a piece, forwards or backwards, and return the place after it.

    The stop at its end has a new next one, and is woken. So is the first of a reversed piece.
    """
    if last < first:
        _wake(loop, source[first])
    _wake(loop, source[last])
    for i in range(abs(last - first) + 1):
        target[at + i] = source[first + i if last > first else first - i]
    return at + abs(last - first) + 1


@inner
def _shake(matrix_m: Floats, loop: Loop, held: Ints, cuts: Ints, random: Words) -> None:
    """Pieces A B C D become A D C B, which no one move undoes. It takes five stops or more."""
    count, centre = len(held), held[below(random, len(held))]
    found = tries = 0
    while found < 4:
        cut, least_m, tries = 0, inf, tries + 1
        for _ in range(1 + count // NEAR_STOPS if tries < 12 else 1):
            place = 1 + below(random, count)
            away_m = matrix_m[centre, held[place - 1]] + matrix_m[held[place - 1], centre]
            if away_m < least_m:
                cut, least_m = place, away_m
        at = 0
        while at < found and cuts[at] < cut:
            at += 1
        if at == found or cuts[at] != cut:
            for i in range(found, at, -1):
                cuts[i] = cuts[i - 1]
            cuts[at], found = cut, found + 1
    for i in range(count):
        loop.order[i] = held[i]
    at = cuts[0]
    for piece in range(2, -1, -1):
        at = _lay(loop, loop.order, held, at, cuts[piece], cuts[piece + 1] - 1)
    _wake(loop, held[cuts[0] - 1])
