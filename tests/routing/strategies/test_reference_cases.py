"""Against lengths that other solvers found, and optima that Heßler and Irnich published."""

from statistics import fmean

import pytest

from routing import check_plan, get_strategy
from tests.shared import cases, needs_shared, problem

pytestmark = needs_shared


@pytest.mark.parametrize(
    ("name", "count"), [("one-tour", 50), ("odd-layouts", 60), ("two-way", 480), ("two-block", 480)]
)
def test_exact_proves_each_known_optimum(name, count):
    assert len(cases(name)) == count
    for case in cases(name):
        plan = get_strategy("exact").plan(*problem(case))
        check_plan(*problem(case), plan)
        assert plan.optimal, case["name"]
        assert plan.distance_m == pytest.approx(case["best_m"]), case["name"]


@pytest.mark.slow
def test_exact_proves_the_capacitated_cases():
    for case in cases("capacitated"):
        plan = get_strategy("exact").plan(*problem(case))
        check_plan(*problem(case), plan)
        assert plan.optimal, case["name"]
        assert (
            plan.distance_m == case["best_m"]
            if case["proved"]
            else plan.distance_m <= case["best_m"]
        )


def test_search_is_near_the_best_known():
    gaps = [
        get_strategy("search").plan(*problem(c)).distance_m / c["best_m"] - 1
        for c in cases("capacitated")
    ]
    assert fmean(gaps) <= 0.002
    assert max(gaps) <= 0.02


def test_exact_proves_each_known_optimum_on_other_floors():
    proved = [case for case in cases("floors") if case["proved"]]
    assert len(proved) == 30
    for case in proved:
        plan = get_strategy("exact").plan(*problem(case))
        check_plan(*problem(case), plan)
        assert plan.optimal, case["name"]
        assert plan.distance_m == pytest.approx(case["best_m"]), case["name"]


@pytest.mark.parametrize(("name", "mean"), [("two-block", 0.0005), ("floors", 0.002)])
def test_search_is_near_the_best_known_on_other_floors(name, mean):
    gaps = []
    for case in cases(name):
        plan = get_strategy("search").plan(*problem(case))
        check_plan(*problem(case), plan)
        assert plan.lower_bound_m <= case["best_m"] + 1e-3, case["name"]
        gaps.append(plan.distance_m / case["best_m"] - 1)
    assert fmean(gaps) <= mean
    assert max(gaps) <= 0.02
