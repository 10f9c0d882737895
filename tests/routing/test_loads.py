"""Volume and stacking, against every order of picking."""

import random
from dataclasses import replace
from statistics import fmean

import pytest

from routing import (
    InputError,
    Line,
    Plan,
    PlanError,
    Stacking,
    build_layout,
    check_plan,
    get_strategy,
)
from routing.loads import Limits
from routing.plans import Options
from routing.strategies.catalogue import BUILT_IN, find
from routing.strategies.exact import Exact
from tests import oracle
from tests.routing.generators import FLOORS, random_order
from tests.shared import cases, loaded_problem, needs_shared

CLASSES = ("drums", "cartons", "glass")
RULE = Stacking(CLASSES, [("glass", "drums")])
TWO_AISLES = build_layout(2, 40, 3)
KINDS = ("one-way", "two-way", *FLOORS)


def random_loads(rng, kind, fewest, most):
    """An order, the keywords of its `plan`, and the same limits as the oracle takes them."""
    layout, lines, capacity_kg = random_order(rng, kind, fewest, most, tours=(1, 1, 2, 3))
    lines = [
        replace(
            line, volume_m3=rng.choice([0, 0.1, 0.2, 0.333333]), stack_class=rng.choice(CLASSES)
        )
        for line in lines
    ]
    capacity_m3, classes = rng.choice([(0.6, ()), (None, CLASSES), (0.4, CLASSES), (1, CLASSES)])
    never_on = [tuple(rng.choices(CLASSES, k=2)) for _ in range(rng.randint(0, 3) * bool(classes))]
    rules = {
        "capacity_m3": capacity_m3,
        "stacking": Stacking(classes, never_on) if classes else None,
    }
    return (layout, lines, capacity_kg), rules, (capacity_kg, capacity_m3, classes, never_on)


def checked(order, rules, limits, plan):
    check_plan(*order, plan, **rules)
    assert all(oracle.legal_load([order[1][i] for i in t.lines], *limits) for t in plan.tours)
    return plan


@pytest.mark.parametrize("kind", KINDS)
def test_small_orders_get_the_optimum_and_the_baselines_a_legal_plan(kind):
    rng = random.Random(kind)
    for _ in range(25):
        order, rules, limits = random_loads(rng, kind, 1, 6)
        best_m = oracle.loaded_optimum(*order[:2], *limits)
        for name in ("search", "exact", "naive", "sorted"):
            plan = checked(order, rules, limits, get_strategy(name).plan(*order, **rules))
            if name in ("search", "exact"):
                assert plan.optimal
                assert plan.distance_m == pytest.approx(best_m, abs=1e-3)


@pytest.mark.parametrize("kind", KINDS)
def test_the_solvers_reach_the_optimum_from_a_poor_plan(kind):
    rng = random.Random(kind)
    for _ in range(10):
        order, rules, limits = random_loads(rng, kind, 5, 6)
        if Limits(order[2], **rules).fewest_tours(Limits(order[2], **rules).sizes(order[1])) == 1:
            continue
        poor = get_strategy("naive").plan(*order, **rules)
        plan = Exact(Options()).prove(*order[:2], Limits(order[2], **rules), poor)
        assert checked(order, rules, limits, plan).optimal
        best_m = oracle.loaded_optimum(*order[:2], *limits)
        assert plan.distance_m == pytest.approx(best_m, abs=1e-3)


def test_the_searches_for_larger_orders_give_no_illegal_load_and_no_false_bound(monkeypatch):
    rng, gaps = random.Random(1), []
    drawn = [random_loads(rng, kind, 12, 13) for kind in KINDS * 6]
    tried_m = [get_strategy("search").plan(*order, **rules).distance_m for order, rules, _ in drawn]
    for module in ("sequencing.networks", "sequencing.stacks", "splitting.search"):
        monkeypatch.setattr(f"routing.many_tours.{module}.TINY", 0)
    for (order, rules, limits), best_m in zip(drawn, tried_m, strict=True):
        plan = checked(order, rules, limits, get_strategy("search").plan(*order, **rules))
        assert plan.lower_bound_m <= best_m + 1e-3 <= plan.distance_m + 2e-3
        gaps.append((plan.distance_m + 1) / (best_m + 1) - 1)
    assert fmean(gaps) < 0.002


@needs_shared
def test_reference_cases():
    gaps = []
    for case in cases("loads"):
        order, rules = loaded_problem(case)
        plan = get_strategy("search").plan(*order, **rules)
        check_plan(*order, plan, **rules)
        assert plan.lower_bound_m <= case["best_m"] + 1e-3 <= plan.distance_m + 2e-3
        assert plan.optimal or len(order[1]) > 14
        gaps.append(plan.distance_m / case["best_m"] - 1)
    assert fmean(gaps) < 0.002
    assert max(gaps) < 0.02


def test_a_stack_in_the_wrong_order_takes_a_second_round():
    # Any round is 86 m. Going round again is as long as a new tour, and saves unloading.
    lines = [Line(1, 10, stack_class="cartons"), Line(1, 20, stack_class="drums")]
    plan = get_strategy("search").plan(TWO_AISLES, lines, None, stacking=RULE)
    assert ([tour.lines for tour in plan.tours], plan.distance_m) == ([(1, 0)], 172)
    plan = get_strategy("sorted").plan(TWO_AISLES, lines, None, stacking=RULE)
    assert [tour.lines for tour in plan.tours] == [(0,), (1,)]


def test_a_line_in_between_lets_two_others_share_a_tour():
    lines = [Line(1, 10, 0, 0, "drums"), Line(1, 30, 0, 0, "glass"), Line(1, 20, 0, 0, "cartons")]
    search = get_strategy("search")
    assert search.plan(TWO_AISLES, lines[:2], None, stacking=RULE).distance_m == 172
    assert search.plan(TWO_AISLES, lines, None, stacking=RULE).distance_m == 86


@pytest.mark.parametrize("name", ["search", "exact", "naive", "sorted", "s-shape"])
def test_volumes_are_exact_to_the_millilitre(name):
    for more_m3, tours in ((0.2, 1), (0.200001, 2)):
        lines = [Line(1, 10, 1, 0.1), Line(1, 20, 1, more_m3)]
        assert len(get_strategy(name).plan(TWO_AISLES, lines, 9, capacity_m3=0.3).tours) == tours


@pytest.mark.parametrize(
    ("classes", "rules", "message"),
    [
        (("drums", "drums"), {"capacity_m3": 0.3}, "carries 0.4 m3, over the capacity of 0.3 m3"),
        (("glass", "cartons"), {"stacking": RULE}, r"cartons \(line 1\) on glass.*classes"),
        (("drums", "glass"), {"stacking": RULE}, r"glass \(line 1\) on drums.*never_on"),
    ],
)
def test_the_check_refuses(classes, rules, message):
    lines = [Line(1, 10 + k, 1, 0.2, name) for k, name in enumerate(classes)]
    plan = Plan((TWO_AISLES.tour(lines, [0, 1]),))
    check_plan(TWO_AISLES, lines, None, plan)
    with pytest.raises(PlanError, match=message):
        check_plan(TWO_AISLES, lines, None, plan, **rules)


@pytest.mark.parametrize(
    ("name", "line", "rules", "message"),
    [
        ("search", Line(1, 1, 1, 2), {"capacity_m3": 1}, "takes up 2 m3"),
        ("search", Line(1, 1, 1, -1), {"capacity_m3": 1}, "no possible volume"),
        ("sorted", Line(1, 1), {"stacking": RULE}, "stack class None"),
        ("mip", Line(1, 1), {"capacity_m3": 1}, "mip cannot honour fleet.capacity_m3"),
        ("s-shape", Line(1, 1), {"stacking": RULE}, "can: search, exact, naive, sorted$"),
    ],
)
def test_bad_calls(name, line, rules, message):
    with pytest.raises(InputError, match=message):
        get_strategy(name).plan(TWO_AISLES, [line], None, **rules)


def test_each_built_in_strategy_takes_the_rules_that_it_is_listed_with():
    for name, entry in BUILT_IN.items():
        for rule, value in (("capacity_m3", 1), ("stacking", RULE)):
            limits = Limits(**{rule: value})
            layout = build_layout(2, 40, 3, "alternating" if name == "heuristic" else "two-way")
            unlisted = replace(entry, rules=None)
            assert unlisted.serves(layout, limits) == entry.serves(layout, limits)
            assert find(get_strategy(name)).serves(layout, limits) == entry.serves(layout, limits)
