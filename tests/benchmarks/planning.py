"""Whole `plan` commands on all cores, start-up included, against 0.2.0."""

from tests.benchmarks.measure import report, timed
from tests.benchmarks.release import aislesim, released
from tests.shared import ROOT, SHARED


def main():
    cases = {"--headroom on the bundled example": (["--headroom"], "demand_factor", 1 / 2)}
    if SHARED.is_dir():
        cases["peak-day.toml"] = [SHARED / "faults/sizing/peak-day.toml"], "forklifts", 1 / 3
    sources = released("0.2.0"), ROOT
    for source in sources:
        aislesim(source, "run")  # Compiles, if need be.
    for name, (words, field, most) in cases.items():
        (then, then_s), (now, now_s) = (timed(aislesim, s, "plan", *words) for s in sources)
        figure = (
            f"{now[field]} in {now_s:.1f} s, {now_s / then_s:.2f} of 0.2.0's time for {then[field]}"
        )
        report(name, figure, f"{most:.2f}", now_s <= most * then_s)
