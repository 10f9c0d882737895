"""One tour of 30 lines in 30 aisles, against CP-SAT's circuit model."""

from statistics import fmean
from timeit import timeit

from analysis.thesis import Setting
from routing import build_layout, get_strategy
from tests.benchmarks.cases import SEED
from tests.benchmarks.measure import report
from tests.benchmarks.peers import cp_sat


def main():
    exact = get_strategy("exact")
    for directions in ("alternating", "two-way"):
        ours_s, theirs_s = [], []
        for number in range(20):
            _, lines, _ = Setting(False, "uniform", 30, 30, SEED).instance(number)
            order = build_layout(30, 40, 3, directions), lines, None
            proved_m, seconds = cp_sat(order, 10)
            assert proved_m in (None, exact.plan(*order).distance_m)
            ours_s.append(timeit(lambda order=order: exact.plan(*order), number=500) / 500)
            theirs_s.append(seconds)
        ratio = fmean(theirs_s) / fmean(ours_s)
        figure = (
            f"{1e6 * fmean(ours_s):.0f} us against {1e3 * fmean(theirs_s):.0f} ms, "
            f"{ratio:,.0f} times faster"
        )
        report(directions, figure, "1,000 times", ratio >= 1000)
