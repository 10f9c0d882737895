"""`search` on orders of 200 to 1,000 lines, against PyVRP at 20 s, and commiv in the same time."""

from analysis.thesis import Setting
from tests.benchmarks.cases import SEED, fresh
from tests.benchmarks.measure import in_fresh_process, report
from tests.benchmarks.peers import commiv_m, pyvrp_m
from tests.benchmarks.search import gaps, planned
from tests.shared import SHARED, cases, problem


def alone(order):
    planned(fresh(20)[:1])
    return planned([order])


def large(name, order, best_m):
    ([length_m], seconds), peak_mb = in_fresh_process(alone, order)
    figure = f"{gaps([length_m], [best_m])[0]:+.1f}% in {seconds:.1f} s and {peak_mb:.0f} MB"
    report(
        name,
        figure,
        "no longer, 5 s, 500 MB",
        length_m <= best_m and seconds <= 5 and peak_mb < 500,
    )
    report(f"{name}, against commiv", f"{gaps([length_m], [commiv_m(order, seconds)])[0]:+.1f}%")


def main():
    for aisles, lines in ((30, 200), (50, 200), (50, 500), (100, 1000)):
        order = Setting(True, "uniform", aisles, lines, SEED).instance(0)
        large(f"fresh, {lines} lines in {aisles} aisles", order, pyvrp_m(order, 20))
    for case in cases("large") if SHARED.is_dir() else []:
        large(f"large.jsonl, {case['name']}", problem(case), case["best_m"])
