"""Floors. A layout is its lanes, and alone answers "how far" and "which way".

Start at layout.py, which says what every layout offers. grid.py checks a floor's keys, and lanes.py
cuts the floor into lanes. One whole block has closed forms (blocks.py). Any other floor is a
network.py, whose shortest ways come from the table in ways.py. A layout imports the kernels of
`one_tour` on first use, since Numba takes a while to load.
"""

import math
from collections.abc import Sequence

from routing.errors import InputError
from routing.floor import grid
from routing.floor.blocks import OneWayBlock, SingleBlock, TwoWayBlock
from routing.floor.layout import Layout
from routing.floor.network import Network

__all__ = ["Layout", "Network", "OneWayBlock", "SingleBlock", "TwoWayBlock", "build_layout"]


def build_layout(
    aisles: int,
    aisle_length_m: float,
    aisle_pitch_m: float | None = None,
    directions: str = "alternating",
    depot_x_m: float = 0.0,
    depot_offset_m: float = 0.0,
    *,
    aisle_x_m: Sequence[float] | None = None,
    cross_aisles_m: Sequence[float] = (),
    back_cross_aisle: bool = True,
    closed: Sequence[Sequence[float]] = (),
) -> Layout:
    """Check and build the layout that the `[warehouse]` keys of the same names describe."""
    sizes = {"aisles": aisles, "aisle_length_m": aisle_length_m, "aisle_pitch_m": aisle_pitch_m}
    for key, size in sizes.items():
        if size is not None and not 0 < size < math.inf:
            raise InputError(f"warehouse.{key}: must be above 0 and finite, not {size}")
    if not math.isfinite(depot_x_m):
        raise InputError(f"warehouse.depot_x_m: must be finite, not {depot_x_m}")
    if not 0 <= depot_offset_m < math.inf:
        raise InputError(f"warehouse.depot_offset_m: must be 0 or more, not {depot_offset_m}")

    length_m, offset_m = float(aisle_length_m), float(depot_offset_m)
    x_m = grid.aisle_places(aisles, aisle_pitch_m, aisle_x_m)
    y_m = grid.cross_aisle_places(cross_aisles_m, back_cross_aisle, length_m, aisles)
    letters = grid.aisle_letters(directions, aisles)
    # 3 * 4.2 is not 12.6 in floating point, but a depot at 12.6 is meant to face aisle 4.
    depot_x_m = next((x for x in x_m if abs(x - depot_x_m) < 1e-5), float(depot_x_m))
    floor = grid.open_grid(x_m, letters, y_m, length_m, (depot_x_m, -offset_m), closed)
    if aisle_pitch_m is None:
        aisle_pitch_m = (x_m[-1] - x_m[0]) / (aisles - 1) if aisles > 1 else 1.0

    sizes_m = (length_m, float(aisle_pitch_m), depot_x_m, offset_m)
    if floor.blocks == 1 and not floor.flaw:
        return (TwoWayBlock if "B" in letters else OneWayBlock)(aisles, *sizes_m, floor)
    layout = Network(aisles, *sizes_m, floor)
    if not any(layout.lanes.usable):
        raise InputError(_why_undrivable(layout, bool(closed), back_cross_aisle))
    return layout


def _why_undrivable(layout: Layout, closed: bool, back: bool) -> str:
    if not closed and not back:
        return (
            "warehouse.back_cross_aisle: without it every aisle is a dead end, which a forklift "
            'cannot leave if it is one-way; set directions = "two-way"'
        )
    lanes = layout.lanes
    nearest = min(
        lanes.every, key=lambda x: abs(x.x_m - layout.depot_x_m) + x.front_m, default=None
    )
    example = ""
    if nearest:
        middle_m = (nearest.front_m + nearest.back_m) / 2
        fault = lanes.fault(nearest.aisle, middle_m)
        example = f"; aisle {nearest.aisle} at {middle_m:g} m, for one, {fault}"
    return (
        f"warehouse.closed: a forklift cannot drive from the depot at x = {layout.depot_x_m:g} m "
        f"into any aisle and back{example}"
    )
