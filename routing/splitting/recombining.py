"""Make a shorter split out of tours that annealing met, although never in one split."""

import numpy as np
from numpy.typing import NDArray

from routing.kernels.splitting.cover import Choices, cheapest_cover, reduce_costs
from routing.kernels.splitting.fillings import fillings
from routing.kernels.splitting.tours import SCATTER, Items, Met
from routing.kernels.support.compiler import Floats, Ints
from routing.plans import PROOF_TOLERANCE_M
from routing.splitting.tuning import BLUR, FIRST_CHOICES, LEAST_FILL, MOST_FILLINGS, MOST_KEPT


class Pool:
    """The tours that annealing met, from which a split into `count` tours is put together."""

    def __init__(self, items: Items, met: Met, count: int, scale_m: float) -> None:
        known = np.flatnonzero(met.item_sets)
        self.items, self.count, self.blur_m = items, count, BLUR * scale_m
        self.sets, self.lengths_m = met.item_sets[known], met.lengths_m[known]
        self.room = np.array(items.room[:2])
        self.slack = count * self.room - items.sizes.sum(axis=0)

    def refill(self, most_routes: int, subsets: float) -> None:
        """Add other full loads from the same stops: annealing meets most routes, but few of those.

        So many `subsets` are tried, on the likeliest routes.
        """
        items = self.items
        bits = np.uint64(1) << np.arange(len(items.stops), dtype=np.uint64)
        mates = (items.stops[:, None] == items.stops) @ bits
        stops = np.unique(mates)
        routes = (self.sets[:, None] & stops > 0) @ stops
        ranked = np.argsort(self._priced(self._holds(), self.lengths_m)[0], kind="stable")
        tours = ranked[np.sort(np.unique(routes[ranked], return_index=True)[1])]
        needed = 2 ** np.bitwise_count(routes[tours]).astype(float)
        small = needed <= subsets / 2
        tours = tours[small][np.cumsum(needed[small]) <= subsets][:most_routes]

        least = int(max(*self.room - self.slack, LEAST_FILL * self.room.max()))
        loads, route_of = np.empty(MOST_FILLINGS, np.uint64), np.empty(MOST_FILLINGS, np.int64)
        size = fillings(routes[tours], mates, items.sizes, items.room, least, loads, route_of)
        kept = ranked[:MOST_KEPT]
        lengths_m = self.lengths_m[np.append(kept, tours[route_of[:size]])]
        self.sets, once = np.unique(np.append(self.sets[kept], loads[:size]), return_index=True)
        self.lengths_m = lengths_m[once]

    def shortest_split(
        self, best_m: float, steps: float, rng: np.random.Generator
    ) -> tuple[Ints, float] | None:
        """Return each line's tour and the total length, or None if no split beats `best_m`.

        The search gives up after so many `steps`.
        """
        items, holds = self.items, self._holds()
        unused = self.room - holds @ items.sizes
        full = np.flatnonzero((unused <= self.slack).all(axis=1))
        holds, unused = holds[full], unused[full].sum(axis=1)
        if not holds.any(axis=0).all():
            return None
        costs_m, priced_m = self._priced(holds, self.lengths_m[full])
        marks = rng.integers(2**64, size=(items.stops.max() + 1, 2), dtype=np.uint64)
        keys = holds @ (marks[items.stops] * items.sizes.astype(np.uint64)).sum(axis=1)
        keys += SCATTER * np.rint(self.lengths_m[full] / PROOF_TOLERANCE_M).astype(np.uint64)
        counts, slack = holds.sum(axis=1), int(self.slack.sum())
        every = Choices(self.sets[full], costs_m, costs_m / counts, counts, unused, keys)

        order, chosen = np.argsort(costs_m, kind="stable"), np.full(self.count, -1)
        lines, limit_m = len(items.sizes), best_m - priced_m - PROOF_TOLERANCE_M
        size, tried, left = FIRST_CHOICES, 0, int(steps)
        while left > 0 and tried < (costs_m < limit_m).sum():
            some = Choices._make(column[order[:size]] for column in every)
            limit_m, left = cheapest_cover(some, lines, slack, limit_m, left, chosen)
            size, tried = 2 * size, size
        if chosen[0] < 0:
            return None
        tours = order[chosen]
        return holds[tours].argmax(axis=0), float(self.lengths_m[full[tours]].sum())

    def _holds(self) -> NDArray[np.bool_]:
        """A row for each tour, and a column for each line."""
        octets, lines = self.sets[:, None].astype("<u8").view(np.uint8), len(self.items.sizes)
        return np.unpackbits(octets, axis=1, count=lines, bitorder="little").view(np.bool_)

    def _priced(self, holds: NDArray[np.bool_], lengths_m: Floats) -> tuple[Floats, float]:
        """The tours' reduced costs, and what the prices take off a whole split."""
        rows, costs_m = np.vstack([holds.T, np.ones(len(holds), np.bool_)]), lengths_m.copy()
        first, holders = np.append(0, rows.sum(axis=1).cumsum()), np.flatnonzero(rows) % len(holds)
        return costs_m, reduce_costs(first, holders, costs_m, self.count, self.blur_m)
