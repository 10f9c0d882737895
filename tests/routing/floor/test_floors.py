"""Floors other than one even block by hand, and every kind against brute force on random ones."""

import pickle
import random
import sys
from concurrent.futures import ThreadPoolExecutor
from math import nan

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from routing import InputError, Line, Plan, PlanError, Tour, build_layout, check_plan
from routing.floor import Network, OneWayBlock, TwoWayBlock
from routing.floor.ways import Ways
from routing.loads import Limits
from routing.paths.check import passes_of
from tests import oracle
from tests.routing.generators import FLOORS, orders, random_keys, random_place, round_trips

EVERY = pytest.mark.parametrize("kind", ["one-way", "two-way", *FLOORS])


def floor(directions="two-way", **keys):
    """Three aisles of 40 m at x = 0, 3 and 6, with a cross aisle at 20 m."""
    return build_layout(3, 40, 3, directions, **{"cross_aisles_m": [20]} | keys)


def passes(layout, *lines):
    tour = layout.tour(lines, range(len(lines)))
    [found] = passes_of(layout, lines, Limits(), Plan((tour,)))
    return [(p.aisle, p.lane, p.enter_m, p.leave_m, p.turned_in) for p in found]


@EVERY
@settings(max_examples=60)
@given(data=st.data())
def test_distances_and_the_matrix_are_dijkstras(kind, data):
    layout, lines, _ = data.draw(orders(kind, 1, 6))
    places, expected = [None, *lines], oracle.distances(layout, lines)
    assert [[layout.distance_m(a, b) for b in places] for a in places] == pytest.approx(expected)
    assert layout.ways.matrix_m(lines) == pytest.approx(expected)


@EVERY
@settings(max_examples=150)
@given(data=st.data())
def test_the_shortest_tour_is_held_and_karps(kind, data):
    layout, lines, _ = data.draw(orders(kind, 1, 8))
    tour = layout.shortest_tour(lines, range(len(lines)))
    check_plan(layout, lines, None, Plan((tour,)))
    assert tour.distance_m == pytest.approx(oracle.tour_lengths(layout, lines)[-1])


@settings(max_examples=150)
@given(seed=st.integers(0, 2**32))
def test_a_place_is_refused_just_where_dijkstra_finds_no_way_there_and_back(seed):
    rng = random.Random(seed)
    keys = random_keys(rng, rng.choice(FLOORS[2:]))
    places = [random_place(rng, keys) for _ in range(20)]
    expected = round_trips(keys, places)
    try:
        layout = build_layout(**keys)
    except InputError:
        assert not any(expected)
        return
    aisles, positions_m = map(np.array, zip(*places, strict=True))
    assert (~layout.lanes.unusable(aisles, positions_m)).tolist() == expected
    for place in (place for place, can in zip(places, expected, strict=True) if not can):
        with pytest.raises(InputError, match=f"aisle {place[0]} at {place[1]:g} m"):
            layout.shortest_tour([Line(*place)], [0])


@pytest.mark.parametrize(
    ("layout", "kind"),
    [
        (build_layout(3, 40, 3, "BBB"), TwoWayBlock),
        (build_layout(3, 40, aisle_x_m=[1, 4, 9]), OneWayBlock),
        (floor(closed=[[0, 20, 3, 20], [6, 20, 3, 20]]), TwoWayBlock),
        (build_layout(3, 40, 3, "BUD"), Network),
        (build_layout(3, 40, 3, "two-way", closed=[[0, 40, 6, 40]]), Network),
    ],
)
def test_the_lanes_choose_the_fast_path_and_not_the_keys(layout, kind):
    assert type(layout) is kind


def test_a_pass_ends_at_each_cross_aisle_and_straight_on_is_no_turn():
    # Up both lanes of aisle 1 and down both of aisle 2. Lanes count 0, 1 in aisle 1 and so on.
    assert passes(floor("alternating"), Line(1, 30)) == [
        (1, 0, 0, 20, True),
        (1, 1, 20, 40, False),
        (2, 3, 43, 63, True),
        (2, 2, 63, 83, False),
    ]


def test_a_line_on_a_middle_cross_aisle_belongs_to_the_lane_in_front():
    # Aisle 2 runs down, so its front lane must be driven: up 1 to the middle, across, and down.
    assert passes(floor("alternating"), Line(2, 20)) == [(1, 0, 0, 20, True), (2, 2, 23, 43, True)]
    lines = [Line(2, 20)]
    path = ((0, 0), (0, 40), (3, 40), (3, 20), (6, 20), (6, 0), (0, 0))
    with pytest.raises(PlanError, match="does not pass line 0"):
        check_plan(floor("UDD"), lines, None, Plan((Tour((0,), path, 92, 0),)))


def test_turning_round_at_a_dead_end_is_one_pass():
    layout = build_layout(2, 40, 3, "two-way", back_cross_aisle=False)
    assert passes(layout, Line(1, 40), Line(2, 40)) == [(1, 0, 0, 80, True), (2, 1, 83, 163, True)]


def test_an_aisle_that_no_cross_aisle_meets_is_one_lane():
    layout = floor("alternating", closed=[[0, 20, 3, 20]])
    assert passes(layout, Line(1, 20))[0] == (1, 0, 0, 40, True)


def test_of_equal_ways_the_one_with_the_fewest_turns_is_driven():
    layout = build_layout(6, 40, 3, "two-way", cross_aisles_m=[10, 20, 30])
    assert layout.tour([Line(6, 35)], [0]).path == ((0, 0), (15, 0), (15, 35), (15, 0), (0, 0))


@pytest.mark.parametrize(
    ("path", "fault"),
    [
        (((0, 0), (0, 40), (3, 40), (3, 0), (0, 0)), r"closed stretch from \(0, 40\) to \(3, 40\)"),
        (((0, 0), (6, 0), (6, 20), (0, 20), (0, 0)), r"closed stretch from \(6, 0\) to \(6, 20\)"),
        (((0, 0), (6, 0), (6, 7), (6, 0), (0, 0)), "closed stretch"),
        (((0, 0), (0, 19), (3, 19), (3, 0), (0, 0)), "through the racks"),
        (((0, 0), (0, 20), (9, 20), (9, 0), (0, 0)), "leaves the floor"),
        (((0, 0), (0, 20), (3, 20), (3, 30), (3, 0), (0, 0)), "aisle 2 the wrong way"),
    ],
)
def test_the_check_knows_what_is_closed(path, fault):
    layout = floor("BDB", closed=[[0, 40, 3, 40], [6, 5, 6, 10]])
    with pytest.raises(PlanError, match=fault):
        check_plan(layout, [Line(1, 5)], None, Plan((Tour((0,), path, 86, 0),)))


@pytest.mark.parametrize(
    ("keys", "line", "fault"),
    [
        ({"closed": [[3, 5, 3, 10]]}, Line(2, 7), "aisle 2 at 7 m lies on a closed stretch"),
        ({"closed": [[3, 0, 3, 20]]}, Line(2, 20), "belongs to the closed stretch in front"),
        ({"closed": [[3, 5, 3, 6], [3, 9, 3, 10]]}, Line(2, 7), "cannot be reached from the depot"),
        ({"directions": "UDB", "back_cross_aisle": False}, Line(1, 30), "dead end"),
        ({"directions": "UDB", "back_cross_aisle": False}, Line(2, 30), "reached.*one-way"),
        ({"directions": "UUB", "closed": [[3, 40, 6, 40]]}, Line(1, 30), "no way leads"),
        ({}, Line(4, 7), "outside"),
        ({}, Line(1, nan), "outside"),
    ],
)
def test_a_line_that_cannot_be_picked_is_named_with_the_cause(keys, line, fault):
    with pytest.raises(InputError, match=fault):
        floor(**keys).shortest_tour([Line(3, 1), line], [0, 1])


@pytest.mark.parametrize(
    ("keys", "fault"),
    [
        ({"closed": [[1, 0, 1, 9]]}, r"closed: \[1, 0, 1, 9\] lies on no lane.*nearest is at 0 m"),
        ({"closed": [[0, 25, 3, 25]]}, "no cross aisle at y = 25"),
        ({"closed": [[0, 40, 3, 40]], "back_cross_aisle": False}, "no cross aisle at y = 40"),
        ({"closed": [[0, 20, 9, 20]]}, "runs from x = 0 to 6 m"),
        ({"closed": [[0, 0, 3, 20]]}, "neither along an aisle nor across"),
        ({"closed": [[3, 5, 3, 5]]}, "no length"),
        ({"closed": [[3, 5, 3]]}, "not four numbers"),
        ({"closed": [[0, -2, 0, 0]], "depot_offset_m": 2}, "cuts the depot off"),
        ({"closed": [[0, 0, 3, 0]], "depot_x_m": 1}, "closed: .* depot at x = 1 m .* aisle 1"),
        ({"cross_aisles_m": [], "back_cross_aisle": False, "directions": "UDU"}, "dead end"),
        ({"cross_aisles_m": [40]}, "cross_aisles_m: 40 m is not between"),
        ({"cross_aisles_m": [20, 10]}, "must rise.*10 follows 20"),
        ({"cross_aisles_m": list(range(1, 22))}, "21 middle cross aisles, over the limit of 20"),
        ({"aisle_x_m": [0, 3, 6]}, "not both"),
    ],
)
def test_a_floor_that_cannot_be_is_refused_by_its_key(keys, fault):
    with pytest.raises(InputError, match=f"^warehouse.*{fault}"):
        floor(**keys)


@pytest.mark.parametrize(
    ("x_m", "fault"),
    [([0, 3], "2 values for 3 aisles"), ([0, 3, 3], "must rise"), ([0, 3, nan], "finite")],
)
def test_uneven_aisles_are_checked(x_m, fault):
    with pytest.raises(InputError, match=f"aisle_x_m: .*{fault}"):
        build_layout(3, 40, aisle_x_m=x_m)


def test_a_closed_stretch_finds_an_aisle_that_floating_point_misses():
    layout = build_layout(5, 40, 4.2, "two-way", closed=[[12.6, 0, 12.6, 10]])
    # Aisle 4 is reached from the back: 12.6 across, 40 up and 20 down, each way.
    assert layout.shortest_tour([Line(4, 20)], [0]).distance_m == pytest.approx(2 * 72.6)


def test_a_layout_travels_to_a_worker_without_its_tables():
    layout = build_layout(60, 40, 3, cross_aisles_m=[10, 20, 30])
    before = pickle.dumps(layout)
    length_m = layout.distance_m(None, Line(7, 15))
    assert pickle.dumps(layout) == before
    assert pickle.loads(before).distance_m(None, Line(7, 15)) == length_m == 18 + 15


def test_threads_that_fill_one_table_of_ways_see_only_whole_legs():
    """Threads share a process on a Dask worker."""
    layout = build_layout(40, 80, 3, "two-way", cross_aisles_m=[20, 40, 60])
    pairs = [(Line(1 + k % 40, 5), Line(1 + k * 7 % 37, 75 - k % 3 * 20)) for k in range(600)]

    def corners(ways):
        return [tuple(ways.corners(*pair)) for pair in pairs]

    alone, interval_s = corners(Ways(layout.lanes, 0, 0)), sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(4) as threads:
            assert list(threads.map(corners, [Ways(layout.lanes, 0, 0)] * 4)) == [alone] * 4
    finally:
        sys.setswitchinterval(interval_s)
