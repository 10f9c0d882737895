from dataclasses import replace
from math import nan

import pytest

from routing import Line, Plan, PlanError, Tour, build_layout, check_plan
from routing.loads import Limits
from routing.paths.check import passes_of
from routing.plans import bounded_plan

LAYOUT = build_layout(2, 40, 3)
LINES = [Line(1, 10, 0.1), Line(2, 30, 0.2)]
TOUR = Tour((0, 1), ((0, 0), (0, 40), (3, 40), (3, 0), (0, 0)), 86, 0.3)


def test_a_legal_plan_gives_its_passes_and_loads_are_exact_to_the_gram():
    [[up, down]] = passes_of(LAYOUT, LINES, Limits(0.3), Plan((TOUR,)))
    assert (up.aisle, up.enter_m, up.leave_m, up.picks) == (1, 0, 40, [(10, 0)])
    assert (down.aisle, down.enter_m, down.leave_m, down.picks) == (2, 43, 83, [(53, 1)])
    with pytest.raises(PlanError, match="over the capacity"):
        check_plan(LAYOUT, LINES, 0.299, Plan((TOUR,)))


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"lines": (0,)}, "line 1 is never picked"),
        ({"lines": (0, 1, 1)}, "line 1 is picked 2 times"),
        ({"lines": (0, 2)}, "lines are 0 to 1"),
        ({"lines": (1, 0)}, "does not pass line 0"),
        ({"distance_m": 85}, "its path is 86"),
        ({"distance_m": nan}, "its path is 86"),
        ({"load_kg": 0.2}, "carries 0.3"),
        ({"path": TOUR.path[::-1]}, "aisle 2 the wrong way"),
        ({"path": TOUR.path[:-1]}, "end at the depot"),
        ({"path": ((0, 0), (0, 10), (0, 0))}, "aisle 1 the wrong way"),
        ({"path": ((0, 0), (0, 30), (3, 30), (3, 0), (0, 0))}, "through the racks"),
        ({"path": ((0, 0), (0, 40), (3, 0), (0, 0))}, "through the racks"),
        ({"path": ((0, 0), (0, 40), (2, 40), (2, 0), (0, 0))}, "through the racks"),
        ({"path": ((0, 0), (0, 40), (6, 40), (6, 0), (0, 0))}, "leaves the floor"),
        ({"path": ((0, 0), (0, 41), (3, 41), (3, 0), (0, 0))}, "leaves the floor"),
        ({"path": ((0, 0), (0, -5), *TOUR.path)}, "leaves the floor"),
        ({"path": ((0, 0), (nan, 0), *TOUR.path)}, "leaves the floor"),
    ],
)
def test_each_fault_is_named(change, fault):
    with pytest.raises(PlanError, match=fault):
        check_plan(LAYOUT, LINES, None, Plan((replace(TOUR, **change),)))


@pytest.mark.parametrize(
    ("plan", "fault"),
    [
        (Plan((TOUR,), 90), "not below"),
        (Plan((TOUR,), 80, optimal=True), "called optimal"),
        (Plan((TOUR, Tour((), ((0, 0),), 0, 0))), "picks nothing"),
        (Plan((TOUR,), optimal=True), "no lower bound"),
        ([TOUR], "must return a Plan"),
    ],
)
def test_a_plan_must_agree_with_itself(plan, fault):
    with pytest.raises(PlanError, match=fault):
        check_plan(LAYOUT, LINES, None, plan)


def test_turning_round_inside_an_aisle_is_one_pass():
    layout, lines = build_layout(2, 40, 3, "two-way", depot_offset_m=2), [Line(1, 10), Line(2, 0)]
    tour = Tour((0, 1), ((0, -2), (0, 10), (0, 0), (3, 0), (0, 0), (0, -2)), 30, 0)
    [passes] = passes_of(layout, lines, Limits(), Plan((tour,)))
    assert [(p.aisle, p.enter_m, p.leave_m) for p in passes] == [(1, 2, 22), (2, 25, 25)]


def test_an_impossible_bound_is_never_taken_for_a_proof():
    assert bounded_plan([TOUR], 85.9995) == Plan((TOUR,), 86, optimal=True)
    assert bounded_plan([TOUR], 85.99) == Plan((TOUR,), 85.99)
    with pytest.raises(PlanError, match="above a plan"):
        bounded_plan([TOUR], 87)
