"""Every name that the manual of 0.2.0 added is still there."""

import shutil
from pathlib import Path

import pytest

import routing
import scenarios
from scenarios.checking.check import every_key
from scenarios.checking.settings import Settings
from tests.release.cases import STORED
from tests.release.test_names_0_1 import COMMON, STUDY, checked_arguments, flags_of, lacking
from tests.scenarios.files import generated

FLAGS = {
    "route": "--batches",
    "plan": "--measure",
    "calibrate": COMMON,
    "improve": f"{STUDY} --strategy --moves --hold --lead-time-min --service-level --measure",
}
ARGUMENTS = {
    scenarios.route: "scenario * batches out",
    scenarios.plan: "scenario * measure",
    scenarios.headroom: "scenario * measure",
    scenarios.calibrate: "scenario * out",
    scenarios.improve: "scenario * moves hold lead_time_min service_level measure out",
    routing.build_layout: "aisles * aisle_x_m cross_aisles_m back_cross_aisle closed",
    routing.Line: "aisle position_m weight_kg volume_m3 stack_class",
    routing.Stacking: "classes never_on",
    routing.Stacking.allows: "self upper lower",
    routing.check_plan: "layout lines capacity_kg plan * capacity_m3 stacking",
}
KEYS = {
    "warehouse": "aisle_x_m cross_aisles_m back_cross_aisle closed first_slot",
    "fleet": "capacity_m3 lift_while_driving aisle_entry_s availability",
    "shift": "crews weekdays closed first_day overtime_h",
    "shift.crews": "name start hours breaks weekdays forklifts",
    "demand": "volume_m3 stack_class",
    "orders": "origin axes volume_unit default_unit_volume_m3 default_stack_class where "
    "location_template fill_down merge_repeats moves",
    "orders.columns": "zone x y coordinates picked picked_date operator volume unit_volume "
    "stack_class",
    "orders.item_columns": "zone x y coordinates unit_volume stack_class",
    "orders.location_columns": "zone x y coordinates",
    "dispatch": "share_tours",
    "stacking": "classes never_on",
}
LOADS = {
    "fleet.capacity_m3": 1,
    "demand.volume_m3": 0.1,
    "stacking.classes": ["drums", "glass"],
    "batching.policy": "fifo",
    "batching.max_orders": 2,
    "shift.hours": "none",
    "shift.crews": [{"name": "early", "start": "06:00", "hours": 2}],
}
KPIS = "weight_fill volume_fill ended_by_weight ended_by_volume ended_by_stacking ended_by_orders"
COLUMNS = {
    "kpis": KPIS,
    "orders": "volume_m3",
    "tours": "weight_fill load_m3 volume_fill ended_by",
    "forklifts": "entering_s unavailable_s crew",
    "timeline": "on_shift",
    "pick_log": "order operator aisle position_m quantity weight_kg volume_m3 stack_class time "
    "picked",
}
FIGURES = "travel_per_line_m work_h blocked_h lead_time_mean_s forklifts"


@pytest.fixture
def stored(folder):
    shutil.copytree(STORED / "0.2.0", folder, dirs_exist_ok=True)


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command):
    assert lacking(FLAGS[command], flags_of(command)) == []


@pytest.mark.parametrize("function", ARGUMENTS, ids=lambda function: function.__name__)
def test_arguments(function):
    checked_arguments(function, ARGUMENTS[function])


@pytest.mark.parametrize("section", KEYS)
def test_scenario_keys(section):
    found = [key[-1] for key in every_key(Settings) if ".".join(key[:-1]) == section]
    assert lacking(KEYS[section], found) == []


def test_tables_and_the_fields_of_route():
    site = scenarios.load(generated(), overrides=LOADS)
    tables = scenarios.run(site).tables
    for name, columns in COLUMNS.items():
        assert lacking(columns, tables[name]) == []
    batch = scenarios.route(site, batches=True).to_json()["batches"][0]
    assert lacking("batch orders distance_m lower_bound_m optimal solve_s tours", batch) == []
    assert lacking("lines orders load_kg load_m3 ended_by distance_m path", batch["tours"][0]) == []


def test_the_fields_of_plan_and_headroom():
    site, study = scenarios.load(generated(), overrides=LOADS), {"replications": 3, "jobs": 1}
    planned = scenarios.plan(site, lead_time_min=0.1, max_forklifts=2, **study).to_json()
    room = scenarios.headroom(site, lead_time_min=10, service_level=0.6, **study).to_json()
    assert lacking("likely_demand_factor", room) == []
    for found in (planned, room):
        assert lacking("crews undecided", found) == []
        assert lacking("crews overtime_h_a_day", found["candidates"][0]) == []
        assert (
            lacking("cause service_level flat_out_workload forklifts", found["remedies"][0]) == []
        )


def test_the_fields_and_files_of_calibrate(stored):
    result = scenarios.calibrate("guessed.toml", out="again")
    found = result.to_json()
    assert lacking("fitted kept held_out recorded_m shortest_m summary notes", found) == []
    assert lacking("mean low high", found["fitted"]["fleet.speed_m_s"]) == []
    assert found["held_out"]["orders"] > 0
    for name in ("before", "after", "flat"):
        assert lacking("bias rmse_s", found["held_out"][name]) == []
    assert lacking("settings held_out", result.tables) == []
    assert scenarios.run("again/calibrated.toml").kpis["orders_completed"] == 54


def test_the_fields_and_files_of_improve(stored):
    result = scenarios.improve("guessed.toml", moves=4, service_level=0.8, jobs=1, out="again")
    found = result.to_json()
    assert lacking("changes before skipped", found) == lacking(FIGURES, found["before"]) == []
    for change in found["changes"]:
        assert lacking(f"lever saving work_saving recommended keys moves {FIGURES}", change) == []
        assert Path("again", f"{change['lever']}.toml").exists()
    levers = [*found["skipped"], *(change["lever"] for change in found["changes"])]
    assert lacking("routing batching slotting depot directions cross_aisle together", levers) == []
    assert lacking("changes moves curve", result.tables) == []
    moves = "step sku from_aisle from_position to_aisle to_position"
    assert lacking(moves, result.tables["moves"]) == []
