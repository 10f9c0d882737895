"""Weekdays, crews and overtime. A tour of one line takes 101 s."""

from datetime import date
from math import nan

import numpy as np
import pytest

from sim.calendar.days import WorkingDays
from sim.calendar.shifts import Calendar, Crew
from sim.demand.sources import Generated
from sim.model import Batching
from sim.trucks import Costs
from tests.sim.models import done_s, model, one_shift, order, run

H, DAY = 3600, 86_400
FREE = {"aisle_blocking": False}


def crews(*hours, **keys):
    return tuple(
        Crew(name=f"from {start}", start_s=start * H, shift_s=length * H, **keys)
        for start, length in hours
    )


def test_days_off_are_neither_worked_nor_paid():
    # Monday is day 0. Friday's late order waits for Tuesday, as the next Monday is closed.
    week = {"weekdays": (0, 1, 2, 3, 4), "days": 9, "closed": (8,)}
    costs = Costs(forklift_per_h=10, overtime_per_h=0)
    records, kpis = run([order(4 * DAY + 9 * H)], calendar=week, costs=costs)
    assert records.orders["done_s"].tolist() == [8 * DAY + 101]
    assert kpis["cost_per_order"] == 6 * 8 * 10
    assert kpis["utilisation"] == pytest.approx(101 / (6 * 8 * H))
    assert kpis["throughput_orders_h"] == pytest.approx(1 / 48)


def test_crews_overlap_each_with_its_own_forklifts():
    calendar = {"crews": crews((6, 8), (12, 8))}
    waves = [order(t * H) for t in (1, 7, 10) for _ in range(4)]
    costs = Costs(forklift_per_h=10, overtime_per_h=0)
    records, kpis = run(waves, FREE | {"by_crew": (1, 3)}, calendar, costs=costs)
    assert records.orders["lead_time_s"].tolist() == [101, 202, 303, 404, *[101] * 7, 202]
    assert records.forklifts["crew"].tolist() == ["from 6", *["from 12"] * 3]
    assert kpis["cost_per_order"] == pytest.approx(4 * 8 * 10 / 12)
    assert kpis["throughput_orders_h"] == pytest.approx(12 / 14)


@pytest.mark.parametrize(
    ("hours", "trucks"),
    [
        ([(6, 8), (14, 8), (22, 8)], 4),
        ([(6, 8), (13, 8), (22, 8)], 5),
        ([(6, 8), (14, 8), (22, 9)], 6),
    ],
)
def test_trucks_are_the_most_on_shift_at_once(hours, trucks):
    assert one_shift(crews=crews(*hours)).trucks((2, 3, 4)) == trucks


def test_tours_that_a_crew_leaves_go_to_the_next():
    three_tours = order(8 * H - 50, aisles=[1, 1, 1], kg=60)
    for late_h, done in ((14, 8 * H - 50 + 303), (16, 10 * H + 202)):
        calendar = {"crews": crews((6, 8), (late_h, 4))}
        records, kpis = run([three_tours], {"capacity_kg": 100}, calendar)
        assert records.tours["forklift"].tolist() == [1, 2, 2]
        assert records.orders["done_s"].tolist() == [done]
        assert kpis["overtime_h"] == pytest.approx(51 / H)


def test_an_idle_forklift_goes_on_its_break_while_another_crew_waits_at_the_desk():
    resting = Crew(name="b", start_s=7 * H, shift_s=2 * H, breaks=((H, 600),))
    records, _ = run([], calendar={"crews": (Crew(name="a"), resting)})
    assert records.forklifts["on_break_s"].tolist() == [0, 600]
    assert records.forklifts["idle_s"].tolist() == [8 * H, 2 * H - 600]


def test_a_crew_stays_on_while_orders_wait_and_no_longer_than_allowed():
    calendar = {"shift_s": 100, "days": 2, "overtime_s": 150}
    # Tours begin at 0, 101 and 202 s; the fourth would begin after 250 s.
    records, kpis = run([order()] * 4, calendar=calendar)
    assert records.orders["done_s"].tolist() == [101, 202, 303, DAY + 101]
    assert (kpis["overtime_h"], records.end_s) == (pytest.approx((203 + 1) / H), DAY + 101)
    # Nobody stays for an order that is yet to come, or for a batch to fill.
    assert done_s([order(120)], calendar=calendar) == [DAY + 101]
    waiting = Batching(policy="fifo", max_wait_s=900)
    assert done_s([order(50)], calendar=calendar, batching=waiting) == [201]
    last = done_s([order()] * 3, calendar=calendar | {"days": 1})
    assert last == pytest.approx([101, 202, nan], nan_ok=True)


def test_overtime_needs_a_truck_that_the_next_crew_does_not():
    calendar = {"crews": crews((6, 8), (14, 8)), "overtime_s": H}
    for staffing, staying in (((3, 3), 0), ((3, 1), 2)):
        records, _ = run([order(8 * H - 1)] * 30, FREE | {"by_crew": staffing}, calendar)
        tours = records.tours
        assert len(set(tours["forklift"][tours["start_s"] > 8 * H]) & {1, 2, 3}) == staying


def test_generated_orders_come_while_a_crew_is_on_shift():
    team = (*crews((6, 2)), *crews((9, 1), weekdays=(0, 1)))
    demand = Generated(orders_per_hour=(10, 20, 99, 70), lines_per_order=(1, 1))
    made = model(demand=demand, calendar={"crews": team, "days": 700})
    arrival_s = made.orders().arrival_s
    assert np.bincount((arrival_s % DAY // H).astype(int)) / 700 == pytest.approx(
        [10, 20, 0, 70 * 2 / 7], rel=0.04
    )
    assert demand.expected(made.calendar) == pytest.approx(700 * 50)


def test_each_day_has_its_date_its_crews_and_its_jobs():
    crews = (Crew(weekdays=(0, 1, 2, 3, 4)), Crew(start_s=22 * H, weekdays=(3,)))
    calendar = Calendar(crews=crews, first_day=date(2026, 3, 5).toordinal())
    at_s = H * np.array([25.0, 1, 22, 34, 50])
    thursday, friday, saturday = WorkingDays.by_arrival(calendar, at_s)
    assert thursday[:3] == (0, date(2026, 3, 5), (0, 1))
    assert [day.jobs.tolist() for day in (thursday, friday, saturday)] == [[1, 2], [0, 3], [4]]
    assert (friday.crews, saturday.crews) == ((0,), ())
    assert WorkingDays.by_shift(calendar, at_s).of_job.tolist() == [1, 0, 0, 4, 4]
