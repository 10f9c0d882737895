"""Orders that only just fit their tours."""

import random
from itertools import islice, pairwise
from math import inf

import pytest

from analysis.thesis import grids
from routing import Line, build_layout, check_plan, get_strategy
from routing.loads import Limits
from routing.many_tours.splitting.search import partitions
from routing.plans import Options
from routing.proofs.tree import close_gap
from tests.routing.tight_orders import by_capacity, by_weights
from tests.shared import cases, needs_shared, problem


def closed(order, plan):
    return close_gap(*order[:2], Limits(order[2]), plan, iter(()), 5, inf)


@pytest.mark.parametrize("limit", ["weight", "volume"])
@pytest.mark.parametrize("cross_aisles_m", [[], [5]])
def test_loads_that_fill_their_tours_to_the_last_kilogram_are_found(limit, cross_aisles_m):
    # Eight loads of 1,000 kg, each cut in three. No tour to the back is shorter than 26 m.
    layout = build_layout(2, 10, 3, cross_aisles_m=cross_aisles_m)
    for seed in range(5):
        rng, sizes = random.Random(seed), []
        for _ in range(8):
            two = [rng.randint(280, 370), rng.randint(280, 370)]
            sizes += [*two, 1000 - sum(two)]
        rng.shuffle(sizes)
        lines = [Line(1, rng.randint(6, 9), size, size / 1000) for size in sizes]
        limits = (
            {"capacity_kg": None, "capacity_m3": 1} if limit == "volume" else {"capacity_kg": 1000}
        )
        assert get_strategy("search").plan(layout, lines, **limits).distance_m == 8 * 26


def test_branch_and_price_closes_the_gap_of_a_plan_with_a_tour_too_many():
    # In turn the weights take three tours of 86 m, but 60 + 40 and 70 + 30 take two.
    order = build_layout(2, 40, 3), [Line(1, 5, kg) for kg in (60, 70, 40, 30)], 100
    plan = closed(order, get_strategy("naive").plan(*order))
    check_plan(*order, plan)
    assert (plan.distance_m, plan.optimal) == (172, True)
    assert closed(order, plan).tours == plan.tours


@pytest.mark.parametrize(("number", "best_m"), [(119, 910), (189, 928), (309, 934)])
def test_a_packing_that_annealing_alone_misses_is_found(number, best_m):
    """Branch and price proves these lengths."""
    order = by_weights(number, 3031)
    plan = get_strategy("search").plan(*order)
    check_plan(*order, plan)
    assert plan.lower_bound_m - 1e-3 <= best_m <= plan.distance_m <= 1.02 * best_m


def test_exact_finds_a_packing_that_only_a_proof_finds():
    # 1,499.8 kg need 15 tours of 100 kg, and each tour is 34 m long.
    plan = get_strategy("exact").plan(*by_weights(426, 3031))
    assert (plan.distance_m, plan.optimal) == (15 * 34, True)


def test_a_shorter_plan_with_a_tour_more_than_annealing_settles_on_is_found(monkeypatch):
    order = by_weights(915, 12)
    with monkeypatch.context() as patch:
        patch.setattr("routing.many_tours.splitting.search.TINY", 16)
        tried = next(partitions(*order[:2], Limits(order[2]), Options()))
    best_m = sum(order[0].shortest_tour(order[1], load).distance_m for load in tried)
    for seed in range(8):
        assert get_strategy("search", seed=seed).plan(*order).distance_m == pytest.approx(best_m)


@pytest.mark.parametrize(("number", "best_m"), [(1463, 1438), (1717, 2086)])
def test_skewed_orders_get_further_tries_although_their_tours_have_room(number, best_m):
    """Branch and price finds these lengths."""
    settings = [setting for setting in grids(1, 0, 1.0) if setting.many_tours]
    order = settings[number // 50].instance(number % 50)
    assert get_strategy("search").plan(*order).distance_m <= 1.02 * best_m


@needs_shared
def test_tight_reference_cases():
    for case in cases("tight"):
        assert get_strategy("search").plan(*problem(case)).distance_m <= 1.02 * case["best_m"]


@pytest.mark.parametrize("directions", ["alternating", "two-way"])
def test_each_further_try_gives_a_legal_split_that_is_no_longer(directions):
    gains = 0
    for number in range(12):
        layout, lines, capacity_kg = by_capacity(number, 0, directions)
        lengths_m = []
        for loads in islice(
            partitions(layout, lines, Limits(capacity_kg), Options(effort=0.02)), 6
        ):
            assert sorted(i for load in loads for i in load) == list(range(len(lines)))
            assert all(sum(lines[i].weight_kg for i in x) < capacity_kg + 1e-6 for x in loads)
            lengths_m.append(sum(layout.shortest_tour(lines, x).distance_m for x in loads))
        assert all(later <= earlier + 1e-6 for earlier, later in pairwise(lengths_m))
        gains += lengths_m[-1] < lengths_m[0]
    assert gains
