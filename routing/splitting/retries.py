"""How long `search` goes on with a plan that may have missed a tight packing.

They are missed where many lines share an aisle, since the sizes alone then decide which go
together. There the quick bound is close, too, so a gap to it means something. The figures were
set on generated orders: some 10,000 that only just fit their tours, and 1,000 ordinary ones.
"""

from collections import Counter
from collections.abc import Sequence
from math import ceil

from routing.layouts import Layout, OneWayBlock
from routing.loads import Limits
from routing.options import Options
from routing.plans import Line, Plan
from routing.splitting.packing import TIGHT

CLOSE = 1.02
"""A plan within this factor of its bound is left as it is."""
SPARSE, CROWDED = 2.3, 4.5
"""Lines an aisle. With fewer than the first, packings are seldom missed."""
MOST_TRIES = 12
"""For an order of up to 50 lines, unless it is very crowded. A proof mostly ends them sooner."""
MOST_UNPROVED_TRIES = 4
"""So few take less time than a proof."""
MOST_LINES_TO_PROVE = 100


def further_tries(layout: Layout, lines: Sequence[Line], limits: Limits, options: Options) -> int:
    """More where aisles are crowded and the fewest tours full; fewer as each gets dearer."""
    crowding, cheaper = _crowding(lines), (50 / len(lines)) ** 2
    totals = map(sum, zip(*limits.sizes(lines), strict=True))
    loads = max(total / (room or 1) for total, room in zip(totals, limits.room, strict=True))
    fill = loads / max(ceil(loads), 1)
    if not isinstance(layout, OneWayBlock):  # There no bound is close enough to end the tries.
        tries = (crowding >= SPARSE and fill >= TIGHT) * crowding / 2 * cheaper
        return int(min(tries, MOST_UNPROVED_TRIES))
    tries = (crowding / 3) ** 5 * cheaper * 0.04 / (1.01 - fill)
    tries = max(tries, min(_company(lines) - 3, 2))  # A few crowded aisles fill their own tours.
    most = MOST_TRIES * min(cheaper, 1) * min(max(crowding / 5, 1), 3)
    return int(min(tries, most if _may_prove(lines, options) else MOST_UNPROVED_TRIES))


def _may_prove(lines: Sequence[Line], options: Options) -> bool:
    """Loading branch and price takes a while, so it is not for those in a hurry."""
    unhurried = options.effort >= 1 and (options.time_limit_s is None or options.time_limit_s >= 1)
    return unhurried and len(lines) <= MOST_LINES_TO_PROVE


def in_doubt(lines: Sequence[Line], plan: Plan) -> bool:
    """Whether the bound leaves room for a clearly shorter plan, beyond its own usual shortfall."""
    shortfall = 0.5 / _company(lines) ** 2 if _crowding(lines) < CROWDED else 0.0
    return plan.distance_m > (CLOSE + shortfall) * (plan.lower_bound_m or 0.0)


def _crowding(lines: Sequence[Line]) -> float:
    return len(lines) / len({line.aisle for line in lines})


def _company(lines: Sequence[Line]) -> float:
    """How many lines the mean line has in its aisle. It shows skew, which crowding does not."""
    return sum(count**2 for count in Counter(x.aisle for x in lines).values()) / len(lines)
