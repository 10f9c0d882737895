"""A false proof is the worst fault, so the provers start from a bad plan and find the best."""

import random
import signal
import threading
from math import inf
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from ortools.sat.python.cp_model import CpModel

from routing import Line, build_layout, check_plan, get_strategy
from routing.loads import Limits
from routing.plans import Options
from routing.proofs import problem, tree
from routing.proofs.problem import ProofProblem
from routing.proofs.tree import Tree
from routing.strategies.exact import Exact
from tests import oracle
from tests.routing.generators import orders, random_order

MANY = {"tours": (2, 3, 4, 5)}


def bounds_on_the_way(order, work=20):
    """Grows a tree in small steps from one tour for each line."""
    growing = Tree(ProofProblem(*order), [[i] for i in range(len(order[1]))], 0.0)
    bounds = []
    while not growing.finished and growing.work < work:
        growing.grow(growing.work * 1.5 + 0.01, inf)
        bounds.append(growing.lower_bound_m)
    return growing, bounds


@settings(max_examples=250)
@given(orders("one-way", 5, 10, **MANY))
def test_branch_and_price_proves_the_optimum_and_no_bound_ever_exceeds_it(order):
    grown, bounds = bounds_on_the_way(order)
    best_m = oracle.optimum(*order)
    assert max(bounds) <= best_m + 1e-6
    assert (grown.best_m, grown.lower_bound_m) == pytest.approx((best_m, best_m))


@settings(max_examples=60)
@given(orders("one-way", 6, 9, **MANY))
def test_bounds_hold_when_pricing_is_coarse_and_cut_short(order):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(tree, "MOST_STEPS", 6)
        patch.setattr(problem, "MOST_GRADES", 3)
        _, bounds = bounds_on_the_way(order, work=0.1)
    assert max(bounds) <= oracle.optimum(*order) + 1e-6


@pytest.mark.parametrize("cuts", [True, False])
def test_tight_packings_are_settled_by_triples_and_pairs(cuts, monkeypatch):
    """With few aisles the counts are soon whole, and only the lines are in doubt."""
    made = []
    split, broken_triples = tree.split, tree.broken_triples
    monkeypatch.setattr(tree, "CUT_ROUNDS", 2 * cuts)
    monkeypatch.setattr(
        tree,
        "split",
        lambda *a: made.extend(len(p.pairs) for p in split(*a) if not cuts) or split(*a),
    )
    monkeypatch.setattr(
        tree,
        "broken_triples",
        lambda *a: made.append(len(broken_triples(*a))) or broken_triples(*a),
    )
    rng = random.Random(5)
    for _ in range(60):
        lines = [Line(rng.randint(1, 4), 5, round(rng.uniform(15, 55), 1)) for _ in range(10)]
        order = build_layout(4, 10, 3), lines, 100
        grown, bounds = bounds_on_the_way(order)
        assert (grown.best_m, max(bounds)) == pytest.approx((oracle.optimum(*order),) * 2)
    assert any(made)


def test_fifteen_lines_agree_with_the_search_over_subsets():
    rng = random.Random(6)
    for _ in range(40):
        order = random_order(rng, "one-way", 15, 15, **MANY)
        grown, _ = bounds_on_the_way(order)
        assert grown.lower_bound_m == pytest.approx(get_strategy("search").plan(*order).distance_m)


@settings(max_examples=30)
@given(orders("two-way", 4, 7, **MANY))
def test_cp_sat_proves_two_way_orders(order):
    plan = Exact(Options()).prove(*order[:2], Limits(order[2]), get_strategy("naive").plan(*order))
    check_plan(*order, plan)
    assert plan.optimal
    assert plan.distance_m == pytest.approx(oracle.optimum(*order), abs=1e-3)


def test_a_spent_budget_gives_a_bound_and_no_proof():
    order = random_order(random.Random(7), "one-way", 40, 40, tours=(5,))
    plan = Exact(Options(effort=1e-4)).prove(
        *order[:2], Limits(order[2]), get_strategy("naive").plan(*order)
    )
    check_plan(*order, plan)
    assert not plan.optimal
    assert plan.lower_bound_m <= get_strategy("search").plan(*order).distance_m


@pytest.mark.parametrize(
    ("name", "directions"), [("exact", "alternating"), ("exact", "two-way"), ("mip", "alternating")]
)
def test_ctrl_c_stops_a_solver_with_hours_of_budget(name, directions):
    rng = random.Random(8)
    lines = [Line(rng.randint(1, 40), rng.randint(1, 39), rng.randint(1, 30)) for _ in range(120)]
    layout = build_layout(40, 40, 3, directions)
    get_strategy(name, effort=1e-3).plan(layout, lines[:20], 100)  # Imports and compilation.
    timer = threading.Timer(1.5, signal.raise_signal, [signal.SIGINT])
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        get_strategy(name, time_limit_s=10_000).plan(layout, lines, 100)


@pytest.mark.parametrize("capacity_kg", [None, 100])
@pytest.mark.parametrize("limit_s", [0.5, 2.5])
def test_the_time_limit_of_mip_counts_building_the_model(capacity_kg, limit_s, monkeypatch):
    """On this clock each variable and constraint takes 1 ms. The model has over 3,000 of them."""
    clock = SimpleNamespace(now_s=0.0)

    def slowed(method):
        def call(*arguments):
            clock.now_s += 0.001
            return method(*arguments)

        return call

    for name in ("new_bool_var", "add"):
        monkeypatch.setattr(CpModel, name, slowed(getattr(CpModel, name)))
    for module in ("plans", "one_tour.cp_sat"):
        monkeypatch.setattr(f"routing.{module}.perf_counter", lambda: clock.now_s)
    order = build_layout(8, 40, 3), [Line(1 + i % 8, i, 20) for i in range(40)], capacity_kg
    plan = get_strategy("mip", time_limit_s=limit_s).plan(*order)
    assert clock.now_s == pytest.approx(limit_s, abs=0.05)
    assert plan.tours == get_strategy("sorted").plan(*order).tours
    assert (plan.lower_bound_m, plan.optimal) == (0, False)
