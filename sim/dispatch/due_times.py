"""What batching must know of the clock, to keep orders on time."""

from collections import deque
from collections.abc import Sequence
from itertools import takewhile
from math import inf, isnan
from typing import TYPE_CHECKING, cast

import numpy as np

from sim.calendar.clock import INSTANT_S
from sim.dispatch.prospects import CAUTION, Asking, Prospects
from sim.jobs.picking import TourJob
from sim.records.full_tours import Ending

if TYPE_CHECKING:
    from routing.batching.on_time import Timing

REMEMBERED = 10
"""Batches are taken to overrun their plans as much as the worst of the last so many did."""


class DueTimes:
    """Tells the batching of one truck type how much time the waiting orders have left.

    Times are counted in that type's working hours, so a break or a night takes no time.
    """

    def __init__(self, prospects: Prospects, truck: int) -> None:
        self.prospects, self.site, self.truck = prospects, prospects.site, truck
        self.passed_s = self.site.hours[truck].passed_s
        self.due_s: list[float] = np.nan_to_num(self.site.book.due_s, nan=inf, posinf=inf).tolist()
        self.under_way: list[tuple[int, float]] = []
        """An order of each batch, and the time that was planned for the batch."""
        self.overruns = deque[float](maxlen=REMEMBERED)
        self.filling: tuple[list[int], float] = [], inf

    def timing(self, forklift: Asking, orders: Sequence[int]) -> "Timing":
        """Return how soon each order is due, the work that it takes, and when forklifts are free.

        An order that can no longer be on time is given no due time.
        """
        from routing.batching.on_time import Timing

        now_s, overrun, truck = (
            self.passed_s(self.site.env.now),
            self._overrun(),
            forklift.sheet.truck,
        )
        jobs = [cast(TourJob, self.prospects.job(order, self.truck)) for order in orders]
        empty_s, due_s, work_s, lost = jobs[0].empty_s(forklift.place), [], [], []
        for order, job in zip(orders, jobs, strict=True):
            own_s, left_s = job.own_s(), self.passed_s(self.due_s[order]) - now_s
            lost.append(empty_s + own_s > left_s + INSTANT_S)
            due_s.append(inf if lost[-1] else max(left_s / overrun, empty_s + own_s) + INSTANT_S)
            work_s.append(
                own_s - truck.unload_s - forklift.motion.driving_s(job.planned.tour.distance_m)
            )
        free_s = [empty_s, *self.prospects.others_free_in_s(forklift)]
        return Timing(due_s, work_s, free_s, overdue=len(list(takewhile(bool, lost))))

    def sent(self, order: int, planned_s: float) -> None:
        """Remember the planned time of this order's batch, to learn how far batches overrun."""
        if planned_s > 0:
            self.under_way.append((order, planned_s))

    def latest_start_s(self, orders: list[int]) -> float:
        """When these orders, which one tour holds, must leave for the first to be on time."""
        if orders != self.filling[0]:
            start_s = self.due_s[orders[0]]
            if start_s < inf:
                tour_s = self.prospects.picking.job(orders, Ending.DONE, self.truck).own_s()
                left_s = self.passed_s(start_s) - CAUTION * self._overrun() * tour_s
                start_s = self.site.hours[self.truck].moment_s(left_s)
            self.filling = orders, start_s
        return self.filling[1]

    def _overrun(self) -> float:
        """Waiting, slow picks and longer routes show in the batches that have been done."""
        log, still = self.site.log, []
        for order, planned_s in self.under_way:
            if isnan(done_s := log.done_s[order]):
                still.append((order, planned_s))
            else:
                took_s = self.passed_s(done_s) - self.passed_s(log.start_s[order])
                self.overruns.append(took_s / planned_s)
        self.under_way = still
        return max([1.0, *self.overruns])
