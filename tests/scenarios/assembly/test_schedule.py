"""The calendar's keys, an order file's times on it, and the week that a file shows."""

from datetime import UTC, date, datetime, timedelta

import numpy as np
import pytest

import scenarios
from tests.scenarios.files import FIVE_DAYS, H, generated, load, timed

MONDAY = date(2026, 3, 2)
CREWS = [
    {"name": "early", "start": "06:00", "hours": 8, "forklifts": 2},
    {"name": "late", "start": "14:00", "hours": 8, "weekdays": ["Monday", "TUE"]},
]


def test_the_run_begins_on_the_first_working_day_and_lasts_until_every_order_can_be_picked():
    # 2026-03-07 is a Saturday, and the 13th a Friday.
    site = load(
        timed("2026-03-07 10:00", "2026-03-13 15:00"),
        shift__weekdays=FIVE_DAYS,
        shift__closed=[date(2026, 3, 9), "2026-03-16"],
    )
    orders = scenarios.run(site).tables["orders"]
    assert (orders["arrival_s"] / H).tolist() == [-3 * 24 + 4, 3 * 24 + 9]
    assert (orders["start_s"] / H).tolist() == [0, 7 * 24]


def test_a_date_means_that_days_first_start_and_last_end():
    content = timed("2026-03-10,2026-03-10", "2026-03-11,2026-03-11", header="date,due")
    orders = scenarios.run(load(content, shift__crews=CREWS)).tables["orders"]
    assert (orders["arrival_s"] / H).tolist() == [0, 24]
    assert (orders["due_s"] / H).tolist() == [16, 24 + 8]


def test_undated_days_count_from_the_first_day():
    keys = {"shift.weekdays": FIVE_DAYS, "shift.days": 4, "costs.forklift_per_h": 1}
    for first_day, shifts in (("none", 4), ("2026-03-13", 2)):
        site = scenarios.load(generated(), overrides=keys | {"shift.first_day": first_day})
        kpis = scenarios.run(site).kpis
        paid_h = kpis["cost_per_order"] * kpis["orders_completed"] - kpis["overtime_h"]
        assert paid_h == pytest.approx(2 * shifts)


def test_crews_are_set_by_name_and_saved_so_that_the_run_repeats(cli):
    keys = {"shift.hours": "none", "shift.crews": CREWS, "shift.crews.late.forklifts": 3}
    site = scenarios.load(generated(), overrides=keys | {"shift.days": 3})
    first = scenarios.run(site, out="out")
    assert first.summary[0].startswith("3 forklifts (early 2, late 3) completed")
    assert cli("run", "out/scenario.toml", "--json").json["kpis"] == first.kpis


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


def test_a_night_shift_with_a_break_after_midnight_and_lifting():
    keys = {
        "shift.start": "23:00",
        "shift.breaks": [{"start": "00:15", "minutes": 10}],
        "warehouse.level_height_m": 1.5,
        "fleet.lift_speed_m_s": 0.5,
        "fleet.forklifts": np.int64(2),
    }
    model = scenarios.load(generated(), overrides=keys)._built.model
    assert model.calendar.crews[0].breaks == ((4500, 600),)
    assert (model.picker.lift_s_m * model.level_height_m, model.fleet.forklifts) == (6, 2)
