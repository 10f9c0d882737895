"""`plan` on varied sites, each checked by a `run` of a year with another seed."""

import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat

from tests.analysis.sizing.sites import KINDS, PALLET_KINDS, check
from tests.benchmarks.measure import report

SITES = {"picking": (range(1000, 1120), KINDS), "with pallets": (range(2000, 2060), PALLET_KINDS)}


def checked(seed, kinds):
    with tempfile.TemporaryDirectory() as folder:
        return check(seed, folder, 364, kinds)


def main():
    for name, (seeds, kinds) in SITES.items():
        with ProcessPoolExecutor() as workers:
            outcomes = dict(zip(seeds, workers.map(checked, seeds, repeat(kinds)), strict=True))
        report(f"{len(seeds)} sites, {name}", dict(Counter(outcomes.values())))
        for kind in ("too small", "too large"):
            wrong = [seed for seed, outcome in outcomes.items() if outcome == kind]
            share = len(wrong) / len(seeds)
            report(kind, f"{share:.1%} {wrong}", "2%" * (kind == "too small"), share <= 0.02)
