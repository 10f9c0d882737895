from math import nan

import pytest

from tests.sim.models import done_s, order, run


def test_a_tour_under_way_at_the_end_counts_as_far_as_it_got():
    records, kpis = run([order(), order(), order()], calendar={"shift_s": 150})
    # The second has had 49 s: 20 m, a pick, and 19 m more.
    assert (kpis["travel_m"], kpis["lines_picked"], kpis["utilisation"]) == (86 + 39, 2, 1)
    assert records.orders["status"].tolist() == ["completed", "under way", "waiting"]
    assert (kpis["orders_open"], kpis["overloaded"]) == (2, 1)


def test_an_order_unloaded_on_the_stroke_is_completed_and_no_other_begins():
    records, _ = run([order(), order()], calendar={"shift_s": 101})
    assert records.orders["status"].tolist() == ["completed", "waiting"]


def test_finishing_the_backlog_is_overtime_on_duty():
    _, kpis = run([order(), order()], {"forklifts": 2}, {"shift_s": 60, "finish_backlog": True})
    # One works until 101 and goes home; the other until 151.
    assert kpis["utilisation"] == 1
    assert kpis["overtime_h"] == pytest.approx((41 + 91) / 3600)
    assert kpis["throughput_orders_h"] == pytest.approx(2 / (151 / 3600))


def test_a_tour_is_finished_after_a_shift_and_the_rest_waits_for_the_next():
    two_tours = order(aisles=[1, 1], kg=60)
    records, kpis = run([two_tours, order(5000)], {"capacity_kg": 100}, {"shift_s": 100, "days": 3})
    assert records.orders["done_s"].tolist() == pytest.approx([86_501, nan], nan_ok=True)
    assert records.tours["start_s"].tolist() == [0, 86_400, 172_800]
    assert kpis["overtime_h"] == pytest.approx(2 / 3600)
    assert kpis["utilisation"] == 1


def test_a_break_starts_when_the_tour_ends_and_is_taken_in_full():
    records, kpis = run([order(), order()], calendar={"shift_s": 1000, "breaks": ((50, 200),)})
    assert records.orders["done_s"].tolist() == [101, 101 + 200 + 101]
    assert records.forklifts["on_break_s"].tolist() == [200]
    assert kpis["utilisation"] == pytest.approx(202 / 800)


def test_orders_wait_while_nobody_is_on_duty():
    calendar = {"shift_s": 1000, "days": 2, "breaks": ((0, 100), (500, 100))}
    assert done_s([order(-60), order(500), order(1000)], calendar=calendar) == [201, 701, 86_601]


def test_a_shift_of_24_hours_has_no_gap():
    records, kpis = run([order(86_350), order(86_350)], calendar={"shift_s": 86_400, "days": 2})
    assert records.orders["done_s"].tolist() == [86_451, 86_552]
    assert (kpis["overtime_h"], records.forklifts["off_shift_s"][0]) == (0, 0)


def test_a_run_without_orders():
    _, kpis = run([])
    assert (kpis["utilisation"], kpis["travel_m"], kpis["overloaded"]) == (0, 0, 0)
    assert kpis["lead_time_mean_s"] is None


def test_the_warm_up_is_not_measured():
    _, kpis = run([order(), order(100)], calendar={"shift_s": 1000}, warm_up_s=50)
    # From 50 on: the first tour's last 46 m and 51 s, and all of the second.
    assert (kpis["orders_arrived"], kpis["travel_m"], kpis["lead_time_mean_s"]) == (1, 46 + 86, 102)
    assert kpis["utilisation"] == pytest.approx(152 / 950)


def test_work_that_comes_late_but_fits_the_hours_is_done_the_next_day():
    _, kpis = run([order(27_000)] * 100)
    assert (kpis["workload"] < 0.4, kpis["orders_completed"], kpis["overloaded"]) == (True, 17, 0)
