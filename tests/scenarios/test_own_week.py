"""The week that a file shows, due times on working days, and nights when the clocks change."""

from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest

import scenarios
from sim.calendar.days import WorkingDays
from sim.calendar.shifts import Calendar, Crew
from tests.scenarios.files import load
from tests.scenarios.test_working_week import FIVE_DAYS, H, timed

MONDAY = date(2026, 3, 2)


def on_days(counts, at="07:00"):
    """So many orders on each day from a Monday on."""
    days = (MONDAY + timedelta(k) for k, count in enumerate(counts) for _ in range(count))
    return [f"{day} {at}" for day in days]


def weekdays(cells, **keys):
    return [crew.weekdays for crew in load(timed(*cells), **keys)._built.model.calendar.crews]


@pytest.mark.parametrize(
    ("counts", "worked"),
    [
        ([20] * 5, range(5)),
        ([20] * 5 + [1, 0] + [20] * 5, range(5)),
        ([20] * 5 + [2, 0] + [20] * 5, range(6)),
        ([20, 20, 0, 20, 20, 0, 0] * 2, (0, 1, 3, 4)),
        ([0, 0, 0, 20, 20, 0, 0, 20], range(5)),
        ([0, 20, 20, 20, 20, 20], range(1, 6)),
        ([20] * 4, range(7)),
    ],
)
def test_a_site_works_on_the_weekdays_that_bring_a_tenth_of_a_usual_day(counts, worked):
    assert weekdays(on_days(counts)) == [tuple(worked)]


def test_friday_evenings_orders_and_a_nights_small_hours_do_not_make_saturday_a_working_day():
    assert weekdays(on_days([20] * 5) + on_days([9] * 5, "17:00")) == [tuple(range(5))]
    nights = on_days([9] * 5, "23:00") + on_days([0] + [20] * 5, "03:00")
    assert weekdays(nights, shift__start="22:00") == [tuple(range(5))]


def test_orders_that_all_come_the_evening_before_are_the_next_days_work():
    assert weekdays(on_days([0] * 6 + [20] * 5, "20:00")) == [tuple(range(5))]


def test_a_week_or_a_length_that_the_scenario_states_holds():
    cells = on_days([20] * 5)
    assert weekdays(cells, shift__days=7) == [tuple(range(7))]
    crews = [{"start": "06:00", "hours": 8}, {"start": "06:00", "hours": 4, "weekdays": ["sat"]}]
    assert weekdays(cells, shift__crews=crews) == [tuple(range(5)), (5,)]


def test_the_weekend_is_not_paid():
    site = load(timed(*on_days([20] * 5 + [0, 0] + [20] * 5)), costs__forklift_per_h=30)
    kpis = scenarios.run(site).kpis
    assert kpis["cost_per_order"] == pytest.approx(8 * 30 / 20)
    assert kpis["cost_per_year"] == pytest.approx(8 * 30 * 365 * 5 / 7)
    assert any("Mon to Fri" in note for note in site.notes)


def test_a_due_time_of_day_falls_on_a_working_day():
    cells = ("2026-03-05 17:00,10:00", "2026-03-06 17:00,10:00", "2026-03-07 09:00,10:00")
    keys = {"shift__weekdays": FIVE_DAYS, "shift__closed": ["2026-03-09"]}
    orders = scenarios.run(load(timed(*cells, header="time,due"), **keys)).tables["orders"]
    assert orders["due_time"].astype(str).tolist() == [
        f"2026-03-{day} 10:00:00" for day in ("06", "10", "10")
    ]


@pytest.mark.parametrize(("first", "hours"), [("2026-10-24 20:00", 9), ("2026-03-28 21:00", 7)])
def test_the_night_in_which_the_clocks_change_ends_when_they_show_six(first, hours):
    start = datetime.fromisoformat(first).replace(tzinfo=UTC)
    cells = [(start + timedelta(minutes=30 * k)).isoformat() for k in range(2 * hours)]
    site = load(timed(*cells), shift__start="22:00", orders__time_zone="Europe/Berlin")
    result = scenarios.run(site)
    assert site._built.model.calendar.open.lengths_s.tolist() == [hours * H]
    assert result.kpis["wait_mean_s"] == 0
    assert result.tables["days"]["orders"].tolist() == [2 * hours]


def test_each_day_has_its_date_its_crews_and_its_jobs():
    crews = (Crew(weekdays=(0, 1, 2, 3, 4)), Crew(start_s=22 * H, weekdays=(3,)))
    calendar = Calendar(crews=crews, first_day=date(2026, 3, 5).toordinal())
    at_s = H * np.array([25.0, 1, 22, 34, 50])
    thursday, friday, saturday = WorkingDays.by_arrival(calendar, at_s)
    assert thursday[:3] == (0, date(2026, 3, 5), (0, 1))
    assert [day.jobs.tolist() for day in (thursday, friday, saturday)] == [[1, 2], [0, 3], [4]]
    assert (friday.crews, saturday.crews) == ((0,), ())
    assert WorkingDays.by_shift(calendar, at_s).of_job.tolist() == [1, 0, 0, 4, 4]
