"""`shift.clock_starts` and `shift.site_hours`, which keep the work where it is when crews move."""

from pathlib import Path

import numpy as np
import pytest

import scenarios
from analysis.sizing.target import Target
from tests.scenarios.files import FIVE_DAYS, H

FLOOR = {"aisles": 4, "aisle_length_m": 20, "aisle_pitch_m": 3}
HOURS = {
    "a day": [{"start": "06:00", "hours": 8}],
    "a gap": [{"start": "06:15", "hours": 4}, {"start": "13:40", "hours": 5}],
    "a night": [{"start": "22:00", "hours": 8, "weekdays": FIVE_DAYS}],
    "a short Saturday": [
        {"start": "07:00", "hours": 9, "weekdays": FIVE_DAYS},
        {"start": "09:00", "hours": 3, "weekdays": ["sat"]},
    ],
}
OTHER_CREWS = [{"start": "02:00", "hours": 5}, {"start": "23:00", "hours": 4, "weekdays": ["wed"]}]
DATES = [f"2026-03-{day:02d}" for day in (2, 3, 4, 5, 6, 7, 9, 10)]
FILES = {
    "seconds": [f"{900 * k},{900 * k + 5000}" for k in range(200)],
    "clock": [f"{hour % 24:02d}:10,{(hour + 3) % 24:02d}:00" for hour in range(3, 27)],
    "dates": [f"{day},{day}" for day in DATES for _ in range(5)],
    "dates, never due": [f"{day}," for day in DATES for _ in range(5)],
    "moments": [f"{day} {hour:02d}:20,12:00" for day in DATES for hour in range(1, 24, 2)],
}


def site(rows, shift, **keys):
    if rows:
        lines = (f"{k},{row},{k % 4 + 1},5\n" for k, row in enumerate(rows))
        Path("orders.csv").write_text("order,time,due,aisle,position\n" + "".join(lines))
        numbers = {"time_numbers": "seconds"} if rows[0][:2] == "0," else {}
        keys["orders"] = {"file": "orders.csv", **numbers, **keys.get("orders", {})}
    return scenarios.load({"warehouse": FLOOR, "shift": shift, **keys})


def seen(scenario):
    """The moments of a run's work, counted from the midnight of ordinal 0."""
    model = scenario._built.model
    work, calendar = model.work(), model.calendar
    targets = (Target(None, 0.9), Target(3600, 0.9, "working-time"))
    times_s = [work.arrival_s, work.due_s, *(own.deadlines_s(model, work) for own in targets)]
    since_s = calendar.start_s + 24 * H * (calendar.first_day - 1)
    return np.concatenate([*times_s, [model.warm_up_s]]) + since_s, work.orders.aisle.tolist()


@pytest.mark.parametrize("hours", HOURS)
@pytest.mark.parametrize("work", [*FILES, "spread", "scaled", "generated", "between"])
def test_other_crews_see_the_very_same_work(hours, work):
    rows, keys = FILES.get(work), {"dispatch": {"waves": ["08:00", "23:30"]}}
    shift = {"warm_up_hours": 2}
    if work == "spread":
        rows, keys["orders"] = FILES["dates"], {"release": "spread"}
    elif work == "scaled":
        rows, keys["demand"] = FILES["moments"], {"scale": 2.5}
    elif rows is None:
        between = {"between": ["01:00", "09:30"]} if work == "between" else {}
        keys["demand"] = {"orders_per_hour": 3, "lines_per_order": 2, **between}
        keys["pallets"] = {"flows": [{"from": "depot", "to": "rack", "per_hour": 2, **between}]}
        shift["days"] = 9
    before = seen(site(rows, shift | {"crews": HOURS[hours]}, **keys))
    after = seen(site(rows, shift | {"crews": OTHER_CREWS, "site_hours": HOURS[hours]}, **keys))
    assert len(before[1]) > 20
    assert after[1] == before[1]
    np.testing.assert_allclose(after[0], before[0], rtol=0, atol=1e-3)


@pytest.mark.parametrize(("start", "waits_h"), [("04:00", 0), ("06:00", 0), ("09:00", 2)])
def test_plain_numbers_count_from_clock_starts(start, waits_h):
    shift = {"start": start, "clock_starts": "06:00"}
    [order] = scenarios.run(site(["0,100", "3600,7200"], shift)).tables["orders"][1:].itertuples()
    assert (order.arrival_time, order.due_time) == ("day 1 07:00:00", "day 1 08:00:00")
    assert order.start_s - order.arrival_s == pytest.approx(waits_h * H, abs=120)


@pytest.mark.parametrize("start", ["04:00", "09:00"])
def test_orders_with_only_a_date_arrive_at_clock_starts(start):
    shift = {"start": start, "clock_starts": "06:30"}
    orders = scenarios.run(site(["2026-03-02,", "2026-03-03,"], shift)).tables["orders"]
    assert list(map(str, orders["arrival_time"])) == ["2026-03-02 06:30:00", "2026-03-03 06:30:00"]


def test_the_run_lasts_until_the_crews_have_begun_the_last_order():
    shift = {"start": "06:00", "hours": 4, "site_hours": [{"start": "06:00", "hours": 12}]}
    result = scenarios.run(site(["2026-03-02 07:00,", "2026-03-02 17:00,"], shift))
    assert result.to_json()["kpis"]["orders_completed"] == 2


def test_a_year_has_the_sites_working_days_even_if_a_crew_has_fewer():
    hours = {"start": "06:00", "hours": 8}
    shift = {"weekdays": FIVE_DAYS, "site_hours": [hours], "crews": [hours | {"weekdays": ["mon"]}]}
    costs = {"forklift_per_h": 10, "days_a_year": 250}
    found = scenarios.run(site(["0,100"], shift, costs=costs)).to_json()
    assert found["costs"]["shifts"] == pytest.approx(50 * 8 * 10)
