"""A fit as scenario keys: those measured, with intervals, and those kept, with the reason."""

from dataclasses import dataclass, replace
from math import inf
from typing import Literal, NamedTuple

import numpy as np
import scipy

from analysis.calibration.fit import Fit, moments, solve
from analysis.calibration.gaps import Term, costs_of
from analysis.measures import Estimate
from analysis.replications.intervals import TAIL
from sim.columns import Floats
from sim.model import Model
from sim.trucks import Kind

BLOCKS, RESAMPLES = 60, 300
KEYS = {
    "fleet.speed_m_s": Term.METRE,
    "fleet.pick_s": Term.PICK,
    "fleet.pick_unit_s": Term.UNIT,
    "fleet.pick_cv": Term.PICK,
    "fleet.aisle_entry_s": Term.ENTRY,
    "fleet.lift_speed_m_s": Term.LIFT,
    "fleet.unload_s": Term.UNLOAD,
    "pallets.handling_s": Term.HANDLE,
    "batching.sort_s": Term.SORT,
    "fleet.availability": Term.PICK,
}
"""With the term that each needs."""
OTHER_WORK = "fleet.other_work_s"
NO_TWINS = (Term.LIFT_FIRST, Term.SORT, Term.DOWNTIME)
"""These terms are not named as what another one always comes with."""


class Kept(NamedTuple):
    """Why a key is not measured."""

    reason: Literal[
        "never_varies",
        "twin",
        "faint",
        "coarse",
        "no_pause",
        "no_queue",
        "waits",
        "quickest_returns",
        "too_fast",
        "no_mast",
        "impossible",
    ]
    term: Term = Term.PICK
    """The term that never varies, or the twin that the key's own always comes with."""


@dataclass(frozen=True, eq=False)
class _Sums:
    """What the estimates rest on. The first axis is the blocks, or gone once they are added up."""

    fit: Floats
    pauses: Floats
    """Terms and seconds of the clean gaps: within tours, and at the depot."""
    shares: Floats
    """Terms of all gaps: within tours, and at the depot."""
    spread: Floats
    """Squared residuals, and squared pick times."""


def settings_of(
    fit: Fit, level_height_m: float, seed: int
) -> tuple[dict[str, Estimate], dict[str, Kept]]:
    """Return the keys that a fit measures, and those that it does not.

    The intervals come from resampling stretches of the log, as neighbouring gaps are alike.
    """
    blocks = _by_block(fit)
    count, rng = len(blocks.fit), np.random.default_rng(seed)
    draws = np.vstack([np.ones(count), rng.multinomial(count, [1 / count] * count, RESAMPLES)])
    values = np.array(
        [
            _values(fit, _Sums(*(np.tensordot(d, s, 1) for s in vars(blocks).values())))
            for d in draws
        ]
    )
    halves = scipy.stats.t.ppf(1 - TAIL, count - 1) * values[1:].std(axis=0, ddof=1)
    fitted, kept, at_depot = {}, {}, blocks.pauses[:, 1].any()
    for (key, term), value, half in zip(KEYS.items(), values[0], halves, strict=True):
        estimate = Estimate(float(value), float(value - half), float(value + half)).within(0)
        if key == "batching.sort_s" and fit.gaps.model.batching.policy == "none":
            continue
        if term == Term.HANDLE and not fit.gaps.is_move.any():
            continue
        if key == "fleet.availability" and Term.HANDLE in fit.free:
            term = Term.HANDLE  # A log may hold no picks at all.
        if term not in fit.free:
            kept[key] = _why_kept(fit, term)
        elif key == "fleet.pick_cv" and fit.gaps.chain.resolution_s > 10:
            kept[key] = Kept("coarse")
        elif key == "fleet.availability" and not (at_depot or pause_rates(fit)[0] > 0.01):
            kept[key] = Kept("no_pause")
        elif key == "fleet.availability":
            fitted[key] = _inverse(
                1, Estimate(*(1 + (x or 0) for x in vars(estimate).values())), 0.01, 1
            )
        elif term in (Term.METRE, Term.LIFT):
            length_m = 1 if term == Term.METRE else 2 * level_height_m
            fitted[key] = _inverse(length_m, estimate, 0.001, 100)
        else:
            fitted[key] = estimate
    return fitted, kept


def model_of(fit: Fit) -> Model:
    """The scenario's model with one type of truck, which does all work in the fitted times."""
    model, values = fit.gaps.model, _values(fit, _whole(fit))
    a_metre_s, pick_s, unit_s, cv, entry_s, level_s, unload_s, handling_s, sort_s, downtime = values
    truck = replace(
        model.picker,
        speed_m_s=1 / a_metre_s,
        pick_s=pick_s,
        pick_unit_s=unit_s,
        pick_cv=cv if fit.gaps.chain.resolution_s <= 10 else model.picker.pick_cv,
        aisle_entry_s=entry_s,
        lift_level_s=level_s,
        unload_s=unload_s,
        handling_s=handling_s,
        availability=1 / (1 + downtime),
        other_work_s=fit.other_work_s,
        does=tuple(Kind),
        reach=inf,
    )
    fleet, batching = replace(model.fleet, trucks=(truck,)), replace(model.batching, sort_s=sort_s)
    return replace(model, fleet=fleet, batching=batching, handover=False)


def pause_rates(fit: Fit) -> tuple[float, float]:
    """Return the seconds of pause for each second of work: within tours, and at the depot.

    The first is a rate on the work within tours, and the second on all work.
    """
    return _pause_rates(_whole(fit), fit.costs)


def _whole(fit: Fit) -> _Sums:
    return _Sums(*(sums[0] for sums in vars(_by_block(fit, 1)).values()))


def _by_block(fit: Fit, blocks: int = BLOCKS) -> _Sums:
    terms, seconds, weights = fit.grouped(fit.terms), fit.grouped(fit.gaps.seconds), fit.weights
    both, depot = np.column_stack([terms, seconds]), fit.grouped(fit.at_depot) > 0
    known = fit.grouped(fit.gaps.first) == 0
    # The spread of picks shows best where little else happens.
    sizes = fit.grouped(fit.sizes(fit.terms))
    squares = fit.excess_s**2 - fit.rounding - fit.spread[1] * sizes[:, 1]
    spread = np.column_stack([squares, sizes[:, 0]]) * (sizes[:, 0] * weights**2)[:, None]
    by_block = [
        (
            moments(terms[some], seconds[some], weights[some]),
            np.array([(fit.clean & part)[some] @ both[some] for part in (~depot, depot)]),
            np.array([(known & part)[some] @ terms[some] for part in (~depot, depot)]),
            spread[some].sum(axis=0),
        )
        for some in np.array_split(np.arange(len(terms)), min(blocks, max(len(terms) // 5, 2)))
    ]
    return _Sums(*map(np.array, zip(*by_block, strict=True)))


def _values(fit: Fit, sums: _Sums) -> list[float]:
    """In the order of `KEYS`: times for speeds, and pauses over work for the availability."""
    model = fit.gaps.model
    costs = solve(sums.fit, fit.free, costs_of(model))
    within, at_depot = _pause_rates(sums, costs)
    at_depot = at_depot if fit.depot_rate is None else fit.depot_rate
    work_s = sums.shares[:, : Term.DOWNTIME] @ costs[: Term.DOWNTIME]
    level_s = costs[Term.LIFT] * (2 if model.picker.lift_while_driving else 1)
    cv = min(max(sums.spread[0] / (sums.spread[1] or inf), 0) ** 0.5, 10)
    return [
        *costs[[Term.METRE, Term.PICK, Term.UNIT]],
        cv,
        costs[Term.ENTRY],
        level_s,
        *costs[[Term.UNLOAD, Term.HANDLE, Term.SORT]],
        max(within * work_s[0] / (work_s.sum() or inf) + at_depot, 0),
    ]


def _pause_rates(sums: _Sums, costs: Floats) -> tuple[float, float]:
    work_s = sums.pauses[:, : Term.DOWNTIME] @ costs[: Term.DOWNTIME]
    lost_s, tours_s = sums.pauses[:, -1] - work_s, sums.pauses[1, Term.DOWNTIME]
    return lost_s[0] / (work_s[0] or inf), lost_s[1] / tours_s if tours_s else costs[Term.DOWNTIME]


def _inverse(top: float, bottom: Estimate, least: float, most: float) -> Estimate:
    ends = (bottom.mean, bottom.high, bottom.low)
    return Estimate(*(min(max(top / end, least), most) if end else most for end in ends))


def _why_kept(fit: Fit, term: Term) -> Kept:
    if term == Term.METRE and fit.too_fast:
        return Kept("too_fast")
    if term == Term.UNLOAD and fit.gaps.waits_for_work:
        return Kept("waits")
    terms = fit.grouped(fit.terms)[fit.weights > 0]
    own, others = terms[:, term], [other for other in fit.free if other not in NO_TWINS]
    if not own.any() or (
        term != Term.UNLOAD and np.ptp(own / terms[:, [Term.PICK, Term.HANDLE]].sum(axis=1)) < 1e-9
    ):
        return Kept("never_varies", term)
    alike = {
        other: abs(own @ terms[:, other]) / np.linalg.norm(own) / np.linalg.norm(terms[:, other])
        for other in others
        if terms[:, other].any()
    }
    twin = max(alike, key=alike.__getitem__, default=None)
    if twin is not None and alike[twin] > 0.97:
        return Kept("twin", twin)
    return Kept("faint")
