"""Orders that can all be on time, because their due times are taken from a schedule."""

import numpy as np

from routing import Line, build_layout
from routing.loads import Limits
from sim.model import Batching, Dispatch
from sim.rules import EARLIEST_DUE
from tests.routing.generators import split

FLOORS = {
    "two-way": build_layout(10, 30, 4, "two-way"),
    "one-way": build_layout(10, 30, 4),
    "two blocks": build_layout(8, 35, 5, "two-way", cross_aisles_m=[17.5]),
}
PICK_S = 10


def planted(rng, layout, count, good, slack):
    """The keys of a model, and the seconds of work in the planted schedule.

    Its batches are filled at random, or else they are `good`: the shortest that a search finds.
    They go in a random sequence. An order is due when its batch is done, plus up to `slack` times
    what that batch takes.
    """
    forklifts, most, setup_s = rng.randint(1, 4), rng.choice([3, 4, 6, 8]), rng.choice([30, 180])
    longest = rng.choice([3, 6, 10])
    groups = [
        [
            Line(rng.randint(1, layout.aisles), rng.randint(1, 29), 1)
            for _ in range(rng.randint(1, longest))
        ]
        for _ in range(count)
    ]
    if good:
        batches = split(layout, groups, Limits(), most, tiny=12, effort=3)
    else:
        batches = [range(k, min(k + most, count)) for k in range(0, count, most)]
    free_s, due_s = [0.0] * forklifts, [0.0] * count
    for batch in rng.sample(batches, len(batches)):
        lines = [line for k in batch for line in groups[k]]
        tour_m = layout.shortest_tour(lines, range(len(lines))).distance_m
        took_s, soonest = setup_s + tour_m + PICK_S * len(lines), np.argmin(free_s)
        free_s[soonest] += took_s
        for k in batch:
            due_s[k] = free_s[soonest] + rng.uniform(0, slack) * took_s
    orders = [
        (0, due, [(line.aisle, line.position_m, 1000, 1, 0) for line in lines])
        for due, lines in zip(due_s, groups, strict=True)
    ]
    keys = {
        "orders": rng.sample(orders, count),
        "fleet": {"forklifts": forklifts, "unload_s": setup_s, "aisle_blocking": False},
        "calendar": {"finish_backlog": True},
        "strategy": "search",
        "layout": layout,
        "batching": Batching(policy="best", max_orders=most, window=100),
        "dispatch": Dispatch(rule=EARLIEST_DUE),
    }
    return keys, sum(free_s)


def outcome(records):
    """The late orders, and the seconds of work."""
    orders, tours = records.orders, records.tours
    late = int((~(orders["done_s"] <= orders["due_s"] + 1e-6)).sum())
    return late, float((tours["end_s"] - tours["start_s"]).sum())


def arriving(rng, per_hour, promises_min, blocking):
    """The keys of a model whose orders come at random for six hours, each with its own promise."""
    orders, time_s = [], 0.0
    while (time_s := time_s + rng.expovariate(per_hour / 3600)) < 6 * 3600:
        lines = [
            (rng.randint(1, 10), rng.randint(1, 29), 1000, 1, 0) for _ in range(rng.randint(2, 8))
        ]
        orders.append((time_s, time_s + 60 * rng.choice(promises_min), lines))
    return {
        "orders": orders,
        "fleet": {"forklifts": 3, "unload_s": 60, "aisle_blocking": blocking},
        "calendar": {"finish_backlog": True},
        "strategy": "search",
        "layout": FLOORS["two-way"],
        "batching": Batching(policy="best", max_orders=6, window=100),
        "dispatch": Dispatch(rule=EARLIEST_DUE),
    }
