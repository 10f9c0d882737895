"""`init` on task logs, in which the right numbers of picks and moves are known by construction."""

import csv
import random
import tomllib
from collections import Counter
from pathlib import Path

import pytest

import scenarios
from tests.scenarios.files import load
from tests.scenarios.judging import outcome
from tests.shared import SHARED, needs_shared

HEADER = ["Task ID", "Order No", "Task Type", "Created", "From Location", "To Location", "Status"]
TYPES = {
    "Pick": "picking",
    "Put Away": "put-away",
    "RPL": "replenishment",
    "Full pallet": "retrieval",
}


def tasks():
    """Put-aways come at night too, and only they reach aisle G."""
    rng, rows = random.Random(1), []

    def code(aisles="ABCDEF"):
        return f"{rng.choice(aisles)}-{rng.randint(1, 30):02d}-{rng.randint(1, 4)}"

    for k in range(300):
        kind = rng.choice(list(TYPES))
        hour = rng.randint(6, 21 if kind == "Put Away" else 13)
        time = f"2026-03-0{2 + k // 60} {hour:02d}:{rng.randint(0, 59):02d}"
        for _ in range(rng.randint(1, 4) if kind == "Pick" else 1):
            ends = {
                "Pick": (code(), "PACK 1"),
                "Put Away": (f"DOOR-0{rng.randint(1, 3)}", code("ADG")),
                "RPL": (code(), code()),
                "Full pallet": (code(), f"Stage {rng.randint(1, 2)}"),
            }[kind]
            status = "Picked" if kind == "Pick" else "Done"
            rows.append(
                [f"T{len(rows)}", f"SO{k:04d}" if kind == "Pick" else "", kind, time, *ends, status]
            )
    return rows


def export(name, without=(), rows=None, header=HEADER):
    kept = [k for k, title in enumerate(header) if title not in without]
    with Path(name).open("w", newline="") as file:
        csv.writer(file).writerows([row[k] for k in kept] for row in [header, *(rows or tasks())])
    return name


def work_in(path="s.toml"):
    tables = scenarios.run(scenarios.load(path, strategy="sorted")).tables
    kinds = Counter(tables["pallets"]["kind"] if "pallets" in tables else [])
    return kinds + Counter({"picking": int(tables["orders"]["lines"].sum())})


def expected(rows):
    return Counter(TYPES[row[2]] for row in rows)


@pytest.mark.parametrize("without", [(), ("Task Type",)])
def test_picks_become_orders_the_other_rows_flows_and_doors_stations(cli, without):
    cancelled = [["X", "", "Put Away", "2026-03-02 07:00", "DOOR-01", "A-01-1", "Cancelled"]] * 2
    cancelled += [["X", "SO9", "Pick", "2026-03-02 07:00", "A-01-1", "PACK 1", "Cancelled"]]
    found = cli(
        "init", "s", "--orders", export("log.csv", without, tasks() + cancelled), "--json"
    ).json
    written = tomllib.loads(Path("s.toml").read_text())
    assert work_in() == expected(tasks())
    assert list(written["warehouse"]["stations"]) == [
        "DOOR-01",
        "DOOR-02",
        "DOOR-03",
        "Stage 1",
        "Stage 2",
    ]
    assert (written["warehouse"]["aisles"], len(written["shift"]["crews"])) == (7, 2)
    assert "warehouse.stations.Stage 1" in found["to_check"]


@pytest.mark.parametrize("without", [("Order No",), ("Order No", "Task Type")])
def test_a_log_with_no_picks_gives_a_scenario_with_no_orders(cli, without):
    rows = [row for row in tasks() if row[2] != "Pick"]
    assert cli("init", "s", "--orders", export("log.csv", without, rows)).status == 0
    assert work_in() == expected(rows)
    assert "orders" not in tomllib.loads(Path("s.toml").read_text())


@pytest.mark.parametrize(("name", "without"), [("putaways.csv", ["Task Type"]), ("log.csv", [])])
def test_a_file_of_put_aways_with_one_place_is_never_taken_for_picks_in_silence(cli, name, without):
    rows = [row for row in tasks() if row[2] == "Put Away"]
    header = [{"To Location": "Bin", "Task ID": "Order"}.get(title, title) for title in HEADER]
    export(name, ["Order No", "From Location", *without], rows, header)
    assert cli("init", "s", "--orders", name).status == 0
    assert work_in() == expected(rows)
    keys = {"orders__location_template": "{aisle}-{slot}-{level}", "warehouse__aisles": 3}
    with pytest.raises(scenarios.InputError, match=r"no row is a pick.*\(put-away\)"):
        load(name=name, warehouse__aisle_names=list("ADG"), **keys)


def test_picks_with_a_destination_stay_picks(cli):
    rows = [row for row in tasks() if row[2] == "Pick"]
    assert cli("init", "s", "--orders", export("log.csv", ["Task Type"], rows)).status == 0
    assert work_in() == expected(rows)


def test_what_the_user_sets_wins(cli):
    said = ["--set", "warehouse.stations.DOOR-01=-20", "--set", "pallets.flows.1.promise_min=45"]
    assert cli("init", "s", "--orders", export("log.csv"), *said).status == 0
    written = tomllib.loads(Path("s.toml").read_text())
    assert written["warehouse"]["stations"]["DOOR-01"] == -20
    assert written["pallets"]["flows"][0]["promise_min"] == 45


@pytest.mark.slow
@needs_shared
def test_the_put_aways_of_a_recorded_log_take_its_fleet_from_8_to_11(cli):
    logs = SHARED / "faults" / "logs"
    assert cli("init", "s", "--orders", logs / "task-log.csv").status == 0
    [flow] = tomllib.loads(Path("s.toml").read_text())["pallets"]["flows"]
    true = {"fleet.speed_m_s": 1.5, "fleet.pick_s": 20, "fleet.unload_s": 45}
    true |= {"pallets.handling_s": 50, "pallets.flows": [flow]}
    site = scenarios.load(logs / "task-log.toml", overrides=true)
    assert scenarios.plan(site, jobs=1).forklifts == 11


@pytest.mark.parametrize("seed", [100_064, 100_314, 100_993])
def test_picks_with_a_destination_stay_picks_under_a_vague_header_for_the_order(seed):
    assert outcome(seed)[0] in ("right", "asked")
