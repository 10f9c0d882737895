"""A log's days: who was there when, and how many hours of work their confirmations show."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analysis.calibration.fit import Fit
from analysis.calibration.gaps import breaks_in
from analysis.calibration.log import PickLog, Usable, starts_spell
from sim.hours.calendar import DAY_S
from sim.model import Model
from sim.work.orders import Floats, Ints


class Ends(NamedTuple):
    """The mean time before a tour's first confirmation, and after its last."""

    out_s: float
    back_s: float
    after_move_s: float = 0.0
    """What a forklift drives after a move and before it waits. In the model it hardly drives on."""

    @classmethod
    def of(cls, fit: Fit) -> "Ends":
        """Measure the mean start and end of a tour from a fitted log."""
        gaps, (_, out, back) = fit.gaps, fit.gaps.readings(fit.costs)
        out_s, back_s = out @ fit.costs, back @ fit.costs
        last = np.roll(fit.at_depot, -1) & ~gaps.is_move
        ends = cls(
            float(out_s[fit.at_depot].mean()), float(back_s[last].mean()) if last.any() else 0.0
        )
        # After a wait, the time from the job's release shows how much of the way was still ahead.
        before_s, since_s = np.roll(back_s, 1), gaps.chain.at_s - gaps.released_s
        waited = np.roll(gaps.is_move, 1) & ~gaps.first & (since_s < gaps.seconds - before_s)
        if not gaps.log.has_arrivals or waited.sum() < 10:
            return ends
        ahead = np.median(((since_s - out_s) / np.maximum(before_s, 1))[waited])
        return ends._replace(after_move_s=float(before_s[waited].mean() * np.clip(1 - ahead, 0, 1)))

    @property
    def both_s(self) -> float:
        """The mean time of a tour that lies outside its confirmations, at both ends together."""
        return self.out_s + self.back_s


def work_shown_s(
    at_s: Floats, starts: np.ndarray, ready_s: Floats | None, is_move: np.ndarray, ends: Ends
) -> Floats:
    """Return the working time that each confirmation stands for, on a recorded or simulated day.

    It is the gap since the same person's last one, less any wait for the job to be ready. One that
    `starts` a spell has no gap, and gets the mean ends of a tour instead.
    """
    gap_s = np.diff(at_s, prepend=at_s[:1])
    if ready_s is not None:
        free_s = at_s - gap_s + np.where(np.roll(is_move, 1), ends.after_move_s, ends.back_s)
        gap_s = gap_s - np.clip(ready_s - free_s, 0, gap_s)
    return np.where(starts, ends.both_s, gap_s)


@dataclass(frozen=True, eq=False)
class Days:
    """A pick log cut into working days. A day begins in the middle of the site's longest lull.

    Unless they say otherwise, its arrays have an entry for each of `usable.lines`.
    """

    model: Model
    log: PickLog
    usable: Usable
    ends: Ends

    @cached_property
    def at_s(self) -> Floats:
        """When each line was confirmed."""
        return self.log.picked_s[self.usable.lines]

    @cached_property
    def operator(self) -> Ints:
        return self.log.operator[self.usable.lines]

    @cached_property
    def _begins_s(self) -> float:
        """When day 0 begins. Work round the clock is cut where the scenario's days are."""
        an_hour = np.bincount((self.at_s % DAY_S // 3600).astype(np.int64), minlength=24)
        busy = np.flatnonzero(an_hour > 0.002 * len(self.at_s))
        lulls = np.diff(busy, prepend=busy[-1] - 24) - 1
        return float(3600 * (busy[lulls.argmax()] - lulls.max() / 2))

    @cached_property
    def _numbered(self) -> tuple[Ints, Ints]:
        days = ((self.at_s - self._begins_s) // DAY_S).astype(np.int64)
        return np.unique(days, return_inverse=True)

    @property
    def day(self) -> Ints:
        """The day of each line, counting only the days that have confirmations."""
        return self._numbered[1]

    def day_at(self, at_s: Floats) -> Ints:
        """Return the day of each of these moments, numbered as in `day`."""
        days = ((at_s - self._begins_s) // DAY_S).astype(np.int64)
        return np.searchsorted(self._numbered[0], days)

    @cached_property
    def lines(self) -> Ints:
        """The number of lines that were confirmed on each day."""
        return np.bincount(self.day)

    @cached_property
    def dates(self) -> list[int | None]:
        """The ordinal of the date on which each day's work begins; None if the log has no dates."""
        first_s = np.full(len(self.lines), np.inf)
        np.minimum.at(first_s, self.day, self.at_s)
        if (first_day := self.log.first_day) is None:
            return [None] * len(first_s)
        return [first_day + int((s + self.model.calendar.start_s) // DAY_S) for s in first_s]

    @cached_property
    def starts(self) -> np.ndarray:
        """Where a person comes on duty: for the day, after hours away, or after a break."""
        starts = starts_spell(self.operator, self.at_s) | (np.diff(self.day, prepend=-1) != 0)
        gap_s = np.where(starts, 0, np.diff(self.at_s, prepend=0.0))
        excess_s = gap_s - self.ends.both_s
        breaks = breaks_in(self.model.calendar, self.operator, self.at_s, gap_s, excess_s)
        return np.asarray(starts | breaks)

    @cached_property
    def released_s(self) -> Floats:
        """When each line of the whole log, usable or not, could be started."""
        return self.log.released_s(self.model)

    @cached_property
    def recorded_s(self) -> Floats:
        """The working time that each recorded confirmation stands for."""
        lines = self.usable.lines
        ready_s = self.released_s[lines] if self.log.has_arrivals else None
        return work_shown_s(
            self.at_s, self.starts, ready_s, lines >= self.log.first_move, self.ends
        )

    def duties_s(self, day: int) -> tuple[Floats, Floats]:
        """Return when each spell of that day began, and when its last line was confirmed.

        A spell begins before its first confirmation, by the mean time that a tour takes to get
        there.
        """
        own = self.day == day
        at_s, starts = self.at_s[own], self.starts[own]
        return at_s[starts] - self.ends.out_s, at_s[np.roll(starts, -1)]
