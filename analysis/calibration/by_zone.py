"""Which zones have pick times of their own.

Every zone begins with its own, because a slow zone's picks would otherwise pass for pauses. Those
that do not clearly differ from the largest zone's are then given up, and the log is fitted again.
"""

from dataclasses import replace

import numpy as np

from analysis.calibration.fit import FASTEST_M_S, Fit
from analysis.calibration.fitting import fit
from analysis.calibration.gaps import BY_ZONE, Gaps, Term, ZoneTerm
from sim.trucks import WHOLE

LEAST_ZONE_PICKS = 15
CLEARLY_APART = 3.0
"""In standard errors. It is more than the usual two, as every zone is tried, and twice."""
LEAST_APART_S = 1.0
"""For a mean line. In a long log, any small flaw of the model is beyond chance."""


def fit_by_zone(gaps: Gaps, fastest_m_s: float = FASTEST_M_S) -> Fit:
    """Fit these gaps, with a pick time of its own for each zone that the log tells apart."""
    stated = stated_terms(gaps)
    found = fit(replace(gaps, by_zone=_candidates(gaps, stated)), fastest_m_s)

    def with_only(by_zone: list[ZoneTerm]) -> Fit:
        same = tuple(by_zone) == found.gaps.by_zone
        return found if same else fit(replace(gaps, by_zone=tuple(by_zone)), fastest_m_s)

    # What the time for a unit cannot show is left for the time for a pick to take up.
    for term in (Term.UNIT, Term.PICK):
        judged = (_judged(found, own) if own.term == term else own for own in found.gaps.by_zone)
        found = with_only([own for own in judged if own])
        if term not in found.free:  # Then nothing was measured that could replace a zone's value.
            others = [own for own in found.gaps.by_zone if own.term != term]
            found = with_only(others + [own for own in stated if own.term == term])
    return found


def zones_picked(gaps: Gaps) -> list[int]:
    """Return the zones in which the log has picks."""
    return [zone for zone in np.unique(gaps.zone[~gaps.is_move]).tolist() if zone != WHOLE]


def stated_terms(gaps: Gaps) -> tuple[ZoneTerm, ...]:
    """Return the pick times that the scenario gives to those zones, each held at that value."""
    every = (ZoneTerm(zone, term, held=True) for zone in zones_picked(gaps) for term in BY_ZONE)
    return tuple(own for own in every if own.stated_s(gaps.model) is not None)


def _candidates(gaps: Gaps, stated: tuple[ZoneTerm, ...]) -> tuple[ZoneTerm, ...]:
    """The zone that shows a term best has the truck's cost, and the others are set against it."""
    quantity = gaps.log.book.quantity[gaps.chain.line]
    units = {zone: quantity[(gaps.zone == zone) & ~gaps.is_move] for zone in zones_picked(gaps)}
    best = {
        Term.PICK: max(units, key=lambda zone: len(units[zone]), default=WHOLE),
        Term.UNIT: max(units, key=lambda zone: len(units[zone]) * units[zone].var(), default=WHOLE),
    }
    every = (
        ZoneTerm(zone, term, held=len(units[zone]) < LEAST_ZONE_PICKS)
        for term in BY_ZONE
        for zone in units
        if zone != best[term]
    )
    return tuple(own for own in every if not own.held or own in stated)


def _judged(found: Fit, own: ZoneTerm) -> ZoneTerm | None:
    """Return None where the zone is to share the truck's cost.

    A zone with too few picks for a fit keeps the scenario's value, unless they speak against it.
    """
    column = len(Term) + found.gaps.by_zone.index(own)
    counts = found.grouped(found.terms[:, column])
    if np.count_nonzero(counts * found.weights) >= LEAST_ZONE_PICKS:
        return own if {column, own.term} <= set(found.free) and _differs(found, column) else None
    if (stated_s := own.stated_s(found.gaps.model)) is None:
        return None
    off_if_stated_s, off_if_shared_s = (
        np.abs(found.excess_s + counts * (found.costs[column] - cost_s))[found.clean].sum()
        for cost_s in (stated_s, found.costs[own.term])
    )
    return own._replace(held=True) if off_if_stated_s <= off_if_shared_s else None


def _differs(found: Fit, column: int) -> bool:
    """Whether a zone's cost differs from the truck's by more than chance, and by enough to matter.

    The standard error is the larger of what the weights promise and what the residuals show.
    """
    term, terms, weights = found.gaps.columns[column], found.grouped(found.terms), found.weights
    free = terms[:, found.free]
    contrast = np.equal(found.free, column) * 1.0 - np.equal(found.free, term)
    leverage = np.linalg.solve((free.T * weights) @ free, contrast)
    shown = np.sum((free @ leverage * weights * found.excess_s) ** 2)
    error_s = max(contrast @ leverage, shown) ** 0.5
    apart_s, counts = abs(found.costs[column] - found.costs[term]), found.terms[:, column]
    a_line_s = apart_s * counts[counts > 0].mean()
    return bool(apart_s > CLEARLY_APART * error_s and a_line_s >= LEAST_APART_S)
