"""Each kind of export that `init` could misread, with what is true of it."""

import datetime as dt
import tomllib
from pathlib import Path

import pytest

import scenarios
from scenarios.init.starter import start
from tests.scenarios.files import write
from tests.shared import SHARED, needs_shared


def understood(content, **keys):
    """The scenario as written, and as it loads."""
    changes = {key.replace("__", "."): value for key, value in keys.items()}
    start("site", Path(), {"orders.file": write("export.csv", content)} | changes)
    return tomllib.loads(Path("site.toml").read_text("utf-8")), scenarios.load("site.toml")


def answered(content, **keys):
    """The same after the first answer to each question, and the questions' texts."""
    changes, asked = {key.replace("__", "."): value for key, value in keys.items()}, []

    def first(question):
        asked.append(question.text)
        return question.answers[0]

    start("site", Path(), {"orders.file": write("export.csv", content)} | changes, first)
    return tomllib.loads(Path("site.toml").read_text("utf-8")), scenarios.load("site.toml"), asked


def places(scenario):
    """Each line's aisle by name, its pair of facing slots from 1, and the levels below it."""
    model, book = scenario._built.model, scenario._built.model.orders()
    pairs = (book.position_m / 2.7 + 0.5).round().astype(int)
    return list(
        zip(map(model.aisle_name, book.aisle), pairs.tolist(), book.level.tolist(), strict=True)
    )


@pytest.mark.parametrize(
    ("codes", "first"),
    [
        ("E-07-32 F-15-11 E-02-21 G-10-12 H-18-31 F-04-22", ("E", 4, 2)),
        ("W2-R04-P031 W1-R07-P004 W1-R12-P018 W2-R02-P009", ("W2 R04", 16, 0)),
        ("HQ/Stock/Rack/D-12-02 HQ/Stock/Rack/B-03-01 HQ/Stock/Rack/J-20-03", ("D", 6, 1)),
        ("K04-16-22-3 K01-09-1 M06-21-4 M02-04-2 K03-11-1", ("K04", 8, 2)),
        ("C-14 A-03-2 B-21-1 D-08-3 F-11-1", ("C", 7, 0)),
        ("Aisle_4/Bay_9/Level_2 Aisle_1/Bay_3/Level_1", ("4", 5, 1)),
        ("40903 111502 22104 122801 70603", ("4", 5, 2)),
        ("03-120-20 07-040-10 11-210-30 05-170-10 09-090-40", ("3", 6, 1)),
        ("02-L-17-3 05-R-04-1 09-R-22-2 11-L-09-4", ("2", 9, 2)),
        ("F-2-27 A-1-08 K-4-31 C-3-15 H-1-22 B-2-36", ("F", 14, 1)),
        ("WH/D/D-12/D-12-2 WH/B/B-03/B-03-1 WH/J/J-20/J-20-3 WH/A/A-07/A-07-1", ("D", 6, 1)),
        ("D7B A12A F21C B3A", ("D", 4, 1)),
    ],
)
def test_codes(codes, first):
    rows = "".join(f"{k // 2},{code}\n" for k, code in enumerate(codes.split()))
    found = places(understood("Order,Bin\n" + rows)[1])
    assert (found[0], len(found)) == (first, len(codes.split()))


@pytest.mark.parametrize(("zone", "other"), [("Ambient", "Chilled"), ("HR", "KT")])
def test_a_few_codes_with_a_part_more_are_read_as_the_others_are(zone, other):
    codes = [
        f"{(zone, other)[k % 2]}-{1 + k % 3:02}-{1 + 7 * k % 22}-{1 + k % 4}" for k in range(36)
    ]
    longer = [f"{zone}-{rest}" for rest in ("01-5-2-2", "03-9-3-1", "02-14-1-2")]
    rows = "".join(f"{k // 2},{code}\n" for k, code in enumerate(longer + codes))
    found = places(understood("Order,Bin\n" + rows)[1])
    assert found[:3] == [(f"{zone} 01", 3, 1), (f"{zone} 03", 5, 2), (f"{zone} 02", 7, 0)]


def test_a_databases_key_is_no_place():
    keys = (10_233, 48_790, 23_518, 77_046, 61_902)
    rows = "".join(
        f"{k},{key},B{k + 1:02}-{3 * k + 9}-{'ACBDA'[k]}\n" for k, key in enumerate(keys)
    )
    written, scenario = understood("order,bin_id,bin_name\n" + rows)
    assert (written["orders"]["columns"]["location"], places(scenario)[1]) == (
        "bin_name",
        ("2", 6, 2),
    )


def test_a_column_that_repeats_a_part_decides_between_readings():
    rows = [f"{k},{'ABC'[k % 3]}-{1 + k % 11:02}-{1 + k % 7:02}" for k in range(60)]
    lines = "".join(f"{row},{row[-5:-3]}\n" for row in rows)
    assert places(understood("order,bin,aisle\n" + lines)[1])[4] == ("B 05", 3, 0)


def test_a_code_may_leave_the_aisle_to_a_column():
    rows = "".join(f"{k},{1 + k % 7},{1 + k % 20:02}-{'ABC'[k % 3]}\n" for k in range(140))
    assert places(understood("order,aisle,bin\n" + rows)[1])[11] == ("5", 6, 2)


def test_line_numbers_are_no_metres_but_metres_are():
    written, scenario = understood("Order,Position,Row,Bay\nA,10,2,31\nA,20,4,6\nB,10,1,9\n")
    assert ("position" in written["orders"]["columns"], places(scenario)[0]) == (
        False,
        ("2", 16, 0),
    )
    Path("site.toml").unlink()
    rows = "".join(f"{k // 3},{1 + k % 6},{k % 37}.5\n" for k in range(90))
    assert understood("Order,Aisle,Position\n" + rows)[1]._built.model.orders().position_m[8] == 8.5


def test_slots_from_0_from_101_and_in_tens():
    for number in (lambda k: k, lambda k: 101 + k, lambda k: 10 + 10 * k):
        rows = "".join(f"{k},{1 + k % 3},{number(k % 8)}\n" for k in range(48))
        written, scenario = understood("order,aisle,bay\n" + rows)
        assert (written["warehouse"]["aisle_length_m"], len(scenario._built.model.orders())) == (
            10.8,
            48,
        )
        Path("site.toml").unlink()


def test_docks_and_benches_are_no_aisles():
    codes = [f"{'ABCDE'[k % 5]}-{1 + k % 19:02}-{1 + k % 3}" for k in range(95)]
    rows = "".join(f"{k},{code}\n" for k, code in enumerate([*codes, "PACK-01-1", "DOCK"]))
    written, scenario = understood("order,location\n" + rows)
    assert written["warehouse"]["aisle_names"] == list("ABCDE")
    assert "Skipped 2 bad rows of 97" in scenario.notes[0]


@pytest.mark.parametrize(
    ("zone", "aisles"),
    [
        (lambda k: ("Dry", "Cold")[k // 100], 8),
        (lambda k: "AABB"[k % 4], 4),  # Each aisle has one.
        (lambda k: "ABC"[k % 25 % 3], 4),  # Each place has one: how fast its SKU sells.
        (lambda k: ("North", "South")[k // 200], 4),  # One SKU at one place has both: deliveries.
    ],
    ids=["zones", "by aisle", "by place", "by delivery"],
)
def test_a_zone_counts_where_it_tells_aisles_apart(zone, aisles):
    count = 400 if zone(0) == "North" else 200
    rows = "".join(f"{k},S{k % 200},{zone(k)},{1 + k % 4},{1 + k % 25}\n" for k in range(count))
    assert understood("order,sku,zone,aisle,bay\n" + rows)[0]["warehouse"]["aisles"] == aisles


def test_times_are_found_by_their_values_and_the_arrival_among_them():
    head = "ref,bin,stamp_9,best_before\n"
    rows = [f"{k},A0{k}-1{k},2026-03-{7 * k:02}T08:00,2027-01-0{k}" for k in (1, 2, 3)]
    arrival_s = understood(head + "\n".join(rows))[1]._built.model.orders().arrival_s
    assert (arrival_s // 86_400).tolist() == [0, 7, 14]
    Path("site.toml").unlink()
    head = "order,bin,Confirmed at,Pick time,Ship date,Created on,Created time,Due\n"
    row = "1,A01-12,2026-03-13 09:10,34.5,2026-03-16,13.03.2026,071500,2026-03-13 12:00"
    assert understood(head + row)[0]["orders"]["columns"] == {
        "order": "order",
        "location": "bin",
        "date": "Created on",
        "time": "Created time",
        "due": "Due",
        "picked": "Confirmed at",
    }


def test_unix_times():
    seconds = int(dt.datetime(2026, 3, 13, 9, 30, tzinfo=dt.UTC).timestamp())
    written, scenario, [asked] = answered(
        f"order,bin,timestamp\n1,A01-12,{seconds}\n2,A02-17,{seconds + 60}"
    )
    assert "is in UTC" in asked
    assert written["shift"]["start"] == "09:00"
    assert scenario._built.model.orders().arrival_s.tolist() == [1800, 1860]


@pytest.mark.parametrize(
    "content",
    [
        "LGNUM|TANUM|TAPOS|MATNR|VLPLA|NLPLA|VSOLM|BRGEW|GEWEI\n"
        "001|77|1|M1|04-12-02|SHIP|2|500|G\n001|77|2|M2|09-21-01|SHIP|1|1,5|KG\n",
        "Reference,Product,Operations/From,Operations/To,Done,Weight\n"
        "WH/OUT/1,M1,WH/Stock/04-12-02,WH/Output,2,0.5\n,M2,WH/Stock/09-21-01,WH/Output,1,1.5\n",
        "ID,Item Code (Item Locations),Warehouse (Item Locations),Qty (Item Locations),Weight\n"
        "PICK-1,M1,04-12-02 - AC,2,0.5\n,M2,09-21-01 - AC,1,1.5\n",
        "Action Type,Source No.,Item No.,Location Code,Bin Code,Qty. (Base),Weight\n"
        "Take,S1,M1,WHITE,04-12-02,2,0.5\nPlace,S1,M1,WHITE,SHIP,2,0.5\n"
        "Take,S1,M2,WHITE,09-21-01,1,1.5\nPlace,S1,M2,WHITE,SHIP,1,1.5\n",
    ],
    ids=["SAP", "Odoo", "ERPNext", "Dynamics"],
)
def test_systems(content):
    scenario = understood(content)[1]
    book = scenario._built.model.orders()
    assert places(scenario) == [("4", 6, 1), ("9", 11, 0)]
    assert (len(book), book.quantity.tolist(), book.weight_g.tolist()) == (1, [2, 1], [500, 1500])


def test_a_weight_that_ignores_the_quantity_is_a_units():
    rows = "".join(f"{k},S{k % 3},{k + 1},{2 + k % 3},A0{1 + k % 3}-1{k % 3}\n" for k in range(9))
    book = understood("order,sku,qty,weight,bin\n" + rows)[1]._built.model.orders()
    assert book.weight_g[4] == 5 * 3000


def test_an_orders_weight_is_not_each_lines_nor_a_line_number_the_sku():
    rows = "".join(
        f"{k // 3},{10 + k % 3 * 10},S{k % 7},{50 + k // 3},A0{1 + k % 7}-1{k % 7}\n"
        for k in range(60)
    )
    columns = understood("order,Item,Material,weight,bin\n" + rows)[0]["orders"]["columns"]
    assert (columns["sku"], columns["weight"]) == ("Material", "")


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


def test_tables_are_joined_by_their_values():
    write(
        "bins.csv",
        "Kennung;Gasse;Feld\n" + "".join(f"X{k}q;{1 + k % 4};{k}\n" for k in range(1, 13)),
    )
    write("items.csv", "Nummer,Gewicht,Stammplatz\nP1,2,X7q\nP2,3,X12q\n")
    keys = {"orders__locations": "bins.csv", "orders__items": "items.csv"}
    scenario = understood("Auftrag,Ware,Menge\n1,P1,4\n1,P2,1\n", **keys)[1]
    assert places(scenario) == [("4", 4, 0), ("1", 6, 0)]
    assert scenario._built.model.orders().weight_g.tolist() == [8000, 3000]


@needs_shared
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


def test_a_distance_travelled_is_no_position():
    rows = "".join(f"{k},{1 + k % 7},{1 + k % 30},{k * 37 % 200}.5\n" for k in range(60))
    assert places(understood("order,aisle,rack,Distance (m)\n" + rows)[1])[9] == ("3", 5, 0)


@pytest.mark.parametrize("prefixes", [("MZ-", "", ""), ("DRY-", "COLD-ROOM-", "COLD-ROOM-")])
def test_a_prefix_that_only_some_codes_have_sets_their_aisles_apart(prefixes):
    codes = (f"{prefixes[k % 3]}{1 + k % 8:02}-{1 + k % 25:02}-{1 + k % 5}" for k in range(99))
    rows = "".join(f"{k},{code}\n" for k, code in enumerate(codes))
    assert understood("order,bin\n" + rows)[0]["warehouse"]["aisles"] == 16


def test_codes_of_two_schemes_are_both_read():
    racks = [f"{1 + k % 9:02}-{1 + k % 25:02}-{1 + k % 4}" for k in range(90)]
    shelves = [f"{'ABCDEFG'[k % 7]}{1 + k % 30:02}{'ABC'[k % 3]}" for k in range(40)]
    rows = "".join(f"{k},{code}\n" for k, code in enumerate(racks + shelves))
    found = places(understood("order,bin\n" + rows)[1])
    assert (found[10], found[100], len(found)) == (("02", 6, 2), ("D", 6, 1), 130)


@pytest.mark.parametrize(
    "rows",
    [
        [f"{1 + k % 7:02}-{1 + k % 20:02},{1 + k // 140}" for k in range(420)],
        [f"{'ABC'[k % 3]}-{1 + k % 13:02}-{1 + k % 4:02},{1 + k % 13}" for k in range(156)],
    ],
    ids=["a column that the codes lack", "a column that repeats the slot"],
)
def test_a_column_of_aisles_that_is_switched_off_says_nothing_of_the_codes(rows):
    content = "order,bin,Aisle\n" + "".join(f"{k},{row}\n" for k, row in enumerate(rows))
    written = answered(content, orders__columns__aisle="")[0]
    assert written["orders"]["location_template"].startswith("{aisle}-{slot}")
