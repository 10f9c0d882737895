"""Set partitioning: of many known tours, the cheapest few that pick each item once.

Whatever price each item is given, a split into so many tours costs the sum of those prices plus
its tours' reduced costs. Good prices leave the tours of short splits with next to none.
"""

from math import exp, inf, log
from typing import NamedTuple

import numpy as np

from routing.kernels.support.bits import trailing_zeros
from routing.kernels.support.compiler import Floats, Ints, Words, inner, kernel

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
