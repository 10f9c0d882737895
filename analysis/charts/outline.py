"""What any picture of a floor needs beyond its lanes: its racks, its zones and its extent."""

from collections.abc import Sequence
from itertools import groupby, pairwise
from statistics import median
from typing import NamedTuple

import numpy as np

from routing.floor import Layout
from routing.paths.journeys import crossing_of
from sim.demand.pallets import DEPOT, Station
from sim.demand.zones import Zone, by_aisle
from sim.model import Model

Box = tuple[float, float, float, float]
"""Left, front, right and back, in metres."""
ZONE_COLOURS = (
    *("#3b5ba5", "#117733", "#b5541c", "#882255", "#0f7f8c", "#80701a"),
    *("#332288", "#c0392b", "#4d6b1f", "#aa4499", "#5a5a5a", "#6b3f10"),
)
"""Each is dark enough to write the zone's name in."""


class Band(NamedTuple):
    """Aisles of one zone that lie side by side."""

    name: str
    colour: str
    box: Box


def spacing_m(layout: Layout) -> float:
    """The usual distance between two aisles."""
    gaps_m = [b - a for a, b in pairwise(layout.grid.aisle_x_m)]
    return median(gaps_m or [layout.aisle_pitch_m])


def _gaps_m(layout: Layout) -> list[float]:
    """The room for racks to the left of each aisle, and then to the right of the last."""
    usual_m, x_m = spacing_m(layout), layout.grid.aisle_x_m
    return [usual_m, *(min(b - a, 1.5 * usual_m) for a, b in pairwise(x_m)), usual_m]


def racks(layout: Layout, zones: Sequence[Zone]) -> list[Box]:
    """A rack on either side of each lane, stopping short of the cross aisles.

    It ends at its zone's length, and so has no length in a lane that lies beyond that.
    """
    gaps_m, boxes = _gaps_m(layout), []
    ends_m = by_aisle(zones, layout.aisles, "length_m", np.inf).tolist()
    for lane in layout.lanes.every:
        clear_m = min(0.03 * layout.aisle_length_m, 0.25 * (lane.back_m - lane.front_m))
        front_m = lane.front_m + (clear_m if lane.front else 0)
        back_m = lane.back_m - (clear_m if lane.back else 0)
        back_m = max(min(back_m, ends_m[lane.aisle]), front_m)
        left_m, right_m = gaps_m[lane.aisle - 1 : lane.aisle + 1]
        boxes.append((lane.x_m - 0.5 * left_m, front_m, lane.x_m - 0.33 * left_m, back_m))
        boxes.append((lane.x_m + 0.33 * right_m, front_m, lane.x_m + 0.5 * right_m, back_m))
    return boxes


def bands(model: Model) -> list[Band]:
    """Return the zones as bands. Each zone's first comes before any second, to be named first."""
    layout, gaps_m = model.layout, _gaps_m(model.layout)
    zone_of = model.zone_of(np.arange(layout.aisles + 1))
    found: dict[int, list[Band]] = {}
    for k, aisles in groupby(range(1, layout.aisles + 1) if model.zones else (), zone_of.item):
        own, zone = list(aisles), model.zones[k]
        left_m = layout.x_m(own[0]) - gaps_m[own[0] - 1] / 2
        right_m = layout.x_m(own[-1]) + gaps_m[own[-1]] / 2
        box = (left_m, 0.0, right_m, zone.length_m or layout.aisle_length_m)
        found.setdefault(k, []).append(Band(zone.name, ZONE_COLOURS[k % len(ZONE_COLOURS)], box))
    return [own[0] for own in found.values()] + [b for own in found.values() for b in own[1:]]


def drops(model: Model) -> list[Station]:
    """Return the stations at which some zone's tours start and end, apart from the depot."""
    numbers = set(map(model.drop_of, range(len(model.zones)))) - {DEPOT}
    return [model.stations[number - 1] for number in sorted(numbers)]


def shortened(name: str, most: int) -> str:
    """Return a name of at most so many letters. Names often differ only at their ends."""
    return name if len(name) <= most else f"{name[: (most - 1) // 2]}…{name[-(most // 2) :]}"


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
