"""The jobs that wait. They form one queue by urgency, kept in parts by who may do them."""

from bisect import insort
from collections import Counter, deque
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush, merge
from math import inf

import numpy as np

from sim.demand.orders import OrderBook
from sim.model import Dispatch
from sim.requests import NO_LEG, Jobs
from sim.trucks import Kind


class Queue:
    """Waiting orders, or else pallet moves, that the same types of truck may do.

    A job is held as its rank in urgency. Only the first few are kept sorted, so that choosing
    among them costs the same however long the queue is.
    """

    def __init__(self, doers: int, of_orders: bool, window: int) -> None:
        self.doers, self.of_orders, self.window = doers, of_orders, window
        self.ranks: list[int] = []
        """The most urgent, sorted. They are at least a `window` full, if so many wait."""
        self.behind: list[int] = []
        """A heap of the others."""
        self.weight_g = self.volume_ml = 0
        self.by_arrival: deque[int] = deque()
        """Its orders, and also some that have left since."""
        self.coming: Counter[int] = Counter()
        """The pallets that will be handed over to it, by who may do their first leg."""

    def add(self, rank: int) -> None:
        """Put the job of this rank in its place in the queue."""
        ranks = self.ranks
        if len(ranks) < self.window:
            insort(ranks, rank)
        elif rank > ranks[-1]:
            heappush(self.behind, rank)
        else:
            heappush(self.behind, ranks.pop())
            insort(ranks, rank)

    def remove(self, rank: int) -> None:
        """Take out the job of this rank, which must be among the sorted `ranks`."""
        self.ranks.remove(rank)
        if self.behind and len(self.ranks) < self.window:
            self.ranks.append(heappop(self.behind))

    def in_turn(self) -> Iterator[int]:
        """Yield all its ranks, most urgent first. They are sorted only as far as they are read."""
        yield from self.ranks
        while self.behind:
            self.ranks.append(heappop(self.behind))
            yield self.ranks[-1]


class Backlog:
    """Admits the jobs as they arrive, and keeps them in queues until a forklift takes them."""

    def __init__(self, jobs: Jobs, book: OrderBook, dispatch: Dispatch) -> None:
        """Columns are read through memoryviews, which are as quick as lists and far smaller."""
        self.jobs = jobs
        self.window_size = dispatch.window if dispatch.rule.has_window else 1
        by_arrival = np.argsort(jobs.ready_s, kind="stable")
        self.arriving, self.arrivals_s = by_arrival.data, _floats(jobs.ready_s[by_arrival], inf)
        self.arrived, self.next_arrival_s = 0, self.arrivals_s[0]
        by_urgency = dispatch.rule.by_urgency(jobs.arrival_s, jobs.due_s)
        self.job_at, self.rank = by_urgency.data, np.argsort(by_urgency).data
        keys = 2 * jobs.doers + (jobs.kind == Kind.PICKING)
        kinds = np.unique(keys[jobs.doers != NO_LEG])
        self.queues = [Queue(key // 2, bool(key % 2), self.window_size) for key in kinds.tolist()]
        queue_of = np.where(jobs.doers == NO_LEG, NO_LEG, np.searchsorted(kinds, keys))
        self.queue_of, self.next_queue_of = (column.astype(np.int32).data for column in queue_of.T)
        self.weights_g, self.volumes_ml = book.order_weights_g.data, book.order_volumes_ml.data
        self.sent = bytearray(jobs.orders)

    def queues_for(self, truck: int) -> list[Queue]:
        """Return the queues whose jobs this truck type may do."""
        return [queue for queue in self.queues if queue.doers >> truck & 1]

    def admit(self, now_s: float) -> None:
        """Everything that has arrived by now joins the queue, before any choice is made."""
        while self.next_arrival_s <= now_s:
            job = self.arriving[self.arrived]
            queue = self.queues[self.queue_of[job]]
            queue.add(self.rank[job])
            if queue.of_orders:
                queue.weight_g += self.weights_g[job]
                queue.volume_ml += self.volumes_ml[job]
                queue.by_arrival.append(job)
            elif (then := self.next_queue_of[job]) != NO_LEG:
                self.queues[then].coming[queue.doers] += 1
            self.arrived += 1
            self.next_arrival_s = self.arrivals_s[self.arrived]

    def hand_over(self, job: int) -> Queue:
        """Queue a move again after its first leg, as urgent as it was. Return its new queue."""
        first: Queue = self.queues[self.queue_of[job]]
        queue: Queue = self.queues[self.next_queue_of[job]]
        queue.coming[first.doers] -= 1
        self.queue_of[job] = self.next_queue_of[job]
        queue.add(self.rank[job])
        return queue

    def most_urgent(self, queues: Sequence[Queue]) -> int | None:
        """Return the most urgent job in these queues, or None if they are empty."""
        ranks = [queue.ranks[0] for queue in queues if queue.ranks]
        return self.job_at[min(ranks)] if ranks else None

    def window(self, queues: Sequence[Queue]) -> list[int]:
        """The jobs of these queues that the rule chooses among, most urgent first."""
        size, job_at = self.window_size, self.job_at
        ranks = queues[0].ranks
        if len(queues) > 1:
            ranks = sorted([rank for queue in queues for rank in queue.ranks[:size]])
        return [job_at[rank] for rank in ranks[:size]]

    def in_turn(self, queues: Sequence[Queue]) -> Iterator[int]:
        """Yield all the jobs of these queues, most urgent first. Take none while iterating."""
        ranks = queues[0].in_turn() if len(queues) == 1 else merge(*map(Queue.in_turn, queues))
        return map(self.job_at.__getitem__, ranks)

    def take(self, job: int) -> None:
        """Remove a job from its queue. It must be one that the backlog has offered."""
        queue = self.queues[self.queue_of[job]]
        queue.remove(self.rank[job])
        if queue.of_orders:
            queue.weight_g -= self.weights_g[job]
            queue.volume_ml -= self.volumes_ml[job]
            self.sent[job] = True
            while queue.by_arrival and self.sent[queue.by_arrival[0]]:
                queue.by_arrival.popleft()


def _floats(values: np.ndarray, last: float) -> "memoryview[float]":
    return np.append(values, last).data  # type: ignore[return-value]
