"""Studies of pallet work. Stations a and b lie 50 m apart, so a transfer and back take 120 s."""

import pytest

import scenarios
from analysis.days.capacity import flat_out_workload
from tests.scenarios.files import generated, write

SITE = """
[warehouse]
aisles = 2
aisle_length_m = 40
aisle_pitch_m = 3
directions = "two-way"
level_height_m = 0
stations = { a = 0, b = 50 }
[fleet]
speed_m_s = 1
aisle_blocking = false
[orders]
location_template = "{aisle}-{position}-{level}"
[pallets]
handling_s = 10
flows = [{ file = "moves.csv", time_numbers = "seconds" }]
[routing]
strategy = "sorted"
"""
TRANSFER, LOW, HIGH = "a,b", "a,1-20-1", "a,1-20-5"
"""A put-away to 20 m takes 60 s, the way back included."""
CREWS = [{"name": name, "start": "06:00", "hours": 8, "truck": name} for name in ("fleet", "other")]
APART = {"shift.crews": CREWS, "fleet.does": "put-away", "trucks.other.does": "transfer"}


def site(every_s, keys=None):
    """`every_s` gives for each kind of move the seconds from one to the next, over seven hours."""
    rows = [f"{t},{ends}\n" for ends, step in every_s.items() for t in range(0, 7 * 3600, step)]
    write("moves.csv", "time,from,to\n" + "".join(rows))
    return scenarios.load(write("site.toml", SITE), overrides=keys)


def workload(*args):
    model = site(*args)._built.model
    return flat_out_workload(model, model.work(), 0)


def test_the_workload_is_that_of_the_busiest_type():
    # 210 transfers of 120 s for one truck, and 420 put-aways of 60 s for two.
    keys = APART | {"shift.crews.fleet.forklifts": 2}
    assert workload({TRANSFER: 120, LOW: 60}, keys) == pytest.approx(7 / 8, rel=0.01)


@pytest.mark.parametrize(("high_s", "low_s", "hours"), [(60, 600, 7), (240, 60, (7 + 7 / 4) / 2)])
def test_work_that_two_types_may_do_is_shared_out(high_s, low_s, hours):
    keys = {"shift.crews": CREWS, "trucks.other.top_level": 2}
    assert workload({HIGH: high_s, LOW: low_s}, keys) == pytest.approx(hours / 8, rel=0.01)


def test_each_type_gets_the_trucks_that_its_own_work_needs():
    # A transfer every 50 s needs three trucks, and a put-away every 40 s two.
    result = scenarios.plan(site({TRANSFER: 50, LOW: 40}, APART), lead_time_min=5, jobs=1)
    found = result.to_json()
    assert (found["forklifts"], found["trucks"]) == (5, {"fleet": 2, "other": 3})
    assert "picking only" not in " ".join(result.summary)
    for candidate in found["candidates"]:
        means = [level["mean"] for level in candidate["service_levels"].values()]
        assert (len(means), candidate["service_level"]["mean"]) == (2, min(means))


def test_a_rare_kind_with_a_tight_promise_decides_the_fleet():
    # One truck is busy half the time, but a transfer that comes with a put-away ends after 130 s.
    keys = {"pallets.flows.1.promise_min": {"transfer": 1.5}}
    found = scenarios.plan(site({LOW: 120, TRANSFER: 3600}, keys), jobs=1).to_json()
    one = found["candidates"][0]["service_levels"]
    assert (one["put-away"]["mean"], one["transfer"]["mean"]) == (1, 0)
    assert found["forklifts"] > 1


def test_the_type_that_is_short_is_named_as_the_bottleneck():
    result = scenarios.headroom(site({TRANSFER: 400, LOW: 1800}, APART), replications=3, jobs=1)
    found = result.to_json()
    assert (found["bottleneck"], found["remedies"][0]["truck"]) == ("trucks", "other")
    assert "forklifts of type other" in result.summary[1]
    assert 2 < found["demand_factor"] < 400 / 120 * 8 / 7


def test_a_fleet_for_orders_alone_says_that_it_covers_picking_only():
    result = scenarios.plan(generated(), service_level=0.6, replications=3, jobs=1)
    assert ["picking only" in sentence for sentence in result.summary].count(True) == 1
    assert result.to_json()["trucks"] == {"fleet": result.forklifts}


@pytest.mark.slow
def test_a_study_is_the_same_in_parallel_and_when_resumed(caplog):
    vary, study = {"pallets.flows.2.per_hour": [20, 30]}, {"replications": 2}
    loaded = scenarios.load("pallets", strategy="sorted")
    alone = scenarios.sweep(loaded, vary, jobs=1, **study).to_json()
    assert scenarios.sweep(loaded, vary, jobs=2, out="out", **study).to_json() == alone
    assert scenarios.sweep(loaded, vary, jobs=1, out="out", **study).to_json() == alone
    assert "Going on from 4 saved replications" in caplog.text
    fewer, more = (cell["kpis"]["pallets_arrived"]["mean"] for cell in alone["combinations"])
    assert more - fewer == pytest.approx(80, abs=20)


@pytest.mark.slow
def test_saved_replications_are_not_used_for_a_file_that_differs_in_one_row(caplog):
    for last in (LOW, HIGH):
        site({LOW: 20})
        with open("moves.csv", "a") as file:  # noqa: PTH123
            file.write(f"12000,{last}\n" + f"12001,{LOW}\n" * 9)
        scenarios.sweep("site.toml", {"fleet.forklifts": [4]}, jobs=1, out="out")
    assert "Going on" not in caplog.text


@pytest.mark.slow
def test_improve_judges_its_changes_with_the_pallets_on_the_floor():
    keys = {"warehouse.stations.b": 50, "pallets.handling_s": 10, "fleet.speed_m_s": 1}
    keys |= {"fleet.forklifts": 3, "fleet.aisle_blocking": False}
    flows = {"pallets.flows": [{"from": "depot", "to": "b", "per_hour": 20}]}
    sites = (scenarios.load(generated(), overrides=keys | more) for more in ({}, flows))
    alone, mixed = (scenarios.improve(s, replications=4, jobs=1).to_json()["before"] for s in sites)
    # Four runs of 40 transfers, each of 120 s with the way back to the depot.
    assert mixed["work_h"] - alone["work_h"] == pytest.approx(4 * 40 * 120 / 3600, rel=0.2)


@pytest.mark.slow
def test_free_aisles_are_named_where_every_empty_pass_takes_one_aisle(cli):
    # Aisle 1 takes 25 s to drive, so it passes 144 forklifts an hour at most, and 170 must.
    write(
        "funnel.toml",
        "[warehouse]\naisles = 20\naisle_length_m = 50\naisle_pitch_m = 3\n"
        "[fleet]\nspeed_m_s = 2\n[shift]\nhours = 1\n[routing]\nstrategy = 'sorted'\n"
        "[demand]\norders_per_hour = 340\nlines_per_order = 1\n",
    )
    found = cli("plan", "funnel.toml", "--replications", 3, "--jobs", 1, "--json").json
    remedy = next(remedy for remedy in found["remedies"] if remedy["cause"] == "dispatch")
    assert (found["forklifts"], remedy["keys"]) == (None, {"dispatch.avoid_busy_aisles": True})
    assert remedy["flat_out_workload"]["mean"] < 1
    assert "with dispatch.avoid_busy_aisles = true" in " ".join(found["summary"])


def test_the_chart_of_service_levels_names_the_work_that_it_shows():
    result = scenarios.plan(site({TRANSFER: 600}), lead_time_min=10, jobs=1)
    chart = next(chart for chart in result.charts() if chart.name == "service_level")
    assert chart.draw().axes[0].get_ylabel().startswith("Transfers finished")
