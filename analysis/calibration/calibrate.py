"""Calibration from start to end: fit, try what the log suggests, replay the days, and doubt."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any, TypeVar

import numpy as np

from analysis.calibration import proposals
from analysis.calibration.between import LoggedTours
from analysis.calibration.by_zone import fit_by_zone, stated_terms
from analysis.calibration.checks import HeldOutOrders, LogDoubt, doubt_of, doubt_of_value, held_out
from analysis.calibration.days import LoggedDays
from analysis.calibration.fit import ANY_SPEED_M_S, FASTEST_M_S, Fit
from analysis.calibration.fitting import fit
from analysis.calibration.gaps import Gaps, Term
from analysis.calibration.log import LEAST_PICKS, PickLog, Usable, usable_lines, with_holds
from analysis.calibration.proposals import Proposal, Stated
from analysis.calibration.replay import Replay, replayed
from analysis.calibration.settings import (
    KEYS,
    OTHER_WORK,
    Kept,
    model_of,
    pause_rates,
    settings_of,
    typed_key,
    usual_key,
    zone_key,
)
from analysis.measures import Estimate
from routing.errors import InputError
from sim.model import Model
from sim.trucks import WHOLE

T = TypeVar("T")
Variants = Callable[[dict[str, Any]], dict[str, tuple[Model, PickLog]]]
"""Gives each truck type's model and log, for the scenario's `variant` with these keys set."""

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
class TypeReading:
    """The log of one truck type, as it is understood under one scenario."""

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


@dataclass(frozen=True, eq=False)
class LogReading:
    """The whole log under one scenario. A change is judged on all types, since they share it."""

    variant: Variants
    changes: tuple[Proposal, ...]
    types: dict[str, TypeReading]

    @property
    def misfit(self) -> float:
        """The mean misfit of the types, each by its hours."""
        hours = [own.days.recorded_s.sum() for own in self.types.values()]
        return float(np.average([own.misfit for own in self.types.values()], weights=hours))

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
class TypeCalibration:
    """What the log measures of one truck type and its zones, and how far to trust that."""

    fit: Fit
    changes: tuple[Proposal, ...]
    """Those that follow from the fitted values, and so needed no trial."""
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


@dataclass(frozen=True, eq=False)
class Calibration:
    """All that `calibrate` finds: what the log changes, and what it measures of each truck type."""

    changes: tuple[Proposal, ...]
    types: dict[str, TypeCalibration]
    unfitted: list[str]
    """The types that pick, but too seldom in this log."""


def changed_keys(changes: tuple[Proposal, ...]) -> dict[str, Any]:
    """Return the scenario keys that these changes set, with their new values."""
    return {key: value for change in changes for key, value in change.keys.items()}


def calibrate(
    variant: Variants, stated: dict[str, Stated], report: Callable[[int, int], None]
) -> Calibration:
    """Fit the log, keep the changes to the scenario that help, and replay the recorded days.

    `stated` has an entry for each type that `variant` gives a log for.
    """
    steps = len(proposals.HABITS) + 4
    report(0, steps)
    best = _read(variant, ())
    report(1, steps)
    if floor := _better_floor(best, stated):
        best = _read(variant, (floor,))
    for name in best.types:
        best = _with_lifting(best, name, stated[name])
    best = _with_habits(best, stated, lambda done: report(2 + done, steps))
    if any(own.fit.too_fast for own in best.types.values()) and best.misfit > 0.05:
        best = best.or_better(best.again(fastest_m_s=ANY_SPEED_M_S), by=0.03)

    types: dict[str, TypeCalibration] = {}
    lines = sum(own.days.lines.sum() for own in best.types.values())

    def replaying(done: int, days: int) -> None:
        report(int(steps - 2 + 2 * (len(types) + done / days) / len(best.types)), steps)

    for name, own in best.types.items():
        found, most_lines = own.fit, REPLAYED_LINES * own.days.lines.sum() / lines
        if found.gaps.waits_for_work and stated[name].unloading_assumed:
            found = _with_unloading(found)
        replay = replayed(found, own.days, most_lines, replaying)
        types[name] = _concluded(found, replay, stated[name])
    changes = (*best.changes, *(change for own in types.values() for change in own.changes))
    return Calibration(changes, types, [name for name in stated if name not in types])


def _concluded(found: Fit, replay: Replay, stated: Stated) -> TypeCalibration:
    """Decide which of a type's values are measured, and name them as the scenario does."""
    (fitted, kept), given, truck = settings_of(found), stated.given, found.gaps.model.picker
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
    of_zones = {zone_key(found.gaps.model, own): own for own in stated_terms(found.gaps)}
    alike = {key: "none" for key in of_zones if key not in fitted | kept}
    given = given | {key: given[usual_key(key)] for key in fitted | kept}
    given |= {key: own.stated_s(found.gaps.model) for key, own in of_zones.items()}

    def typed(values: dict[str, T]) -> dict[str, T]:
        return {typed_key(truck.name, key): value for key, value in values.items()}

    fitted, kept, stand_ins = typed(fitted), typed(kept), typed(stand_ins)
    doubts = [doubt] if (doubt := doubt_of(found, replay)) else []
    # An impossible value stays as a stand-in, or the hours that it holds would be lost.
    for key, value in ({key: own.mean or 0.0 for key, own in fitted.items()} | stand_ins).items():
        if doubt := doubt_of_value(key, value, on_foot=truck.on_foot):
            doubts.append(doubt)
            fitted.pop(key, None)
            kept[key], stand_ins[key] = Kept("impossible"), value
    return TypeCalibration(
        fit=found,
        changes=tuple(own for own in (lower, Proposal(alike, "alike_zones")) if own and own.keys),
        given=typed(given),
        fitted=fitted,
        kept=kept,
        stand_ins=stand_ins,
        shows_a_backlog=backlog,
        replay=replay,
        doubts=doubts,
        held_out=held_out(found),
        travel_m=proposals.travel_m(found),
    )


def _with_habits(
    best: LogReading, stated: dict[str, Stated], progress: Callable[[int], None]
) -> LogReading:
    """Try each habit that the log of any type suggests.

    One wrong habit can hide the gain of mending another, or make up for it. So those that are
    turned down get a second try once others are in, and a last one all together.
    """
    turned_down: list[tuple[Proposal, LogReading]] = []
    for (done, habit), name in product(enumerate(proposals.HABITS), best.types):
        progress(done)
        if proposal := habit(best.types[name].fit, stated[name]):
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
    """`before` is a reading on the same floor, whose chains and ways serve again.

    The type with most confirmations comes first. Another is left out if it has too few.
    """
    logs, types, sort_s = variant(changed_keys(changes)), dict[str, TypeReading](), None
    counts = {name: np.count_nonzero(log.operator >= 0) for name, (_, log) in logs.items()}
    for name in sorted(logs, key=lambda name: -counts[name]):
        if types and counts[name] < LEAST_PICKS:
            break
        model, log = logs[name]
        if sort_s is not None:
            model = replace(model, batching=replace(model.batching, sort_s=sort_s))
        log, earlier = with_holds(log), before.types.get(name) if before else None
        if earlier is None or not np.array_equal(log.row, earlier.days.log.row):
            usable = usable_lines(log, model.layout)
            gaps = Gaps.of(model, log, usable)
        else:
            usable, gaps = earlier.days.usable, earlier.fit.gaps
        gaps = Gaps(model, log, gaps.chain, gaps.ways, sorting_known=sort_s is not None)
        types[name] = _type_reading(gaps, usable, fastest_m_s)
        if Term.SORT in (found := types[name].fit).free:
            sort_s = float(found.costs[Term.SORT])
    return LogReading(variant, changes, types)


def _type_reading(gaps: Gaps, usable: Usable, fastest_m_s: float) -> TypeReading:
    found = fit_by_zone(gaps, fastest_m_s)
    if not gaps.log.has_arrivals:
        tours = LoggedTours(found)
        if tours.everybody_waits_at_once() or tours.somebody_works_alone():
            found = fit_by_zone(replace(gaps, waits_for_work=True), fastest_m_s)
    if not {Term.PICK, Term.HANDLE} & set(found.free):
        raise InputError(
            f"{gaps.log.name}: too few picks follow one another closely enough to fit anything; "
            "is each operator's work in the log whole, and is the time that of the confirmation?"
        )
    days = LoggedDays(found, usable)
    found, other_rate = _with_time_between_tours(found, days)
    return TypeReading(found, days, other_rate)


def _with_time_between_tours(found: Fit, days: LoggedDays) -> tuple[Fit, float]:
    """A little lost time is downtime. More than that is other work, whose rate is returned too.

    The gaps that the fit can use see little of other work, as they need an order to have been
    first in the queue. The whole of a backlog shows it, and so do releases. But both overstate
    mere pauses, so they count only where they show clearly more than the gaps do.
    """
    if not days.log.has_arrivals:
        return found, 0.0
    tours, (within, rate) = LoggedTours(found), pause_rates(found)
    in_backlog = None if tours.somebody_works_alone() else tours.lost_in_backlog()
    waits_show = max(in_backlog or 0.0, tours.lost_at_releases())
    is_other_work = waits_show > rate + CLEARLY_MORE
    if is_other_work:
        found = replace(found, depot_rate=(rate := waits_show))
    if len(days.log.unlogged):
        planned = replayed(found, days, TRIED_LINES).unlogged_rate
        rate = max(rate - planned, 0) / (1 + planned)
        found = replace(found, depot_rate=rate)
    if rate <= (CLEARLY_MORE if is_other_work else MOST_DOWNTIME):
        return found, 0.0
    assumed = min(found.gaps.given_costs()[Term.DOWNTIME], MOST_DOWNTIME)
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


def _better_floor(best: LogReading, stated: dict[str, Stated]) -> Proposal | None:
    """Hours alone hardly tell floors apart, so they are judged by how well each gap fits."""
    floors = {
        repr(floor.keys): floor
        for name, own in best.types.items()
        for floor in proposals.floors(own.fit, stated[name])
    }

    def likelihood(keys: dict[str, Any]) -> float:
        try:
            logs = best.variant(keys)
        except InputError:
            return -np.inf
        return sum(_likelihood(own, *logs[name]) for name, own in best.types.items())

    scores = {name: likelihood(floor.keys) for name, floor in floors.items()}
    if not scores or max(scores.values()) < likelihood({}) + CLEARLY_LIKELIER:
        return None
    return floors[max(scores, key=scores.__getitem__)]


def _likelihood(reading: TypeReading, model: Model, log: PickLog) -> float:
    """A floor is fitted to a stretch of one half of the log, and judged on one of the other."""
    usable, half = reading.days.usable, reading.days.half
    stretches = [np.flatnonzero(half[usable.lines] == own)[:FLOOR_LINES] for own in (0, 1)]
    usable = replace(usable, lines=usable.lines[np.union1d(*stretches)])
    model = replace(model, fleet=replace(model.fleet, aisle_blocking=False))
    gaps = replace(Gaps.of(model, log, usable), by_zone=reading.fit.gaps.by_zone)
    seen = half[gaps.chain.line] == 0
    return fit(gaps, ANY_SPEED_M_S).only_seeing(seen).reread(~seen)[1]


def _with_lifting(best: LogReading, name: str, stated: Stated) -> LogReading:
    """Take the other way to lift if it fits a type's gaps clearly better, with a real mast.

    A replay cannot judge this, since wrong speeds make up for the wrong way in the hours.
    """
    if not (proposal := proposals.lifting(best.types[name].fit, stated)):
        return best
    other = best.again(proposal)
    before, after = best.types[name].fit, other.types[name].fit
    weights = np.minimum(before.weights, after.weights)
    gain = before.least_squares(weights) - after.least_squares(weights)
    real = Term.LIFT in after.free and not _lower_levels(after, stated)
    return other if real and gain.sum() > BEYOND_CHANCE * np.linalg.norm(gain) else best


def _lower_levels(found: Fit, stated: Stated) -> Proposal | None:
    """Where a level costs less time than any mast would need, its height is what must be wrong."""
    model, truck = found.gaps.model, model_of(found).picker
    if Term.LIFT not in found.free or truck.lift_s_m * FASTEST_LIFT_M_S >= 2 or truck.on_foot:
        return None
    lifted = np.unique(found.gaps.zone[found.gaps.heights_m.any(axis=0)])
    zones = [model.zones[zone] for zone in lifted if zone != WHOLE]
    heights_m = {f"zones.{own.name}": own.level_height_m or model.level_height_m for own in zones}
    levels_s = {
        f"{section}.level_height_m": truck.lift_s_m * height_m
        for section, height_m in (heights_m or {"warehouse": model.level_height_m}).items()
    }
    lift_m_s = stated.given["fleet.lift_speed_m_s"]
    keys = {key: round(s * lift_m_s / 2, 2) if s > 0.5 else 0.0 for key, s in levels_s.items()}
    return Proposal(keys, "quick_levels", next(iter(levels_s.values())))
