"""Jobs that are open at the end are followed into the next working days. A tour takes 101 s."""

import random
import sys
from dataclasses import replace

import numpy as np
import pytest

from routing import PlanError
from sim.calendar.shifts import Crew
from sim.dispatch.backlog import Backlog
from sim.model import Dispatch
from sim.run import simulate
from sim.traffic.gates import Traffic
from tests.sim.models import model, order, run

H, DAY = 3600, 86_400


@pytest.fixture
def soon_given_up(monkeypatch):
    monkeypatch.setattr("sim.run.FURTHER_DAYS", (4, 16))


def test_an_open_order_counts_in_waits_and_lead_times_and_in_no_other_figure():
    # The third tour is under way at 250 s and ends at 303 s. The fourth begins the next morning.
    orders = [order(due_s=101), order(due_s=150), order(due_s=310), order()]
    records, kpis = run(orders, calendar={"shift_s": 250}, dispatch=Dispatch(promise_s=1000))
    assert records.done_s.tolist() == [101, 202, 303, DAY + 101]
    assert (kpis["wait_mean_s"], kpis["lead_time_mean_s"]) == ((303 + DAY) / 4, (707 + DAY) / 4)
    assert kpis["on_time_share"] == 2 / 4
    assert (kpis["orders_completed"], kpis["orders_open"], kpis["tours"]) == (2, 2, 3)
    assert (kpis["overtime_h"], records.end_s, records.proofs.plans) == (0, 250, 3)


def test_it_waits_over_the_weekend_and_a_holiday():
    friday = {"first_day": 5, "weekdays": (0, 1, 2, 3, 4), "closed": (8,), "shift_s": 100}
    assert run([order()] * 2, calendar=friday)[0].done_s.tolist() == [101, 4 * DAY + 101]


def test_a_backlog_of_months_is_followed_to_its_end():
    records, _ = run([order()] * 100, calendar={"shift_s": 100})
    assert records.done_s.tolist() == [day * DAY + 101 for day in range(100)]


def test_an_order_that_no_crew_ever_comes_for_is_late(soon_given_up):
    made = model([order(due_s=DAY)], calendar={"crews": (Crew(), Crew(truck=1, weekdays=()))})
    picker = made.fleet.trucks[0]
    fleet = replace(made.fleet, trucks=(replace(picker, does=()), picker))
    records = simulate(replace(made, fleet=fleet))
    assert np.isnan(records.done_s).all()


@pytest.mark.parametrize("seed", range(20))
def test_following_gives_the_times_of_a_longer_run(seed):
    rng = random.Random(seed)
    crews = (
        Crew(start_s=rng.choice([6, 22]) * H, shift_s=900, breaks=((300, 120),)),
        Crew(start_s=23 * H, shift_s=600, weekdays=(1, 3)),
    )[: rng.randint(1, 2)]
    orders = sorted(order(rng.uniform(0, 800), (rng.randint(1, 2),)) for _ in range(70))
    fleet = {"forklifts": rng.randint(1, 2), "availability": rng.choice([1, 0.8])}
    calendar = {"crews": crews, "overtime_s": rng.choice([0, 200])}
    short, long = (simulate(model(orders, fleet, calendar | {"days": days})) for days in (1, 30))
    assert np.isnan(short.orders["done_s"]).any()
    assert short.done_s == pytest.approx(long.orders["done_s"])


@pytest.mark.parametrize("finish_backlog", [False, True])
def test_a_bay_that_is_never_left_stops_the_run_loudly(monkeypatch, finish_backlog, soon_given_up):
    build = Traffic.__init__

    def jammed(traffic, *args):
        build(traffic, *args)
        traffic.bays[0, 0].leave = lambda: None

    monkeypatch.setattr(Traffic, "__init__", jammed)
    made = model([order(), order()], {"bays": 1}, {"finish_backlog": finish_backlog})
    with pytest.raises(PlanError, match="deadlocked: all work has stopped, although 1 open job"):
        simulate(made)


def test_a_request_that_the_backlog_loses_stops_the_run_loudly(monkeypatch, soon_given_up):
    add = Backlog.add
    monkeypatch.setattr(Backlog, "add", lambda self, request: request == 1 or add(self, request))
    with pytest.raises(PlanError, match="the first being 'B'"):
        simulate(model([order(), order(), order()]))


def test_work_that_outlasts_all_further_days_is_no_deadlock(soon_given_up):
    """Each of 17 shifts begins one tour, and the last tour outlasts its shift."""
    records = simulate(model([order()] * 20, calendar={"shift_s": 60}))
    assert np.isnan(records.done_s).sum() == 4


def test_a_profiler_that_keeps_frames_does_not_stop_the_log_from_growing():
    frames = []
    sys.setprofile(lambda frame, *_: frames.append(frame))
    try:
        records = simulate(model([order(), order()], calendar={"shift_s": 50}))
    finally:
        sys.setprofile(None)
    assert records.done_s.tolist() == [101, 86_400 + 101]
