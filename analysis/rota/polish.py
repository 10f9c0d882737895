"""Improving a rota in the sketch.

People are added until the sketch meets the target, and taken away for as long as it still does.
Then one more goes, and the others are moved about at random until the target is met again.
"""

import heapq
from collections.abc import Iterator
from math import inf
from random import Random

import numpy as np

from analysis.rota.looks import Look, Looks
from analysis.rota.rotas import HOUR_S, Price, Rota
from sim.calendar.shifts import DAY_S

MOST_GROWTH, MOST_STARTS = 24, 8
TRIES, TRIES_A_CREW = 40, 8
"""The moves that are tried to make up for one saving: so many, and so many more for each crew."""


class Polisher:
    """Searches for the cheapest rota that looks good. Its random moves are always the same."""

    def __init__(self, looks: Looks) -> None:
        self.looks, self.rotas, self.random = looks, looks.rotas, Random(0)
        self._until = 0.0

    @property
    def looks_left(self) -> float:
        """How many more looks the present search may take."""
        return self._until - self.looks.taken

    def best(self, starts: list[Rota], jobs: float) -> Look:
        """Return the cheapest rota found from these on, by sketching about so many jobs.

        If none meets the target, it is the one that comes nearest.
        """
        self._until = self.looks.taken + jobs / self.looks.jobs_a_look
        self.looks.calibrate(starts[0])
        best = min((self._thinned(self._grown(self.looks.at(own))) for own in starts), key=_rank)
        if not best.excess and self.looks.runs < len(self.looks.sketch.runs):
            self.looks.calibrate(best.rota)
            best = self._thinned(self._grown(self.looks.at(best.rota)))
        while not best.excess and (better := self._cheaper(best)):
            best = self._thinned(better)
        return best

    def _changes(self, rota: Rota, by: int) -> Iterator[Rota]:
        """Yield so many people for each shift: on one group of days, or on all that are alike."""
        for team, shift in np.argwhere(rota.any(axis=2)).tolist():
            worked = set(np.flatnonzero(rota[team, shift]).tolist())
            together = (tuple(sorted(worked & set(own))) for own in self.rotas.alike)
            for groups in filter(None, dict.fromkeys([*together, *zip(sorted(worked))])):
                change = np.zeros_like(rota)
                change[team, shift, groups] = by
                yield change

    def _grown(self, now: Look) -> Look:
        """With people added where they help most, or else moved, until the target is met."""
        for step in range(MOST_GROWTH):
            if not now.excess:
                break
            by = 1 + step * int(now.rota.max()) // 30
            changes = [c for c in self._changes(now.rota, by) if self.rotas.allows(now.rota + c)]
            gains = [self._gain(now, self.looks.at(now.rota + change)) for change in changes]
            good = [c for c, gain in zip(changes, gains, strict=True) if gain >= max(gains) / 2 > 0]
            more = now.rota + np.max(good, axis=0) if good else now.rota
            grown = self.looks.at(more if self.rotas.allows(more) else now.rota + good[0])
            if grown.excess > 0.98 * now.excess:
                grown = self._mended(grown, None, 5 * TRIES)
            if grown.excess > 0.99 * now.excess:
                break
            now = grown
        return now

    def _thinned(self, now: Look) -> Look:
        """With people taken away, the least missed first, for as long as the target is met."""
        changes = [] if now.excess else list(self._changes(now.rota, -1))
        queue = [(-inf, k) for k in range(len(changes))]
        while queue:
            _, k = heapq.heappop(queue)
            fewer = now.rota + changes[k]
            other = self.looks.at(fewer) if self.rotas.allows(fewer) else now
            if not other.excess and other.price < now.price:
                loss = self._gain(other, now)
                if not queue or loss <= queue[0][0]:
                    now = other
                heapq.heappush(queue, (loss, k))
        return now

    def _cheaper(self, best: Look) -> Look | None:
        """A cheaper rota that meets the target, perhaps only once its people have been moved."""
        if self.looks_left <= 0:
            return None
        rotas = self.rotas
        near = [best.rota + change for by in (-1, 1) for change in self._changes(best.rota, by)]
        near += [
            self._moved(best.rota) for _ in range(TRIES * (5 if self.looks.prices_overtime else 1))
        ]
        looks = [
            self.looks.at(own)
            for own in near
            if rotas.allows(own) and rotas.price(own) < best.price
        ]
        starts = [own for own in looks if own.price < best.price]
        if good := [own for own in starts if not own.excess]:
            return min(good, key=_rank)
        starts.sort(key=lambda own: self._gain(own, best))
        for start in starts[:MOST_STARTS] * 2:
            tries = min(TRIES + TRIES_A_CREW * int(np.count_nonzero(best.rota)), self.looks_left)
            if not (found := self._mended(start, best.price, int(tries))).excess:
                return found
        return None

    def _mended(self, now: Look, below: Price | None, tries: int) -> Look:
        """With people moved at random, below a price, wherever that leaves no more strain."""
        until = self.looks_left - tries
        for _ in range(3 * tries):
            if not now.excess or self.looks_left <= until:
                break
            rota = self._moved(now.rota)
            rota = self._moved(rota) if self.random.random() < 0.3 and rota.min() >= 0 else rota
            if self.rotas.allows(rota) and (below is None or self.rotas.price(rota) < below):
                other = self.looks.at(rota)
                is_better = (
                    other.strain < now.strain if below is None else other.strain <= now.strain
                )
                now = other if is_better and (below is None or other.price < below) else now
        return now

    def _moved(self, rota: Rota) -> Rota:
        """A rota near this one, which may not be allowed."""
        pick, rota = self.random.choice, rota.copy()
        team, shift, group = pick(cells := np.argwhere(rota).tolist())
        [alike] = (own for own in self.rotas.alike if group in own)
        groups = pick([[group], [own for own in alike if rota[team, shift, own]]])
        near = self._near(shift, pick([-3, -2, -1, -1, 0, 1, 1, 2, 3]))
        worked = pick([own for _, own, days in cells if days == group])
        to = pick([near, near, worked, worked, self.random.randrange(rota.shape[1])])
        move = pick(["one", "one", "one", "crew", "crew", "day", "more", "elsewhere"])
        if move == "day":
            hours, teams = pick([-1, 1]), pick([[team], range(len(rota))])
            before = rota.copy()
            for t, s, g in cells:
                if t in teams and g in groups:
                    rota[t, s, g] -= before[t, s, g]
                    rota[t, self._near(s, hours, same_length=True), g] += before[t, s, g]
        elif move == "elsewhere":
            rota[team, shift, group] -= 1
            rota[pick([tuple(pick(cells)), (self.random.randrange(len(rota)), to, group)])] += 1
        else:
            people = rota[team, shift, groups] if move == "crew" else 1
            rota[team, shift, groups] -= people if move != "more" else 0
            rota[team, near if move == "crew" else to, groups] += people
        return rota

    def _near(self, shift: int, hours: int, *, same_length: bool = False) -> int:
        """A shift that starts so many hours later, or this one if there is none."""
        shifts = self.rotas.shifts
        start_s, length_s = (shifts[shift].start_s + HOUR_S * hours) % DAY_S, shifts[shift].shift_s
        found = [k for k, own in enumerate(shifts) if own.start_s == start_s]
        found = [k for k in found if shifts[k].shift_s == length_s or not same_length]
        return self.random.choice(found or [shift])

    @staticmethod
    def _gain(less: Look, more: Look) -> float:
        """How much less strain the dearer rota has, for the share of its price that it adds."""
        pairs = zip(less.price[:2], more.price[:2], strict=True)
        added = next((1 - low / high for low, high in pairs if low < high), 1e-3)
        return (less.strain - more.strain) / added


def _rank(look: Look) -> tuple[float, Price]:
    return look.excess, look.price
