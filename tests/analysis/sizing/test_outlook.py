"""Growth, assumptions, money and the view by day, on the case worked by hand."""

import tomllib
from pathlib import Path

import pandas as pd
import pytest

import scenarios
from tests.analysis.waves import IN_TIME, waves
from tests.scenarios.files import write


@pytest.mark.slow
def test_the_fleet_by_scale(cli):
    # Copies join their wave, so there are 10, 19, 29 and 38 orders.
    words = ["--scales", "2,1,.5,1.5", "--lead-time-min", 17, "--service-level", 0.99, "--jobs", 1]
    found = cli("plan", waves([19]), *words, "--out", "out", "--json").json["by_scale"]
    assert [(x["scale"], x["forklifts"]) for x in found] == [(0.5, 1), (1, 2), (1.5, 3), (2, 4)]
    assert Path("out/by_scale.png").exists()


def test_sensitivity():
    # An order takes 122.5 s at 0.8 m/s and 86.7 s at 1.2; 103 s with slower picks; and 102 s
    # with slower unloading, which still lets ten finish on the stroke.
    result = scenarios.plan(waves([30]), sensitivity=True, out="out", **IN_TIME)
    found = {
        (x["key"], x["value"], x["tried"]): x["forklifts"] for x in result.to_json()["sensitivity"]
    }
    assert found == {
        ("fleet.speed_m_s", 1, 0.8): 4,
        ("fleet.speed_m_s", 1, 1.2): 3,
        ("fleet.pick_s", 10, 8): 3,
        ("fleet.pick_s", 10, 12): 4,
        ("fleet.unload_s", 5, 4): 3,
        ("fleet.unload_s", 5, 6): 3,
        ("fleet.availability", 1, 0.9): 4,
    }
    assert (
        "Measure fleet.speed_m_s first: it is set at 1, but 0.8 takes 4 forklifts."
        in result.summary
    )
    assert Path("out/sensitivity.png").exists()


@pytest.mark.parametrize(
    ("orders", "why"),
    [(1, "site.csv, row 2: "), (3, "site.csv: 3 of 3 rows cannot be used.")],
)
def test_a_value_that_the_files_cannot_take_is_told_in_one_line(orders, why):
    # Each pick is 20 m along its aisle, which is beyond the end of one that is a fifth shorter.
    guessed = {"guessed": {"warehouse.aisle_length_m": 20}}
    site = waves([orders], warehouse={"aisle_length_m": 20}, evidence=guessed)
    notes = scenarios.plan(site, sensitivity=True, **IN_TIME).notes
    [note] = [note for note in notes if "was not tried" in note]
    assert note.startswith(f"warehouse.aisle_length_m = 16 was not tried: {why}")
    assert "\n" not in note


def test_money_a_year_with_overtime():
    # 40 orders take 4,040 s, which is 440 s after a shift of an hour, on five days a week.
    shift = {"hours": 1, "overtime_h": 1, "weekdays": ["mon", "tue", "wed", "thu", "fri"]}
    site = waves([40], shift=shift, costs={"forklift_per_h": 36, "overtime_per_h": 72})
    a_year = (36 + 72 * 440 / 3600) * 365 * 5 / 7
    ran = scenarios.run(site)
    assert ran.kpis["cost_per_year"] == pytest.approx(a_year)
    assert ran.kpis["lines_per_forklift_h"] == pytest.approx(3600 / 101)
    planned = scenarios.plan(site, lead_time_min=90, jobs=1)
    assert f"The fleet costs {a_year:,.0f} in a year of 261 working days" in " ".join(
        planned.summary
    )


def test_a_run_by_day():
    # A forklift begins 36 orders in an hour, and ends the last 36 s late. Nine take under 16 min.
    site = waves([40, 10, 5], shift={"hours": 1}, dispatch={"promise_min": 16})
    tables = scenarios.run(site).tables
    days = tables["days"]
    assert (days["orders"].tolist(), days["backlog"].tolist()) == ([40, 10, 5], [4, 0, 0])
    assert days["work_h"].tolist() == pytest.approx([n * 101 / 3600 for n in (36, 14, 5)])
    assert days["overtime_h"].tolist() == pytest.approx([0.01, 0, 0])
    assert days["on_time_share"].tolist() == pytest.approx([9 / 40, 5 / 10, 1])
    assert tables["orders"]["done_time"][36] == pd.Timestamp("2026-03-03 06:01:41")


def test_days_without_dates_go_by_their_numbers():
    write("plain.csv", "order,aisle,position\n1,1,20\n")
    tables = scenarios.run(scenarios.load(waves([1]), orders="plain.csv")).tables
    assert tables["orders"][["done_time", "due_time"]].fillna("").iloc[0].tolist() == [
        "day 1 06:01:41",
        "",
    ]
    assert tables["days"]["date"].isna().all()


def test_what_is_assumed_is_told_until_it_is_set(cli):
    waves([3, 4])
    cli("init", "new", "--orders", "site.csv", "--set", "fleet.pick_s=12")
    found = cli("run", "new.toml", "--out", "out", "--json").json
    assert {"fleet.speed_m_s", "warehouse.aisle_length_m"} <= set(found["assumed"])
    assert "fleet.pick_s" not in found["assumed"]
    assert "fleet.speed_m_s = 1.5" in found["summary"][-1]
    assert cli("run", "out/scenario.toml", "--json").json["assumed"] == found["assumed"]
    changed = cli("run", "new.toml", "--set", "fleet.speed_m_s=1.3", "--json").json
    assert set(found["assumed"]) - set(changed["assumed"]) == {"fleet.speed_m_s"}
    assert "fleet.speed_m_s" not in cli("route", "new.toml", "--json").json["assumed"]


def test_defaults_stay_assumed_in_the_resolved_scenario():
    result = scenarios.run(waves([3]), out="out")
    guessed = tomllib.loads(Path("out/scenario.toml").read_text())["evidence"]["guessed"]
    assert guessed == {
        "warehouse.directions": "alternating",
        "shift.hours": 8,
        "fleet.forklifts": 1,
        "fleet.availability": 1,
        "shift.breaks": "none",
    }
    assert scenarios.run("out/scenario.toml").to_json()["assumed"] == list(guessed)
    assert result.to_json()["assumed"] == list(guessed)


def assumed(**sections):
    floor = {"aisles": 2, "aisle_length_m": 40, "aisle_pitch_m": 3, "directions": "two-way"}
    sections["warehouse"] = floor | sections.get("warehouse", {})
    return set(scenarios.plan(sections, jobs=1, replications=2).to_json()["assumed"])


def test_a_few_numbers_assume_that_nothing_is_lifted_nobody_rests_and_every_day_is_worked():
    found = assumed(pallets={"flows": [{"from": "depot", "to": "rack", "per_hour": 5}]})
    lifting, resting = {"pallets.levels", "warehouse.level_height_m"}, {"fleet.availability"}
    of_the_truck = {"fleet.speed_m_s", "pallets.handling_s"}
    assert found == lifting | resting | of_the_truck | {
        "shift.hours",
        "shift.breaks",
        "shift.weekdays",
    }


def test_a_value_that_no_truck_uses_for_its_work_is_not_listed():
    crews = [
        {"start": "06:00", "hours": 2, "truck": truck, "breaks": []} for truck in ("fleet", "b")
    ]
    flows = [{"from": "depot", "to": "rack", "per_hour": 5}]
    found = assumed(
        warehouse={"level_height_m": 1},
        fleet={"does": ["picking"], "speed_m_s": 1, "availability": 1, "pick_s": 9},
        trucks={"b": {"does": ["put-away"], "handling_s": 9, "lift_speed_m_s": 1}},
        shift={"crews": crews, "weekdays": ["mon"]},
        demand={"orders_per_hour": 5, "lines_per_order": 1},
        pallets={"flows": flows, "levels": 3},
    )
    assert found == {"fleet.unload_s"}


def test_the_mapping_of_columns_comes_last():
    result = scenarios.run(waves([3]), out="out")
    page = Path("out/report.html").read_text("utf-8")
    assert result.notes[-1].startswith("Columns of site.csv")
    assert page.index("Columns of site.csv") > page.rindex("<img")
