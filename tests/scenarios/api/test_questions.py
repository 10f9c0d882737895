"""A command stops and asks where its answer would probably be wrong."""

import shlex

import pytest

import scenarios
from tests.scenarios.files import by_hand, generated, load, write
from tests.shared import SHARED, needs_shared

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


def test_only_the_zones_with_no_height_are_asked_about(cli):
    site = by_hand("order,aisle,position,level\nA,1,20,4\nB,2,20,1\n")
    high, low = (f"zones.rack={{aisles=[{aisle}], level_height_m=3}}" for aisle in (1, 2))
    found = cli("run", site, "--set", high, "--json").json
    assert found["work"]["picking"]["hours"] == pytest.approx(262 / 3600)  # 9 m up and down.
    assert not [note for note in found["notes"] if "lifting" in note]
    question, (usual, _) = answers(cli, "run", site, "--set", low)
    assert "lift 1 time in other" in question
    assert usual["work"]["picking"]["hours"] == pytest.approx(232 / 3600)
    asked = cli("run", site, "--set", high, "--set", "zones.rack.level_height_m=10")
    assert "30 m up" in asked.err
    assert "10 m (zones.rack.level_height_m)" in asked.err


def test_a_zones_levels_need_a_height(cli):
    words = ["run", generated(), "--set", "zones.rack={aisles=[1, 2], levels=4}"]
    assert "How high is a level?" in cli(*words).err
    assert cli(*words, "--set", "zones.rack.level_height_m=2").status == 0
    assert cli(*words, "--set", "zones.rack.share=0").status == 0


def two_zones(header, cells, few=60):
    """Aisles 1 and 2 have 40 slots. Aisles 3 and 4 have 20, and `few` rows."""
    places = [(1 + k % 2, 1 + k // 2) for k in range(80)]
    places += [(3 + k % 2, 20 - k // 2 % 20) for k in range(few)]
    return header + "".join(f"\n{k},{cells(*place)}" for k, place in enumerate(places)) + "\n"


FOUR = ["--set", "warehouse.aisles=4", "--set", "warehouse.slots_per_aisle=40"]
NAMES = ["--set", 'warehouse.aisle_names=["R 1", "R 2", "Kühl 2.1 1", "Kühl 2.1 2"]']


def zone(aisle):
    return "R" if aisle < 3 else "Kühl 2.1"


@pytest.mark.parametrize(
    ("header", "cells", "more"),
    [
        ("zone,aisle,slot", lambda a, s: f"{zone(a)},{2 - a % 2},{s}", []),
        ("zone,aisle,slot", lambda a, s: f"{zone(a)},{a},{s}", []),
        ("aisle,slot", lambda a, s: f"{zone(a)} {2 - a % 2},{s}", NAMES),
        ("aisle,slot", lambda a, s: f"{a},{s}", ["--set", 'zones."Kühl 2.1".aisles=[3, 4]']),
        (
            "bin",
            lambda a, s: f"{zone(a)}/{2 - a % 2}/{s}",
            [*NAMES, "--set", "orders.location_template={zone}/{aisle}/{slot}"],
        ),
    ],
    ids=["column", "column that no place needs", "aisle names", "keys", "template"],
)
def test_one_number_of_slots_for_zones_that_differ(cli, header, cells, more):
    words = ["route", by_hand(two_zones(f"order,{header}", cells)), *FOUR, *more]
    words += ["--set", "warehouse.back_cross_aisle=false", "--set", "warehouse.directions=two-way"]
    question, (own, well) = answers(cli, "run", *words[1:])
    assert "The 60 rows of orders.csv in Kühl 2.1, from row 82 on, end at slot 20" in question
    assert "squeezed into 20 of 40 m" in question
    # Each tour goes there and back. 40 rows lie 20 m up for 10 m, and 20 rows 30 m for 15 m.
    assert own["kpis"]["travel_m"] - well["kpis"]["travel_m"] == pytest.approx(2 * (400 + 300))
    assert cli(*words).status == 2


def test_the_slots_of_pallet_moves_are_asked_about_too(cli):
    write("moves.csv", two_zones("move,zone,aisle,slot", lambda a, s: f"{zone(a)},{a},{s}"))
    flow = 'pallets.flows=[{file="moves.csv", from="depot"}]'
    question, found = answers(cli, "run", by_hand(), *FOUR, "--set", flow)
    assert ("60 rows of moves.csv" in question, len(found)) == (True, 2)


def test_a_zone_with_few_rows_or_with_slots_of_its_own_is_not_asked_about(cli):
    def site(few):
        return by_hand(two_zones("order,zone,aisle,slot", lambda a, s: f"{zone(a)},{a},{s}", few))

    assert cli("route", site(4), *FOUR).status == 0
    own = "zones.cold={aisles=[3, 4], slots_per_aisle=40}"
    assert cli("route", site(60), *FOUR, "--set", own).status == 0
    assert cli("route", site(60), *FOUR, "--set", 'orders.columns.zone=""').status == 0


def test_slots_that_only_pallets_use_still_count(cli):
    """Picks end at slot 20 of the second zone, but pallets are put away further along."""
    write("moves.csv", "move,aisle,slot\n1,3,39\n2,4,33\n")
    site = by_hand(two_zones("order,zone,aisle,slot", lambda a, s: f"{zone(a)},{a},{s}"))
    flow = 'pallets.flows=[{file="moves.csv", from="depot"}]'
    assert cli("route", site, *FOUR, "--set", flow).status == 0


def test_moves_beyond_the_last_slot_of_the_orders_may_be_right_or_be_left_out(cli):
    slots = {"A": 40, "B": 20, "C": 20}
    places = ((z, a, k) for a, z in enumerate(slots, 1) for k in range(2 * slots[z]))
    rows = (f"{z}{k},{z},{a},{1 + k // 2},{1 + k % 2}\n" for z, a, k in places)
    site = by_hand("order,zone,aisle,slot,level\n" + "".join(rows))
    write("moves.csv", "move,aisle,slot\n1,3,39\n2,3,3\n")
    flow = ["--set", 'pallets.flows=[{file="moves.csv", from="depot"}]']
    question, found = answers(cli, "run", site, *FOUR, *flow, "--set", "warehouse.level_height_m=1")
    assert "pallet moves name 1 place beyond that" in question
    assert [own["kpis"]["pallets_arrived"] for own in found] == [2, 1, 2]


@needs_shared
@pytest.mark.slow
def test_the_bid_with_each_zones_own_slots(cli):
    """Its pallet moves go up to slot 60 of AMB, so only its orders show 40 slots there."""
    words = ["run", SHARED / "faults" / "bid" / "site.toml", "--set", "fleet.forklifts=3"]
    question, (_, _, own, well) = answers(cli, *words)
    assert "4,154 rows of orders.csv.gz in AMB, from row 2 on, end at slot 40" in question
    for found, travel_m, share in ((own, 50.0, 0.971), (well, 47.0, 0.987)):
        assert found["kpis"]["travel_per_line_m"] == pytest.approx(travel_m, abs=0.05)
        assert found["kpis"]["on_time_share"] == pytest.approx(share, abs=0.0005)
