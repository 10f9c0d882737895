"""Ways between any two spots, against Dijkstra on the floor's keys."""

import random
from itertools import pairwise, product

import pytest

from routing import InputError, Line, build_layout
from routing.paths.journeys import Journeys, Spot, crossing_of
from tests import oracle
from tests.routing.generators import FLOORS, random_floor


def lanes_under(layout, path):
    """For each stretch of a path inside a lane: the lane, and how far along the path it lies."""
    found, driven_m = [], 0
    for (x0, y0), (x1, y1) in pairwise(path):
        assert x0 == x1 or y0 == y1
        for lane in layout.lanes.along(x0) if x0 == x1 else []:
            low, high = max(min(y0, y1), lane.front_m), min(max(y0, y1), lane.back_m)
            if high > low:
                assert lane.up if y1 > y0 else lane.down
                found.append((driven_m + min(abs(low - y0), abs(high - y0)), lane.number))
        driven_m += abs(x1 - x0) + abs(y1 - y0)
    return sorted(found), driven_m


@pytest.mark.parametrize("kind", FLOORS)
def test_every_way_is_shortest_and_its_passes_are_the_lanes_under_its_path(kind):
    rng = random.Random(kind)
    for _ in range(60):
        layout, places = random_floor(rng, kind, 5)
        lines = [Line(*place) for place in places]
        journeys, shortest_m = Journeys(layout), oracle.distances(layout, lines)
        spots = [Spot(*layout.depot), *(journeys.in_rack(x.aisle, x.position_m) for x in lines)]
        for (i, start), (j, end) in product(enumerate(spots), repeat=2):
            way = journeys.between(start, end)
            assert way.distance_m == pytest.approx(shortest_m[i, j], abs=1e-6)
            if i != j:
                under, length_m = lanes_under(layout, way.path)
                passes = [p for p in way.passes if p.leave_m > p.enter_m + 1e-9]
                assert length_m == pytest.approx(way.distance_m)
                assert [p.lane for p in passes] == [lane for _, lane in under]
                assert [p.enter_m for p in passes] == pytest.approx([at_m for at_m, _ in under])


def test_stations_beyond_the_aisles_and_on_other_cross_aisles():
    journeys = Journeys(build_layout(3, 40, 3, "UDU", 3, 2, cross_aisles_m=[10]))
    far_left, back, depot = Spot(-20, 0), Spot(4.5, 40), Spot(3, -2)
    assert journeys.between(far_left, depot).distance_m == 23 + 2
    up = journeys.between(far_left, back)
    assert up.distance_m == 20 + 40 + 4.5
    assert [(p.aisle, p.turned_in) for p in up.passes] == [(1, True), (1, False)]
    assert journeys.between(back, Spot(30, 0)).distance_m == 1.5 + 40 + 27


def test_a_lane_is_left_by_the_nearer_end_that_may_be_used():
    journeys = Journeys(build_layout(3, 40, 3, "UDB"))
    ends = [journeys.way_out(journeys.in_rack(*at)) for at in ((1, 5), (2, 35), (3, 5), (3, 35))]
    assert [(way.end.y_m, way.distance_m) for way in ends] == [(40, 35), (0, 35), (0, 5), (40, 5)]


@pytest.mark.parametrize(
    ("point", "cause"),
    [((3, 20), "not on a cross aisle"), ((-1, 40), "not on a cross"), ((9, 0), "cannot drive")],
)
def test_a_point_off_the_cross_aisles_or_cut_off_is_refused(point, cause):
    layout = build_layout(4, 40, 3, "two-way", closed=[[4, 0, 5, 0], [4, 40, 5, 40]])
    with pytest.raises(InputError, match=cause):
        crossing_of(layout, *point)
