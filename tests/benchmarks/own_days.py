"""`plan` on random files, calendars and crews, against plain runs of the same days."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from contextlib import chdir

from tests.analysis.sizing.own_days import Site, misses
from tests.benchmarks.measure import report

SEEDS = range(9000, 9060)


def tried(seed):
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        return *misses(Site(seed)), Site(seed).plan()["forklifts"]


def main():
    with ProcessPoolExecutor() as workers:
        found = dict(zip(SEEDS, workers.map(tried, SEEDS), strict=True))
    wrong = {seed: own for seed, (own, _, _) in found.items() if own}
    claims = sum(claims for _, claims, _ in found.values())
    fleets = sum(forklifts is not None for _, _, forklifts in found.values())
    name = (
        f"of {len(found)} sites, with {fleets} fleets and {claims} claims about days, not confirmed"
    )
    report(name, f"{len(wrong)} {wrong}", "0", not wrong)
