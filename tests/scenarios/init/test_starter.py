"""`init` from start to end: the template, the marked guesses, the fleet and the account."""

import tomllib
from pathlib import Path

import pytest

import scenarios
from scenarios import InputError
from tests.scenarios.files import write
from tests.scenarios.made_up import (
    export,
)
from tests.scenarios.understanding import (
    answered,
    understood,
)


def test_the_template_runs_and_is_never_replaced(cli):
    assert cli("init", "mine", "--json").json["files"] == ["mine.toml", "mine-orders.csv"]
    kpis = cli("run", "mine.toml", "--json").json["kpis"]
    assert (kpis["orders_completed"], kpis["lines_picked"]) == (7, 17)
    write("mine.toml", "edited")
    assert (cli("init", "mine").status, Path("mine.toml").read_text()) == (2, "edited")


def test_the_template_takes_settings_and_a_folder(cli):
    assert cli("init", "--set", "fleet.forklifts=4", "--out", "new").status == 0
    assert cli("run", "new/scenario.toml").out.startswith("4 forklifts completed 7 of 7")


def test_an_export_is_profiled_and_each_guess_is_marked(cli):
    write(
        "export.csv",
        "Order No;Created;Bin;Qty;Weight (kg)\n"
        "1;13.03.2026 22:10;H-06-2;1;2,5\n1;13.03.2026 22:10;J-11-1;2;2600\n"
        "2;14.03.2026 03:40;H-01-1;1;1\n3;14.03.2026 22:30;K-03-3;1;1\n4;14.03.2026 "
        "23:00;K-03-3;-1;1\n",
    )
    out = cli("init", "--orders", "export.csv", "--out", "site", "--skip-bad-rows").out
    for fact in (
        "3, with 4 lines, on 2 days",
        "1.33 on average, at most 2",
        "H (50%)",
        "22:00 (67%)",
        "Skipped 1 bad row",
    ):
        assert fact in out
    text = Path("site/scenario.toml").read_text()
    written = tomllib.loads(text)
    assert written["warehouse"]["aisle_names"] == ["H", "J", "K"]
    assert written["orders"]["location_template"] == "{aisle}-{slot}-{level}"
    assert written["orders"]["file"] == "../export.csv"
    assert (written["shift"], written["fleet"]["capacity_kg"]) == (
        {"start": "22:00", "hours": 8, "weekdays": ["mon", "tue", "wed", "thu", "fri", "sat"]},
        1500,
    )
    guessed = text[: text.index("[orders]")].splitlines()
    assert all("# CHECK" in line for line in guessed if " = " in line)
    assert cli("run", "site/scenario.toml", "--json").json["kpis"]["orders_completed"] == 3


@pytest.mark.parametrize(
    "content",
    [
        "order,aisle,position\nA,1,5\n",
        "order,aisle,slot,time\nA,101,5,0\nB,102,7,40000\n",
        "order,aisle,slot,date\nA,0,5,2026-03-13\nB,1,7,2026-03-16\n",
        "order,aisle,slot,time\nA,A01,5,09:00\nB,B01,7,19:30\n",
    ],
)
def test_whatever_is_guessed_runs(cli, content):
    assert cli("init", "--orders", write("export.csv", content)).status == 0
    kpis = cli("run", "scenario.toml", "--json").json["kpis"]
    assert kpis["orders_arrived"] == content.count("\n") - 1


def test_an_export_that_needs_a_setting_takes_it(cli):
    write("export.csv", "order,sku,date\nA,X,1/2/2026\nB,Y,2/2/2026\n")
    write("items.csv", "sku,aisle,position,weight\nX,1,5,2\nY,4,12,3\n")
    words = ["init", "--orders", "export.csv", "--set", "orders.items=items.csv"]
    assert "orders.date_order" in cli(*words).err
    assert cli(*words, "--set", "orders.date_order=day-first").status == 0
    assert cli("route", "scenario.toml", "--json").json["orders"][1]["tours"][0]["load_kg"] == 3


def guessed(cli, rows, *words):
    outcome = cli("init", "--orders", write("export.csv", "".join(rows)), *words)
    assert outcome.status == 0, outcome.err
    return tomllib.loads(Path("scenario.toml").read_text())


def test_bad_rows_and_stray_orders_shape_nothing(cli):
    rows = ["order,created,aisle,slot,qty,weight\n"]
    rows += [f"{k},20260313{7 + k % 8:02d}1000,{1 + k % 5},{1 + k % 10},1,5\n" for k in range(400)]
    rows += ["late,20260313210000,1,1,1,5\n", "return,20260313080000,40,999,-1,5\n"]
    written = guessed(cli, [*rows, "slip,20260313080000,1,1,1,999999\n"])
    assert (written["warehouse"]["aisles"], written["warehouse"]["slots_per_aisle"]) == (5, 10)
    assert (written["shift"], written["fleet"]["capacity_kg"]) == (
        {"start": "07:00", "hours": 8, "weekdays": ["mon", "tue", "wed", "thu", "fri"]},
        1000,
    )


def test_guesses_build_on_what_the_user_has_set(cli):
    rows = ["order,time,aisle,slot\n", "A,14:10,1,5\n", "B,21:50,7,30\n"]
    keys = ["warehouse.directions=UDUDUDUDUD", "warehouse.slots_per_aisle=100", "shift.start=06:00"]
    written = guessed(cli, rows, *(word for key in keys for word in ("--set", key)))
    assert (written["warehouse"]["aisles"], written["warehouse"]["aisle_length_m"]) == (10, 135)
    assert written["shift"]["hours"] == 16


def test_named_aisles_are_in_the_order_of_a_floor(cli):
    rows = ["order,aisle,slot\n", *(f"1,{aisle},1\n" for aisle in ("AA", "Z", "#N/A", "B"))]
    assert guessed(cli, rows, "--skip-bad-rows")["warehouse"]["aisle_names"] == ["B", "Z", "AA"]


def test_init_invents_no_weights_and_no_capacity():
    written, scenario, _ = answered("Order,Aisle,Bay,Qty\n1,1,4,600\n1,2,9,500\n")
    assert "capacity_kg" not in written["fleet"]
    assert scenarios.run(scenario).kpis["tours"] == 1


def test_init_allows_only_a_share_of_bad_rows_in_later_files():
    def export(bad):
        rows = (f"{k},{1 + k % 6},{1 + k % 15},{'x' if k < bad else 1}\n" for k in range(100))
        return "Order,Aisle,Bay,Qty\n" + "".join(rows)

    assert understood(export(3))[0]["orders"]["skip_bad_rows"] == 0.05
    with pytest.raises(InputError, match="60 of 100 rows cannot be used"):
        scenarios.load("site.toml", orders=write("next.csv", export(60)))


def test_a_guessed_fleet_that_cannot_keep_up_is_not_called_enough(cli):
    # Each order holds each of the two aisles for 108 s or more, and 400 come in 8 hours.
    rows = (f"{k},2026-03-02 08:{k // 10:02},{'AB'[k % 2]},{1 + k * 7 % 120}\n" for k in range(400))
    out = cli("init", "--orders", write("x.csv", "order,time,aisle,slot\n" + "".join(rows))).out
    assert "cannot keep up" in out
    assert "enough" not in Path("scenario.toml").read_text()


def test_init_ends_with_its_account(cli):
    content = export(",Status,Remark", lambda k: f",{'Cancelled' if k < 6 else 'Done'},x{k}")
    out = cli("init", "--orders", write("x.csv", content + "77,99-99-9,Done,\n")).out
    assert [" ".join(line.split()) for line in out.splitlines()[-7:]] == [
        "What became of x.csv",
        "Rows read 61",
        "Used as picks 54",
        "Left out 1: bad row: aisle outside",
        'Left out 6: "Status Cancelled" is no work',
        "Columns not used Remark",
        "One place 02-08-1 is aisle 02, slot 08, level 1",
    ]
