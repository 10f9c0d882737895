"""Where a forklift's time goes. Every second is booked to one state, in order and without gaps."""

from bisect import bisect_right
from itertools import accumulate, islice, pairwise, takewhile
from operator import itemgetter
from typing import NamedTuple

from routing.paths.journeys import Way
from routing.plans import Point, Tour
from sim.trucks import TruckType

STATES = (
    "driving",
    "picking",
    "lifting",
    "unloading",
    "blocked",
    "queueing",
    "idle",
    "on_break",
    "off_shift",
    "entering",
    "unavailable",
    "handling",
    "packing",
)
DRIVING, PICKING, LIFTING, UNLOADING, BLOCKED, QUEUEING, IDLE, ON_BREAK, OFF_SHIFT = range(9)
ENTERING, UNAVAILABLE, HANDLING, PACKING = range(9, 13)
WORKING = ("driving", "entering", "picking", "lifting", "unloading", "handling", "packing")
WAITING = ("blocked", "queueing")
BUSY = (*WORKING, *WAITING, "unavailable")
_BUSY = itemgetter(*map(STATES.index, BUSY))


class Timesheet:
    """The seconds that one forklift has spent in each state, such as driving or idle.

    The totals count only the measured time, which lies between `from_s` and `to_s`.
    """

    def __init__(
        self, forklift: int, truck_number: int, truck: TruckType, from_s: float, to_s: float
    ) -> None:
        self.forklift, self.truck_number, self.truck = forklift, truck_number, truck
        self.from_s, self.to_s = from_s, to_s
        self.totals_s = [0.0] * len(STATES)
        self.clock_s = 0.0
        """How far the sheet is booked. Work is booked ahead, and waiting when it ends."""
        self.along_m = 0.0
        self.driven_m = 0.0
        """The metres of its present trip that lie in the measured time."""
        self.aisle = 0
        """The aisle that the forklift is in or waits for, or 0."""

    @property
    def busy_s(self) -> float:
        """The time that it has been busy, as far as the sheet is booked."""
        return float(sum(_BUSY(self.totals_s)))

    def set_off(self, way: Way | Tour) -> None:
        """Begin a new drive. `drive_to` counts its metres from the start of this way."""
        self.along_m = 0.0

    def divert(self, way: Way) -> None:
        """From here on the forklift takes this way, in place of a stretch that is as long."""

    def drive_to(self, along_m: float, seconds: float) -> None:
        """Book a drive of so many seconds, which ends so many metres along the way."""
        if seconds:
            # This is `book`, written out, as it is the simulation's most frequent call.
            start_s, metres, self.along_m = self.clock_s, along_m - self.along_m, along_m
            self.clock_s = until_s = start_s + seconds
            if self.from_s <= start_s and until_s <= self.to_s:
                self.totals_s[DRIVING] += until_s - start_s
                self.driven_m += metres
            elif counted_s := self.counted_s(start_s, until_s):
                self.totals_s[DRIVING] += counted_s
                self.driven_m += metres * counted_s / seconds

    def book(self, state: int, until_s: float) -> None:
        """Book the time from the sheet's clock until `until_s` to one state."""
        start_s = self.clock_s
        if until_s > start_s:
            self.clock_s = until_s
            if self.from_s <= start_s and until_s <= self.to_s:
                self.totals_s[state] += until_s - start_s
            elif until_s > self.from_s:
                self.totals_s[state] += self.counted_s(start_s, until_s)

    def counted_s(self, start_s: float, end_s: float) -> float:
        """Return how much of this stretch lies in the measured time."""
        if self.from_s <= start_s <= end_s <= self.to_s:
            return end_s - start_s
        return max(min(end_s, self.to_s) - max(start_s, self.from_s), 0.0)


class Event(NamedTuple):
    """A stretch of time in one state, along a straight line."""

    forklift: int
    start_s: float
    end_s: float
    state: str
    from_x_m: float
    from_y_m: float
    to_x_m: float
    to_y_m: float
    aisle: int


class TracedTimesheet(Timesheet):
    """A timesheet that also keeps its first `most_events` events, for the trace and the replay."""

    def trace(self, depot: Point, most_events: float) -> "TracedTimesheet":
        """Start the trace at the depot, and return the sheet. Call this before any booking."""
        self.most_events = most_events
        self.events: list[Event] = []
        self.place = depot
        self.path: tuple[Point, ...] = (depot, depot)
        self.corners_m = [0.0, 0.0]
        return self

    def set_off(self, way: Way | Tour) -> None:
        super().set_off(way)
        self._follow(way.path)

    def divert(self, way: Way) -> None:
        corners = list(zip(self.corners_m, self.path, strict=True))
        before = (point for at_m, point in corners if at_m < self.along_m)
        after = (point for at_m, point in corners if at_m > self.along_m + way.distance_m)
        self._follow((*before, *way.path, *after))

    def _follow(self, path: tuple[Point, ...]) -> None:
        self.path = path
        legs_m = (abs(x1 - x0) + abs(y1 - y0) for (x0, y0), (x1, y1) in pairwise(self.path))
        self.corners_m = [0.0, *accumulate(legs_m)]

    def drive_to(self, along_m: float, seconds: float) -> None:
        """Book the drive, with an event for each straight stretch of it."""
        from_m, start_s = self.along_m, self.clock_s
        super().drive_to(along_m, seconds)
        if not seconds:
            return
        a_metre_s, at_s = seconds / (along_m - from_m), start_s
        ahead_m = islice(self.corners_m, bisect_right(self.corners_m, from_m + 1e-9), None)
        for corner_m in (*takewhile(lambda m: m < along_m - 1e-9, ahead_m), along_m):
            until_s = min(start_s + (corner_m - from_m) * a_metre_s, self.to_s)
            self._add(DRIVING, at_s, until_s, self._place(from_m + (until_s - start_s) / a_metre_s))
            at_s = until_s

    def book(self, state: int, until_s: float) -> None:
        self._add(state, self.clock_s, min(until_s, self.to_s), self.place)
        super().book(state, until_s)

    def _add(self, state: int, start_s: float, end_s: float, end: Point) -> None:
        """Add an event, or lengthen the last one if the forklift rests on."""
        if end_s - start_s < 1e-9 or len(self.events) >= self.most_events:
            return
        if self.events and self.events[-1].state == STATES[state] and STATES[state] not in BUSY:
            start_s = self.events.pop().start_s
        self.events.append(
            Event(self.forklift, start_s, end_s, STATES[state], *self.place, *end, self.aisle)
        )
        self.place = end

    def _place(self, along_m: float) -> Point:
        leg = min(max(bisect_right(self.corners_m, along_m), 1), len(self.path) - 1)
        (x0, y0), (x1, y1) = self.path[leg - 1], self.path[leg]
        leg_m = self.corners_m[leg] - self.corners_m[leg - 1]
        share = (along_m - self.corners_m[leg - 1]) / leg_m if leg_m else 0.0
        return round(x0 + share * (x1 - x0), 9), round(y0 + share * (y1 - y0), 9)
