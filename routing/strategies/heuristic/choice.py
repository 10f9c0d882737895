"""Algorithms 7 and 8: which cluster is driven next, and what it leaves behind."""

from collections.abc import Sequence
from math import gcd, inf

from routing.floor import Layout
from routing.plans import Line, grams
from routing.strategies.heuristic.one_tour import from_depot_m


def compactness(layout: Layout, cluster: Sequence[Line], capacity_g: int) -> float:
    """Algorithm 7: estimated metres per kilogram. The lowest is the best."""
    weight_g = sum(grams(line.weight_kg) for line in cluster)
    if weight_g == 0:
        return inf
    aisles = {line.aisle for line in cluster}
    ups = sum(layout.allows(aisle, up=True) for aisle in aisles)
    downs = len(aisles) - ups
    cycles = min(ups, downs) if abs(ups - downs) > 2 else max(ups, downs)
    tours = -(-weight_g // capacity_g)

    length_m, pitch_m = layout.aisle_length_m, layout.aisle_pitch_m
    inside_m = 2 * length_m * cycles + 2 * pitch_m * (max(aisles) - min(aisles))
    inside_m += (2 * length_m + 2 * pitch_m) * max(tours - cycles, 0)
    approach_m = layout.depot_offset_m + min(from_depot_m(layout, aisle) for aisle in aisles)
    return (inside_m + 2 * approach_m * tours) / (weight_g / 1000)


def trim(
    layout: Layout,
    lines: Sequence[Line],
    cluster: Sequence[int],
    left: Sequence[int],
    capacity_g: int,
) -> list[int]:
    """Algorithm 8: drop lines from the cluster's edge that is nearest to the other lines left."""
    weight_g = {i: grams(lines[i].weight_kg) for i in cluster}
    aisles = sorted({lines[i].aisle for i in cluster})
    others = {lines[i].aisle for i in left if i not in weight_g}

    def nearness(edge: int) -> tuple[int, float]:
        return min((abs(edge - other) for other in others), default=0), from_depot_m(layout, edge)

    if nearness(aisles[-1]) < nearness(aisles[0]):
        aisles.reverse()
    kept = list(cluster)
    for aisle in aisles:
        if sum(weight_g[i] for i in kept) <= capacity_g:
            break
        here = [i for i in kept if lines[i].aisle == aisle]
        kept = [i for i in kept if lines[i].aisle != aisle]
        room_g = capacity_g - sum(weight_g[i] for i in kept)
        if room_g >= 0:
            kept += [here[k] for k in heaviest_fit([weight_g[i] for i in here], room_g)]
    return sorted(kept)


def heaviest_fit(weights_g: Sequence[int], room_g: int) -> list[int]:
    """Subset sum: the indices of the heaviest load within the room. Bit s marks a sum of s."""
    unit_g = gcd(*weights_g) or 1
    sizes = [weight_g // unit_g for weight_g in weights_g]
    within = (2 << room_g // unit_g) - 1
    sums = [1]
    for size in sizes:
        sums.append((sums[-1] | sums[-1] << size) & within)
    total = sums[-1].bit_length() - 1
    chosen = []
    for k in reversed(range(len(sizes))):
        if sizes[k] == 0 or not sums[k] >> total & 1:
            chosen.append(k)
            total -= sizes[k]
    return chosen[::-1]
