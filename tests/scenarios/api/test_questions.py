"""A command stops and asks where its answer would probably be wrong."""

import shlex

import pytest

import scenarios
from tests.scenarios.files import by_hand, generated, load, write

HIGH_UP = "order,aisle,position,level\nA,1,20,4\nB,1,20,1\n"


def answers(cli, *words):
    """The question, and the outcome of each command that it offers."""
    asked = cli(*words, "--json")
    assert asked.status == 2
    commands = [line for line in asked.err.splitlines() if line.startswith("    aislesim ")]
    return asked.err, [cli(*shlex.split(command)[1:]).json for command in commands]


def test_levels_need_a_height_and_each_answer_is_a_whole_command(cli):
    question, (usual, free) = answers(cli, "run", by_hand(HIGH_UP))
    assert "lift 1 time" in question
    assert "that takes 30 s" in question  # Three levels of 1.5 m, up and down at 0.3 m/s.
    hours = [found["work"]["picking"]["hours"] for found in (usual, free)]
    assert hours == pytest.approx([232 / 3600, 202 / 3600])


@pytest.mark.parametrize("command", [scenarios.run, scenarios.plan, scenarios.improve])
def test_python_gets_an_input_error_with_the_settings(command):
    site = scenarios.load(generated(), overrides={"demand.levels": 3})
    with pytest.raises(scenarios.InputError, match=r"--set warehouse.level_height_m=1.5"):
        command(site)


def test_nothing_is_asked_where_it_cannot_matter(cli):
    assert cli("route", by_hand(HIGH_UP)).status == 0
    vary = ["--vary", "warehouse.level_height_m=0,1", "--jobs", 1]
    assert cli("sweep", "site.toml", *vary).status == 0
    assert cli("run", by_hand("order,aisle,position,level\nA,1,20,1\n")).status == 0


def two_files(order_days, move_days):
    def rows(days):
        return "".join(f"{d}-{k},2026-03-{d:02d} 07:00,1,20\n" for d in days for k in range(6))

    write("moves.csv", "move,time,aisle,position\n" + rows(move_days))
    flows = 'pallets.flows=[{file="moves.csv", from="depot"}]'
    return by_hand("order,time,aisle,position\n" + rows(order_days)), "--set", flows


def test_files_that_cover_different_days(cli):
    question, found = answers(cli, "run", *two_files([2, 3, 4, 5], [3, 4]))
    assert "moves.csv has no work on Mon 2026-03-02 and Thu 2026-03-05" in question
    assert "about 12 jobs" in question
    counts = [(own["kpis"]["orders_arrived"], own["kpis"]["pallets_arrived"]) for own in found]
    assert counts == [(12, 12), (24, 12)]
    assert "Left out: 12 orders on days that not all the files cover." in found[0]["notes"]


def test_files_with_no_day_in_common_have_one_answer(cli):
    question, [found] = answers(cli, "run", *two_files([2, 3], [4, 5]))
    assert ("orders.csv has no work" in question, found["kpis"]["orders_arrived"]) == (True, 12)


def test_a_flow_that_comes_on_some_weekdays_is_no_reason_to_ask(cli):
    assert cli("run", *two_files([2, 3, 4, 5, 6, 9, 10, 11, 12, 13], [3, 5, 10, 12])).status == 0


CODES = "order,location\n" + "".join(f"{k},07-{1 + k}-1\n" for k in range(30))
SAME_ROWS = [{"file": "orders.csv", "from": "depot"}]


@pytest.mark.parametrize(
    ("content", "keys", "words", "name"),
    [
        (
            CODES,
            {"orders__location_template": "{aisle}-{slot}-{level}"},
            "30 of the 30 lines of orders.csv lie in aisle 7",
            "one_aisle",
        ),
        (HIGH_UP, {"warehouse__level_height_m": 10}, "level 4, which is 30 m up", "high_levels"),
        (
            "order,aisle,position\nA,1,20\n",
            {
                "warehouse__aisle_length_m": 900,
                "evidence": {"guessed": {"warehouse.aisle_length_m": 900}},
            },
            "guessed to be 900 m long",
            "long_aisles",
        ),
        (
            "order,aisle,position\nA,1,20\n",
            {"pallets__flows": SAME_ROWS},
            "1 row that more than one of the orders and pallets.flows.1. read",
            "rows_read_twice",
        ),
    ],
)
def test_a_likely_misreading_is_asked_until_it_is_confirmed(content, keys, words, name):
    with pytest.raises(scenarios.InputError, match=f"(?s){words}.*{name}"):
        scenarios.run(load(content, **keys))
    assert scenarios.run(load(content, **keys, evidence__confirmed=[name])).kpis["orders_arrived"]


def test_a_value_that_the_user_typed_is_not_questioned():
    keys = {"warehouse.aisle_length_m": 900, "fleet.speed_m_s": 9, "demand.levels": 30}
    site = scenarios.load(generated(), overrides=keys | {"warehouse.level_height_m": 1.5})
    assert scenarios.run(site).notes == ["The forklifts drive at 9 m/s, or 32 km/h."]


def test_a_doubt_from_calibration_stops_plan_but_waiting_is_none(cli):
    doubt = 'evidence.doubts=[{{cause="{}", message="The hours are off."}}]'
    question, [found] = answers(cli, "plan", by_hand(), "--set", doubt.format("mismatch"))
    assert ("The hours are off." in question, found["forklifts"]) == (True, 1)
    assert cli("plan", "site.toml", "--set", doubt.format("waiting")).status == 0
