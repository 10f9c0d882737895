"""Every name that the manual of 0.1.0 gave is still there."""

import inspect
from pathlib import Path

import pytest
from typer.main import get_command

import routing
import scenarios
from analysis.studies.instances import Setting
from scenarios.cli.commands import app
from tests.scenarios.files import by_hand, generated, load, write

COMMON = "--orders --seed --set --skip-bad-rows --out --json"
STUDY = f"{COMMON} --replications --precision --jobs --scheduler"
FLAGS = {
    "run": f"{COMMON} --strategy --trace",
    "route": f"{COMMON} --strategy",
    "compare": f"{STUDY} --strategies",
    "plan": f"{STUDY} --strategy --lead-time-min --service-level --max-forklifts --headroom",
    "sweep": f"{STUDY} --strategy --vary",
    "experiment": "--quick --instances --mip-instances --seed --jobs --scheduler --out --json",
    "init": "--orders --strategy --seed --set --out --json",
    "strategies": "--json",
}
ARGUMENTS = {
    scenarios.load: "source * orders strategy seed overrides",
    scenarios.run: "scenario * trace out",
    scenarios.route: "scenario * out",
    scenarios.compare: "scenario strategies * out",
    scenarios.plan: "scenario * lead_time_min service_level max_forklifts out",
    scenarios.headroom: "scenario * lead_time_min service_level out",
    scenarios.sweep: "scenario vary * out",
    scenarios.experiment: "* quick instances mip_instances seed out jobs scheduler",
    routing.build_layout: "aisles aisle_length_m aisle_pitch_m directions depot_x_m depot_offset_m",
    routing.Line: "aisle position_m weight_kg",
    routing.Tour: "lines path distance_m load_kg",
    routing.Plan: "tours lower_bound_m optimal",
    routing.get_strategy: "name * seed effort time_limit_s",
    routing.check_plan: "layout lines capacity_kg plan",
}
EVERY_KEY = """
seed = 2
version = "0.1.0"
costs = { forklift_per_h = 40, overtime_per_h = 50 }
dispatch = { rule = "earliest-due", promise_min = 30 }
batching = { policy = "fifo", max_orders = 2, max_wait_s = 0, sort_s = 1, window = 5 }
routing = { strategy = "sorted", effort = 2, time_limit_s = 1, clustering = "ward" }
[warehouse]
aisles = 2
aisle_length_m = 40
aisle_pitch_m = 3
directions = "UD"
depot_x_m = 0
depot_offset_m = 1
slots_per_aisle = 10
slot_numbering = "sequential"
aisle_names = ["A", "B"]
level_height_m = 1
floor_level = 0
[fleet]
forklifts = 1
speed_m_s = 1
capacity_kg = 100
pick_s = 10
pick_unit_s = 2
pick_cv = 0
lift_speed_m_s = 0.5
unload_s = 5
aisle_blocking = false
unloading_bays = 1
[shift]
start = "06:00"
hours = 8
days = 1
breaks = [{ start = "10:00", minutes = 30 }]
finish_backlog = true
warm_up_hours = 0
[demand]
orders_per_hour = 3
lines_per_order = { min = 1, max = 2 }
weight_kg = { min = 1, max = 2 }
spread = "abc"
levels = 2
scale = 1
[orders]
file = "orders.csv"
sheet = "Orders"
encoding = "cp1252"
decimal = "point"
date_order = "day-first"
time_numbers = "seconds"
release = "start"
weight_unit = "kg"
length_unit = "m"
default_unit_weight_kg = 1
locations = "bins.csv"
locations_sheet = "Bins"
items = "items.csv"
items_sheet = "Items"
skip_bad_rows = true
location_columns = { location = "code", aisle = "a", slot = "s", level = "l", position = "" }
item_columns = { sku = "code", unit_weight = "w", weight_unit = "u", location = "home" }
[orders.columns]
order = "o"
sku = "i"
quantity = "q"
date = ""
time = ""
due = ""
due_time = ""
weight = ""
unit_weight = ""
weight_unit = ""
"""
KPIS = (
    "orders_arrived orders_completed orders_open lines_picked tours travel_m travel_per_line_m "
    "throughput_orders_h utilisation productive_utilisation wait_mean_s lead_time_mean_s "
    "lead_time_p95_s blocked_s overtime_h workload overloaded"
)
COLUMNS = {
    "orders": "order status lines weight_kg arrival_s due_s start_s done_s wait_s lead_time_s "
    "forklift batch",
    "tours": "tour forklift batch orders lines load_kg distance_m driven_m start_s end_s "
    "blocked_s queueing_s",
    "forklifts": "forklift travel_m driving_s picking_s lifting_s unloading_s blocked_s "
    "queueing_s idle_s on_break_s off_shift_s",
    "aisles": "aisle passes picks blocked_s occupied_s",
    "timeline": "time_s shift_h travel_m backlog utilisation",
    "trace": "forklift start_s end_s state from_x_m from_y_m to_x_m to_y_m aisle",
    "kpis": KPIS,
}
HEADERS = {
    "order": "Order No,Order ID,Pick list",
    "aisle": "Alley,Lane",
    "slot": "Bay,Cell",
    "level": "Tier,Shelf",
    "time": "Created,Timestamp,Released,Order date,Day",
    "due": "Due date,Deadline,Ship by",
    "sku": "Item,Article,Material",
    "quantity": "Qty,PCS,Units",
    "weight": "Line weight,Gross weight",
}


def lacking(names, found):
    return [name for name in names.split() if name not in found]


def flags_of(command):
    return [name for p in get_command(app).commands[command].params for name in p.opts]


def checked_arguments(function, released):
    """Assert that the released arguments are still there, and return all of today's."""
    in_order, _, by_name = released.partition("*")
    found = inspect.signature(function).parameters
    assert list(found)[: len(in_order.split())] == in_order.split()
    assert lacking(by_name, found) == []
    return found


@pytest.mark.parametrize("command", FLAGS)
def test_flags(command):
    assert lacking(FLAGS[command], flags_of(command)) == []


@pytest.mark.parametrize("function", ARGUMENTS, ids=lambda function: function.__name__)
def test_arguments(function):
    found = checked_arguments(function, ARGUMENTS[function])
    added = (p for name, p in found.items() if name not in ARGUMENTS[function].split())
    assert all(p.default is not p.empty or p.kind is p.VAR_KEYWORD for p in added)


def test_classes():
    assert lacking("Scenario InputError PlanError", dir(scenarios)) == []
    assert lacking("Strategy Layout InputError PlanError", dir(routing)) == []
    layout, line = routing.build_layout(2, 40, 3), routing.Line(1, 10, 0)
    sizes = (layout.aisles, layout.aisle_length_m, layout.aisle_pitch_m, layout.x_m(2))
    assert (sizes, layout.kind) == ((2, 40, 3, 3), "one-way")
    assert layout.depot == (layout.depot_x_m, layout.depot_offset_m) == (0, 0)
    assert (layout.allows(1, up=True), layout.allows(2, up=True)) == (True, False)
    assert layout.distance_m(None, line) == 10
    assert layout.tour([line], [0]) == layout.shortest_tour([line], [0])


def test_scenario_keys():
    write("orders.csv", "o,i,q\n1,X,2\n")
    write("items.csv", "code,w,u,home\nX,500,g,here\n")
    write("bins.csv", "code,a,s,l\nhere,A,3,1\n")
    # 88 m, a pick of 10 s and two units of 2 s, 4 s up and down, and 5 s to unload.
    assert scenarios.run(write("site.toml", EVERY_KEY)).kpis["lead_time_mean_s"] == 111


@pytest.mark.parametrize(
    ("field", "header"), [(f, h) for f, headers in HEADERS.items() for h in headers.split(",")]
)
def test_headers(field, header):
    cells = dict.fromkeys(HEADERS, "2") | {"time": "2026-03-13", "due": "2026-03-13"}
    names = [header if name == field else name for name in cells]
    [note, *_] = load(f"{','.join(names)}\n{','.join(cells.values())}\n").notes
    assert (f"= {header}" in note, "Not used" in note) == (True, False)


def test_tables():
    tables = scenarios.run(by_hand(), trace=True).tables
    for name, columns in COLUMNS.items():
        assert lacking(columns, tables[name]) == []
    assert lacking("plans tours picks", scenarios.route("site.toml").tables) == []


def test_the_fields_of_plan_and_headroom():
    study = {"replications": 3, "jobs": 1, "precision": None, "scheduler": None}
    for ask, more in ((scenarios.plan, ""), (scenarios.headroom, "demand_factor")):
        result = ask(generated(), lead_time_min=10, service_level=0.6, **study)
        found = result.to_json()
        assert lacking(f"forklifts bottleneck candidates summary notes {more}", found) == []
        assert getattr(result, more or "forklifts") == found[more or "forklifts"] > 0
        columns = f"forklifts meets_target kpi mean low high {more}"
        assert lacking(columns, result.tables["candidates"]) == []
        for candidate in found["candidates"]:
            assert lacking(f"forklifts meets_target {more}", candidate) == []
            assert (candidate["replications"], lacking(KPIS, candidate["kpis"])) == (3, [])
            for name in ("service_level", "flat_out_workload"):
                assert list(candidate[name]) == ["mean", "low", "high"]


def test_the_fields_of_the_other_commands(cli, monkeypatch):
    assert lacking("files to_check notes", cli("init", "--json").json) == []
    assert Path("scenario.toml").exists()
    listed = cli("strategies", "--json").json["strategies"]
    names = "search exact naive sorted heuristic mip s-shape return midpoint largest-gap combined"
    assert lacking(names, listed) == lacking("purpose layouts max_lines", listed["mip"]) == []
    assert "solve_s" in cli("route", by_hand(), "--strategy", "naive", "--json").json["orders"][0]
    assert "naive" in cli("compare", "site.toml", "--strategies", "naive", "--json").json["solve_s"]
    small = [Setting(many, "uniform", 10, 5, 1, 1, 0.01) for many in (False, True)]
    monkeypatch.setattr("analysis.results.experiment.grids", lambda *_: small)
    result = scenarios.experiment(instances=1, jobs=1)
    assert lacking("instances scenarios", result.tables) == []
    assert len(result.to_json()["scenarios"]) == len(result.tables["scenarios"])
