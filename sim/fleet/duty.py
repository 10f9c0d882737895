"""When one forklift is on duty: its breaks, its time off shift, its overtime and its downtime."""

from collections.abc import Callable, Iterator
from math import inf

from routing.paths.journeys import Spot
from sim.calendar.clock import INSTANT_S, Clock
from sim.calendar.shifts import Pause
from sim.model import Model
from sim.records.timesheet import OFF_SHIFT, ON_BREAK, UNAVAILABLE
from sim.trucks import TruckType


class TruckPool:
    """The trucks of one type. The crews on shift come first, and overtime gets what is left."""

    def __init__(self, model: Model, truck: TruckType) -> None:
        self.staffing, calendar = model.staffing_named(truck.name), model.calendar
        self.on_shift = calendar.on_shift(self.staffing)
        self.trucks = inf if truck.on_foot else calendar.trucks(self.staffing)
        self.downtime = 1 / truck.availability - 1
        """Seconds unavailable for each second of work."""
        self.clearing_s = calendar.end_s if calendar.finish_backlog else inf
        """From then on, the last crew works until all is done."""
        self.staying: set[Duty] = set()

    def keep_truck(self, duty: "Duty", now_s: float) -> bool:
        """Let a forklift stay on after its shift, unless the crews on shift need its truck.

        Return whether it may stay.
        """
        self.staying.discard(duty)
        if len(self.staying) + self.on_shift.at(now_s) < self.trucks:
            self.staying.add(duty)
        return duty in self.staying


class Duty:
    """Decides when one forklift must stop: for a break, for its shift's end, or for downtime.

    `is_needed` says whether there is work for the forklift to stay on for.
    """

    def __init__(
        self,
        env: Clock,
        pauses: Iterator[Pause],
        pool: TruckPool,
        is_needed: Callable[[], bool],
    ) -> None:
        self.env, self.pauses, self.pool, self.is_needed = env, pauses, pool, is_needed
        self.pause = next(pauses)
        """The next pause of its calendar, or the one that it is taking."""
        self.ready_s = 0.0
        """Until then it is unavailable."""
        self.resting: int | None = None
        self.back_s = 0.0
        """When the pause that it is taking ends."""
        self.overtime_s: list[tuple[float, float, int]] = []
        """From when until when it was on duty after a shift, and the day of that shift."""

    @property
    def is_over(self) -> bool:
        """Whether the time of its next break or its shift's end has come."""
        return self.env.now + INSTANT_S >= self.pause.due_s

    @property
    def is_unavailable(self) -> bool:
        """Whether it has still to sit out downtime that its work has brought."""
        return self.env.now + INSTANT_S < self.ready_s

    def must_stop(self) -> bool:
        """Whether a break or the end of its shift has come, and cannot be put off."""
        now_s = self.env.now + INSTANT_S
        return now_s >= self.pause.due_s and now_s >= self._stay_until_s()

    def able_from_s(self, busy_until_s: float) -> float:
        """Return when a forklift that is busy until then can go on; infinity if it goes home.

        A break that is still to come is left out, since working hours stand still during it.
        """
        pause, able_s = self.pause, max(busy_until_s, self.ready_s)
        if self.resting == ON_BREAK:
            return self.back_s
        stays = pause.is_break or able_s < max(pause.due_s, pause.stay_until_s)
        clears = pause.latest_s == inf and able_s >= self.pool.clearing_s
        return able_s if self.resting != OFF_SHIFT and (stays or clears) else inf

    def pause_is_due(self, place: Spot) -> bool:
        """Return whether the forklift should stop now.

        Nobody pauses in a lane: a forklift that wants to must first drive out, as its next job.
        """
        if place.lane:
            return False
        now_s = self.env.now + INSTANT_S
        if now_s < self.pause.due_s:  # Then only downtime can be due. This is the usual case.
            return now_s < self.ready_s
        return (now_s < self.ready_s and now_s < self._home_s()) or self.must_stop()

    def begin_pause(self) -> tuple[int, float]:
        """Start to rest, and return the timesheet's state for it and the time when it ends.

        A break that starts late is taken in full.
        """
        pause, now_s = self.pause, self.env.now
        if self.is_unavailable and now_s + INSTANT_S < (home_s := self._home_s()):
            self.resting = UNAVAILABLE
            return UNAVAILABLE, min(self.ready_s, home_s)
        self.resting = ON_BREAK if pause.is_break else OFF_SHIFT
        self._log_overtime(pause, now_s)
        if not pause.is_break:
            self.pool.staying.discard(self)
        self.back_s = min(now_s + pause.length_s, pause.latest_s)
        return self.resting, self.back_s

    def end_pause(self) -> None:
        """Go back to work. After a break or time off shift, look ahead to the next one."""
        if self.resting != UNAVAILABLE:
            self.pause = next(self.pauses)
        self.resting = None

    def worked(self, start_s: float, end_s: float, other_s: float) -> None:
        """Add a finished job's share of downtime and of other work to any saved up before it."""
        saved_s = self.ready_s - start_s if start_s + INSTANT_S < self.ready_s else 0.0
        self.ready_s = end_s + saved_s + other_s + (self.env.now - start_s) * self.pool.downtime

    def close(self, end_s: float) -> None:
        """Log any overtime that the forklift is still working when the run ends."""
        if self.resting != OFF_SHIFT:
            for pause in (self.pause, *self.pauses):
                self._log_overtime(pause, end_s)

    def go_on(self, pauses: Iterator[Pause]) -> None:
        """Take on further shifts after the last one, which have these pauses."""
        self.pauses = pauses
        if self.resting in (None, UNAVAILABLE):
            self.pause = next(pauses)

    def _home_s(self) -> float:
        """When it goes off shift, as things stand."""
        if self.pause.is_break:
            return self.pause.latest_s
        return self._stay_until_s() if self.is_over else self.pause.due_s

    def _stay_until_s(self) -> float:
        """How long the pause that is due may be put off: only while work waits, and a truck."""
        pause, now_s = self.pause, self.env.now + INSTANT_S
        clearing = pause.latest_s == inf and now_s >= self.pool.clearing_s
        until_s = inf if clearing else pause.stay_until_s
        if now_s >= until_s or not self.is_needed():
            return 0.0
        return until_s if clearing or self.pool.keep_truck(self, now_s) else 0.0

    def _log_overtime(self, pause: Pause, left_s: float) -> None:
        until_s = min(left_s, pause.latest_s)
        if not pause.is_break and until_s > pause.due_s + 2 * INSTANT_S:
            self.overtime_s.append((pause.due_s, until_s, pause.day))
