"""A lower bound on every loop through the stops of a directed matrix (Held and Karp, 1970).

A loop enters each stop once, reaches all from the depot, and leaves each once. Drop the last rule,
and what is left is a spanning arborescence with one more arc, into the depot. The cheapest is found
by Edmonds' method. With any tolls for leaving the stops,

    shortest loop >= cheapest such arborescence under the tolls - sum of the tolls,

so the tolls are raised where it leaves a stop more than once, and lowered where it never does.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from routing.compiling import Floats, Ints, inner, kernel, step

MOMENTUM = 0.6
PATIENCE = 6
"""After so many rounds with no better bound, steps become shorter."""


class Forest(NamedTuple):
    """Nodes are the stops, and then each cycle of cheapest arcs as it is shrunk to one node."""

    costs_m: Floats
    """By node and stop: the cheapest arc from that stop into the node, less what is paid."""
    heads: Ints
    """Likewise: the stop that this arc leads to."""
    tail: Ints
    paid_m: Floats
    within: Ints
    """By node: the cycle that it was shrunk into, or -1."""
    outermost: Ints
    leaving: Ints


@kernel
def loop_bound_m(matrix_m: Floats, known_m: float, rounds: int) -> float:
    """No loop is shorter than the result. One of `known_m` exists."""
    return _bound_m(matrix_m, known_m, rounds)


@kernel
def subset_bounds_m(
    matrix_m: Floats, needed_by: Ints, subsets: Ints, known_m: Floats, rounds: int
) -> Floats:
    """The same for several subsets of items. `needed_by` has by stop the subset that goes there."""
    bounds_m, stops = np.empty(len(subsets)), np.zeros(len(matrix_m) + 1, np.int64)
    for k in range(len(subsets)):
        count = 1
        for stop in range(1, len(matrix_m)):
            stops[count] = stop
            count += needed_by[stop] & subsets[k] != 0
        some_m = np.empty((count, count))
        for a in range(count):
            for b in range(count):
                some_m[a, b] = matrix_m[stops[a], stops[b]]
        bounds_m[k] = _bound_m(some_m, known_m[k], rounds)
    return bounds_m


@step
def _bound_m(matrix_m: Floats, known_m: float, rounds: int) -> float:
    count = len(matrix_m)
    forest = Forest(
        np.empty((2 * count, count)),
        np.empty((2 * count, count), np.int64),
        np.empty(2 * count, np.int64),
        np.empty(2 * count),
        np.empty(2 * count, np.int64),
        np.empty(count, np.int64),
        np.empty(count, np.int64),
    )
    tolls_m, drift = np.zeros(count), np.zeros(count)
    for stop in range(count):
        tolls_m[stop] = (matrix_m[0, stop] - matrix_m[stop, 0]) / 2
    step_m = _step_m(matrix_m)
    best_m, pace, idle = 0.0, 1.5, 0
    for _ in range(rounds):
        bound_m = _cheapest_m(matrix_m, tolls_m, forest)
        idle = 0 if bound_m > best_m else idle + 1
        best_m = max(best_m, bound_m)
        if best_m > known_m - max(step_m - 1e-5, 1e-4):
            return known_m
        if idle == PATIENCE:
            pace, idle = 0.6 * pace, 0
        norm = 1e-9
        for stop in range(count):
            drift[stop] = MOMENTUM * drift[stop] + forest.leaving[stop] - 1
            norm += drift[stop] ** 2
        for stop in range(count):
            tolls_m[stop] += pace * (known_m - bound_m) / max(norm, 1.0) * drift[stop]
    if step_m:
        return known_m - step_m * int((known_m - best_m + 1e-5) / step_m)
    return best_m


@inner
def _step_m(matrix_m: Floats) -> float:
    """Any two loops differ by a multiple of this; 0 unless millimetres measure the matrix.

    A loop is a trip to each stop and back, less a saving for each pair of stops that follow each
    other. So the step is the greatest common divisor of the savings.
    """
    step_mm = 0
    for a in range(1, len(matrix_m)):
        for b in range(1, len(matrix_m)):
            saving = 1000 * abs(matrix_m[a, 0] + matrix_m[0, b] - matrix_m[a, b]) * (a != b)
            rest = int(saving + 0.5)
            if abs(saving - rest) > 1e-6:
                return 0.0
            while rest:
                step_mm, rest = rest, step_mm % rest
    return step_mm / 1000


@inner
def _cheapest_m(matrix_m: Floats, tolls_m: Floats, forest: Forest) -> float:
    """The bound under these tolls. Counts how often the arborescence leaves each stop."""
    count, total_m = len(matrix_m), 0.0
    for stop in range(count):
        total_m -= tolls_m[stop]
        forest.outermost[stop], forest.within[stop], forest.leaving[stop] = stop, -1, 0
        for tail in range(count):
            forest.costs_m[stop, tail] = matrix_m[tail, stop] + tolls_m[tail]
            forest.heads[stop, tail] = stop
    node, nodes = 0, count
    while node < nodes:
        least_m = inf
        for tail in range(count):
            if forest.costs_m[node, tail] < least_m and forest.outermost[tail] != node:
                least_m, forest.tail[node] = forest.costs_m[node, tail], tail
        forest.paid_m[node] = least_m
        total_m += least_m
        # Back along the arcs chosen so far, to the depot, a node still to come, or this one.
        other = forest.outermost[forest.tail[node]]
        while 0 < other < node:
            other = forest.outermost[forest.tail[other]]
        if other == node > 0:
            _shrink(forest, node, nodes)
            nodes += 1
        node += 1

    # From the outside in: an arc into a cycle replaces that cycle's own arc into the same node.
    for node in range(nodes - 1, -1, -1):
        if forest.paid_m[node] < inf:
            forest.leaving[forest.tail[node]] += 1
            replaced = forest.heads[node, forest.tail[node]]
            while replaced != node:
                forest.paid_m[replaced], replaced = inf, forest.within[replaced]
    return total_m


@inner
def _shrink(forest: Forest, member: int, cycle: int) -> None:
    count = len(forest.outermost)
    forest.within[cycle] = -1
    for tail in range(count):
        forest.costs_m[cycle, tail] = inf
    while forest.within[member] < 0:
        forest.within[member] = cycle
        for tail in range(count):
            cost_m = forest.costs_m[member, tail] - forest.paid_m[member]
            if cost_m < forest.costs_m[cycle, tail]:
                forest.costs_m[cycle, tail] = cost_m
                forest.heads[cycle, tail] = forest.heads[member, tail]
        member = forest.outermost[forest.tail[member]]
    for stop in range(count):
        if forest.within[forest.outermost[stop]] == cycle:
            forest.outermost[stop] = cycle
