"""`calibrate` finds whether forklifts lift while they drive, where the log can tell."""

import tomllib
from dataclasses import replace
from pathlib import Path

import pytest

import scenarios
from tests.analysis.calibration.test_replay import SMALL, calibrated
from tests.shared import SHARED, needs_shared

KEY = "fleet.lift_while_driving"
PICKS = replace(SMALL, levels=6, lift_m_s=0.25, two_way=True, passing=True, days=2)
PALLETS = replace(PICKS, picks=False, logs_put_aways=True, all_waiting=True, handling_s=15)
WORLDS = {
    "picks": PICKS,
    "put-aways": replace(PALLETS, put_aways=3.0),
    "retrievals": replace(PALLETS, retrievals=3.0),
}

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def told(world, lifts_while_driving):
    """Calibrate a scenario that says so of the world's forklifts."""
    keys = {KEY: lifts_while_driving, "fleet.aisle_blocking": False}
    return calibrated(world, keys | ({} if world.picks else {"orders": {}}))


@pytest.mark.slow
@pytest.mark.parametrize("work", WORLDS)
@pytest.mark.parametrize("truth", [False, True])
@pytest.mark.parametrize("said", [False, True])
def test_the_way_to_lift_is_found_whatever_the_scenario_says(work, truth, said):
    world = replace(WORLDS[work], lifts_while_driving=truth)
    result = told(world, said)
    assert result.changed == ({} if said == truth else {KEY: truth})
    assert result.values["fleet.speed_m_s"] == pytest.approx(world.speed_m_s, rel=0.1)
    assert result.values["fleet.lift_speed_m_s"] == pytest.approx(world.lift_m_s, rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize("said", [False, True])
@pytest.mark.parametrize(
    "world", [replace(PICKS, levels=1), replace(PICKS, lift_m_s=1e6)], ids=["flat", "free levels"]
)
def test_a_log_that_cannot_tell_leaves_the_way_to_lift_alone(world, said):
    assert KEY not in told(world, said).changed


@needs_shared
@pytest.mark.slow
def test_the_reference_log_of_pallets_gives_its_true_values_and_fleet():
    result = scenarios.calibrate(SHARED / "faults" / "logs" / "pallets.toml", out="out")
    truth = {"fleet.speed_m_s": 2, "fleet.lift_speed_m_s": 0.4, "fleet.aisle_entry_s": 30}
    truth |= {"pallets.handling_s": 20, "fleet.availability": 1}
    assert (result.changed, result.found_doubts) == ({KEY: True}, [])
    assert result.values == pytest.approx(truth, rel=0.1)
    assert tomllib.loads(Path("out/calibrated.toml").read_text())["fleet"]["lift_while_driving"]
    assert scenarios.plan("out/calibrated.toml", jobs=1).forklifts == 4
