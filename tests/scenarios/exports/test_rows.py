"""Which rows are work: `where`, `fill_down`, `merge_repeats`, statuses and sites."""

from pathlib import Path

import pytest

import scenarios
from scenarios import InputError
from scenarios.init.starter import start
from tests.scenarios.files import book, by_hand, load, write
from tests.scenarios.made_up import (
    export,
    with_column,
)
from tests.scenarios.understanding import (
    commands,
    following,
    orders,
    understood,
)

STATUSES = "order,State,Hall,aisle,position\nA,done,1,1,1\nB,void,1,x,1\nC,Done,2,2,1\nD,,N1,3,1\n"


@pytest.mark.parametrize(
    ("where", "names"),
    [
        ({"State": "Done"}, "AC"),
        ({"state": ["done", ""]}, "ACD"),
        ({"State": "done", "Hall": 2}, "C"),
        ({"Hall": "n*"}, "D"),
    ],
)
def test_where_keeps_rows_and_the_others_need_not_be_good(where, names):
    assert "".join(book(STATUSES, orders__where=where).names) == names


def test_where_counts_what_it_leaves_out_and_names_a_slip():
    notes = load(STATUSES, orders__where={"State": ["done", "", "dnoe"]}).notes
    assert "Left out of the 4 rows of orders.csv: 1 as State is void (1)." in notes
    assert "No row has the State dnoe." in notes
    with pytest.raises(InputError, match=r"State is never 'open'; it is done \(1\)"):
        load(orders__where={"State": "open"})
    with pytest.raises(InputError, match=r"no column 'Stat', which orders\.where names.*'State'"):
        load(orders__where={"Stat": "done"})


def test_rows_left_out_decide_nothing():
    content = "order,Kind,date,aisle,position\nA,pick,3/13/2026,1,1\nB,count,13/3/2026,1,1\n"
    assert book(content, orders__where={"Kind": "pick"}).names.tolist() == ["A"]


def test_fill_down_carries_an_orders_own_fields_and_no_others():
    content = (
        "order,time,due,State,aisle,position,level\n"
        "A,07:00,09:00,ok,1,1,3\n,,,,2,1,\nB,07:30,,void,3,1,1\n,,,,4,1,1\n"
        "C,08:00,,ok,,,\n,,,,5,1,2\n"
    )
    keys = {"orders__where": {"State": "ok"}, "warehouse__level_height_m": 1}
    found = book(content, orders__fill_down=True, **keys)
    assert (found.names.tolist(), found.aisle.tolist()) == (["A", "C"], [1, 2, 5])
    assert (found.level.tolist(), found.arrival_s.tolist()) == ([2, 0, 1], [3600, 7200])
    assert str(found.due_s.tolist()) == "[10800.0, nan]"
    with pytest.raises(InputError, match=r"row 3: the order number is blank.*fill_down"):
        load(content, orders__fill_down=False)


def test_repeats_merge_within_an_order_for_one_sku_at_one_place():
    rows = ["A,08:00,X,1,5,2,4", "A,07:30,Y,1,5,1,1", "B,09:00,X,1,5,1,2", "A,07:00,X,1,5,3,6"]
    content = "\n".join(["order,time,sku,aisle,position,qty,weight", *rows, "A,08:00,X,2,5,1,2"])
    found = book(content, orders__merge_repeats=True)
    assert (found.first.tolist(), found.labels["sku"].tolist()) == ([0, 3, 4], list("XYXX"))
    assert found.quantity.tolist() == [5, 1, 1, 1]
    assert found.weight_g.tolist() == [10_000, 1000, 2000, 2000]
    assert found.arrival_s.tolist() == [3600, 10_800]


@pytest.mark.parametrize("said", [{}, {"orders__fill_down": True}])
@pytest.mark.parametrize(
    "rows",
    [
        "Created\nA,2026-03-02 07:00\nA,\nB,2026-03-02 08:00\nB,\nC,2026-03-03 07:00\nC,",
        "Date,Time\nA,2026-03-02,07:00\nA,,07:00\nB,,08:00\nB,,08:00\nC,2026-03-03,07:00\nC,,07:00",
    ],
    ids=["a time for each order", "a date for each day"],
)
def test_a_time_or_a_date_that_is_written_once_holds_for_the_rows_below(rows, said):
    header, *lines = rows.splitlines()
    content = "\n".join([f"aisle,position,order,{header}", *(f"1,5,{line}" for line in lines)])
    found = book(content, **said)
    assert (found.lines, found.arrival_s.tolist()) == (6, [3600, 7200, 90_000])


def test_cancelled_rows_are_left_out():
    rows = "1,A01-12,Fertig\n2,A02-15,STORNIERT\n3,A03-09,offen\n"
    written, scenario = understood("Auftrag,Lagerplatz,Status\n" + rows)
    assert written["orders"]["rows"] == {"other rows": "picking", "Status STORNIERT": "nothing"}
    assert scenario._built.model.orders().names.tolist() == ["1", "3"]


def test_a_row_for_each_unit_is_offered_for_merging():
    write("export.csv", "order,sku,aisle,position\n" + "1,X,1,10\n" * 4 + "1,Y,2,5\n")
    started = start("site", Path(), {"orders.file": "export.csv"})
    assert "orders.merge_repeats" in started.to_check[:4]
    assert "60% of the rows repeat" in started.notes[0]
    assert len(scenarios.load("site.toml")._built.model.orders().aisle) == 5


@pytest.mark.parametrize(
    "column",
    [
        ("State", "Done", "Cancelled"),
        ("Cancelled", "", "X"),
        ("Document Type", "Sales Order", "Return"),
    ],
)
def test_cancelled_rows_and_returns_are_left_out_and_counted(column):
    scenario = load(with_column(*column))
    assert len(scenario._built.model.orders()) == 10
    assert any("Left out of the 20 rows of orders.csv: 10 as" in n for n in scenario.notes)


def test_a_line_of_the_table_of_kinds_overrules_the_words():
    content = with_column("State", "Done", "Cancelled")
    assert len(book(content, orders__rows={"State Cancelled": "picking"})) == 20


@pytest.mark.parametrize(
    "words",
    [
        ["run"],
        ["route"],
        ["compare", "--strategies", "sorted"],
        ["plan"],
        ["sweep", "--vary", "seed=1"],
    ],
)
def test_every_command_asks_and_offers_itself_with_the_answer(cli, words):
    site = by_hand("order,aisle,position,Warehouse\nA,1,5,N\nB,2,5,N\nC,1,5,S\n")
    study = ["--jobs", 1] * (words[0] not in ("run", "route"))
    asked = cli(*words, site, *study, "--set", "routing.strategy=sorted")
    assert (asked.status, asked.out, "Warehouse names several sites" in asked.err) == (2, "", True)
    first = commands(asked.err)[0]
    assert (first[0], cli(*first).status) == (words[0], 0)


def test_areas_that_people_work_across_are_one_site(cli):
    content = export(",Warehouse area,Picker", lambda k: f",{1 + k % 6},U{k // 30}")
    assert orders(following(cli, "--orders", write("x.csv", content))[0]).lines == 60


def test_bins_are_no_sites(cli):
    content = "order,location_name\n" + "".join(f"{k},C{(4, 5, 7, 21)[k % 4]}\n" for k in range(20))
    scenario, said = following(cli, "--orders", write("x.csv", content))
    assert (orders(scenario).lines, "several sites" in said) == (20, False)


def test_other_work_and_cancelled_orders_are_left_out_under_any_header():
    def cell(k):
        return f",{'Cycle Count' if k < 6 else 'Picking (pick)'},{'2026-03-02 08:00' * (k > 50)}"

    assert orders(understood(export(",note,Cancelled at", cell))[1]).lines == 45
