"""A value that no truck or person has is not called measured, and its hours are not lost."""

import re
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import scenarios
from analysis.calibration.settings import KEYS
from analysis.results.log_findings import IMPOSSIBLE
from tests.analysis.calibration import logs
from tests.analysis.calibration.test_replay import SMALL, calibrated, causes
from tests.shared import ROOT

BUSY = replace(SMALL, two_way=True, passing=True, all_waiting=True, times="none", days=2)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def test_every_fitted_key_has_its_limits_and_the_manual_gives_them():
    assert set(IMPOSSIBLE) == set(KEYS)
    page = (ROOT / "docs" / "calibrate.md").read_text()
    for key, (_, (least, most), _) in KEYS.items():
        assert f"| `{key}` | {least:,g} | {most:,g} |" in page


@pytest.mark.slow
@pytest.mark.parametrize(
    ("truth", "key", "cause", "words"),
    [
        ({"speed_m_s": 0.23}, "speed_m_s", "floor", r"drive at 0\.2\d* m/s.*aisle_length_m"),
        ({"unload_s": 2192}, "availability", "impossible", r"work for 0\.\d+ of their time"),
        ({"pick_s": 500}, "pick_s", "impossible", r"a pick takes \d+ s.*other work"),
    ],
)
def test_an_impossible_value_is_a_doubt_and_its_work_stays(cli, truth, key, cause, words):
    world = replace(BUSY, people=12, **truth)
    found = calibrated(world, {"fleet.aisle_blocking": False}, out="out").to_json()
    assert (f"fleet.{key}" in found["fitted"], f"fleet.{key}" in found["kept"]) == (False, True)
    assert cause in causes(found)
    assert re.search(rf"^{key} = .*# assumed: ", Path("out/calibrated.toml").read_text(), re.M)
    for command in ("plan", "improve"):
        outcome = cli(command, "out/calibrated.toml")
        assert outcome.status == 2
        assert re.search(words, " ".join(outcome.err.split())), outcome.err

    keys = {"fleet.forklifts": world.people, "shift.finish_backlog": True}
    run = scenarios.run(scenarios.load("out/calibrated.toml", overrides=keys))
    states = ["driving_s", "entering_s", "picking_s", "unloading_s", "unavailable_s"]
    # All orders wait from the start, so each person works until their last one is unloaded.
    log = pd.read_csv("log.csv", parse_dates=["Confirmed"])
    last = log.groupby(["Operator", log["Confirmed"].dt.date])["Confirmed"].max()
    worked_s = (last - last.dt.normalize()).dt.total_seconds() - 3600 * world.start_h
    assert run.tables["forklifts"][states].sum().sum() == pytest.approx(
        (worked_s + world.unload_s).sum(), rel=0.05
    )


@pytest.mark.slow
def test_over_half_an_hour_of_unloading_is_not_measured_however_well_it_fits():
    log = logs.simulated(1, orders=90, changes={"fleet.unload_s": 2192, "fleet.availability": 1})
    log.to_csv("log.csv", index=False)
    site = scenarios.load("site.toml", orders="log.csv", overrides={"fleet.unload_s": 2000})
    result = scenarios.calibrate(site)
    assert result.values["fleet.unload_s"] == pytest.approx(2192, rel=0.02)
    assert "fleet.unload_s" not in result.to_json()["fitted"]
    assert re.search(r"unloading takes 2,\d{3} s", result.found_doubts[0]["message"])
