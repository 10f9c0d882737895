"""The same lines, saved in every way that we know of, and cells that can be read in two ways."""

import datetime as dt
from decimal import Decimal

import pandas as pd
import pytest

import scenarios
from scenarios import InputError
from tests.scenarios.files import HAND, book, load, workbook, write

CLEAN = """order,time,sku,aisle,position,quantity,weight
007,2026-03-13 06:30,Schraube ø8,3,12.5,2,1250.5
007,2026-03-13 06:30,4006381333931,11,4,1,0.25
NA,2026-03-14 13:05,NA,20,39.75,1200,18
NA,2026-03-14 13:05,NA,20,39.75,1200,18
"""


HEADER, *ROWS = CLEAN.splitlines()


SEMICOLONS = CLEAN.replace(",", ";")


def assert_is_the_clean_file(found):
    assert found.names.tolist() == ["007", "NA"]
    assert found.first.tolist() == [0, 2, 4]
    assert found.arrival_s.tolist() == [1800, 86_400 + 7 * 3600 + 300]
    assert found.labels["sku"].tolist() == ["Schraube ø8", "4006381333931", "NA", "NA"]
    assert found.aisle.tolist() == [3, 11, 20, 20]
    assert found.position_m.tolist() == [12.5, 4, 39.75, 39.75]
    assert found.quantity.tolist() == [2, 1, 1200, 1200]
    assert found.weight_g.tolist() == [1_250_500, 250, 18_000, 18_000]


def dated(first, second):
    return CLEAN.replace("2026-03-13 06:30", first).replace("2026-03-14 13:05", second)


FORMS = {
    "clean": CLEAN,
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    },
    "semicolons": SEMICOLONS,
    "tabs": CLEAN.replace(",", "\t"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "bars": CLEAN.replace(",", "|"),
    "a sep line": "sep=~\n" + CLEAN.replace(",", "~"),
    "decimal commas": SEMICOLONS.replace(".", ","),
    "and thousands": SEMICOLONS.replace(".", ",").replace("1250", "1.250").replace("1200", "1.200"),
    "thousands in quotes": CLEAN.replace("1250.5", '"1,250.5"').replace("1200", '"1,200"'),
    "thousands by space": CLEAN.replace("1250", "1\u00a0250").replace("1200", "1'200"),
    "units in the cells": CLEAN.replace("1250.5", "1250.5 kg").replace("12.5", "12.5m"),
    "guarded for Excel": CLEAN.replace("007,", '="007",'),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "no last line break": CLEAN.rstrip(),
    "padded": CLEAN.replace(",", " , ").replace("\n", " \n"),
    "all quoted": "".join('"' + row.replace(",", '", "') + '"\n' for row in CLEAN.splitlines()),
    "upper case": CLEAN.replace(HEADER, HEADER.upper()),
    "usual headers": CLEAN.replace(
        HEADER, "Order No.,Created at,Item #,Aisle,Position (m),Qty,Weight (kg)"
    ),
    "empty rows": "\n" + CLEAN.replace("\n", "\n,,,,,,\n\n"),
    "an index column": "".join(f"{k or ''},{row}\n" for k, row in enumerate(CLEAN.splitlines())),
    "empty columns": CLEAN.replace("\n", ",,\n"),
    "a title": 'Order export; week 11\nSite:,"North, dock 2"\n\n' + CLEAN,
    "a remark of two lines": "\n".join(
        [HEADER + ",note", ROWS[0] + ',"keep dry,\nupright"', *ROWS[1:]]
    ),
    "scattered": "\n".join([HEADER, ROWS[0], ROWS[2], ROWS[1], ROWS[3]]),
    "aisle labels": CLEAN.replace(",3,", ",A03,")
    .replace(",11,", ",a-11,")
    .replace(",20,", ",20.0,"),
    "date and time apart": dated("2026-03-13,06:30", "2026-03-14,1:05 pm").replace(
        "time", "Date,Time"
    ),
    "created and time": dated("2026-03-13,06:30", "2026-03-14,13:05").replace(
        "time", "Created,Time"
    ),
    "a time without a colon": dated("20260313,63000", "20260314,130500").replace(
        "time", "Date,Time"
    ),
    "a time with a point": dated("2026-03-13,6.3", "2026-03-14,13.05").replace("time", "Date,Time"),
    "a time as part of a day": dated("46094,0.2708333", "46095,0.5451389").replace(
        "time", "Date,Time"
    ),
    "a time on Excel's day 0": dated(
        "2026-03-13,1899-12-30 06:30", "2026-03-14,1899-12-30 13:05"
    ).replace("time", "Date,Time"),
    "a database's timestamps": dated("2026-03-13-06.30.00.000000", "14-MAR-26 13.05.00"),
    "a named time zone": dated("2026-03-13 06:30 CET", "2026-03-14 13:05 CEST"),
    "more headers": CLEAN.replace(
        HEADER, "Order,Pick Time,Material,Aisle,Position,Picked Qty (EA),Net Weight (kilos)"
    ),
    "ISO": dated("2026-03-13T06:30:00Z", "2026-03-14T13:05:00.000+01:00"),
    "day first": dated("13/03/2026 06:30", "14/03/2026 13:05"),
    "dots": dated("13.3.26 6:30:00", "14.3.26 13:05:00").replace("time", "Datum"),
    "short years": dated("13/03/26 06:30", "14/03/26 13:05"),
    "month first": dated("3/13/2026 6:30 AM", "3/14/2026 1:05 PM"),
    "month names": dated("13-Mar-26 06:30", '"Saturday, March 14th, 2026 13:05"'),
    "compact": dated("20260313063000", "20260314130500"),
    "Excel's numbers": dated("46094.2708333333", "46095.5451388889").replace("time", "Order date"),
    "seconds": dated("1800", "111900"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_orders(form):
    assert_is_the_clean_file(book(FORMS[form]))


def sheet_rows():
    first, second = dt.datetime(2026, 3, 13, 6, 30), dt.datetime(2026, 3, 14, 13, 5)
    last = ["NA", second, "NA", 20, 39.75, 1200, 18]
    return [
        HEADER.split(","),
        ["007", first, "Schraube ø8", 3, 12.5, 2, 1250.5],
        ["007", first, 4006381333931, "11", "4", 1, 0.25],
        last,
        last,
    ]


def test_a_workbook_with_a_cover_sheet_and_a_title():
    name = workbook("orders.xlsx", Cover=[["Export"]], Lines=[["Week 11"], [], *sheet_rows()])
    assert_is_the_clean_file(book(name=name))


def test_two_sheets_of_orders_need_a_choice():
    name = workbook("orders.xlsx", March=sheet_rows()[:2], April=sheet_rows())
    with pytest.raises(InputError, match=r"(?s)orders\.sheet=March.*orders\.sheet=April"):
        load(name=name)
    assert_is_the_clean_file(book(name=name, orders__sheet="april"))


def test_a_workbooks_numbers_are_never_in_doubt_and_its_rows_keep_their_numbers():
    rows = [[], ["order", "aisle", "position", "weight"], [1, 1, 1.125, 1.25], [2, 99, 1, 1]]
    with pytest.raises(InputError, match=r"orders\.xlsx, row 4: aisle 99"):
        load(name=workbook("orders.xlsx", Lines=rows))
    found = book(name="orders.xlsx", orders__skip_bad_rows=True)
    assert (found.names[0], found.position_m[0]) == ("1", 1.125)


@pytest.mark.parametrize(
    ("first", "second", "message"),
    [
        (["A", dt.date(2026, 11, 3)], ["B", "13/03/2026"], "swapped day and month.*row 3"),
        (["A", dt.time(7)], ["B", dt.timedelta(hours=31)], "row 3.*'31:00:00' is not a time"),
        (["A", dt.time(7)], [1234567890123456, dt.time(7)], "row 3.*has rounded the order"),
    ],
)
def test_what_excel_has_spoilt_is_refused(first, second, message):
    rows = [["order", "time", "aisle", "position"], [*first, 1, 1], [*second, 1, 1]]
    with pytest.raises(InputError, match=message):
        load(name=workbook("orders.xlsx", Lines=rows))


@pytest.mark.parametrize(
    ("content", "setting", "value", "right"),
    [
        (
            "order;aisle;position;weight\nA;1;2;1,250\n",
            "decimal",
            "comma",
            lambda b: b.weight_g[0] == 1250,
        ),
        (
            "order;aisle;position;weight\nA;1;2;1.250\n",
            "decimal",
            "comma",
            lambda b: b.weight_g[0] == 1_250_000,
        ),
        (
            "order,date,aisle,position\nA,1/2/2026,1,2\nB,3/2/2026,1,2\n",
            "date_order",
            "day-first",
            lambda b: b.arrival_s[1] == 2 * 86_400,
        ),
        (
            "order,date,aisle,position\nA,26-01-13,1,2\nB,26-01-14,1,2\n",
            "date_order",
            "year-first",
            lambda b: b.arrival_s[1] == 86_400,
        ),
        (
            "order,time,aisle,position\nA,46094.25,1,2\nB,46094.5,1,2\n",
            "time_numbers",
            "excel",
            lambda b: b.arrival_s[1] == 6 * 3600,
        ),
        (
            "order,time,aisle,position\nA,0630,1,2\n",
            "time_numbers",
            "clock",
            lambda b: b.arrival_s[0] == 1800,
        ),
        (
            "order,time,aisle,position\nA,6.30,1,2\n",
            "time_numbers",
            "clock",
            lambda b: b.arrival_s[0] == 1800,
        ),
        (
            "order,time,aisle,position\nA,0.2708333,1,2\n",
            "time_numbers",
            "excel",
            lambda b: b.arrival_s[0] == 1800,
        ),
    ],
)
def test_what_the_file_cannot_decide_is_asked_for_by_its_setting(content, setting, value, right):
    with pytest.raises(InputError, match=rf"(?s)orders\.csv: .*row \d.*orders\.{setting}="):
        load(content)
    assert right(book(**{f"orders__{setting}": value}))


def test_one_date_decides_for_the_whole_column():
    content = "order,date,aisle,position\nA,1/2/2026,1,2\nB,1/3/2026,1,2\nC,1/13/2026,1,2\n"
    assert (book(content).arrival_s / 86_400).tolist() == [0, 1, 11]


def test_long_numbers_are_kept_apart_or_refused():
    skus = [10**17 + k for k in range(3)]
    frame = pd.DataFrame({"order": 1, "aisle": 1, "position": 5, "sku": map(Decimal, skus)})
    found = scenarios.load(write("site.toml", HAND), orders=frame)._built.model.orders()
    assert found.labels["sku"].tolist() == list(map(str, skus))
    rows = [["order", "aisle", "position", "sku"], *([1, 1, 5, sku] for sku in skus)]
    with pytest.raises(InputError, match="a spreadsheet has rounded the SKU"):
        load(name=workbook("orders.xlsx", Lines=rows))


def test_a_column_of_lists_that_is_not_read_does_no_harm():
    frame = pd.DataFrame({"order": [1, 2], "aisle": 1, "position": 5, "tags": [["a"], ["b", "c"]]})
    assert len(scenarios.load(write("site.toml", HAND), orders=frame)._built.model.orders()) == 2


def test_a_row_of_units_belongs_to_the_header():
    found = book("order,aisle,position,weight\n,,[ft],[lb]\nA,1,100,10\n")
    assert (found.position_m[0], found.weight_g[0]) == (30.48, 4536)
