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
from tests.routing.generators import orders, random_order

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
