"""The best few SKUs to move. They exchange places, so none is invented or filled twice.

Pairs are chosen greedily by their real gain. Then, while the work allowed lasts, a few are undone
and chosen anew. A small site is also searched for longer rounds, in which A takes B's place, B
takes C's, and so on.
"""

import heapq
from dataclasses import dataclass
from itertools import pairwise
from math import inf

import numpy as np

from analysis.improvement.changes import Change, Premises
from analysis.improvement.lots import Driven, Driving, Lot
from analysis.improvement.places import Arrangement, ItemTours, SkuPlaces
from sim.columns import Ints
from sim.demand.orders import joined
from sim.demand.relocations import Move
from sim.model import Model

SMALL = 40
"""With no more items than this, every pair is tried."""
NEAREST_CELLS, BANDS, COMPANIONS = 120, 4, 6
SAMPLED_TOURS = 40
HEATS = ((10, 24), (SAMPLED_TOURS, 6), (160, 1))
"""Partners are tried on so many of an item's tours, and so many of the best go on."""
WORK, MOST_ROUNDS = 1_500_000, 150
"""For the second thoughts: tours measured, and rounds."""
WORTH_A_ROUND = 0.002
TINY_S = 1e-6


def slotting(site: Premises, driven: Driven, most: int, crowding: float) -> Change:
    """Choose up to `most` SKUs to move so that these tours take less time, the best step first.

    `crowding` scales the cost of forklifts meeting in an aisle; 1 is its first estimate.
    """
    rng = np.random.default_rng(site.model.options.seed)
    effort = site.model.options.effort
    nudged = Arrangement(site, driven, crowding, nudged=True)
    if nudged.movable.sum() > SMALL:
        _Pairs(nudged, most, site).search(rng, effort)
    rack = Arrangement(site, driven, crowding, nudged=False)
    rack.arrange(nudged.at)
    if rack.movable.sum() <= SMALL:
        _descend_again_and_again(rack, most, rng, effort, rounds=False)
        in_pairs, cost_s = rack.at.copy(), rack.cost_s
        _descend_again_and_again(rack, most, rng, effort, rounds=True)
        if rack.cost_s > (1 - WORTH_A_ROUND) * cost_s:
            rack.arrange(in_pairs)
    return _best_first(rack)


@dataclass(frozen=True)
class Curve:
    """A task: the share of these lots' travel that is saved after each step, on the same tours."""

    model: Model
    change: Change
    lots: list[Lot]

    def __call__(self, replication: int) -> list[float]:
        driven, moves = Driving(self.model, self.lots).driven(), self.change.moves
        # The lots may lack some of the SKUs that move, so each gets a line that no tour picks.
        zeros = np.zeros(len(moves), np.int64)
        added = driven.book.regrouped(zeros, np.arange(len(moves) + 1), zeros)
        for k, move in enumerate(moves):
            added.labels["sku"][k], added.level[k] = move.sku, move.origin.level or 0
            added.aisle[k], added.position_m[k] = move.origin.aisle, move.origin.position_m
        items = SkuPlaces(joined([driven.book, added]))
        tours, moving = ItemTours(self.model, items, driven), items.of_line[driven.book.lines :]
        before_m, steps, shares = tours.lengths_m.sum(), np.array(self.change.steps), []
        for step in np.unique(steps):
            for a, b in pairwise(moving[steps == step]):
                tours.exchange(a, b)
            shares.append(float(1 - tours.lengths_m.sum() / before_m))
        return shares


class _Pairs:
    """A busy item's partners are the quietest items of the good cells, and of its companions'."""

    def __init__(self, rack: Arrangement, most: int, site: Premises) -> None:
        self.rack, self.most = rack, most // 2
        layout, items = site.model.layout, rack.items
        length_m = site.model.in_aisles(rack.aisle, "length_m", layout.aisle_length_m)
        band = (items.position_m * BANDS // (length_m + 1e-9)).astype(np.int64).clip(max=BANDS - 1)
        has_bands = [letter == "B" or layout.grid.blocks > 1 for letter in layout.grid.letters]
        self.area = rack.aisle * BANDS + np.where(np.take(has_bands, rack.aisle - 1), band, 0)
        self.cell = np.unique(self.area * 1001 + items.level, return_inverse=True)[1]
        one = np.unique(self.cell, return_index=True)[1]
        self.trip_s = (rack.tours.trips_s(one) + rack.lift_s[one])[self.cell]
        movable = np.flatnonzero(rack.movable)
        self.quietest = movable[np.lexsort((self.trip_s[movable], rack.picks[movable]))]
        self.busiest = self.quietest[::-1][: max(300, 4 * most)].tolist()
        self.pairs: list[tuple[int, int]] = []
        self.hopes_s = dict.fromkeys(self.busiest, inf)
        """The gain that each item had when it was last looked at."""

    def search(self, rng: np.random.Generator, effort: float) -> None:
        rack = self.rack
        self._fill(set())
        until = rack.tours.work + WORK * effort
        for _ in range(int(MOST_ROUNDS * effort)):
            if rack.tours.work > until or not self.pairs:
                break
            cost_s, at, pairs = rack.cost_s, rack.at.copy(), self.pairs.copy()
            count = min(int(rng.integers(1, 4)), len(pairs))
            undone = [self.pairs.pop(rng.integers(len(self.pairs))) for _ in range(count)]
            for a, b in undone:
                rack.exchange(a, b)
                self._look_again(a)
            self._fill({undone[0][rng.integers(2)]})
            self._fill(set())
            if rack.cost_s > cost_s + TINY_S:
                rack.arrange(at)
                self.pairs = pairs

    def _fill(self, barred: set[int]) -> None:
        """Lazily: an item is looked at again only when its last gain would make it the best."""
        rack = self.rack
        while len(self.pairs) < self.most:
            free = rack.movable & (rack.at == np.arange(len(rack.at)))
            free[list(barred)] = False
            waiting = self.quietest[free[self.quietest]]
            offered = waiting[np.unique(self.cell[waiting], return_index=True)[1]]
            offered = offered[np.argsort(self.trip_s[offered], kind="stable")]
            heap = [(-hope_s, item, -1) for item, hope_s in self.hopes_s.items() if free[item]]
            heapq.heapify(heap)
            while heap and heap[0][2] < 0 and -heap[0][0] > TINY_S:
                item = heap[0][1]
                self.hopes_s[item], partner = self._best_partner(item, offered, free)
                heapq.heapreplace(heap, (-self.hopes_s[item], item, partner))
            if not heap or -heap[0][0] <= TINY_S:
                return
            _, item, partner = heap[0]
            rack.exchange(item, partner)
            self.pairs.append((item, partner))
            self._look_again(item)

    def _look_again(self, item: int) -> None:
        companions = self.rack.tours.companions(item, SAMPLED_TOURS)[:COMPANIONS]
        self.hopes_s |= dict.fromkeys([item, *companions.tolist()], inf)

    def _best_partner(self, item: int, offered: Ints, free: np.ndarray) -> tuple[float, int]:
        rack = self.rack
        offered = offered[rack.zone[offered] == rack.zone[item]]
        companions = rack.at[rack.tours.companions(item, SAMPLED_TOURS)[:COMPANIONS]]
        wanted = np.isin(self.area[offered], self.area[[item, *companions]])
        wanted[:NEAREST_CELLS] = True
        wanted[np.unique(rack.aisle[offered], return_index=True)[1]] = True
        partners = offered[wanted]
        # On a site with few items, a partner may have reasons of its own to come here.
        if len(self.quietest) <= len(self.busiest):
            others = np.flatnonzero(free & (rack.zone == rack.zone[item]))
            partners = np.union1d(partners, others)
        pairs = np.column_stack([np.full(len(partners), item), partners])
        for tours, kept in HEATS:
            if rack.picks[pairs].max(initial=0) > tours:
                pairs = pairs[np.argsort(-rack.gains_s(pairs, tours), kind="stable")[:kept]]
        if not len(pairs):
            return 0.0, item
        gains_s = rack.gains_s(pairs)
        return float(gains_s.max()), int(pairs[gains_s.argmax(), 1])


def _descend_again_and_again(
    rack: Arrangement, most: int, rng: np.random.Generator, effort: float, *, rounds: bool
) -> None:
    """Take the best exchange until none helps, then shake the best so far, and go on."""
    movable = np.flatnonzero(rack.movable)
    pairs = movable[np.argwhere(np.triu(rack.zone[movable, None] == rack.zone[movable], 1))]
    (a, b), home = pairs.T, np.arange(len(rack.at))

    def allowed() -> Ints:
        away = (rack.at != home).astype(int)
        after = away.sum() - away[a] - away[b] + (rack.at[b] != a) + (rack.at[a] != b)
        in_pairs = (away[a] + away[b] == 0) | (rack.at[a] == b)
        return np.asarray(pairs[(after <= most) & (in_pairs | rounds)])

    best, least_s, until = rack.at.copy(), inf, rack.tours.work + 4 * WORK * effort
    for _ in range(int(2 * MOST_ROUNDS * effort) + 1):
        while len(some := allowed()) and (gains_s := rack.gains_s(some)).max() > TINY_S:
            rack.exchange(*some[gains_s.argmax()])
        if rack.cost_s + TINY_S * len(rack.moved) < least_s:
            best, least_s = rack.at.copy(), rack.cost_s + TINY_S * len(rack.moved)
        rack.arrange(best)
        if rack.tours.work > until or not len(pairs):
            break
        for item in rng.permutation(rack.moved)[: rng.integers(4)].tolist():
            rack.exchange(item, int(np.argmax(rack.at == item)))
        for _ in range(rng.integers(1, 4)):
            if len(some := allowed()):
                rack.exchange(*some[rng.integers(len(some))])
    rack.arrange(best)


def _best_first(rack: Arrangement) -> Change:
    """Step by step, the round that gains most for each SKU. Last ones that gain nothing go."""
    final, rounds = rack.at.copy(), []
    for start in rack.moved.tolist():
        members = [start]
        while (following := int(final[members[-1]])) > start:
            members.append(following)
        if following == start:
            rounds.append(members)
    rack.arrange(np.arange(len(final)))

    def gain_s(members: list[int]) -> float:
        if len(members) == 2:
            return float(rack.gains_s(np.array([members]))[0]) / 2
        before, before_s = rack.at.copy(), rack.cost_s
        rack.arrange(np.where(np.isin(np.arange(len(final)), members), final, before))
        saved_s = before_s - rack.cost_s
        rack.arrange(before)
        return saved_s / len(members)

    heap = [(-gain_s(members), members) for members in rounds]
    heapq.heapify(heap)
    steps, costs_s = [], [rack.cost_s]
    while heap:
        members = heapq.heappop(heap)[1]
        if heap and (entry := (-gain_s(members), members)) > heap[0]:
            heapq.heappush(heap, entry)
            continue
        for a, b in pairwise(members):
            rack.exchange(a, b)
        steps.append(members)
        costs_s.append(rack.cost_s)
    steps = steps[: int(np.argmax(np.array(costs_s) <= min(costs_s) + TINY_S))]

    skus, place, moves, numbers = rack.items.skus, rack.items.place, [], []
    for number, members in enumerate(steps, 1):
        first = int(np.argmax(rack.picks[members]))
        for item in members[first:] + members[:first]:
            moves.append(Move(skus[item], place(item), place(int(final[item]))))
            numbers.append(number)
    return Change({}, tuple(moves), tuple(numbers))
