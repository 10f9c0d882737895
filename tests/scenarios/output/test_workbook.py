"""`results.xlsx`, as another library reads it."""

from datetime import datetime
from pathlib import Path

import openpyxl
import pytest

import scenarios
from tests.analysis.waves import IN_TIME, waves
from tests.scenarios.files import write


def columns(sheet):
    return {column[0].value: column[1:] for column in sheet.iter_cols()}


def texts(sheet):
    return [cell.value for row in sheet.iter_rows() for cell in row if cell.value]


def test_the_answer_comes_first_and_then_each_table():
    result = scenarios.plan(waves([15, 25]), out="out", **IN_TIME)
    book = openpyxl.load_workbook("out/results.xlsx")
    assert book.sheetnames == ["Answer", "candidates", "days", "hours", "work"]
    assert texts(book["Answer"])[2].startswith("You need 3 forklifts")
    assert {"shift.hours = 8", *result.notes} <= set(texts(book["Answer"]))
    days = columns(book["days"])
    assert [cell.value for cell in days["date"]] == [datetime(2026, 3, 2), datetime(2026, 3, 3)]
    assert days["work_h"][0].value == pytest.approx(15 * 101 / 3600)
    assert days["work_h"][0].number_format == '#,##0.0" h"'
    assert columns(book["candidates"])["mean"][0].number_format == "0.0%"
    assert book["days"].freeze_panes == "A2"


def test_users_text_stays_text_and_the_same_run_gives_the_same_bytes():
    names = ["=1+1", "007", "http://x.example", "<r><t>a</t></r>", "{=A1}", "1e5"]
    write("odd.csv", "order,aisle,position\n" + "".join(f"{name},1,20\n" for name in names))
    site = scenarios.load(waves([1]), orders="odd.csv")
    scenarios.run(site, out="out")
    before = Path("out/results.xlsx").read_bytes()
    cells = columns(openpyxl.load_workbook("out/results.xlsx")["orders"])["order"]
    assert [(c.value, c.data_type, c.hyperlink) for c in cells] == [(n, "s", None) for n in names]
    scenarios.run(site, out="out")
    assert Path("out/results.xlsx").read_bytes() == before


def test_a_table_that_is_too_long_is_left_to_its_csv(monkeypatch):
    monkeypatch.setattr("scenarios.output.workbook.MOST_ROWS", 55)
    scenarios.run(waves([60]), out="out")
    book = openpyxl.load_workbook("out/results.xlsx")
    assert ("orders" in book.sheetnames, "kpis" in book.sheetnames) == (False, True)
    told = "The table orders has 60 rows, which is too long for a sheet. It is in orders.csv."
    assert told in texts(book["Answer"])


def test_a_varied_key_keeps_its_own_unit_and_its_digits():
    vary = {"fleet.speed_m_s": [1.25], "costs.forklift_per_h": [30], "fleet.pick_s": [10]}
    scenarios.sweep(waves([2]), vary, out="out", jobs=1)
    sheet = columns(openpyxl.load_workbook("out/results.xlsx")["sweep"])
    assert [(sheet[key][0].value, sheet[key][0].number_format) for key in vary] == [
        (1.25, 'General" m/s"'),
        (30, 'General" an hour"'),
        (10, 'General" s"'),
    ]
    by_kpi = {
        kpi.value: own.number_format for kpi, own in zip(sheet["kpi"], sheet["mean"], strict=True)
    }
    assert (by_kpi["throughput_orders_h"], by_kpi["overtime_h"], by_kpi["cost_per_order"]) == (
        '#,##0.0" an hour"',
        '#,##0.0" h"',
        "#,##0.00",
    )
