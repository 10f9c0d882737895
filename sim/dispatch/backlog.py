"""The requests that wait. They form one queue by urgency, kept in parts by who may do them."""

from bisect import insort
from collections import defaultdict
from collections.abc import Iterator, Sequence
from heapq import heapify, heappop, heappush, merge
from math import inf, isfinite
from operator import itemgetter

import numpy as np

from sim.columns import Floats
from sim.demand.zones import Parts
from sim.model import Model
from sim.requests import NO_LEG, Requests

Rank = tuple[bool, float, int, int]
"""Whether a request lacks the due time that the others go by, its due time or else its arrival,
its owner, and its number. The lowest is the most urgent."""


class Queue:
    """Waiting orders of one zone, or else other requests, that the same types of truck may do.

    Only the first few are kept sorted, so that choosing among them costs the same however long
    the queue is.
    """

    def __init__(self, window: int) -> None:
        self.window = window
        self.ranks: list[Rank] = []
        """The most urgent, sorted. They are at least a `window` full, if so many wait."""
        self.behind: list[Rank] = []
        """A heap of the others."""
        self.weight_g = self.volume_ml = 0
        self.oldest: list[int] = []
        """A heap of its orders. Some that have left since may lie below the top."""

    def add(self, rank: Rank) -> None:
        """Put the request of this rank in its place in the queue."""
        ranks = self.ranks
        if len(ranks) < self.window:
            insort(ranks, rank)
        elif rank > ranks[-1]:
            heappush(self.behind, rank)
        else:
            heappush(self.behind, ranks.pop())
            insort(ranks, rank)

    def remove(self, rank: Rank) -> None:
        """Take out the request of this rank. That is quick if it is among the sorted `ranks`."""
        if rank > self.ranks[-1]:
            self.behind.remove(rank)
            heapify(self.behind)
        else:
            self.ranks.remove(rank)
        if self.behind and len(self.ranks) < self.window:
            self.ranks.append(heappop(self.behind))

    def in_turn(self) -> Iterator[Rank]:
        """Yield all its ranks, most urgent first. They are sorted only as far as they are read."""
        yield from self.ranks
        while self.behind:
            self.ranks.append(heappop(self.behind))
            yield self.ranks[-1]


class Offer:
    """The queues that one type of truck may serve. They are added as the backlog opens them."""

    def __init__(self) -> None:
        self.queues: list[Queue] = []
        self.of_orders: dict[int, list[Queue]] = defaultdict(list)
        """By zone."""
        self.of_others: list[Queue] = []


class Backlog:
    """Takes each request whenever it is ready, and keeps it until a forklift takes it.

    `ready_s` says when that is for those that are known from the start. Others come by `add`.
    """

    def __init__(self, model: Model, requests: Requests, parts: Parts, ready_s: Floats) -> None:
        """Columns are read through memoryviews, which are as quick as lists and far smaller."""
        self.requests, rule = requests, model.dispatch.rule
        self.window_size = model.dispatch.window if rule.has_window else 1
        self.by_due = rule.goes_by_due_times(np.array(requests.due_s))
        in_turn = np.argsort(ready_s, kind="stable")
        self.to_come: Iterator[tuple[int, float]] = zip(
            in_turn.data, ready_s[in_turn].data, strict=True
        )
        self.next, self.next_s = next(self.to_come, (0, inf))
        self.queues: dict[tuple[int, int | None], Queue] = {}
        """By who may do their requests, and by the zone if those are orders."""
        self.offers = [Offer() for _ in model.fleet.trucks]
        self.waiting: dict[int, Rank] = {}
        self.first_legs: dict[tuple[int, int], set[int]] = defaultdict(set)
        """The requests that will be handed over, by who may do their first and their second leg."""
        self.to_pack: dict[int, set[int]] | None = defaultdict(set) if model.packing else None
        """The orders that have been admitted and not yet unloaded, by who may pick them."""
        book, self.zone = parts.book, parts.zone.data
        self.weights_g, self.volumes_ml = book.order_weights_g.data, book.order_volumes_ml.data

    def admit(self, now_s: float) -> None:
        """Everything that is ready by now joins the queue, before any choice is made."""
        while self.next_s <= now_s:
            self.add(self.next)
            self.next, self.next_s = next(self.to_come, (0, inf))

    def add(self, request: int) -> None:
        """Queue a request for its present leg. A second leg is as urgent as the first was."""
        requests = self.requests
        doers, is_order = requests.doers[request], request < requests.orders
        zone = self.zone[request] if is_order else None
        queue = self.queues.get((doers, zone)) or self._open(doers, zone)
        if self.by_due and isfinite(due_s := requests.due_s[request]):
            rank = False, due_s, requests.owner[request], request
        else:
            rank = self.by_due, requests.arrival_s[request], requests.owner[request], request
        queue.add(rank)
        self.waiting[request] = rank
        if is_order:
            queue.weight_g += self.weights_g[request]
            queue.volume_ml += self.volumes_ml[request]
            heappush(queue.oldest, request)
            if self.to_pack is not None:
                self.to_pack[doers].add(request)
        elif (then := requests.then[request]) != NO_LEG:
            self.first_legs[doers, then].add(request)
        else:
            for handed_over in self.first_legs.values():
                handed_over.discard(request)

    def take(self, request: int) -> None:
        """Remove a request from its queue."""
        is_order = request < self.requests.orders
        queue = self.queues[self.requests.doers[request], self.zone[request] if is_order else None]
        queue.remove(self.waiting.pop(request))
        if is_order:
            queue.weight_g -= self.weights_g[request]
            queue.volume_ml -= self.volumes_ml[request]
            while queue.oldest and queue.oldest[0] not in self.waiting:
                heappop(queue.oldest)

    def forget(self, request: int) -> None:
        """Note that a request is done, so that no packer need stay on for it."""
        if self.to_pack is not None:
            self.to_pack[self.requests.doers[request]].discard(request)

    def most_urgent(self, queues: Sequence[Queue]) -> int | None:
        """Return the most urgent request in these queues, or None if they are empty."""
        first = None
        for queue in queues:
            if queue.ranks and (first is None or queue.ranks[0] < first):
                first = queue.ranks[0]
        return None if first is None else first[3]

    def window(self, queues: Sequence[Queue]) -> list[int]:
        """The requests of these queues that the rule chooses among, most urgent first."""
        size, ranks = self.window_size, queues[0].ranks
        if size == 1 and (first := self.most_urgent(queues)) is not None:
            return [first]
        for queue in queues[1:]:
            if queue.ranks:
                ranks = sorted(ranks[:size] + queue.ranks[:size])
        return [rank[3] for rank in ranks[:size]]

    def in_turn(self, queues: Sequence[Queue]) -> Iterator[int]:
        """Yield all the requests of these queues, most urgent first. Take none while iterating."""
        ranks = queues[0].in_turn() if len(queues) == 1 else merge(*map(Queue.in_turn, queues))
        return map(itemgetter(3), ranks)

    def _open(self, doers: int, zone: int | None) -> Queue:
        queue = self.queues[doers, zone] = Queue(self.window_size)
        for truck, offer in enumerate(self.offers):
            if doers >> truck & 1:
                offer.queues.append(queue)
                (offer.of_others if zone is None else offer.of_orders[zone]).append(queue)
        return queue
