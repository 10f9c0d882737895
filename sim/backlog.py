"""The jobs that wait. They form one queue by urgency, kept in parts by who may do them."""

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from math import inf

import numpy as np

from sim.jobs import NO_LEG, Jobs
from sim.orders import OrderBook
from sim.rules import Rule
from sim.trucks import Kind


class Queue:
    """Waiting orders, or else pallet moves, that the same types of truck may do."""

    def __init__(self, doers: int, of_orders: bool) -> None:
        self.doers, self.of_orders = doers, of_orders
        self.ranks: list[int] = []
        """A heap: the most urgent job is on top."""
        self.weight_g = self.volume_ml = 0
        self.by_arrival: deque[int] = deque()
        """Its orders, and also some that have left since."""
        self.coming: Counter[int] = Counter()
        """The pallets that will be handed over to it, by who may do their first leg."""


class Backlog:
    def __init__(self, jobs: Jobs, book: OrderBook, rule: Rule) -> None:
        """Columns are read through memoryviews, which are as quick as lists and far smaller."""
        self.jobs = jobs
        by_arrival = np.argsort(jobs.ready_s, kind="stable")
        self.arriving, self.arrivals_s = by_arrival.data, _floats(jobs.ready_s[by_arrival], inf)
        self.arrived, self.next_arrival_s = 0, self.arrivals_s[0]
        by_urgency = rule.by_urgency(jobs.arrival_s, jobs.due_s)
        self.job_at, self.rank = by_urgency.data, np.argsort(by_urgency).data
        keys = 2 * jobs.doers + (jobs.kind == Kind.PICKING)
        kinds = np.unique(keys[jobs.doers != NO_LEG])
        self.queues = [Queue(key // 2, bool(key % 2)) for key in kinds.tolist()]
        queue_of = np.where(jobs.doers == NO_LEG, NO_LEG, np.searchsorted(kinds, keys))
        self.queue_of, self.next_queue_of = (column.astype(np.int32).data for column in queue_of.T)
        self.weights_g, self.volumes_ml = book.order_weights_g.data, book.order_volumes_ml.data
        self.sent = bytearray(jobs.orders)

    def queues_for(self, truck: int) -> list[Queue]:
        return [queue for queue in self.queues if queue.doers >> truck & 1]

    def admit(self, now_s: float) -> None:
        """Everything that has arrived by now joins the queue, before any choice is made."""
        while self.next_arrival_s <= now_s:
            job = self.arriving[self.arrived]
            queue = self.queues[self.queue_of[job]]
            heappush(queue.ranks, self.rank[job])
            if queue.of_orders:
                queue.weight_g += self.weights_g[job]
                queue.volume_ml += self.volumes_ml[job]
                queue.by_arrival.append(job)
            elif (then := self.next_queue_of[job]) != NO_LEG:
                self.queues[then].coming[queue.doers] += 1
            self.arrived += 1
            self.next_arrival_s = self.arrivals_s[self.arrived]

    def hand_over(self, job: int) -> Queue:
        """A move's first leg is done, so it waits again, as urgent as it was."""
        first: Queue = self.queues[self.queue_of[job]]
        queue: Queue = self.queues[self.next_queue_of[job]]
        queue.coming[first.doers] -= 1
        self.queue_of[job] = self.next_queue_of[job]
        heappush(queue.ranks, self.rank[job])
        return queue

    def most_urgent(self, queues: Sequence[Queue]) -> int | None:
        ranks = [queue.ranks[0] for queue in queues if queue.ranks]
        return self.job_at[min(ranks)] if ranks else None

    def offer(self, queues: Sequence[Queue], offered: list[int]) -> Iterator[int]:
        """The jobs of these queues, most urgent first. Pass `offered` on to `settle` afterwards.

        They come off their heaps only as they are asked for, so a long queue costs nothing.
        """
        while True:
            first = None
            for queue in queues:
                if queue.ranks and (first is None or queue.ranks[0] < first[0]):
                    first = queue.ranks
            if first is None:
                return
            offered.append(job := self.job_at[heappop(first)])
            yield job

    def settle(self, offered: list[int], taken: Sequence[int]) -> None:
        """The jobs that were taken leave, and the others that were offered wait on."""
        for job in taken:
            if not (queue := self.queues[self.queue_of[job]]).of_orders:
                continue
            queue.weight_g -= self.weights_g[job]
            queue.volume_ml -= self.volumes_ml[job]
            self.sent[job] = True
            while queue.by_arrival and self.sent[queue.by_arrival[0]]:
                queue.by_arrival.popleft()
        if len(offered) > len(taken):
            for job in set(offered).difference(taken):
                heappush(self.queues[self.queue_of[job]].ranks, self.rank[job])


def _floats(values: np.ndarray, last: float) -> "memoryview[float]":
    return np.append(values, last).data  # type: ignore[return-value]
