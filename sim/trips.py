"""A job's trip: the steps that a forklift takes to do it, each a drive or a handling."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

from routing.drive import Pass
from routing.journeys import Spot, Way
from routing.plans import Tour


class Picks(Protocol):
    """The lines that a drive picks on its way, by the numbers that its passes give them."""

    def level_of(self, line: int) -> int: ...

    def pick(self, line: int) -> None:
        """Book the time of picking it, and confirm it."""


@dataclass(slots=True)
class Drive:
    way: Way | Tour
    passes: list[Pass]
    end: Spot
    picks: Picks | None = None
    level: int = 0
    """Where the drive ends in a lane: the level that the forks must reach there."""


@dataclass(slots=True)
class Handling:
    """So many seconds in one state, where the forklift stands."""

    state: int
    seconds: float


class TakeBay:
    """Wait for an unloading bay. The forklift leaves it when its next handling ends."""


Step = Drive | Handling | TakeBay


class Job(Protocol):
    """Work that has been given to one forklift."""

    @property
    def kind(self) -> int:
        """The `Kind` of work that its time is booked to."""

    def trip_from(self, place: Spot) -> Iterator[Step]:
        """Each step is asked for when the last is done, so the job can log its own progress."""

    def close(self) -> None:
        """The run has ended in the middle of the trip: log it as far as it got."""
