"""What a rule can know when it chooses: the jobs' trips, and when the forklifts will be free."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from functools import cached_property
from math import inf
from typing import Protocol, cast

import numpy as np

from routing.paths.journeys import Spot
from sim.fleet.forklift import Forklift
from sim.jobs.job import Activity, Job
from sim.jobs.packing import PackingWork
from sim.jobs.pallets import PalletWork
from sim.jobs.picking import Picking, TourJob
from sim.jobs.site import Site
from sim.model import Model
from sim.records.full_tours import Ending
from sim.records.timesheet import OFF_SHIFT

ACTIVITIES: tuple[type[Activity], ...] = (PalletWork,)
"""What forklifts do besides picking and packing, which the dispatcher knows by name."""
CAUTION = 1.2
"""Trips that are not yet given out are taken to last so much longer, for waiting on the way."""


class Choosing(Protocol):
    """A rule at work in one run. Requests come as their numbers, the most urgent first."""

    def choose(self, forklift: Forklift, waiting: list[int]) -> int:
        """Return the waiting request that this forklift should get."""

    def given(self, waiting: list[int], job: Job) -> None:
        """Take note that this job was given out when these requests were waiting."""


class WorkingHours:
    """A clock that runs only while some truck of a type can work, and on after the last shift."""

    def __init__(self, model: Model, truck: int) -> None:
        edges_s, counts = model.able_to_work(truck)
        working = counts[1:-1] > 0
        self.edges_s, self.runs = [0.0, *edges_s[1:].tolist()], [False, *working.tolist(), True]
        worked_s = np.cumsum(np.diff(edges_s[1:]) * working)
        self.before_s = [0.0, 0.0, *worked_s.tolist()]

    def passed_s(self, moment_s: float) -> float:
        """Return the working time that has passed by this moment of the run."""
        k = bisect_right(self.edges_s, moment_s, 1) - 1
        return self.before_s[k] + (moment_s - self.edges_s[k] if self.runs[k] else 0.0)

    def moment_s(self, passed_s: float) -> float:
        """Return the first moment of the run by which this much working time has passed."""
        k = bisect_left(self.before_s, passed_s, 1) - 1
        return self.edges_s[k] + passed_s - self.before_s[k]


class Prospects:
    """Plans the jobs of waiting requests, so that a dispatch rule can compare them.

    A request keeps its plan until it is taken, so nothing is routed twice.
    """

    def __init__(self, site: Site) -> None:
        self.site, self.requests, self.trucks = site, site.requests, site.model.fleet.trucks
        self.picking, self.packing = Picking(site), PackingWork(site)
        activities = (self.picking, self.packing, *(activity(site) for activity in ACTIVITIES))
        self.activities = {int(kind): own for own in activities for kind in own.kinds}
        self.planned: dict[int, dict[int, Job]] = defaultdict(dict)
        """By request and type of truck."""
        self.forklifts: list[list[Forklift]] = [[] for _ in self.trucks]

    @cached_property
    def hours(self) -> list[WorkingHours]:
        """The clock of working hours for each truck type."""
        return [WorkingHours(self.site.model, truck) for truck in range(len(self.trucks))]

    def name(self, request: int) -> str:
        """Return what a user's dispatch rule and an error call this request."""
        return self.activities[self.requests.kind[request]].name(request)

    def job(self, request: int, truck: int) -> Job:
        """Return a request's next job. For an order, that is its first tour if it goes alone."""
        if (job := self.planned[request].get(truck)) is None:
            job = self.activities[self.requests.kind[request]].job(request, truck)
            self.planned[request][truck] = job
        return job

    def start(self, request: int, truck: int) -> Spot:
        """Return where a request's next job starts. No order is routed to find that out."""
        if request < self.requests.orders:
            return self.site.drops[self.site.zone[request]]
        return self.job(request, truck).start

    def take(self, request: int, truck: int) -> Job:
        """Return the job of a request that is now given out, and forget the plans kept for it."""
        activity = self.activities[self.requests.kind[request]]
        return self._forget(request, truck) or activity.job(request, truck)

    def take_batch(self, orders: list[int], ending: Ending, truck: int) -> TourJob:
        """Do the same for a batch, and return its first tour."""
        for order in orders:
            job = self._forget(order, truck)
        if len(orders) == 1 and ending is Ending.DONE and job:
            return cast(TourJob, job)
        return self.picking.batch(orders, ending, truck)

    def others_free_in_s(self, forklift: Forklift) -> list[float]:
        """Return how soon each other forklift of its type is free, if that one stays on duty."""
        alike = self.forklifts[forklift.sheet.truck_number]
        each_s = [f.free_in_s() for f in alike if f is not forklift and f.waiting != OFF_SHIFT]
        return [free_s for free_s in each_s if free_s < inf]

    def _forget(self, request: int, truck: int) -> Job | None:
        """Drop a request's plans, and return the one for this type of truck, if there was one."""
        return self.planned.pop(request).get(truck) if request in self.planned else None
