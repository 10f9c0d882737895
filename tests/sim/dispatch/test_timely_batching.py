"""`best` batching under `earliest-due`, on the case worked by hand and on planted schedules."""

import random

import pytest

from routing import build_layout
from sim.model import Batching, Dispatch
from sim.rules import EARLIEST_DUE
from sim.run import simulate
from tests.sim.models import done_s, model, order, run
from tests.sim.planted import FLOORS, outcome, planted


def timely(fleet=None, **batching):
    return {
        "fleet": {"capacity_kg": 10, "aisle_blocking": False} | (fleet or {}),
        "batching": Batching(policy="best", **batching),
        "dispatch": Dispatch(rule=EARLIEST_DUE),
    }


@pytest.mark.parametrize(("due_s", "expected"), [(111, [111, 111]), (110, [101, 202])])
def test_orders_share_a_tour_unless_that_makes_one_late(due_s, expected):
    assert done_s([order(due_s=due_s), order(due_s=300)], **timely()) == expected


def test_sorting_counts_towards_being_late():
    orders = [order(due_s=120), order(due_s=300)]
    assert done_s(orders, **timely(sort_s=4)) == [119, 119]
    assert done_s(orders, **timely(sort_s=5)) == [101, 202]


def test_a_second_free_forklift_is_planned_for():
    # Together they take 111 s, and one after the other 202 s.
    orders = [order(due_s=105), order(due_s=105)]
    assert done_s(orders, **timely({"forklifts": 2})) == [101, 101]


@pytest.mark.parametrize(("due_s", "expected"), [(202, [101, 202, 242]), (201, [101, 152, 292])])
def test_the_most_urgent_order_is_held_back_only_while_it_stays_on_time(due_s, expected):
    # One forklift is free at 51 s and the other at 101 s. The long order takes 191 s.
    orders = [order(), order(51, kg=10, due_s=due_s), order(51, aisles=[1] * 10, due_s=250)]
    assert done_s(orders, **timely({"forklifts": 2})) == expected


def test_an_order_that_is_late_in_any_case_is_not_left_waiting():
    orders = [order(kg=10, due_s=10), order(kg=10, due_s=105)]
    assert done_s(orders, **timely()) == [101, 202]


@pytest.mark.parametrize(("unload_s", "tours"), [(55, 3), (57, 2)])
def test_unloading_counts_towards_the_time(unload_s, tours):
    # The far orders together and the near ones alone drive 64 m; two mixed batches drive 120 m.
    orders = [order(kg=kg, due_s=9000, position_m=m) for kg, m in [(6, 1), (4, 30)] * 2]
    layout = build_layout(2, 40, 3, "two-way")
    records, _ = run(orders, layout=layout, **timely({"unload_s": unload_s}))
    assert len(records.tours["end_s"]) == tours


def test_a_batch_is_not_left_to_fill_until_it_is_late():
    # It leaves 1.2 times its 101 s before it is due.
    assert done_s([order(due_s=300)], **timely(max_wait_s=600)) == pytest.approx([279.8])
    assert done_s([order(due_s=900)], **timely(max_wait_s=600)) == [701]


def test_a_batch_that_is_due_in_a_break_leaves_before_it():
    calendar = {"breaks": ((300, 900),)}
    found = done_s([order(due_s=700)], calendar=calendar, **timely(max_wait_s=2000))
    assert found == pytest.approx([279.8])


@pytest.mark.parametrize("floor", FLOORS)
@pytest.mark.parametrize("good", [False, True])
@pytest.mark.slow
def test_no_order_of_a_planted_schedule_is_late(floor, good):
    rng = random.Random(3)
    for count in (6, 14, 24):
        keys, planted_s = planted(rng, FLOORS[floor], count, good, slack=0.1)
        late, took_s = outcome(simulate(model(**keys)))
        assert late == 0
        assert took_s <= 1.01 * planted_s
