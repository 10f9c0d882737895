"""The one rule: a cycle's orders, done flat out, fit its hours. A one-line tour takes 101 s."""

import numpy as np
import pytest

from analysis.days.capacity import flat_out_workload
from analysis.days.studied import cycle_in
from routing import build_layout
from sim.calendar.shifts import Crew
from sim.demand.arrivals import Replayed
from sim.demand.sources import Generated
from sim.model import Batching, Work
from tests.sim.models import book, model, order, run

H, DAY = 3600, 86_400
FIVE_DAYS = (0, 1, 2, 3, 4)
FREE = {"aisle_blocking": False}
TWO_CREWS = (Crew(name="a"), Crew(name="b", start_s=12 * H, shift_s=4 * H))


def workload(*args, **keys):
    made = model(*args, **keys)
    return flat_out_workload(made, Work(made.orders()), 0)


@pytest.mark.parametrize(
    ("fleet", "calendar", "hours_s", "an_order_s"),
    [
        ({}, {}, 8 * H, 101),
        ({"availability": 0.8}, {"breaks": ((H, H),)}, 7 * H, 101 / 0.8),
        (FREE | {"forklifts": 4}, {"overtime_s": H}, 9 * H, 101 / 4),
        ({"forklifts": 12}, {}, 8 * H, 50),  # Each holds aisle 1 for 50 s.
        (FREE | {"forklifts": 12, "bays": 2, "unload_s": 300}, {}, 8 * H, 150),
        (FREE | {"by_crew": (2, 3)}, {"crews": TWO_CREWS}, 2 * 8 * H + 3 * 4 * H, 101),
        # Six hours of one forklift at 101 s, and four of three or more at the aisle's 50 s.
        ({"by_crew": (1, 3)}, {"crews": TWO_CREWS}, 6 * H + 4 * H * 101 / 50, 101),
    ],
)
def test_the_flat_out_workload_by_hand(fleet, calendar, hours_s, an_order_s):
    assert workload([order()] * 90, fleet, calendar) == pytest.approx(90 * an_order_s / hours_s)


@pytest.mark.parametrize(("an_hour", "overloaded"), [(66, 0), (76, 1)])
def test_one_shift_shows_a_saturated_aisle_however_many_forklifts_stand_idle(an_hour, overloaded):
    # The only aisle takes 72 orders an hour, of 40 m in and out and a pick.
    orders = [order(t) for t in np.arange(0, 8 * H, H / an_hour)]
    _, kpis = run(orders, {"forklifts": 60}, layout=build_layout(1, 40, 3, "two-way"))
    assert (kpis["workload"] < 0.5, kpis["overloaded"]) == (True, overloaded)


def test_a_fleet_that_is_busy_only_because_its_batches_are_small_keeps_up():
    demand = Generated(orders_per_hour=(100,), lines_per_order=(1, 1))
    _, kpis = run(demand=demand, batching=Batching(policy="fifo", max_orders=20))
    assert (kpis["utilisation"] > 0.98, kpis["overloaded"]) == (True, 0)
    # In pairs an order takes 55.5 s, and 100 of them more than an hour.
    assert run(demand=demand, batching=Batching(policy="fifo", max_orders=2))[1]["overloaded"] == 1


def cycle(hours, sets_week=True, **calendar):
    """For a file with orders at these hours: its days, its working days and its orders."""
    orders = book([order(H * hour) for hour in hours])
    demand = Replayed(book=orders, sets_days=True, sets_week=sets_week)
    found = cycle_in(model(demand=demand, calendar={"days": 40, **calendar}))
    return found.calendar.days, len(found.calendar.working_days), round(found.volume.orders)


def test_the_evenings_orders_bring_no_second_day():
    assert cycle(range(12)) == (1, 1, 12)
    assert cycle([*[0] * 30, 24.1]) == (1, 1, 31)


def test_an_export_from_noon_to_noon_has_one_day_fewer_than_dates():
    assert cycle([6, 7, 24, 25, 30, 31, 48, 49]) == (2, 2, 8)
    # A daily wave that is a moment earlier on the last day is no such export.
    assert cycle([0.01, 0.01, 24, 24, 48, 48]) == (3, 3, 6)


def test_a_file_gets_the_hours_of_its_own_days_and_no_day_is_made_up():
    assert cycle([1, 25, 26], sets_week=False, weekdays=FIVE_DAYS) == (2, 2, 3)
    a_day = [1, 2, 3, 4, 5, 1, 0, 6, 7]
    hours = [24 * day + 1 for day, count in enumerate(a_day) for _ in range(count)]
    assert cycle(hours, sets_week=False, weekdays=FIVE_DAYS) == (9, 7, 29)


def test_empty_days_bring_no_hours_unless_the_weekdays_are_given():
    hours = [24 * day + 1 for day in (*FIVE_DAYS, 7, 8, 10, 11)]
    assert cycle(hours) == (12, 9, 9)
    assert cycle(hours, sets_week=False) == (12, 12, 9)


def steady(days, first_h=0, last_h=8):
    """Four orders in each of a shift's eight hours, but on the first and last day."""
    hours = [24 * day + k / 4 for day in days for k in range(32)]
    return [h for h in hours if 24 * days[0] + first_h <= h < 24 * days[-1] + last_h]


@pytest.mark.parametrize("days", [2, 5])
@pytest.mark.parametrize("cut", [{"last_h": 2}, {"first_h": 5}])
@pytest.mark.parametrize("week", [{}, {"sets_week": False, "weekdays": FIVE_DAYS}])
def test_a_day_that_the_export_cuts_short_is_made_whole(days, cut, week):
    assert cycle(steady(range(days), **cut), **week) == (days, days, 32 * days)


def test_two_stubs_do_not_pass_for_one_day():
    assert cycle(steady(range(5), first_h=7, last_h=1)) == (5, 5, 160)


def test_a_last_day_that_is_thin_or_always_short_is_not_filled():
    assert cycle(steady([0, 1]) + steady([2])[::4]) == (3, 3, 72)
    hours = steady(FIVE_DAYS, last_h=2) + steady(range(7, 12), last_h=2)
    assert cycle(hours, sets_week=False, weekdays=FIVE_DAYS) == (12, 10, 2 * (4 * 32 + 8))


def test_sunday_evenings_orders_bring_no_sixth_day():
    assert cycle([-12] * 6 + steady(FIVE_DAYS), sets_week=False, weekdays=FIVE_DAYS) == (6, 5, 166)


def test_a_saturdays_orders_get_one_working_day():
    assert cycle(steady([5]), sets_week=False, weekdays=FIVE_DAYS) == (1, 1, 32)


def test_fridays_orders_do_not_fall_to_sundays_night_crew():
    crews = (
        Crew(name="day", shift_s=16 * H, weekdays=FIVE_DAYS),
        Crew(name="night", start_s=22 * H, weekdays=(*FIVE_DAYS, 6)),
    )
    hours = [24 * day + hour - 6 for day in (*FIVE_DAYS, *range(7, 12)) for hour in range(24)]
    assert cycle(hours, sets_week=False, crews=crews) == (13, 12, 240)


def test_a_warm_up_leaves_the_workload_as_it_is():
    # An order every 50.5 s is twice what one forklift can do. The last come after the shift.
    orders = book([order(t) for t in [*np.arange(0, 8 * H, 50.5), 8 * H + 1]])
    keys = {"demand": Replayed(book=orders, sets_days=True), "calendar": {"days": 2}}
    for warm_up_s in (0, 4 * H):
        assert run(**keys, warm_up_s=warm_up_s)[1]["workload"] == pytest.approx(2, abs=0.02)
