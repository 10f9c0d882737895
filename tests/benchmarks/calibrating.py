"""`calibrate` against the last release, and on a log of a million picks against one `run` of it."""

import tempfile
from contextlib import chdir

import pandas as pd

import scenarios
from tests.analysis.logs import TRUTH, simulated
from tests.benchmarks.measure import in_fresh_process, report, timed
from tests.benchmarks.release import python, released
from tests.shared import ROOT, SHARED

PICKS = 1_000_000
COLUMNS = {"orders.columns.picked": "picked", "orders.columns.operator": "operator"}
ONE_LOG = """
import sys, time, scenarios
calibrate, started = scenarios.calibrate, time.process_time()
calibrate(sys.argv[1]).to_json()
print(time.process_time() - started)
"""


def running():
    load = scenarios.load
    return timed(lambda: scenarios.run(load("site.toml", orders="log.csv", overrides=COLUMNS)))[1]


def against_the_release():
    if not (log := SHARED / "faults" / "logs" / "plain.toml").exists():
        return report("a plain log", f"skipped, as {log} is absent")
    rounds = [[python(at, ONE_LOG, log) for at in (released("0.2.0"), ROOT)] for _ in range(3)]
    then_s, now_s = map(min, zip(*rounds, strict=True))
    return report(
        "10,000 picks",
        f"{now_s:.1f} s, {now_s / then_s:.2f} times 0.2.0's",
        "3",
        now_s <= 3 * then_s,
    )


def calibrating():
    load, calibrate = scenarios.load, scenarios.calibrate
    result, seconds = timed(
        lambda: calibrate(load("site.toml", orders="log.csv", overrides=COLUMNS))
    )
    return seconds, result.to_json()["fitted"]["fleet.speed_m_s"]["mean"]


def main():
    against_the_release()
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
