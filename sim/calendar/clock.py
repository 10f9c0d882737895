"""SimPy's environment, with a quick way for a process to wait until a given moment."""

from collections.abc import Generator
from heapq import heappush
from math import inf, nextafter
from typing import Any, TypeVar

import simpy
from simpy.events import NORMAL, URGENT

T = TypeVar("T")
Process = Generator[simpy.Event, Any, T]
Wait = tuple[simpy.Event, ...]
"""What a process yields from: one event, or none if it need not wait."""

INSTANT_S = 1e-6
"""Times this near are the same moment, which rounding alone has set apart."""


class _Alarm(simpy.Event):
    """A timeout that is quick to make, since the clock itself schedules it."""

    _ok, _value = True, None
    __init__ = object.__init__


class Clock(simpy.Environment):
    """The clock of one run. Its waits end in the same order as SimPy's own timeouts would."""

    __slots__ = ("now",)
    now: float

    def __init__(self) -> None:
        super().__init__()
        self._stop_s = inf

    def until(self, moment_s: float) -> Wait:
        """Wait until that moment, and never a rounding error less.

        If nothing else happens by then, the clock moves on at once, which saves the event.
        """
        then_s = now_s = self.now
        if moment_s > now_s:
            delay_s = moment_s - now_s
            while (then_s := now_s + delay_s) < moment_s:
                delay_s = nextafter(delay_s, inf)
        queue = self._queue
        if (not queue or then_s < queue[0][0]) and then_s < self._stop_s:
            self.now = then_s
            return ()
        alarm = _Alarm()
        alarm.callbacks = []
        heappush(queue, (then_s, NORMAL, next(self._eid), alarm))
        return (alarm,)

    def cut_short(self, wait: Wait) -> None:
        """End another process's wait now, ahead of the other events of this moment."""
        alarm = _Alarm()
        alarm.callbacks, wait[0].callbacks = wait[0].callbacks, []
        self.schedule(alarm, URGENT)

    def run_before(self, moment_s: float) -> None:
        """Let all that comes before this moment happen. The clock stays at the last of it."""
        self._stop_s, queue, step = moment_s, self._queue, self.step
        while queue and queue[0][0] < moment_s:
            step()
        self._stop_s = inf


# SimPy sets `_now`. With one slot under both names, reading the time costs no call.
Clock._now = Clock.now  # noqa: SLF001
