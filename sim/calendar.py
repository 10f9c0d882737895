"""When the fleet is on duty. Times are seconds since the first shift's start."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

DAY_S = 86_400.0


class Pause(NamedTuple):
    """A break, or the time between shifts. It ends `length_s` after it begins, or at `latest_s`."""

    due_s: float
    length_s: float
    latest_s: float

    @property
    def is_break(self) -> bool:
        return self.length_s < inf


@dataclass(frozen=True, kw_only=True)
class Calendar:
    """One shift a day. `breaks` are (seconds into the shift, length), in order."""

    start_s: float = 6 * 3600.0
    """The time of day at which a shift starts."""
    shift_s: float = 8 * 3600.0
    days: int = 1
    breaks: tuple[tuple[float, float], ...] = ()
    finish_backlog: bool = False

    @property
    def end_s(self) -> float:
        """The end of the last shift."""
        return (self.days - 1) * DAY_S + self.shift_s

    def pauses(self) -> Iterator[Pause]:
        """Every pause in turn. The last never ends, or with `finish_backlog` never comes."""
        for day in range(self.days):
            end_s = day * DAY_S + self.shift_s
            for into_s, length_s in self.breaks:
                yield Pause(day * DAY_S + into_s, length_s, end_s)
            if day + 1 < self.days:
                yield Pause(end_s, inf, (day + 1) * DAY_S)
        yield Pause(inf if self.finish_backlog else self.end_s, inf, inf)

    def shift_time_s(self, until_s: NDArray[np.float64] | float) -> NDArray[np.float64]:
        """How much of the time before each moment lies within shifts, breaks included."""
        return self._within_s(until_s, 0.0, self.shift_s)

    def duty_time_s(self, until_s: NDArray[np.float64] | float) -> NDArray[np.float64]:
        """The same without breaks: the hours that one forklift is scheduled to work."""
        resting_s = sum(self._within_s(until_s, *pause) for pause in self.breaks)
        return self.shift_time_s(until_s) - resting_s

    def _within_s(
        self, until_s: NDArray[np.float64] | float, into_s: float, length_s: float
    ) -> NDArray[np.float64]:
        days, today_s = np.divmod(np.clip(until_s, 0, self.end_s), DAY_S)
        return np.asarray(days * length_s + np.clip(today_s - into_s, 0, length_s))
