"""Recorded days simulated again, with the people who were there, when they were there.

The log is cut in two halves. Each half is replayed with times that were fitted to the other alone.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import ceil, inf

import numpy as np

from analysis.calibration.days import Ends, LoggedDays
from analysis.calibration.fit import Fit
from analysis.calibration.log import PickLog, starts_spell
from analysis.calibration.settings import model_of, pause_rates
from sim.calendar.days import QUIET
from sim.calendar.shifts import DAY_S, Calendar, Crew
from sim.columns import Floats, Ints
from sim.demand.orders import gathered
from sim.demand.pallets import PalletBook
from sim.model import Model, Work
from sim.records.tables import Records
from sim.run import simulate


@dataclass(frozen=True, eq=False)
class Replay:
    """The recorded days set against their simulation.

    Arrays have an entry for each day. `simulated_s` is NaN for a day that was not replayed.
    """

    days: LoggedDays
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

    def bias(self) -> float:
        """Return the share by which the simulated work exceeds that recorded."""
        own = self.replayed
        return float(self.simulated_s[own].sum() / self.recorded_s[own].sum() - 1)

    def error(self, hours_s: Floats | None = None) -> float:
        """Return by how much a mean day is off, either way, as a share of the recorded work."""
        off_s = (self.simulated_s if hours_s is None else hours_s) - self.recorded_s
        return float(np.abs(off_s[self.replayed]).sum() / self.recorded_s[self.replayed].sum())

    @property
    def extra_h(self) -> float:
        """The hours by which the simulated work exceeds that recorded, on a mean day."""
        return self.bias() * float(self.recorded_s[self.replayed].mean() / 3600)

    @property
    def lead_time_bias(self) -> float | None:
        """The share by which the simulated lead time is too long; None with no arrivals logged."""
        if self.lead_times_s is None:
            return None
        return self.lead_times_s[1] / self.lead_times_s[0] - 1


def replayed(
    fit: Fit,
    days: LoggedDays,
    most_lines: float,
    progress: Callable[[int, int], None] | None = None,
) -> Replay:
    """Simulate evenly spaced days of the log, with about `most_lines` lines in all."""
    log, half = days.log, days.half[days.usable.lines]
    models = [model_of(fit.only_seeing(days.half[fit.gaps.chain.line] != own)) for own in (0, 1)]
    a_line_s = [days.recorded_s[half != own].mean() for own in (0, 1)]
    simulated_s, done_s = np.full(len(days.lines), np.nan), np.full(log.book.lines, np.nan)
    began_s, work_s, unlogged_s = np.zeros(log.book.lines), 0.0, 0.0
    # The model takes a tour's pauses after it, where a wait for work would hide them from the log.
    pauses_s = max(pause_rates(fit)[0], 0) * (fit.terms @ fit.costs)[~fit.at_depot].sum()
    pause_s = pauses_s / fit.at_depot.sum()
    ends = Ends(days.ends.out_s, days.ends.back_s + pause_s, pause_s)
    chosen = _evenly(days.lines, most_lines)
    for done, number in enumerate(chosen):
        if progress:
            progress(done, len(chosen))
        day = _RecordedDay(days, number, fit.gaps.model)
        both = np.unique(half[days.day == number]).tolist()
        simulated_s[number] = 0.0
        for own in both:
            records = day.simulated(models[own])
            lines, at_s, starts = day.confirmations(records)
            unseen, trips, legs = days.half[lines] == own, records.trips, records.legs
            simulated_s[number] += days.work_shown_s(lines, at_s, starts, ends)[unseen].sum()
            done_s[lines[unseen]], began_s[lines] = at_s[unseen], day.start_s
            other_s = float((legs["end_s"] - legs["start_s"])[day.moves[legs["move"]] < 0].sum())
            work_s += (float((trips["end_s"] - trips["start_s"]).sum()) - other_s) / len(both)
            unlogged_s += other_s / len(both)
    lines = np.flatnonzero(np.isfinite(done_s))
    return Replay(
        days=days,
        recorded_s=np.bincount(days.day, days.recorded_s).astype(float),
        simulated_s=simulated_s,
        flat_s=np.bincount(days.day, np.take(a_line_s, half)).astype(float),
        lead_times_s=_lead_times_s(log, lines, done_s, began_s) if log.has_arrivals else None,
        confirmed_s=(log.picked_s[lines], done_s[lines]),
        work_s=work_s / len(chosen),
        unlogged_rate=unlogged_s / work_s,
    )


def _evenly(lines: Ints, most_lines: float) -> list[int]:
    """Of a log that is too long, the days that are not tiny take turns."""
    if lines.sum() <= most_lines:
        return list(range(len(lines)))
    days = np.flatnonzero(lines >= QUIET * lines.mean())
    count = min(ceil(most_lines / lines[days].mean()), len(days))
    return list(days[np.linspace(0, len(days) - 1, count).round().astype(np.int64)].tolist())


class _RecordedDay:
    """What was confirmed on one day, as work to simulate, with a crew of one for each spell.

    Where the log has no arrivals, all waits from the start, in the order in which it was done.
    """

    def __init__(self, days: LoggedDays, number: int, model: Model) -> None:
        log, (from_s, to_s) = days.log, days.duties_s(number)
        start_s, end_s = float(from_s.min()), float(to_s.max())
        self.number, self.start_s = number, start_s

        lines = np.sort(days.usable.lines[days.day == number])
        orders, first, sizes = np.unique(log.order_of[lines], return_index=True, return_counts=True)
        arrival_s = np.minimum.reduceat(log.picked_s[lines], first)
        if log.has_arrivals:
            arrival_s = np.minimum(arrival_s, np.minimum.reduceat(log.arrival_s[lines], first))
        arrival_s -= start_s if log.has_arrivals else end_s
        in_turn = np.argsort(arrival_s, kind="stable")
        is_move = lines[first[in_turn]] >= log.first_move
        picked, moved = in_turn[~is_move], in_turn[is_move]

        starts, at = gathered(first[picked], sizes[picked])
        book = log.book.regrouped(orders[picked], starts, lines[at]).later(-start_s)
        moves, other_s = lines[first[moved]], log.unlogged.arrival_s
        logged = log.moves.select(moves - log.first_move).later(-start_s)
        others = log.unlogged.select(np.flatnonzero((start_s <= other_s) & (other_s < end_s)))
        logged = replace(logged, arrival_s=arrival_s[moved])
        pallets = PalletBook.joined([logged, others.later(-start_s)])
        by_arrival = np.argsort(pallets.arrival_s, kind="stable")
        self.work = Work(replace(book, arrival_s=arrival_s[picked]), pallets.select(by_arrival))
        self.lines, self.moves = lines[at], np.append(moves, np.full(len(others), -1))[by_arrival]
        """The log's line for each line and each move of the work, or -1."""

        # The log does not say which team did the moves that it lacks, so then anybody may.
        zones = [_zones_of(model, 0 if len(others) else own) for own in days.teams(number).tolist()]
        self.zones = list(dict.fromkeys(zones))
        clock_s = (start_s + days.calendar.start_s) % DAY_S
        spells = zip((from_s - start_s).tolist(), (to_s - from_s).tolist(), zones, strict=True)
        self.crews = tuple(
            Crew(start_s=clock_s + at_s, shift_s=max(length_s, 1.0), truck=self.zones.index(own))
            for at_s, length_s, own in spells
        )

    def simulated(self, model: Model) -> Records:
        """Simulate the day. Whoever leaves last stays until its work is done."""
        calendar = Calendar(crews=self.crews, finish_backlog=True)
        trucks = tuple(replace(model.picker, zones=own) for own in self.zones)
        model = replace(model, fleet=replace(model.fleet, trucks=trucks))
        model = replace(model, calendar=calendar, warm_up_s=0.0, measured_until_s=inf)
        return simulate(model.staffed(*[1] * len(self.crews)), self.number, work=self.work)

    def confirmations(self, records: Records) -> tuple[Ints, Floats, np.ndarray]:
        """Return the log's lines by forklift and time, their times, and where spells start."""
        legs, (picked_s, picker, line, _) = records.legs, records.picks.T
        logged = (self.moves[legs["move"]] >= 0) & np.isfinite(legs["taken_s"])
        lines = np.append(self.lines[line.astype(np.int64)], self.moves[legs["move"][logged]])
        at_s = self.start_s + np.append(picked_s, legs["end_s"][logged])
        forklift = np.append(picker, legs["forklift"][logged]).astype(np.int64)
        in_turn = np.lexsort((at_s, forklift))
        return lines[in_turn], at_s[in_turn], starts_spell(forklift[in_turn], at_s[in_turn])


def _zones_of(model: Model, teams: int) -> tuple[int, ...]:
    """The zones of the team that has fewest, among these. A person who fits no team has all."""
    every = tuple(range(len(model.zones))) if model.splits else ()
    own = [truck.zones or every for k, truck in enumerate(model.fleet.trucks) if teams >> k & 1]
    return min(own, key=len, default=every)


def _lead_times_s(log: PickLog, lines: Ints, at_s: Floats, began_s: Floats) -> tuple[float, float]:
    """A job from before its day's work began counts from then, or nights would drown the rest."""
    lines = np.setdiff1d(lines, log.held)
    orders, first = np.unique(log.order_of[lines], return_index=True)
    from_s = np.maximum(log.book.arrival_s[orders], np.minimum.reduceat(began_s[lines], first))
    recorded, simulated = (
        max(float((np.maximum.reduceat(done_s[lines], first) - from_s).mean()), 1.0)
        for done_s in (log.picked_s, at_s)
    )
    return recorded, simulated
