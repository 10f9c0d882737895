"""What any picture of a floor needs beyond its lanes: where the racks stand, and its extent."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from routing.floor import Layout
from routing.paths.journeys import crossing_of
from sim.demand.pallets import Station

Box = tuple[float, float, float, float]
"""Left, front, right and back, in metres."""


def spacing_m(layout: Layout) -> float:
    """The usual distance between two aisles."""
    gaps_m = [b - a for a, b in pairwise(layout.grid.aisle_x_m)]
    return median(gaps_m or [layout.aisle_pitch_m])


def racks(layout: Layout) -> list[Box]:
    """A rack on either side of each lane, stopping short of the cross aisles."""
    usual_m, x_m = spacing_m(layout), layout.grid.aisle_x_m
    gaps_m = [usual_m, *(min(b - a, 1.5 * usual_m) for a, b in pairwise(x_m)), usual_m]
    boxes = []
    for lane in layout.lanes.every:
        clear_m = min(0.03 * layout.aisle_length_m, 0.25 * (lane.back_m - lane.front_m))
        front_m = lane.front_m + (clear_m if lane.front else 0)
        back_m = lane.back_m - (clear_m if lane.back else 0)
        left_m, right_m = gaps_m[lane.aisle - 1 : lane.aisle + 1]
        boxes.append((lane.x_m - 0.5 * left_m, front_m, lane.x_m - 0.33 * left_m, back_m))
        boxes.append((lane.x_m + 0.33 * right_m, front_m, lane.x_m + 0.5 * right_m, back_m))
    return boxes


def extent(layout: Layout, stations: Sequence[Station] = ()) -> Box:
    """Around the racks, the depot and the stations."""
    (depot_x, depot_y), margin_m = layout.depot, spacing_m(layout)
    x_m = [layout.x_m(1), layout.x_m(layout.aisles), depot_x, *(s.x_m for s in stations)]
    return min(x_m) - margin_m, depot_y, max(x_m) + margin_m, layout.aisle_length_m


def cross_aisles(layout: Layout, stations: Sequence[Station] = ()) -> list[Box]:
    """Return the cross aisles as lines, with the ways to the depot and to outlying stations."""
    lines = [(c.left_m, c.y_m, c.right_m, c.y_m) for c in layout.lanes.crossings]
    for _, x_m, y_m in stations:
        crossing = crossing_of(layout, x_m, y_m)
        lines.append((x_m, y_m, min(max(x_m, crossing.left_m), crossing.right_m), y_m))
    return [*lines, (*layout.depot, layout.depot_x_m, 0.0)]
