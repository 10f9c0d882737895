from dataclasses import dataclass, replace

import pytest

from analysis.replications.study import Study
from analysis.results.plan import HeadroomResult, PlanResult
from analysis.results.sizing import method_notes
from analysis.sizing.headroom import headroom as most_demand
from analysis.sizing.plan import plan
from analysis.sizing.target import Target
from analysis.sizing.variants import AVOID, RULE
from routing import build_layout
from sim.calendar.shifts import Crew
from sim.demand.arrivals import Replayed
from sim.demand.sources import Generated
from sim.model import Batching, Dispatch, Model
from sim.rules import EARLIEST_DUE, RULES
from sim.trucks import Costs
from tests.analysis.sizing.sites import KINDS, check
from tests.sim.models import book, model, order
from tests.sim.theory import mmc, share_within

H, DAY = 3600, 86_400
FREE = {"aisle_blocking": False}
FIVE_DAYS = (0, 1, 2, 3, 4)


def poisson(an_hour):
    return Generated(orders_per_hour=(an_hour,), lines_per_order=(1, 1))


@dataclass
class Made:
    """A model that was made by hand, in place of a scenario. Only its dispatch keys can be set."""

    model: Model

    def variant(self, changes):
        own = self.model.dispatch
        rule, avoid = (
            RULES[changes.get(RULE, own.rule.name)],
            changes.get(AVOID, own.avoid_busy_aisles),
        )
        return Made(replace(self.model, dispatch=replace(own, rule=rule, avoid_busy_aisles=avoid)))


def planned(made, minutes, share=0.95, replications=None, measure="lead-time", most=200):
    found = plan(Made(made), Target(60 * minutes, share, measure), Study(replications), most)
    return PlanResult(found=found, notes=method_notes(found))


def headroom(made, target, study, most_lines):
    return HeadroomResult(found=most_demand(Made(made), target, study, most_lines))


def exported(orders, fleet=FREE, calendar=None, **more):
    """As from a file, whose days the calendar merely spans."""
    demand = Replayed(book=book(orders), sets_days=True)
    return model((), fleet, {"days": 9, **(calendar or {})}, demand=demand, **more)


def by_size(result):
    return {found["forklifts"]: found for found in result.to_json()["candidates"]}


@pytest.mark.slow
def test_the_fleet_is_erlang_cs_and_hopeless_ones_get_no_runs():
    # Three forklifts' worth of work, and 90% within three mean services.
    assert share_within(4, 3, 3) < 0.88 < 0.92 < share_within(5, 3, 3)
    result = planned(mmc(1, load=3, service_s=600, days=1), 30, 0.9)
    assert (result.forklifts, list(by_size(result))) == (5, [4, 5])
    for count, candidate in by_size(result).items():
        found = candidate["service_level"]
        assert found["low"] < share_within(count, 3, 3) < found["high"]
        assert candidate["flat_out_workload"]["mean"] == pytest.approx(3 / count, rel=0.07)


@pytest.mark.slow
def test_runs_are_added_where_the_verdict_is_open_and_what_stays_open_is_said():
    made, level = mmc(1, load=1, service_s=1800, days=1), share_within(2, 1, 3)
    result = planned(made, 90, level)
    assert (result.forklifts, result.to_json()["undecided"]) == (3, [2])
    assert result.summary[0].startswith("You need 3 forklifts, possibly 2, to finish")
    assert by_size(result)[2]["replications"] > by_size(result)[3]["replications"]
    asked = by_size(planned(made, 90, level, replications=3))
    assert {found["replications"] for found in asked.values()} == {3}


@pytest.mark.slow
def test_the_most_demand_is_erlang_cs():
    # Four forklifts finish 90% within three mean services up to a load of 2.82.
    assert share_within(4, 2.82, 3) == pytest.approx(0.9, abs=0.002)
    result = headroom(mmc(4, load=2, service_s=600, days=1), Target(1800, 0.9), Study(6), 10**6)
    # The lower end of the interval must meet the target, so the proof errs on the safe side.
    likely = result.to_json()["likely_demand_factor"]
    assert 0.85 * 2.82 < 2 * result.demand_factor < 2.82
    assert result.demand_factor < likely == pytest.approx(2.82 / 2, rel=0.04)
    assert "more demand, and probably" in result.summary[0]


@pytest.mark.slow
def test_headroom_searches_below_a_demand_that_is_undecided():
    target = Target(7200, share_within(2, 1, 3))
    found = headroom(mmc(2, load=1, service_s=2400, days=1), target, Study(10), 10**6).to_json()
    assert 1 in found["undecided"]
    assert 0.6 < found["demand_factor"] < 1


def test_the_evenings_orders_get_no_second_shift_of_hours():
    # 700 tours of 101 s, from 06:00 to 16:00, are 2.45 shifts.
    made = exported([order(k * 10 * H / 700) for k in range(700)], calendar={"days": 2})
    result = planned(made, 1440)
    assert (result.forklifts, by_size(result)[2]["flat_out_workload"]["mean"]) == (
        3,
        pytest.approx(700 * 101 / (2 * 8 * H)),
    )
    room = headroom(made.staffed(2), Target(DAY, 0.95), Study(2), 10**6)
    assert room.demand_factor == pytest.approx(2 * 8 * H / (700 * 101), rel=0.021)


@pytest.mark.parametrize(("overtime_h", "forklifts", "used_s"), [(0, 10, 400), (1, 2, 2 * 2060)])
def test_only_the_overtime_allowed_is_worked_and_the_table_shows_it(overtime_h, forklifts, used_s):
    # 50 orders come 465 s before the end: each forklift begins 5, and ends 40 s late. In the
    # hour allowed, one forklift begins 41; two need 2,525 s each, which is 2,060 s over.
    made = exported([order(8 * H - 465)] * 50, calendar={"overtime_s": overtime_h * H})
    result = planned(made, 480, 1)
    assert result.forklifts == forklifts
    assert by_size(result)[forklifts]["overtime_h_a_day"]["mean"] == pytest.approx(used_s / H)


def test_fridays_late_orders_wait_for_monday_unless_only_working_time_counts():
    orders = [order(day * DAY + hour * H) for day in FIVE_DAYS for hour in (1, 3, 5, 7, 9)]
    made = exported(orders, calendar={"weekdays": FIVE_DAYS})
    result = planned(made, 1440, 0.99)
    assert (result.forklifts, by_size(result)[1]["service_level"]["mean"]) == (None, 24 / 25)
    assert planned(made, 2, 1, measure="working-time").forklifts == 1
    assert planned(made, 1.6, 0.01, measure="working-time").forklifts is None


def test_the_target_may_be_in_due_times():
    # Four orders are due after one tour and four after two; the rest have no due time.
    orders = [*[order(due_s=202)] * 4, *[order(due_s=101)] * 4, *[order()] * 9]
    assert planned(exported(orders), 1, 1, measure="due").forklifts == 8
    by_due = exported(orders, dispatch=Dispatch(rule=EARLIEST_DUE))
    assert planned(by_due, 1, 1, measure="due").forklifts == 4


def test_each_crew_is_sized_for_its_own_wave():
    crews = (Crew(name="early"), Crew(name="late", start_s=13 * H))
    # Two rounds fit 4 minutes, so 12 orders take 6 forklifts and 4 take 2.
    made = exported([*[order(H)] * 12, *[order(10 * H)] * 4], calendar={"crews": crews})
    found = planned(made, 4, 1).to_json()
    assert (found["crews"], found["forklifts"]) == ({"early": 6, "late": 2}, 8)
    assert planned(made, 4, 1, most=7).to_json()["bottleneck"] == "forklifts"


def test_a_wave_that_either_crew_could_take_goes_to_the_one_with_the_shorter_shift():
    crews = (Crew(name="day"), Crew(name="peak", start_s=8 * H, shift_s=2 * H))
    made = exported([order(3 * H)] * 14, calendar={"crews": crews})
    assert planned(made, 4, 1).to_json()["crews"] == {"day": 1, "peak": 6}


def test_a_large_fleet_is_found_by_steps_and_bisection():
    # 60 orders at once, 101 s each: 5 rounds take 8.4 min and 6 too long, so 12 forklifts.
    orders = [order()] * 60
    assert planned(model(orders, {"aisle_blocking": False}), 9, 1).forklifts == 12


def test_a_fleet_with_more_work_than_hours_is_never_recommended():
    # 40 orders an hour of 101 s are 112% of one forklift, yet for days all are done within a day.
    result = planned(model(demand=poisson(40)), 2880)
    assert by_size(result)[1]["service_level"]["low"] > 0.95
    assert (by_size(result)[1]["meets_target"], result.forklifts) == (False, 2)
    assert "112.2%" in result.summary[1]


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
            "working hours",
        ),
        (
            model(demand=poisson(5), batching=Batching(policy="fifo", max_wait_s=900)),
            10,
            "filling",
            "max_wait_s",
        ),
    ],
)
@pytest.mark.slow
def test_where_no_fleet_will_do_the_bottleneck_is_named(made, minutes, cause, words):
    result = planned(made, minutes, replications=3)
    assert (result.forklifts, result.to_json()["bottleneck"]) == (None, cause)
    assert result.summary[0].startswith("No fleet meets")
    assert words in result.summary[1]


def test_a_bay_is_blamed_before_the_waves_that_fill_it_and_each_gain_is_given():
    # With one bay, the kth order of a wave is done after 96 + 60 k s: 13 of 20 within 15 min.
    waves = [order(hour * H) for hour in range(8) for _ in range(20)]
    result = planned(exported(waves, FREE | {"bays": 1, "unload_s": 60}), 15)
    gains = {
        found["cause"]: found["service_level"]["mean"] for found in result.to_json()["remedies"]
    }
    assert (result.to_json()["bottleneck"], gains) == (
        "bays",
        {"bays": 1, "wave": 1, "off_duty": 0.65},
    )
    assert "with 2 bays, service goes from 65% to 100%" in result.summary[1]
    assert "orders.release" not in " ".join(result.summary)


def test_the_wait_to_fill_is_blamed_for_the_long_tours_that_it_causes():
    # A full batch of 30 takes 391 s, and one order alone 101 s.
    batching = Batching(policy="fifo", max_orders=30, max_wait_s=900)
    result = planned(exported([order(30 * k) for k in range(900)], batching=batching), 5)
    assert result.to_json()["bottleneck"] == "filling"
    assert result.to_json()["remedies"][0]["service_level"]["mean"] > 0.95


def test_more_forklifts_do_not_make_room_in_a_full_bay():
    # 36 unloadings of 900 s are nine hours of one bay, however many forklifts stand in line.
    made = model([order(800 * k) for k in range(36)], {"bays": 1, "unload_s": 900})
    result = planned(made, 90)
    assert (result.forklifts, result.to_json()["bottleneck"]) == (None, "bays")


@pytest.mark.slow
def test_unlimited_batches_do_not_hide_a_full_aisle():
    # 400 picks an hour of 10 s are 111% of the only aisle.
    layout, batching = build_layout(1, 40, 3, "two-way"), Batching(policy="fifo")
    made = model(calendar={"shift_s": 7200}, layout=layout, demand=poisson(400), batching=batching)
    result = planned(made, 480, replications=3)
    assert (result.forklifts, result.to_json()["bottleneck"]) == (None, "aisles")


@pytest.mark.slow
def test_too_few_orders_are_not_mistaken_for_too_few_forklifts():
    made = model(demand=poisson(0.01))
    result = planned(made, 30, replications=2)
    assert result.summary[0].startswith("The runs cannot tell: 1 forklift")
    assert result.to_json()["bottleneck"] == "evidence"
    assert planned(made, 30).forklifts == 1
    assert headroom(made, Target(1800, 0.95), Study(2), 10**6).demand_factor == 64


def test_the_cheapest_fleet_counts_its_overtime():
    # 400 tours of 101 s take one forklift 3.2 h beyond its shift. Two need no overtime.
    def answer(overtime_per_h, truck_per_year=0):
        costs = Costs(
            forklift_per_h=1, overtime_per_h=overtime_per_h, truck_per_year=truck_per_year
        )
        made = exported([order()] * 400, calendar={"overtime_s": 4 * H}, costs=costs)
        return planned(made, 720, 1)

    late_h = 400 * 101 / H - 8
    cheap, dear = answer(2), answer(100)
    assert (cheap.forklifts, dear.forklifts, answer(100, 200_000).forklifts) == (1, 2, 1)
    assert cheap.to_json()["costs"]["overtime"] == pytest.approx(365 * 2 * late_h)
    assert dear.to_json()["costs"]["total"] == pytest.approx(365 * 16)
    assert "Their overtime adds 3.2 forklift-hours a day." in cheap.summary
    assert f"makes the year dearer: {365 * (8 + 100 * late_h):,.0f}." in " ".join(dear.summary)


@pytest.mark.parametrize("seed", range(len(KINDS)), ids=KINDS)
@pytest.mark.slow
def test_the_fleet_meets_the_target_and_one_fewer_does_not_or_was_called_undecided(seed, folder):
    assert check(seed, folder, days=140) in ("right", "undecided")
