from dataclasses import replace

import numpy as np
import pytest

from routing import build_layout
from sim.demand.sources import Generated
from sim.model import Dispatch
from tests.sim.models import done_s, order, run

# Levels of 2 m at 0.25 m/s. Two lines in aisle 1: at 10 m, 4 m up, and at 30 m, 6 m up.
TRUCK = {"aisle_entry_s": 6, "lift_s_m": 16}
HIGH = (0, np.nan, [(1, 10, 1000, 1, 2), (1, 30, 1000, 1, 3)])


def test_entering_aisles_and_lifting_while_standing():
    records, _ = run([HIGH], TRUCK)
    assert records.orders["done_s"].tolist() == [86 + 2 * 6 + 32 + 48 + 2 * 10 + 5] == [203]
    assert (records.forklifts["entering_s"][0], records.forklifts["lifting_s"][0]) == (12, 80)


def test_lifting_while_driving_takes_the_longer_of_the_two():
    records, _ = run([HIGH], TRUCK | {"lift_while_driving": True})
    assert records.orders["done_s"].tolist() == [6 + 16 + 10 + 20 + 10 + 24 + 3 + 6 + 40 + 3 + 5]
    assert (records.forklifts["driving_s"][0], records.forklifts["lifting_s"][0]) == (86, 6 + 14)


def test_a_forklift_is_unavailable_after_each_tour_which_is_busy_but_not_productive():
    fleet = TRUCK | {"lift_while_driving": True, "availability": 0.8}
    records, kpis = run([HIGH, HIGH], fleet, {"shift_s": 1000})
    assert records.orders["done_s"].tolist() == [143, 321.75]
    assert (kpis["utilisation"], kpis["productive_utilisation"]) == pytest.approx((0.3575, 0.286))


def test_charging_goes_on_off_shift_and_is_no_overtime():
    # The tour ends at 101 s and the truck is ready at 202 s, after the shift.
    _, kpis = run([order()], {"availability": 0.5}, {"shift_s": 150, "days": 2})
    assert (kpis["overtime_h"], kpis["utilisation"]) == (0, 0.5)
    night = {"shift_s": 86_400, "days": 2}
    assert done_s([order(86_250)] * 2, {"availability": 0.5}, night) == [86_351, 86_553]


def test_the_aisle_is_held_while_a_forklift_enters_it():
    assert done_s([order(), order()], {"forklifts": 2, "aisle_entry_s": 6}) == [113, 113 + 56]


@pytest.mark.parametrize("b", [0.4, 1])
def test_one_pick_takes_what_bozer_and_white_say(b):
    """A rack face that takes T along and bT up: out and back is T (1 + b^2 / 3) on average."""
    along_s, levels = 50, 100
    # The levels' heights are 0 to 99 steps, which is a face of 99.5 steps give or take a half.
    fleet = {"lift_while_driving": True, "lift_s_m": 2 * b * along_s / (levels - 0.5)}
    demand = Generated(orders_per_hour=(30,), lines_per_order=(1, 1), levels=levels)
    records, _ = run(
        (),
        fleet | {"pick_s": 0, "unload_s": 0},
        {"days": 30, "finish_backlog": True},
        layout=build_layout(1, along_s, 3, "two-way"),
        demand=demand,
    )
    taken_s = records.tours["end_s"] - records.tours["start_s"]
    assert taken_s.mean() == pytest.approx(along_s * (1 + b**2 / 3), rel=0.015)


def test_free_forklifts_take_an_orders_other_tours_before_new_orders():
    orders = [order(50, aisles=[1, 1, 1], kg=60), order(60)]
    fleet = {"forklifts": 2, "capacity_kg": 100, "aisle_blocking": False}
    assert done_s(orders, fleet) == [50 + 303, 60 + 101]
    shared = replace(Dispatch(), share_tours=True)
    assert done_s(orders, fleet, dispatch=shared) == [50 + 202, 50 + 202]


def test_other_work_follows_each_tour_by_its_lines_and_counts_in_keeping_up():
    # A tour of two lines takes 111 s, and then 60 s go on other work.
    orders = [order(aisles=(1, 2))] * 200
    records, kpis = run(orders, {"other_work_s": 30})
    assert records.done_s[:2].tolist() == [111, 282]
    assert (kpis["overloaded"], run(orders)[1]["overloaded"]) == (1, 0)
