"""Quick lower bounds on an order's plans, from how many loads must get how far."""

from collections import Counter
from collections.abc import Sequence

from routing.floor import Layout, OneWayBlock
from routing.loads import Limits
from routing.plans import Line


def lower_bound_m(
    layout: Layout, lines: Sequence[Line], limits: Limits, one_tour_m: float
) -> float:
    """Return a length that no plan of these lines can beat.

    `one_tour_m` must be a length that no single tour of all the lines can beat.
    """
    weights_g, volumes_ml = zip(*limits.sizes(lines), strict=True)
    bound_m = _by_one_limit_m(layout, lines, weights_g, limits.room[0], one_tour_m)
    if limits.capacity_m3 is None:
        return bound_m
    return max(bound_m, _by_one_limit_m(layout, lines, volumes_ml, limits.room[1], one_tour_m))


def _by_one_limit_m(
    layout: Layout, lines: Sequence[Line], sizes: Sequence[int], room: int, one_tour_m: float
) -> float:
    """Tours joined end to end make one tour. And with lines sorted from far to near, once k loads
    are full a further tour goes that far.
    """
    trips_m = [layout.distance_m(None, line) + layout.distance_m(line, None) for line in lines]
    radial_m, tours, total = 0.0, 0, 0
    for trip_m, size in sorted(zip(trips_m, sizes, strict=True), reverse=True):
        total += size
        if tours == 0 or total > tours * room:
            radial_m += trip_m
            tours += 1
    bound_m = max(radial_m, one_tour_m + 2 * layout.depot_offset_m * (tours - 1))
    if isinstance(layout, OneWayBlock):
        return max(_by_passes_m(layout, lines, sizes, room), bound_m)
    return bound_m


def _by_passes_m(layout: Layout, lines: Sequence[Line], sizes: Sequence[int], room: int) -> float:
    """Count the passes that each one-way aisle needs, and the tours that cross each gap."""
    in_aisle: Counter[int] = Counter()
    for line, size in zip(lines, sizes, strict=True):
        in_aisle[line.aisle] += size

    def loads(size: int) -> int:
        return max(1, -(-size // max(room, 1)))

    tours = loads(sum(sizes))
    passes = {True: 0, False: 0}
    for aisle, size in in_aisle.items():
        passes[layout.allows(aisle, up=True)] += loads(size)
    half_m = layout.aisle_length_m * max(tours, *passes.values()) + layout.depot_offset_m * tours
    for side in (1, -1):
        out_m = {side * (layout.x_m(aisle) - layout.depot_x_m): n for aisle, n in in_aisle.items()}
        reaches_m = [*sorted((m for m in out_m if m > 0), reverse=True), 0.0]
        past = 0
        for i, reach_m in enumerate(reaches_m[:-1]):
            past += out_m[reach_m]
            half_m += (reach_m - reaches_m[i + 1]) * loads(past)
    return 2 * half_m
