"""`search` on orders that only just fit their tours, against `exact`."""

from concurrent.futures import ProcessPoolExecutor
from math import inf

from analysis.thesis import grids
from routing import get_strategy
from routing.loads import Limits
from routing.proofs.tree import close_gap
from tests.benchmarks.measure import report
from tests.routing.tight_orders import by_capacity, by_weights
from tests.shared import SHARED, cases, problem

SEED = 5077
"""No rule was tuned on it."""


def verdict(order):
    """The plan's length over the best known, and whether it is proved to be within 2% of any.

    A short branch and price mostly settles that. `exact` gets the rest, with another seed.
    """
    layout, lines, capacity_kg = order
    other = plan = get_strategy("search").plan(*order)
    for further in (
        lambda: close_gap(layout, lines, Limits(capacity_kg), plan, iter(()), 1, inf),
        lambda: get_strategy("exact", seed=1).plan(*order),
    ):
        if plan.distance_m > 1.02 * other.lower_bound_m + 1e-6:
            other = further()
    return plan.distance_m / other.distance_m, plan.distance_m <= 1.02 * other.lower_bound_m + 1e-6


def within_two_percent(name, orders):
    with ProcessPoolExecutor(2) as pool:
        ratios, proved = zip(*pool.map(verdict, orders), strict=True)
    beyond = {i: f"{ratio - 1:.1%}" for i, ratio in enumerate(ratios) if ratio > 1.02 + 1e-9}
    figure = f"{len(beyond)} over 2% {beyond or ''}; {sum(proved):,} proved to be within"
    report(f"{len(orders):,} {name}", figure, "3 in 1,000", len(beyond) <= 0.003 * len(orders))


def main():
    if SHARED.is_dir():
        search = get_strategy("search")
        worst = max(search.plan(*problem(c)).distance_m / c["best_m"] - 1 for c in cases("tight"))
        report("tight.jsonl", f"worst {worst:+.2%}", "2%", worst <= 0.02)
    for draw in (by_weights, by_capacity):
        orders = [draw(number, SEED) for number in range(1000)]
        within_two_percent(f"fresh tight orders, {draw.__name__.replace('_', ' ')}", orders)
    settings = [setting for setting in grids(1, 0, 1.0) if setting.many_tours]
    instances = [setting.instance(number) for setting in settings for number in range(50)]
    within_two_percent("instances of the experiment", instances)
