"""Batches that keep due times, for the policy `best` under the rule `earliest-due`.

That rule makes no choice of its own, so the most urgent order may be left for a later batch.
"""

from collections import deque
from collections.abc import Sequence
from itertools import islice, takewhile
from math import inf, isnan
from typing import cast

import numpy as np

from routing.batching.on_time import Pace, Scheduler, Timing
from sim.calendar.clock import INSTANT_S
from sim.dispatch.backlog import Backlog, Queue
from sim.dispatch.batching import Batcher
from sim.dispatch.prospects import CAUTION, Prospects
from sim.fleet.forklift import Forklift
from sim.jobs.picking import TourJob
from sim.records.full_tours import Ending

REMEMBERED = 10
"""Batches are taken to overrun their plans as much as the worst of the last so many did."""


class TimelyBatcher(Batcher):
    """Plans the whole window of waiting orders for all the forklifts of one truck type.

    Times are counted in that type's working hours, so a break or a night takes no time.
    """

    def __init__(self, prospects: Prospects, backlog: Backlog, truck: int, zone: int) -> None:
        model, kind = prospects.site.model, prospects.trucks[truck]
        super().__init__(model, prospects.site.book, kind, zone, backlog)
        self.prospects, self.env, self.truck = prospects, prospects.site.env, truck
        self.hours = prospects.hours[truck]
        pace = Pace(kind.speed_m_s, kind.unload_s, model.batching.sort_s)
        self.scheduler = Scheduler(self.layout, self.limits, self.most_orders, model.options, pace)
        self.due_s: list[float] = np.nan_to_num(self.book.due_s, nan=inf, posinf=inf).tolist()
        self.under_way: list[tuple[int, float]] = []
        """An order of each batch, and the time that was planned for the batch."""
        self.overruns = deque[float](maxlen=REMEMBERED)
        self.filling: tuple[list[int], float] = [], inf

    def ready_s(self, queues: Sequence[Queue]) -> float:
        """Return when the batch should leave: after its wait to fill, or sooner to be on time."""
        ready_s = super().ready_s(queues)
        if self.env.now < ready_s < inf:
            return min(ready_s, self._latest_start_s(list(self.backlog.in_turn(queues))))
        return ready_s

    def next_batch(
        self, chosen: int, queues: Sequence[Queue], forklift: Forklift
    ) -> tuple[list[int], Ending]:
        """Take the first batch of the plan, which need not hold the most urgent order."""
        orders = list(islice(self.backlog.in_turn(queues), self.model.batching.window))
        timing = self._timing(forklift, orders)
        batch, planned_s = self.scheduler.next_batch(*self._lines_and_sizes(orders), timing)
        batch = self._one_load(batch)
        if planned_s > 0:
            self.under_way.append((batch[0], planned_s))
        for order in batch:
            self.backlog.take(order)
        return batch, self._ending(batch, self.backlog.most_urgent(queues))

    def _timing(self, forklift: Forklift, orders: Sequence[int]) -> Timing:
        """How soon each order is due, the work that it takes, and when the forklifts are free.

        An order that can no longer be on time is given no due time.
        """
        now_s, overrun = self.hours.passed_s(self.env.now), self._overrun()
        jobs = [cast(TourJob, self.prospects.job(order, self.truck)) for order in orders]
        empty_s, due_s, work_s, lost = jobs[0].empty_s(forklift.place), [], [], []
        for order, job in zip(orders, jobs, strict=True):
            own_s, left_s = job.own_s(), self._unload_by_s(order) - now_s
            lost.append(empty_s + own_s > left_s + INSTANT_S)
            due_s.append(inf if lost[-1] else max(left_s / overrun, empty_s + own_s) + INSTANT_S)
            driving_s = forklift.motion.driving_s(job.tour.distance_m)
            work_s.append(own_s - job.truck.unload_s - driving_s)
        free_s = [empty_s, *self.prospects.others_free_in_s(forklift)]
        return Timing(due_s, work_s, free_s, overdue=len(list(takewhile(bool, lost))))

    def _latest_start_s(self, orders: list[int]) -> float:
        """When these orders, which one tour holds, must leave for the first to be on time."""
        if orders != self.filling[0]:
            start_s = self.due_s[orders[0]]
            if start_s < inf:
                tour_s = self.prospects.picking.batch(orders, Ending.DONE, self.truck).own_s()
                left_s = min(map(self._unload_by_s, orders)) - CAUTION * self._overrun() * tour_s
                start_s = self.hours.moment_s(left_s)
            self.filling = orders, start_s
        return self.filling[1]

    def _unload_by_s(self, order: int) -> float:
        """The working time by which an order must be unloaded, which leaves time to pack it."""
        return self.hours.passed_s(self.due_s[order] - self.prospects.packing.expected_s(order))

    def _overrun(self) -> float:
        """Waiting, slow picks and longer routes show in the batches that have been done."""
        requests, passed_s, still = self.prospects.requests, self.hours.passed_s, []
        for order, planned_s in self.under_way:
            if isnan(done_s := requests.done_s[order]):
                still.append((order, planned_s))
            else:
                took_s = passed_s(done_s) - passed_s(requests.start_s[order])
                self.overruns.append(took_s / planned_s)
        self.under_way = still
        return max([1.0, *self.overruns])
