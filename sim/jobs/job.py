"""A job: the steps that a forklift takes for a request, and how long they should take."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import ClassVar, NamedTuple

from routing.paths.journeys import Spot, Way
from sim.jobs.site import Site
from sim.motion import Course, Drive, Handling, Motion, course_of
from sim.records.log import WAY_OUT, Trip
from sim.records.timesheet import BLOCKED, HANDLING, QUEUEING, Timesheet
from sim.traffic.gates import Gate
from sim.trucks import Kind


class Turn(NamedTuple):
    """A step of a trip: queue at a gate until there is room. The job leaves the gate again."""

    gate: Gate
    state: int
    """What the wait is booked to."""


Step = Drive | Handling | Turn


class Job(ABC):
    """Work that has been planned for one type of truck. A forklift makes it its own by `begin`.

    It starts where the empty drive to it ends. Its time is booked to its `kind` of work.
    """

    lines = 0
    """The lines that it picks, or 1 if it carries a pallet."""
    sheet: Timesheet
    trip: Trip
    _foreseen: tuple[Spot, Course] | None = None

    def __init__(
        self, site: Site, request: int, truck: int, kind: int, start: Spot, end: Spot
    ) -> None:
        self.site, self.request, self.kind, self.start, self.end = site, request, kind, start, end
        self.truck_number, self.truck = truck, site.model.fleet.trucks[truck]
        self.requests: Sequence[int] = (request,)
        """All the requests that it works on."""

    @abstractmethod
    def steps_from(self, place: Spot) -> Sequence[Drive | Handling]:
        """Return the steps that a forklift at this place would take. Asking changes nothing."""

    def steps(self, place: Spot) -> Iterator[Step]:
        """Yield the steps, each when the last is done, so that the job can note its progress.

        The last must be a `Handling`, which lets the clock catch up with the forklift.
        """
        yield from self.steps_from(place)
        self.site.pass_on(self.request)

    def next_leg(self) -> "Job | None":
        """What is left of its request after it, as if the same type of truck did that."""
        return None

    def begin(self, sheet: Timesheet, place: Spot) -> Iterator[Step]:
        """Begin the trip of the forklift with this sheet, and return its `steps`."""
        doers = self.site.requests.doers[self.request]
        self.trip = Trip(
            sheet.forklift, self.kind, self.request, doers, self.site.env.now, sheet.busy_s
        )
        self.sheet, sheet.driven_m = sheet, 0.0
        self._waited_s = sheet.totals_s[BLOCKED], sheet.totals_s[QUEUEING]
        return self.steps(place)

    def log(self, end_s: float) -> None:
        """Log the trip as far as it has got. `end_s` is NaN if the run has ended first."""
        trip, sheet = self.trip, self.sheet
        trip.end_s, trip.driven_m = end_s, sheet.driven_m
        trip.blocked_s = sheet.totals_s[BLOCKED] - self._waited_s[0]
        trip.queueing_s = sheet.totals_s[QUEUEING] - self._waited_s[1]
        self.site.log.add(trip)

    def own_s(self) -> float:
        """How long the job should take from its start."""
        return self.course_from(self.start).seconds

    def empty_s(self, place: Spot) -> float:
        """How long the drive to its start takes, with the turns into aisles."""
        drive = None if place is self.start else self.steps_from(place)[0]
        return Motion(self.truck).way_s(drive) if isinstance(drive, Drive) else 0.0

    def course_from(self, place: Spot) -> Course:
        """Return the lanes and the time that the trip should take from this place."""
        if self._foreseen is None or self._foreseen[0] is not place:
            self._foreseen = place, course_of(self.steps_from(place), self.truck, place)
        return self._foreseen[1]


class WayOut(Job):
    """The drive out of the lane in which a job has ended. It counts as that job's empty travel."""

    def __init__(self, last: Job, way: Way) -> None:
        super().__init__(last.site, last.request, last.truck_number, last.kind, way.start, way.end)
        self.doers, self.drive = last.trip.doers, Drive(way, way.passes, way.end)

    def steps_from(self, place: Spot) -> tuple[Drive, Handling]:
        return self.drive, Handling(HANDLING, 0.0)

    def steps(self, place: Spot) -> Iterator[Step]:
        self.trip.leg, self.trip.doers = WAY_OUT, self.doers
        yield from self.steps_from(place)


class Activity(ABC):
    """Makes the jobs of some kinds of work, for one run.

    If its requests arise during the run, it joins `Site.on_done` or starts a SimPy process, and
    calls `Site.arise` from there.
    """

    kinds: ClassVar[Sequence[Kind]]

    def __init__(self, site: Site) -> None:
        self.site = site

    @abstractmethod
    def job(self, request: int, truck: int) -> Job:
        """Plan the next job of a request for a type of truck."""

    @abstractmethod
    def name(self, request: int) -> str:
        """Return what a user's dispatch rule and an error call this request."""
