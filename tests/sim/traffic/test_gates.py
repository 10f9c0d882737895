import pytest

from routing import build_layout
from sim.run import simulate
from sim.trucks import Costs
from tests.sim.models import done_s, model, order, run


def test_one_forklift_by_hand():
    records, kpis = run([order(), order()])
    assert records.orders["done_s"].tolist() == [101, 202]
    assert kpis == pytest.approx(
        {
            "orders_arrived": 2,
            "orders_completed": 2,
            "orders_open": 0,
            "lines_picked": 2,
            "tours": 2,
            "throughput_orders_h": 2 / 8,
            "utilisation": 202 / 28_800,
            "productive_utilisation": 202 / 28_800,
            "travel_m": 172,
            "travel_per_line_m": 86,
            "wait_mean_s": 50.5,
            "lead_time_mean_s": 151.5,
            "lead_time_p95_s": 101 + 0.95 * 101,
            "blocked_s": 0,
            "overtime_h": 0,
            "workload": 202 / 28_800,
            "overloaded": 0,
            "lines_per_forklift_h": 2 / 8,
        }
    )


def test_two_forklifts_by_hand():
    records, kpis = run([order(), order()], {"forklifts": 2})
    assert records.orders["done_s"].tolist() == [101, 151]
    assert (kpis["blocked_s"], kpis["travel_m"]) == (50, 172)
    assert kpis["utilisation"] == pytest.approx(252 / 57_600)
    assert kpis["productive_utilisation"] == pytest.approx(202 / 57_600)
    aisles = {name: column.tolist() for name, column in records.aisles.items()}
    assert aisles == {
        "aisle": [1, 2],
        "passes": [2, 2],
        "picks": [2, 0],
        "blocked_s": [50, 0],
        "occupied_s": [100, 80],
    }


def test_an_empty_pass_blocks_too_and_the_mouth_is_first_come_first_served():
    # All three only pass through aisle 1, for 40 s each; then each picks in aisle 2, for 50 s.
    assert done_s([order(t, aisles=[2]) for t in (0, 2, 1)], {"forklifts": 3}) == [101, 151, 201]


def test_without_blocking_only_the_bay_makes_a_queue():
    free = {"forklifts": 2, "aisle_blocking": False}
    assert done_s([order(), order()], free) == [101, 101]
    records, kpis = run([order(), order()], free | {"bays": 1})
    assert records.orders["done_s"].tolist() == [101, 106]
    assert (records.forklifts["queueing_s"].tolist(), kpis["blocked_s"]) == ([0, 5], 0)


def test_a_two_way_aisle_is_held_against_entry_from_the_other_end():
    # A drives up 1 and down 2, picking in each: it reaches the back of 2 at 53. B, from 20, is in
    # aisle 2 from 23 until 73 (20 m in, a pick, 20 m out), so A waits 20 s.
    orders = [order(0, [1, 2], position_m=35), order(20, [2])]
    layout = build_layout(2, 40, 3, "two-way")
    assert done_s(orders, {"forklifts": 2}, layout=layout, strategy="s-shape") == [131, 81]


def test_lifting_and_time_per_unit():
    records, _ = run([order(units=4, level=3)], {"lift_s_m": 6, "pick_unit_s": 2})
    assert records.orders["done_s"].tolist() == [101 + 18 + 8]
    assert (records.forklifts["lifting_s"][0], records.forklifts["picking_s"][0]) == (18, 18)


def test_a_heavy_line_is_split_into_whole_units_and_counts_once():
    # 7 units of 30 kg on a forklift of 100 kg: 3, 3 and 1.
    records, kpis = run([order(kg=210, units=7)], {"capacity_kg": 100})
    assert records.tours["load_kg"].tolist() == [90, 90, 30]
    assert (kpis["lines_picked"], kpis["tours"], kpis["lead_time_mean_s"]) == (1, 3, 303)


def test_cost_per_order():
    # Two forklifts for 100 s at 36 an hour, and 1 s and 51 s of overtime at 72.
    calendar = {"shift_s": 100, "finish_backlog": True}
    _, kpis = run(
        [order(), order()],
        {"forklifts": 2},
        calendar,
        costs=Costs(forklift_per_h=36, overtime_per_h=72),
    )
    assert kpis["cost_per_order"] == pytest.approx((2 + 1.04) / 2)


def test_the_trace_by_hand():
    events = simulate(model([order()], calendar={"shift_s": 120}), most_events=100).events
    assert [(e.end_s, e.state, e.to_x_m, e.to_y_m, e.aisle) for e in events] == [
        (20, "driving", 0, 20, 1),
        (30, "picking", 0, 20, 1),
        (50, "driving", 0, 40, 1),
        (53, "driving", 3, 40, 0),
        (93, "driving", 3, 0, 2),
        (96, "driving", 0, 0, 0),
        (101, "unloading", 0, 0, 0),
        (120, "idle", 0, 0, 0),
    ]


TWO_BLOCKS = build_layout(2, 40, 3, cross_aisles_m=[20])


def test_each_block_of_an_aisle_holds_a_forklift():
    # A picks at 30 m: it is in the front lane until 20 s and in the back one until 50 s. B follows
    # from 20 s, waits on the middle cross aisle from 40 s to 50 s, and so is 30 s behind.
    orders = [order(position_m=30), order(position_m=30)]
    records, kpis = run(orders, {"forklifts": 2}, layout=TWO_BLOCKS)
    assert (records.orders["done_s"].tolist(), kpis["blocked_s"]) == ([101, 131], 30)
    assert records.aisles["passes"].tolist() == [2, 2]
    assert records.aisles["occupied_s"].tolist() == [100, 80]
    assert records.lanes_occupied_s.tolist() == [40, 60, 40, 40]


def test_driving_straight_on_is_no_entry():
    # The tour turns into aisles 1 and 2, and crosses the middle twice.
    assert done_s([order(position_m=30)], {"aisle_entry_s": 6}, layout=TWO_BLOCKS) == [101 + 12]


def test_the_forks_are_down_at_a_middle_cross_aisle():
    # 15 s to lift, 2 m behind the cross aisle: 13 s beyond the driving, though 20 m came before.
    fleet = {"lift_s_m": 30, "lift_while_driving": True}
    assert done_s([order(position_m=22, level=1)], fleet, layout=TWO_BLOCKS) == [101 + 13]


def test_a_dead_end_is_held_until_the_forklift_is_out_again():
    # In 40 m, a pick and out again is 90 s, with one entry of 6 s; the other waits at the mouth.
    layout = build_layout(2, 40, 3, "two-way", back_cross_aisle=False)
    orders, fleet = [order(position_m=40)] * 2, {"forklifts": 2, "aisle_entry_s": 6}
    assert done_s(orders, fleet, layout=layout) == [101, 197]


def test_forklifts_that_meet_head_on_pass_each_other_on_the_cross_aisle():
    # A is on its way out of the back lane, and B on its way in: both reach the middle at 70 s.
    layout = build_layout(2, 40, 3, "two-way", cross_aisles_m=[20], back_cross_aisle=False)
    orders = [order(0, position_m=40), order(50, position_m=40)]
    assert done_s(orders, {"forklifts": 2}, layout=layout) == [95, 145]
