"""Right answers by brute force, from the floor plan alone: no code of `routing` takes part."""

from functools import cache
from itertools import pairwise
from math import inf

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra


def distances(layout, lines):
    """Between the depot (0) and the lines (1, ...), by Dijkstra on the graph of lanes."""
    length, pitch = layout.aisle_length_m, layout.aisle_pitch_m
    arcs = []
    for side, extra in (("front", [("depot", layout.depot_x_m)]), ("back", [])):
        junctions = sorted(
            [(a, (a - 1) * pitch) for a in range(1, layout.aisles + 1)] + extra, key=lambda j: j[1]
        )
        for (a, xa), (b, xb) in pairwise(junctions):
            arcs += [((side, a), (side, b), xb - xa), ((side, b), (side, a), xb - xa)]
    arcs += [
        ("depot", ("front", "depot"), layout.depot_offset_m),
        (("front", "depot"), "depot", layout.depot_offset_m),
    ]
    for aisle in range(1, layout.aisles + 1):
        inside = sorted({line.position_m for line in lines if line.aisle == aisle})
        spots = [
            (("front", aisle), 0),
            *(((aisle, y), y) for y in inside),
            (("back", aisle), length),
        ]
        letter = getattr(layout, "directions", "B" * aisle)[aisle - 1]
        for (a, ya), (b, yb) in pairwise(spots):
            arcs += [(a, b, yb - ya)] * (letter != "D") + [(b, a, yb - ya)] * (letter != "U")

    index = {node: k for k, node in enumerate(dict.fromkeys(n for arc in arcs for n in arc[:2]))}
    dense = np.full((len(index), len(index)), inf)
    for a, b, metres in arcs:
        dense[index[a], index[b]] = metres
    wanted = [index["depot"], *(index[line.aisle, line.position_m] for line in lines)]
    return dijkstra(csgraph_from_dense(dense, null_value=inf), indices=wanted)[:, wanted]


def tour_lengths(layout, lines):
    """The shortest tour of each subset of the lines, by Held and Karp's recursion."""
    d, n = distances(layout, lines), len(lines)
    ending = np.full((1 << n, n), inf)
    for j in range(n):
        ending[1 << j, j] = d[0, j + 1]
    for subset in range(1, 1 << n):
        onward = (ending[subset][:, None] + d[1:, 1:]).min(axis=0)
        for j in range(n):
            if not subset >> j & 1:
                ending[subset | 1 << j, j] = onward[j]
    return (ending + d[1:, 0]).min(axis=1)


def best_split(weights_kg, capacity_kg, length_of, most=inf):
    """The least total length over all ways to split items into loads."""
    weights = [round(1000 * weight) for weight in weights_kg]
    capacity = inf if capacity_kg is None else round(1000 * capacity_kg)

    @cache
    def load_m(subset):
        fits = sum(w for k, w in enumerate(weights) if subset >> k & 1) <= capacity
        return length_of(subset) if fits and subset.bit_count() <= most else inf

    @cache
    def best(subset):
        least, part = (inf if subset else 0), subset
        while part:
            if part & subset & -subset and load_m(part) < inf:
                least = min(least, load_m(part) + best(subset ^ part))
            part = (part - 1) & subset
        return least

    return best((1 << len(weights)) - 1)


def optimum(layout, lines, capacity_kg):
    return best_split(
        [line.weight_kg for line in lines], capacity_kg, tour_lengths(layout, lines).__getitem__
    )
