"""What `nearest` and free aisles gain, and what they cost to simulate."""

import tempfile
from dataclasses import replace
from pathlib import Path
from statistics import fmean
from time import process_time

import numpy as np
import tomlkit

import scenarios
from scenarios.api.scenario import inside
from sim.model import Work
from sim.run import simulate
from tests.benchmarks.measure import report

FLOWS = {("in", "rack"): 0.45, ("rack", "out"): 0.45, ("rack", "rack"): 0.1}
PALLET_SITE = {
    "warehouse": {"aisles": 16, "aisle_length_m": 80, "aisle_pitch_m": 4.2, "directions": "two-way"}
    | {"back_cross_aisle": False, "level_height_m": 1.6, "stations": {"in": 21, "out": 42}},
    "fleet": {"speed_m_s": 2, "lift_speed_m_s": 0.4, "lift_while_driving": True}
    | {"aisle_entry_s": 30, "forklifts": 4},
    "shift": {"hours": 24, "finish_backlog": True},
    "pallets": {
        "handling_s": 20,
        "levels": 8,
        "flows": [{"from": a, "to": b, "per_hour": 90 * share} for (a, b), share in FLOWS.items()],
    },
}
FUNNEL = {
    "warehouse": {"aisles": 20, "aisle_length_m": 50, "aisle_pitch_m": 3},
    "fleet": {"pick_s": 20, "unload_s": 45, "forklifts": 10},
    "demand": {"orders_per_hour": 150, "lines_per_order": 1},
    "routing": {"strategy": "sorted"},
}
NEAREST, AVOID = {"dispatch.rule": "nearest"}, {"dispatch.avoid_busy_aisles": True}


def model_of(site, keys):
    with tempfile.TemporaryDirectory() as folder:
        if not isinstance(site, str):
            (path := Path(folder, "site.toml")).write_text(tomlkit.dumps(site))
        return inside(scenarios.load(site if isinstance(site, str) else path, overrides=keys)).model


def moves_an_hour(keys, seed):
    """With 1,000 moves that all wait at the start."""
    model = model_of(PALLET_SITE, keys)
    orders, pallets = model.work(seed)
    waiting = replace(pallets.select(np.arange(1000)), arrival_s=np.arange(-1000.0, 0))
    return 3.6e6 / simulate(model, work=Work(orders, waiting)).moves["done_s"].max()


def pallets_moved():
    for forklifts, least in ((4, 0.23), (8, 0.33)):
        fleet = {"fleet.forklifts": forklifts}
        before = [moves_an_hour(fleet, seed) for seed in range(6)]
        report(f"{forklifts} trucks, first come", f"{fmean(before) / forklifts:.1f} moves an hour")
        for window in (20, 100):
            keys = fleet | NEAREST | {"dispatch.window": window}
            gain = fmean(moves_an_hour(keys, seed) / old - 1 for seed, old in enumerate(before))
            target = f"{least:.0%}" * (window == 20)
            report(f"nearest of {window}", f"{gain:+.1%}", target, gain >= least)


def blocking():
    sites = {
        "one-line orders": (FUNNEL, {}),
        "the same, 120 an hour": (FUNNEL, {"demand.orders_per_hour": 120, "fleet.forklifts": 8}),
        "narrow-aisle": ("narrow-aisle", {}),
    }
    for name, (site, own) in sites.items():
        each_s = []
        for keys in ({}, AVOID, NEAREST, AVOID | NEAREST):
            runs = [simulate(model_of(site, own | keys), seed) for seed in range(6)]
            each_s.append(fmean(r.forklifts["blocked_s"].sum() / len(r.book) for r in runs))
        figure = "{:.1f} s blocked an order; {:.1f} by free aisles, {:.1f} nearest, {:.1f} both"
        target = "a third" * (site is FUNNEL)
        report(name, figure.format(*each_s), target, each_s[1] <= each_s[0] / 3)


def seconds_a_job(model):
    started = process_time()
    records = simulate(model)
    done = (np.isfinite(table["done_s"]).sum() for table in (records.orders, records.moves))
    return (process_time() - started) / sum(done)


def cost():
    days, few = {"shift.days": 5, "shift.finish_backlog": False}, {"fleet.forklifts": 2}
    due = {f"pallets.flows.{k}.promise_min": 60 for k in (1, 2, 3)}
    cases = {
        "pallets": (PALLET_SITE, days | {"fleet.forklifts": 5}),
        "pallets, a growing backlog": (PALLET_SITE, days | few),
        "pallets with due times": (PALLET_SITE, days | due),
        "one-line orders": (FUNNEL, days),
        "one-line orders, a growing backlog": (FUNNEL, days | {"fleet.forklifts": 7}),
        "narrow-aisle": ("narrow-aisle", {"shift.days": 10}),
        "the bundled pallets": ("pallets", {"shift.days": 14}),
    }
    for name, (site, own) in cases.items():
        models = [model_of(site, own | keys) for keys in ({}, NEAREST, AVOID)]
        rounds = [list(map(seconds_a_job, models)) for _ in range(4)]
        default_s, *others_s = map(min, zip(*rounds, strict=True))
        ratios = [seconds / default_s for seconds in others_s]
        figure = "nearest {:.2f} and free aisles {:.2f} times the default's time a job"
        report(name, figure.format(*ratios), "2", max(ratios) <= 2)


def main():
    pallets_moved()
    blocking()
    cost()
