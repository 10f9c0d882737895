"""A year's costs by item, worked by hand."""

import pytest

import scenarios
from tests.scenarios.files import FIVE_DAYS, load, timed

WEEKS = 365 / 7
NIGHTS = {"between": ["22:00", "06:00"], "factor": 1.25}
WEEKENDS = {"weekdays": ["sat", "sun"], "factor": 1.5}
ONE_ORDER = timed("2026-03-02 21:00")


def costs(content=ONE_ORDER, **keys):
    found = scenarios.run(load(content, **{"shift__weekdays": FIVE_DAYS} | keys)).to_json()
    assert found["kpis"]["cost_per_year"] == found["costs"]["total"]
    return found["costs"]


def test_the_trucks_that_two_crews_share_are_paid_once():
    crews = [
        {"start": "06:00", "hours": 8, "forklifts": 3},
        {"start": "14:00", "hours": 8, "forklifts": 2},
        {"start": "06:00", "hours": 4, "truck": "reach"},
    ]
    found = costs(
        shift__crews=crews,
        costs={"forklift_per_h": 10, "truck_per_year": 14_000},
        trucks={"reach": {"forklift_per_h": 20, "truck_per_year": 9_000}},
    )
    shifts, trucks = (5 * 8 * 10 + 4 * 20) * 5 * WEEKS, 3 * 14_000 + 9_000
    nothing = dict.fromkeys(("overtime", "places", "floor", "doors"), 0)
    assert found == pytest.approx(
        {"total": shifts + trucks, "shifts": shifts, "trucks": trucks} | nothing
    )


def test_the_highest_premium_counts_by_the_clocks_own_date():
    # From 20:00 to 04:00. Friday's last four hours lie on Saturday.
    found = costs(shift__start="20:00", costs={"forklift_per_h": 1, "premiums": [NIGHTS, WEEKENDS]})
    assert found["shifts"] == pytest.approx((4 * (2 + 6 * 1.25) + 2 + 2 * 1.25 + 4 * 1.5) * WEEKS)


def test_overtime_has_its_own_rate_and_earns_the_premium():
    # A tour of 101 s begins one second before 22:00.
    rates = {"forklift_per_h": 0, "overtime_per_h": 36, "premiums": [NIGHTS], "days_a_year": 250}
    content = "order,time,aisle,position\nA,2026-03-02 21:59:59,1,20\n"
    found = costs(content, shift__start="14:00", shift__overtime_h=1, costs=rates)
    assert found["overtime"] == pytest.approx(250 * 1.25)


def test_days_a_year_replace_the_calendars_and_a_holiday_is_not_repeated():
    assert costs(costs={"forklift_per_h": 10, "days_a_year": 250})["total"] == pytest.approx(20_000)
    week = timed("2026-03-02 07:00", "2026-03-06 07:00")
    found = costs(week, shift__closed=["2026-03-04"], costs__forklift_per_h=10)
    assert found["total"] == pytest.approx(80 * 5 * WEEKS)


def test_an_order_bears_its_share_of_the_trucks_and_the_currency_is_shown():
    prices = {"truck_per_year": 10_000, "days_a_year": 250, "currency": "EUR"}
    result = scenarios.run(load(timed(*["2026-03-02 07:00"] * 8), costs=prices))
    assert result.kpis["cost_per_order"] == pytest.approx(10_000 / 250 / 8)
    assert "The fleet costs 10,000 EUR in a year of 250 working days." in result.summary


def test_without_costs_there_is_no_such_field():
    assert "costs" not in scenarios.run(load(ONE_ORDER)).to_json()
