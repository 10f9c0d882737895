"""How the heuristic's error at 50 lines depends on the aisles' length, which the thesis omits."""

from dataclasses import replace
from statistics import fmean

from analysis.thesis import CAPACITY_KG, LENGTH_M, PITCH_M, grids
from routing import build_layout, get_strategy
from tests.benchmarks.measure import report

INSTANCES = 12


def one_sided(layout, lines, plan):
    """The share of the lines that lie in aisles of their tour's commoner direction."""
    ups = [[layout.allows(lines[i].aisle, up=True) for i in tour.lines] for tour in plan.tours]
    return sum(max(sum(up), len(up) - sum(up)) for up in ups) / len(lines)


def main():
    settings = [setting for setting in grids(1, 0, 1) if setting.lines == 50]
    strategies = [get_strategy(name) for name in ("heuristic", "search")]
    for length_m in (5, 10, 20, 40, 80):
        errors, sides = [], []
        for setting in settings:
            layout = build_layout(setting.aisles, length_m, PITCH_M)
            for number in range(INSTANCES):
                lines = [
                    replace(line, position_m=line.position_m * length_m / LENGTH_M)
                    for line in setting.instance(number)[1]
                ]
                theirs, ours = (
                    strategy.plan(layout, lines, CAPACITY_KG) for strategy in strategies
                )
                errors.append(theirs.distance_m / ours.distance_m - 1)
                sides.append([one_sided(layout, lines, plan) for plan in (theirs, ours)])
        theirs, ours = map(fmean, zip(*sides, strict=True))
        report(
            f"aisles of {length_m} m",
            f"{fmean(errors):.0%} above search; one-sided lines {theirs:.0%}, in search {ours:.0%}",
        )
