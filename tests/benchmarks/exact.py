"""How much `exact` proves, and how soon, against CP-SAT's multiple-circuit model."""

from statistics import fmean

from routing import get_strategy
from tests.benchmarks.cases import fresh
from tests.benchmarks.measure import report, timed
from tests.benchmarks.peers import cp_sat
from tests.shared import SHARED, cases, problem

CP_SAT_LIMIT_S = 6


def proofs(name, orders, needed):
    results = [timed(get_strategy("exact").plan, *order) for order in orders]
    proved = sum(plan.optimal and seconds <= 30 for plan, seconds in results)
    times_s = [seconds for _, seconds in results]
    figure = (
        f"{proved} of {len(orders)} proved, mean {fmean(times_s):.2f} s, "
        f"longest {max(times_s):.1f} s"
    )
    report(name, figure, f"{needed} within 30 s", proved >= needed)
    return results


def against_cp_sat(name, orders):
    ours, theirs = (
        proofs(name, orders, len(orders)),
        [cp_sat(order, CP_SAT_LIMIT_S) for order in orders],
    )
    assert all(m in (None, plan.distance_m) for (plan, _), (m, _) in zip(ours, theirs, strict=True))
    ratio = sum(seconds for _, seconds in theirs) / sum(seconds for _, seconds in ours)
    figure = (
        f"{ratio:.0f} times faster; "
        f"CP-SAT proved {sum(m is not None for m, _ in theirs)} in {CP_SAT_LIMIT_S} s each"
    )
    report(name, figure, "10 times", ratio >= 10)


def main():
    for order in fresh(10) + fresh(20):
        get_strategy("exact").plan(*order)
    against_cp_sat("fresh, 30 lines", fresh(30))
    proofs("fresh, 50 lines", fresh(50, 4), 40)
    if not SHARED.is_dir():
        return report("reference cases", "skipped, as ../shared is absent")
    known = list(map(problem, cases("capacitated")))
    proofs("odd-layouts.jsonl", list(map(problem, cases("odd-layouts"))), 60)
    proofs(
        "capacitated.jsonl, up to 20 lines", [order for order in known if len(order[1]) < 30], 36
    )
    against_cp_sat("capacitated.jsonl, 30 lines", [order for order in known if len(order[1]) == 30])
    proofs("capacitated.jsonl, 50 lines", [order for order in known if len(order[1]) == 50], 10)
    return None
