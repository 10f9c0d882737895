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


BLOCKS = {"aisles": 4, "aisle_length_m": 30, "aisle_pitch_m": 2, "cross_aisles_m": [10, 20]}
SPREAD = [Line(*place) for place in ((1, 5), (2, 23), (3, 21), (3, 29), (4, 27), (2, 4), (4, 8))]


@pytest.mark.parametrize(
    ("name", "legs_m", "sequence"),
    [
        # Up 1 to the far block, and up 2. Down 3, in and out of 4, and down 4 through the empty
        # block and the first. In and out of 2.
        ("s-shape", (20, 2, 10, 2, 10, 2, 14, 20, 4, 8, 2), (0, 1, 3, 2, 4, 6, 5)),
        # The same start. Aisle 3 from the back, down 4, aisle 3 from the front, and down 3 through
        # the empty block. Down 4; aisle 2's largest gap is at its back, so it is picked last.
        ("largest-gap", (20, 2, 10, 2, 2, 2, 10, 2, 2, 10, 2, 10, 4, 8, 2), (0, 1, 3, 4, 2, 6, 5)),
    ],
)
def test_several_blocks_by_hand(name, legs_m, sequence):
    layout = build_layout(**BLOCKS, directions="two-way")
    plan = get_strategy(name).plan(layout, SPREAD, None)
    check_plan(layout, SPREAD, None, plan)
    assert (plan.distance_m, plan.tours[0].lines) == (sum(legs_m), sequence)


@pytest.mark.parametrize("name", ["s-shape", "largest-gap"])
def test_a_lone_aisle_of_the_far_block_is_in_and_out(name):
    # Along to aisle 2 and up it to 20 m, over to aisle 4, 5 m in and out, down 4, and home.
    layout, lines = build_layout(**BLOCKS, directions="two-way"), [Line(2, 15), Line(4, 25)]
    assert get_strategy(name).plan(layout, lines, None).distance_m == 2 + 20 + 4 + 10 + 20 + 6


def test_s_shape_takes_one_way_lanes_in_the_same_order_and_each_its_own_way():
    tour = get_strategy("s-shape").plan(build_layout(**BLOCKS), SPREAD, None).tours[0]
    assert tour.lines == (0, 1, 2, 3, 4, 6, 5)
