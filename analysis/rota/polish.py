"""Improving a rota in the sketch, which has the queues, breaks and overtime that the cover lacks.

People are added until the sketch meets the target, and taken away for as long as it still does.
Then one more goes, and the others are moved about at random until the target is met again.
"""

import heapq
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from math import inf, sqrt
from random import Random
from typing import NamedTuple

import numpy as np

from analysis.days.studied import cycle_in, lasting
from analysis.rota.rotas import HOUR_S, Crews, Price, Rota, Rotas
from analysis.sizing.sketch import DAYS_AFTER, Sketch
from analysis.sizing.staffings import BUSIEST, MOST_ON_FOOT, SURE
from analysis.sizing.verdict import JudgedFleet, looks_for
from sim.calendar.shifts import DAY_S, Calendar
from sim.columns import Floats, Ints

JOBS_A_LOOK, JOBS_OF_OVERHEAD = 20_000, 3000
"""A look at a rota sketches runs with about so many jobs, and takes as long as so many more."""
MOST_GROWTH, MOST_STARTS = 24, 8
TRIES, TRIES_A_CREW = 40, 8
"""The moves that are tried to make up for one saving: so many, and so many more for each crew."""


class Look(NamedTuple):
    """How a rota does in the sketch."""

    rota: Rota
    price: Price
    workload: float
    excess: float
    """How much more is late than real runs could pass. It is 0 if the rota is worth simulating."""
    strain: float
    """The excess, and a little for all that is late, so that rotas with none differ too."""


class _Duties:
    """Says how many people a rota has at work, like `Model.able_to_work` but much sooner."""

    def __init__(self, rotas: Rotas, calendar: Calendar) -> None:
        self.rotas, self.calendar = rotas, replace(calendar, clock_starts_s=0.0)
        self._changes = cache(self._changes_of)

    def __call__(self, rota: Rota) -> tuple[Floats, Ints]:
        """Return the moments of change, and the people of each team from each on."""
        rotas, cells = self.rotas, np.argwhere(rota)
        each = [self._changes(shift, group) for _, shift, group in cells.tolist()]
        changes, sizes = np.concatenate(each), list(map(len, each))
        teams = np.repeat(np.eye(len(rota))[cells[:, 0]] * rota[rota > 0, None], sizes, axis=0)
        order = np.argsort(changes[:, 0], kind="stable")
        edges_s = np.concatenate([[-inf], changes[order, 0], [inf]])
        counts = np.zeros((3, len(edges_s), len(rota)))
        counts[:, 1:-1] = (changes[order, 1:].T[:, :, None] * teams[order]).cumsum(axis=1)
        last = np.append(edges_s[1:] > edges_s[:-1], True)
        on_shift, present, resting = counts[:, last]
        if self.calendar.overtime_s:  # Those who stay on get the trucks that are left.
            trucks = np.where(rotas.driven, rotas.at_once(rota).max(axis=1), 1e9)
            spare = (trucks - on_shift @ rotas.of_type.T) @ rotas.of_type
            present = np.minimum(present, on_shift + spare)
        return edges_s[last], np.ascontiguousarray(present - resting, np.int64)

    def _changes_of(self, shift: int, group: int) -> Floats:
        """For one person: rows of a moment, and the changes in on shift, present and resting."""
        crew = self.rotas.crew(0, shift, [group])
        [own] = replace(self.calendar, crews=(crew,)).shifts
        overtime_s = min(self.calendar.overtime_s, DAY_S - crew.shift_s)
        steps = [
            (own.starts_s, 1, 1, 0),
            (own.ends_s, -1, 0, 0),
            (own.ends_s + overtime_s, 0, -1, 0),
        ]
        for into_s, length_s in crew.breaks:
            steps += [
                (own.starts_s + into_s, 0, 0, 1),
                (own.starts_s + into_s + length_s, 0, 0, -1),
            ]
        return np.concatenate([np.column_stack(np.broadcast_arrays(*step)) for step in steps])


class Polisher:
    """Searches the sketch for the cheapest rota that real runs are likely to accept.

    Those runs get this `stake`, which is a share of the usual effort.
    """

    def __init__(self, rotas: Rotas, sketch: Sketch, service_level: float, stake: float) -> None:
        self.rotas, self.sketch, self.allowed = rotas, sketch, 1 - service_level
        self.random, model = Random(0), rotas.model
        self.allow_overtime(model.calendar.overtime_s)
        jobs = max(len(sketch.runs[0].group), 1)
        self.runs = min(max(JOBS_A_LOOK // jobs, 1), len(sketch.runs))
        self.jobs_a_look = self.runs * jobs + JOBS_OF_OVERHEAD
        self.provable = SURE / sqrt(looks_for(model, sketch.days, stake)[-1])
        self.busiest, self.caution, self.heavier = BUSIEST if model.random else 1.0, 0.0, 1.0
        """What real runs have shown: the highest workload and less lateness, and more work."""
        self.failed: list[Rota] = []
        self.seen: dict[bytes, Look] = {}
        self.looks_left, self._bias = 0.0, np.zeros(1)
        self._workload = cache(self._workload_in)

    def allow_overtime(self, overtime_s: float) -> None:
        """Count on so much overtime after each shift from now on."""
        model = self.rotas.model
        days = lasting(model, *self.sketch.days).calendar.days + DAYS_AFTER
        self._in_a_run, self._in_a_cycle = (
            _Duties(self.rotas, replace(calendar, overtime_s=overtime_s))
            for calendar in (model.calendar.lasting(days), cycle_in(model).hours)
        )

    def learn(self, fleet: JudgedFleet, crews: Crews, rota: Rota | None = None) -> None:
        """Correct the sketch by real runs of some crews, which may be those of a `rota`."""
        model = self.rotas.staffed(crews)
        self.sketch.learn(replace(fleet, model=model))
        self.heavier = (fleet.workload.mean or 0) / (self.sketch.workload(model) or 1) or 1.0
        if rota is None or fleet.meets:
            return
        self.failed.append(rota)
        if fleet.workload.surely_at_most <= 1:
            spare = self.allowed - self._late(rota, None).max()
            self.caution = min(max(self.caution, spare), self.allowed / 2) + self.allowed / 25
        elif fleet.verdict == "undecided":
            self.busiest = min(self.busiest, fleet.workload.mean or 1) - 0.005

    def best(self, starts: list[Rota], jobs: float) -> Look:
        """Return the cheapest rota found from these on, by sketching about so many jobs.

        If none meets the target, it is the one that comes nearest.
        """
        self.seen, self.looks_left = {}, jobs / self.jobs_a_look
        self._workload.cache_clear()
        self._calibrate(starts[0])
        best = min((self._thinned(self._grown(self.look(own))) for own in starts), key=_rank)
        if not best.excess and self.runs < len(self.sketch.runs):
            self._calibrate(best.rota)
            best = self._thinned(self._grown(self.look(best.rota)))
        while not best.excess and (better := self._cheaper(best)):
            best = self._thinned(better)
        return best

    def look(self, rota: Rota) -> Look:
        """Return how a rota does in the sketch."""
        if (key := rota.tobytes()) not in self.seen:
            self.looks_left -= 1
            late = self._late(rota, self.runs)
            edges_s, people = self._in_a_cycle(rota)
            workload = self._workload(tuple(np.diff(edges_s[1:-1]) @ people[1:-2]))
            excess = (late + self._bias + self.caution - self.allowed - 1e-12).clip(0).sum()
            excess += max(workload - self.busiest, 0)
            excess += 1e-6 * any((rota <= other).all() for other in self.failed)
            strain = excess + (late.sum() + self.allowed * workload) / 20
            self.seen[key] = Look(rota, self.rotas.price(rota), workload, excess, strain)
        return self.seen[key]

    def _calibrate(self, rota: Rota) -> None:
        """Allow for the luck of a look's few runs, and for what is late whoever works."""
        everybody = np.full(self.rotas.shape, MOST_ON_FOOT)
        least = self._late(everybody, self.runs)
        hopeless = np.where(least > self.allowed, least - self.allowed / 2, 0)
        luck = (self._late(rota, None) - self._late(rota, self.runs)).clip(
            -self.allowed / 2, self.allowed / 2
        )
        self.seen, self._bias = {}, luck - hopeless

    def _late(self, rota: Rota, runs: int | None) -> Floats:
        """By kind of work: the share that is late, and the margin that it takes to prove that."""
        late, noise = self.sketch.late_with(*self._in_a_run(rota), runs)
        return late + self.provable * noise

    def _workload_in(self, hours_s: tuple[float, ...]) -> float:
        return self.heavier * self.sketch.workload_in(hours_s)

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
            gains = [self._gain(now, self.look(now.rota + change)) for change in changes]
            good = [c for c, gain in zip(changes, gains, strict=True) if gain >= max(gains) / 2 > 0]
            more = now.rota + np.max(good, axis=0) if good else now.rota
            grown = self.look(more if self.rotas.allows(more) else now.rota + good[0])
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
            if self.rotas.allows(fewer) and not (other := self.look(fewer)).excess:
                loss = self._gain(other, now)
                if not queue or loss <= queue[0][0]:
                    now = other
                heapq.heappush(queue, (loss, k))
        return now

    def _cheaper(self, best: Look) -> Look | None:
        """A cheaper rota that meets the target, perhaps only once its people have been moved."""
        near = [best.rota + change for change in self._changes(best.rota, -1)]
        near += [self._moved(best.rota) for _ in range(TRIES)]
        near = [
            own for own in near if self.rotas.allows(own) and self.rotas.price(own) < best.price
        ]
        if self.looks_left <= 0:
            return None
        starts = sorted(
            map(self.look, near), key=lambda own: (own.excess > 0, self._gain(own, best))
        )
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
                other = self.look(rota)
                now = other if other.strain <= now.strain - (below is None) * 1e-9 else now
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
