"""What one search for all would cost: each of the three does another's work in the same time."""

import random
from dataclasses import fields
from statistics import fmean
from time import process_time
from unittest.mock import patch

from routing import Line, build_layout, get_strategy
from routing.batching.batches import Splitter
from routing.floor import Network
from routing.loads import Limits
from routing.many_tours.splitting.search import partitions
from routing.plans import Options
from tests.benchmarks.batch_shapes import muter_oncan
from tests.benchmarks.cases import LOADS, fresh, on_fresh_floors
from tests.benchmarks.measure import report


def searched(order, effort):
    return get_strategy("search", effort=effort).plan(*order).distance_m


def sequenced(order, effort):
    block = order[0]
    return searched((Network(*(getattr(block, f.name) for f in fields(block))), *order[1:]), effort)


def split(order, effort):
    layout, lines, capacity_kg = order
    loads = next(partitions(layout, lines, Limits(capacity_kg), Options(effort=effort)))
    return sum(layout.shortest_tour(lines, load).distance_m for load in loads)


def batched(small_lines):
    def length_m(case, effort):
        layout, orders, capacity_kg = case
        sizes = [(1000 * len(order), 0) for order in orders]
        splitter = Splitter(layout, Limits(capacity_kg), len(orders), Options(effort=effort))
        with patch("routing.batching.batches.SMALL_LINES", small_lines):
            batches = splitter.split(dict(enumerate(orders)), sizes)
        loads = [[line for order in batch for line in orders[order]] for batch in batches]
        return sum(layout.shortest_tour(lines, range(len(lines))).distance_m for lines in loads)

    return length_m


def long_orders(rng):
    case = muter_oncan(rng, 100, rng.choice([24, 36, 48]))
    orders = [[Line(*line) for line in order] for order in case["orders"]]
    return build_layout(**case["warehouse"]), orders, case["capacity_kg"]


def small_orders(rng):
    sizes = rng.choices([1, 2, 3], [4, 2, 1], k=100)
    orders = [[Line(rng.randint(1, 20), rng.randint(1, 39), 1) for _ in range(n)] for n in sizes]
    return build_layout(20, 40, 3, rng.choice(["alternating", "two-way"])), orders, 12


def against(name, cases, own, other):
    def run(search, effort):
        started = process_time()
        return [search(case, effort) for case in cases], process_time() - started

    for search in (own, other):  # The first round compiles.
        run(search, 0.01)
    (own_m, own_s), effort = run(own, 1), 1
    for _ in range(3):
        other_m, other_s = run(other, effort)
        effort *= own_s / other_s
    longer = fmean(theirs / ours - 1 for ours, theirs in zip(own_m, other_m, strict=True))
    report(name, f"{longer:+.2%} in length, in {other_s / own_s:.2f} of the time")


def main():
    rng, by_swaps, as_lines = random.Random(1), batched(0), batched(1000)
    blocks = fresh(50) + fresh(50, directions="two-way")
    floors = [order for loads in LOADS for order in on_fresh_floors(50, loads)]
    against("sequencing, on one block", blocks, searched, sequenced)
    against("splitting, on other floors", floors, searched, split)
    against("splitting, for long orders", [long_orders(rng) for _ in range(9)], by_swaps, as_lines)
    against("swaps, for small orders", [small_orders(rng) for _ in range(20)], as_lines, by_swaps)
