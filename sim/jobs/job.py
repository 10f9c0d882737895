"""A job's trip: the steps that a forklift takes to do it, and how long they should take."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from routing.paths.drive import Pass
from routing.paths.journeys import Spot, Way
from routing.plans import Tour
from sim.records.timesheet import Timesheet
from sim.trucks import TruckType


class Picks(Protocol):
    """The lines that a drive picks on its way, by the numbers that its passes give them."""

    def level_of(self, line: int) -> int:
        """Return how many levels above the floor this line lies."""

    def usual_s(self, line: int) -> float:
        """Return the time that picking this line takes on average."""

    def pick(self, line: int) -> None:
        """Book the time of picking this line, and log its confirmation."""


@dataclass(slots=True)
class Drive:
    """A step of a trip: drive along a way, and make any picks that lie on it."""

    way: Way | Tour
    passes: list[Pass]
    end: Spot
    picks: Picks | None = None
    level: int = 0
    """Where the drive ends in a lane: the level that the forks must reach there."""


@dataclass(slots=True)
class Handling:
    """A step of a trip: stand still for some seconds, which are booked to one state."""

    state: int
    seconds: float


class TakeBay:
    """Wait for an unloading bay. The forklift leaves it when its next handling ends."""


Step = Drive | Handling | TakeBay

Stay = tuple[int, float, float, bool]
"""A lane's number, the seconds until it is entered and until it is left, and whether the
forklift only drives through it."""


class Course(NamedTuple):
    """A trip as it can be foreseen: with usual pick times, and nobody in the way."""

    stays: list[Stay]
    """A trip that starts in a lane has the rest of that stay first, entered at -1 s."""
    seconds: float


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
    def steps_from(self, place: Spot) -> Sequence[Step]:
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
        if not isinstance(drive, Drive):
            return 0.0
        turns = sum([stay.turned_in for stay in drive.passes])
        return drive.way.distance_m / self.truck.speed_m_s + turns * self.truck.aisle_entry_s

    def course_from(self, place: Spot) -> Course:
        """Return the lanes and the time that the trip should take from this place."""
        if self._foreseen is None or self._foreseen[0] is not place:
            self._foreseen = place, course_of(self.steps_from(place), self.truck, place)
        return self._foreseen[1]


def course_of(steps: Sequence[Step], truck: TruckType, place: Spot) -> Course:
    """Work out when these steps enter and leave each lane, and how long they take in all.

    A trip that ends in a lane is taken to leave it at once, by the nearer end.
    """
    stays: list[Stay] = []
    speed_m_s, lift_s, at_once = truck.speed_m_s, truck.lift_level_s, truck.lift_while_driving
    clock_s = forks_s = 0.0
    entered_s, inside = -1.0, place.lane is not None
    for step in steps:
        if not isinstance(step, Drive):
            clock_s += step.seconds if isinstance(step, Handling) else 0.0
            continue
        along_m, picks = 0.0, step.picks
        for stay in step.passes:
            through = not (inside or stay.picks)
            if not inside:
                entered_s = clock_s = clock_s + (stay.enter_m - along_m) / speed_m_s
                clock_s, along_m = clock_s + truck.aisle_entry_s * stay.turned_in, stay.enter_m
            inside = step.end.lane is not None and stay is step.passes[-1]
            stops = [(stay.leave_m, step.level * inside, 0.0)]
            if picks:
                stops[:0] = [(m, picks.level_of(k), picks.usual_s(k)) for m, k in stay.picks]
            for to_m, level, work_s in stops:
                drive_s, along_m = (to_m - along_m) / speed_m_s, to_m
                if at_once:
                    clock_s += max(drive_s, abs(level * lift_s / 2 - forks_s)) + work_s
                    forks_s = level * lift_s / 2
                else:
                    clock_s += drive_s + level * lift_s + work_s
            if not inside:
                stays.append((stay.lane, entered_s, clock_s, through))
        clock_s += (step.way.distance_m - along_m) / speed_m_s
        place = step.end
    if lane := place.lane:
        out_s = max(lane.way_out_m(place.y_m) / speed_m_s, forks_s)
        stays.append((lane.number, entered_s, clock_s + out_s, False))
    return Course(stays, clock_s)
