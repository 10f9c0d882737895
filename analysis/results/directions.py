"""A tour in words for its driver: the aisles driven, empty passes included."""

from collections.abc import Callable
from itertools import pairwise

from routing.floor import Layout
from routing.floor.lanes import NEAR_M
from routing.plans import Tour


def directions(layout: Layout, tour: Tour, aisle_name: Callable[[int], str]) -> str:
    """Return the way that a tour takes in words, such as "up 3, down 4, depot"."""
    # Where the forklift next turns on a cross aisle tells whether it drove through or turned round.
    corners = [(x, max(y, 0.0)) for x, y in tour.path]
    mouths = [(k, at.y_m) for k, xy in enumerate(corners) if (at := layout.lanes.crossing_at(*xy))]
    steps = []
    for (start, from_y), (end, to_y) in pairwise(mouths):
        depths_m = [y for _, y in corners[start + 1 : end + 1] if abs(y - from_y) > NEAR_M]
        if not depths_m:
            continue
        aisle = aisle_name(layout.lanes.along(corners[start][0])[0].aisle)
        way, out = "up" if depths_m[0] > from_y else "down", _cross_aisle(layout, to_y)
        if all(min(from_y, to_y) - NEAR_M <= y <= max(from_y, to_y) + NEAR_M for y in depths_m):
            way = "up" if to_y > from_y else "down"
            steps.append(f"{way} {aisle}" + f" to {out}" * (0 < to_y < layout.aisle_length_m))
        else:
            either_way = 0 < from_y < layout.aisle_length_m
            steps.append(f"{way} " * either_way + f"into {aisle} and out by {out}")
    return ", ".join([*steps, "depot"])


def _cross_aisle(layout: Layout, y_m: float) -> str:
    middle_m = [y for y in layout.lanes.at_y if 0 < y < layout.aisle_length_m]
    if y_m not in middle_m:
        return "the back" if y_m else "the front"
    return "the middle" if len(middle_m) == 1 else f"the cross aisle at {y_m:g} m"
