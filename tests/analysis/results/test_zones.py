"""What the results say of zones, parts, packing and people on foot, on the manual's case by hand.

Order A has parts of 43 s and 53 s, and is packed by 110 s. Order B comes a minute later with one
line 10 m up aisle 1, is unloaded at 95 s, waits 15 s for the packer, and is packed by 161 s.
"""

import re
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import scenarios
from analysis.charts import outline
from tests.scenarios.files import write
from tests.test_manual import blocks

ORDERS = "order,time,aisle,position\nA,0,4,15\nA,0,2,10\nB,60,1,10\n"
ZONES = [
    {"zone": "rack", "lines": 2, "hours": 78 / 3600, "travel_m": 48, "last_parts": 1},
    {"zone": "shelving", "lines": 1, "hours": 53 / 3600, "travel_m": 38, "last_parts": 1},
]
ZONES = [pytest.approx(row | {"waited_for": k}) for k, row in enumerate(ZONES)]
WAITS = (
    "rders wait most often for the zone shelving: it comes last in 100% of the orders that have "
    "several parts. Once picked, orders wait 8 s on average for a packer, nights included."
)


def site(keys=None, orders=ORDERS):
    [scenario] = blocks("zones.md", "toml")
    files = write("site.toml", scenario), write("orders.csv", orders)
    return scenarios.load(files[0], orders=files[1], overrides=keys or {})


def view(result, title):
    [found] = (own.rows for own in result.views() if own.title == title)
    return found


def test_a_run_has_each_zones_work_and_each_orders_parts():
    result = scenarios.run(site(), out="out")
    assert result.to_json()["zones"] == pd.read_csv("out/zones.csv").to_dict("records") == ZONES
    parts = result.tables["parts"][["order", "zone", "forklift", "done_s"]].to_numpy().tolist()
    assert parts == [["A", "rack", 1, 43], ["A", "shelving", 2, 53], ["B", "rack", 1, 95]]
    orders = result.tables["orders"]
    assert (orders["done_s"].tolist(), orders["packing_wait_s"].tolist()) == ([110, 161], [0, 15])
    assert result.to_json()["work"]["packing"] == {"jobs": 2, "hours": pytest.approx(108 / 3600)}
    assert {"zones", "parts"} <= set(openpyxl.load_workbook("out/results.xlsx").sheetnames)
    assert f"O{WAITS}" in result.summary
    assert "Routes are proved shortest for 3 of 3 parts." in result.summary
    assert "could not be drawn" not in " ".join(result.notes)
    assert {path.name for path in Path("out").glob("*.csv")} <= set(result.file_names)


def test_each_type_has_its_own_people_and_utilisation():
    hours = {f"shift.crews.{k}.hours": 200 / 3600 for k in ("drivers", "walkers", "packers")}
    assert view(
        scenarios.run(site(hours | {"shift.crews.packers.forklifts": 2})), "Who does the work"
    ) == [
        ["Type", "People", "Utilisation", "Travel (m)"],
        ["fleet in rack", "1", "39%", "48"],
        ["walker in shelving (on foot)", "1", "26%", "38"],
        ["packer (on foot)", "2", "27%", "0"],
    ]


def test_studies_have_the_zones_of_each_alternative_and_plan_those_of_its_fleet():
    compared = scenarios.compare(site(), ["sorted", "search"], jobs=1)
    table = compared.tables["zones"].set_index("strategy")
    assert table.loc["search"].to_dict("records") == ZONES
    assert f"With sorted, o{WAITS}" in compared.summary
    swept = scenarios.sweep(site(), {"zones.rack.pick_s": [10, 30]}, jobs=1)
    assert swept.to_json()["combinations"][0]["zones"] == ZONES
    assert swept.tables["zones"]["waited_for"].tolist() == [0, 1, 1, 0]
    assert scenarios.plan(site(), jobs=1).to_json()["zones"] == ZONES


def test_a_site_with_no_truck_has_no_word_of_forklifts_or_of_driving():
    keys = {"fleet.on_foot": True, "costs.forklift_per_h": 20, "dispatch.promise_min": 5}
    for result in (
        scenarios.run(site(keys)),
        scenarios.compare(site(keys), ["sorted", "search"], jobs=1),
        scenarios.sweep(site(keys), {"zones.rack.pick_s": [10, 30]}, jobs=1),
        scenarios.route(site(keys)),
    ):
        texts = [*result.summary, *(chart.caption for chart in result.charts())]
        for own in result.views():
            texts += [own.title, own.caption, *(cell for row in own.rows for cell in row)]
        words = re.compile(r"(?<!fleet\.)forklift|driv(?!ers)", re.IGNORECASE)
        assert list(filter(words.search, texts)) == []


@pytest.mark.slow
def test_the_saved_scenario_repeats_the_run_and_has_only_the_sections_in_use():
    first = scenarios.run(site({"fleet.pick_cv": 0.5, "zones.rack.length_m": 12}), out="out")
    again = scenarios.run("out/scenario.toml")
    assert again.kpis == first.kpis
    assert again.tables["parts"].equals(first.tables["parts"])
    scenarios.route(scenarios.load("thesis", strategy="sorted"), out="plain")
    saved = Path("plain/scenario.toml").read_text("utf-8")
    assert [name for name in ("zones", "packing") if name in saved] == []


def test_route_takes_each_part_from_its_zones_drop():
    result = scenarios.route(site())
    order = result.to_json()["orders"][0]
    assert (order["distance_m"], order["lower_bound_m"], order["optimal"]) == (66, 66, True)
    tours = [(t["zone"], t["lines"], t["path"][0], t["distance_m"]) for t in order["tours"]]
    assert tours == [("rack", [1], [0, 0], 28), ("shelving", [0], [8, 0], 38)]
    assert result.tables["picks"]["zone"].tolist() == ["rack", "shelving", "rack"]
    walk = result.views()[1]
    assert walk.title == "Order A, tour 2 of 2, in shelving: 38.0 m, 0 kg"
    assert walk.caption == "Walk from belt: into 4 and out by the front, belt."
    [axes] = scenarios.run(site()).figures()["tours"].axes
    assert axes.get_title("left") == "search: 66.0 m in 2 tours"


@pytest.mark.parametrize("policy", ["none", "fifo", "best"])
def test_route_has_the_tours_of_a_run_in_which_all_orders_wait_at_the_start(policy):
    rng = np.random.default_rng(1)
    lines = zip(*(rng.integers(1, most, 60) for most in (16, 5, 20, 9)), strict=True)
    orders = "order,aisle,position,weight\n" + "".join("{},{},{},{}\n".format(*x) for x in lines)
    keys = {"fleet.capacity_kg": 60, "trucks.walker.capacity_kg": 12, "batching.policy": policy}
    routed = scenarios.route(site(keys, orders), batches=policy != "none").tables["tours"]
    driven = scenarios.run(site(keys, orders)).tables["tours"]
    columns = ["zone", "distance_m", "load_kg", "weight_fill"]
    assert sorted(routed[columns].to_numpy().tolist()) == sorted(
        driven[columns].to_numpy().tolist()
    )
    assert routed.groupby("zone")["load_kg"].max()["shelving"] <= 12


def test_the_loads_are_those_of_the_trolleys_where_the_truck_has_no_limit():
    orders = "order,aisle,position,weight\nA,1,5,900\nA,3,5,8\nA,4,5,6\n"
    for command in (scenarios.run, scenarios.route):
        summary = command(site({"trucks.walker.capacity_kg": 10}, orders)).summary
        loads = "the mean tour is 70% full by weight; 33% of the tours are ended by weight"
        assert f"Loads: {loads}." in summary


def test_a_zone_whose_aisles_lie_apart_has_a_band_for_each_and_its_racks_end_at_its_length():
    keys = {"zones.rack.aisles": [1, 4], "zones.shelving.aisles": [2, 3], "zones.rack.length_m": 12}
    model = site(keys, "order,aisle,position\nA,1,5\n")._built.model
    assert [(band.name, band.box) for band in outline.bands(model)] == [
        ("rack", (-2, 0, 2, 12)),
        ("shelving", (2, 0, 10, 20)),
        ("rack", (10, 0, 14, 12)),
    ]
    assert [box[3] for box in outline.racks(model.layout, model.zones)[::2]] == [12, 20, 20, 12]


def test_the_floor_and_the_replay_name_the_zones_and_tell_people_from_trucks():
    result = scenarios.run(site(), trace=True)
    texts = {text.get_text() for text in result.figures()["floor"].axes[0].texts}
    assert texts == {"rack", "shelving", "depot", "belt"}
    replay = result.replay()
    assert (replay["type_of"], replay["at_bench"]) == ([0, None, None], [False, False, True])
    assert (replay["stations"], replay["tracks"][1][1:3]) == ([("belt", 8, 0, True)], [8, 0])
