"""How long `search` goes on with a plan that may have missed a tight packing.

They are missed where many lines share an aisle, since the sizes alone then decide which go
together. There the quick bound is close, too, so a gap to it means something. The figures were
set on 6,000 generated orders that only just fit their tours, and 300 ordinary ones.
"""

from collections.abc import Sequence
from math import ceil

from routing.layouts import Layout, OneWayBlock
from routing.loads import Limits
from routing.packing import TIGHT
from routing.plans import Line, Plan
from routing.strategy import Options

CLOSE = 1.02
"""A plan within this factor of its bound is left as it is."""
SPARSE, CROWDED = 2.3, 4.5
"""Lines an aisle. With fewer than the first, one search was always enough."""
MOST_TRIES = 32
"""For an order of up to 50 lines. A proof mostly ends them long before."""
MOST_UNPROVED_TRIES = 8
MOST_LINES_TO_PROVE = 100


def further_tries(layout: Layout, lines: Sequence[Line], limits: Limits, options: Options) -> int:
    """The most that the order gets. They fall as its size makes each dearer."""
    crowding, cheaper = _crowding(lines), (50 / len(lines)) ** 2
    if crowding < SPARSE:
        return 0
    totals = map(sum, zip(*limits.sizes(lines), strict=True))
    loads = max(total / (room or 1) for total, room in zip(totals, limits.room, strict=True))
    tight = loads >= TIGHT * ceil(loads)
    if not isinstance(layout, OneWayBlock):  # There no bound is close enough to end the tries.
        return int(tight * min(crowding / 2 * cheaper, MOST_UNPROVED_TRIES))
    most = MOST_TRIES * min(cheaper, 1) if may_prove(lines, options) else MOST_UNPROVED_TRIES / 2
    return int(min((crowding / 2.6) ** 4 * cheaper / (1 if tight else 4), most))


def may_prove(lines: Sequence[Line], options: Options) -> bool:
    """Loading branch and price takes a while, so it is not for those in a hurry."""
    unhurried = options.effort >= 1 and (options.time_limit_s is None or options.time_limit_s >= 1)
    return unhurried and len(lines) <= MOST_LINES_TO_PROVE


def in_doubt(lines: Sequence[Line], plan: Plan) -> bool:
    """Whether the bound leaves room for a clearly shorter plan, beyond its own usual shortfall."""
    crowding = _crowding(lines)
    shortfall = 0.3 / crowding**2 if crowding < CROWDED else 0.0
    return plan.distance_m > (CLOSE + shortfall) * (plan.lower_bound_m or 0.0)


def _crowding(lines: Sequence[Line]) -> float:
    return len(lines) / len({line.aisle for line in lines})
