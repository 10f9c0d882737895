import pytest

from analysis.results.plan import headroom, plan
from analysis.sizing import Target
from analysis.study import Study
from routing import build_layout
from sim.demand import Generated
from sim.model import Batching
from tests.sim.models import model, order
from tests.sim.theory import mmc, share_within


def poisson(an_hour):
    return Generated(orders_per_hour=(an_hour,), lines_per_order=(1, 1))


def planned(made, minutes, share=0.95, replications=5):
    return plan(made, Target(60 * minutes, share), Study(replications), most_forklifts=200)


def test_the_fleet_is_erlang_cs():
    # Three forklifts' worth of work, and 90% within three mean services.
    assert share_within(4, 3, 3) < 0.88 < 0.92 < share_within(5, 3, 3)
    result = planned(
        mmc(1, load=3, service_s=600, days=2, warm_up_s=7200), 30, 0.9, replications=10
    )
    assert result.forklifts == 5
    for candidate in result.to_json()["candidates"][3:]:
        found = candidate["service_level"]
        assert found["low"] < share_within(candidate["forklifts"], 3, 3) < found["high"]
        assert candidate["flat_out_workload"]["mean"] == pytest.approx(
            3 / candidate["forklifts"], rel=0.03
        )


def test_the_most_demand_is_erlang_cs():
    # Four forklifts finish 90% within three mean services up to a load of 2.82.
    assert share_within(4, 2.82, 3) == pytest.approx(0.9, abs=0.002)
    result = headroom(mmc(4, load=2, service_s=600, days=2), Target(1800, 0.9), Study(10), 10**6)
    for candidate in result.to_json()["candidates"]:
        if (load := 2 * candidate["demand_factor"]) < 3:
            found = candidate["service_level"]
            assert found["low"] < share_within(4, load, 3) < found["high"]
    # The lower end of the interval must meet the target, so the answer errs on the safe side.
    assert 0.85 * 2.82 < 2 * result.demand_factor < 2.82
    assert "more demand" in result.summary[0]


def test_a_large_fleet_is_found_by_steps_and_bisection():
    # 60 orders at once, 101 s each: 5 rounds take 8.4 min and 6 too long, so 12 forklifts.
    orders = [order()] * 60
    assert planned(model(orders, {"aisle_blocking": False}), 9, 1).forklifts == 12


def test_a_fleet_with_more_work_than_hours_is_never_recommended():
    # 40 orders an hour of 101 s are 112% of one forklift, yet one shift finishes all within 3 h.
    result = planned(model(demand=poisson(40)), 180)
    one = result.to_json()["candidates"][0]
    assert one["service_level"]["low"] > 0.95
    assert (one["meets_target"], result.forklifts) == (False, 2)
    assert "112%" in result.summary[1] or "112.2%" in result.summary[1]


@pytest.mark.parametrize(
    ("made", "minutes", "cause", "words"),
    [
        (model(demand=poisson(10)), 1.5, "tour", "tour time itself"),
        # Every tour holds aisle 1 or 2 for 50 s and the other for 40 s: at most 80 an hour.
        (model(calendar={"shift_s": 7200}, demand=poisson(90)), 120, "aisles", "aisle 1"),
        (model((), {"unload_s": 300, "bays": 1}, demand=poisson(15)), 60, "bays", "unloading bays"),
        (model([order()] * 40), 10, "wave", "released all at once"),
        (
            model(calendar={"breaks": ((3600, 7200),)}, demand=poisson(10)),
            20,
            "off_duty",
            "calendar",
        ),
        (
            model(demand=poisson(5), batching=Batching(policy="fifo", max_wait_s=900)),
            10,
            "filling",
            "max_wait_s",
        ),
    ],
)
def test_where_no_fleet_will_do_the_bottleneck_is_named(made, minutes, cause, words):
    result = planned(made, minutes)
    assert (result.forklifts, result.to_json()["bottleneck"]) == (None, cause)
    assert result.summary[0].startswith("No fleet meets")
    assert words in result.summary[1]


def test_more_forklifts_do_not_make_room_in_a_full_bay():
    # 36 unloadings of 900 s are nine hours of one bay, however many forklifts stand in line.
    made = model([order(800 * k) for k in range(36)], {"bays": 1, "unload_s": 900})
    result = planned(made, 90)
    assert (result.forklifts, result.to_json()["bottleneck"]) == (None, "bays")


def test_unlimited_batches_do_not_hide_a_full_aisle():
    # 400 picks an hour of 10 s are 111% of the only aisle.
    layout, batching = build_layout(1, 40, 3, "two-way"), Batching(policy="fifo")
    made = model(calendar={"shift_s": 7200}, layout=layout, demand=poisson(400), batching=batching)
    result = planned(made, 480, replications=3)
    assert (result.forklifts, result.to_json()["bottleneck"]) == (None, "aisles")


def test_too_few_orders_are_not_mistaken_for_too_few_forklifts():
    made = model(demand=poisson(1))
    assert planned(made, 30).summary[0].startswith("There are too few orders to tell: 1 forklift")
    # More demand gives the evidence, and one forklift can do 35 of these orders an hour.
    assert 10 < headroom(made, Target(1800, 0.95), Study(5), 10**6).demand_factor < 35
