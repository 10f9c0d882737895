"""What a rule can know when it chooses: the jobs' trips, and when the forklifts will be free."""

from math import inf
from typing import Protocol

from routing.paths.journeys import Spot
from sim.fleet.duty import Duty
from sim.jobs.job import Job
from sim.jobs.pallets import PalletWork
from sim.jobs.picking import Picking, PlannedTour, TourJob
from sim.jobs.site import Site
from sim.motion import Motion
from sim.records.full_tours import Ending
from sim.records.timesheet import Timesheet
from sim.requests import Jobs

CAUTION = 1.2
"""Trips that are not yet given out are taken to last so much longer, for waiting on the way."""


class Asking(Protocol):
    """What the dispatcher needs to know of a forklift."""

    sheet: Timesheet
    place: Spot
    motion: Motion
    duty: Duty
    tours: list[PlannedTour]
    free_since_s: float

    def free_in_s(self) -> float:
        """Return how soon it should be free for a new job; infinity if it goes home first."""


class Choosing(Protocol):
    """A rule at work in one run. Jobs are known by their numbers, and come most urgent first."""

    def choose(self, forklift: Asking, waiting: list[int]) -> int:
        """Return the number of the waiting job that this forklift should get."""

    def given(self, waiting: list[int], chosen: int, job: Job) -> None:
        """Take note that the chosen job was given out, and that `job` is its trip."""


class Prospects:
    """Plans the trips of waiting jobs, so that a dispatch rule can compare them.

    A job keeps its plan until it is taken, so nothing is routed twice.
    """

    def __init__(self, site: Site, jobs: Jobs, picking: Picking, pallets: PalletWork) -> None:
        self.site, self.jobs, self.picking, self.pallets = site, jobs, picking, pallets
        self.trucks = site.model.fleet.trucks
        self.planned: list[dict[int, Job]] = [{} for _ in self.trucks]
        """By type of truck."""
        self.forklifts: list[list[Asking]] = [[] for _ in self.trucks]

    def job(self, number: int, truck: int) -> Job:
        """Return the trip of a pallet move, or an order's first tour if it is picked alone."""
        if (job := self.planned[truck].get(number)) is None:
            if number < self.jobs.orders:
                job = self.picking.job([number], Ending.DONE, truck)
            else:
                job = self.pallets.job(number, self.trucks[truck])
            self.planned[truck][number] = job
        return job

    def take(self, number: int, truck: int) -> Job:
        """Return the trip of a job that is now given out, and forget the plans kept for it."""
        job = self.job(number, truck)
        self._forget(number)
        return job

    def take_batch(self, orders: list[int], ending: Ending, truck: int) -> TourJob:
        """Return the first tour of a batch that is now given out, and forget its orders' plans."""
        job = self.planned[truck].get(orders[0])
        if not (isinstance(job, TourJob) and len(orders) == 1 and ending is Ending.DONE):
            job = self.picking.job(orders, ending, truck)
        for order in orders:
            self._forget(order)
        return job

    def others_free_in_s(self, forklift: Asking) -> list[float]:
        """Return how soon each other forklift of its type is free, if that one stays on duty."""
        alike = self.forklifts[forklift.sheet.truck_number]
        each_s = (other.free_in_s() for other in alike if other is not forklift)
        return [free_s for free_s in each_s if free_s < inf]

    def _forget(self, number: int) -> None:
        for planned in self.planned:
            planned.pop(number, None)
