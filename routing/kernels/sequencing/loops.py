"""One short loop through all the stops of a directed matrix, by iterated local search.

The loop is cut behind one stop and in one or two more places, and its pieces are joined up again
in another order or direction. When no such move is left, four cuts near each other shake it up.
A result that is longer by less than -temperature * ln(u) is kept.
"""

from math import inf, log
from typing import NamedTuple

import numpy as np

from routing.kernels.support.compiler import Floats, Ints, Words, inner, kernel
from routing.kernels.support.random_numbers import below, uniform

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
