"""The annealer, with the exhaustive search of tiny orders switched off."""

import random
from statistics import fmean

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from routing import Line, Plan, build_layout, check_plan, get_strategy
from routing.loads import Limits
from routing.many_tours.bounds import lower_bound_m
from routing.many_tours.splitting import search
from routing.many_tours.splitting.search import partitions
from routing.plans import Options
from tests import oracle
from tests.routing.generators import orders, random_layout, random_order, split

KINDS = pytest.mark.parametrize("kind", ["one-way", "two-way"])


@KINDS
def test_annealing_comes_within_a_thousandth_of_brute_force(kind, monkeypatch):
    monkeypatch.setattr(search, "TINY", 0)
    rng, gaps = random.Random(1), []
    for _ in range(40):
        layout, lines, capacity_kg = order = random_order(rng, kind, 8, 10, tours=(2, 3, 5))
        loads = next(partitions(layout, lines, Limits(capacity_kg), Options()))
        length_m = sum(layout.shortest_tour(lines, load).distance_m for load in loads)
        gaps.append(length_m / oracle.optimum(*order) - 1)
    assert min(gaps) > -1e-9
    assert fmean(gaps) < 0.001


@KINDS
@pytest.mark.parametrize("tiny", [0, 12])
def test_batches_of_8_to_12_orders_come_within_a_percent_of_brute_force(kind, tiny):
    rng, gaps = random.Random(2), []
    for count in [8, 9, 10, 11, 12] * 2:
        layout = random_layout(rng, kind)
        spots = [
            (rng.randint(1, layout.aisles), rng.uniform(0, layout.aisle_length_m))
            for _ in range(10)
        ]
        places = [rng.sample(range(10), rng.randint(1, 3)) for _ in range(count)]
        groups = [[Line(*spots[k], rng.randint(1, 9)) for k in order] for order in places]
        weights = [sum(line.weight_kg for line in group) for group in groups]
        lengths = oracle.tour_lengths(layout, [Line(*spot) for spot in spots])

        def length_of(subset, places=places, lengths=lengths):
            return lengths[
                sum({1 << k for i, order in enumerate(places) if subset >> i & 1 for k in order})
            ]

        batches = split(layout, groups, Limits(35), 4, tiny)
        assert sorted(i for batch in batches for i in batch) == list(range(count))
        assert all(len(batch) <= 4 and sum(weights[i] for i in batch) <= 35 for batch in batches)
        total_m = sum(length_of(sum(1 << i for i in batch)) for batch in batches)
        gaps.append(total_m / oracle.best_split(weights, 35, length_of, most=4) - 1)
    assert fmean(gaps) < (1e-9 if tiny else 0.01)


@KINDS
@settings(max_examples=150)
@given(data=st.data())
def test_the_quick_bound_never_exceeds_the_optimum(kind, data):
    order = data.draw(orders(kind, 1, 8))
    one_tour_m = oracle.tour_lengths(*order[:2])[-1]
    assert lower_bound_m(*order[:2], Limits(order[2]), one_tour_m) <= oracle.optimum(*order) + 1e-6


@KINDS
def test_more_stops_than_a_machine_word_has_bits(kind):
    # Aisles 2k - 1 and 2k fill one forklift together, and no tour can serve them for less.
    layout = build_layout(140, 40, 3, "two-way" if kind == "two-way" else "alternating")
    lines = [Line(aisle, 40, 50) for aisle in range(1, 141)]
    random.Random(3).shuffle(lines)
    plan = get_strategy("search").plan(layout, lines, 100)
    check_plan(layout, lines, 100, plan)
    assert plan.distance_m == sum(80 + 6 * (aisle - 1) for aisle in range(2, 141, 2))
    assert plan.optimal


def test_an_order_of_many_tours_is_searched_region_by_region():
    # Each pair of aisles holds two loads, 60 + 40 and 70 + 30.
    layout = build_layout(50, 40, 3)
    kinds = ((0, 60), (0, 70), (1, 30), (1, 40))
    lines = [Line(aisle + k, 5 + kg / 10, kg) for aisle in range(1, 51, 2) for k, kg in kinds]
    loads = next(partitions(layout, lines, Limits(100), Options()))  # No bound stops it early.
    tours = tuple(layout.shortest_tour(lines, load) for load in loads)
    check_plan(layout, lines, 100, Plan(tours))
    assert Plan(tours).distance_m == sum(2 * (80 + 6 * aisle) for aisle in range(1, 51, 2))


def test_a_time_limit_that_has_passed_still_gives_a_legal_plan():
    order = random_order(random.Random(4), "one-way", 40, 40, tours=(5,))
    for name in ("search", "exact", "mip"):
        plan = get_strategy(name, time_limit_s=1e-9).plan(*order)
        check_plan(*order, plan)
        assert not plan.optimal
