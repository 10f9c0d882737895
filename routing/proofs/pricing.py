"""Pricing for branch and price: the tours of least reduced cost in one-way aisles.

A depth-first search adds lines to a set from left to right, carrying the cost so far for each
balance b. It uses exact weights, pairs and triples, and is pruned by `completion`'s tables.
"""

from math import inf
from typing import NamedTuple

import numpy as np

from routing.compiling import Floats, Ints, inner, kernel
from routing.proofs.completion import (
    DualPrices,
    Stations,
    Tables,
    completion_tables,
    gap_m,
    grade_of,
)

NEGLIGIBLE_M = 1e-6
SEEN = 2**14


class Stack(NamedTuple):
    """Open sets of lines: (size, last line, room), the bound, and the cost so far for each b."""

    sets: Ints
    bounds: Floats
    costs: Floats


class Seen(NamedTuple):
    """A hash table of sets already extended: (last line + 1, room, open rows), and their costs."""

    keys: Ints
    costs: Floats


@kernel
def cheapest_tours(
    stations: Stations,
    prices: DualPrices,
    most_b: int,
    enough_steps: int,
    most_steps: int,
    found: Ints,
) -> tuple[float, int]:
    """For each first line, mark in `found` the set with the least reduced cost, if it is negative.

    Returns a lower bound on the reduced cost of any tour with |b| <= `most_b`, and the steps taken.
    The search ends at `most_steps`, or at `enough_steps` once it has found a set.
    """
    count, width = len(stations.weights_g), 2 * most_b + 1
    tables = completion_tables(stations, prices, most_b)
    room = count * (count + 1) // 2 + 1
    stack = Stack(np.zeros((room, 3), np.int64), np.zeros(room), np.empty((room, width)))
    stack.sets[0, 1], stack.sets[0, 2], stack.bounds[0] = -1, stations.capacity_g, -inf
    costs, surcharge = np.empty(width), np.empty(count)
    seen = Seen(np.zeros((SEEN, 3), np.int64), np.empty((SEEN, width)))
    chosen = np.zeros(count, np.int64)
    stack.costs[0] = inf
    top, steps, least_m, limit_m = 1, 0, -NEGLIGIBLE_M, -NEGLIGIBLE_M
    while top:
        top -= 1
        size, last = stack.sets[top, 0], stack.sets[top, 1]
        if size == 1:
            limit_m = -NEGLIGIBLE_M
        if stack.bounds[top] >= limit_m:
            continue
        if steps >= most_steps:
            least_m = min(least_m, stack.bounds[top])
            continue
        steps += 1
        if size:
            chosen[size - 1] = last
        due, open_rows = _surcharges(prices, chosen, size, surcharge)
        if size > 1 and open_rows >= 0 and _dominated(seen, stack, top, open_rows):
            continue
        top, ended_m = _extend(stations, prices, tables, stack, top, costs, surcharge, due, limit_m)
        if size and due == count and ended_m < limit_m:
            limit_m = ended_m - NEGLIGIBLE_M
            least_m = min(least_m, limit_m)
            most_steps = min(most_steps, enough_steps)
            found[chosen[0]] = 0
            for k in range(size):
                found[chosen[0], chosen[k]] = 1
    return least_m, steps


@inner
def _surcharges(prices: DualPrices, chosen: Ints, size: int, surcharge: Floats) -> tuple[int, int]:
    """Fill in what each line would add as the next pick.

    Returns the first line that must follow, and a bit for each triple and pair that the set has
    begun and later lines may complete; -1 for that where the bits do not suffice.
    """
    surcharge[:] = 0.0
    due, open_rows = len(surcharge), 0
    for row in range(len(prices.penalties)):
        taken = 0
        for k in range(size):
            taken += chosen[k] == prices.triples[row, 0] or chosen[k] == prices.triples[row, 1]
        open_rows <<= 1
        if taken == 1 and prices.triples[row, 2] > chosen[size - 1]:
            open_rows |= 1
            surcharge[prices.triples[row, 1]] += prices.penalties[row]
            surcharge[prices.triples[row, 2]] += prices.penalties[row]
    for row in range(len(prices.pairs)):
        earlier, later, together = prices.pairs[row, 0], prices.pairs[row, 1], prices.pairs[row, 2]
        taken = 0
        for k in range(size):
            taken += chosen[k] == earlier
        open_rows = open_rows << 1 | (taken and later > chosen[size - 1])
        if taken != together:
            surcharge[later] = inf
        elif together and later > chosen[size - 1]:
            due = min(due, later)
    return due, open_rows if len(prices.triples) + len(prices.pairs) < 63 else -1


@inner
def _dominated(seen: Seen, stack: Stack, top: int, open_rows: int) -> bool:
    """Whether a set with the same future was extended at no more cost. If not, note this one."""
    mark, room_g = stack.sets[top, 1] + 1, stack.sets[top, 2]
    slot = ((mark * 1_000_003 + room_g) * 998_244_353 + open_rows) * 6_364_136_223_846_793_005
    slot = slot >> 40 & SEEN - 1
    key = seen.keys[slot]
    known = dominated = key[0] == mark and key[1] == room_g and key[2] == open_rows
    key[0], key[1], key[2] = mark, room_g, open_rows
    for b in range(stack.costs.shape[1]):
        if not known or stack.costs[top, b] < seen.costs[slot, b] - 1e-9:
            seen.costs[slot, b], dominated = stack.costs[top, b], False
    return bool(dominated)


@inner
def _extend(
    stations: Stations,
    prices: DualPrices,
    tables: Tables,
    stack: Stack,
    top: int,
    costs: Floats,
    surcharge: Floats,
    due: int,
    limit_m: float,
) -> tuple[int, float]:
    """Replace the set on top by its extensions with one more line that may beat the limit.

    Returns the new top, and the reduced cost of the set's own cheapest tour if that beats it too.
    """
    size, last, room_g = stack.sets[top, 0], stack.sets[top, 1], stack.sets[top, 2]
    width, bottom, ended_m = len(costs), top, inf
    for b in range(width):
        costs[b] = stack.costs[top, b]
    for s in range(len(stations.x_m)):
        if stations.first[s + 1] <= last:
            continue
        up, enter_m = 0, 0.0
        if stations.first[s] > last:
            hope_m = _arrive(stations, prices, tables, costs, s, room_g, size == 0)
            if hope_m >= limit_m and (size or s >= stations.depot):
                break
            up, enter_m = stations.steps[s], prices.passing[s] + prices.picking[s]
        for i in range(max(last + 1, stations.first[s]), min(due + 1, stations.first[s + 1])):
            left_g = room_g - stations.weights_g[i]
            if left_g < 0:
                continue
            added_m, bound_m = enter_m + prices.line[i] + surcharge[i], inf
            grade = grade_of(stations, left_g)
            for b in range(width):
                stack.costs[top, b] = costs[b - up] + added_m if 0 <= b - up < width else inf
                bound_m = min(bound_m, stack.costs[top, b] + tables.after[i, b, grade])
            if bound_m < limit_m:
                stack.sets[top, 0], stack.sets[top, 1], stack.sets[top, 2] = size + 1, i, left_g
                stack.bounds[top] = bound_m
                top += 1
        if s >= stations.depot:
            ended_m = min(ended_m, costs[width // 2])
    _best_on_top(stack, bottom, top)
    return top, ended_m


@inner
def _arrive(
    stations: Stations,
    prices: DualPrices,
    tables: Tables,
    costs: Floats,
    s: int,
    room_g: int,
    may_start: bool,
) -> float:
    """Carry the costs on to station s and past its empty passes. Returns the best to hope for."""
    width, hope_m, grade = len(costs), inf, grade_of(stations, room_g)
    for b in range(width if s else 0):
        costs[b] += gap_m(stations, prices, s - 1, b - width // 2)
    if may_start and s <= stations.depot:
        costs[width // 2] = min(costs[width // 2], prices.tour)
    for b in range(width):
        hope_m = min(hope_m, costs[b] + tables.arrive[s, b, grade])
    up = stations.steps[s]
    for k in range(1, width if up else 0):
        b = k if up > 0 else width - 1 - k
        costs[b] = min(costs[b], costs[b - up] + prices.passing[s])
    return hope_m


@inner
def _best_on_top(stack: Stack, bottom: int, top: int) -> None:
    best = top - 1
    for k in range(bottom, top):
        if stack.bounds[k] < stack.bounds[best]:
            best = k
    if best < top - 1:
        stack.bounds[best], stack.bounds[top - 1] = stack.bounds[top - 1], stack.bounds[best]
        for k in range(3):
            stack.sets[best, k], stack.sets[top - 1, k] = (
                stack.sets[top - 1, k],
                stack.sets[best, k],
            )
        costs = stack.costs
        for b in range(costs.shape[1]):
            costs[best, b], costs[top - 1, b] = costs[top - 1, b], costs[best, b]
