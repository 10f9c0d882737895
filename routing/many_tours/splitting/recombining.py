"""Make a shorter split out of tours that annealing met, although never in one split.

This is set partitioning: of many known tours, the cheapest few that pick each item once.
Whatever price each item is given, a split into so many tours costs the sum of those prices plus
its tours' reduced costs. Good prices leave the tours of short splits with next to none.
"""

from math import exp, inf, log
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routing.compiling import Floats, Ints, Words, inner, kernel
from routing.compiling.words import trailing_zeros
from routing.many_tours.annealing import VOLUME, WEIGHT, Room
from routing.many_tours.splitting import tuning
from routing.many_tours.splitting.tours import SCATTER, Items, Met
from routing.plans import PROOF_TOLERANCE_M

STAGES, SWEEPS = 4, 15
SEEN_BITS = 18
# The columns of the search's stack: how many tours still fit, the next of them to try, the item
# that it must pick, and the room that may yet stay empty.
FITTING, NEXT, ITEM, SLACK = range(4)


class Choices(NamedTuple):
    """Tours by rising reduced cost, which is never negative."""

    item_sets: Words
    costs_m: Floats
    shares_m: Floats
    """The cost for each of the tour's items."""
    counts: Ints
    unused: Ints
    keys: Words
    """They add up to the same for tours that together are as long and take as much at each stop."""


class Pool:
    """The tours that annealing met, from which a split into `count` tours is put together."""

    def __init__(self, items: Items, met: Met, count: int, scale_m: float) -> None:
        known = np.flatnonzero(met.item_sets)
        self.items, self.count, self.blur_m = items, count, tuning.BLUR * scale_m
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

        least = int(max(*self.room - self.slack, tuning.LEAST_FILL * self.room.max()))
        loads = np.empty(tuning.MOST_FILLINGS, np.uint64)
        route_of = np.empty(len(loads), np.int64)
        size = fillings(routes[tours], mates, items.sizes, items.room, least, loads, route_of)
        kept = ranked[: tuning.MOST_KEPT]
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
        size, tried, left = tuning.FIRST_CHOICES, 0, int(steps)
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


@kernel
def reduce_costs(first: Ints, holders: Ints, costs_m: Floats, count: int, blur_m: float) -> float:
    """Take prices off the tours' costs. Returns what that takes off any split of `count` tours.

    Item i is in the tours `holders[first[i]:first[i + 1]]`, and a last row has them all. Each tour
    gets the weight exp(-cost / blur), and the weights are scaled row by row until an item's add
    up to 1, and all to `count`. As the blur falls, the factors near the relaxation's duals.
    """
    rows, taken_m = len(first) - 1, 0.0
    weights, prices_m = np.empty(len(costs_m)), np.empty(rows)
    for stage in range(STAGES + 1):
        least_m = inf
        for cost_m in costs_m:
            least_m = min(least_m, cost_m)
        taken_m += count * least_m
        for tour in range(len(costs_m)):
            costs_m[tour] -= least_m
            weights[tour] = exp(-min(costs_m[tour] / blur_m, 100.0))
        for sweep in range(SWEEPS * (stage < STAGES)):
            for row in range(rows):
                wanted, total = count if row == rows - 1 else 1, 1e-100
                held = holders[first[row] : first[row + 1]]
                for tour in held:
                    total += weights[tour]
                factor = wanted / total
                for tour in held:
                    weights[tour] *= factor
                prices_m[row] = blur_m * log(factor) + (prices_m[row] if sweep else 0.0)
                if sweep == SWEEPS - 1:
                    taken_m += wanted * prices_m[row]
                    for tour in held:
                        costs_m[tour] -= prices_m[row]
        blur_m /= 2
    return taken_m


@kernel
def cheapest_cover(
    choices: Choices, items: int, slack: int, limit_m: float, steps: int, chosen: Ints
) -> tuple[float, int]:
    """Fill `chosen` with the split of least reduced cost, if that is under the limit.

    A depth-first search, always on the item that the fewest tours can still pick. It goes on only
    once from tours of one key: those that differ in the items alone mostly fail alike. Returns the
    new limit, and the steps that are left.
    """
    count, sets = len(chosen), choices.item_sets
    fitting, stack = np.empty((count, len(sets)), np.int64), np.empty((count, 4), np.int64)
    spent_m, left = np.empty(count), np.empty(count, np.int64)
    holders, least_m = np.empty(items, np.int64), np.empty(items)
    seen, keys = np.zeros(2**SEEN_BITS, np.bool_), np.zeros(count, np.uint64)
    for tour in range(len(sets)):
        fitting[0, tour] = tour
    stack[0, FITTING], stack[0, NEXT], stack[0, SLACK] = len(sets), -1, slack
    depth, spent_m[0], left[0] = 0, 0.0, items
    while depth >= 0 and steps > 0:
        here, at = fitting[depth, : stack[depth, FITTING]], stack[depth, NEXT]
        if at < 0:
            steps -= 6 * len(here) + items
            stack[depth, ITEM], reached, more_m = _rarest(choices, here, holders, least_m)
            at = 0 if reached == left[depth] and spent_m[depth] + more_m < limit_m else len(here)
        item = stack[depth, ITEM]
        while at < len(here) and not sets[here[at]] >> np.uint64(item) & 1:
            at += 1
        if at == len(here) or spent_m[depth] + choices.costs_m[here[at]] >= limit_m:
            depth -= 1
            continue
        tour, stack[depth, NEXT] = here[at], at + 1
        cost_m, rest = spent_m[depth] + choices.costs_m[tour], left[depth] - choices.counts[tour]
        if depth + 1 < count:
            keys[depth + 1] = keys[depth] + choices.keys[tour]
            slot = keys[depth + 1] >> np.uint64(64 - SEEN_BITS)
            if seen[slot]:
                continue
            seen[slot], room = True, stack[depth, SLACK] - choices.unused[tour]
            size = _fit_beside(choices, here, tour, limit_m - cost_m, room, fitting[depth + 1])
            depth, steps = depth + 1, steps - len(here)
            stack[depth, FITTING], stack[depth, NEXT], stack[depth, SLACK] = size, -1, room
            spent_m[depth], left[depth] = cost_m, rest
        elif rest == 0:
            limit_m = cost_m - 1e-6
            for k in range(count):
                chosen[k] = fitting[k, stack[k, NEXT] - 1]
    return limit_m, steps


@inner
def _rarest(
    choices: Choices, tours: Ints, holders: Ints, least_m: Floats
) -> tuple[int, int, float]:
    """The item in the fewest of these tours; how many they reach; and the least that those cost."""
    for item in range(len(holders)):
        holders[item], least_m[item] = 0, inf
    for tour in tours:
        bits, share_m = choices.item_sets[tour], choices.shares_m[tour]
        while bits:
            held = trailing_zeros(bits)
            holders[held], least_m[held] = holders[held] + 1, min(least_m[held], share_m)
            bits &= bits - np.uint64(1)
    rarest, reached, total_m = 0, 0, 0.0
    for item in range(len(holders)):
        if holders[item]:
            rarest = item if reached == 0 or holders[item] < holders[rarest] else rarest
            reached, total_m = reached + 1, total_m + least_m[item]
    return rarest, reached, total_m


@inner
def _fit_beside(
    choices: Choices, tours: Ints, taken: int, limit_m: float, room: int, found: Ints
) -> int:
    """List the tours that can join the one taken, and return how many they are."""
    sets, size = choices.item_sets, 0
    for tour in tours:
        if choices.costs_m[tour] >= limit_m:
            break
        found[size] = tour
        size += (sets[tour] & sets[taken] == 0) & (choices.unused[tour] <= room)
    return size


@kernel
def fillings(
    routes: Words, mates: Words, sizes: Ints, room: Room, least: int, found: Words, route_of: Ints
) -> int:
    """List the legal loads of `least` or more that leave out none of a route's stops.

    A route is the set of all the items at some stops, and an item's mates are those at its own.
    Returns how many loads were found, which ends when there is no room for more.
    """
    size, held = 0, np.empty(65, np.int64)
    for route in range(len(routes)):
        count = 0
        for item in range(len(sizes)):
            held[count] = item
            count += 1 if routes[route] >> np.uint64(item) & np.uint64(1) else 0
        load, weight, volume = np.uint64(0), 0, 0
        for turn in range(1, 1 << count):  # In Gray's order, one item comes or goes each turn.
            item = held[trailing_zeros(turn)]
            load ^= np.uint64(1) << np.uint64(item)
            sign = 2 * np.int64(load >> np.uint64(item) & np.uint64(1)) - 1
            weight += sign * sizes[item, WEIGHT]
            volume += sign * sizes[item, VOLUME]
            if (max(weight, volume) >= least) & (weight <= room.weight) & (volume <= room.volume):
                found[size], route_of[size], everywhere = load, route, True
                for k in range(count):
                    everywhere &= mates[held[k]] & load != 0
                size += everywhere
                if size == len(found):
                    return size
    return size
