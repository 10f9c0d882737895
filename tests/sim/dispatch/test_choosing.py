"""`nearest`, free aisles and users' rules by hand, on the floors of `test_pallets` and `models`."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from routing import PlanError, build_layout
from sim.model import Batching, Dispatch
from sim.rules import FIRST_COME, NEAREST, find
from sim.run import simulate
from tests.sim import models
from tests.sim.jobs.test_pallets import DEAD_ENDS, DOCK, done_s, moved
from tests.sim.models import move, order, run
from tests.sim.test_properties import random_model

DEPOT = 0
THREE = [move(DOCK, (1, 10, 0)), move(DOCK, (2, 10, 0)), move((1, 15, 0), DOCK)]


def nearest(window=20):
    return Dispatch(rule=NEAREST, window=window)


def test_nearest_makes_a_dual_cycle():
    # The first put-away takes 3 + 10 + 3 + 6 + 10 + 10 s. In turn, the second adds 13 + 36 and the
    # retrieval 34 + 38. Taken on the way, the retrieval adds 5 + 38, and the put-away then 0 + 36.
    assert done_s(moved(THREE)[0]) == [42, 91, 163]
    records, kpis = moved(THREE, dispatch=nearest())
    assert done_s(records) == [42, 121, 85]
    assert kpis["empty_travel_m"] == 3 + 5 + 10


def test_a_job_behind_the_window_is_not_seen():
    assert done_s(moved(THREE, dispatch=nearest(1))[0]) == [42, 91, 163]


def test_the_most_urgent_job_is_passed_over_ten_windows_at_most():
    to_and_fro = [move(DEPOT, DOCK), move(DOCK, DEPOT)] * 20
    records, _ = moved([move((2, 40, 0), DOCK), *to_and_fro], dispatch=nearest(2))
    assert records.moves["start_s"][0] == 20 * 23


@pytest.mark.parametrize(
    ("due_s", "expected_s"), [(120, [109, 135]), (500, [129, 23]), (100, [129, 23])]
)
def test_a_job_about_to_be_late_goes_first_if_that_saves_it(due_s, expected_s):
    # At once the far pallet takes 3 + 6 + 40 + 10 + 40 + 10 s. After the near one it is 20 s later.
    moves = [move((2, 40, 0), DOCK, due_s=due_s), move(DEPOT, DOCK, due_s=1000)]
    assert done_s(moved(moves, dispatch=nearest())[0]) == expected_s


def test_an_urgent_job_is_left_to_a_forklift_that_is_free_too():
    moves = [move((2, 40, 0), DOCK, due_s=140), move(DEPOT, DOCK, due_s=1000)]
    records, _ = moved(moves, {"forklifts": 2}, dispatch=nearest())
    assert (done_s(records), records.legs["move"].tolist()) == ([109, 23], [1, 0])


def test_nearest_takes_the_order_whose_aisle_is_free():
    # In and out of aisle 1 takes 50 s, and unloading 5. Aisle 2 is 3 m further off.
    orders, site = [order(), order(), order(aisles=[2])], {"layout": DEAD_ENDS}
    assert models.done_s(orders, {"forklifts": 2}, **site) == [55, 105, 116]
    assert models.done_s(orders, {"forklifts": 2}, **site, dispatch=nearest()) == [55, 110, 61]


def test_nearest_weighs_an_order_against_a_move():
    # After the put-away, the depot is 10 m away and the retrieval 5.
    moves = [move(DOCK, (1, 10, 0)), move((1, 15, 0), DOCK, time_s=2)]
    records, _ = moved(moves, orders=[order(1)], dispatch=nearest())
    assert (done_s(records), records.orders["start_s"].tolist()) == ([42, 85], [85])


def test_an_empty_pass_takes_the_free_aisle():
    # Aisles 1 and 3 run up. The way to aisle 4 is 98 m by either, and aisle 1 is busy for 50 s.
    orders, site = [order(), order(aisles=[4])], {"layout": build_layout(4, 40, 3)}
    _, before = run(orders, {"forklifts": 2}, **site)
    free = Dispatch(avoid_busy_aisles=True)
    records, after = run(orders, {"forklifts": 2}, **site, dispatch=free)
    assert (before["blocked_s"], after["blocked_s"]) == (50, 0)
    assert before["travel_m"] == after["travel_m"] == 86 + 98
    assert records.orders["done_s"].tolist() == [101, 113]
    assert records.aisles["passes"].tolist() == [1, 1, 1, 1]


def test_a_longer_way_is_not_taken_however_free():
    orders, site = [order(), order(aisles=[2])], {"layout": build_layout(4, 40, 3)}
    _, kpis = run(orders, {"forklifts": 2}, **site, dispatch=Dispatch(avoid_busy_aisles=True))
    assert (kpis["blocked_s"], kpis["travel_m"]) == (50, 2 * 86)


@settings(max_examples=40)
@given(st.integers(0, 2**32).map(random_model))
def test_free_aisles_change_no_order_s_travel(made):
    calendar = replace(made.calendar, finish_backlog=True)
    made, travel_m = replace(made, batching=Batching(), calendar=calendar), []
    for avoid in (False, True):
        dispatch = replace(made.dispatch, avoid_busy_aisles=avoid)
        records = simulate(replace(made, dispatch=dispatch), most_events=inf)
        steps_m = (abs(e.to_x_m - e.from_x_m) + abs(e.to_y_m - e.from_y_m) for e in records.events)
        travel_m.append((sum(steps_m), *np.sort(records.tours["driven_m"])))
    assert travel_m[0] == pytest.approx(travel_m[1])


class Watching:
    def __init__(self):
        self.seen = []

    def choose(self, now_s, forklift, waiting):
        jobs = [(j.name, j.kind, j.due_s, len(j.lines), forklift.distance_m(j)) for j in waiting]
        self.seen.append((now_s, forklift.number, forklift.truck, jobs))
        return waiting[-1]


def test_what_an_own_rule_is_shown():
    rule, moves = Watching(), [move((2, 20, 0), DOCK, due_s=900), move(DOCK, (1, 10, 0), due_s=700)]
    dispatch = Dispatch(rule=find(rule).uncopied(), window=2)
    records, _ = moved(moves, orders=[order(aisles=[1, 2], due_s=800)], dispatch=dispatch)
    first = [("move 2", "put-away", 700, 0, 3), ("A", "picking", 800, 2, 0)]
    assert rule.seen[0] == (0, 1, "fleet", first)
    assert rule.seen[1][3][1] == ("move 1", "retrieval", 900, 0, 23)
    assert records.orders["start_s"][0] < records.moves["start_s"][0] < records.moves["start_s"][1]


def test_urgency_is_by_arrival_unless_every_job_is_due():
    rule, orders = Watching(), [order(0), order(1, due_s=900), order(2, due_s=500)]
    run(orders, dispatch=Dispatch(rule=find(rule).uncopied()))
    assert [job[:3:2] for job in rule.seen[1][3]] == [("B", 900), ("C", 500)]
    assert rule.seen[0][3][0][2] == inf


@pytest.mark.parametrize("policy", ["fifo", "best"])
def test_the_chosen_order_is_in_the_next_batch(policy):
    keys = {"batching": Batching(policy=policy, max_orders=2)}
    records, _ = run([order()] * 6, dispatch=Dispatch(rule=find(Watching)), **keys)
    assert (records.orders["batch"][5], (records.orders["batch"] == 1).sum()) == (1, 2)


@pytest.mark.parametrize("policy", ["fifo", "best"])
@pytest.mark.parametrize("forklifts", [1, 3])
def test_due_times_never_make_batching_overrule_a_users_rule(policy, forklifts):
    """The rule always wants the order that is due last, and the others are about to be late."""
    chosen = []

    class Last:
        def choose(self, now_s, forklift, waiting):
            chosen.append(waiting[-1].name)
            return waiting[-1]

    orders = [order(3 * k, (1 + k % 2,), due_s=150 + 40 * k) for k in range(20)]
    keys = {"batching": Batching(policy=policy, max_orders=3, max_wait_s=20)}
    records, _ = run(orders, {"forklifts": forklifts}, dispatch=Dispatch(rule=find(Last)), **keys)
    batch_of = dict(zip(records.orders["order"], records.orders["batch"], strict=True))
    assert [batch_of[name] for name in chosen] == list(range(1, max(batch_of.values()) + 1))
    assert 7 <= len(chosen) < 20


class Oldest:
    def choose(self, now_s, forklift, waiting):
        return waiting[0]


@settings(max_examples=15)
@given(st.integers(0, 2**32).map(random_model))
def test_a_rule_that_takes_the_oldest_job_is_first_come(made):
    dispatches = (replace(made.dispatch, rule=rule) for rule in (FIRST_COME, find(Oldest)))
    built_in, own = (simulate(replace(made, dispatch=d), 0, inf).events for d in dispatches)
    assert built_in == own


class Failing:
    def choose(self, now_s, forklift, waiting):
        return waiting[99]


class Stale:
    first = None

    def choose(self, now_s, forklift, waiting):
        self.first = self.first or waiting[0]
        return self.first


class Silent:
    def choose(self, now_s, forklift, waiting):
        waiting.clear()


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        (Failing, r"rule Failing, forklift 1 at 0 s: IndexError: .* \(test_choosing.py, line \d+"),
        (Stale, "rule Stale, forklift 1 at 101 s: it returned A, which was not offered"),
        (Silent, "rule Silent, forklift 1 at 0 s: it returned None, which was not offered"),
    ],
)
def test_a_rule_that_fails_is_named(rule, words):
    with pytest.raises(PlanError, match=words):
        run([order(), order()], dispatch=Dispatch(rule=find(rule)))
