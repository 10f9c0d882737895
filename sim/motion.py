"""The one place that turns a way into seconds of driving, turning in and lifting.

A forklift that drives and a forecast of its trip both follow a `Motion`, so they cannot disagree.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeVar

from routing.paths.drive import Pass
from routing.paths.journeys import Spot, Way
from routing.plans import Tour
from sim.columns import Floats
from sim.trucks import TruckType

Amount = TypeVar("Amount", float, Floats)


class Picks(Protocol):
    """The lines that a drive picks on its way, by the numbers that its passes give them."""

    def height_m(self, line: int) -> float:
        """Return how far above the floor this line lies."""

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
    height_m: float = 0.0
    """Where the drive ends in a lane: the height that the forks must reach there."""


@dataclass(slots=True)
class Handling:
    """A step of a trip: stand still for some seconds, which are booked to one state."""

    state: int
    seconds: float


class Motion:
    """One forklift's progress along a way, stretch by stretch, and the height of its forks."""

    def __init__(self, truck: TruckType) -> None:
        self.speed_m_s, self.turn_s = truck.speed_m_s, truck.aisle_entry_s
        self.lift_s_m, self.lifts_on_the_way = truck.lift_s_m, truck.lift_while_driving
        self.along_m = 0.0
        self.forks_s = 0.0
        """How high the forks are between two stops, in seconds of lifting."""

    def driving_s(self, metres: Amount) -> Amount:
        """Return how long it takes to drive so far without stopping."""
        return metres / self.speed_m_s

    def entry_s(self, stay: Pass) -> float:
        """Return how long it takes to turn into a pass's lane. Driving straight on is free."""
        return self.turn_s if stay.turned_in else 0.0

    def way_s(self, drive: Drive) -> float:
        """Return how long a drive takes with its turns into aisles, but without stops or lifts."""
        turns = 0
        for stay in drive.passes:
            turns += stay.turned_in
        return drive.way.distance_m / self.speed_m_s + turns * self.turn_s

    def set_off(self) -> None:
        """Begin a new way, from whose start the metres then count."""
        self.along_m = 0.0

    def drive_to(self, along_m: float) -> float:
        """Drive on to so many metres along the way, and return the seconds that this takes."""
        if along_m <= self.along_m:
            return 0.0
        seconds, self.along_m = (along_m - self.along_m) / self.speed_m_s, along_m
        return seconds

    def reach(self, along_m: float, height_m: float) -> tuple[float, float, float]:
        """Drive on to a stop in a lane, and bring the forks to a height there.

        Return the seconds of driving, of lifting meanwhile, and of lifting afterwards. Forks that
        move only at a standstill go up and down again at each stop.
        """
        driving_s, up_and_down_s = self.drive_to(along_m), height_m * self.lift_s_m
        if not self.lifts_on_the_way:
            return driving_s, 0.0, up_and_down_s
        before_s, self.forks_s = self.forks_s, up_and_down_s / 2
        return driving_s, abs(self.forks_s - before_s), 0.0

    def reach_s(self, along_m: float, height_m: float) -> float:
        """Do the same, and return the seconds that it takes in all."""
        driving_s, meanwhile_s, after_s = self.reach(along_m, height_m)
        return (driving_s if driving_s > meanwhile_s else meanwhile_s) + after_s


Stay = tuple[int, float, float, bool]
"""A lane's number, the seconds until it is entered and until it is left, and whether the
forklift only drives through it."""


class Course(NamedTuple):
    """A trip as it can be foreseen: with usual pick times, and nobody in the way."""

    stays: list[Stay]
    """A trip that starts in a lane has the rest of that stay first, entered at -1 s.

    People on foot have none, as they hold no lane.
    """
    seconds: float


def course_of(steps: Sequence[Drive | Handling], truck: TruckType, place: Spot) -> Course:
    """Work out when these steps enter and leave each lane, and how long they take in all.

    A trip that ends in a lane is taken to leave it at once, by the nearer end.
    """
    stays: list[Stay] = []
    motion, clock_s, entered_s, inside = Motion(truck), 0.0, -1.0, place.lane is not None
    for step in steps:
        if isinstance(step, Handling):
            clock_s += step.seconds
            continue
        motion.set_off()
        for stay in step.passes:
            through = not (inside or stay.picks)
            if not inside:
                entered_s = clock_s + motion.drive_to(stay.enter_m)
                clock_s = entered_s + motion.entry_s(stay)
            if picks := step.picks:
                for along_m, line in stay.picks:
                    clock_s += motion.reach_s(along_m, picks.height_m(line)) + picks.usual_s(line)
            inside = step.end.lane is not None and stay is step.passes[-1]
            clock_s += motion.reach_s(stay.leave_m, step.height_m if inside else 0.0)
            if not inside:
                stays.append((stay.lane, entered_s, clock_s, through))
        clock_s += motion.drive_to(step.way.distance_m)
        place = step.end
    if lane := place.lane:
        out_s = max(motion.driving_s(lane.way_out_m(place.y_m)), motion.forks_s)
        stays.append((lane.number, entered_s, clock_s + out_s, False))
    return Course([] if truck.on_foot else stays, clock_s)
