"""Whole `plan` commands against a `run` of the same scenario, and as the work grows."""

from time import process_time

import scenarios
from tests.benchmarks.measure import aislesim, in_fresh_process, report, timed
from tests.shared import SHARED


def planned(site, keys, target):
    """The crews that one worker finds, and its processor time."""
    scenarios.run(scenario := scenarios.load(site, overrides=keys))
    started_s = process_time()
    found = scenarios.plan(scenario, jobs=1, **target).to_json()
    return found["crews"] or found["forklifts"], process_time() - started_s


def growth():
    free = {"fleet.aisle_blocking": False, "fleet.unloading_bays": "none"}
    (few, few_s), (many, many_s) = (
        in_fresh_process(planned, "two-crews", free | {"demand.scale": scale}, {})[0]
        for scale in (1, 10)
    )
    figure = f"{many} against {few}, {many_s / few_s:.1f} times as long"
    report("ten times the orders", figure, "10", many_s <= 10 * few_s)
    if SHARED.is_dir():
        site = SHARED / "faults/planning/three-types.toml"
        (crews, plan_s), _ = in_fresh_process(planned, site, {}, {"measure": "due"})
        report("three truck types", f"{crews} in {plan_s:.0f} s", "180 s", plan_s <= 180)


def main():
    cases = {
        "the bundled example": ("narrow-aisle", [], "forklifts"),
        "--headroom on the bundled example": ("narrow-aisle", ["--headroom"], "demand_factor"),
    }
    if SHARED.is_dir():
        cases["peak-day.toml"] = SHARED / "faults/sizing/peak-day.toml", [], "forklifts"
    aislesim("run")  # Compiles, if need be.
    for name, (site, flags, field) in cases.items():
        found, plan_s = timed(aislesim, "plan", site, *flags)
        _, run_s = timed(aislesim, "run", site)
        report(name, f"{found[field]} in {plan_s:.1f} s, {plan_s / run_s:.1f} times a run")
    growth()
