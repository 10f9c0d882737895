"""One order as branch and price sees it: stations, columns, and the counts that rows constrain.

A column is a row of numbers: 1 for each line picked; then for each station 1 if it is picked in,
its passes, and 1 if the gap to its right is crossed; then a 1 for the tour; then the length.
"""

from collections.abc import Sequence
from math import floor, gcd, inf

import numpy as np
from numpy.typing import NDArray

from routing.compiling import Floats, Ints, inner, kernel
from routing.floor import OneWayBlock
from routing.loads import weigh
from routing.one_tour.stops import UP_LEFT
from routing.plans import PROOF_TOLERANCE_M, Line
from routing.proofs.completion import DualPrices, Stations, gap_m

MOST_GRADES = 160
"""Pricing's tables count room in at most so many steps. Fewer is quicker, but prunes less."""
MOST_CELLS = 4_000_000

UP_PASSES = 0
"""The count of all up passes is the first."""
STARTS_HERE = -1


class ProofProblem:
    """One order in one-way aisles, in the form that branch and price works on.

    Lines are numbered from left to right here, and `order` maps them back.
    """

    def __init__(self, layout: OneWayBlock, lines: Sequence[Line], capacity_kg: float | None):
        self.layout = layout
        self.order = sorted(range(len(lines)), key=lambda i: (lines[i].aisle, -lines[i].weight_kg))
        ordered = [lines[i] for i in self.order]
        self.size = len(lines)
        self.stations = _stations(layout, ordered, capacity_kg)
        self.most_b = self._most_b()
        rows = (len(self.stations.x_m) + self.size) * (2 * self.most_b + 1)
        grades = min(self.stations.grades, MOST_GRADES, max(MOST_CELLS // rows, 8))
        self.stations = self.stations._replace(grades=grades)
        self.shortest_trip_m = min(
            layout.distance_m(None, line) + layout.distance_m(line, None) for line in lines
        )
        count = len(self.stations.x_m)
        self.picking, self.passing, self.reaching = (
            slice(self.size + k * count, self.size + (k + 1) * count) for k in range(3)
        )
        self.width = self.size + 3 * count + 1
        self.counts, self.least, self.ranks = self._counts()
        self.step_m = _step_m(layout)

    def prices(self, duals: Floats, triples: Ints, penalties: Floats, pairs: Ints) -> DualPrices:
        """Return the terms that pricing needs, from what the duals pay for each column entry."""
        line = -duals[: self.size]
        for earlier, later, together in pairs:
            if together:  # Only their sum matters, and an even split keeps the tables tight.
                weights = self.stations.weights_g[[earlier, later]] + 1
                line[[earlier, later]] = (line[earlier] + line[later]) * weights / weights.sum()
        return DualPrices(
            line,
            -duals[self.picking],
            self.layout.aisle_length_m - duals[self.passing],
            -duals[self.reaching],
            float(2 * self.layout.depot_offset_m - duals[-1]),
            triples,
            penalties,
            pairs,
        )

    def columns(self, sets: Ints, prices: DualPrices | None = None) -> Floats:
        """The columns of the cheapest tours of these sets; with no prices, of the shortest."""
        if prices is None:
            no_rows = np.zeros((0, 3), np.int64)
            prices = self.prices(np.zeros(self.width), no_rows, np.zeros(0), no_rows)
        length_m, offset_m = self.layout.aisle_length_m, self.layout.depot_offset_m
        columns = np.zeros((len(sets), self.width + 1))
        columns_of(self.stations, prices, sets, self.most_b, (length_m, offset_m), columns)
        return columns

    def next_shorter_m(self, best_m: float, fewest_ups: float, most_ups: float) -> float:
        """The greatest length below `best_m` that a plan with so many up passes could have.

        A plan is two aisle lengths for each up pass, plus whole steps across.
        """
        layout = self.layout
        below_m = best_m - PROOF_TOLERANCE_M / 2
        step_m = self.step_m
        if step_m < PROOF_TOLERANCE_M:
            return below_m
        pair_m = 2 * layout.aisle_length_m
        most_ups = min(most_ups, below_m // pair_m)
        if most_ups - fewest_ups > 50:
            return below_m
        passes_m = (pair_m * ups for ups in range(int(fewest_ups), int(most_ups) + 1))
        return max((m + step_m * floor((below_m - m) / step_m) for m in passes_m), default=-inf)

    def _most_b(self) -> int:
        """A cap on |b| that loses no shortest tour.

        The sweep's extra passes keep |b| within the range of w, which is at most the number of
        aisles of one direction that a tour picks in: no more than their lightest lines allow.
        """
        stations = self.stations
        most = 1
        for direction in (1, -1):
            lightest_g = sorted(
                stations.weights_g[first:end].min()
                for first, end, up in zip(
                    stations.first, stations.first[1:], stations.steps, strict=False
                )
                if up == direction and end > first
            )
            most = max(most, int((np.cumsum(lightest_g) <= stations.capacity_g).sum()))
        return most

    def _counts(self) -> tuple[Floats, Floats, Ints]:
        """Sums over a plan's tours that are whole, their least values, and branching ranks."""
        stations = self.stations
        count = len(stations.x_m)
        ups = stations.steps > 0
        found: list[tuple[Floats, int, int]] = []

        def add(
            part: slice, where: int | NDArray[np.bool_], first: int, end: int, rank: int
        ) -> None:
            """The count is at least the loads that the lines of stations first to end make up."""
            row = np.zeros(self.width)
            row[part][where] = 1
            weights_g = stations.weights_g[stations.first[first] : stations.first[end]]
            loads = max(-(-int(weights_g.sum()) // stations.capacity_g), min(len(weights_g), 1))
            found.append((row, loads, rank))

        add(self.passing, ups, 0, count, rank=0)
        add(slice(-1, None), 0, 0, count, rank=1)
        for s in np.flatnonzero(np.diff(stations.first)).tolist():
            add(self.picking, s, s, s + 1, rank=3)
            add(self.passing, s, s, s + 1, rank=5)
            if s > stations.depot:
                add(self.reaching, s - 1, s, count, rank=2)
                add(self.passing, ups & (np.arange(count) >= s), 0, 0, rank=4)
            else:
                add(self.reaching, s, 0, s + 1, rank=2)
                add(self.passing, ups & (np.arange(count) <= s), 0, 0, rank=4)
        rows, least, ranks = zip(*found, strict=True)
        return np.array(rows), np.array(least, float), np.array(ranks)


def _step_m(layout: OneWayBlock) -> float:
    """Twice the greatest common divisor of the ways across; 0 unless micrometres measure them."""
    across_m = [layout.depot_offset_m, *(x - layout.depot_x_m for x in layout.grid.aisle_x_m)]
    sizes = [1e6 * m for m in across_m]
    whole = all(abs(size - round(size)) <= 1e-5 for size in sizes)
    return 2e-6 * gcd(*map(round, sizes)) if whole else 0.0


def _stations(layout: OneWayBlock, lines: Sequence[Line], capacity_kg: float | None) -> Stations:
    """The depot, the aisles with lines, and the nearest aisles that the sweep may add to them."""
    rows = {0, *(line.aisle for line in lines)}
    nearest_m = layout.table[sorted(rows), UP_LEFT:]
    rows |= {layout.lanes.aisle_at[x] for x in nearest_m[np.isfinite(nearest_m)].tolist()}
    ordered = sorted(rows, key=lambda row: (layout.table[row, 0], row))
    aisles = [line.aisle for line in lines]
    weights_g, capacity_g = weigh(lines, capacity_kg)
    unit_g = gcd(*weights_g)
    return Stations(
        x_m=layout.table[ordered, 0],
        steps=layout.table[ordered, 1].astype(np.int64),
        first=np.cumsum([0, *(aisles.count(row) for row in ordered)], dtype=np.int64),
        depot=ordered.index(0),
        weights_g=np.array(weights_g, np.int64),
        capacity_g=capacity_g // unit_g * unit_g,
        grades=capacity_g // unit_g,
    )


@kernel
def columns_of(
    stations: Stations,
    prices: DualPrices,
    sets: Ints,
    most_b: int,
    block_m: tuple[float, float],
    columns: Floats,
) -> None:
    """For each row of `sets`, which marks lines with 1, fill in its cheapest tour's column."""
    lines, count, width = len(stations.weights_g), len(stations.x_m), 2 * most_b + 1
    length_m, offset_m = block_m
    came_from = np.empty((count, width), np.int64)
    costs = np.empty((2, width))
    for row in range(len(sets)):
        column = columns[row]
        picking = column[lines : lines + count]
        for s in range(count):
            for i in range(stations.first[s], stations.first[s + 1]):
                if sets[row, i]:
                    column[i] = picking[s] = 1.0
        s, b = _sweep(stations, prices, picking, costs, came_from), most_b
        total_m = 2 * offset_m
        while True:
            starts = came_from[s, b] == STARTS_HERE
            before = most_b if starts else came_from[s, b]
            column[lines + count + s] = abs(b - before)
            total_m += length_m * abs(b - before)
            if starts:
                break
            s, b = s - 1, before
            column[lines + 2 * count + s] = 1.0
            total_m += 2 * (stations.x_m[s + 1] - stations.x_m[s]) * max(abs(b - most_b), 1)
        column[-2], column[-1] = 1.0, total_m


@inner
def _sweep(
    stations: Stations, prices: DualPrices, picking: Floats, costs: Floats, came_from: Ints
) -> int:
    """Fill `came_from[s, b]`, the balance before station s. Returns the tour's last station."""
    width = costs.shape[1]
    zero, leftmost, rightmost = width // 2, stations.depot, stations.depot
    for s in range(len(picking)):
        if picking[s]:
            leftmost, rightmost = min(leftmost, s), max(rightmost, s)
    arriving, leaving = costs[0], costs[1]
    end, least_m = rightmost, inf
    for s in range(len(picking)):
        for b in range(width):
            arriving[b] = leaving[b] + gap_m(stations, prices, s - 1, b - zero) if s else inf
        starts = s <= leftmost and arriving[zero] >= 0.0
        if starts:
            arriving[zero] = 0.0
        up = stations.steps[s]
        carried_m, source = inf, zero  # The cheapest way to b with at least one pass.
        for k in range(width):
            b = k if up >= 0 else width - 1 - k
            here = STARTS_HERE if starts and b == zero else b
            leaving[b], came_from[s, b] = carried_m, source
            if arriving[b] <= carried_m:
                carried_m, source = arriving[b], here
                if not picking[s]:
                    leaving[b], came_from[s, b] = carried_m, source
            carried_m += prices.passing[s] if up else inf
        if s >= rightmost and leaving[zero] < least_m:
            end, least_m = s, leaving[zero]
    return end
