"""The service for each time of day at which orders are due. Each order here takes 101 s."""

from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import scenarios
from tests.scenarios.files import by_hand, generated

# One forklift has these done at 06:01:41, 06:03:22, 06:05:03 and 06:06:44.
MORNING = [("06:00", "06:04"), ("06:00", "06:04"), ("06:00", "06:04"), ("06:00", "14:00")]
ROWS = [
    {"cut_off": "06:04", "orders": 3, "on_time_share": 2 / 3},
    {"cut_off": "14:00", "orders": 1, "on_time_share": 1},
]
NIGHTS = {"shift.start": "22:00", "orders.time_zone": "Europe/Berlin"}


def site(orders, **keys):
    rows = "".join(f"{k},{time},{due},1,20\n" for k, (time, due) in enumerate(orders))
    return scenarios.load(by_hand(f"order,time,due,aisle,position\n{rows}"), overrides=keys)


def counts(result):
    return [(row["cut_off"], row["orders"]) for row in result.to_json()["cut_offs"]]


def test_a_run_shows_each_cut_off_everywhere():
    result = scenarios.run(site(MORNING), out="out")
    assert result.to_json()["cut_offs"] == ROWS
    assert pd.read_csv("out/cut_offs.csv").to_dict("records")[1] == ROWS[1]
    assert openpyxl.load_workbook("out/results.xlsx")["cut_offs"]["A2"].value == "06:04"
    assert "<h2>Cut-offs</h2>" in Path("out/report.html").read_text("utf-8")
    worst = "The cut-off at 06:04 is served worst, with 66.7% of 3 orders in time."
    assert worst in result.summary


def test_studies_give_them_for_each_alternative_and_plan_for_its_fleet():
    compared = scenarios.compare(site(MORNING), ["naive", "sorted"], jobs=1)
    assert compared.to_json()["cut_offs"][2:] == [{"strategy": "sorted"} | row for row in ROWS]
    keys = {"fleet.aisle_blocking": False}
    swept = scenarios.sweep(site(MORNING, **keys), {"fleet.forklifts": [1, 2]}, jobs=1)
    table = swept.tables["cut_offs"].set_index(["fleet.forklifts", "cut_off"])["on_time_share"]
    assert (table[1, "06:04"], table[2, "06:04"]) == (2 / 3, 1)
    assert swept.to_json()["combinations"][0]["cut_offs"] == ROWS
    planned = scenarios.plan(site(MORNING, **keys), service_level=0.7, jobs=1)
    assert (planned.forklifts, planned.to_json()["cut_offs"]) == (1, ROWS)


@pytest.mark.parametrize(("times", "listed"), [(12, True), (13, False)])
def test_there_are_at_most_twelve(times, listed):
    result = scenarios.run(site([("06:00", f"13:{minute:02d}") for minute in range(times)] * 2))
    assert ("cut_offs" in result.tables, "cut_offs" in result.to_json()) == (listed, listed)


def test_promises_to_a_few_orders_are_not_shown_as_cut_offs():
    keys = {"dispatch.promise_min": 2, "demand.orders_per_hour": 3}
    result = scenarios.run(scenarios.load(generated(), overrides=keys))
    assert 1 < result.kpis["orders_arrived"] <= 12
    assert "Cut-offs" not in [view.title for view in result.views()]
    assert "cut-off" not in " ".join(result.summary)


def test_orders_of_the_warm_up_and_with_no_due_time_do_not_count():
    orders = [*MORNING, ("08:00", "14:00"), ("08:00", "")]
    assert counts(scenarios.run(site(orders, **{"shift.warm_up_hours": 1}))) == [("14:00", 1)]


def test_the_copies_of_a_higher_demand_keep_the_cut_offs_and_come_in_time_for_them():
    orders = [("06:10", "07:40"), ("07:20", "07:40"), ("07:30", "13:00"), ("11:15", "13:00")]
    result = scenarios.run(site(orders, **{"demand.scale": 10}))
    assert counts(result) == [("07:40", 20), ("13:00", 20)]
    by_due = result.tables["orders"].groupby("due_s")["arrival_s"]
    assert by_due.agg(["min", "max", "nunique"]).to_numpy().tolist() == [
        [600, 4800, 20],
        [5400, 18900, 20],
    ]


def test_a_nights_cut_offs_come_in_the_order_of_the_shift():
    dues = ["2026-03-03 06:00", "2026-03-03 02:00", "2026-03-02 23:59:59"]
    result = scenarios.run(site([("2026-03-02 22:30", due) for due in dues], **NIGHTS))
    assert counts(result) == [("23:59", 1), ("02:00", 1), ("06:00", 1)]


@pytest.mark.parametrize("first", ["2026-03-27", "2026-10-23"])
@pytest.mark.parametrize("last_order", ["03:30", "04:00", "04:30", "05:30"])
def test_a_cut_off_keeps_its_time_in_the_night_in_which_the_clocks_change(first, last_order):
    orders = []
    for day in pd.date_range(first, periods=3):
        start, last, due = (
            (day + pd.Timedelta(time)).tz_localize("Europe/Berlin").tz_convert("UTC")
            for time in ("22:00:00", f"1 day {last_order}:00", "1 day 06:00:00")
        )
        times = pd.date_range(start, last, freq="30min")
        orders += [(time.isoformat(), due.isoformat()) for time in times]
    assert counts(scenarios.run(site(orders, **NIGHTS))) == [("06:00", len(orders))]
