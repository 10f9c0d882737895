"""A job's trip: the steps that a forklift takes to do it, and how long they should take."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence

from routing.paths.journeys import Spot
from sim.motion import Course, Drive, Handling, Motion, course_of
from sim.records.timesheet import Timesheet
from sim.trucks import TruckType


class TakeBay:
    """Wait for an unloading bay. The forklift leaves it when its next handling ends."""


Step = Drive | Handling | TakeBay


class Job(ABC):
    """Work that has been planned for one type of truck. A forklift makes it its own by `begin`."""

    kind: int
    """The `Kind` of work that its time is booked to."""
    lines = 0
    """The lines that it picks, or 1 if it carries a pallet."""
    truck: TruckType
    start: Spot
    """Where the empty drive to it ends."""
    end: Spot
    sheet: Timesheet
    _foreseen: tuple[Spot, Course] | None = None

    @abstractmethod
    def steps_from(self, place: Spot) -> Sequence[Drive | Handling]:
        """Return the steps that a forklift at this place would take. Asking changes nothing."""

    @abstractmethod
    def begin(self, sheet: Timesheet, place: Spot) -> Iterator[Step]:
        """Yield the steps, each when the last is done, so that the job can log its progress."""

    @abstractmethod
    def close(self) -> None:
        """The run has ended in the middle of the trip: log it as far as it got."""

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
