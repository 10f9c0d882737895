"""Pallet work by hand, on two dead-end aisles of 40 m, 3 m apart, with a dock at x = 3.

Trucks drive at 1 m/s, handle in 10 s, enter an aisle in 6 s, and lift a level in 4 s each way.
"""

import random
from math import nan

import numpy as np
import pytest

from routing import build_layout
from sim.calendar.shifts import Crew
from sim.demand.pallets import Station
from sim.model import Batching, Dispatch
from sim.rules import EARLIEST_DUE
from sim.trucks import Costs, Kind
from tests.sim.models import flow, move, order, run, truck

DOCK = 1
DEAD_ENDS = build_layout(2, 40, 3, "two-way", back_cross_aisle=False)
TIMES = {"handling_s": 10, "aisle_entry_s": 6, "lift_s_m": 8}
PUT_AWAY, RETRIEVAL = move(DOCK, (1, 10, 4)), move((1, 30, 6), DOCK)
IN_RACK = (Kind.PICKING, Kind.PUT_AWAY, Kind.RETRIEVAL, Kind.REPLENISHMENT)


def moved(moves, fleet=None, calendar=None, orders=(), **more):
    keys = {"layout": DEAD_ENDS, "stations": (Station("dock", 3, 0),), "flows": (flow(moves),)}
    fleet = fleet if "trucks" in (fleet or {}) else TIMES | (fleet or {})
    return run(orders, fleet, calendar, **keys | more)


def two_types(first, second, calendar=None, by_crew=(1, 1), **second_crew):
    trucks = (truck(name="a", **TIMES | first), truck(name="b", **TIMES | second))
    crews = (Crew(name="a"), Crew(name="b", truck=1, **second_crew))
    return {"trucks": trucks, "by_crew": by_crew}, {"crews": crews, **(calendar or {})}


def feeding(calendar=None, **second_crew):
    rest = {"does": IN_RACK, "lift_while_driving": True}
    return two_types(rest, {"does": (Kind.TRANSFER,)}, calendar, **second_crew)


def done_s(records):
    return records.moves["done_s"].tolist()


@pytest.mark.parametrize(("at_once", "expected_s"), [(False, [74, 195]), (True, [48, 121])])
def test_a_put_away_and_a_retrieval_make_a_dual_cycle(at_once, expected_s):
    # 3 + 10 + 3 + 6 + 10 + 32 + 10, and + 20 + 48 + 10 + 30 + 3 + 10. Lifting while driving, the
    # first 10 m take 16 s, and the rest of the lifting is hidden.
    records, kpis = moved([PUT_AWAY, RETRIEVAL], {"lift_while_driving": at_once})
    assert done_s(records) == expected_s
    assert records.moves["start_s"].tolist() == [0, expected_s[0]]
    assert (kpis["travel_m"], kpis["empty_travel_m"]) == (69, 23)
    assert (records.aisles["passes"].tolist(), records.aisles["picks"].sum()) == ([1, 0], 0)
    assert records.aisles["occupied_s"][0] == expected_s[1] - 16 - 13
    assert records.forklifts["handling_s"].tolist() == [40]
    assert records.work_s.tolist() == [0, expected_s[0], expected_s[1] - expected_s[0], 0, 0, 0]
    assert kpis["moves_per_forklift_h"] == 2 / 8
    assert kpis["pallet_lead_time_mean_s"] == sum(expected_s) / 2


def test_a_handover_at_the_end_of_the_lane():
    # The transfer truck leaves the put-away there at 26 s. The other has the retrieval there at
    # 6 + 30 + 10 + 30 + 10 = 86 s, and then needs 10 + 6 + 16 + 10 s; the first needs 10 + 3 + 10.
    records, kpis = moved([PUT_AWAY, RETRIEVAL], *feeding(), handover=True)
    assert (done_s(records), records.moves["start_s"].tolist()) == ([128, 109], [0, 0])
    assert kpis["handover_most"] == 2
    assert records.work_s[Kind.TRANSFER] == 26 + 23


def test_in_one_way_lanes_pallets_go_in_at_the_entry_and_come_out_at_the_exit():
    # Aisle 2 runs down. The transfer goes up aisle 1: 3 + 10 + 3 + 6 + 40 + 3 + 10 = 75 s. The
    # other truck follows with 6 + 40 + 3 + 10, and drives 6 + 10 s in to set the pallet down.
    records, _ = moved(
        [move(DOCK, (2, 30, 0))], *feeding(), handover=True, layout=build_layout(2, 40, 3)
    )
    assert done_s(records) == [75 + 59 + 16 + 10]


def test_with_no_job_waiting_it_leaves_the_lane_and_stays_on_the_cross_aisle():
    # The way out takes until 84 s. The retrieval then starts from the mouth: 6 + 30 + 48 + 53.
    records, kpis = moved([PUT_AWAY, move((1, 30, 6), DOCK, time_s=75)])
    assert done_s(records) == [74, 84 + 137]
    assert (kpis["travel_m"], kpis["empty_travel_m"]) == (89, 43)


def test_a_break_is_taken_outside_the_lane():
    records, _ = moved([PUT_AWAY, RETRIEVAL], calendar={"breaks": ((60, 100),)})
    assert done_s(records) == [74, 84 + 100 + 137]


def test_downtime_is_saved_up_while_the_next_job_starts_in_the_same_lane():
    # After the dual cycle 195 s are owed. The last put-away takes 10 + 6 + 10 + 10 s.
    records, _ = moved([PUT_AWAY, RETRIEVAL, move(DOCK, (2, 10, 0))], {"availability": 0.5})
    assert done_s(records) == [74, 195, 2 * 195 + 36]
    # With the next job elsewhere, it drives out for 10 s first, and owes 84 s.
    records, _ = moved([PUT_AWAY, move(DOCK, (2, 10, 0))], {"availability": 0.5})
    assert done_s(records) == [74, 2 * 84 + 3 + 36]


OPEN_ENDS = build_layout(2, 40, 3, "two-way")
NEAR_THE_BACK, NEXT_DOOR = move(DOCK, (1, 38, 0)), move(DOCK, (2, 10, 0))


def test_a_forklift_that_must_pause_leaves_its_lane_towards_its_next_job():
    # The first takes 3 + 10 + 3 + 6 + 38 + 10 = 70 s. The back is 2 m off, but the dock lies at
    # the front: 38 m out, a pause of 108 / 4 s, and then 3 + 10 + 6 + 10 + 10 s.
    records, kpis = moved([NEAR_THE_BACK, NEXT_DOOR], {"availability": 0.8}, layout=OPEN_ENDS)
    assert done_s(records) == [70, 108 + 27 + 39]
    assert kpis["travel_m"] == 44 + 38 + 13 + 10


def test_after_a_pause_on_a_middle_cross_aisle_it_drives_straight_on():
    # The first takes 3 + 10 + 3 + 6 + 18 + 10 = 50 s, and 2 more to get out. After 13 s of pause,
    # the pallet is 5 m on, and is set down 5 m further, with no turn in between.
    layout = build_layout(2, 40, 3, "two-way", cross_aisles_m=[20])
    moves = [move(DOCK, (1, 18, 0)), move((1, 25, 0), (1, 30, 0))]
    assert done_s(moved(moves, {"availability": 0.8}, layout=layout)[0]) == [50, 52 + 13 + 30]


def test_a_job_that_was_kept_is_given_back_when_the_forklift_goes_home():
    # The first crew's forklift is out at 108 s and goes home at 120 s. The other has come at 110 s.
    crews = (Crew(name="a", shift_s=120), Crew(name="b", start_s=6 * 3600 + 110))
    moves, fleet = [NEAR_THE_BACK, NEXT_DOOR], {"availability": 0.8}
    records, _ = moved(moves, fleet, {"crews": crews}, layout=OPEN_ENDS)
    assert (done_s(records), records.moves["forklift"].tolist()) == ([70, 120 + 39], [1, 2])


@pytest.mark.parametrize("directions", ["two-way", "alternating"])
@pytest.mark.parametrize("middle_m", [[], [20], [10, 30]])
@pytest.mark.parametrize("at_once", [False, True])
def test_pauses_cost_their_own_time_and_nothing_else(directions, middle_m, at_once):
    rng = random.Random(f"{directions} {middle_m}")

    def end():
        place = rng.randint(1, 2), rng.uniform(1, 39), rng.randint(0, 4)
        return rng.choice([DOCK, place, place])

    moves = [move(end(), end()) for _ in range(60)]
    keys = {"layout": build_layout(2, 40, 3, directions, cross_aisles_m=middle_m)}
    busy_s = {}
    for availability in (1, 0.99, 0.6):
        fleet = {"availability": availability, "lift_while_driving": at_once}
        busy_s[availability] = moved(moves, fleet, **keys)[0].work_s.sum()
    assert busy_s[0.99] == pytest.approx(busy_s[1] / 0.99)
    assert busy_s[0.6] == pytest.approx(busy_s[1] / 0.6)


def test_a_lane_is_held_until_the_forklift_is_out_again():
    # The second gets to the mouth at 16 s too, and the first is out at 84 s.
    records, kpis = moved([PUT_AWAY, PUT_AWAY], {"forklifts": 2})
    assert (done_s(records), kpis["blocked_s"]) == ([74, 84 + 58], 68)


def test_orders_win_a_tie_and_a_tour_starts_at_the_depot():
    # A tour to 20 m takes 6 + 40 + 10 + 5 = 61 s. The second follows 10 m out of the lane.
    records, kpis = moved([PUT_AWAY], orders=[order(), order(1)])
    assert (records.orders["done_s"].tolist(), done_s(records)) == ([61, 135 + 71], [61 + 74])
    assert (kpis["travel_m"], kpis["travel_per_line_m"]) == (40 + 16 + 50, 45)


def test_the_job_due_first_goes_first_and_those_with_no_due_time_by_arrival():
    moves = [move(DOCK, 0, time_s=-3), move(DOCK, 0, time_s=-1, due_s=50)]
    records, _ = moved(moves, orders=[order(-2)], dispatch=Dispatch(rule=EARLIEST_DUE))
    assert (done_s(records), records.orders["done_s"].tolist()) == ([52, 26], [52 + 61])


def test_pallets_do_not_wait_for_a_batch_to_fill():
    batching = Batching(policy="fifo", max_wait_s=500)
    records, _ = moved([move(DOCK, 0, time_s=5)], orders=[order()], batching=batching)
    assert (done_s(records), records.orders["start_s"].tolist()) == ([5 + 26], [500])


def test_a_truck_passes_over_what_it_cannot_reach_or_carry():
    low = {"reach": 3, "capacity_kg": 10}
    orders = [order(500, kg=20), order(500, level=4), order(500, (2,))]
    records, _ = moved([PUT_AWAY, move(DOCK, (2, 10, 3))], *two_types(low, {}), orders=orders)
    assert dict(zip(records.legs["move"], records.legs["forklift"], strict=True)) == {0: 2, 1: 1}
    assert records.orders["forklift"].tolist() == [2, 2, 1]


def test_of_two_types_the_forklift_that_has_been_free_longest_gets_the_job():
    moves = [move(DOCK, 0, time_s=100 * k) for k in range(6)]
    records, _ = moved(moves, *two_types({}, {"speed_m_s": 2}, by_crew=(2, 1)))
    assert records.legs["forklift"].tolist() == [1, 2, 3, 1, 2, 3]


def test_a_crew_stays_on_for_pallets_that_will_be_handed_over_to_it():
    late = [move((1, 30, 6), DOCK, time_s=8 * 3600 - 10)]
    records, kpis = moved(late, *feeding({"overtime_s": 600}), handover=True)
    assert done_s(records) == [8 * 3600 - 10 + 109]
    assert 3600 * kpis["overtime_h"] == pytest.approx(76 + 99)
    assert np.isnan(done_s(moved(late, *feeding(), handover=True)[0])).all()


def test_a_backlog_is_finished_by_every_type_also_one_whose_crew_has_gone_home():
    late = [move(DOCK, (1, 10, 4), time_s=7200)]
    records, _ = moved(late, *feeding({"finish_backlog": True}, shift_s=3600), handover=True)
    assert done_s(records) == [8 * 3600 + 26 + 42]


def test_each_type_has_its_own_cost():
    rates = [{"costs": Costs(forklift_per_h=rate, overtime_per_h=0)} for rate in (10, 25)]
    _, kpis = moved([PUT_AWAY, RETRIEVAL], *two_types(*rates, by_crew=(2, 1), shift_s=3600))
    assert kpis["cost_per_pallet"] == (2 * 8 * 10 + 25) / 2


def test_a_move_cut_off_by_the_end_counts_as_far_as_it_got():
    _, kpis = moved(
        [move((1, 30, 0), DOCK, due_s=50), move(DOCK, 0, due_s=nan)], calendar={"shift_s": 56}
    )
    assert (kpis["travel_m"], kpis["empty_travel_m"]) == (40, 30)
    assert (kpis["pallets_open"], kpis["pallet_on_time_share"]) == (2, 0)


@pytest.mark.parametrize("dual", [False, True])
@pytest.mark.parametrize(("along_s", "up_s"), [(60, 60), (60, 24), (30, 50)])
def test_the_mean_cycles_of_bozer_and_white(along_s, up_s, dual):
    """In one aisle with no handling: T(1 + b²/3), and T(4/3 + b²/2 - b³/30) for a dual cycle."""
    rng, cycles, levels = np.random.default_rng(1), 4000, 1000
    places = [(1, rng.uniform(0, along_s), rng.integers(levels + 1)) for _ in range(2 * cycles)]
    moves = [move(at, 0) if dual and k % 2 else move(0, at) for k, at in enumerate(places)]
    fleet = {"lift_while_driving": True, "lift_s_m": 2 * up_s / levels}
    layout = build_layout(1, along_s, 3, "two-way", back_cross_aisle=False)
    records, _ = run((), fleet, {"finish_backlog": True}, layout=layout, flows=(flow(moves),))
    longer_s, b = max(along_s, up_s), min(along_s, up_s) / max(along_s, up_s)
    expected_s = longer_s * (4 / 3 + b**2 / 2 - b**3 / 30 if dual else 1 + b**2 / 3)
    assert records.work_s.sum() / (cycles if dual else 2 * cycles) == pytest.approx(
        expected_s, rel=0.012
    )
