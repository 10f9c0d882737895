"""Fit a log: take the costs and the reading of each gap in turn, until the two agree."""

from dataclasses import replace
from itertools import product

import numpy as np

from analysis.calibration.fit import FASTEST_M_S, Fit
from analysis.calibration.gaps import GapKind, Gaps, Term
from sim.columns import Floats

ROUNDS = 12
MARGIN_S = 4.0


def fit(gaps: Gaps, fastest_m_s: float = FASTEST_M_S) -> Fit:
    """Fit the costs to these gaps, and find the gaps that held a visit to the depot.

    It tries two starts. In the first, each order has a tour of its own. In the second, the quicker
    changes from one order to the next lie within a tour.
    """
    done = gaps.kind == GapKind.ALL_DONE
    slow = gaps.seconds > np.median(gaps.seconds[done])
    first, second = (
        _settled(_start(gaps, gaps.apart | new, fastest_m_s)) for new in (done, done & slow)
    )
    best = second[0] if second[1] > first[1] + 10 else first[0]
    if gaps.model.fleet.aisle_blocking:
        for _ in range(2):
            blocked = _in_the_way(best)
            if not blocked.any():
                break
            best = _settled(replace(best, blocked=blocked))[0]
    return best


def _start(gaps: Gaps, at_depot: np.ndarray, fastest_m_s: float) -> Fit:
    """Fitted to the gaps that are least likely to hold a pause, whatever the scenario says."""
    costs = gaps.given_costs()
    costs[Term.LIFT] *= 2  # So that lifting while driving shows in some legs.
    unblocked = np.zeros(len(at_depot), bool)
    found = Fit(gaps, costs, [], at_depot, np.array([0.2, 0.01]), unblocked, fastest_m_s)
    # The picks of a slow zone must not pass for pauses, so each zone is cut down by itself.
    zone = gaps.zone[np.diff(gaps.group, prepend=-1) > 0]
    for _ in range(3):
        ratio = found.grouped(gaps.seconds) / (found.grouped(found.terms @ found.costs) + 1e-9)
        depot, weights = found.grouped(at_depot) > 0, np.zeros(len(ratio))
        for (kind, share), own in product(((~depot, 0.95), (depot, 0.7)), np.unique(zone)):
            if (some := found.clean & kind & (zone == own)).any():
                limit = np.quantile(ratio[some], 1 if gaps.chain.coarse else share)
                weights[some & (ratio <= limit) & (found.excess_s < 600)] = 1
        found = found.refitted(weights / found.grouped(found.variance(found.terms)))
    return found


def _settled(found: Fit) -> tuple[Fit, float]:
    for _ in range(ROUNDS):
        before = found.costs
        found, likelihood = found.refitted(found.weights).reread()
        if np.allclose(found.costs, before, rtol=2e-3, atol=1e-3):
            break
    return found, likelihood


def _in_the_way(fit: Fit) -> np.ndarray:
    """Mark the gaps in which another forklift was in a lane when this one should have reached it.

    The simulation adds such waits itself, so they must neither slow the fit nor count as pauses.
    The mark rests on the times before the gap, not on its length, so it skews nothing.
    No gap is marked if such gaps are no longer than others: then forklifts pass each other at this
    site.
    """
    gaps, costs, at_s = fit.gaps, fit.costs, fit.gaps.chain.at_s
    ways, depot, known = gaps.ways, fit.at_depot, ~gaps.first
    a_metre_s, before_s = costs[Term.METRE], at_s - gaps.seconds
    expected_s = fit.terms @ costs
    out_s = gaps.readings(costs)[1] @ costs
    sets_out_s = before_s + expected_s - out_s
    fetch_s = a_metre_s * ways.fetch.length_m + costs[Term.ENTRY] * ways.fetch.entries
    fetch_s += costs[Term.HANDLE] * gaps.is_move

    stays = []
    for legs, applies, later, start_s in (
        (ways.direct, ~depot, 0, before_s),
        (ways.back, depot & known, 1, before_s),
        (ways.fetch, depot & known, 0, sets_out_s),
        (ways.out, depot & known, 0, sets_out_s + fetch_s),
    ):
        pick, lane, enter_m, leave_m = legs.stays
        nth = np.arange(len(pick)) - np.searchsorted(pick, pick)
        gap = (pick + later) % len(at_s)
        enter_s = start_s[gap] + a_metre_s * enter_m + costs[Term.ENTRY] * nth
        leave_s = enter_s + costs[Term.ENTRY] + a_metre_s * (leave_m - enter_m)
        # A way back ends in a lane only where it leads to the next pallet.
        ends_in_lane = (legs.arriving_m[pick] > 0) | (not later)
        picks_there = ends_in_lane & (leave_m >= legs.length_m[pick] - 1e-6)
        stays.append(np.array([gap, lane, enter_s, leave_s, picks_there])[:, applies[gap]])
    entered, lane, enter_s, leave_s, picks_there = np.concatenate(stays, axis=1)
    gap = entered.astype(np.int64)

    # A stay with picks lasts until the forklift has driven out after the last of them.
    leaves = np.append((ways.direct.within == 0)[1:] | depot[1:], True)
    last = np.flatnonzero(leaves)[np.cumsum(leaves) - leaves]
    out_m = np.where(np.roll(depot, -1), ways.back.leaving_m, np.roll(ways.direct.leaving_m, -1))
    lowering_s = costs[Term.LIFT] * gaps.heights_m[0]
    exit_s = np.maximum(a_metre_s * out_m, lowering_s * gaps.model.picker.lift_while_driving)
    leave_s = np.where(picks_there > 0, (at_s + exit_s)[last[gap]], leave_s)
    # After a wait for work, it came later than it could have.
    idle = depot & gaps.may_be_idle(fit.tour)
    late = idle[gap] & (enter_s >= sets_out_s[gap])
    late_s = np.maximum(gaps.seconds - expected_s, 0)[gap] * late
    enter_s, leave_s = enter_s + late_s, leave_s + late_s * (picks_there == 0)

    margin_s = MARGIN_S + gaps.chain.resolution_s / 2
    operator, times_s = gaps.chain.operator, (enter_s - margin_s, leave_s + margin_s, enter_s)
    own = _covering(lane * (operator.max() + 1) + operator[gap], *times_s)
    exposed = np.isin(np.arange(len(at_s)), gap[_covering(lane, *times_s) > own])
    return exposed & _longer(fit, exposed & ~idle & known)


def _covering(key: Floats, from_s: Floats, to_s: Floats, moments_s: Floats) -> np.ndarray:
    """For each moment, how many stretches of its key cover it."""
    span_s = to_s.max(initial=0) - from_s.min(initial=0) + 1
    apart_s = np.unique(key, return_inverse=True)[1] * span_s
    begun = np.searchsorted(np.sort(apart_s + from_s), apart_s + moments_s, "right")
    return np.asarray(begun - np.searchsorted(np.sort(apart_s + to_s), apart_s + moments_s))


def _longer(fit: Fit, exposed: np.ndarray) -> bool:
    """By how many of them lie above the other gaps' upper quartile."""
    excess_s = fit.excess_s[fit.gaps.group]
    others = ~exposed & ~fit.gaps.first & ~fit.at_depot & (fit.gaps.ways.direct.within == 0)
    if not (exposed.any() and others.any()):
        return bool(exposed.any())
    share = np.mean(excess_s[exposed] > np.quantile(excess_s[others], 0.75))
    return bool(share > 0.35 + 0.9 / exposed.sum() ** 0.5)
