"""Nights under one date, twelve-hour clocks, time zones, and clocks that go back."""

import random

import pytest

from scenarios import InputError
from tests.scenarios.files import load
from tests.scenarios.test_init_evidence import answered, understood

H = 3600


def book(content, **keys):
    return load(content, shift__start="00:00", shift__hours=24, **keys)._built.schedule.book


def stamped(*cells, header="time"):
    return f"order,aisle,position,{header}\n" + "".join(
        f"{k},1,5,{c}\n" for k, c in enumerate(cells)
    )


def days(clocks, form, *, numbered=True):
    """Three days with the same times, in the turn in which they happened."""
    rows = [form.format(day=f"2026-03-{16 + d}", clock=clock) for d in range(3) for clock in clocks]
    names = range(100, 199) if numbered else random.Random(1).sample(range(100, 999), 99)
    return [
        f"{name},0{1 + k % 5}-{1 + k % 17:02},{row}\n"
        for k, (name, row) in enumerate(zip(names, rows, strict=False))
    ]


def test_the_small_hours_of_a_shifts_date_are_the_next_days():
    content = stamped("2026-03-16,22:00", "2026-03-16,01:30", header="date,time")
    assert book(content, orders__day_starts="12:00").arrival_s.tolist() == [22 * H, 25.5 * H]


def test_a_twelve_hour_clock_goes_on_after_noon():
    content = stamped("2026-03-16 08:00", "2026-03-16 12:30", "2026-03-16 01:30")
    arrival_s = book(content, orders__twelve_hour_clock=True).arrival_s
    assert arrival_s.tolist() == [8 * H, 12.5 * H, 13.5 * H]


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
    assert set(scenario._built.schedule.book.arrival_s // 86_400) == {0, 1, 2}


def test_a_night_with_the_calendars_dates_is_left_alone():
    rows = days(sorted(NIGHT), "{day},{clock}")
    assert "day_starts" not in understood("Order,Bin,Date,Time\n" + "".join(rows))[0]["orders"]


def test_a_scenario_by_hand_is_asked_too():
    content = "order,location,date,time\n" + "".join(days(NIGHT, "{day},{clock}"))
    with pytest.raises(InputError, match=r"(?s)12 rows have times before.*orders\.day_starts"):
        load(content)


def test_utc_is_put_on_the_clock_of_the_other_column():
    found = book(stamped("2026-03-02T14:00:00Z,2026-03-02T10:00:00-06:00", header="time,due"))
    assert (found.arrival_s[0], found.due_s[0]) == (8 * H, 10 * H)


def test_a_named_zone_knows_its_summer():
    content = stamped("2026-03-28T07:00:00Z", "2026-03-30T07:00:00Z")
    assert book(content, orders__time_zone="Europe/Berlin").arrival_s.tolist() == [8 * H, 57 * H]
    with pytest.raises(InputError, match="time_zone: must be a time zone"):
        book(content, orders__time_zone="Berlin")


def test_local_times_stay_as_written_when_summer_begins():
    content = stamped("2026-03-27T08:00:00+00:00", "2026-03-30T08:00:00+01:00")
    assert book(content).arrival_s.tolist() == [8 * H, 80 * H]


def test_the_hour_that_occurs_twice_makes_its_night_longer():
    content = stamped(
        "2026-10-25T02:40:00+02:00", "2026-10-25T02:10:00+01:00", "2026-10-25T22:00:00+01:00"
    )
    assert (book(content).arrival_s / 60).tolist() == [160, 190, 22 * 60]


def test_a_delivery_window_is_no_time_zone():
    content = stamped("2026-03-02 07:00,2026-03-02 08:00-11:00", header="time,due")
    found = book(content.replace("07:00", "07:00:00+01:00"))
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
    ("header", "cell"),
    [
        ("Created,Confirmed,Picker", lambda k: f"46094.25,{46094.3 + k / 2000},U{k % 2}"),
        ("Operator,Operation time", lambda k: f"U{k % 2},2026-03-02 08:{k:02}:30"),
    ],
)
def test_these_are_pick_logs(header, cell):
    rows = "".join(f"{k},0{1 + k % 5}-{1 + k % 17:02},{cell(k)}\n" for k in range(40))
    columns = understood(f"Order,Bin,{header}\n" + rows)[0]["orders"]["columns"]
    assert {columns["picked"], columns["operator"]} == set(header.split(",")) - {"Created"}
