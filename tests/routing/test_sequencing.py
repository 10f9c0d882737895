"""The searches and bounds on a directed matrix, with the exhaustive search switched off."""

import random
from itertools import islice, pairwise, permutations
from math import inf
from statistics import fmean

import numpy as np
import pytest

from routing import Line, Plan, build_layout, check_plan, get_strategy
from routing.floor.network import Sequenced, proved_sequence
from routing.loads import Limits
from routing.many_tours.sequencing.strings import annealed_sequences
from routing.one_tour.arborescence import loop_bound_m
from routing.one_tour.local_search import shorten
from routing.plans import Options
from tests import oracle
from tests.routing.generators import FLOORS, random_floor, random_order, split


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


def gaps_to_brute_force(rng, floors, places, most_lines, tiny):
    for kind in floors:
        layout, spots = random_floor(rng, kind, places)
        wanted = [rng.choices(range(len(spots)), k=rng.randint(1, most_lines)) for _ in range(10)]
        groups = [[Line(*spots[k], rng.randint(1, 9)) for k in order] for order in wanted]
        weights = [sum(line.weight_kg for line in group) for group in groups]
        lengths = oracle.tour_lengths(layout, [Line(*spot) for spot in spots])

        def length_of(subset, wanted=wanted, lengths=lengths):
            needed = {k for i, order in enumerate(wanted) if subset >> i & 1 for k in order}
            return lengths[sum(1 << k for k in needed)]

        most_kg = 12 * most_lines
        batches = split(layout, groups, Limits(most_kg), 4, tiny)
        assert sorted(i for batch in batches for i in batch) == list(range(10))
        assert all(len(some) <= 4 and sum(weights[i] for i in some) <= most_kg for some in batches)
        total_m = sum(length_of(sum(1 << i for i in batch)) for batch in batches)
        yield total_m / oracle.best_split(weights, most_kg, length_of, most=4) - 1


def test_the_split_of_ten_orders_equals_brute_force_on_any_floor():
    gaps = list(gaps_to_brute_force(random.Random(6), FLOORS * 4, 13, 7, tiny=12))
    assert gaps == pytest.approx([0] * 16, abs=1e-9)


@pytest.mark.parametrize("most_lines", [3, 12])
def test_the_search_for_batches_comes_within_a_percent_of_brute_force(most_lines):
    assert fmean(gaps_to_brute_force(random.Random(6), FLOORS[1:] * 4, 9, most_lines, 0)) < 0.01


def test_a_tour_of_more_stops_than_are_bounded_has_a_true_bound():
    # Every lane of 5 blocks is needed, so no tour beats 100 aisles of 50 m and the way across.
    layout = build_layout(100, 50, 3, cross_aisles_m=[10, 20, 30, 40])
    lines = [Line(aisle, y) for aisle in range(1, 101) for y in range(5, 50, 10)]
    plan = get_strategy("search", effort=0.1).plan(layout, lines, None)
    check_plan(layout, lines, None, plan)
    assert 4000 < plan.lower_bound_m <= 5000 + 2 * 297 <= plan.distance_m < 1.02 * 5594


@pytest.mark.parametrize("tours", [1, 5])
def test_a_time_limit_that_has_passed_still_gives_a_legal_plan(tours):
    layout = build_layout(20, 40, 3, cross_aisles_m=[20])
    lines = [Line(1 + 7 * i % 20, 13 * i % 40, 1) for i in range(40)]
    for name in ("search", "exact", "mip"):
        plan = get_strategy(name, time_limit_s=1e-9).plan(layout, lines, 40 / tours)
        check_plan(layout, lines, 40 / tours, plan)
