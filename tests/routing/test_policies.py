"""Five aisles of 10 m, 2 m apart. Any tour from aisle 1 out to aisle 5 drives 16 m across."""

import pytest

from routing import Line, build_layout, check_plan, get_strategy

LAYOUT = build_layout(5, 10, 2, "two-way")
LINES = [Line(1, 2), Line(2, 4), Line(2, 6), Line(3, 9), Line(4, 1), Line(5, 3)]


@pytest.mark.parametrize(
    ("name", "in_aisles_m", "sequence"),
    [
        ("s-shape", 4 * 10 + 2 * 3, (0, 2, 1, 3, 4, 5)),
        ("return", 2 * (2 + 6 + 9 + 1 + 3), (0, 1, 2, 3, 4, 5)),
        # Through 1 and 5; aisle 2 costs 8 from each end, aisles 3 and 4 cost 2 each.
        ("midpoint", 20 + 8 + 8 + 2 + 2, (0, 2, 3, 5, 4, 1)),
        # Aisle 2's gaps are 4, 2 and 4, so it is picked from one end: 12.
        ("largest-gap", 20 + 12 + 2 + 2, (0, 2, 1, 3, 5, 4)),
        # In and out of 1, up 2, down 3, in and out of 4 and 5.
        ("combined", 4 + 10 + 10 + 2 + 6, (0, 1, 2, 3, 4, 5)),
    ],
)
def test_by_hand(name, in_aisles_m, sequence):
    plan = get_strategy(name).plan(LAYOUT, LINES, None)
    check_plan(LAYOUT, LINES, None, plan)
    assert (plan.distance_m, plan.tours[0].lines) == (16 + in_aisles_m, sequence)


@pytest.mark.parametrize("name", ["s-shape", "return", "midpoint", "largest-gap", "combined"])
def test_a_single_aisle_is_in_and_out_and_loads_are_cut_in_location_order(name):
    lines = [Line(3, 9, 6), Line(2, 8, 5), Line(2, 4, 5)]
    tours = get_strategy(name).plan(LAYOUT, lines, 10).tours
    assert [(t.lines, t.distance_m) for t in tours] == [((2, 1), 4 + 16), ((0,), 8 + 18)]


def test_front_halves_left_of_the_depot_are_picked_on_the_way_out():
    layout = build_layout(5, 10, 2, "two-way", depot_x_m=5)
    assert get_strategy("midpoint").plan(layout, LINES, None).distance_m == 16 + 40


def test_s_shape_in_one_way_aisles_adds_the_empty_pass():
    # Up 1, down 2 empty, up 3, down 4.
    lines = [Line(4, 5), Line(1, 5), Line(3, 5)]
    assert get_strategy("s-shape").plan(build_layout(5, 10, 2), lines, None).distance_m == 40 + 12
