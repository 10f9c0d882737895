"""A fit as scenario keys: those measured, with intervals, and those kept, with the reason."""

from dataclasses import replace
from math import inf
from typing import Literal, NamedTuple

import numpy as np
import scipy

from analysis.calibration.by_zone import zones_picked
from analysis.calibration.fit import FASTEST_M_S, Fit, moments, solve
from analysis.calibration.gaps import BY_ZONE, Term, ZoneTerm
from analysis.measures import Estimate
from analysis.replications.intervals import TAIL
from sim.columns import Floats, Ints
from sim.model import Model
from sim.trucks import FLEET, USUAL_KINDS

BLOCKS, RESAMPLES = 60, 300
OTHER_WORK = "fleet.other_work_s"
NO_TWINS = (Term.LIFT_FIRST, Term.SORT, Term.DOWNTIME)
"""These terms are not named as what another one always comes with."""


class FittedKey(NamedTuple):
    """What a key of the scenario is fitted from, and which of its values can be believed."""

    term: Term
    possible: tuple[float, float]
    """The least and the most, both generous. A fitted value outside has measured something else."""
    digits: int = 1
    """The decimals that are worth showing."""


KEYS = {
    "fleet.speed_m_s": FittedKey(Term.METRE, (0.4, FASTEST_M_S), digits=2),
    "fleet.pick_s": FittedKey(Term.PICK, (0, 300)),
    "fleet.pick_unit_s": FittedKey(Term.UNIT, (0, 120), digits=2),
    "fleet.pick_cv": FittedKey(Term.PICK, (0, 3), digits=2),
    "fleet.aisle_entry_s": FittedKey(Term.ENTRY, (0, 120)),
    "fleet.lift_speed_m_s": FittedKey(Term.LIFT, (0.05, 2.0), digits=2),
    "fleet.unload_s": FittedKey(Term.UNLOAD, (0, 900)),
    "pallets.handling_s": FittedKey(Term.HANDLE, (3, 300)),
    "batching.sort_s": FittedKey(Term.SORT, (0, 600)),
    "fleet.availability": FittedKey(Term.PICK, (0.5, 1), digits=3),
    OTHER_WORK: FittedKey(Term.DOWNTIME, (0, 1800)),
}


def usual_key(key: str) -> str:
    """Return which of the `KEYS` it is that a truck type or a zone has under this key."""
    return next(own for own in KEYS if own.endswith(key[key.rindex(".") :]))


def typed_key(truck: str, key: str) -> str:
    """Return the key under which this truck type has what `[fleet]` or `[pallets]` has as `key`."""
    section, _, name = key.partition(".")
    return f"trucks.{truck}.{name}" if truck != FLEET and section in (FLEET, "pallets") else key


def zone_key(model: Model, own: ZoneTerm) -> str:
    """Return the key of a zone's own time for a pick or a unit."""
    return f"zones.{model.zones[own.zone].name}.{BY_ZONE[own.term]}"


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
        "few_picks",
    ]
    term: Term = Term.PICK
    """The term that never varies, or the twin that the key's own always comes with."""


class _Blocks:
    """The sums that the estimates rest on, for each of some stretches of the log.

    A draw says how often each block counts.
    """

    def __init__(self, fit: Fit, most: int) -> None:
        terms, seconds, weights = fit.grouped(fit.terms), fit.grouped(fit.gaps.seconds), fit.weights
        blocks = np.array_split(np.arange(len(terms)), min(most, max(len(terms) // 5, 2)))
        self.fit, self.count = fit, len(blocks)
        self.moments = np.array([moments(terms[k], seconds[k], weights[k]) for k in blocks])

        both, depot = np.column_stack([terms, seconds]), fit.grouped(fit.at_depot) > 0
        parts, known = np.array([~depot, depot]), fit.grouped(fit.gaps.first) == 0
        self.pauses = np.array([(parts[:, k] & fit.clean[k]) @ both[k] for k in blocks])
        """Terms and seconds of the clean gaps: within tours, and at the depot."""
        self.shares = np.array([(parts[:, k] & known[k]) @ terms[k] for k in blocks])
        """Terms of all gaps: within tours, and at the depot."""

        # The spread of picks shows best where little else happens.
        picking, moving = fit.grouped(fit.sizes(fit.terms)).T
        squares = fit.excess_s**2 - fit.rounding - fit.spread[1] * moving
        spread = np.column_stack([squares, picking]) * (picking * weights**2)[:, None]
        self.spread = np.array([spread[k].sum(axis=0) for k in blocks])
        """Squared residuals, and squared pick times."""

    def values(self, draw: Floats) -> list[float]:
        """In the order of `KEYS`: times for speeds, and pauses over work for the availability.

        The zones' own costs come last, in the place of `OTHER_WORK`.
        """
        fit, model, work = self.fit, self.fit.gaps.model, self.fit.gaps.work
        costs = solve(np.tensordot(draw, self.moments, 1), fit.free, fit.gaps.given_costs())
        within, at_depot = _pause_rates(np.tensordot(draw, self.pauses, 1), costs, work)
        at_depot = at_depot if fit.depot_rate is None else fit.depot_rate
        work_s = np.tensordot(draw, self.shares, 1)[:, work] @ costs[work]
        squares, picking = draw @ self.spread
        return [
            *costs[[Term.METRE, Term.PICK, Term.UNIT]],
            min(max(squares / (picking or inf), 0) ** 0.5, 10),
            costs[Term.ENTRY],
            costs[Term.LIFT] * (2 if model.picker.lift_while_driving else 1),
            *costs[[Term.UNLOAD, Term.HANDLE, Term.SORT]],
            max(within * work_s[0] / (work_s.sum() or inf) + at_depot, 0),
            *costs[len(Term) :],
        ]


def settings_of(fit: Fit) -> tuple[dict[str, Estimate], dict[str, Kept]]:
    """Return the keys that a fit measures, and those that it does not, apart from `OTHER_WORK`.

    The intervals come from resampling stretches of the log, as neighbouring gaps are alike.
    """
    blocks, model = _Blocks(fit, BLOCKS), fit.gaps.model
    count, rng = blocks.count, np.random.default_rng(model.options.seed)
    draws = rng.multinomial(count, [1 / count] * count, RESAMPLES).astype(float)
    errors = np.std([blocks.values(draw) for draw in draws], axis=0, ddof=1)
    halves = scipy.stats.t.ppf(1 - TAIL, count - 1) * errors
    fitted, kept, at_depot = {}, {}, blocks.pauses[:, 1].any()
    columns: dict[str, int] = {key: own.term for key, own in KEYS.items() if key != OTHER_WORK}
    columns |= {zone_key(model, own): k for k, own in enumerate(fit.gaps.by_zone, len(Term))}
    for key, value, half in zip(columns, blocks.values(np.ones(count)), halves, strict=True):
        term, ends = columns[key], np.array([value, value - half, value + half])
        if term == Term.SORT and (model.batching.policy == "none" or fit.gaps.sorting_known):
            continue
        if term == Term.HANDLE and not fit.gaps.is_move.any():
            continue
        if key == "fleet.availability" and Term.HANDLE in fit.free:
            term = Term.HANDLE  # A log may hold no picks at all.
        if term not in fit.free:
            usual = Term(fit.gaps.columns[term])
            kept[key] = Kept("few_picks") if usual in fit.free else _why_kept(fit, usual)
        elif key == "fleet.pick_cv" and fit.gaps.chain.coarse:
            kept[key] = Kept("coarse")
        elif key == "fleet.availability" and not (at_depot or pause_rates(fit)[0] > 0.01):
            kept[key] = Kept("no_pause")
        elif key == "fleet.availability":
            fitted[key] = _inverse(1, 1 + ends.clip(0), 0.01, 1)
        elif term in (Term.METRE, Term.LIFT):
            fitted[key] = _inverse(1 if term == Term.METRE else 2, ends, 0.001, 100)
        else:
            fitted[key] = Estimate(*ends.tolist()).within(0)
    return fitted | _of_the_last_zone(fit, fitted), kept


def _of_the_last_zone(fit: Fit, fitted: dict[str, Estimate]) -> dict[str, Estimate]:
    """Where only one zone is left with the truck's value, that value is the zone's own too.

    It is written there if other zones have theirs, or if the scenario gives it one.
    """
    model, found = fit.gaps.model, {}
    for term, name in BY_ZONE.items():
        apart = {own.zone for own in fit.gaps.by_zone if own.term == term}
        left = [ZoneTerm(zone, term) for zone in zones_picked(fit.gaps) if zone not in apart]
        if len(left) == 1 and term in fit.free and (apart or left[0].stated_s(model) is not None):
            found[zone_key(model, left[0])] = fitted[f"fleet.{name}"]
    return found


def model_of(fit: Fit) -> Model:
    """The scenario's model with one type of truck, which does all work in the fitted times.

    Nobody packs, since a pick log ends at the last pick.
    """
    model, values = fit.gaps.model, _Blocks(fit, 1).values(np.ones(1))
    a_metre_s, pick_s, unit_s, cv, entry_s, lift_s_m, unload_s, handling_s, *values = values
    sort_s, downtime, *by_zone_s = values
    own_s = {own[:2]: cost_s for own, cost_s in zip(fit.gaps.by_zone, by_zone_s, strict=True)}
    zones = tuple(
        replace(zone, pick_s=own_s.get((k, Term.PICK)), pick_unit_s=own_s.get((k, Term.UNIT)))
        for k, zone in enumerate(model.zones)
    )
    truck = replace(
        model.picker,
        speed_m_s=1 / a_metre_s,
        pick_s=pick_s,
        pick_unit_s=unit_s,
        pick_cv=model.picker.pick_cv if fit.gaps.chain.coarse else cv,
        aisle_entry_s=entry_s,
        lift_s_m=lift_s_m,
        unload_s=unload_s,
        handling_s=handling_s,
        availability=1 / (1 + downtime),
        other_work_s=fit.other_work_s,
        does=USUAL_KINDS,
        reach=inf,
    )
    fleet, batching = replace(model.fleet, trucks=(truck,)), replace(model.batching, sort_s=sort_s)
    return replace(model, fleet=fleet, batching=batching, zones=zones, packing=None, handover=False)


def pause_rates(fit: Fit) -> tuple[float, float]:
    """Return the seconds of pause for each second of work: within tours, and at the depot.

    The first is a rate on the work within tours, and the second on all work.
    """
    return _pause_rates(_Blocks(fit, 1).pauses[0], fit.costs, fit.gaps.work)


def _pause_rates(pauses: Floats, costs: Floats, work: Ints) -> tuple[float, float]:
    work_s = pauses[:, work] @ costs[work]
    lost_s, tours_s = pauses[:, -1] - work_s, pauses[1, Term.DOWNTIME]
    return lost_s[0] / (work_s[0] or inf), lost_s[1] / tours_s if tours_s else costs[Term.DOWNTIME]


def _inverse(top: float, bottom: Floats, least: float, most: float) -> Estimate:
    """Divide by a mean and the two ends of its interval, which thereby change places."""
    mean, high, low = (min(max(top / x, least), most) if x > 0 else most for x in bottom.tolist())
    return Estimate(mean, low, high)


def _why_kept(fit: Fit, term: Term) -> Kept:
    if term == Term.METRE and fit.too_fast:
        return Kept("too_fast")
    if term == Term.UNLOAD and fit.gaps.waits_for_work:
        return Kept("waits")
    terms = fit.grouped(fit.terms)[fit.weights > 0] @ np.eye(len(Term))[fit.gaps.columns]
    own, jobs = terms[:, term], terms[:, Term.PICK] + terms[:, Term.HANDLE]
    if not own.any() or (term != Term.UNLOAD and np.ptp(own / jobs) < 1e-9):
        return Kept("never_varies", term)
    alike = {
        other: abs(own @ terms[:, other]) / np.linalg.norm(own) / np.linalg.norm(terms[:, other])
        for other in map(Term, fit.gaps.columns[fit.free])
        if other not in NO_TWINS and terms[:, other].any()
    }
    twin = max(alike, key=alike.__getitem__, default=None)
    if twin is not None and alike[twin] > 0.97:
        return Kept("twin", twin)
    return Kept("faint")
