"""Try again when a plan may have missed a tight packing. Every floor's search ends here.

Packings are missed where many lines share an aisle, since their sizes alone then decide which go
together. There the quick bound is close, too, so a gap to it means something.

Two measures of an order are used. Its crowding is its lines for each aisle that it visits. Its
company is how many lines the mean line has in its own aisle, which also shows skew.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import islice
from math import ceil

import numpy as np

from routing.floor import Layout, OneWayBlock
from routing.loads import Limits
from routing.many_tours.annealing import TIGHT, full_loads
from routing.plans import Line, Plan

CLOSE = 1.02
"""A plan within this factor of its bound is left as it is."""
SPARSE, CROWDED = 2.3, 4.5
"""Lines for each aisle. Below the first, packings are seldom missed; above the second, often."""
SHORTFALL = 0.5
"""Unless aisles are crowded, the bound falls short by about this over the company squared."""
USUAL_LINES = 50
"""The tries are counted for an order of this size. A try's time grows with the lines squared."""
MOST_TRIES = 6
"""In one-way aisles, where a close bound mostly ends them sooner. Later tries seldom gain."""
MOST_BLIND_TRIES = 4
"""On other floors, where no bound is close enough to end them."""
TRIES_WHEN_FULL, FULL_CROWDING, STEEPNESS = 4, 3, 5
"""Brim-full tours get so many tries at this crowding, and more as its fifth power, like misses."""
SLACK = 0.01
"""Tours with this share of their room to spare get half the tries of brim-full ones."""
SKEWED, SKEW_TRIES = 3, 2
"""A company above the first shows a few crowded aisles, and earns up to the second in tries."""


def best_of_tries(
    plans: Iterator[Plan], layout: Layout, lines: Sequence[Line], limits: Limits
) -> Plan:
    """Return the best plan, trying further ones only while it is well above its bound."""
    best = next(plans)
    tries = islice(plans, _further_tries(layout, lines, limits))
    while _in_doubt(lines, best) and (plan := next(tries, None)):
        best = min(best, plan, key=lambda plan: plan.distance_m)
    return best


def _further_tries(layout: Layout, lines: Sequence[Line], limits: Limits) -> int:
    """More where aisles are crowded and the fewest tours are full; fewer as each gets dearer."""
    crowding, cheaper = _crowding(lines), (USUAL_LINES / len(lines)) ** 2
    loads = full_loads(np.array(limits.sizes(lines), np.int64), limits.room)
    fill = loads / max(ceil(loads), 1)
    if not isinstance(layout, OneWayBlock):
        worth_it = crowding >= SPARSE and fill >= TIGHT
        return int(min(crowding / 2 * cheaper, MOST_BLIND_TRIES)) if worth_it else 0
    tries = TRIES_WHEN_FULL * (crowding / FULL_CROWDING) ** STEEPNESS
    tries *= cheaper * SLACK / (SLACK + 1 - fill)
    tries = max(tries, min(_company(lines) - SKEWED, SKEW_TRIES))
    return int(min(tries, MOST_TRIES * min(cheaper, 1)))


def _in_doubt(lines: Sequence[Line], plan: Plan) -> bool:
    """Whether the bound leaves room for a clearly shorter plan, beyond its own usual shortfall."""
    crowded = _crowding(lines) >= CROWDED
    shortfall = 0.0 if crowded else SHORTFALL / _company(lines) ** 2
    return plan.distance_m > (CLOSE + shortfall) * (plan.lower_bound_m or 0.0)


def _crowding(lines: Sequence[Line]) -> float:
    return len(lines) / len({line.aisle for line in lines})


def _company(lines: Sequence[Line]) -> float:
    return sum(count**2 for count in Counter(x.aisle for x in lines).values()) / len(lines)
