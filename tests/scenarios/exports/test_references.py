"""The reference exports and logs, with the values that go with them."""

import shutil
import tomllib
from pathlib import Path

import pytest

import scenarios
from tests.scenarios.understanding import (
    commands,
    following,
    orders,
    places,
    understood,
    work,
)
from tests.shared import SHARED, needs_shared

pytestmark = needs_shared
BESIDE = {"bins.csv": "locations", "items.csv": "items", "stock.csv": "items"}


def followed(cli, *words):
    outcome = cli(*words)
    for _ in range(3):
        if outcome.status and commands(outcome.err):
            outcome = cli(*commands(outcome.err)[0])
    return outcome


def site(cli, folder):
    """The folder's own scenario, or else the one that `init` writes."""
    shutil.copytree(SHARED / "faults" / folder, Path(), dirs_exist_ok=True)
    if Path("site.toml").exists():
        return None
    words = ["--orders", "tasks.csv" if Path("tasks.csv").exists() else "orders.csv"]
    for name in (name for name in BESIDE if Path(name).exists()):
        words += ["--set", f"orders.{BESIDE[name]}={name}"]
    return followed(cli, "init", "site", *words)


@pytest.mark.parametrize(
    ("name", "expected"),
    {
        "moves/mixed-pallet-rows": {"moves": 40},
        "moves/pallets-a-row": {"moves": 204},
        "moves/take-and-place-rows": {"lines": 60, "put-away": 20, "replenishment": 10},
        "moves/ledger-pairs": {"lines": 0, "replenishment": 60},
        "moves/virtual-locations": {"lines": 60, "put-away": 20, "replenishment": 10, "moves": 30},
        "moves/document-numbers-as-bins": {"lines": 120, "put-away": 20, "moves": 20},
        "moves/drop-points-at-aisle-ends": {"put-away": 60, "handover": True},
        "moves/doors-only": {"transfer": 80},
        "moves/reserve-levels-dropped": {"lifts": True},
        "moves/header-twice": {"lines": 180, "people": 4},
        "moves/suggested-and-actual-bin": {"aisles": 8},
        "moves/chinese-move-headers": {"lines": 0, "moves": 60},
        "moves/stock-list-with-empty-bins": {"lines": 90},
        "moves/sku-in-two-bins": {"lines": 90},
        "moves/rack-rows-taken-for-aisles": {"aisles": 4},
        "moves/crosswise-hall": {"lines": 594},
        "defaults/invented-weights": {"tours": 40, "forklifts": 1},
        "defaults/packs-uom": {"tours": 60},
        "defaults/reused-numbers": {"orders": 100},
        "defaults/cancelled-rows": {"orders": 40},
        "defaults/frozen-headers": {"lead_s": pytest.approx(90, abs=1)},
        "defaults/utc-no-zone": {"lead_s": pytest.approx(89, abs=1)},
        "defaults/levels-free": {"work_h": pytest.approx(1.83, abs=0.01)},
        "orders/returns-positive": {"orders": 27},
        "orders/part-delivered": {"kg": pytest.approx(15_222, abs=1)},
        "orders/item-weight-uom": {"lines": 108, "kg": pytest.approx(1895.98, abs=0.05)},
        "orders/zero-picks": {"lines": 108},
        "orders/short-saturday": {"hours": [4, 8]},
    }.items(),
)
def test_the_reference_folders(cli, name, expected):
    site(cli, name)
    kpis = followed(cli, "run", "site.toml", "--strategy", "sorted", "--json").json["kpis"]
    answers = {"warehouse.level_height_m": 1.5, "orders.time_zone": "America/Chicago"}
    scenario = scenarios.load("site.toml", overrides=answers if "defaults" in name else {})
    built, done = scenario._built, work(scenario)
    facts = {
        "moves": lambda: done.total() - done["lines"],
        "orders": lambda: len(built.file.book),
        "kg": lambda: built.file.book.weight_g.sum() / 1000,
        "people": lambda: len(built.file.picked.people),
        "aisles": lambda: built.settings.warehouse.aisles,
        "handover": lambda: built.settings.pallets.handover,
        "lifts": lambda: bool(built.flow_files[1].book.level.any()),
        "forklifts": lambda: built.settings.fleet.forklifts,
        "hours": lambda: sorted(crew.shift_s / 3600 for crew in built.model.calendar.crews),
        "tours": lambda: kpis["tours"],
        "lead_s": lambda: kpis["lead_time_mean_s"],
        "work_h": lambda: 8 * kpis["utilisation"],
    }
    assert {f: facts[f]() if f in facts else done[f] for f in expected} == expected


def test_the_reference_folders_that_are_refused(cli):
    assert "looks like a stock list" in site(cli, "moves/stock-list-read-as-log").err
    Path("tasks.csv").unlink()
    site(cli, "defaults/init-skips-for-ever")
    assert "60 of 100 rows" in cli("run", "site.toml", "--orders", "next.csv").err
    site(cli, "defaults/lines-side-by-side")
    assert "seems to hold further lines" in cli("run", "site.toml").err


@pytest.mark.parametrize(
    ("name", "setting"),
    {
        "java_utc.csv": "time_zone=America/Chicago",
        "china_cst.csv": "time_zone=Asia/Shanghai",
        "naive_utc.csv": "time_zone=America/Chicago",
        "unix_us.csv": "time_numbers=unix",
        "l6.csv.bz2": "decimal=point",
        "multipad.csv.xz": "decimal=point",
        "cr.xlsx": "decimal=point",
    }.items(),
)
def test_the_reference_files_give_what_the_plain_one_does(cli, name, setting):
    site(cli, "files")
    words = ["--orders", name, "--set", f"orders.{setting}", "--json"]
    kpis = followed(cli, "run", "site.toml", *words).json["kpis"]
    assert (kpis["orders_arrived"], round(kpis["lead_time_mean_s"] / 60, 1)) == (60, 3.9)


@pytest.mark.parametrize(
    ("name", "expected"),
    {
        "orders-flag-twice": {"orders": 16},
        "bay-hundreds-dropped": {"aisles": 8, "slots": 114},
        "two-bins-in-a-cell": {"lines": 75},
        "numbers-reused-daily": {"orders": 20},
        "cases-and-pallets": {"tours": 25},
        "ordered-and-picked": {"says": "is 0 in 5 of 36 rows"},
        "task-codes": {"lines": 18},
        "negative-picks": {"lines": 36, "units": 122},
        "pick-sequence": {"says": "3, 4, 1, 2"},
        "level-column-ignored": {"slots": 12},
        "side-letter-halves-aisle": {"length": 40.5},
        "dummy-bin-99": {"aisles": 8, "says": "likewise row 42"},
        "dock-row-stretches-floor": {"length": 53},
        "delivery-window-as-arrival": {"on_time": 1},
        "night-shift-date": {"says": "on 5 days"},
        "twelve-hour-clock": {"says": "08:00 to 17:00"},
        "mixed-time-zones": {"on_time": 1},
        "clocks-go-back": {"calibrates": True},
        "serial-confirmations": {"says": "aislesim calibrate"},
        "operation-time": {"says": "aislesim calibrate"},
        "areas-as-sites": {"lines": 144, "orders": 18},
        "bins-as-sites": {"lines": 30},
        "no-order-column": {"orders": 60},
        "slot-answer-overridden": {"slots": 30},
        "join-lost-after-question": {"lines": 30, "aisles": 4},
        "sku-in-two-bins": {"lines": 60},
        "shelf-xy-unseen": {"aisles": 4},
        "gz-called-damaged": {"lines": 60},
        "guessed-fleet": {"says": "cannot keep up"},
    }.items(),
)
def test_the_reference_faults(cli, name, expected):
    words = ["--strategy", "sorted"]
    for path in sorted((SHARED / "faults" / "exports" / name).iterdir()):
        key = {"bins.csv": "orders.locations", "items.csv": "orders.items"}.get(path.name)
        shutil.copy(path, path.name)
        words += ["--set", f"{key}={path.name}"] if key else ["--orders", path.name]
    words += ["--set", "orders.columns.slot=rack"] * (name == "slot-answer-overridden")
    scenario, said = following(cli, *words)
    floor = tomllib.loads(Path("s.toml").read_text())["warehouse"]
    facts = {
        "orders": lambda: len(orders(scenario)),
        "lines": lambda: orders(scenario).lines,
        "units": lambda: orders(scenario).quantity.sum(),
        "aisles": lambda: floor["aisles"],
        "slots": lambda: floor["slots_per_aisle"],
        "length": lambda: floor["aisle_length_m"],
        "tours": lambda: scenarios.run(scenario).kpis["tours"],
        "on_time": lambda: scenarios.run(scenario).kpis["on_time_share"],
        "calibrates": lambda: "login" not in str(scenarios.calibrate(scenario).notes),
        "says": lambda: expected["says"] if expected["says"] in said else said,
    }
    assert {fact: facts[fact]() for fact in expected} == expected


@pytest.mark.parametrize(
    ("name", "aisles", "lines", "top"),
    [
        ("level-digits", "B C D", 5, 1),
        ("site-prefix", "D1_A03 D1_A09 D2_A05 D2_A11", 4, 0),
        ("path-prefix", "A C F K", 4, 2),
        ("database-key", "1 2 8 12 23", 5, 3),
        ("mixed-depth", "G01 G07 G08 H02 H03", 5, 3),
        ("line-number", "1 2 3 4", 5, 0),
        ("zones", "Ambient_1 Frozen_1 Frozen_2", 3, 0),
        ("unknown-time-header", "1 2 3", 3, 0),
        ("unknown-headers", "1 2", 2, 0),
        ("sap-headers", "1 2", 2, 1),
        ("first-row-only", "1 2 3 4", 7, 0),
        ("empty-date", "1 2", 3, 0),
    ],
)
def test_the_reference_exports(name, aisles, lines, top):
    found = places(understood((SHARED / "faults" / "init" / f"{name}.csv").read_bytes())[1])
    assert {aisle.replace(" ", "_") for aisle, _, _ in found} == set(aisles.split())
    assert (len(found), max(level for _, _, level in found)) == (lines, top)
