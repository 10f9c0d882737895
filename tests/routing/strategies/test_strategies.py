"""One suite that every strategy must pass."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from routing import InputError, Line, build_layout, check_plan, get_strategy
from routing.strategies.catalogue import ANY, BLOCKS, BUILT_IN
from tests import oracle
from tests.routing.generators import FLOORS, orders

EVERY = pytest.mark.parametrize(
    ("name", "kind"), [(entry.name, kind) for entry in BUILT_IN.values() for kind in entry.layouts]
)

ON_FLOORS = pytest.mark.parametrize(
    ("name", "kind"),
    [
        (entry.name, kind)
        for entry in BUILT_IN.values()
        for kind in {ANY: FLOORS, BLOCKS: FLOORS[:2]}.get(entry.floors, FLOORS[:1])
    ],
)


def served(name, kind, data, fewest, most):
    return data.draw(orders(kind, fewest, most).filter(lambda o: BUILT_IN[name].serves(o[0])))


@EVERY
@settings(max_examples=40)
@given(data=st.data())
def test_plans_are_legal_and_claims_are_true(name, kind, data):
    check_claims(name, data.draw(orders(kind, 1, 7)))


@ON_FLOORS
@settings(max_examples=15)
@given(data=st.data())
def test_plans_are_legal_and_claims_are_true_on_other_floors(name, kind, data):
    check_claims(name, served(name, kind, data, 1, 6))


def check_claims(name, order):
    plan, best_m = get_strategy(name).plan(*order), oracle.optimum(*order)
    check_plan(*order, plan)
    assert plan.distance_m >= best_m - 1e-6
    assert (plan.lower_bound_m or 0) <= best_m + 1e-3
    if name in ("search", "exact", "mip"):
        assert plan.optimal
    if plan.optimal:
        assert plan.distance_m == pytest.approx(best_m, abs=1e-3)


@EVERY
@settings(max_examples=8)
@given(data=st.data())
def test_larger_plans_are_legal_and_repeat_even_with_no_budget(name, kind, data):
    check_repeats(name, data.draw(orders(kind, 16, 30)))


@pytest.mark.parametrize("name", ["search", "exact"])
@pytest.mark.parametrize("kind", FLOORS)
@settings(max_examples=6)
@given(data=st.data())
def test_larger_plans_are_legal_and_repeat_on_other_floors(name, kind, data):
    check_repeats(name, served(name, kind, data, 16, 24))


def check_repeats(name, order):
    plan, again = (get_strategy(name, effort=0.005).plan(*order) for _ in range(2))
    check_plan(*order, plan)
    assert plan == again
    assert (plan.lower_bound_m or 0) <= get_strategy("search", effort=0.2).plan(
        *order
    ).distance_m + 1e-3


@EVERY
def test_edges(name, kind):
    layout = build_layout(4, 40, 3, "two-way" if kind == "two-way" else "alternating")
    strategy = get_strategy(name)
    assert strategy.plan(layout, [], 10).tours == ()
    assert len(strategy.plan(layout, [Line(1, 5, 0.1), Line(1, 6, 0.2)], 0.3).tours) == 1
    for outside in (Line(0, 5, 6), Line(5, 5, 6), Line(1, 41, 6), Line(1, -3, 6)):
        with pytest.raises(InputError, match="outside"):
            strategy.plan(layout, [Line(1, 5, 6), outside], 10)
    with pytest.raises(InputError, match="line 1 weighs 11 kg"):
        strategy.plan(layout, [Line(1, 5, 1), Line(1, 6, 11)], 10)


def test_a_strategy_refuses_a_layout_that_it_cannot_serve():
    with pytest.raises(InputError, match="these can: search"):
        get_strategy("heuristic").plan(build_layout(4, 40, 3, "two-way"), [Line(1, 5)], None)


@pytest.mark.parametrize(
    ("keys", "obstacle", "also"),
    [
        ({"cross_aisles_m": [20]}, "a middle cross aisle", ", s-shape, largest-gap"),
        ({"back_cross_aisle": False}, "dead ends", ""),
        ({"closed": [[3, 5, 3, 9]]}, "closed stretches", ""),
        ({"directions": "BBUD"}, "both one-way and two-way aisles", ""),
    ],
)
def test_a_policy_refuses_other_floors_by_name(keys, obstacle, also):
    layout = build_layout(4, 40, 3, **{"directions": "two-way"} | keys)
    refusal = f"cannot serve a floor with {obstacle}; these can: search, exact, naive, sorted, mip"
    for name in ("return", "midpoint", "combined", "heuristic"):
        with pytest.raises(InputError, match=f"{name} {refusal}{also}$"):
            get_strategy(name).plan(layout, [Line(1, 5)], None)


def test_naive_keeps_the_list_and_sorted_follows_the_arrows():
    layout = build_layout(2, 40, 3)
    lines = [Line(2, 10, 4), Line(2, 30, 4), Line(1, 5, 4)]
    # Up 1 and down 2 for each line: 30 comes before 10 in a down aisle, and aisle 1 before both.
    assert get_strategy("naive").plan(layout, lines, None).distance_m == 3 * 86
    [tour] = get_strategy("sorted").plan(layout, lines, None).tours
    assert (tour.lines, tour.distance_m) == ((2, 1, 0), 86)
    assert [t.lines for t in get_strategy("naive").plan(layout, lines, 8).tours] == [(0, 1), (2,)]


def test_mip_rules_out_a_loop_of_weightless_lines():
    # The two weightless lines at one far spot could "visit each other" at no cost.
    layout = build_layout(10, 40, 3)
    lines = [Line(1, 5, 6), Line(1, 5, 6), Line(9, 5, 0), Line(9, 5, 0)]
    # One tour of 86 m, and one up 1, down 2, up 9, down 8: 4 * 40 + 2 * 24.
    assert get_strategy("mip").plan(layout, lines, 10).distance_m == 86 + 208


@pytest.mark.parametrize("name", ["search", "exact", "mip"])
@pytest.mark.parametrize(("cross_aisles_m", "tours"), [([], 5), ([20], 1), ([20], 5)])
def test_a_time_limit_that_has_passed_still_gives_a_legal_plan(name, cross_aisles_m, tours):
    layout = build_layout(20, 40, 3, cross_aisles_m=cross_aisles_m)
    order = layout, [Line(1 + 7 * i % 20, 13 * i % 40, 1) for i in range(40)], 40 / tours
    plan = get_strategy(name, time_limit_s=1e-9).plan(*order)
    check_plan(*order, plan)
    assert plan.lower_bound_m <= get_strategy("search").plan(*order).distance_m
