"""How full a tour is, and why it carries no more."""

from collections.abc import Sequence
from enum import IntEnum
from itertools import pairwise

import numpy as np

from routing.loads import Limits, Size
from routing.plans import Line, Tour
from sim.columns import Ints, Table


class Ending(IntEnum):
    """The reason why a tour or a batch holds no more lines."""

    DONE = 1
    """There was nothing more to pick."""
    WEIGHT = 2
    VOLUME = 3
    STACKING = 4
    ORDERS = 5
    """The batch holds `max_orders`."""
    ROUTE = 6
    """More would have fitted, but the plan or the batching chose otherwise."""


def exceeded(limits: Limits, size: Size) -> Ending | None:
    """Return the limit, weight or volume, that a load is over, or None if the load fits.

    If it is over both, the one that it is further over is returned.
    """
    (weight_g, volume_ml), (most_g, most_ml) = size, limits.room
    if weight_g <= most_g and volume_ml <= most_ml:
        return None
    return Ending.WEIGHT if weight_g * most_ml >= volume_ml * most_g else Ending.VOLUME


def endings(
    limits: Limits, lines: Sequence[Line], tours: Sequence[Tour], last: Ending, *, in_turn: bool
) -> list[Ending]:
    """Return, for each tour of a plan, what kept the next tour's lines off it.

    A strategy that loads lines `in_turn` is stopped by the next line alone.
    """
    if len(tours) == 1:
        return [last]
    sizes, stacking, found = limits.sizes(lines), limits.stacking, []
    for tour, following in pairwise(tours):
        load = [sizes[i] for i in (*tour.lines, *following.lines[: 1 if in_turn else None])]
        over = exceeded(limits, (sum(size[0] for size in load), sum(size[1] for size in load)))
        lower, upper = lines[tour.lines[-1]].stack_class, lines[following.lines[0]].stack_class
        barred = stacking is not None and not stacking.allows(upper, lower)
        found.append(over or (Ending.STACKING if barred else Ending.ROUTE))
    return [*found, last]


def with_fills(tours: Table, limits: Sequence[Limits], whose: Ints | int = 0) -> Table:
    """Return the tours with how full each is by each capacity, and in words what ended it.

    `whose` says for each tour which of the limits it had. With no such capacity, its fill is NaN.
    """
    found = dict(tours)
    load_m3, ended_by = found.pop("load_m3"), found.pop("ended_by").astype(np.int64)
    has = [(own.capacity_kg is not None, own.capacity_m3 is not None) for own in limits]
    room_g, room_ml = np.where(has, [own.room for own in limits], np.nan)[whose].T
    if any(own.capacity_kg is not None for own in limits):
        found["weight_fill"] = found["load_kg"] / (room_g / 1000)
    if any(own.capacity_m3 is not None for own in limits):
        found |= {"load_m3": load_m3, "volume_fill": load_m3 / (room_ml / 1e6)}
    words = np.array(["", *(ending.name.lower() for ending in Ending)], object)
    return found | {"ended_by": words[ended_by]}
