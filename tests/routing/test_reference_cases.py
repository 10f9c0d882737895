"""Against lengths that other solvers found, and optima that Heßler and Irnich published."""

from statistics import fmean

import pytest

from routing import check_plan, get_strategy
from tests.shared import cases, needs_shared, problem

pytestmark = needs_shared


@pytest.mark.parametrize(
    ("name", "count"), [("one-tour", 50), ("odd-layouts", 60), ("two-way", 480)]
)
def test_exact_proves_each_known_optimum(name, count):
    assert len(cases(name)) == count
    for case in cases(name):
        plan = get_strategy("exact").plan(*problem(case))
        check_plan(*problem(case), plan)
        assert plan.optimal, case["name"]
        assert plan.distance_m == pytest.approx(case["best_m"]), case["name"]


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
