"""Bad rows and damaged files are named with their cause, and never misread."""

import csv
import random
import zipfile
from pathlib import Path

import pytest

import scenarios
from scenarios import InputError, limits
from tests.scenarios.files import book, by_hand, load, workbook, write
from tests.scenarios.made_up import damaged, with_column

HEADER = "order,time,aisle,position,quantity,weight\n"


GOOD = "A,06:00,1,5,1,10\n"


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("B,06:00,23,5,1,10", "aisle 23 is outside this warehouse (1 to 20)"),
        ("B,06:00,-3,5,1,10", "aisle '-3' is not an aisle's number"),
        ("B,06:00,2.5,5,1,10", "aisle '2.5' is not an aisle's number"),
        ("B,06:00,,5,1,10", "the aisle is blank"),
        ("B,06:00,1,41,1,10", "position 41 is beyond the aisle's end (0 to 40 m)"),
        ("B,06:00,1,5,-2,10", "quantity -2 is negative (a return?)"),
        ("B,06:00,1,5,0,10", "the quantity is 0"),
        ("B,06:00,1,5,1,-1", "weight -1 is negative"),
        ("B,06:00,1,5,1,inf", "weight 'inf' is not a number"),
        ("B,06:00,1,5,1,1e999", "weight 1e999 is not finite"),
        ("B,06:00,1,5,1,5 ft", "weight '5 ft' is not a number"),
        ("B,06:00,1,5,1,", "the weight is blank"),
        (
            "B,06:00,1,5,2,4001",
            "the weight of one unit, 2000.5 kg, is more than fleet.capacity_kg (2000)",
        ),
        ("B,06:00,1,5,1,10,5", "the row has more cells than the header"),
        ("B,25:00,1,5,1,10", "time '25:00' is not a time of day"),
        ("B,soon,1,5,1,10", "time 'soon' is not a date or time"),
        ("B,,1,5,1,10", "the time is blank"),
        ("B,600,1,5,1,10", "the time is a number of seconds, but in other rows a time of day"),
        ("Total,,,,2,20", "this is a total"),
        (",06:00,1,5,1,10", "the order number is blank"),
        ("4.00638E+12,06:00,1,5,1,10", "a spreadsheet has rounded the order number"),
        ('B,06:00,1,"5,1,10\nC,06:00,1,5",1,10', 'a quote (") is left open'),
        ('B,06:00,1,5,1,10,"big\nC,06:00,1,5,1,10\nD,06:00,1,5,1,10', 'a quote (") is left open'),
    ],
)
def test_a_bad_row_is_named_with_its_cause(row, message):
    with pytest.raises(InputError) as refusal:
        load(HEADER + GOOD + "\n" + GOOD + row + "\n")
    assert str(refusal.value).startswith(f"orders.csv, row 5: {message}")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        ("\n , \n", "the file is empty"),
        (HEADER, "no rows below its header"),
        ("foo,aisle,position\n1,1,1\n", "Which column says what is picked together"),
        ("order,aisle\n1,1\n", "no column gives both the aisle and the place along it"),
        ("order,location\n1,Shed\n", "say how to cut the codes in orders.location_template"),
        ("order,aisle,position,weight (ton)\n1,1,1,1\n", "'weight (ton)' is not in kg"),
        ("order,aisle,position,time (min)\n1,1,1,1\n", "must be seconds"),
        ("order,aisle,position,time\n1,1,1,400000000\n", "over the limit of 3,660 days"),
        (
            "order,aisle,position,qty,weight\n1,1,1,9000,9000000\n1,1,1,9000,9000000\n",
            "limit of 5,000 for strategy search",
        ),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not text"),
        ("order,aisle,position,date\n1,1,1,260313\n", "date 260313 is not a date"),
        (
            "order,aisle,position,date\n1,1,1,2026-03-13\n2,1,1,1900-01-01\n",
            "row 3: date 1900-01-01 is not in the years 1971 to 2099",
        ),
        (
            "order,aisle,position,date,time\n1,1,1,2026-03-13,07:00\n2,1,1,2026-03-13,\n",
            "row 3: the time is blank",
        ),
        (b"PK\x03\x04 and no more", "cannot be read as a workbook"),
    ],
)
def test_a_bad_file_is_named_with_its_cause(content, message):
    with pytest.raises(InputError, match=r"orders\.csv") as refusal:
        load(content)
    assert message in str(refusal.value)


def test_bad_rows_come_together_and_can_be_skipped_counted_and_written_out(cli):
    rows = "order,aisle,position,qty\nA,1,5,1\nB,1,5,-1\nC,9,5,1\n=D,2,5,-4\nTotal,,,-3\n"
    refused = cli("run", by_hand(rows))
    assert (refused.status, refused.out) == (2, "")
    assert refused.err.splitlines() == [
        "Error: orders.csv: 4 of 5 rows cannot be used.",
        "  row 3: quantity -1 is negative (a return?); likewise row 5",
        "  row 4: aisle 9 is outside this warehouse (1 to 2)",
        "  row 6: this is a total, not an order's line",
        "Mend them, or go on without them with --skip-bad-rows.",
    ]
    assert "Skipped 4 bad rows of 5" in cli("run", "site.toml", "--skip-bad-rows").out
    result = cli("run", "site.toml", "--skip-bad-rows", "--out", "out", "--json").json
    assert result["kpis"]["orders_arrived"] == 1
    assert "Skipped 4 bad rows" in Path("out/report.html").read_text("utf-8")
    for folder in ("aislesim-skipped", "out"):
        skipped = csv.DictReader(Path(folder, "skipped_rows.csv").read_text().splitlines())
        assert [(row["row"], row["order"]) for row in skipped] == [
            ("3", "B"),
            ("4", "C"),
            ("5", "'=D"),
            ("6", "Total"),
        ]


@pytest.mark.parametrize(("limit", "value"), [("LINES", 2), ("FILE_BYTES", 50)])
def test_limits_on_files(limit, value, monkeypatch):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=r"orders\.csv.*limit"):
        load(HEADER + GOOD * 3)


def test_a_workbook_is_measured_unpacked_and_by_its_farthest_cell(monkeypatch):
    workbook("small.xlsx", Lines=[["order", "aisle", "position"], ["A", 1, 1]])
    with zipfile.ZipFile("small.xlsx") as small, zipfile.ZipFile("far.xlsx", "w") as far:
        for name in small.namelist():
            cell = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
            far.writestr(name, small.read(name).replace(b"</sheetData>", cell))
    with pytest.raises(InputError, match="17,179,869,184 cells"):
        load(name="far.xlsx")
    monkeypatch.setattr(limits, "FILE_BYTES", Path("small.xlsx").stat().st_size + 1)
    with pytest.raises(InputError, match="unpacked"):
        load(name="small.xlsx")


@pytest.mark.slow
def test_a_damaged_csv_is_refused_or_every_intact_row_is_read_right():
    rng, outcomes = random.Random(1), set()
    rows = {f"N{k}x": (k + 1, k + 0.5, 1000 * k + 250) for k in range(8)}
    lines = {
        name: f"{name},2026-03-1{a} 07:00,{a},{y},{g / 1000},fine\n".encode()
        for name, (a, y, g) in rows.items()
    }
    clean = b"order,time,aisle,position,weight,note\n" + b"".join(lines.values())
    for _ in range(1500):
        data = damaged(clean, rng)
        try:
            found = book(data)
        except InputError:
            outcomes.add("refused")
            continue
        outcomes.add("read")
        weighed = b",weight," in data
        for name in (name for name, line in lines.items() if b"\n" + line in data):
            assert name in found.names, data
            k = found.first[found.names.tolist().index(name)]
            assert (found.aisle[k], found.position_m[k]) == rows[name][:2], data
            assert found.weight_g[k] == rows[name][2] or not weighed, data
    assert outcomes == {"read", "refused"}


def test_a_damaged_workbook_is_refused_or_read_right():
    rng, refused = random.Random(2), 0
    workbook("clean.xlsx", Lines=[["order", "aisle", "position"], ["A", 3, 1.5], ["B", 4, 2]])
    for _ in range(300):
        try:
            found = book(damaged(Path("clean.xlsx").read_bytes(), rng), "orders.xlsx")
        except InputError:
            refused += 1
        else:
            assert (found.aisle.tolist(), found.position_m.tolist()) == ([3, 4], [1.5, 2])
    assert refused > 200


def test_a_damaged_scenario_is_refused_or_runs():
    from tests.scenarios.files import GENERATED

    rng, refused = random.Random(3), 0
    for _ in range(500):
        try:
            kpis = scenarios.run(write("site.toml", damaged(GENERATED.encode(), rng))).kpis
        except InputError:
            refused += 1
        else:
            assert kpis["orders_arrived"] == kpis["orders_completed"] + kpis["orders_open"]
    assert 200 < refused < 500


@pytest.mark.parametrize(
    ("header", "good", "bad", "offered"),
    [
        ("qty", "2", "-2", ["picks_negative", "skip_bad_rows", "columns.quantity"]),
        ("qty", "2", "0", ["skip_bad_rows", "columns.quantity"]),
        ("time", "07:00", "", ["fill_down", "skip_bad_rows", "columns.time"]),
        (
            "time,due,due_time",
            "2.3.2026 7:00,3.3.2026,9:00",
            "2.3.2026 7:00,3.3.2026,29:00",
            ["skip_bad_rows"],
        ),
    ],
)
def test_the_answers_to_bad_rows_follow_from_the_field_at_fault(header, good, bad, offered):
    with pytest.raises(InputError) as refusal:
        load(with_column(header, good, good, bad))
    answers = refusal.value.question.answers
    assert [key.removeprefix("orders.") for own in answers for key in own.changes] == offered
