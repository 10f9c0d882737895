"""`calibrate` on sites with zones: each type from its own picks, and pick times by zone."""

import tomllib
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
import tomlkit

import scenarios
from routing import InputError
from tests.analysis.calibration import logs
from tests.analysis.calibration.zoned_world import ZonedWorld, drawn
from tests.scenarios.files import write

SMALL = ZonedWorld(days=2, orders_a_day=120)
ALIKE = replace(SMALL, cage=SMALL.cage._replace(pick_s=SMALL.shelving.pick_s))
TOGETHER = (("truck", 2, "rack"), ("walker", 2, "shelving", "cage"))

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def calibrated(world, keys=None, spoil=None, **more):
    world.write()
    if spoil:
        spoil(pd.read_csv("log.csv")).to_csv("log.csv", index=False)
    return scenarios.calibrate(scenarios.load("site.toml", overrides=keys), **more)


def written():
    return tomllib.loads(Path("out/calibrated.toml").read_text())


@pytest.mark.slow
@pytest.mark.parametrize("crews", [SMALL.crews, TOGETHER], ids=["a crew a zone", "two drops"])
def test_each_type_gets_its_own_values_and_a_run_needs_the_hours_that_were_worked(crews):
    world = replace(SMALL, crews=crews)
    result = calibrated(world, out="out")
    truth = {"fleet.speed_m_s": 2, "fleet.lift_speed_m_s": 0.4, "fleet.unload_s": 50}
    truth |= {"trucks.walker.speed_m_s": 1, "zones.shelving.pick_s": 9, "zones.cage.pick_s": 40}
    assert {key: result.values[key] for key in truth} == pytest.approx(truth, rel=0.15)
    found = result.to_json()
    assert (found["doubts"], found["changed"], found["other_work_h"]) == ([], {}, 0)
    assert sum(day["lines"] for day in found["days"]) == len(log := pd.read_csv("log.csv"))
    for own in found["types"].values():
        assert (abs(own["hours_bias"]) < 0.05, abs(own["lead_time_bias"]) < 0.25) == (True, True)

    site = scenarios.load("out/calibrated.toml", overrides={"shift.finish_backlog": True})
    people = scenarios.run(site).tables["forklifts"].set_index("truck").filter(regex="_s$")
    busy_s = people.drop(columns=["idle_s", "on_break_s", "off_shift_s"]).sum(axis=1)
    assert busy_s["fleet"].sum() == pytest.approx(world.worked_s["truck"], rel=0.05)
    assert busy_s["walker"].sum() == pytest.approx(world.worked_s["walker"], rel=0.05)
    # The packer neither loses the work nor inherits the pauses of the trucks.
    assert busy_s["packer"] == pytest.approx(100 * log["Order"].nunique() + 10 * len(log))


@pytest.mark.slow
def test_zones_that_are_alike_share_the_measured_time_whatever_the_scenario_says():
    result = calibrated(ALIKE, {"zones.cage.pick_s": 70, "zones.rack.pick_s": 5}, out="out")
    assert result.changed == {"zones.cage.pick_s": "none"}
    assert any(text.startswith("Changed zones.cage.pick_s") for text in result.summary)
    site = written()
    assert site["zones"]["cage"]["pick_s"] == "none"
    assert "pick_s" not in site["zones"]["shelving"]
    assert site["trucks"]["walker"]["pick_s"] == pytest.approx(9, rel=0.1)
    assert site["zones"]["rack"]["pick_s"] == site["fleet"]["pick_s"] > 20


def test_a_time_for_each_unit_is_fitted_by_zone():
    result = calibrated(replace(ALIKE, cage=ALIKE.cage._replace(unit_s=8)))
    assert result.values["zones.cage.pick_unit_s"] == pytest.approx(8, rel=0.15)
    assert result.values["zones.shelving.pick_unit_s"] == pytest.approx(1, abs=0.3)


@pytest.mark.parametrize(("stated_s", "stays"), [(45, True), (200, False)])
def test_a_few_picks_fit_nothing_but_may_speak_against_a_zones_value(stated_s, stays):
    busy = replace(SMALL, crews=TOGETHER, cage=SMALL.cage._replace(share=0.004), orders_a_day=110)
    result = calibrated(busy, {"zones.cage.pick_s": stated_s}, out="out")
    assert 3 < (pd.read_csv("log.csv")["Aisle"] > 10).sum() < 15
    assert ("zones.cage.pick_s" in result.to_json()["kept"]) == stays
    assert written()["zones"]["cage"]["pick_s"] == (stated_s if stays else "none")


def test_a_type_with_too_few_picks_keeps_its_values_and_they_stay_guesses():
    def rack_only(log):
        return log[(log["Aisle"] <= 6) | (log.index < 30)]

    result = calibrated(SMALL, spoil=rack_only, out="out")
    assert any("too few picks of the type walker" in text for text in result.summary)
    site = written()
    assert (site["trucks"]["walker"]["speed_m_s"], site["trucks"]["walker"]["pick_s"]) == (1.5, 15)
    assert site["evidence"]["guessed"]["trucks.walker.speed_m_s"] == 1.5
    assert site["fleet"]["speed_m_s"] > 1.7


def test_a_backlog_in_one_zone_is_not_other_work_for_the_idle_people_of_another():
    crews = (("truck", 3, "rack"), ("walker", 3, "shelving"), ("walker", 1, "cage"))
    world = replace(SMALL, crews=crews, cage=SMALL.cage._replace(pick_s=170), pause_odds=0)
    result = calibrated(world)
    assert (result.to_json()["other_work_h"], result.found_doubts) == (0, [])
    assert result.values["trucks.walker.availability"] > 0.95
    assert "Held back" not in str(result.notes)


@pytest.mark.slow
def test_without_arrival_times_the_waits_of_a_zones_only_picker_are_not_taken_for_work():
    world = replace(SMALL, arrivals=False)
    result = calibrated(world)
    assert result.values["zones.cage.pick_s"] == pytest.approx(40, rel=0.15)
    assert "trucks.walker.unload_s" in result.to_json()["kept"]
    assert (result.changed, "one person in a zone" in " ".join(result.summary)) == ({}, True)


@pytest.mark.slow
def test_the_pauses_of_a_zones_only_picker_make_a_backlog_but_are_no_other_work():
    assert calibrated(drawn(9007, alike=True)).to_json()["other_work_h"] == 0


@pytest.mark.slow
def test_somebody_who_changes_from_a_truck_to_a_trolley_has_made_no_pause():
    def swapped(log):
        even_hour = pd.to_datetime(log["Confirmed"]).dt.hour % 2 == 0
        other = log["Operator"].replace({"P00": "P10", "P10": "P00"})
        return log.assign(Operator=log["Operator"].mask(even_hour, other))

    plain, mixed = calibrated(SMALL), calibrated(SMALL, spoil=swapped)
    assert mixed.values == pytest.approx(plain.values, rel=0.1, abs=1)
    assert (mixed.to_json()["other_work_h"], mixed.found_doubts) == (0, [])


def test_people_who_do_not_keep_to_their_crews_zones_are_refused():
    with pytest.raises(InputError, match=r"as in rows \d+ and \d+. So people do not keep to"):
        calibrated(SMALL, spoil=lambda log: log.assign(Operator=log["Order"]))


def test_types_that_share_their_picking_are_refused_with_the_way_out(cli):
    SMALL.write()
    outcome = cli("calibrate", "site.toml", "--set", "shift.crews.crew 0.zones=none")
    told = " ".join(outcome.err.split())
    assert outcome.status == 2
    assert "the types fleet and walker may each do" in told
    assert "give each crew its own `zones`" in told


def test_so_are_two_types_that_pick_on_a_site_without_zones():
    crews = [{"start": "06:00", "hours": 8, "truck": name} for name in ("fleet", "slow")]
    keys = {"shift": {"crews": crews}, "trucks.slow.speed_m_s": 0.8}
    with pytest.raises(InputError, match=r'blend their speeds.*leave "picking" out'):
        logs.calibrated(logs.simulated(1, orders=20), keys)


@pytest.mark.slow
@pytest.mark.parametrize("drop", [{}, {"drop": "belt"}], ids=["whole orders", "parts"])
def test_our_own_log_gives_back_the_values_of_a_zone_and_of_the_aisles_in_none(drop):
    floor = {"warehouse.stations": {"belt": 30}}
    floor["zones"] = {"No. 2": {"aisles": [9, 10, 11, 12], "level_height_m": 0.5, **drop}}
    log = logs.simulated(5, orders=200, changes=floor | {"zones.No. 2.pick_s": 30})
    result = logs.calibrated(log, floor, out="out")
    truth = logs.TRUTH | {"zones.No. 2.pick_s": 30, "zones.other.pick_s": 9}
    assert result.values == pytest.approx(truth, rel=0.12)
    assert result.to_json()["shortest_m"] <= result.to_json()["recorded_m"]
    true = scenarios.load("site.toml", overrides=logs.TRUTH | floor | {"zones.No. 2.pick_s": 30})
    worked_h, again_h = (
        scenarios.run(site).tables["work"]["hours"].sum() for site in (true, "out/calibrated.toml")
    )
    assert again_h == pytest.approx(worked_h, rel=0.02)


def test_levels_that_cost_a_truck_no_time_change_the_height_of_its_own_zone():
    world = replace(SMALL, truck=SMALL.truck._replace(lift_m_s=1e6))
    assert calibrated(world).changed == {"zones.rack.level_height_m": 0}


@pytest.mark.slow
def test_the_time_to_sort_is_measured_once_for_the_whole_site():
    SMALL.write()
    site = tomllib.loads(Path("site.toml").read_text())
    site["batching"] = {"policy": "fifo", "max_orders": 4, "max_wait_s": 0}
    site["shift"]["finish_backlog"] = True
    write("site.toml", tomlkit.dumps(site))
    truth = {"batching.sort_s": 25, "fleet.pick_s": 60, "trucks.walker.pick_s": 100}
    run = scenarios.run(scenarios.load("site.toml", overrides=truth))
    run.tables["pick_log"].to_csv("picks.csv", index=False)
    result = scenarios.calibrate(scenarios.load("site.toml", orders="picks.csv"))
    truth |= {"fleet.unload_s": 30, "trucks.walker.unload_s": 30}
    assert {key: result.values[key] for key in truth} == pytest.approx(truth, rel=0.1)
