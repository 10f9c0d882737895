"""Group lines into stops, so that a distance matrix needs as few rows as possible."""

from collections.abc import Hashable, Sequence
from math import inf
from statistics import fmean
from typing import TYPE_CHECKING

import numpy as np

from routing.floor.base import Layout
from routing.plans import Line

if TYPE_CHECKING:
    from routing.kernels.lengths.stops import Floor

MOST_STOPS = 3_000
"""In the matrix that batches are chosen by. Beyond that, near places count as one."""


def together(layout: Layout, lines: Sequence[Line], within_m: float = 0.0) -> list[list[int]]:
    """Group the lines' indices into stops, in location order.

    Within a stop, the lines are in the order of picking.

    A stop is the least that decides a tour's length: a one-way lane, which is driven right
    through, or a point in a two-way one.
    """
    stops: dict[tuple[int, float], list[int]] = {}
    lanes = [layout.lanes.to_pick_in(line.aisle, line.position_m) for line in lines]
    for i in layout.location_order(lines):
        y_m = lines[i].position_m // within_m if within_m else lines[i].position_m
        key = (lanes[i].number, y_m if lanes[i].up and lanes[i].down else inf)
        stops.setdefault(key, []).append(i)
    return list(stops.values())


def places_of(
    layout: Layout, lines: Sequence[Line], kinds: Sequence[Hashable] = ()
) -> tuple["Floor", list[Line], list[int]]:
    """Return a floor without its matrix, one line for each stop, and each line's stop.

    The depot is stop 0, and has no line.

    Lines of different kinds never share a stop.
    """
    from routing.kernels.lengths.stops import Floor

    stops = together(layout, lines)
    if len(stops) > MOST_STOPS:
        stops = together(layout, lines, layout.aisles * layout.aisle_length_m / MOST_STOPS)
    numbers: dict[Hashable, int] = {}
    places: list[Line] = []
    stop_of = [0] * len(lines)
    for stop, members in enumerate(stops):
        for i in members:
            stop_of[i] = numbers.setdefault((stop, kinds and kinds[i]), len(numbers) + 1)
            if len(places) < len(numbers):
                places.append(lines[i])
    points = np.array([layout.point(place) for place in (None, *places)])
    lane_m = fmean(lane.back_m - lane.front_m for lane in layout.lanes.every)
    return Floor(layout.kind == "two-way", lane_m, 0.0, 0, points), places, stop_of
