"""`plan` says of a file's days what a plain `run` of them shows. A tour takes 101 s."""

import pytest

import scenarios
from tests.analysis.sizing.own_days import Site, misses
from tests.analysis.waves import waves
from tests.scenarios.files import GENERATED, write

WEEK = ["mon", "tue", "wed", "thu", "fri"]


@pytest.mark.parametrize("seed", range(10))
def test_a_plain_run_confirms_the_plan_and_its_days_and_costs_add_up(seed):
    assert misses(Site(seed, most_orders=25))[0] == []


def orders(header, *rows, **sections):
    site = waves([1], **sections)
    lines = (f"{k},{row},1,20\n" for k, row in enumerate(rows))
    write("site.csv", f"order,{header},aisle,position\n" + "".join(lines))
    return site


@pytest.mark.slow
def test_without_flags_a_job_is_judged_by_its_due_time_or_else_gets_half_an_hour():
    # One forklift does 17 orders in half an hour, and 35 in an hour.
    due = ["2026-03-02 06:00,2026-03-02 07:00"] * 35
    assert scenarios.plan(orders("time,due", *due), service_level=1).forklifts == 1
    assert scenarios.plan("site.toml", service_level=1, lead_time_min=30).forklifts == 3
    assert scenarios.plan("site.toml", service_level=1, measure="lead-time").forklifts == 3
    result = scenarios.plan(orders("time,due", *due, "2026-03-02 06:00,"), service_level=1)
    assert result.forklifts == 3
    assert "by their due times or, with none, within 30 min" in result.summary[0]


def test_an_order_with_only_a_date_is_due_when_that_days_last_shift_ends():
    # A shift holds 285 tours. With overtime one forklift keeps up, but is late.
    site = orders("date", *["2026-03-02"] * 285, shift={"overtime_h": 2})
    assert scenarios.plan(site, service_level=1).forklifts == 1
    site = orders("date", *["2026-03-02"] * 286, shift={"overtime_h": 2})
    result = scenarios.plan(site, service_level=1)
    assert (result.forklifts, "by the end of their day" in result.summary[0]) == (2, True)


def test_in_working_time_a_promise_counts_only_the_hours_of_shift():
    write("moves.csv", "time,aisle,position\n2026-03-06 18:00,1,20\n")
    flow = {"file": "moves.csv", "from": "depot", "promise_min": 60}
    keys = {"shift": {"weekdays": WEEK}, "pallets": {"flows": [flow]}}
    site = orders("time", *["2026-03-06 17:00"] * 30, dispatch={"promise_min": 60}, **keys)
    assert scenarios.plan(site, service_level=1, measure="working-time").forklifts == 1
    assert scenarios.plan(site, service_level=1).forklifts is None


def test_a_day_shows_the_kind_that_is_served_worst():
    write("moves.csv", "time,aisle,position\n" + "2026-03-02 09:00,1,20\n" * 6)
    pallets = {"flows": [{"file": "moves.csv", "from": "depot", "promise_min": 600}]}
    site = orders("time,due", *["2026-03-02 06:00,2026-03-02 06:06"] * 4, pallets=pallets)
    assert scenarios.run(site).tables["days"]["on_time_share"].tolist() == [3 / 4]
    days = scenarios.plan(site, service_level=0.7).tables["days"]
    assert days["service_level"].tolist() == [3 / 4]


def test_a_nights_overtime_belongs_to_the_day_on_which_the_shift_began():
    shift = {"start": "22:00", "overtime_h": 3, "weekdays": WEEK}
    site = orders("time", *["2026-03-06 22:00"] * 360, "2026-03-09 22:00", shift=shift)
    for result in (scenarios.run(site), scenarios.plan(site, lead_time_min=700)):
        friday, _ = result.tables["days"].to_dict("records")
        figures = [friday[name] for name in ("work_h", "overtime_h", "backlog")]
        assert figures == pytest.approx([10.1, 2.1, 0])


def test_earliest_due_is_named_where_it_serves_better_with_the_same_fleet():
    rows = ["2026-03-02 06:00,2026-03-02 12:00"] * 19 + ["2026-03-02 06:00,2026-03-02 06:05"]
    result = scenarios.plan(orders("time,due", *rows))
    assert result.forklifts == 1
    said = 'dispatch.rule = "earliest-due", the same fleet gives a service level of 100.0%'
    assert said in " ".join(result.summary)


@pytest.mark.slow
def test_work_that_outlasts_its_only_crew_is_named_and_no_large_fleet_is_tried():
    crews = [
        {"name": "pickers", "start": "06:00", "hours": 12},
        {"name": "reach", "start": "06:00", "hours": 9, "truck": "reach"},
    ]
    keys = {
        "shift": {"crews": crews},
        "fleet.does": ["picking"],
        "trucks.reach.does": ["replenishment"],
        "pallets.flows": [{"from": "rack", "to": "rack", "per_hour": 6}],
    }
    found = scenarios.plan(
        scenarios.load(write("s.toml", GENERATED), overrides=keys), jobs=1
    ).to_json()
    assert (found["bottleneck"], len(found["candidates"])) == ("off_duty", 1)
    said = "arrive from 06:00 until 18:00, but their only crew works from 06:00 to 15:00"
    assert f"{said} (crew reach)" in " ".join(found["summary"])


@pytest.mark.parametrize(
    ("due", "waves_at", "said"),
    [
        ("07:00", ["10:00"], "held for the waves at 10:00 (dispatch.waves). So 100% of them"),
        ("05:00", None, "100% of the orders are due before they arrive"),
    ],
)
def test_a_wave_or_a_due_time_that_no_fleet_can_meet_is_named(due, waves_at, said):
    dispatch = {"waves": waves_at} if waves_at else {}
    site = orders("time,due", f"2026-03-02 06:00,2026-03-02 {due}", dispatch=dispatch)
    site = scenarios.load(site, overrides={"evidence.confirmed": ["due_before_arrival"]})
    assert said in " ".join(scenarios.plan(site).summary)


def test_a_flow_that_is_too_rare_to_judge_does_not_hold_the_answer_up():
    flow = {"from": "depot", "to": "rack", "per_hour": 0.002}
    site = scenarios.load(write("s.toml", GENERATED), overrides={"pallets.flows": [flow]})
    result = scenarios.plan(site, jobs=1)
    assert result.forklifts == 1
    assert list(result.to_json()["candidates"][0]["service_levels"]) == ["picking"]
    assert "too rare to judge" in result.notes[0]
