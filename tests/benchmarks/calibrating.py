"""`calibrate` on a log of a million picks against one `run` of it."""

import tempfile
from contextlib import chdir

import pandas as pd

import scenarios
from tests.analysis.calibration.logs import TRUTH, simulated
from tests.benchmarks.measure import in_fresh_process, report, timed

PICKS = 1_000_000
COLUMNS = {"orders.columns.picked": "picked", "orders.columns.operator": "operator"}


def running():
    load = scenarios.load
    return timed(lambda: scenarios.run(load("site.toml", orders="log.csv", overrides=COLUMNS)))[1]


def calibrating():
    load, calibrate = scenarios.load, scenarios.calibrate
    result, seconds = timed(
        lambda: calibrate(load("site.toml", orders="log.csv", overrides=COLUMNS))
    )
    return seconds, result.to_json()["fitted"]["fleet.speed_m_s"]["mean"]


def main():
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        day = simulated(1, orders=1400, changes={"fleet.forklifts": 12})
        day = day.assign(time=pd.to_datetime(day["time"]))
        copies = (
            day.assign(
                order=f"{k}-" + day["order"],
                **{name: day[name] + pd.Timedelta(days=k) for name in ("time", "picked")},
            )
            for k in range(PICKS // len(day) + 1)
        )
        pd.concat(copies).head(PICKS).to_csv("log.csv", index=False)
        day.to_csv("day.csv", index=False)
        scenarios.calibrate(scenarios.load("site.toml", orders="day.csv"))  # Compiles, if need be.
        run_s, _ = in_fresh_process(running)
        (seconds, speed_m_s), peak_mb = in_fresh_process(calibrating)
    assert abs(speed_m_s / TRUTH["fleet.speed_m_s"] - 1) < 0.03
    figure = (
        f"{seconds:.1f} s with the loading, {seconds / run_s:.2f} times a run, {peak_mb:.0f} MB"
    )
    report("a million picks", figure, "1", seconds <= run_s)
