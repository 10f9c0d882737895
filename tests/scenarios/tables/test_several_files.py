"""Several files as one, and files that are packed."""

import bz2
import gzip
import io
import lzma
import tomllib
import zipfile
from pathlib import Path

import pytest

import scenarios
from scenarios import InputError, limits
from tests.scenarios.files import HAND, WIDE, book, workbook, write
from tests.scenarios.made_up import stamped

HEAD = "order,time,aisle,position\n"


MON = "A,2026-03-16 07:00,1,5\nA,2026-03-16 07:00,2,6\nB,2026-03-16 08:00,3,7\n"


def both(first, second, **keys):
    files = [write("one.csv", first), write("two.csv", second)]
    return scenarios.load(write("site.toml", HAND), orders=files, overrides=WIDE | keys)


def aisles(scenario):
    return scenario._built.model.orders().aisle.tolist()


def test_columns_are_matched_by_their_headers_whatever_the_format():
    other = "Export of Tuesday\n\nPOSITION;Remark;Order;Aisle;Time\n8,5;x;C;4;2026-03-17 07:00\n"
    scenario = both(HEAD + MON, other)
    assert scenario._built.model.orders().position_m.tolist() == [5, 6, 7, 8.5]
    assert "Not used: Remark." in scenario.notes[0]
    workbook(
        "three.xlsx", Lines=[["aisle", "order", "position", "time"], [9, "Z", 1, "2026-03-18"]]
    )
    three = scenarios.load("site.toml", orders=["one.csv", "three.xlsx"], overrides=WIDE)
    assert aisles(three) == [1, 2, 3, 9]


def test_a_file_that_lacks_a_column_is_refused_by_name():
    with pytest.raises(
        InputError, match=r"one.csv, row 1: no column 'qty', which another file has"
    ):
        both(HEAD + MON, "order,time,aisle,position,qty\nC,2026-03-17 07:00,4,8,2\n")


TUE = "C,2026-03-17 07:00,4,8\nD,2026-03-17 09:00,5,9\n"


def test_a_bad_row_is_named_with_its_file():
    with pytest.raises(InputError, match=r"row 4 of two.csv: aisle 77 is outside"):
        both(HEAD + MON, "Title\n" + HEAD + TUE.replace(",5,", ",77,"))


WED = "E,2026-03-18 07:00,6,10\n"


def test_rows_of_an_overlap_are_read_once_and_counted():
    scenario = both(HEAD + MON + TUE, HEAD + TUE + WED)
    assert aisles(scenario) == [1, 2, 3, 4, 5, 6]
    assert any(note.startswith("2 rows of") and "read once" in note for note in scenario.notes)
    assert aisles(both(HEAD + MON, HEAD + MON)) == [1, 2, 3]


def test_a_cut_between_two_equal_rows_loses_neither():
    row = "B,2026-03-16 08:00,3,7\n"
    scenario = both(HEAD + MON, HEAD + row + TUE)
    assert aisles(scenario) == [1, 2, 3, 3, 4, 5]
    assert any("row 2 of two.csv" in note for note in scenario.notes)


def test_every_command_takes_the_flag_twice(cli):
    flags = ["--orders", write("mon.csv", HEAD + MON), "--orders", write("tue.csv", HEAD + TUE)]
    assert cli("init", "site", *flags, "--out", "there").status == 0
    written = tomllib.loads(Path("there/site.toml").read_text())
    assert written["orders"]["file"] == ["../mon.csv", "../tue.csv"]
    run = cli("run", "there/site.toml", *flags, "--out", "out", "--json")
    assert run.json["kpis"]["orders_arrived"] == 4
    assert cli("run", "out/scenario.toml", "--json").json["kpis"] == run.json["kpis"]


def zipped(**members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        bz2.compress,
        lambda data: zipped(**{"export/orders.csv": data, "__MACOSX/._orders.csv": b"\0"}),
    ],
)
def test_a_packed_file_is_read_and_its_unpacked_size_counts(pack, monkeypatch):
    data = (HEAD + MON + "\n" * 5000).encode()
    assert book(pack(data), "packed").aisle.tolist() == [1, 2, 3]
    with pytest.raises(InputError, match="packed: cannot be"):
        book(pack(data)[:-30], "packed")
    monkeypatch.setattr(limits, "FILE_BYTES", 4000)
    with pytest.raises(InputError, match="unpacked, it is over the limit"):
        book(pack(data), "packed")


def test_a_zip_may_hold_a_workbook_but_not_two_tables():
    workbook("in.xlsx", Lines=[["order", "aisle", "position"], ["A", 3, 1]])
    assert book(zipped(**{"in.xlsx": Path("in.xlsx").read_bytes()}), "a.zip").aisle.tolist() == [3]
    with pytest.raises(InputError, match="must hold one table, but this holds mon, tue"):
        book(zipped(mon=HEAD + MON, tue=HEAD + TUE), "a.zip")


@pytest.mark.parametrize(
    ("name", "pack", "between"),
    [("a.gz", gzip.compress, b""), ("a.bz2", bz2.compress, b""), ("a.xz", lzma.compress, bytes(8))],
)
def test_an_archive_of_several_streams_is_read_whole(name, pack, between):
    streams = pack(b"order,aisle,position\nA,1,5\n"), pack(b"B,2,5\n")
    assert book(between.join(streams), name).names.tolist() == ["A", "B"]


def test_rows_that_two_files_share_count_once_however_their_dates_are_written():
    write("one.csv", stamped("2026-03-23 07:00", "2026-03-24 07:00", "2026-03-24 08:00"))
    rows = "1,1,5,24.03.2026 07:00\n2,1,5,24.03.2026 08:00\n3,1,5,25.03.2026 07:00\n"
    write("two.csv", f"order,aisle,position,time\n{rows}")
    assert book(name=["one.csv", "two.csv"]).names.tolist() == list("0123")


def test_a_list_of_rows_names_each_file_once():
    with pytest.raises(InputError, match=r"likewise rows 3, 4 of one\.csv, 2, 3 of two\.csv"):
        both(HEAD + "A,07:00,77,5\n" * 3 + "B,07:00,1,5\n", HEAD + "C,08:00,77,5\n" * 2)
