"""The clustering heuristic of S. M. M. Rahman's thesis (Concordia University, 2019).

It is the reference that other strategies are measured against, so it follows Algorithms 1 to 10
and is not to be improved. docs/thesis.md gives the reading taken where the text leaves a gap.
"""

import warnings
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import cache
from math import gcd, inf
from threading import Lock
from typing import Any

import numpy as np
from numpy.typing import NDArray

from routing.errors import InputError
from routing.floor import Layout
from routing.loads import grams, weigh
from routing.plans import Line, Options, Plan, Point, Tour

PENALTY = 1000
RESTARTS = 10
LINKAGES = {"ward": "ward", "average-linkage": "average"}
_ALONE = Lock()
"""The limit on threads and the filter of warnings hold for the whole process."""


@dataclass(frozen=True)
class Heuristic:
    """The strategy `heuristic`, which clusters the lines into loads and drives each in an S."""

    options: Options

    def plan(self, layout: Layout, lines: Sequence[Line], capacity_kg: float | None) -> Plan:
        """Algorithm 10: cluster what is left, take the most compact cluster, trim it, drive it."""
        weights_g, capacity_g = weigh(lines, capacity_kg)
        left = list(range(len(lines)))
        tours = []
        if sum(weights_g) > capacity_g:
            matrix = features(layout, lines, weights_g, capacity_g)
        while (left_g := sum(weights_g[i] for i in left)) > capacity_g:
            found = clusters(matrix, left, -(-left_g // capacity_g), self.options)
            best = min(found, key=lambda c: compactness(layout, [lines[i] for i in c], capacity_g))
            load = trim(layout, lines, best, left, capacity_g)
            tours.append(s_shape_tour(layout, lines, load))
            left = sorted(set(left) - set(load))
        if left:  # What fits one tour is one cluster.
            tours.append(s_shape_tour(layout, lines, left))
        return Plan(tuple(tours))


def from_depot_m(layout: Layout, aisle: int) -> float:
    """Return an aisle's distance from the depot along the front, rounded so that equals tie."""
    return round(abs(layout.x_m(aisle) - layout.depot_x_m), 6)


@dataclass
class AislesLeft:
    """The aisles with lines still to pick, and all the aisles, each by direction (True is up)."""

    layout: Layout
    ordered: dict[bool, set[int]]
    every: dict[bool, list[int]]

    def take_next(self, aisle: int, *, up: bool) -> int:
        """The nearest aisle of that direction with lines, or else the nearest without."""
        choices = self.ordered[up] or self.every[up]  # Ties go to the depot's side.
        chosen = min(choices, key=lambda a: (abs(a - aisle), from_depot_m(self.layout, a), a))
        self.ordered[up].discard(chosen)
        return chosen


def preprocess(layout: Layout, with_lines: Collection[int]) -> AislesLeft:
    """Algorithm 1: sort the aisles by direction, and note which of them have lines."""
    numbers = range(1, layout.aisles + 1)
    every = {up: [a for a in numbers if layout.allows(a, up=up)] for up in (True, False)}
    return AislesLeft(layout, {up: set(every[up]).intersection(with_lines) for up in every}, every)


def initialise(aisles: AislesLeft) -> int:
    """Algorithm 2: the first pass, through the decision aisle."""
    candidates = aisles.ordered[True] or aisles.ordered[False]
    farthest = max(candidates, key=lambda a: (from_depot_m(aisles.layout, a), a))
    return aisles.take_next(farthest, up=True)


def iterate(aisles: AislesLeft, decision: int) -> list[int]:
    """Algorithm 3: the passes after the first, until no line is left."""
    left = sorted((a for a in aisles.ordered[False] if a < decision), reverse=True)
    right = sorted(a for a in aisles.ordered[False] if a > decision)
    depot_on_left = aisles.layout.depot_x_m <= aisles.layout.x_m(decision)
    far, near = (right, left) if depot_on_left else (left, right)
    passes = []
    for aisle in far if len(far) <= len(near) else near:
        aisles.ordered[False].remove(aisle)
        passes += [aisle, decision]

    current, up = decision, False
    while aisles.ordered[True] or aisles.ordered[False]:
        current, up = aisles.take_next(current, up=up), not up
        passes.append(current)
    return passes


def terminate(aisles: AislesLeft, last: int) -> list[int]:
    """Algorithm 4: the empty pass that brings a forklift at the back to the front."""
    return [aisles.take_next(last, up=False)] if aisles.layout.allows(last, up=True) else []


def s_shape_passes(layout: Layout, with_lines: Collection[int]) -> list[int]:
    """Algorithm 5: return the aisles that the tour drives through, in turn."""
    aisles = preprocess(layout, with_lines)
    passes = [initialise(aisles)]
    passes += iterate(aisles, passes[0])
    return passes + terminate(aisles, passes[-1])


def s_shape_tour(layout: Layout, lines: Sequence[Line], load: Sequence[int]) -> Tour:
    """Algorithm 9: the tour of one load, with each line picked on the first pass by it."""
    waiting: dict[int, list[int]] = {}
    for k in layout.location_order([lines[i] for i in load]):
        waiting.setdefault(lines[load[k]].aisle, []).append(load[k])
    sequence: list[int] = []
    points: list[Point] = []
    for aisle in s_shape_passes(layout, waiting):
        sequence += waiting.pop(aisle, [])
        ends = [(layout.x_m(aisle), 0.0), (layout.x_m(aisle), layout.aisle_length_m)]
        points += ends if layout.allows(aisle, up=True) else reversed(ends)
    return layout.tour_through(lines, sequence, points)


def features(
    layout: Layout, lines: Sequence[Line], weights_g: Sequence[int], capacity_g: int
) -> NDArray[np.float64]:
    """Return the matrix that is clustered, whose row i holds the distances from line i.

    A distance is multiplied by `PENALTY` where two lines are too heavy to share a tour.
    """
    distances_m = np.array([[layout.distance_m(a, b) for b in lines] for a in lines])
    too_heavy = np.add.outer(weights_g, weights_g) > capacity_g
    np.fill_diagonal(too_heavy, False)
    # Two heavy lines at one spot count as a metre apart, or the penalty would leave them together.
    return np.where(too_heavy, PENALTY * np.where(distances_m > 0, distances_m, 1.0), distances_m)


def clusters(
    matrix: NDArray[np.float64], left: Sequence[int], count: int, options: Options
) -> list[list[int]]:
    """The lines that are left, in `count` clusters; in fewer where lines coincide."""
    from scipy.cluster.hierarchy import ClusterWarning
    from sklearn.cluster import AgglomerativeClustering, KMeans
    from sklearn.exceptions import ConvergenceWarning

    if (how := options.clustering) == "k-means":
        model = KMeans(count, init="k-means++", n_init=RESTARTS, random_state=options.seed % 2**32)
    elif how in LINKAGES:
        model = AgglomerativeClustering(count, linkage=LINKAGES[how])
    else:
        raise InputError(f"routing.clustering: {how!r} is not k-means, ward or average-linkage")
    # On inputs this small, threads make K-means tens of times slower.
    with _ALONE, warnings.catch_warnings(), _thread_pools().limit(limits=1):
        warnings.simplefilter("ignore", ConvergenceWarning)
        # The features are distances on purpose, which SciPy suspects to be a mistake.
        warnings.simplefilter("ignore", ClusterWarning)
        labels = model.fit_predict(matrix[np.ix_(left, left)])
    found: dict[int, list[int]] = {}
    for line, label in zip(left, labels.tolist(), strict=True):
        found.setdefault(label, []).append(line)
    return list(found.values())


@cache
def _thread_pools() -> Any:
    """Finding the pools takes milliseconds, so it is done once, after scikit-learn has loaded."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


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
