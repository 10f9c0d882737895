"""`calibrate` on sites with zones: each zone's pick time, and whether alike ones are told apart."""

import tempfile
from contextlib import chdir
from typing import NamedTuple

import numpy as np

import scenarios
from tests.analysis.calibration.zoned_world import drawn
from tests.benchmarks.measure import report

SEEDS = range(9000, 9020)
MEAN_UNITS = 2.6


class Outcome(NamedTuple):
    off: dict
    """By zone: the share by which the time to pick a mean line is off."""
    told_apart: bool
    hours_off: float
    doubts: int


def own_log(world):
    """Put the log of our own simulation, at the world's times, in the place of the world's."""
    truth = {"fleet.pick_cv": 0.3, "fleet.availability": 0.9, "shift.finish_backlog": True}
    for section, gear in (("fleet", world.truck), ("trucks.walker", world.walker)):
        truth |= {f"{section}.speed_m_s": gear.speed_m_s, f"{section}.unload_s": gear.unload_s}
        truth[f"{section}.lift_speed_m_s"] = min(gear.lift_m_s, 100)
    for name, area in world.areas.items():
        truth |= {f"zones.{name}.pick_s": area.pick_s, f"zones.{name}.pick_unit_s": area.unit_s}
    run = scenarios.run(scenarios.load("site.toml", overrides=truth))
    run.tables["pick_log"].to_csv("log.csv", index=False)
    return run.to_json()["work"]["picking"]["hours"]


def tried(world, ours):
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        world.write()
        worked_h = own_log(world) if ours else sum(world.worked_s.values()) / 3600
        result = scenarios.calibrate("site.toml", out="out")
        site = scenarios.load("out/calibrated.toml", overrides={"shift.finish_backlog": True})
        run_h = scenarios.run(site).to_json()["work"]["picking"]["hours"]
    off, values = {}, result.values
    for name, area in world.areas.items():
        truck = "fleet" if name == "rack" else "trucks.walker"
        pick_s, unit_s = (
            values.get(f"zones.{name}.{key}", values[f"{truck}.{key}"])
            for key in ("pick_s", "pick_unit_s")
        )
        off[name] = (pick_s + MEAN_UNITS * unit_s) / (area.pick_s + MEAN_UNITS * area.unit_s) - 1
    apart = any(key.startswith("zones.") for key in values)
    return Outcome(off, apart, run_h / worked_h - 1, len(result.found_doubts))


def spread(shares):
    return f"median {np.median(np.abs(shares)):.1%}, at most {np.max(np.abs(shares)):.1%}"


def main():
    for ours, whose in ((False, "another model's logs"), (True, "our own logs")):
        unlike, alike = ([tried(drawn(k, same), ours) for k in SEEDS] for same in (False, True))
        every = unlike + alike
        for zone in every[0].off:
            report(f"{whose}: a line in the {zone} is off by", spread([o.off[zone] for o in every]))
        found, false = (sum(o.told_apart for o in some) for some in (unlike, alike))
        report(f"of {len(SEEDS)} unlike zones, told apart", found, "18", found >= 18)
        report(f"of {len(SEEDS)} alike zones, told apart", false, "2", false <= 2)
        hours = [o.hours_off for o in every]
        report("the hours of a run are off by", spread(hours), "5%", max(map(abs, hours)) <= 0.05)
        report("logs with a doubt", sum(o.doubts > 0 for o in every))
