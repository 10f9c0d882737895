"""Arrivals and due times, nights under one date, twelve-hour clocks and time zones."""

import datetime as dt
import random
from math import nan
from pathlib import Path

import pytest

import scenarios
from scenarios import InputError
from tests.scenarios.files import book, load
from tests.scenarios.made_up import (
    stamped,
)
from tests.scenarios.understanding import (
    answered,
    understood,
)

H = 3600


@pytest.mark.parametrize(
    ("cells", "start", "hours", "days"),
    [
        (("05:00", "07:30"), "06:00", [-1, 1.5], 1),
        (("07:00", "15:00"), "06:00", [1, 9], 2),  # The second waits for the next shift.
        (("23:00", "02:00"), "22:00", [1, 4], 1),
        (("2026-03-14 02:00", "2026-03-14 22:30"), "22:00", [4, 24.5], 2),
        (("2026-03-13 20:00", "2026-03-14 07:00"), "06:00", [-10, 1], 1),
        (("2026-03-15", "2026-03-13"), "22:00", [48, 0], 3),
        (("2026-03-13 00:00:00", "2026-03-14 00:00:00"), "06:00", [0, 24], 2),
        (("0", "40000"), "06:00", [0, 40_000 / H], 2),
    ],
)
def test_arrivals_and_the_days_that_they_span(cells, start, hours, days):
    model = load(stamped(*cells), shift__start=start)._built.model
    assert (model.orders().arrival_s / H).tolist() == pytest.approx(hours)
    assert model.calendar.days == days


def test_due_times():
    cells = (
        "2026-03-13 07:00," + due
        for due in ("2026-03-13 09:00", "2026-03-14", "12:00", "06:30", "", "9999-12-31")
    )
    due_s = book(stamped(*cells, header="time,due")).due_s
    assert (due_s / H).tolist() == pytest.approx([3, 32, 6, 24.5, nan, nan], nan_ok=True)


def test_dates_only_are_released_at_the_start_or_spread_and_the_summary_says_which():
    content = stamped(*["2026-03-13"] * 50, *["2026-03-14"] * 50)
    assert any("released at the start" in note for note in load(content).notes)
    spread = load(orders__release="spread")
    assert any("spread at random" in note for note in spread.notes)
    arrival_s = spread._built.model.orders().arrival_s - ([0] * 50 + [86_400] * 50)
    assert 0 < arrival_s.min() < H < 7 * H < arrival_s.max() < 8 * H


def test_orders_beyond_the_days_asked_for_are_announced():
    result = scenarios.run(load(stamped("2026-03-13", "2026-03-14", "2026-03-20"), shift__days=3))
    assert result.kpis["orders_arrived"] == 2
    assert any("Left out: 1 order" in note for note in result.notes)


def test_a_shift_that_is_only_there_for_late_orders_does_not_count_as_capacity():
    # 360 tours of 101 s are 126% of a shift, with or without one more order after closing time.
    result = scenarios.run(load(stamped(*range(0, 28_800, 80), 28_860)))
    assert result.kpis["workload"] == pytest.approx(361 * 101 / 28_800)
    assert "cannot keep up" in result.summary[1]
    assert any("those of 1 day" in note for note in result.notes)
    assert scenarios.run(load(shift__days=2)).kpis["workload"] == pytest.approx(361 * 101 / 57_600)


def test_a_due_date_and_time_apart():
    content = stamped("2026-03-13 07:00,2026-03-14,09:00", header="time,Due Date,Due Time")
    assert book(content).due_s.tolist() == [27 * H]


def all_day(content, **keys):
    return load(content, shift__start="00:00", shift__hours=24, **keys)._built.schedule.file.book


def test_the_small_hours_of_a_shifts_date_are_the_next_days():
    content = stamped("2026-03-16,22:00", "2026-03-16,01:30", header="date,time")
    assert all_day(content, orders__day_starts="12:00").arrival_s.tolist() == [22 * H, 25.5 * H]


def test_a_twelve_hour_clock_goes_on_after_noon():
    content = stamped("2026-03-16 08:00", "2026-03-16 12:30", "2026-03-16 01:30")
    arrival_s = all_day(content, orders__twelve_hour_clock=True).arrival_s
    assert arrival_s.tolist() == [8 * H, 12.5 * H, 13.5 * H]


def days(clocks, form, *, numbered=True):
    """Three days with the same times, in the turn in which they happened."""
    rows = [form.format(day=f"2026-03-{16 + d}", clock=clock) for d in range(3) for clock in clocks]
    names = range(100, 199) if numbered else random.Random(1).sample(range(100, 999), 99)
    return [
        f"{name},0{1 + k % 5}-{1 + k % 17:02},{row}\n"
        for k, (name, row) in enumerate(zip(names, rows, strict=False))
    ]


NIGHT = ["22:10", "23:05", "23:50", "00:40", "02:00", "03:30", "05:20"]


TWELVE = ["06:10", "08:30", "10:00", "11:45", "12:40", "01:50", "03:30", "05:20"]


@pytest.mark.parametrize(("numbered", "shuffled"), [(True, True), (False, False)])
@pytest.mark.parametrize(
    ("header", "form", "clocks", "shift"),
    [
        ("Date,Time", "{day},{clock}", NIGHT, ("22:00", 8)),
        ("Created", "{day} {clock}", TWELVE, ("06:00", 12)),
    ],
)
def test_init_sees_a_clock_go_round(header, form, clocks, shift, numbered, shuffled):
    rows = days(clocks, form, numbered=numbered)
    random.Random(2).shuffle(rows if shuffled else [])
    written, scenario, [_] = answered(f"Order,Bin,{header}\n" + "".join(rows))
    assert (written["shift"]["start"], written["shift"]["hours"]) == shift
    assert set(scenario._built.schedule.file.book.arrival_s // 86_400) == {0, 1, 2}


def test_a_night_with_the_calendars_dates_is_left_alone():
    rows = days(sorted(NIGHT), "{day},{clock}")
    assert "day_starts" not in understood("Order,Bin,Date,Time\n" + "".join(rows))[0]["orders"]


def test_a_scenario_by_hand_is_asked_too():
    content = "order,location,date,time\n" + "".join(days(NIGHT, "{day},{clock}"))
    with pytest.raises(InputError, match=r"(?s)12 rows have times before.*orders\.day_starts"):
        load(content)


def test_utc_is_put_on_the_clock_of_the_other_column():
    found = all_day(stamped("2026-03-02T14:00:00Z,2026-03-02T10:00:00-06:00", header="time,due"))
    assert (found.arrival_s[0], found.due_s[0]) == (8 * H, 10 * H)


def test_a_named_zone_knows_its_summer():
    content = stamped("2026-03-28T07:00:00Z", "2026-03-30T07:00:00Z")
    assert all_day(content, orders__time_zone="Europe/Berlin").arrival_s.tolist() == [8 * H, 57 * H]
    with pytest.raises(InputError, match="time_zone: must be a time zone"):
        all_day(content, orders__time_zone="Berlin")


def test_local_times_stay_as_written_when_summer_begins():
    content = stamped("2026-03-27T08:00:00+00:00", "2026-03-30T08:00:00+01:00")
    assert all_day(content).arrival_s.tolist() == [8 * H, 80 * H]


def test_the_hour_that_occurs_twice_makes_its_night_longer():
    content = stamped(
        "2026-10-25T02:40:00+02:00", "2026-10-25T02:10:00+01:00", "2026-10-25T22:00:00+01:00"
    )
    assert (all_day(content).arrival_s / 60).tolist() == [160, 190, 22 * 60]


def test_a_delivery_window_is_no_time_zone():
    content = stamped("2026-03-02 07:00,2026-03-02 08:00-11:00", header="time,due")
    found = all_day(content.replace("07:00", "07:00:00+01:00"))
    assert (found.arrival_s[0], found.due_s[0]) == (7 * H, 8 * H)


def test_an_arrival_after_the_due_time_loses_to_one_before_it():
    later = "2026-03-20 08:00,2026-03-19 17:00"
    rows = (
        f"{k},0{1 + k % 5}-{1 + k % 17:02},2026-03-1{6 + k % 2} 09:00,{later}\n" for k in range(20)
    )
    content = "Order,Bin,Stamp 1,Date time,Deadline\n" + "".join(rows)
    assert answered(content)[0]["orders"]["columns"]["time"] == "Stamp 1"
    with pytest.raises(
        InputError, match=r"Date time says that work arrives after it is due, .*12 more"
    ):
        load(content)


@pytest.mark.parametrize(
    ("first", "second"),
    [("01.09.2026", "02.09.2026"), ("31. März 2026", "1. Apr 2026"), ("30 juin 26", "1 juil. 26")],
)
def test_dates_that_need_no_question(first, second):
    found = book(f"order,date,aisle,position\nA,{first},1,1\nB,{second},1,1\n")
    assert found.arrival_s.tolist() == [0, 86_400]


@pytest.mark.parametrize("none", ["00.00.0000", "0000-00-00 00:00:00", "00000000"])
def test_a_due_date_of_zeros_is_none(none):
    rows = f"order,time,due,aisle,position\nA,2026-03-13 07:00,{none},1,1\n"
    assert str(book(rows).due_s.tolist()) == "[nan]"


def test_times_are_found_by_their_values_and_the_arrival_among_them():
    head = "ref,bin,stamp_9,best_before\n"
    rows = [f"{k},A0{k}-1{k},2026-03-{7 * k:02}T08:00,2027-01-0{k}" for k in (1, 2, 3)]
    arrival_s = understood(head + "\n".join(rows))[1]._built.model.orders().arrival_s
    assert (arrival_s // 86_400).tolist() == [0, 7, 14]
    Path("site.toml").unlink()
    head = "order,bin,Confirmed at,Pick time,Ship date,Created on,Created time,Due\n"
    row = "1,A01-12,2026-03-13 09:10,34.5,2026-03-16,13.03.2026,071500,2026-03-13 12:00"
    assert understood(head + row)[0]["orders"]["columns"] == {
        "order": "order",
        "location": "bin",
        "date": "Created on",
        "time": "Created time",
        "due": "Due",
        "picked": "Confirmed at",
    }


def test_unix_times():
    seconds = int(dt.datetime(2026, 3, 13, 9, 30, tzinfo=dt.UTC).timestamp())
    written, scenario, [asked] = answered(
        f"order,bin,timestamp\n1,A01-12,{seconds}\n2,A02-17,{seconds + 60}"
    )
    assert "is in UTC" in asked
    assert written["shift"]["start"] == "09:00"
    assert scenario._built.model.orders().arrival_s.tolist() == [1800, 1860]


UNIX_US = int(dt.datetime(2026, 3, 16, 14, 30, tzinfo=dt.UTC).timestamp()) * 10**6


@pytest.mark.parametrize(
    ("cell", "zone"),
    [
        ("Mon Mar 16 14:30:00 UTC 2026", "America/Chicago"),
        ("2026-03-16 09:30:00 CST", "Asia/Shanghai"),
        ("2026-03-16T14:30:00Z", "America/Chicago"),
        (UNIX_US, "America/Chicago"),
        ("16.3.26 9h30", "Europe/Paris"),
    ],
)
def test_each_of_these_is_half_past_nine_at_the_site(cell, zone):
    assert book(stamped(cell), orders__time_zone=zone).arrival_s.tolist() == [3.5 * 3600]


def test_times_in_utc_need_the_sites_zone():
    with pytest.raises(InputError, match=r"(?s)is in UTC in 1 row.*orders\.time_zone="):
        load(stamped("2026-03-16T09:30:00Z"))
    assert book(orders__time_zone="UTC").arrival_s.tolist() == [3.5 * 3600]


def test_arrivals_after_their_picks_may_be_in_utc():
    cells = (f"2026-03-16 14:{k:02},2026-03-16 09:{k + 20}" for k in range(30))
    keys = {"orders__time_zone": "America/Chicago"}
    with pytest.raises(InputError, match=r"orders\.in_utc=") as asked:
        load(stamped(*cells, header="created,picked"), **keys)
    assert asked.value.questions[0].text == (
        "Column created says that work arrives after it is picked, typically 4.7 h later "
        "(rows 2, 3, 4, 5, 6, 7, 8, 9 and 22 more). Why?"
    )
    assert book(orders__in_utc=["time"], **keys).arrival_s[0] == 3 * 3600


def test_a_far_year_is_refused_as_such():
    with pytest.raises(InputError, match="row 3: time 2126-03-16 is not in the years 1971 to 2099"):
        load(stamped("2026-03-16 07:00", "2126-03-16 07:00"))


def test_stray_dates_are_named():
    rows = "".join(f"{k},2026-{'03' if k else '11'}-1{k % 5},{1 + k % 9},5\n" for k in range(30))
    with pytest.raises(InputError, match="row 2: its date lies months from all others"):
        load("order,date,aisle,position\n" + rows)
    assert len(book(evidence__confirmed=["far_dates"])) == 30
