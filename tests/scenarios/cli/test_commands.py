import csv
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

import scenarios
from routing.strategies.catalogue import BUILT_IN
from tests.scenarios.files import by_hand, generated

COMMAND = [sys.executable, "-P", "-c", "from scenarios.cli.main import main; main()"]


def test_run_gives_the_case_worked_by_hand(cli):
    kpis = cli("run", by_hand(), "--set", "fleet.forklifts=2", "--json").json["kpis"]
    assert (kpis["lead_time_mean_s"], kpis["blocked_s"], kpis["travel_m"]) == (126, 50, 172)
    orders = scenarios.run("site.toml").tables["orders"]
    assert orders.set_index("order")["done_s"].to_dict() == {"A": 101, "B": 202}


def test_run_writes_a_pick_log_with_a_row_for_each_part_of_a_line():
    by_hand("order,time,aisle,position,quantity,weight\nA,2026-03-13 06:30,1,20,3,150\n")
    log = scenarios.run(scenarios.load("site.toml", overrides={"fleet.capacity_kg": 100})).tables[
        "pick_log"
    ]
    assert log[["operator", "quantity", "weight_kg", "picked"]].to_numpy().tolist() == [
        [1, 2, 100, "2026-03-13 06:30:30"],
        [1, 1, 50, "2026-03-13 06:32:11"],
    ]


def test_the_same_seed_prints_the_same(cli):
    first, again, other = (
        cli("run", generated(), "--seed", seed, "--json").out for seed in (5, 5, 6)
    )
    assert first == again != other


def test_run_says_when_the_fleet_cannot_keep_up(cli):
    out = cli("run", generated(), "--set", "demand.orders_per_hour=60").out
    assert "cannot keep up" in out
    assert "Open orders" in out
    assert "cannot keep up" not in cli("run", "site.toml", "--set", "demand.orders_per_hour=4").out


def test_route_gives_the_json_of_the_interface(cli):
    [order] = cli("route", by_hand("order,aisle,position,weight\nA,1,20,12.5\n"), "--json").json[
        "orders"
    ]
    assert order.pop("solve_s") > 0
    path = [[0, 0], [0, 40], [3, 40], [3, 0], [0, 0]]
    tour = {"lines": [0], "load_kg": 12.5, "ended_by": "done", "distance_m": 86, "path": path}
    assert order == {
        "order": "A",
        "distance_m": 86,
        "lower_bound_m": 86,
        "optimal": True,
        "tours": [tour],
    }
    [naive] = cli("route", "site.toml", "--strategy", "naive", "--json").json["orders"]
    assert (naive["lower_bound_m"], naive["optimal"]) == (None, False)


def test_a_split_line_appears_in_several_tours_with_its_units(cli):
    by_hand("order,aisle,position,quantity,weight\nA,2,5,1,20\nA,1,20,5,200\n")
    [order] = cli(
        "route", "site.toml", "--set", "fleet.capacity_kg=100", "--strategy", "naive", "--json"
    ).json["orders"]
    assert [(t["lines"], t["units"], t["load_kg"]) for t in order["tours"]] == [
        ([0, 1], [1, 2], 100),
        ([1], [2], 80),
        ([1], [1], 40),
    ]


def test_the_pick_list_tells_the_way(cli):
    by_hand("order,aisle,position,sku\nA,2,5,BOLT\nA,1,8,NUT\n")
    out = cli("route", "site.toml").out
    assert out.index("NUT") < out.index("BOLT") < out.index("Drive: up 1, down 2, depot.")
    turning = cli(
        "route", "site.toml", "--set", "warehouse.directions=two-way", "--strategy", "return"
    ).out
    assert "into 1 and out by the front, into 2 and out by the front, depot." in turning


def test_strategies_lists_them_all(cli):
    assert list(cli("strategies", "--json").json["strategies"]) == list(BUILT_IN)
    assert all(name in cli("strategies").out for name in BUILT_IN)


@pytest.mark.parametrize(
    ("words", "files"),
    [
        (
            "run --trace --seed 9",
            "kpis days orders tours forklifts aisles timeline pick_log work trace",
        ),
        (
            "compare --strategies naive,sorted --replications 2",
            "strategies differences replications",
        ),
        ("plan --lead-time-min 20 --replications 8", "candidates days hours work"),
        (
            "plan --headroom --lead-time-min 10 --service-level 0.6 --replications 2",
            "candidates days hours work",
        ),
        (
            "sweep --vary fleet.forklifts=1,2 --vary warehouse.directions=alternating,two-way "
            "--replications 2",
            "sweep",
        ),
    ],
)
@pytest.mark.slow
def test_out_holds_tables_a_report_and_enough_to_repeat_the_run(cli, monkeypatch, words, files):
    command, *flags = words.split()
    jobs = ["--jobs", 1] * (command != "run")
    first = cli(command, generated(), *flags, *jobs, "--out", "out", "--json").json
    assert {path.stem for path in Path("out").glob("*.csv")} == set(files.split())
    assert {"timeline.png", "time_use.png", "floor.png", "report.html"} <= {
        path.name for path in Path("out").iterdir()
    }

    monkeypatch.chdir("out")
    repeat = shlex.split(Path("scenario.toml").read_text().splitlines()[1])[2:]
    again = cli(*repeat, *jobs, "--json", *["--out", "again"] * (command == "run")).json
    assert again | {"solve_s": 0} == first | {"solve_s": 0}


def test_users_text_stays_text(cli):
    names = ["=1+1", "<script>alert(1)</script>", "[bold]$x^$[/x]", "\x1b[31mred", "注文"]
    by_hand("order,aisle,position,sku\n" + "".join(f"{name},1,5,{name}\n" for name in names))
    outcome = cli("route", "site.toml", "--out", "out")
    assert outcome.status == 0
    assert "Order [bold]$x^$[/x], tour" in outcome.out
    assert "\x1b" not in outcome.out
    page = Path("out/report.html").read_text("utf-8")
    assert "<script>alert" not in page
    assert "&lt;script&gt;alert" in page
    picks = csv.DictReader(Path("out/picks.csv").read_text("utf-8-sig").splitlines())
    assert [row["sku"] for row in picks] == ["'=1+1", *names[1:]]
    assert Path("out/order_3.png").read_bytes().startswith(b"\x89PNG")


def test_help_imports_no_solver_or_plotting_library():
    done = subprocess.run(
        [COMMAND[0], "-X", "importtime", *COMMAND[1:], "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    imported = {
        line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()
    }
    assert "typer" in imported
    assert not imported & {
        "ortools",
        "sklearn",
        "numba",
        "matplotlib",
        "seaborn",
        "scipy",
        "pandas",
    }


def test_a_closed_pipe_ends_quietly():
    words = ["route", generated(), "--set", "shift.days=100"]
    with subprocess.Popen(
        [*COMMAND, *words], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        assert process.stdout.readline().startswith(b"Strategy sorted")
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_standard_output_on_a_full_disk_gets_one_message(unbuffered):
    environment = os.environ | {"PYTHONUNBUFFERED": unbuffered}
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(
            [*COMMAND, "--version"], stdout=full, stderr=subprocess.PIPE, env=environment
        )
    assert (done.returncode, done.stderr) == (1, b"Error: [Errno 28] No space left on device\n")


def test_a_usage_error_has_its_text_and_no_command_at_all_gives_just_the_help(cli):
    wrong, bare = cli("sweep"), cli()
    assert (wrong.status, "Missing option" in wrong.err) == (2, True)
    assert ("Example: aislesim" in bare.out, bare.err) == (True, "")


def test_a_terminal_that_lacks_the_users_letters():
    by_hand("order,aisle,position\n注文,1,5\n")
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    done = subprocess.run(
        [*COMMAND, "route", "site.toml", "--strategy", "naive"],
        env=environment,
        capture_output=True,
        check=True,
    )
    assert rb"Order \u6ce8\u6587" in done.stdout
