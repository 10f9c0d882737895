"""The shifts that `init` guesses, from logs and order files that are made from known shifts."""

import random
import tomllib
from datetime import datetime, timedelta
from itertools import pairwise
from pathlib import Path

import pytest

from tests.scenarios.files import timed, write

MONDAY = datetime(2026, 3, 2)
WEEK = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
FIVE_DAYS = WEEK[:5]
seeds = pytest.mark.parametrize("seed", range(2))


def moment(day, hour):
    return f"{MONDAY + timedelta(days=day, hours=hour):%Y-%m-%d %H:%M:%S}"


def logged(seed, shifts, days=range(5), people=(3, 3, 3)):
    """(day, hour confirmed, person). Each finishes the job that is begun when the shift ends."""
    rng, jobs = random.Random(seed), []
    for day in days:
        for crew, (start, end) in enumerate(shifts):
            for person in range(people[crew]):
                hour = start + rng.uniform(-0.1, 0.1)
                while hour < end:
                    hour += rng.uniform(0.03, 0.17)
                    jobs.append((day, hour, f"U{crew}{person}"))
    return jobs


def log(jobs, created=lambda day, hour: moment(day, hour - 0.03)):
    return "order,created,aisle,slot,picked,operator\n" + "".join(
        f"{k},{created(day, hour)},{1 + k % 5},{1 + k % 11},{moment(day, hour)},{person}\n"
        for k, (day, hour, person) in enumerate(sorted(jobs))
    )


def orders(seed, hours_on, an_hour, days=21, burst=1):
    """Orders that come at random, `burst` at a time, in the hours that each weekday has."""
    rng, moments = random.Random(seed), []
    for day in range(days):
        hour, end = hours_on.get(WEEK[day % 7], (0, 0))
        while (hour := hour + rng.expovariate(an_hour)) < end:
            moments += [moment(day, hour)] * burst
    rows = (f"{k},{at},{1 + k % 5},{1 + k % 11}\n" for k, at in enumerate(moments))
    return "order,created,aisle,slot\n" + "".join(rows)


def guessed(cli, content, *words):
    fleet = ["--set", "fleet.forklifts=3"]  # To guess it would take most of the time.
    outcome = cli("init", "--orders", write("export.csv", content), *fleet, *words)
    assert outcome.status == 0, outcome.err
    return tomllib.loads(Path("scenario.toml").read_text())["shift"]


def hours_of(shift, weekday="wed"):
    """The (start, end) of each shift that starts on a weekday. No two of the week may overlap."""
    spans = []
    for crew in shift.get("crews", [shift]):
        start = int(crew["start"][:2]) + int(crew["start"][3:]) / 60
        days = crew.get("weekdays", shift["weekdays"])
        spans += [(WEEK.index(day), start, start + crew["hours"]) for day in days]
    spans.sort()
    for (day, _, end), (next_day, start, _) in pairwise(spans):
        assert 24 * day + end <= 24 * next_day + start
    return [(start, end) for day, start, end in spans if WEEK[day] == weekday]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "shifts",
    [
        [(6, 14), (14, 21)],
        [(5.5, 13.5), (13.5, 22)],
        [(7, 12), (12, 17)],
        [(8, 14.5)],
        [(22, 30)],
        [(0, 8)],
        [(14, 22), (22, 29)],
        [(7, 15), (15, 23), (23, 31)],
        [(4, 12), (12, 20), (20, 28)],
        [(7, 19), (19, 31)],
    ],
    ids=str,
)
def test_a_log_gives_the_shifts_that_its_people_worked(cli, seed, shifts):
    shift = guessed(cli, log(logged(seed, shifts)))
    assert (hours_of(shift), shift["weekdays"]) == (shifts, FIVE_DAYS)


@seeds
def test_a_few_late_confirmations_do_not_stretch_the_last_shift(cli, seed):
    late = [(day, hour, "U10") for day in range(5) for hour in (21.4, 21.7, 22.6)]
    shift = guessed(cli, log(logged(seed, [(6, 14), (14, 21)]) + late))
    assert (hours_of(shift), shift["overtime_h"]) == ([(6, 14), (14, 21)], 0.5)


@seeds
def test_work_that_is_thin_at_both_ends_of_the_day_still_lies_within_the_shift(cli, seed):
    """One person takes a job every six minutes from 07:00 to 15:30. Six more join at mid-day."""
    steady = [(day, 7.05 + k / 10, "first") for day in range(5) for k in range(85)]
    busy = logged(seed, [(8, 13)], people=(6,)) + logged(seed + 2, [(8, 13)], people=(6,))
    assert hours_of(guessed(cli, log(steady + busy))) == [(7, 15.5)]


def test_the_samples_shift_holds_the_hours_in_which_its_orders_arrive(cli):
    cli("sample")
    rows = Path("export.csv").read_text()
    times = sorted(row.split(",")[1][11:16] for row in rows.splitlines()[1:])
    first, last = (int(own[:2]) + int(own[3:]) / 60 for own in (times[0], times[-1]))
    [(start, end)] = hours_of(guessed(cli, rows))
    assert start <= first < last <= end


def test_no_overtime_is_guessed_where_nobody_stays_on(cli):
    jobs = [(day, hour, person) for day, hour, person in logged(0, [(6, 14)]) if hour < 14]
    assert "overtime_h" not in guessed(cli, log(jobs))


@seeds
def test_a_small_night_crew_is_found(cli, seed):
    shifts = [(6, 14), (14, 22), (22, 30)]
    assert hours_of(guessed(cli, log(logged(seed, shifts, people=(6, 4, 1))))) == shifts


def test_people_who_come_an_hour_before_the_others_start_the_shift(cli):
    assert hours_of(guessed(cli, log(logged(0, [(6, 15), (7, 15)], people=(2, 5))))) == [(6, 15)]


def test_confirmations_that_are_booked_in_the_evening_tell_no_shift(cli):
    jobs = [(day, 20 + hour / 100, person) for day, hour, person in logged(0, [(7, 15)])]
    content = log(jobs, lambda day, hour: moment(day, min(max(100 * (hour - 20), 7.1), 14.9)))
    assert hours_of(guessed(cli, content)) == [(7, 15)]


def test_crews_that_overlap_in_the_log_change_when_the_second_comes(cli):
    assert hours_of(guessed(cli, log(logged(0, [(6, 15), (13, 22)])))) == [(6, 13), (13, 22)]


@pytest.mark.parametrize(
    "created",
    [lambda day, hour: moment(day, hour)[:10], lambda day, hour: moment(day, 1.5 * hour - 10)],
    ids=["on dates", "also at night"],
)
def test_the_people_tell_the_shifts_whenever_the_orders_come(cli, created):
    shifts = [(7, 13), (13, 20)]
    assert hours_of(guessed(cli, log(logged(0, shifts), created))) == shifts


def test_logins_that_both_crews_share_leave_the_hours_to_be_divided_evenly(cli):
    assert hours_of(guessed(cli, log(logged(0, [(6, 21)])))) == [(6, 13.5), (13.5, 21)]


@seeds
def test_a_log_of_pallet_moves_gives_its_shifts(cli, seed):
    rows = (
        f"Putaway,{moment(day, hour - 0.03)},RECEIVING,0{1 + k % 5}-{10 + k % 11}-1,"
        f"{moment(day, hour)},{person}\n"
        for k, (day, hour, person) in enumerate(sorted(logged(seed, [(6, 14), (14, 21)])))
    )
    shift = guessed(cli, "Type,Created,Source bin,Target bin,Confirmed,User\n" + "".join(rows))
    assert hours_of(shift) == [(6, 14), (14, 21)]


@seeds
@pytest.mark.parametrize(
    "shifts",
    [
        [(7, 18)],
        [(6, 13.5), (13.5, 21)],
        [(15, 22), (22, 29)],
        [(6, 14), (14, 22), (22, 30)],
    ],
    ids=str,
)
def test_without_people_the_hours_with_orders_are_divided_evenly(cli, seed, shifts):
    hours = dict.fromkeys(FIVE_DAYS, (shifts[0][0], shifts[-1][1]))
    shift = guessed(cli, orders(seed, hours, 4))
    assert (hours_of(shift), shift["weekdays"]) == (shifts, FIVE_DAYS)


def test_a_shift_that_starts_after_midnight_is_on_the_next_weekday(cli):
    shift = guessed(cli, orders(0, dict.fromkeys(FIVE_DAYS, (18, 32)), 4))
    assert [hours_of(shift, day) for day in ("mon", "sat")] == [[(18, 25)], [(1, 8)]]


@seeds
@pytest.mark.parametrize(
    ("usual", "weekday", "own"),
    [
        ((7, 15), "sat", (7, 11)),
        ((7, 15), "mon", (11, 15)),
        ((6, 22), "sat", (8, 12)),
        ((22, 30), "fri", (22, 26)),
    ],
    ids=str,
)
def test_a_short_weekday_gets_a_shift_of_its_own(cli, seed, usual, weekday, own):
    shift = guessed(cli, orders(seed, dict.fromkeys(FIVE_DAYS, usual) | {weekday: own}, 5))
    assert hours_of(shift, weekday) == [own]
    assert (hours_of(shift)[0][0], hours_of(shift)[-1][1]) == usual
    assert "\n] # CHECK" in Path("scenario.toml").read_text()
    kpis = cli("run", "scenario.toml", "--strategy", "sorted", "--json").json["kpis"]
    assert kpis["lead_time_p95_s"] < 600


@seeds
def test_a_short_saturday_in_a_log(cli, seed):
    jobs = logged(seed, [(6, 14), (14, 22)], [*range(5), *range(7, 12)])
    shift = guessed(cli, log(jobs + logged(seed, [(6, 11)], [5, 12])))
    assert (hours_of(shift), hours_of(shift, "sat")) == ([(6, 14), (14, 22)], [(6, 11)])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("an_hour", "days", "burst"), [(0.3, 21, 1), (1, 7, 1), (0.3, 14, 20)])
def test_chance_gives_no_weekday_of_a_thin_file_its_own_shift(cli, seed, an_hour, days, burst):
    content = orders(seed, dict.fromkeys(WEEK[:6], (7, 17)), an_hour, days, burst)
    assert "crews" not in guessed(cli, content)


def test_an_export_that_was_taken_on_friday_morning_makes_no_short_friday(cli):
    hours = dict.fromkeys(FIVE_DAYS, (7, 17)) | {"fri": (7, 11)}
    assert hours_of(guessed(cli, orders(0, hours, 20, days=5)), "fri") == [(7, 17)]


@pytest.mark.parametrize("key", ["shift.start=07:00", f"shift.weekdays={FIVE_DAYS}"])
def test_no_short_saturday_is_added_against_what_the_user_has_set(cli, key):
    content = orders(0, dict.fromkeys(FIVE_DAYS, (7, 15)) | {"sat": (7, 11)}, 5)
    shift = guessed(cli, content, "--set", key)
    assert (shift["start"], shift["hours"]) == ("07:00", 8)


def steady(cli, hours_on, days=21):
    """The [shift] for three orders in each of the hours that a day has, from Monday 2 March."""
    moments = [
        moment(day, hour + minute / 60)
        for day in range(days)
        for hour in hours_on(day)
        for minute in (10, 30, 50)
    ]
    assert cli("init", "--orders", write("export.csv", timed(*moments))).status == 0
    kpis = cli("run", "scenario.toml", "--json").json["kpis"]
    assert kpis["lead_time_p95_s"] < 600
    return tomllib.loads(Path("scenario.toml").read_text())["shift"]


def test_weekends_and_holidays(cli):
    shift = steady(cli, lambda day: range(7, 16) if day % 7 < 5 and day != 9 else ())
    assert shift == {"weekdays": FIVE_DAYS, "closed": ["2026-03-11"], "start": "07:00", "hours": 9}


def test_two_crews_of_which_one_works_on_saturdays(cli):
    shift = steady(cli, lambda day: range(6, [22, 22, 22, 22, 22, 14, 0][day % 7]))
    assert shift == {
        "weekdays": [*FIVE_DAYS, "sat"],
        "crews": [
            {"name": "early", "start": "06:00", "hours": 8},
            {"name": "late", "start": "14:00", "hours": 8, "weekdays": FIVE_DAYS},
        ],
    }


@pytest.mark.parametrize(
    ("hours", "starts"), [(range(6, 30), ["06:00", "14:00", "22:00"]), (range(22, 30), ["22:00"])]
)
def test_fridays_night_counts_to_friday(cli, hours, starts):
    shift = steady(cli, lambda day: hours if day % 7 < 5 else ())
    assert shift["weekdays"] == FIVE_DAYS
    assert [crew["start"] for crew in shift.get("crews", [shift])] == starts
