"""The hours in which generated work arrives."""

import numpy as np
import pytest

import scenarios
from tests.scenarios.files import FIVE_DAYS, H, generated

KEYS = {"shift.hours": 8, "shift.days": 14, "shift.weekdays": FIVE_DAYS}


def model(**keys):
    keys = KEYS | {key.replace("__", "."): value for key, value in keys.items()}
    return scenarios.load(generated(), overrides=keys)._built.model


@pytest.mark.parametrize(
    ("start", "between", "first_h", "last_h"),
    [
        ("06:00", ["08:00", "12:30"], 2, 6.5),
        ("06:00", ["00:00", "24:00"], -6, 18),
        ("06:00", ["20:00", "10:00"], -10, 4),
        ("22:00", ["23:00", "04:00"], 1, 6),
        ("22:00", ["01:00", "04:00"], 3, 6),
        ("22:00", ["08:00", "16:00"], -14, -6),
    ],
)
def test_work_arrives_in_those_hours_of_each_working_day(start, between, first_h, last_h):
    flow = {"from": "depot", "to": "rack", "per_hour": 12, "between": between}
    made = model(shift__start=start, demand__between=between, pallets__flows=[flow])
    expected = 10 * 12 * (last_h - first_h)
    assert (made.volume.orders, made.volume.moves) == pytest.approx((expected, expected))
    for book in made.work():
        day, into_h = np.divmod(book.arrival_s / H - first_h, 24)
        assert set(day.tolist()) == {0, 1, 2, 3, 4, 7, 8, 9, 10, 11}
        assert last_h - first_h - 0.2 < into_h.max() < last_h - first_h
        assert len(book) == pytest.approx(expected, abs=4 * expected**0.5)


def test_a_list_of_rates_starts_at_the_first_time():
    made = model(demand__between=["09:30", "12:00"], demand__orders_per_hour=[0, 50, 0])
    assert set((made.orders().arrival_s / H % 24 - 4.5) // 1) == {0}


def test_orders_after_the_last_shift_are_counted_and_followed():
    keys = {"demand.between": ["10:00", "12:00"]}  # The shift ends at 08:00.
    result = scenarios.run(scenarios.load(generated(), overrides=keys))
    assert result.kpis["orders_open"] == result.kpis["orders_arrived"] > 0
    assert result.tables["orders"]["start_s"].min() == 24 * H
