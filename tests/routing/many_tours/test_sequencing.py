"""The annealer of tours that are sequences on a directed matrix."""

import random
from itertools import islice
from math import inf
from statistics import fmean

import numpy as np

from routing import Line, Plan, check_plan
from routing.loads import Limits
from routing.many_tours.sequencing.strings import annealed_sequences
from routing.plans import Options
from tests import oracle
from tests.routing.generators import FLOORS, random_order


def annealed(matrix_m, lines, capacity_kg):
    limits = Limits(capacity_kg)
    start = limits.fill_in_turn(lines, range(len(lines)))
    stops = range(1, len(lines) + 1)
    matrix_m = np.ascontiguousarray(matrix_m)
    tries = annealed_sequences(
        matrix_m, stops, limits.sizes(lines), limits.room, start, Options(), inf
    )
    *_, best = islice(tries, 5)
    return best


def test_annealing_comes_within_a_thousandth_of_brute_force():
    rng, gaps = random.Random(4), []
    for kind in FLOORS[1:] * 10:
        layout, lines, capacity_kg = order = random_order(rng, kind, 8, 9, tours=(2, 3, 5))
        sequences = annealed(oracle.distances(layout, lines), lines, capacity_kg)
        plan = Plan(tuple(layout.tour(lines, sequence) for sequence in sequences))
        check_plan(*order, plan)
        gaps.append((plan.distance_m + 1) / (oracle.optimum(*order) + 1) - 1)
    assert min(gaps) > -1e-9
    assert fmean(gaps) < 0.001


def test_annealing_avoids_arcs_of_a_great_length():
    # No line may follow a later one, which the first plan breaks throughout.
    layout, lines, _ = random_order(random.Random(5), "blocks", 20, 20)
    matrix_m = oracle.distances(layout, lines)
    matrix_m[1:, 1:] += np.triu(np.full((20, 20), 1e6), 1)
    lines = [Line(line.aisle, line.position_m, 1) for line in lines]
    sequences = annealed(matrix_m, lines, 7)
    assert all(sequence == sorted(sequence, reverse=True) for sequence in sequences)
    assert sorted(i for sequence in sequences for i in sequence) == list(range(20))
