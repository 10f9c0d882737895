"""The work and the forklifts of each hour of the week, by hand. An order takes 101 s."""

from datetime import datetime, timedelta
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import scenarios
from tests.analysis.waves import IN_TIME, waves
from tests.scenarios.files import FIVE_DAYS, generated, write

ORDER_H = 101 / 3600
EASY = {"lead_time_min": 5000, "jobs": 1}


def hours(result, column="work_h"):
    """Those that are not 0 or empty."""
    return {(r["weekday"], r["hour"]): r[column] for r in result.to_json()["hours"] if r[column]}


def site_with(times, **sections):
    site = waves([1], **sections)
    rows = "".join(f"{k},{time},1,20\n" for k, time in enumerate(times))
    write("site.csv", f"order,time,aisle,position\n{rows}")
    return site


def test_a_short_file_has_its_own_days_and_a_break_is_no_duty():
    shift = {"start": "05:30", "hours": 3, "breaks": [{"start": "07:00", "minutes": 15}]}
    result = scenarios.plan(waves([40, 10], shift=shift), out="out", **IN_TIME)
    assert hours(result) == pytest.approx({("mon", 6): 40 * ORDER_H, ("tue", 6): 10 * ORDER_H})
    table = pd.read_csv("out/hours.csv")
    assert list(table["forklifts"][4:10]) == [0, 2, 4, 3, 2, 0]
    assert list(table["work_h"].isna()) == [False] * 48 + [True] * 120
    assert "hours" in openpyxl.load_workbook("out/results.xlsx").sheetnames
    assert Path("out/hours.png").exists()


def test_a_longer_file_gives_the_mean_of_its_weeks_without_the_holiday():
    site = waves([10, 8, 4, 4, 4, 0, 0, 6, 0, 2], shift={"closed": ["2026-03-10"]})
    means = {"mon": 8, "tue": 8, "wed": 3, "thu": 4, "fri": 4}
    expected = {(day, 6): count * ORDER_H for day, count in means.items()}
    assert hours(scenarios.plan(site, **IN_TIME)) == pytest.approx(expected)


def test_a_file_from_noon_to_noon_counts_each_hour_as_often_as_it_has_it():
    every_hour = [datetime(2026, 3, 2, 12, 10) + timedelta(hours=k) for k in range(9 * 24)]
    site = site_with(every_hour, shift={"start": "00:00", "hours": 24})
    assert list(scenarios.plan(site, **EASY).tables["hours"]["work_h"]) == pytest.approx(
        [ORDER_H] * 168
    )


def test_a_design_night_is_repeated_on_each_working_day_and_runs_into_the_next():
    nights = ["2026-03-02 22:10", *["2026-03-03 23:10"] * 3, *["2026-03-04 02:10"] * 2]
    site = site_with(nights, shift={"start": "22:00", "weekdays": ["mon", "tue", "sun"]})
    result = scenarios.plan(site, design_day="peak", **IN_TIME)
    expected = {(day, 23): 3 * ORDER_H for day in ("mon", "tue", "sun")}
    expected |= {(day, 2): 2 * ORDER_H for day in ("tue", "wed", "mon")}
    assert hours(result) == pytest.approx(expected)
    on_duty = hours(result, "forklifts")
    assert (len(on_duty), on_duty["mon", 5], ("sun", 5) in on_duty) == (24, 1, False)


def test_a_batch_is_shared_among_the_hours_of_its_orders():
    # One tour of 80 m and 6 m, with three picks and one unloading.
    batching = {"policy": "fifo", "max_orders": 3, "max_wait_s": 7200}
    site = site_with(["2026-03-02 06:50", *["2026-03-02 07:10"] * 2], batching=batching)
    found = hours(scenarios.plan(site, **EASY))
    assert found == pytest.approx({("mon", 6): 121 / 3 / 3600, ("mon", 7): 242 / 3 / 3600})


def test_an_order_that_is_open_at_the_end_has_still_arrived():
    site = site_with(["2026-03-02 06:10", "2026-03-02 13:59:50"])
    found = hours(scenarios.plan(site, **EASY))
    assert found == pytest.approx({("mon", 6): ORDER_H, ("mon", 13): ORDER_H})


def test_packers_are_told_apart_and_the_work_adds_up_to_that_of_a_run():
    crews = [{"name": name, "start": "06:00", "hours": 8} for name in ("pick", "pack")]
    site = waves(
        [9, 5],
        shift={"crews": [crews[0], crews[1] | {"truck": "packer", "start": "06:30"}]},
        trucks={"packer": {"on_foot": True, "does": ["packing"]}},
        packing={"order_s": 60},
    )
    table = scenarios.plan(site, **EASY).tables["hours"]
    assert dict(table.iloc[6, 2:]) == pytest.approx(
        {"work_h": 9 * 161 / 3600, "forklifts": 1, "on_foot": 0.5}
        | {"work_h fleet": 9 * ORDER_H, "on_duty fleet": 1}
        | {"work_h packer": 9 / 60, "on_duty packer": 0.5}
    )
    assert table["work_h"].sum() == pytest.approx(scenarios.run(site).tables["work"]["hours"].sum())


@pytest.mark.slow
@pytest.mark.parametrize("weekdays", [FIVE_DAYS, [*FIVE_DAYS, "sat", "sun"]])
def test_generated_work_follows_its_rates(weekdays):
    keys = {"fleet": {"speed_m_s": 100, "pick_s": 60, "unload_s": 0}, "shift.weekdays": weekdays}
    keys |= {"demand": {"orders_per_hour": [40, 10], "lines_per_order": 1}}
    result = scenarios.plan(scenarios.load(generated(), overrides=keys), replications=20, **EASY)
    table = result.tables["hours"]
    assert set(hours(result)) == {(day, hour) for day in weekdays for hour in (6, 7)}
    means = table.groupby("hour")["work_h"].sum()[[6, 7]] / len(weekdays)
    assert list(means) == pytest.approx([40 / 60, 10 / 60], rel=0.07)
