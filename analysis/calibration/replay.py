"""Recorded days simulated again, with the people who were there, when they were there.

The log is cut in two halves. Each half is replayed with times that were fitted to the other alone.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import ceil, inf
from typing import Literal, NamedTuple

import numpy as np

from analysis.calibration.days import Ends, LoggedDays, work_shown_s
from analysis.calibration.fit import Fit
from analysis.calibration.log import starts_spell
from analysis.calibration.settings import model_of, pause_rates
from sim.calendar.days import QUIET
from sim.calendar.shifts import DAY_S, Calendar, Crew
from sim.columns import Floats, Ints
from sim.demand.orders import gathered
from sim.demand.pallets import PalletBook
from sim.model import Model, Work
from sim.run import simulate

HeldOut = Literal["days", "people", "orders"]


class Simulated(NamedTuple):
    """One simulated day. Its arrays have an entry for each of the log's lines in `lines`."""

    lines: Ints
    shown_s: Floats
    """The time that each stands for, measured as in the log."""
    at_s: Floats
    start_s: float
    work_s: float
    """All time on trips, whether a log would show it or not."""
    unlogged_s: float
    """The part of that which went on the scenario's moves that the log lacks."""


@dataclass(frozen=True, eq=False)
class Replay:
    """The recorded days set against their simulation.

    Arrays have an entry for each day. `simulated_s` is NaN for a day that was not replayed.
    """

    days: LoggedDays
    held_out: HeldOut
    recorded_s: Floats
    simulated_s: Floats
    flat_s: Floats
    """At the other half's mean time a line."""
    lead_times_s: tuple[float, float] | None
    """The mean from arrival to the last confirmation, recorded and simulated."""
    confirmed_s: tuple[Floats, Floats]
    """When the replayed lines were confirmed, recorded and simulated."""
    work_s: float
    """On the logged trips of a mean day."""
    unlogged_rate: float
    """Time on the scenario's unlogged moves, for each second on the logged trips."""

    @property
    def replayed(self) -> np.ndarray:
        """Whether each day was simulated."""
        return np.isfinite(self.simulated_s)

    def bias(self, hours_s: Floats | None = None) -> float:
        """Return the share by which the simulated work, or `hours_s`, exceeds that recorded."""
        own_s = self.simulated_s if hours_s is None else hours_s
        return float(own_s[self.replayed].sum() / self.recorded_s[self.replayed].sum() - 1)

    def error(self, hours_s: Floats | None = None) -> float:
        """Return by how much a mean day is off, either way, as a share of the recorded work."""
        off_s = (self.simulated_s if hours_s is None else hours_s) - self.recorded_s
        return float(np.abs(off_s[self.replayed]).sum() / self.recorded_s[self.replayed].sum())

    @property
    def lead_time_bias(self) -> float | None:
        """The share by which the simulated lead time is too long; None with no arrivals logged."""
        if self.lead_times_s is None:
            return None
        return self.lead_times_s[1] / self.lead_times_s[0] - 1


def halves(days: LoggedDays) -> tuple[HeldOut, Callable[[Ints], Ints]]:
    """What is held out, and a function that gives the half, 0 or 1, of some lines of the log.

    Days take turns. A log with one day of any size has only its people or its orders to hold out.
    """
    log = days.log
    if min(days.lines[::2].sum(), days.lines[1::2].sum()) >= 0.2 * days.lines.sum():
        return "days", lambda lines: days.day_of_line[lines] % 2
    people, lines_each = np.unique(days.operator, return_counts=True)
    half = np.zeros(people.max() + 1, np.int64)
    half[people[np.argsort(lines_each, kind="stable")][::2]] = 1
    if 0.2 <= half[days.operator].mean() <= 0.8:
        return "people", lambda lines: half[log.operator[lines]]
    return "orders", lambda lines: log.order_of[lines] % 2


def replayed(
    fit: Fit, days: LoggedDays, most_lines: int, progress: Callable[[int, int], None] | None = None
) -> Replay:
    """Simulate evenly spaced days of the log, with about `most_lines` lines in all."""
    (held_out, half_of), log = halves(days), days.log
    in_chain, half = half_of(fit.gaps.chain.line), half_of(days.usable.lines)
    models = [model_of(fit.only_seeing(in_chain != own)) for own in (0, 1)]
    a_line_s = [days.recorded_s[half != own].mean() for own in (0, 1)]
    flat_s = np.bincount(days.day, np.take(a_line_s, half)).astype(float)
    simulated_s, at_s = np.full(len(days.lines), np.nan), np.full(log.book.lines, np.nan)
    began_s, work_s, unlogged_s = np.zeros(log.book.lines), 0.0, 0.0
    # The model takes a tour's pauses after it, where a wait for work would hide them from the log.
    pauses_s = max(pause_rates(fit)[0], 0) * (fit.terms @ fit.costs)[~fit.at_depot].sum()
    pause_s = pauses_s / fit.at_depot.sum()
    ends = Ends(days.ends.out_s, days.ends.back_s + pause_s, pause_s)
    chosen = _evenly(days.lines, most_lines)
    for done, day in enumerate(chosen):
        if progress:
            progress(done, len(chosen))
        simulated_s[day], both = 0.0, np.unique(half[days.day == day]).tolist()
        for own in both:
            run = _simulated(models[own], days, day, ends)
            unseen = half_of(run.lines) == own
            simulated_s[day] += run.shown_s[unseen].sum()
            at_s[run.lines[unseen]], began_s[run.lines] = run.at_s[unseen], run.start_s
            work_s += (run.work_s - run.unlogged_s) / len(both)
            unlogged_s += run.unlogged_s / len(both)
    lines = np.flatnonzero(np.isfinite(at_s))
    prompt = np.setdiff1d(lines, log.held)
    return Replay(
        days=days,
        held_out=held_out,
        recorded_s=np.bincount(days.day, days.recorded_s).astype(float),
        simulated_s=simulated_s,
        flat_s=flat_s,
        lead_times_s=_lead_times_s(days, prompt, at_s, began_s) if log.has_arrivals else None,
        confirmed_s=(log.picked_s[lines], at_s[lines]),
        work_s=work_s / len(chosen),
        unlogged_rate=unlogged_s / work_s,
    )


def _evenly(lines: Ints, most_lines: int) -> list[int]:
    """Of a log that is too long, the days that are not tiny take turns."""
    if lines.sum() <= most_lines:
        return list(range(len(lines)))
    days = np.flatnonzero(lines >= QUIET * lines.mean())
    count = min(ceil(most_lines / lines[days].mean()), len(days))
    return list(days[np.linspace(0, len(days) - 1, count).round().astype(np.int64)].tolist())


def _simulated(model: Model, days: LoggedDays, day: int, ends: Ends) -> Simulated:
    """Each spell becomes a crew of one. Whoever leaves last stays until the day's work is done."""
    log, (from_s, to_s) = days.log, days.duties_s(day)
    start_s = float(from_s.min())
    clock_s = (start_s + model.calendar.start_s) % DAY_S
    spells = zip((from_s - start_s).tolist(), (to_s - from_s).tolist(), strict=True)
    crews = tuple(Crew(start_s=clock_s + later_s, shift_s=max(s, 1.0)) for later_s, s in spells)
    calendar = Calendar(crews=crews, finish_backlog=True)
    model = replace(model, calendar=calendar, warm_up_s=0.0, measured_until_s=inf)
    work, lines, moves = _work_of(days, day, start_s, float(to_s.max()))
    records = simulate(model.staffed(*[1] * len(crews)), day, work=work)

    legs, (picked_s, picker, line, _) = records.legs, records.picks.T
    logged = (moves[legs["move"]] >= 0) & np.isfinite(legs["taken_s"])
    lines = np.append(lines[line.astype(np.int64)], moves[legs["move"][logged]])
    at_s = start_s + np.append(picked_s, legs["end_s"][logged])
    forklift = np.append(picker, legs["forklift"][logged]).astype(np.int64)
    in_turn = np.lexsort((at_s, forklift))
    lines, at_s, starts = (
        lines[in_turn],
        at_s[in_turn],
        starts_spell(forklift[in_turn], at_s[in_turn]),
    )
    ready_s = days.released_s[lines] if log.has_arrivals else None
    shown_s = work_shown_s(at_s, starts, ready_s, lines >= log.first_move, ends)
    work_s = float((records.trips["end_s"] - records.trips["start_s"]).sum())
    unlogged_s = float((legs["end_s"] - legs["start_s"])[moves[legs["move"]] < 0].sum())
    return Simulated(lines, shown_s, at_s, start_s, work_s, unlogged_s)


def _work_of(days: LoggedDays, day: int, start_s: float, end_s: float) -> tuple[Work, Ints, Ints]:
    """What was confirmed on that day, and the log's line for each of its lines and moves, or -1.

    Where the log has no arrivals, all waits from the start, in the order in which it was done.
    """
    log = days.log
    lines = np.sort(days.usable.lines[days.day == day])
    orders, first, sizes = np.unique(log.order_of[lines], return_index=True, return_counts=True)
    arrival_s = np.minimum.reduceat(log.picked_s[lines], first)
    if log.has_arrivals:
        arrival_s = (
            np.minimum(arrival_s, np.minimum.reduceat(log.arrival_s[lines], first)) - start_s
        )
    else:
        arrival_s = arrival_s - end_s
    in_turn = np.argsort(arrival_s, kind="stable")
    is_move = lines[first[in_turn]] >= log.first_move
    picked, moved = in_turn[~is_move], in_turn[is_move]

    starts, at = gathered(first[picked], sizes[picked])
    own = lines[at]
    book = log.book.regrouped(orders[picked], starts, own).later(-start_s)
    moves = lines[first[moved]]
    logged = log.moves.select(moves - log.first_move).later(-start_s)
    others = log.unlogged.later(-start_s)
    others = others.select(
        np.flatnonzero((others.arrival_s >= 0) & (others.arrival_s < end_s - start_s))
    )
    pallets = PalletBook.joined([replace(logged, arrival_s=arrival_s[moved]), others])
    by_arrival = np.argsort(pallets.arrival_s, kind="stable")
    work = Work(replace(book, arrival_s=arrival_s[picked]), pallets.select(by_arrival))
    return work, own, np.append(moves, np.full(len(others), -1))[by_arrival]


def _lead_times_s(
    days: LoggedDays, lines: Ints, at_s: Floats, began_s: Floats
) -> tuple[float, float]:
    """A job from before its day's work began counts from then, or nights would drown the rest."""
    log = days.log
    orders, first = np.unique(log.order_of[lines], return_index=True)
    from_s = np.maximum(log.book.arrival_s[orders], np.minimum.reduceat(began_s[lines], first))
    recorded, simulated = (
        max(float((np.maximum.reduceat(done_s[lines], first) - from_s).mean()), 1.0)
        for done_s in (log.picked_s, at_s)
    )
    return recorded, simulated
