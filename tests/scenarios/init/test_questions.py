"""What `init` asks, and what it shows."""

import io
import random
import sys
import tomllib
from pathlib import Path

import pytest

from scenarios import InputError, load
from scenarios.init.starter import start
from tests.scenarios.files import workbook, write
from tests.scenarios.judging import outcome
from tests.scenarios.made_up import damaged
from tests.scenarios.understanding import commands

# Three aisles of 12 slots and 6 levels, or three zones of 12 aisles and 6 slots.
CODES = [f"{'ABC'[k % 3]}-{1 + k * 5 % 12:02}-{1 + k // 3 % 6:02}" for k in range(36)]
TWO_WAYS = "Order,Bin\n" + "".join(f"{k},{code}\n" for k, code in enumerate(CODES))


def written(name="scenario.toml"):
    document = tomllib.loads(Path(name).read_text("utf-8"))
    Path(name).unlink()
    return document


def test_each_reading_is_a_command_that_works(cli):
    asked = cli(
        "init", "mine", "--orders", write("my export.csv", TWO_WAYS), "--seed", 7, "--out", "a b"
    )
    assert (asked.status, asked.out, Path("a b").exists()) == (2, "", False)
    assert "Bin B-06-01 is aisle B, slot 06, level 01" in asked.err
    slots = []
    for words in commands(asked.err):
        assert cli(*words).status == 0
        document = written("a b/mine.toml")
        slots.append((document["warehouse"]["slots_per_aisle"], document["seed"]))
    assert sorted(slots[:2]) == [(6, 7), (12, 7)]


def test_all_that_is_open_is_asked_at_once(cli):
    rows = "".join(
        f"{k};{code};{1 + k % 2}/3/2026;{'1,250' if k % 2 else 7};{'Ost' if k < 30 else 'O`W $1'}\n"
        for k, code in enumerate(CODES)
    )
    asked = cli("init", "--orders", write("export.csv", "Order;Bin;Date;Weight;Site No.\n" + rows))
    first, second, *_ = commands(asked.err)  # All else depends on which site is meant.
    assert "orders.where={ 'Site No.' = ['O`W $1'] }" in second
    asked = cli(*first)
    assert "leaves 3 questions open" in asked.err
    assert "30, with 30 lines, on 2 days" in cli(*commands(asked.err)[0]).out
    assert written()["orders"]["where"] == {"Site No.": ["Ost"]}


def test_sheets_are_asked_about(cli):
    rows = [["order", "aisle", "slot"], [1, 2, 3]]
    asked = cli("init", "--orders", workbook("export.xlsx", March=rows, April=rows))
    assert cli(*commands(asked.err)[1]).status == 0
    assert written()["orders"]["sheet"] == "April"


def test_many_bad_rows_are_never_skipped_unasked(cli):
    def export(returns):
        rows = (f"{k},{1 + k % 5},{1 + k % 9},{-1 if k < returns else 1}\n" for k in range(100))
        return write("export.csv", "order,aisle,slot,qty\n" + "".join(rows))

    assert cli("init", "--orders", export(5)).status == 0
    assert written()["orders"]["skip_bad_rows"]
    asked = cli("init", "--orders", export(6))
    assert "6 of 100 rows cannot be used" in asked.err
    assert "94, with 94 lines" in cli(*commands(asked.err)[0]).out


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            "order,bin\n" + "".join(f"{k},LOC{k * 37 % 900:05}\n" for k in range(99)),
            "running numbers",
        ),
        (
            "order,bin\n" + "".join(f"{k},{'ABC'[k // 30]}-{k + 1:03}\n" for k in range(90)),
            "run on",
        ),
        ("order,sku\n1,X\n", "location as orders.items"),
        ("order,bin,Created\n1,A01-12,in week 9\n2,A02-17,in week 11\n", "is not a date"),
        ("order,aisle,bay,level\n1,1,7,37\n2,2,9,8\n3,3,20,19\n", "more than racks have"),
        ("1001,A01-02,2026-03-13\n1002,A02-07,2026-03-13\n", "not a header"),
        ("order,bin,day\n1,A01-12,Monday\n2,A02-17,Tuesday\n", "is not a date"),
    ],
)
def test_what_cannot_be_a_warehouse_is_never_written(cli, content, words):
    refused = cli("init", "--orders", write("export.csv", content))
    assert (refused.status, words in refused.err, Path("scenario.toml").exists()) == (
        2,
        True,
        False,
    )


@pytest.mark.parametrize(("typed", "status"), [("what?\n9\n2\n", 0), ("q\n", 2), ("", 2)])
def test_a_terminal_is_prompted(cli, monkeypatch, typed, status):
    second = commands(cli("init", "--orders", write("export.csv", TWO_WAYS)).err)[1][-1]
    monkeypatch.setattr(sys, "stdin", io.StringIO(typed))
    for stream in (sys.stdin, sys.stdout, sys.stderr):
        monkeypatch.setattr(stream, "isatty", lambda: True)
    asked = cli("init", "--orders", "export.csv")
    assert (asked.status, "  2. Bin B-06-01 is " in asked.err) == (status, True)
    assert status or second.endswith("=" + written()["orders"]["location_template"])


def test_the_profile_shows_codes_sizes_days_and_the_time_of_a_line(cli):
    content = "order,created,bin\n1,2026-03-12 07:10,A01-19-C\n2,2026-03-13 08:00,A02-20-A\n"
    out = cli("init", "--orders", write("export.csv", content)).out
    lines = [" ".join(line.split()) for line in out.splitlines()]
    # Each order goes up aisle 1 and down aisle 2: 2 x 27 + 2 x 3 = 60 m at 1.5 m/s. One of the
    # two lines is 3 m up, which takes 20 s up and down at 0.3 m/s.
    for line in (
        "A01-19-C 1 19 C 25.6 m 3.0 m",
        "Warehouse 2 aisles of 27 m, 20 slots each, 3 levels",
        "Days 2026-03-12 to 2026-03-13; working mon, tue, wed, thu, fri",
        "Hours 07:00 to 15:00",
        "A line takes 95 s: driving 40 s, lifting 10 s, picking 15 s, unloading 30 s",
    ):
        assert line in lines
    first = lines.index("Check these first: they move the answer most") + 3
    assert lines[first : first + 2] == ["fleet.unload_s 30 60 +32%", "fleet.speed_m_s 1.5 1 +21%"]
    assert Path("scenario.toml").read_text().count("# CHECK FIRST:") == 4


@pytest.mark.slow
def test_invented_warehouses_are_read_right_or_asked_about():
    outcomes = {seed: outcome(seed) for seed in range(50)}
    assert {k: why for k, (how, why) in outcomes.items() if how not in ("right", "asked")} == {}
    assert sum(how == "right" for how, _ in outcomes.values()) >= 45


def test_bad_rows_that_are_one_kind_of_movement_can_be_left_out_as_such(cli):
    picks = [f"{k},601,{1 + k % 5:02}-{1 + k % 19:02}\n" for k in range(40)]
    receipts = [f"R{k},101,GATE\n" for k in range(12)]
    asked = cli(
        "init", "--orders", write("export.csv", "".join(["order,BWLVS,bin\n", *picks, *receipts]))
    )
    assert cli(*commands(asked.err)[0]).status == 0
    assert written()["orders"]["where"] == {"BWLVS": ["601"]}


@pytest.mark.slow
def test_a_damaged_export_is_refused_or_gives_a_scenario_that_loads():
    rng, refused = random.Random(4), 0
    clean = "Order,Created,Bin,Qty,Status\n" + "".join(
        f"{k // 2},2026-03-1{k // 2} 07:00,{'ABCD'[k % 4]}-{3 * k + 1:02}-{1 + k % 3},2,Done\n"
        for k in range(6)
    )
    for _ in range(40):
        try:
            start(
                "site", Path(), {"orders.file": write("export.csv", damaged(clean.encode(), rng))}
            )
        except InputError:
            refused += 1
        else:
            assert len(load("site.toml")._built.model.orders()) > 0
            Path("site.toml").unlink()
    assert 5 < refused < 40
