"""`plan --rota`: on a real week, against every rota of small sites, and against long runs."""

from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

import numpy as np

import scenarios
from tests.analysis.rota import sites
from tests.benchmarks.measure import report
from tests.shared import SHARED

SMALL_SITES, DAYS = 20, 224
VARIED = [seed for seed in range(42) if seed not in (17, 24)]
"""A plain `plan` of those two takes over a minute."""


def both(scenario, place=None, **target):
    """The rota, and the processor time of `plan` without and with it."""
    times_s = []
    for rota in (False, True):
        started_s = process_time()
        out = place and Path(place, "rota" if rota else "plain")
        found = scenarios.plan(scenario, rota=rota, jobs=1, out=out, **target)
        times_s.append(process_time() - started_s)
    return found.to_json(), *times_s


def real_week(place):
    week = scenarios.load(SHARED / "real/pallets/week.toml", overrides={"rota.break_min": 0})
    found, plan_s, rota_s = both(week, place)
    hours, own = found["forklift_hours_a_week"], found["own_crews"]["forklift_hours_a_week"]
    report("the real week", f"{hours:,.0f} h, for {own:,.0f} h", "at most 1,800", hours <= 1800)
    report("its time", f"{rota_s:.0f} s, for {plan_s:.0f} s", "3 times", rota_s <= 3 * plan_s)
    moves = scenarios.run(Path(place, "rota/rota.toml")).tables["pallets"]
    in_time = (moves["done_s"] <= moves["due_s"]).groupby(moves["kind"]).mean()
    shares = ", ".join(f"{kind} {share:.1%}" for kind, share in in_time.items())
    report("a run of its rota.toml", shares, "95% of each", in_time.min() >= 0.95)


def small_sites(place):
    ratios = np.array([sites.over_the_cheapest(seed, place) for seed in range(SMALL_SITES)])
    figure = (
        f"{(ratios == 1).sum()} of {len(ratios)} are the cheapest, the worst {ratios.max():.3f}"
    )
    report("small sites", figure, "within 3%", ratios.max() <= 1.03)


def varied_sites(place):
    held, savings, times_s = 0, [], []
    for made in map(sites.varied, VARIED):
        target = {"lead_time_min": made.lead_time_min, "service_level": made.service_level}
        found, *own_s = both(made.load(place), **target)
        held += bool(found["rota"]) and sites.confirmed(made, found["rota"], place, DAYS)
        times_s.append(own_s)
        if (saved := found["saving"]["forklift_hours_a_week"]) is not None:
            savings.append(saved / found["own_crews"]["forklift_hours_a_week"])
    report("confirmed by a long run", f"{held} of {len(VARIED)}", "38", held >= 38)
    report("hours saved", f"{np.mean(savings):.0%} on average")
    (plan_s, rota_s), ratios = np.sum(times_s, axis=0), np.divide(*np.transpose(times_s)[::-1])
    figure = f"{rota_s:.0f} s, for {plan_s:.0f} s; the median {np.median(ratios):.1f} times"
    report("their time", f"{figure}, the worst {ratios.max():.1f}", "3 times", rota_s <= 3 * plan_s)


def main():
    with TemporaryDirectory() as place:
        small_sites(place)  # Compiles, if need be.
        varied_sites(place)
        if SHARED.is_dir():
            real_week(place)
