"""What a rule can know when it chooses: the jobs' trips, and when the forklifts will be free."""

from bisect import bisect_left, bisect_right
from functools import cached_property
from math import inf
from typing import Protocol

import numpy as np

from routing.paths.journeys import Spot
from sim.fleet.forklift import Forklift
from sim.jobs.job import Activity, Job
from sim.jobs.pallets import PalletWork
from sim.jobs.picking import Picking, TourJob
from sim.jobs.site import Site
from sim.model import Model
from sim.records.full_tours import Ending

ACTIVITIES: tuple[type[Activity], ...] = (PalletWork,)
"""What forklifts do besides picking, whose orders alone are put into batches."""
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
        edges_s, counts = model.calendar.able_to_work(model.staffing_of(truck))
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
        self.picking = Picking(site)
        activities = (self.picking, *(activity(site) for activity in ACTIVITIES))
        self.activities = {int(kind): own for own in activities for kind in own.kinds}
        self.planned: list[dict[int, Job]] = [{} for _ in self.trucks]
        """By type of truck."""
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
        if (job := self.planned[truck].get(request)) is None:
            job = self.activities[self.requests.kind[request]].job(request, truck)
            self.planned[truck][request] = job
        return job

    def start(self, request: int, truck: int) -> Spot:
        """Return where a request's next job starts. No order is routed to find that out."""
        return self.site.depot if request < self.requests.orders else self.job(request, truck).start

    def batch(self, orders: list[int], ending: Ending, truck: int) -> TourJob:
        """Return the first tour of a batch. An order that goes alone may be planned already."""
        job = self.planned[truck].get(orders[0])
        if isinstance(job, TourJob) and len(orders) == 1 and ending is Ending.DONE:
            return job
        return self.picking.batch(orders, ending, truck)

    def forget(self, job: Job) -> None:
        """Drop the plans kept for the requests of a job that is now given out."""
        for planned in self.planned:
            for request in job.requests:
                planned.pop(request, None)

    def others_free_in_s(self, forklift: Forklift) -> list[float]:
        """Return how soon each other forklift of its type is free, if that one stays on duty."""
        alike = self.forklifts[forklift.sheet.truck_number]
        each_s = (other.free_in_s() for other in alike if other is not forklift)
        return [free_s for free_s in each_s if free_s < inf]
