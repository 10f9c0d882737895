"""The search, the bound and the proof for one tour on a directed matrix, against brute force."""

import random
from itertools import pairwise, permutations
from math import inf

import numpy as np
import pytest

from routing import Line, build_layout, check_plan, get_strategy
from routing.floor.network import Sequenced, proved_sequence
from routing.one_tour.arborescence import loop_bound_m
from routing.one_tour.local_search import shorten
from routing.plans import Options
from tests import oracle
from tests.routing.generators import random_order


def length_m(matrix_m, sequence):
    return sum(matrix_m[a, b] for a, b in pairwise([0, *(i + 1 for i in sequence), 0]))


def test_the_loop_search_finds_the_optimum_and_its_bound_stays_below():
    rng, proved = random.Random(1), 0
    for _ in range(60):
        layout, lines, _ = random_order(rng, "any floor", 6, 9)
        matrix_m, best_m = oracle.distances(layout, lines), oracle.tour_lengths(layout, lines)[-1]
        matrix_m, loop = np.ascontiguousarray(matrix_m), np.arange(len(matrix_m))
        listed_m = length_m(matrix_m, range(len(lines)))
        assert loop_bound_m(matrix_m, listed_m, 100) <= best_m + 1e-3
        assert shorten(matrix_m, loop, np.ones(1, np.uint64), 1, inf) == pytest.approx(best_m)
        assert sorted(loop) == list(range(len(matrix_m)))
        proved += loop_bound_m(matrix_m, best_m, 100) == best_m
    assert proved >= 40


def test_the_bound_holds_on_any_matrix_when_the_loop_known_is_just_too_long():
    rng = np.random.default_rng(2)
    for _ in range(150):
        matrix_m = rng.integers(1, 12, (6, 6)) * rng.choice([0.5, 1 / 3])
        best_m, second_m = sorted(
            {round(length_m(matrix_m, p), 9) for p in permutations(range(5))}
        )[:2]
        assert loop_bound_m(matrix_m, second_m, 100) <= best_m + 1e-6


def test_cp_sat_proves_a_tour_from_a_bad_start():
    rng = random.Random(3)
    for _ in range(15):
        layout, lines, _ = random_order(rng, "any floor", 6, 9)
        if layout.grid.flaw:
            found = proved_sequence(layout, lines, Sequenced(list(range(len(lines))), 0), Options())
            plan = found.plan(layout, lines)
            check_plan(layout, lines, None, plan)
            assert plan.optimal
            assert plan.distance_m == pytest.approx(oracle.tour_lengths(layout, lines)[-1])


def test_a_tour_of_more_stops_than_are_bounded_has_a_true_bound():
    # Every lane of 5 blocks is needed, so no tour beats 100 aisles of 50 m and the way across.
    layout = build_layout(100, 50, 3, cross_aisles_m=[10, 20, 30, 40])
    lines = [Line(aisle, y) for aisle in range(1, 101) for y in range(5, 50, 10)]
    plan = get_strategy("search", effort=0.1).plan(layout, lines, None)
    check_plan(layout, lines, None, plan)
    assert 4000 < plan.lower_bound_m <= 5000 + 2 * 297 <= plan.distance_m < 1.02 * 5594
