"""Calibration from start to end: fit, try what the log suggests, replay the days, and doubt."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from analysis.calibration import proposals
from analysis.calibration.between import LoggedTours
from analysis.calibration.checks import HeldOutOrders, LogDoubt, doubt_of, doubt_of_value, held_out
from analysis.calibration.days import LoggedDays
from analysis.calibration.fit import ANY_SPEED_M_S, FASTEST_M_S, Fit
from analysis.calibration.fitting import fit
from analysis.calibration.gaps import Gaps, Term, costs_of
from analysis.calibration.log import PickLog, usable_lines, with_holds
from analysis.calibration.proposals import Proposal, Stated
from analysis.calibration.replay import Replay, replayed
from analysis.calibration.settings import KEYS, OTHER_WORK, Kept, model_of, pause_rates, settings_of
from analysis.measures import Estimate
from routing.errors import InputError
from sim.model import Model

Variants = Callable[[dict[str, Any]], tuple[Model, PickLog]]
"""Gives the model and the log of the scenario's `variant` with these keys set."""

REPLAYED_LINES, TRIED_LINES, FLOOR_LINES = 40_000, 4000, 1000
CLEARLY_LIKELIER = 15.0
"""In log-likelihood, for one floor against another."""
BEYOND_CHANCE = 2.0
"""In standard errors of the gain in fit, for one way to lift against the other."""
FASTEST_LIFT_M_S = KEYS["fleet.lift_speed_m_s"].possible[1]
CLEARLY_MORE = 0.15
"""In seconds between tours for each second of work."""
MOST_DOWNTIME = 0.28
"""What charging and personal time may take between tours, for each second of work."""


@dataclass(frozen=True, eq=False)
class LogReading:
    """The log as it is understood under one scenario."""

    variant: Variants
    changes: tuple[Proposal, ...]
    fit: Fit
    days: LoggedDays
    other_rate: float
    """The work that the log lacks, for each second of the work that it shows."""

    @cached_property
    def misfit(self) -> float:
        """How badly the model replays days that it was not fitted to. Lower is better.

        Of two models that get the hours right, the one that explains more of them wins.
        """
        replay = replayed(self.fit, self.days, TRIED_LINES)
        lost = 1 - model_of(self.fit).picker.availability + min(self.other_rate, 1)
        return replay.error() + (min(abs(replay.lead_time_bias or 0), 1) + lost) / 4

    def again(self, *more: Proposal, fastest_m_s: float = FASTEST_M_S) -> "LogReading":
        """Return the reading with more changes, or this one if the scenario does not allow them."""
        try:
            return _read(self.variant, (*self.changes, *more), self, fastest_m_s)
        except InputError:
            return self

    def or_better(self, other: "LogReading", by: float = 0.001) -> "LogReading":
        """Return the other reading if it does better on unseen days, and otherwise this one."""
        return other if other is not self and other.misfit < self.misfit - by else self


@dataclass(frozen=True, kw_only=True, eq=False)
class Calibration:
    """All that `calibrate` finds: what the log measures and changes, and how far to trust it."""

    fit: Fit
    changes: tuple[Proposal, ...]
    given: dict[str, Any]
    """The scenario's own values of the keys that can be fitted."""
    fitted: dict[str, Estimate]
    kept: dict[str, Kept]
    stand_ins: dict[str, float]
    """For some of the kept keys: values that make the times fit, but that no truck has."""
    shows_a_backlog: bool
    replay: Replay
    doubts: list[LogDoubt]
    held_out: HeldOutOrders | None
    travel_m: tuple[float, float]
    """As recorded, and by the shortest routes."""


def changed_keys(changes: tuple[Proposal, ...]) -> dict[str, Any]:
    """Return the scenario keys that these changes set, with their new values."""
    return {key: value for change in changes for key, value in change.keys.items()}


def calibrate(variant: Variants, stated: Stated, report: Callable[[int, int], None]) -> Calibration:
    """Fit the log, keep the changes to the scenario that help, and replay the recorded days."""
    steps = len(proposals.HABITS) + 4
    report(0, steps)
    best = _read(variant, ())
    report(1, steps)
    if floor := _better_floor(best, stated):
        best = _read(variant, (floor,))
    best = _with_lifting(best, stated)
    best = _with_habits(best, stated, lambda done: report(2 + done, steps))
    if best.fit.too_fast and best.misfit > 0.05:
        best = best.or_better(best.again(fastest_m_s=ANY_SPEED_M_S), by=0.03)
    if best.fit.gaps.waits_for_work and stated.unloading_assumed:
        best = replace(best, fit=_with_unloading(best.fit))
    replay = replayed(
        best.fit, best.days, REPLAYED_LINES, lambda a, b: report(steps - 2 + 2 * a // b, steps)
    )
    found, given = best.fit, stated.given
    fitted, kept = settings_of(found, stated.level_height_m)
    backlog, stand_ins = LoggedTours(found).lost_in_backlog() is not None, {}
    if found.other_work_s or (given[OTHER_WORK] and backlog):
        fitted[OTHER_WORK] = Estimate(found.other_work_s)
    elif given[OTHER_WORK]:
        kept[OTHER_WORK] = Kept("no_queue")
    if found.gaps.waits_for_work and found.costs[Term.UNLOAD] > given["fleet.unload_s"]:
        stand_ins["fleet.unload_s"] = float(found.costs[Term.UNLOAD])
        kept["fleet.unload_s"] = Kept("quickest_returns")
    if lower := _lower_levels(found, stated):
        del fitted["fleet.lift_speed_m_s"]
        kept["fleet.lift_speed_m_s"] = Kept("no_mast")
    doubts = [doubt] if (doubt := doubt_of(found, replay)) else []
    # An impossible value stays as a stand-in, or the hours that it holds would be lost.
    for key, value in ({key: own.mean or 0.0 for key, own in fitted.items()} | stand_ins).items():
        if doubt := doubt_of_value(key, value):
            doubts.append(doubt)
            fitted.pop(key, None)
            kept[key], stand_ins[key] = Kept("impossible"), value
    return Calibration(
        fit=found,
        changes=(*best.changes, lower) if lower else best.changes,
        given=given,
        fitted=fitted,
        kept=kept,
        stand_ins=stand_ins,
        shows_a_backlog=backlog,
        replay=replay,
        doubts=doubts,
        held_out=held_out(found),
        travel_m=proposals.travel_m(found),
    )


def _with_habits(best: LogReading, stated: Stated, progress: Callable[[int], None]) -> LogReading:
    """Try each habit that the log suggests.

    One wrong habit can hide the gain of mending another, or make up for it. So those that are
    turned down get a second try once others are in, and a last one all together.
    """
    turned_down: list[tuple[Proposal, LogReading]] = []
    for done, habit in enumerate(proposals.HABITS):
        progress(done)
        if proposal := habit(best.fit, stated):
            before, best = best, best.or_better(best.again(proposal))
            if best is before:
                turned_down.append((proposal, before))
    for proposal, before in turned_down:
        if best is not before:
            best = best.or_better(best.again(proposal))
    left = [proposal for proposal, _ in turned_down if proposal not in best.changes]
    return best.or_better(best.again(*left)) if len(left) > 1 else best


def _read(
    variant: Variants,
    changes: tuple[Proposal, ...],
    before: LogReading | None = None,
    fastest_m_s: float = FASTEST_M_S,
) -> LogReading:
    """`before` is a reading on the same floor, whose chain and ways serve again."""
    model, log = variant(changed_keys(changes))
    log = with_holds(log)
    if before is None or not np.array_equal(log.row, before.days.log.row):
        usable = usable_lines(log, model.layout)
        gaps = Gaps.of(model, log, usable)
    else:
        usable, gaps = before.days.usable, before.fit.gaps
        gaps = Gaps(model, log, gaps.chain, gaps.ways)
    found = fit(gaps, fastest_m_s)
    if not log.has_arrivals and LoggedTours(found).everybody_waits_at_once():
        found = fit(replace(gaps, waits_for_work=True), fastest_m_s)
    if not {Term.PICK, Term.HANDLE} & set(found.free):
        raise InputError(
            f"{log.name}: too few picks follow one another closely enough to fit anything; "
            "is each operator's work in the log whole, and is the time that of the confirmation?"
        )
    days = LoggedDays(found, usable)
    found, other_rate = _with_time_between_tours(found, days)
    return LogReading(variant, changes, found, days, other_rate)


def _with_time_between_tours(found: Fit, days: LoggedDays) -> tuple[Fit, float]:
    """A little lost time is downtime. More than that is other work, whose rate is returned too.

    The gaps that the fit can use see little of other work, as they need an order to have been
    first in the queue. The whole of a backlog shows it, and so do releases. But both overstate
    mere pauses, so they count only where they show clearly more than the gaps do.
    """
    if not days.log.has_arrivals:
        return found, 0.0
    tours, (within, rate) = LoggedTours(found), pause_rates(found)
    waits_show = max(tours.lost_in_backlog() or 0.0, tours.lost_at_releases())
    is_other_work = waits_show > rate + CLEARLY_MORE
    if is_other_work:
        found = replace(found, depot_rate=(rate := waits_show))
    if len(days.log.unlogged):
        planned = replayed(found, days, TRIED_LINES).unlogged_rate
        rate = max(rate - planned, 0) / (1 + planned)
        found = replace(found, depot_rate=rate)
    if rate <= (CLEARLY_MORE if is_other_work else MOST_DOWNTIME):
        return found, 0.0
    assumed = min(costs_of(found.gaps.model)[Term.DOWNTIME], MOST_DOWNTIME)
    kept = max(assumed - within, 0.0)
    a_line_s = tours.work_s / len(found.tour)
    return replace(found, depot_rate=kept, other_work_s=(rate - kept) * a_line_s), rate - kept


def _with_unloading(found: Fit) -> Fit:
    """With a time to unload that is no shorter than the log's quickest returns allow."""
    unload_s = LoggedTours(found).least_unloading_s()
    model = found.gaps.model.with_trucks(lambda truck: replace(truck, unload_s=unload_s))
    costs = found.costs.copy()
    costs[Term.UNLOAD] = unload_s
    return replace(found, gaps=replace(found.gaps, model=model), costs=costs)


def _better_floor(best: LogReading, stated: Stated) -> Proposal | None:
    """Hours alone hardly tell floors apart, so they are judged by how well each gap fits.

    A floor is fitted to a stretch of one half of the log, and judged on a stretch of the other.
    """
    if not (floors := list(proposals.floors(best.fit, stated))):
        return None
    usable, half = best.days.usable, best.days.half
    stretches = [np.flatnonzero(half[usable.lines] == own)[:FLOOR_LINES] for own in (0, 1)]
    usable = replace(usable, lines=usable.lines[np.union1d(*stretches)])

    def likelihood(keys: dict[str, Any]) -> float:
        try:
            model, log = best.variant(keys)
        except InputError:
            return -np.inf
        model = replace(model, fleet=replace(model.fleet, aisle_blocking=False))
        gaps = Gaps.of(model, log, usable)
        seen = half[gaps.chain.line] == 0
        return fit(gaps, ANY_SPEED_M_S).only_seeing(seen).reread(~seen)[1]

    scores = [likelihood(proposal.keys) for proposal in floors]
    if max(scores) < likelihood({}) + CLEARLY_LIKELIER:
        return None
    return floors[int(np.argmax(scores))]


def _with_lifting(best: LogReading, stated: Stated) -> LogReading:
    """Take the other way to lift if it fits the same gaps clearly better, with a real mast.

    A replay cannot judge this, since wrong speeds make up for the wrong way in the hours.
    """
    if not (proposal := proposals.lifting(best.fit, stated)):
        return best
    other = best.again(proposal)
    weights = np.minimum(best.fit.weights, other.fit.weights)
    gain = best.fit.least_squares(weights) - other.fit.least_squares(weights)
    real = Term.LIFT in other.fit.free and not _lower_levels(other.fit, stated)
    return other if real and gain.sum() > BEYOND_CHANCE * np.linalg.norm(gain) else best


def _lower_levels(found: Fit, stated: Stated) -> Proposal | None:
    """Where a level costs less time than any mast would need, its height is what must be wrong."""
    level_s = model_of(found).picker.lift_s_m * stated.level_height_m
    if Term.LIFT not in found.free or level_s * FASTEST_LIFT_M_S >= 2 * stated.level_height_m:
        return None
    lift_m_s = stated.given["fleet.lift_speed_m_s"]
    height_m = round(level_s * lift_m_s / 2, 2) if level_s > 0.5 else 0.0
    return Proposal({"warehouse.level_height_m": height_m}, "quick_levels", level_s)
