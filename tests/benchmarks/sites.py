"""How often `init` reads invented exports right, on seeds that its weights were not tuned on."""

import contextlib
import tempfile
from collections import Counter
from pathlib import Path

from tests.benchmarks.measure import report
from tests.scenarios import sap, surveyed
from tests.scenarios.exports.test_profiles import as_read
from tests.scenarios.judging import SIDES, outcome

SEEDS = range(450_000, 451_000)


def main():
    for part in (exports, coordinates, transfer_orders):
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            part()


def exports():
    outcomes = {seed: outcome(seed) for seed in SEEDS}
    counts = Counter(how for how, _ in outcomes.values())
    share = counts["right"] / len(SEEDS)
    report("right with no question", f"{counts['right']} of {len(SEEDS)}", "85%", share >= 0.85)
    report("a question that offers the truth", counts["asked"])
    report(SIDES, counts["sides"])
    for how, what in {"refused": "a question that does not", "wrong": "a wrong scenario"}.items():
        seeds = [seed for seed, (own, _) in outcomes.items() if own == how]
        report(what, f"{len(seeds)} {seeds or ''}".strip(), "at most 2", len(seeds) <= 2)


def coordinates():
    outcomes = [surveyed.outcome(surveyed.random_site(seed)) for seed in range(1000, 1300)]
    asked = [questions for how, questions in outcomes if how == "right"]
    report("floors that are right from coordinates", f"{len(asked)} of {len(outcomes)}")
    report("  questions", f"none for {asked.count(0)}, and at most {max(asked)}")


def transfer_orders():
    months = [sap.invent(seed, 1 if seed < 105 else 0.04) for seed in range(100, 125)]
    right, most = 0, 0
    for own in months:
        Path("site.toml").unlink(missing_ok=True)
        found, asked = as_read(own)
        right += found == (own.picks, own.deliveries, own.put_aways, own.moves, own.pickers)
        most = max(most, len(asked))
    figure = f"{right} of {len(months)}, after at most {most} questions"
    report("SAP months that are right", figure, "all, 3", right == len(months) and most <= 3)
