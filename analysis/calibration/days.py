"""A log's days: who was there when, and how many hours of work their confirmations show."""

from typing import Literal, NamedTuple

import numpy as np

from analysis.calibration.fit import Fit
from analysis.calibration.gaps import breaks_in
from analysis.calibration.log import Usable, starts_spell
from sim.calendar.days import WorkingDays
from sim.columns import Floats, Ints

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


class LoggedDays:
    """A pick log cut into working days. A person's spell belongs to the day on which it began.

    Only days with confirmations count. Unless they say otherwise, the arrays have an entry for
    each of `usable.lines`.
    """

    def __init__(self, fit: Fit, usable: Usable) -> None:
        model, log, lines = fit.gaps.model, fit.gaps.log, usable.lines
        self.calendar, self.log, self.usable, self.ends = model.calendar, log, usable, Ends.of(fit)
        operator, at_s = log.operator[lines], log.picked_s[lines]
        starts = starts_spell(operator, at_s)
        began_s = np.maximum(at_s[starts][np.cumsum(starts) - 1] + EARLY_S, at_s - LONGEST_SPELL_S)
        self.day, self.numbers = np.zeros(len(lines), np.int64), list[int]()
        """The day of each line, and the calendar's number for each day."""
        for k, day in enumerate(WorkingDays.by_arrival(model.calendar, began_s)):
            self.day[day.jobs] = k
            self.numbers.append(day.number)
        self.lines = np.bincount(self.day)
        """The number of lines that were confirmed on each day."""

        starts |= np.diff(self.day, prepend=-1) != 0
        gap_s = np.where(starts, 0, np.diff(at_s, prepend=0.0))
        excess_s = gap_s - self.ends.both_s
        self.starts = starts | breaks_in(model, operator, at_s, gap_s, excess_s)
        """Where a person comes on duty: for the day, after hours away, or after a break."""
        self.released_s = log.released_s(model)
        """When each line of the whole log, usable or not, could be started."""
        self.recorded_s = self.work_shown_s(lines, at_s, self.starts, self.ends)
        self.held_out, self.half = self._halves()
        """What is held out, and the half, 0 or 1, of each line of the whole log."""

    def work_shown_s(self, lines: Ints, at_s: Floats, starts: np.ndarray, ends: Ends) -> Floats:
        """Return the working time that each confirmation stands for, as recorded or as simulated.

        It is the gap since the same person's last one, less any wait for the job to be ready. One
        that `starts` a spell has no gap, and gets the mean ends of a tour instead.
        """
        gap_s = np.diff(at_s, prepend=at_s[:1])
        if self.log.has_arrivals:
            after_move = np.roll(lines >= self.log.first_move, 1)
            free_s = at_s - gap_s + np.where(after_move, ends.after_move_s, ends.back_s)
            gap_s = gap_s - np.clip(self.released_s[lines] - free_s, 0, gap_s)
        return np.where(starts, ends.both_s, gap_s)

    def duties_s(self, day: int) -> tuple[Floats, Floats]:
        """Return when each spell of that day began, and when its last line was confirmed.

        A spell begins before its first confirmation, by the mean time that a tour takes to get
        there.
        """
        own = self.day == day
        at_s, starts = self.log.picked_s[self.usable.lines[own]], self.starts[own]
        return at_s[starts] - self.ends.out_s, at_s[np.roll(starts, -1)]

    def teams(self, day: int) -> Ints:
        """Return, for each spell of that day, the teams that may do all its person's work of it."""
        own = self.day == day
        lines = self.usable.lines[own]
        first = np.diff(self.log.operator[lines], prepend=-1) != 0
        teams = np.bitwise_and.reduceat(self.log.teams[lines], np.flatnonzero(first))
        return np.asarray(teams[np.cumsum(first)[self.starts[own]] - 1])

    def _halves(self) -> tuple[Literal["days", "people", "orders"], Ints]:
        """Days take turns. A log with one day of any size has only people or orders to hold out."""
        log, lines = self.log, self.usable.lines
        if min(self.lines[::2].sum(), self.lines[1::2].sum()) >= 0.2 * self.lines.sum():
            return "days", np.isin(np.arange(log.book.lines), lines[self.day % 2 == 1]).astype(int)
        people, lines_each = np.unique(log.operator[lines], return_counts=True)
        half = np.isin(log.operator, people[np.argsort(lines_each, kind="stable")][::2]).astype(int)
        if 0.2 <= half[lines].mean() <= 0.8:
            return "people", half
        return "orders", log.order_of % 2
