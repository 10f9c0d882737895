"""The seconds that each term takes, and which gaps held a visit to the depot or a pause.

Neither is known without the other, so they are found in turn until they agree. Capacity needs
means, so long gaps are cut off and counted as pauses; a median would lose the skew of the picks.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy

from analysis.calibration.gaps import GapKind, Gaps, Term, breaks_in
from sim.columns import Floats, Ints

LEAST_PAUSE_S = 30.0
PAUSE_S, PAUSE_ODDS, DEPOT_PAUSE_ODDS = 200.0, 0.03, 0.2
"""Only to weigh a pause against a visit to the depot."""
LEAST_ODD_BATCHES = 20
RARE = 0.03
FASTEST_M_S = 4.0
"""No truck averages more in a warehouse, so a fit that needs more has not measured a speed."""
ANY_SPEED_M_S = 100.0
KNOWN_TO = np.array([10.0, 0.25, 15.0, 30.0, 8.0, 2.0, 2.0, 2.0, 10.0, 0.08])
"""By term: it can be told if its half-width is below this, or below the estimate itself."""


@dataclass(frozen=True, eq=False)
class Fit:
    """The fitted seconds of each term, and what each gap of the log is taken to have held.

    Arrays have an entry for each gap, or for each group of gaps that were confirmed together.
    `grouped` turns the first kind into the second.
    """

    gaps: Gaps
    costs: Floats
    free: list[int]
    """The columns whose costs are fitted."""
    at_depot: np.ndarray
    """Where a new tour begins, as at the start of each spell."""
    spread: Floats
    """The variance of a gap: for each square of its picking time, and of the rest."""
    blocked: np.ndarray
    """Where another forklift may have been in the way."""
    fastest_m_s: float = FASTEST_M_S
    too_fast: bool = False
    """Whether the speed is held as the scenario has it, because the log asks for more."""
    seen: np.ndarray | bool = True
    """The gaps that may be fitted. The others are held out."""
    depot_rate: float | None = None
    """Pauses between tours for each second of work, where better evidence than the gaps has it."""
    other_work_s: float = 0.0
    """The work that the log lacks, for each of its lines."""

    @cached_property
    def tour(self) -> Ints:
        """The number of the tour that each pick belongs to, from 0."""
        return np.asarray(np.cumsum(self.at_depot) - 1)

    @cached_property
    def readings(self) -> tuple[Floats, Floats]:
        """The terms of each gap if it was direct, and if it went by the depot."""
        gaps, tour = self.gaps, self.tour
        direct, out, back = gaps.readings(self.costs)
        if gaps.model.batching.policy != "none":
            orders = gaps.orders_in(tour)[tour]
            back[:, Term.SORT] = orders * (orders > 1)
        # A tour has lasted from its first pick to this one, less the pauses, plus both ends.
        excess_s = gaps.seconds - direct @ self.costs
        paused = gaps.together | ((excess_s > self.limit_s(self.variance(direct))) & ~self.blocked)
        took_s = np.where(self.at_depot, out @ self.costs, gaps.seconds - excess_s * paused)
        total_s = np.cumsum(took_s)
        before_s = (total_s - took_s)[self.at_depot][tour]
        back[:, Term.DOWNTIME] = total_s - before_s + back @ self.costs
        return direct, out + np.roll(back, 1, axis=0)

    @cached_property
    def terms(self) -> Floats:
        """How much of each term each gap held, going directly or by the depot as it was read."""
        return np.where(self.at_depot[:, None], self.readings[1], self.readings[0])

    def grouped(self, values: np.ndarray) -> np.ndarray:
        """Add up these values over each group of gaps that were confirmed together."""
        starts = np.flatnonzero(np.diff(self.gaps.group, prepend=-1))
        return np.asarray(np.add.reduceat(values.astype(float), starts))

    @cached_property
    def excess_s(self) -> Floats:
        """How much longer each group of gaps took than its terms explain."""
        return self.grouped(self.gaps.seconds - self.terms @ self.costs)

    def sizes(self, terms: Floats) -> Floats:
        """Return the squares of each gap's handling and moving times, which `spread` weighs."""
        handling = np.isin(self.gaps.columns, (Term.PICK, Term.UNIT, Term.HANDLE))
        pick_s = terms[:, handling] @ self.costs[handling]
        moving = [Term.METRE, Term.ENTRY, Term.LIFT, Term.LIFT_FIRST]
        return np.column_stack([pick_s, terms[:, moving] @ self.costs[moving]]) ** 2

    @property
    def rounding(self) -> float:
        """The variance that the rounding of the log's clock adds to a gap."""
        return self.gaps.chain.resolution_s**2 / 6

    def variance(self, terms: Floats) -> Floats:
        """Return the variance that is expected of each gap with these terms."""
        return np.asarray(self.sizes(terms) @ self.spread + self.rounding + 0.2)

    def limit_s(self, variance: Floats) -> Floats:
        """Return by how much each gap may overrun before it is taken to hold a pause.

        Picks that vary much have a long tail, so they are allowed more.
        """
        tail = 3.5 + 3 * min(self.spread[0] ** 0.5, 1.5)
        return np.maximum(tail * np.sqrt(variance), LEAST_PAUSE_S)

    @cached_property
    def with_break(self) -> np.ndarray:
        """Whether each gap holds a scheduled break."""
        gaps, chain = self.gaps, self.gaps.chain
        excess_s = np.where(gaps.seconds > 0, self.excess_s[gaps.group], 0)
        return breaks_in(gaps.model, chain.operator, chain.at_s, gaps.seconds, excess_s)

    @cached_property
    def clean(self) -> np.ndarray:
        """Whether each group of gaps is one in which all time beyond the work is a pause."""
        gaps = self.gaps
        # The first tour of a spell may have been cut off by the export.
        after_cut = self.at_depot & np.roll(gaps.first[self.at_depot][self.tour], 1)
        unknown = gaps.first | gaps.against[0] | gaps.unsure | self.blocked | self.with_break
        if (self.at_depot & ~gaps.first & ~after_cut).sum() >= after_cut.sum():
            unknown = unknown | after_cut
        idle = self.at_depot & gaps.may_be_idle(self.tour)
        return np.asarray(self.grouped(unknown | idle | ~np.asarray(self.seen)) == 0)

    @cached_property
    def weights(self) -> Floats:
        """The weight of each group in the fit: 1 over its variance, or 0 if it is left out."""
        variance = self.grouped(self.variance(self.terms))
        plain = self.clean & (np.abs(self.excess_s) <= self.limit_s(variance))
        return np.asarray(plain / variance)

    def only_seeing(self, gaps: np.ndarray) -> "Fit":
        """Return the fit made again from these gaps alone. What each gap held stays as read."""
        # Whether the speed can be believed is settled already, and must not turn on chance here.
        half = replace(self, seen=gaps, fastest_m_s=1e-9 if self.too_fast else ANY_SPEED_M_S)
        return half.refitted(half.weights)

    def refitted(self, weights: Floats) -> "Fit":
        """Return the fit with its costs and spread estimated again, under these weights."""
        gaps = self.gaps
        terms, seconds = self.grouped(self.terms), self.grouped(gaps.seconds)
        held, sums = gaps.given_costs(), moments(terms, seconds, weights)
        # A few odd batches would seem to tell sorting from unloading.
        sorted_ = terms[(weights > 0) & (terms[:, Term.UNLOAD] > 0), Term.SORT].astype(np.int64)
        varied = len(sorted_) - np.bincount(sorted_, minlength=1).max() >= LEAST_ODD_BATCHES
        sortable = varied and not gaps.sorting_known
        wanted: list[int] = [t for t in Term if sortable or t != Term.SORT]
        for column, own in enumerate(gaps.by_zone, len(Term)):
            if not own.held:
                wanted.insert(wanted.index(own.term) + 1, column)
        free = tellable(sums, wanted, held, known_to := KNOWN_TO[gaps.columns])
        costs = solve(sums, free, held)
        if too_fast := bool(Term.METRE in free and costs[Term.METRE] < 1 / self.fastest_m_s):
            free = tellable(sums, [t for t in wanted if t != Term.METRE], held, known_to)
            costs = solve(sums, free, held)
        fitted, used = replace(self, costs=costs, free=free, too_fast=too_fast), weights > 0
        if not used.any():
            return fitted
        squares = (seconds - terms @ costs) ** 2 - self.rounding
        sizes, scale = self.grouped(fitted.sizes(self.terms))[used], weights[used]
        spread, _ = scipy.optimize.nnls(sizes * scale[:, None], squares[used] * scale)
        return replace(fitted, spread=spread)

    def least_squares(self, weights: Floats) -> Floats:
        """Return each group's weighted square error, if all terms are fitted freely."""
        root = np.sqrt(weights)
        terms = self.grouped(self.terms) * root[:, None]
        seconds = self.grouped(self.gaps.seconds) * root
        return np.asarray((seconds - terms @ np.linalg.lstsq(terms, seconds, rcond=None)[0]) ** 2)

    def reread(self, judged: np.ndarray | None = None) -> tuple["Fit", float]:
        """Decide again which gaps held a visit to the depot, by taking the likelier reading.

        Return the new fit, and the log-likelihood of the gaps that are `judged`.
        """
        gaps, (direct, by_depot) = self.gaps, self.readings
        # Of gaps confirmed together, the one whose orders suggest it most may hold the depot.
        ranked = np.lexsort((-gaps.kind, gaps.group))
        gap = ranked[np.diff(gaps.group[ranked], prepend=-1) > 0]
        excess_s = self.grouped(gaps.seconds - direct @ self.costs)
        variance = self.grouped(self.variance(direct))
        detour_s = (by_depot - direct)[gap] @ self.costs
        wider = variance + np.maximum(self.variance(by_depot) - self.variance(direct), 0)[gap]
        straight = _density(excess_s, variance, PAUSE_ODDS)
        round_ = _density(excess_s - detour_s, wider, DEPOT_PAUSE_ODDS)

        known, kind = self.grouped(gaps.apart) == 0, gaps.kind[gap]
        sure = np.zeros(len(gap), bool)
        if gaps.log.has_arrivals:  # An order that came after the pick before was not on that tour.
            sure = (gaps.released_s > gaps.chain.at_s - gaps.seconds + gaps.chain.resolution_s)[gap]
            sure &= kind >= GapKind.ORDERS_OPEN
        straight, odds = np.where(sure, 0, straight), np.full(len(GapKind), 0.5)
        odds[GapKind.SAME_ORDER] = 0
        counts = np.maximum(np.bincount(kind[known], minlength=len(GapKind)), 1)

        def likelihood(odds: Floats) -> Floats:
            return np.asarray(odds[kind] * round_ + (1 - odds[kind]) * straight + 1e-300)

        for _ in range(30):
            chance = odds[kind] * round_ / likelihood(odds)
            before, odds = odds, np.bincount(kind[known], chance[known], len(GapKind)) / counts
            if np.abs(odds - before).max() < 1e-3:
                break
        at_depot = gaps.apart.copy()
        at_depot[gap] |= sure | (odds[kind] > 1 - RARE) | ((chance > 0.5) & (odds[kind] > RARE))
        counted = known if judged is None else known & judged[gap]
        return replace(self, at_depot=at_depot), float(np.log(likelihood(odds))[counted].sum())


def _density(excess_s: Floats, variance: Floats, pause_odds: float) -> Floats:
    """Of a gap's excess over its reading: noise with heavy tails, or a pause."""
    noise = scipy.stats.t.pdf(excess_s, 4, scale=np.sqrt(variance))
    pause = (excess_s > 0) * scipy.stats.lomax.pdf(excess_s, 1, scale=PAUSE_S)
    return np.asarray((1 - pause_odds) * noise + pause_odds * pause)


def moments(terms: Floats, seconds: Floats, weights: Floats) -> Floats:
    """The weighted sums of products of the terms and, last, the seconds. They add up over gaps."""
    both = np.column_stack([terms, seconds])
    return np.asarray((both * weights[:, None]).T @ both)


def solve(sums: Floats, free: list[int], held: Floats) -> Floats:
    """Return the costs of all terms: as `held`, but fitted by least squares where `free`.

    No cost may be negative.
    """
    costs = held.copy()
    costs[free] = 0
    if free:
        gram, target = sums[np.ix_(free, free)], sums[free, -1] - sums[free, :-1] @ costs
        root = np.linalg.cholesky(gram + np.diag(1e-12 * gram.diagonal() + 1e-12))
        costs[free] = scipy.optimize.nnls(root.T, np.linalg.solve(root, target))[0]
    return costs


def tellable(sums: Floats, terms: list[int], held: Floats, known_to: Floats) -> list[int]:
    """Return the terms whose costs the data can tell.

    Each term in turn is freed, unless that leaves it or an earlier one too uncertain.

    The weights must be the inverse of the gaps' variances.
    """
    free: list[int] = []
    for term in terms:
        trial = [*free, term]
        gram = sums[np.ix_(trial, trial)]
        sizes = np.sqrt(gram.diagonal())
        if sizes.min() == 0 or np.linalg.eigvalsh(gram / np.outer(sizes, sizes))[0] < 1e-9:
            continue
        half_widths = 2 * np.sqrt(np.linalg.inv(gram).diagonal())
        if (half_widths < np.maximum(known_to[trial], solve(sums, trial, held)[trial])).all():
            free = trial
    return free
