"""`calibrate` and then `plan` on warehouses that are not our model, against the fleets needed."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from contextlib import chdir
from pathlib import Path
from typing import NamedTuple

import tomlkit

import scenarios
from scenarios.init.starter import start
from tests.analysis.calibration.world import drawn, food_warehouse
from tests.benchmarks.measure import report

SEEDS, FOOD_SEEDS = range(8000, 8060), range(8000, 8004)


class Outcome(NamedTuple):
    seed: int
    complete: bool
    hours_bias: float
    doubts: list
    too_many: float
    """Forklifts beyond the need. A doubt is answered with "go on all the same"."""


def tried(seed):
    world = drawn(seed)
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        world.write()
        Path("site.toml").write_text(tomlkit.dumps(world.scenario()))
        found = scenarios.calibrate("site.toml", out="out").to_json()
        doubts = [doubt["cause"] for doubt in found["doubts"]]
        site = scenarios.load("out/calibrated.toml", overrides={"evidence.doubts": []})
        planned = scenarios.plan(site, lead_time_min=world.lead_time_min, jobs=1)
        too_many = (planned.forklifts or float("inf")) - world.needs()
    return Outcome(seed, world.has_all_that_is_needed, found["hours_bias"], doubts, too_many)


def food_bias(seed):
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        start("site", Path(), {"orders.file": food_warehouse(seed).write()})
        return scenarios.calibrate("site.toml").to_json()["hours_bias"]


def judge(outcomes):
    small = [(o.seed, *o.doubts) for o in outcomes if o.too_many < 0]
    report(f"of {len(outcomes)}, too small a fleet", f"{len(small)} {small}", "3", len(small) <= 3)
    large = [(o.seed, *o.doubts) for o in outcomes if o.too_many >= 2]
    report("two or more forklifts too many", f"{len(large)} {large}", "6", len(large) <= 6)
    complete = [o for o in outcomes if o.complete]
    doubted = [o.seed for o in complete if o.doubts]
    share = 1 - len(doubted) / len(complete)
    report(
        f"of {len(complete)} complete logs, no doubt", f"{share:.1%} {doubted}", "90%", share >= 0.9
    )
    off = sorted(abs(o.hours_bias) for o in complete if not o.doubts)
    figure = f"median {off[len(off) // 2]:.1%}, at most {off[-1]:.1%}"
    report("their hours on unseen days are off by", figure, "5%", off[-1] <= 0.05)


def main():
    with ProcessPoolExecutor() as workers:
        judge(list(workers.map(tried, SEEDS)))
        off = [round(bias, 3) for bias in workers.map(food_bias, FOOD_SEEDS)]
    report("hours of food warehouses, from init", off, "10%", max(map(abs, off)) <= 0.1)
