"""Stations, flows and truck types as a scenario states them. The floor is that of the hand case."""

import tomllib
from pathlib import Path

import pandas as pd
import pytest

import scenarios
from tests.scenarios.files import workbook, write

SITE = """
[warehouse]
aisles = 2
aisle_length_m = 40
aisle_pitch_m = 3
directions = "two-way"
back_cross_aisle = false
level_height_m = 1
floor_level = 0
stations = { dock = 3, "Door 2" = -5 }
[fleet]
speed_m_s = 1
aisle_entry_s = 6
lift_speed_m_s = 0.25
[orders]
location_template = "{aisle}-{position}-{level}"
[pallets]
handling_s = 10
"""
FILE = '[[pallets.flows]]\nfile = "moves.csv"\n'
RATE = '[[pallets.flows]]\nfrom = "dock"\nto = "rack"\nper_hour = 5\n'
DUAL = "from,to\ndock,1-10-4\n1-30-6,DOCK\n"
TYPES = {
    "pallets.handover": True,
    "fleet.lift_while_driving": True,
    "fleet.does": ["put-away", "retrieval"],
    "trucks.reach.does": "transfer",
    "shift.crews": [
        {"name": "aisles", "start": "06:00", "hours": 8},
        {"name": "dock", "start": "06:00", "hours": 8, "truck": "reach"},
    ],
}


def site(flows=FILE, moves=DUAL, keys=None):
    write("moves.csv", moves)
    return scenarios.load(write("site.toml", SITE + flows), overrides=keys)


def moves_of(*args, **keys):
    return scenarios.run(site(*args, **keys)).tables["pallets"]


@pytest.mark.parametrize(
    ("keys", "done_s"),
    [({}, [74, 195]), ({"fleet.lift_while_driving": True}, [48, 121]), (TYPES, [128, 109])],
)
def test_the_hand_cases_from_files_and_again_from_the_resolved_scenario(keys, done_s):
    scenarios.run(site(keys=keys), out="out")
    table = pd.read_csv("out/pallets.csv")
    assert (table["kind"].tolist(), table["done_s"].tolist()) == (["put-away", "retrieval"], done_s)
    assert pd.read_csv("out/work.csv")["jobs"].sum() == (4 if keys is TYPES else 2)
    assert scenarios.run("out/scenario.toml").tables["pallets"]["done_s"].tolist() == done_s


def test_a_type_inherits_all_but_what_it_does_and_reaches():
    keys = {"fleet.top_level": 8, "fleet.capacity_kg": 500, "trucks.reach.capacity_kg": "none"}
    keys |= {
        "costs.forklift_per_h": 40,
        "trucks.reach.forklift_per_h": 30,
        "trucks.reach.handling_s": 4,
    }
    scenarios.run(site(keys=TYPES | keys), out="out")
    fleet, reach = scenarios.load("out/scenario.toml")._built.model.fleet.trucks
    assert (fleet.reach, fleet.capacity_kg, fleet.handling_s) == (8, 500, 10)
    assert (reach.reach, reach.capacity_kg, reach.handling_s) == (float("inf"), None, 4)
    assert (reach.speed_m_s, reach.lift_s_m, reach.costs.overtime_per_h) == (1, 2 / 0.25, 30)


def test_ends_are_stations_codes_or_drawn_and_promises_go_by_kind():
    moves = "Source bin,Destination,time,due\n,door  2,0,\ndock,,5,900\n1-5-2,,7,\ndepot,dock,9,\n"
    flow = FILE + 'time_numbers = "seconds"\npromise_min = { retrieval = 2, put-away = 1 }'
    table = moves_of(flow, moves, {"pallets.levels": 50})
    assert table["kind"].tolist() == ["retrieval", "put-away", "replenishment", "transfer"]
    assert table["to"].tolist() == ["Door 2", "rack", "rack", "dock"]
    assert table["due_s"].fillna(-1).tolist() == [120, 900, -1, -1]
    assert table.loc[2, ["from_position_m", "from_level", "to_level"]].tolist() == [5, 2, 0]


def test_a_flow_with_one_place_a_row_inherits_how_its_file_is_read_but_not_which_rows():
    rows = [["Job", "Lane no", "Metres", "Type", "When"], ["A", 1, 20, "Pick", "13/03/2026 06:00"]]
    rows += [["", 2, 10, "In", "12/03/2026 07:00"], ["", 1, 5, "Count", "13/03/2026 07:00"]]
    workbook("log.xlsx", Notes=[["nothing"]], Tasks=rows)
    keys = {"orders.file": "log.xlsx", "orders.sheet": "Tasks", "orders.where": {"Type": "Pick"}}
    keys["orders.columns"] = {"order": "Job", "position": "Metres", "time": "When"}
    flow = '[[pallets.flows]]\nfile = "log.xlsx"\nwhere = { Type = "In" }\nfrom = "dock"'
    result = scenarios.run(site(flow, keys=keys))
    # The pallet comes first, so its day is the first: 3 + 10 + 6 + 10 + 10 s.
    assert result.tables["pallets"][["arrival_s", "done_s"]].to_numpy().tolist() == [[3600, 3639]]
    assert result.tables["orders"]["arrival_s"].tolist() == [86_400]
    assert (
        "Of the 3 rows of log.xlsx, 1 go to the orders and 1 go to pallets.flows[1]."
        in result.notes
    )


def test_the_scale_multiplies_orders_and_flows_and_a_flow_is_set_by_its_number():
    keys = {"demand.orders_per_hour": 2, "demand.lines_per_order": 1, "demand.scale": 3}
    keys |= {"pallets.flows.2.pallets": 4, "pallets.flows[2].per_hour": 1}
    volume = site(FILE + RATE, keys=keys)._built.model.volume
    assert (volume.orders, volume.moves) == (3 * 2 * 8, 3 * (2 + 4 * 8))


def test_bad_rows_of_a_flow_can_be_skipped_and_are_kept(cli):
    site()
    write("moves.csv", DUAL + "dock,9-1-1\n")
    done = cli("run", "site.toml", "--skip-bad-rows", "--out", "out", "--json").json
    assert done["kpis"]["pallets_arrived"] == 2
    assert "aisle 9 is outside" in Path("out/skipped_rows_flow_1.csv").read_text()
    assert tomllib.loads(Path("out/scenario.toml").read_text())["pallets"]["flows"] == [
        {"file": "../moves.csv"}
    ]


@pytest.mark.parametrize(
    ("flows", "moves", "keys", "message"),
    [
        (
            RATE.replace("dock", "dok"),
            DUAL,
            {},
            "pallets.flows[1].from: 'dok' is not in warehouse.stations; did you mean 'dock'",
        ),
        (
            FILE,
            DUAL + "gate 7,\n",
            {},
            "moves.csv, row 4: from 'gate 7' is not in warehouse.stations",
        ),
        (
            FILE,
            "from,to\nin-1,\n",
            {"orders.location_template": "none"},
            "row 2: from 'in-1' is not in",
        ),
        (
            FILE,
            DUAL,
            {"warehouse.stations.far": [3, 40]},
            "warehouse.stations.far: [3, 40] is not on a cross",
        ),
        (FILE, DUAL, {"warehouse.stations.Depot": 1}, "warehouse.stations.Depot: depot, rack"),
        (FILE, DUAL, {"warehouse.stations.DOCK": 1}, "warehouse.stations.DOCK: is listed twice"),
        (FILE + "per_hour = 3", DUAL, {}, "pallets.flows[1]: has both per_hour and file"),
        ('[[pallets.flows]]\nto = "dock"', DUAL, {}, "pallets.flows[1]: has neither"),
        (RATE + 'sheet = "A"', DUAL, {}, "pallets.flows[1].sheet: is for reading a file"),
        (
            RATE.replace("5", "[1, 2]"),
            DUAL,
            {},
            "pallets.flows[1].per_hour: 2 rates for a shift of 8",
        ),
        (RATE + "palets = 2", DUAL, {}, "pallets.flows[1].palets: unknown key; did you mean"),
        (RATE + "promise_min = { picking = 3 }", DUAL, {}, "pallets.flows[1].promise_min.picking"),
        (FILE + 'columns = { to = "Target" }', DUAL, {}, "which pallets.flows[1].columns.to names"),
        (FILE, "to,time\ndock,06:00\n", {}, "set pallets.flows[1].from to a station"),
        (
            FILE,
            DUAL,
            {"fleet.does": ["put-away"]},
            "moves.csv, row 3: no crew's truck does retrievals",
        ),
        (
            FILE,
            DUAL,
            {"fleet.top_level": 5},
            "row 3: no crew's truck that does retrievals reaches level 6",
        ),
        (FILE, DUAL, {"fleet.top_level": 5, "warehouse.level_height_m": "none"}, "reaches level 6"),
        (
            RATE,
            DUAL,
            {"fleet.top_level": 1, "pallets.levels": 3},
            "pallets.flows[1]: no crew's truck",
        ),
        (FILE, DUAL, TYPES | {"trucks.reach.does": "picking"}, "which pallets.handover makes"),
        (
            FILE,
            DUAL,
            TYPES | {"demand.orders_per_hour": 1, "demand.lines_per_order": 1},
            "demand: no crew's truck does orders",
        ),
        (
            FILE,
            DUAL,
            TYPES | {"shift.crews.dock.truck": "raech"},
            "shift.crews[2].truck: there is no",
        ),
        (FILE, DUAL, {"trucks.reach.sped_m_s": 1}, "did you mean trucks.reach.speed_m_s"),
        (FILE, DUAL, {"trucks.fleet.pick_s": 1}, "trucks.fleet: this name stands for"),
        (
            FILE,
            DUAL,
            TYPES | {"trucks.reach.forklift_per_h": 1},
            "costs.forklift_per_h: is required",
        ),
        (
            RATE + "pallets = 9000",
            DUAL,
            {"shift.days": 20},
            "pallets.flows[1].per_hour: about 7,200,000",
        ),
        (RATE, DUAL, {"pallets.flows.2.per_hour": 1}, "the scenario's flows number 1"),
    ],
)
def test_bad_input_names_its_key_or_row(flows, moves, keys, message):
    with pytest.raises(scenarios.InputError) as refusal:
        site(flows, moves, keys)
    assert message in str(refusal.value)


def test_route_refuses_a_site_with_no_orders(cli):
    site()
    outcome = cli("route", "site.toml")
    assert (outcome.status, "only moves pallets" in outcome.err) == (2, True)
