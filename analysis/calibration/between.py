"""The time between one tour's end and the next one's start: is it waiting, or work?

The two look alike in one gap, but not over a day. Waiting goes when there is a backlog, and work
does not. And when work is scarce everybody waits at once, while pauses are each person's own.
"""

import numpy as np
import scipy

from analysis.calibration.fit import Fit
from analysis.calibration.gaps import Term
from sim.calendar.shifts import DAY_S
from sim.calendar.spans import Spans
from sim.columns import Floats, Ints

SURELY_WAITING_S = 45.0
"""A tour's start is only estimated, so a job counts as waiting from so long after it was ready."""
LOOKS = (1, 2, 4, 8)
"""The multiples of that time after which a release of jobs is looked at."""
LEAST_TOURS = 25
WITHOUT_A_WAIT = 0.15
"""About this share of tours finds the next job waiting, unless a site has far too many people."""
ALONE = 0.1
"""Somebody works alone if less than this share of a queue's tours follow another person's."""
ALIKE = 0.3
"""The rank correlation from which different people's times between tours are taken for waiting."""


class LoggedTours:
    """The tours of a fitted log. Each begins and ends as its first and last confirmation show."""

    def __init__(self, fit: Fit) -> None:
        gaps, at_s, first = fit.gaps, fit.gaps.chain.at_s, np.flatnonzero(fit.at_depot)
        _, out, back = gaps.readings(fit.costs)
        self.fit, self.ready_s = fit, gaps.ready_s(fit.tour)
        self.queue = np.unique(gaps.log.teams[gaps.chain.line[first]], return_inverse=True)[1]
        self.apart_s = self.queue * (np.ptp(np.append(at_s, self.ready_s)) + DAY_S)
        """Added to a tour's times, it keeps one team's backlog from another team's idle people."""
        self.starts_s: Floats = (at_s - out @ fit.costs)[first]
        self.ends_s: Floats = (at_s + back @ fit.costs)[np.roll(fit.at_depot, -1)]
        self.work_s = float((self.ends_s - self.starts_s).sum())
        self.free_s, self.known = np.roll(self.ends_s, 1), ~(gaps.first | fit.with_break)[first]
        """When the operator's previous tour ended, and whether the time since then is known."""
        plain = ~fit.blocked & ~gaps.together
        self.plain = plain[first]
        """Whether nothing but a pause can have delayed the first confirmation."""
        paused = fit.excess_s[gaps.group][plain & ~fit.at_depot] > SURELY_WAITING_S
        self.pause_odds = (paused.sum() + 1) / (len(paused) + 20)
        """The chance of a pause on the way to the first pick, which looks like a wait too."""

    @property
    def by_queue_s(self) -> Floats:
        """Each tour's times of being ready, free, started and ended, with one queue at a time."""
        return np.array([self.ready_s, self.free_s, self.starts_s, self.ends_s]) + self.apart_s

    def lost_in_backlog(self) -> float | None:
        """Return the seconds spent between tours for each second on them, while jobs were waiting.

        One waiting job makes a backlog only if starts are late far more often than pauses explain,
        and otherwise it takes two at once. None where the log has no arrivals, or too little
        backlog to tell.
        """
        if not self.fit.gaps.log.has_arrivals:
            return None
        (ready_s, free_s, starts_s, ends_s), counted = self.by_queue_s, self.known & self.plain
        late = (starts_s - np.maximum(ready_s, free_s))[counted] > SURELY_WAITING_S
        by_chance = len(late) * self.pause_odds
        clear = late.sum() > 1.5 * by_chance + 3 * by_chance**0.5 + 0.02 * len(late)

        waited = self.plain & (ready_s + SURELY_WAITING_S < starts_s)
        backlog = _at_once(ready_s[waited] + SURELY_WAITING_S, starts_s[waited], 1 if clear else 2)
        passed_s = backlog.passed_s(np.array([free_s, starts_s, ends_s])[:, counted])
        lost_s, work_s = np.diff(passed_s, axis=0).sum(axis=1)
        tours = LEAST_TOURS / 3 if clear else LEAST_TOURS
        if lost_s + work_s < tours * self.work_s / len(starts_s):
            return None
        return float(lost_s / max(work_s, 1.0) * (1 - by_chance / late.sum() if clear else 1))

    def lost_at_releases(self) -> float:
        """Return the seconds of other work for each second on tours, as releases of jobs show it.

        A backlog misses work that gives way to a wave, or that spare people do. So look shortly
        after each release. If a job still waits, everybody who is between tours is on other work.
        If none does, at most so many are. Other work has arrivals of its own, so the number on it
        is about Poisson, and its likeliest mean is taken. The look that shows most counts.
        """
        queues = (self.queue == own for own in np.unique(self.queue))
        return sum(map(self._other_work_s, queues)) / self.work_s

    def _other_work_s(self, tours: np.ndarray) -> float:
        """That of the people who made these tours, which are all of one queue."""
        (ready_s, free_s, starts_s, ends_s), known = self.by_queue_s[:, tours], self.known[tours]
        plain = self.plain[tours]
        # A tour that may have been held up on its way to the first pick is taken to start at once.
        at_once_s = np.where(known, np.maximum(ready_s, free_s), ready_s)
        starts_s = np.where(plain, starts_s, np.minimum(starts_s, at_once_s))
        in_turn = np.lexsort((starts_s, ready_s))
        last = in_turn[(np.diff(ready_s[in_turn], append=np.inf) > 0) & plain[in_turn]]
        present = Spans.covering(np.where(known, np.minimum(free_s, starts_s), starts_s), ends_s)
        apart, by_chance = known & (free_s < starts_s), 1.5 * self.pause_odds + 0.01
        from_s, to_s, people = np.sort(free_s[apart]), np.sort(starts_s[apart]), []
        # The first look misses a job that ends before it. Such a job is taken to last like a tour.
        seen = max(1 - SURELY_WAITING_S * len(self.ends_s) / self.work_s, 0.75)
        for look in LOOKS:
            later_s = look * SURELY_WAITING_S
            own = last[present.holds(ready_s[last] + later_s)]
            at_s = ready_s[own] + later_s
            between = np.searchsorted(from_s, at_s) - np.searchsorted(to_s, at_s)
            waits = starts_s[own] > at_s
            if (waits | (between < 2)).sum() >= LEAST_TOURS / 3:
                share = 1 if look > 1 else seen
                people.append(_likeliest_mean(between, waits, by_chance) / share)
        return max(people, default=0.0) * float(present.lengths_s.sum())

    def least_unloading_s(self) -> float:
        """Return the time to unload that the quickest returns show, where most of them hold a wait.

        Returns with no wait take about equally long. If the quickest do not, they show nothing.
        """
        between_s = (self.starts_s - self.free_s)[self.known]
        least_s, extra_s = np.quantile(between_s, [WITHOUT_A_WAIT / 3, WITHOUT_A_WAIT])
        alike = extra_s - least_s < SURELY_WAITING_S
        return float(self.fit.costs[Term.UNLOAD] + (max(extra_s, 0) if alike else 0))

    def somebody_works_alone(self) -> bool:
        """Whether one person at a time serves some zones, which is usual where orders are split.

        There is then nobody to compare that person's waits with, and any pause makes a backlog.
        """
        in_turn = np.argsort(self.starts_s + self.apart_s, kind="stable")
        others = np.diff(self.fit.gaps.chain.operator[self.fit.at_depot][in_turn], prepend=-1) != 0
        tours, changes = np.bincount(self.queue), np.bincount(self.queue[in_turn], others)
        alone = (tours >= LEAST_TOURS) & (changes < ALONE * tours)
        return self.fit.gaps.model.splits and bool(alone.any())

    def everybody_waits_at_once(self) -> bool:
        """Whether a long time before one person's tour goes with a long one of the next to go."""
        starts_s = (self.starts_s + self.apart_s)[self.known]
        in_turn = np.flatnonzero(self.known)[np.argsort(starts_s, kind="stable")]
        others = np.diff(self.fit.gaps.chain.operator[self.fit.at_depot][in_turn]) != 0
        rank = scipy.stats.rankdata((self.starts_s - self.free_s)[in_turn], "min")
        if others.sum() < LEAST_TOURS or np.ptp(rank) == 0:
            return False
        alike = np.corrcoef(rank[:-1][others], rank[1:][others])[0, 1]
        return bool(alike > max(ALIKE, 3 / others.sum() ** 0.5))


def _likeliest_mean(counts: Ints, exact: np.ndarray, by_chance: float) -> float:
    """Of a Poisson number that was each of the `counts` where `exact`, and elsewhere at most."""
    means = np.linspace(0.001, counts.max() + 1, 400)[:, None]
    (count, is_exact), times = np.unique([counts, exact], axis=1, return_counts=True)
    at_most = scipy.stats.poisson.cdf(count, means)
    just = scipy.stats.poisson.pmf(count, means)
    likelihood = np.where(is_exact, just + by_chance * at_most, at_most)
    return float(means[(np.log(likelihood + 1e-300) @ times).argmax(), 0])


def _at_once(from_s: Floats, to_s: Floats, count: int) -> Spans:
    """The time that at least so many of these stretches cover."""
    edges_s, change = np.append(from_s, to_s), np.repeat([1, -1], len(from_s))
    in_turn = np.argsort(edges_s, kind="stable")
    full = np.flatnonzero(np.cumsum(change[in_turn]) >= count)
    return Spans.covering(edges_s[in_turn][full], edges_s[in_turn][full + 1])
