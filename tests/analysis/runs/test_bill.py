"""What an order, a line and a pallet cost, by hand. A year has 100 days. An order takes 101 s."""

import pytest

import scenarios
from tests.analysis.waves import waves
from tests.scenarios.files import write

PRICES = {"forklift_per_h": 10, "days_a_year": 100}
CREW = {"start": "06:00", "hours": 1}


def work(site):
    found = scenarios.run(site).to_json()
    total = sum(own["cost_per_year"] for own in found["work"].values())
    assert total == pytest.approx(found["costs"]["total"])
    return found["work"]


def test_a_crews_shifts_overtime_and_trucks_go_by_its_hours_of_work():
    # 20 orders take 101 s to pick and 99 s to pack, which is 400 s of overtime.
    site = waves(
        [20],
        fleet={"does": ["picking", "packing"]},
        packing={"order_s": 99},
        shift={"hours": 1, "overtime_h": 1},
        costs=PRICES | {"overtime_per_h": 36, "truck_per_year": 600},
    )
    found = work(site)
    assert [own["cost_per_year"] for own in found.values()] == pytest.approx([1010, 990])
    assert found["picking"]["cost_per_order"] == pytest.approx(1)


def test_a_batch_is_one_job_but_several_orders():
    site = waves([6], [2], batching={"policy": "fifo", "max_orders": 3}, shift=CREW, costs=PRICES)
    each = [work(site)["picking"][f"cost_per_{name}"] for name in ("job", "order", "line")]
    assert each == pytest.approx([10 / 2, 10 / 6, 10 / 12])


def test_a_split_order_is_two_jobs_but_one_order():
    crews = [CREW | {"zones": [zone]} for zone in "ab"]
    zones = {"a": {"aisles": [1]}, "b": {"aisles": [2]}}
    site = waves([1], zones=zones, shift={"crews": crews}, costs=PRICES)
    write("site.csv", "order,aisle,position\nA,1,20\nA,2,20\nA,2,30\n")
    each = [work(site)["picking"][f"cost_per_{name}"] for name in ("job", "order", "line")]
    assert each == pytest.approx([10, 20, 20 / 3])


def test_a_pallet_that_is_handed_over_pays_for_both_legs_and_an_idle_crew_for_what_it_may_do():
    write("moves.csv", "time,from,to\n" + "2026-03-02 06:00,in,\n" * 4)
    crews = [CREW | {"truck": name} for name in ("picker", "reach", "vna")]
    site = waves(
        [2],
        warehouse={"stations": {"in": -5}},
        pallets={"handover": True, "flows": [{"file": "moves.csv"}]},
        trucks={
            "picker": {"does": ["picking"]},
            "reach": {"does": ["transfer"], "forklift_per_h": 4},
            "vna": {"does": ["put-away"]},
        },
        shift={"crews": [*crews, crews[2] | {"start": "07:00", "forklifts": 3}]},
        costs=PRICES,
    )
    found = work(site)
    a_job = {kind: own["cost_per_job"] for kind, own in found.items()}
    assert a_job == pytest.approx({"picking": 5, "put-away": 10, "transfer": 1})
    assert found["put-away"]["cost_per_pallet"] == pytest.approx(11)
    assert found["transfer"]["cost_per_pallet"] is None
    told = "A put-away costs 11.00, with both legs of a move that is handed over."
    assert told in scenarios.run(site).summary


def test_a_day_that_the_export_cuts_short_does_not_make_orders_dearer():
    site = waves([1], costs=PRICES)
    hours = [(day, hour) for day in (2, 3, 4) for hour in range(6, 14)][:-4]
    times = [f"2026-03-0{day} {hour:02d}:10" for day, hour in hours for _ in range(5)]
    rows = "".join(f"{k},{time},1,20\n" for k, time in enumerate(times))
    write("site.csv", f"order,time,aisle,position\n{rows}")
    assert work(site)["picking"]["cost_per_order"] == pytest.approx(10 / 5)


def test_a_run_with_no_work_still_has_its_costs_but_none_for_a_job():
    site = waves([1], shift={"hours": 1, "warm_up_hours": 0.5}, costs=PRICES)
    assert work(site)["picking"]["cost_per_job"] is None
