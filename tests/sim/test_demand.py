from dataclasses import replace

import numpy as np
import pytest

from routing import build_layout
from sim.demand.arrivals import Replayed
from sim.demand.random_places import aisle_odds, positions_m
from sim.demand.sources import Generated
from tests.sim.models import book, model, order, run

DEMAND = Generated(orders_per_hour=(20,), lines_per_order=(1, 5), weight_kg=(1, 30))


def test_spreads():
    layout = build_layout(10, 40, 3, depot_x_m=27)
    assert aisle_odds(layout, "uniform") == pytest.approx([0.1] * 10)
    assert aisle_odds(layout, "skewed") == pytest.approx([a * a / 385 for a in range(1, 11)])
    assert aisle_odds(layout, "abc") == pytest.approx([0.01] * 5 + [0.05] * 3 + [0.4] * 2)


def test_arrivals_follow_the_rate_of_each_hour_and_are_poisson():
    demand = replace(DEMAND, orders_per_hour=(10, 0, 40))
    arrival_s = model(demand=demand, calendar={"shift_s": 9000, "days": 1000}).orders().arrival_s
    an_hour = np.bincount((arrival_s % 86_400 // 3600).astype(int)) / 1000
    assert an_hour == pytest.approx([10, 0, 20], rel=0.03)  # The last is half an hour.
    assert np.bincount((arrival_s // 86_400).astype(int)).var() == pytest.approx(30, rel=0.15)


def test_orders_and_pick_times_are_the_same_under_any_strategy_or_fleet():
    calendar, spread = {"finish_backlog": True}, {"pick_cv": 0.5}
    first, _ = run((), spread, calendar, "naive", demand=DEMAND)
    second, _ = run(
        (), spread | {"forklifts": 3, "capacity_kg": 40}, calendar, "search", demand=DEMAND
    )
    for column in ("arrival_s", "aisle", "position_m", "weight_g"):
        assert np.array_equal(getattr(first.book, column), getattr(second.book, column))
    picking_s = [records.forklifts["picking_s"].sum() for records in (first, second)]
    assert picking_s[0] == pytest.approx(picking_s[1])
    assert picking_s[0] == pytest.approx(10 * len(first.book.aisle), rel=0.1)
    assert picking_s[0] != pytest.approx(10 * len(first.book.aisle))


@pytest.mark.parametrize(
    "demand",
    [
        DEMAND,
        Replayed(book=book([order(t) for t in range(1, 9000, 90)])),
        Replayed(book=book([order()] * 100), scattered=True),
    ],
)
def test_more_demand_adds_orders_to_those_of_less(demand):
    less, same, more, most = (
        set(model(demand=replace(demand, scale=s)).orders().arrival_s.round(3))
        for s in (0.5, 1, 1.5, 2.5)
    )
    assert less < same < more < most
    assert len(most) == pytest.approx(2.5 * (160 if demand is DEMAND else 100), rel=0.15)
    assert max(most) < 28_800


def test_lines_lie_evenly_along_the_lanes_that_can_be_served():
    # Aisle 1 is whole. Aisle 2 has 10 m at the front and 10 m at the back; aisle 3 is cut off.
    closed = [[3, 10, 3, 30], [3, 0, 6, 0], [3, 40, 6, 40]]
    layout = build_layout(3, 40, 3, "two-way", closed=closed)
    assert aisle_odds(layout, "uniform") == pytest.approx([2 / 3, 1 / 3, 0])
    assert aisle_odds(layout, "skewed") == pytest.approx([1 / 3, 2 / 3, 0])
    assert aisle_odds(layout, "abc")[2] == 0
    shares = np.array([0.25, 0, 0.25, 0.75, 0.9999])
    assert positions_m(layout, np.array([1, 2, 2, 2, 2]), shares).tolist() == [10, 0, 5, 35, 40]


def test_no_line_is_rounded_onto_the_cross_aisle_of_a_closed_lane():
    layout = build_layout(2, 40, 3, "two-way", cross_aisles_m=[20], closed=[[3, 0, 3, 20]])
    assert positions_m(layout, np.array([2]), np.array([1e-5])).tolist() == [20.01]


def test_a_cross_aisle_changes_no_generated_order():
    plain, cut = (
        model(demand=DEMAND, layout=build_layout(8, 40, 3, cross_aisles_m=middle_m)).orders()
        for middle_m in ([], [12.3, 20])
    )
    assert np.array_equal(plain.aisle, cut.aisle)
    assert np.array_equal(plain.position_m, cut.position_m)
