"""A log's days: who was there when, and how many hours of work their confirmations show."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analysis.calibration.fit import Fit
from analysis.calibration.gaps import breaks_in
from analysis.calibration.log import PickLog, Usable, starts_spell
from sim.calendar.days import Day, WorkingDays
from sim.columns import Floats, Ints
from sim.model import Model

EARLY_S, LONGEST_SPELL_S = 3600.0, 12 * 3600.0
"""People may start so long before their day. A login that never rests is cut into days."""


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
class LoggedDays:
    """A pick log cut into working days. A person's spell belongs to the day on which it began.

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
    def _days(self) -> list[Day]:
        starts = starts_spell(self.operator, self.at_s)
        began_s = self.at_s[starts][np.cumsum(starts) - 1] + EARLY_S
        at_s = np.maximum(began_s, self.at_s - LONGEST_SPELL_S)
        return list(WorkingDays.by_arrival(self.model.calendar, at_s))

    @cached_property
    def day_of_line(self) -> Ints:
        """The day of each line of the whole log, counting only the days that have confirmations."""
        days = np.zeros(self.log.book.lines, np.int64)
        for number, day in enumerate(self._days):
            days[self.usable.lines[day.jobs]] = number
        return days

    @cached_property
    def day(self) -> Ints:
        """The day of each line, numbered as in `day_of_line`."""
        return self.day_of_line[self.usable.lines]

    @cached_property
    def lines(self) -> Ints:
        """The number of lines that were confirmed on each day."""
        return np.bincount(self.day)

    @property
    def dates(self) -> list[int | None]:
        """The ordinal of each day's date; None if the log has no dates."""
        first_day = self.log.first_day
        return [None if first_day is None else first_day + day.number for day in self._days]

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
