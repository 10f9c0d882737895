"""The sketch that guides the search, and the runs that the search saves.

On the floor of tests/sim/models.py, every order takes 101 s.
"""

from dataclasses import replace

import pytest

import scenarios
from analysis.days.studied import studied
from analysis.replications.study import Study
from analysis.sizing.fleets import FleetSearch
from analysis.sizing.sketch import Sketch
from analysis.sizing.target import Target
from analysis.sizing.verdict import Judge, Rival, days_to_run
from sim.calendar.shifts import Crew
from sim.model import Dispatch
from sim.rules import EARLIEST_DUE, FIRST_COME
from sim.trucks import Kind
from tests.analysis.sizing.test_plan import FIVE_DAYS, FREE, H, exported, poisson
from tests.sim.jobs.test_zones import LEFT, PACK, RIGHT, site
from tests.sim.models import model, order


def late(made, target, *staffing):
    made = studied(made)
    return Sketch(made, target).late_and_noise(made.staffed(*staffing))[0][Kind.PICKING]


@pytest.mark.parametrize(("forklifts", "in_time"), [(1, 3), (2, 6), (3, 9), (4, 10)])
def test_a_wave_is_worked_off_in_rounds(forklifts, in_time):
    found = late(exported([order()] * 10), Target(310, 0.9), forklifts)
    assert found == pytest.approx(1 - in_time / 10)


@pytest.mark.parametrize(("rule", "share"), [(FIRST_COME, 0.5), (EARLIEST_DUE, 0)])
def test_jobs_go_by_the_rules_urgency(rule, share):
    orders = [order(0, due_s=900), order(1, due_s=900), order(2, due_s=250), order(3, due_s=350)]
    assert late(exported(orders, dispatch=Dispatch(rule=rule)), Target(None, 0.9), 1) == share


def test_work_waits_for_the_next_shift_unless_there_is_overtime():
    orders = [order(8 * H - 50), order(8 * H - 40)]
    assert late(exported(orders), Target(600, 0.9), 1) == 0.5
    assert late(exported(orders, calendar={"overtime_s": H}), Target(600, 0.9), 1) == 0


@pytest.mark.parametrize(("lead_time_s", "share"), [(109, 1), (111, 0)])
def test_an_order_is_packed_after_its_last_part(lead_time_s, share):
    made = site(crews=[LEFT, RIGHT, PACK])._built.model
    assert late(made, Target(lead_time_s, 0.9), 1, 1, 1) == share


def test_where_jobs_take_equal_times_the_sketch_has_the_same_jobs_late_as_the_simulation():
    calendar = {"weekdays": FIVE_DAYS, "days": 7, "shift_s": 2 * H}
    made = studied(model((), FREE, calendar, demand=poisson(55))).staffed(2)
    target = Target(200, 0.9)
    fleet, sketch = Judge(target, Study(5))(made), Sketch(made, target)
    assert 0.1 < 1 - fleet.service_level.mean < 0.6
    assert sketch.late_and_noise(made, 5)[0][0] == pytest.approx(1 - fleet.service_level.mean)
    assert sketch.workload(made) == pytest.approx(55 * 101 / 7200)


def test_the_sketch_learns_from_runs_how_much_slower_the_jobs_are():
    made = studied(model((), FREE, {"shift_s": H}, demand=poisson(55))).staffed(3)
    slower = made.with_trucks(lambda truck: replace(truck, pick_s=10 + 0.3 * 101))
    sketch = Sketch(made, target := Target(200, 0.9))
    sketch.learn(Judge(target, Study(5))(slower))
    assert sketch.slower == pytest.approx([1.3], rel=0.03)


def test_three_crews_are_sized_with_few_fleets_simulated():
    # A wave of n orders in 310 s takes n / 3 forklifts.
    crews = tuple(Crew(name=str(k), start_s=(6 + 3 * k) * H, shift_s=3 * H) for k in range(3))
    orders = [order(3 * k * H) for k, count in enumerate((30, 9, 60)) for _ in range(count)]
    made = studied(exported(orders, calendar={"crews": crews}))
    search = FleetSearch(made, Judge(Target(310, 1), Study()), 200)
    assert search.best().model.staffing == (10, 3, 20)
    assert set(search.tried) == {(10, 3, 20), (9, 3, 20), (10, 2, 20), (10, 3, 19)}


@pytest.mark.parametrize(("patient", "runs"), [(True, 1), (False, 0)])
def test_a_files_run_stops_once_it_is_far_off_the_target(patient, runs):
    made = studied(exported([order()] * 10 + [order(5 * 86_400)] * 2)).staffed(1)
    [fleet] = Judge(Target(310, 0.9), Study()).side_by_side([made], [patient])
    assert (fleet.verdict, len(fleet.samples)) == ("misses", runs)


def test_a_run_that_only_just_misses_is_not_stopped():
    made = studied(exported([order()] * 10)).staffed(3)
    [fleet] = Judge(Target(310, 0.94), Study()).side_by_side([made], [False])
    assert (fleet.verdict, fleet.service_level.mean) == ("misses", 0.9)


def test_a_fleet_that_is_far_off_gets_two_runs_but_not_if_its_rival_was_as_unlucky():
    made = studied(model((), FREE, {"shift_s": H}, demand=poisson(55)))
    judge = Judge(Target(200, 0.95), Study())
    poor = judge(made.staffed(2))
    assert (poor.verdict, len(poor.samples)) == ("misses", 2)
    lucky_later = replace(poor, samples=poor.samples + judge(made.staffed(9), 15).samples)
    assert len(judge(made.staffed(2), beside=Rival(lucky_later, 1)).samples) > 2


@pytest.mark.parametrize(("saturday", "warm_up"), [(False, 1), (True, 7)])
def test_the_warm_up_is_a_day_unless_the_working_days_differ(saturday, warm_up):
    crews = (Crew(weekdays=FIVE_DAYS), Crew(weekdays=(5,) if saturday else FIVE_DAYS))
    made = studied(model((), FREE, {"crews": crews}, demand=poisson(55)))
    assert days_to_run(made, 0.5).warm_up == warm_up


@pytest.mark.slow
def test_other_hours_are_tried_for_work_that_has_a_rate_for_each_hour():
    keys = {
        "warehouse": {"aisles": 2, "aisle_length_m": 40, "aisle_pitch_m": 3},
        "shift": {"hours": 2},
        "demand": {"orders_per_hour": [10, 30], "lines_per_order": 1},
        "routing": {"strategy": "sorted"},
    }
    found = scenarios.headroom(scenarios.load(keys), replications=3, jobs=1).to_json()
    assert "off_duty" in [remedy["cause"] for remedy in found["remedies"]]


@pytest.mark.parametrize(("lead_time_s", "is_flattered"), [(200, True), (10 * 86_400, False)])
def test_a_short_warm_up_may_turn_a_busy_fleet_down_but_never_passes_it(lead_time_s, is_flattered):
    made = studied(model((), FREE, {"shift_s": H}, demand=poisson(30)))
    judge = Judge(Target(lead_time_s, 0.9), Study(5))
    rival = judge(made.staffed(4))
    busy = judge(made.staffed(1), beside=Rival(rival, 1, is_favourite=True))
    assert (busy.days == rival.days, busy.meets) == (is_flattered, not is_flattered)
