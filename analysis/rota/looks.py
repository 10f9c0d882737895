"""How a rota does in the sketch, which has the queues, breaks and overtime that the cover lacks.

A file's run leaves its last work to days on which nothing new arrives. A rota must not live on
that, so where weekdays differ, the sketch also has the file come a second time.
"""

from copy import copy
from dataclasses import replace
from functools import cache
from math import ceil, inf, sqrt
from typing import NamedTuple

import numpy as np

from analysis.days.studied import cycle_in, lasting
from analysis.rota.rotas import Crews, Price, Rota, Rotas
from analysis.sizing.sketch import DAYS_AFTER, Sketch
from analysis.sizing.sketched_jobs import NONE, Jobs
from analysis.sizing.staffings import BUSIEST, MOST_ON_FOOT, SURE
from analysis.sizing.verdict import JudgedFleet, looks_for
from sim.calendar.shifts import DAY_S, Calendar
from sim.columns import Floats, Ints
from sim.trucks import Costs, Kind

JOBS_A_LOOK, JOBS_OF_OVERHEAD = 20_000, 3000
"""A look at a rota sketches runs with about so many jobs, and takes as long as so many more."""


class Look(NamedTuple):
    """How a rota does in the sketch."""

    rota: Rota
    price: Price
    """With the overtime that the scenario allows."""
    workload: float
    excess: float
    """How much more is late than real runs could pass. It is 0 if the rota is worth simulating."""
    strain: float
    """The excess, and a little for all that is late, so that rotas with none differ too."""
    spills: bool
    """Whether what a file's last days leave over would make the next such week miss the target."""


class _Duties:
    """Says how many people a rota has at work, like `Model.able_to_work` but much sooner."""

    def __init__(self, rotas: Rotas, calendar: Calendar) -> None:
        self.rotas, self.calendar = rotas, replace(calendar, clock_starts_s=0.0)
        self._changes = cache(self._changes_of)

    def __call__(self, rota: Rota) -> tuple[Floats, Ints, Floats]:
        """Return the moments of change and, by team, those who can work and those on shift."""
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
        return edges_s[last], np.ascontiguousarray(present - resting, np.int64), on_shift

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


class Looks:
    """Looks at rotas in the sketch, to tell which of them real runs are likely to accept.

    Those runs get this `stake`, which is a share of the usual effort.
    """

    def __init__(self, rotas: Rotas, sketch: Sketch, service_level: float, stake: float) -> None:
        self.rotas, self.sketch, self.allowed = rotas, sketch, 1 - service_level
        model = rotas.model
        self.run = lasting(model, *sketch.days)
        days = self.run.calendar.days + DAYS_AFTER
        self._runs, self._judged = sketch.runs, sketch.judged
        if model.demand.sources.files and rotas.days[1:]:
            again = 7 * ceil(cycle_in(model).calendar.days / 7)
            self._runs = [_twice(jobs, DAY_S * again) for jobs in sketch.runs]
            self._judged, days = np.tile(sketch.judged, 2), days + again
        self._in_a_run = _Duties(rotas, model.calendar.lasting(days))
        self._in_a_cycle = _Duties(rotas, cycle_in(model).hours)
        self.prices_overtime = model.has_costs and model.calendar.overtime_s > 0
        jobs = max(len(self._runs[0].group), 1)
        self.runs = min(max(JOBS_A_LOOK // jobs, 1), len(sketch.runs))
        self.jobs_a_look = self.runs * jobs + JOBS_OF_OVERHEAD
        self.provable = SURE / sqrt(looks_for(model, sketch.days, stake)[-1])
        self.busiest, self.caution = BUSIEST if model.random else 1.0, 0.0
        """After runs have failed: the highest workload, and how much less may be late."""
        self.heavier, self.longer = 1.0, 1.0
        """The workload and the overtime of real runs, over those of the sketch."""
        self.failed: list[Rota] = []
        self.seen: dict[bytes, Look] = {}
        self.taken, self._bias = 0, np.zeros(1)
        self._workload = cache(self._workload_in)

    def learn(self, fleet: JudgedFleet, crews: Crews, rota: Rota | None = None) -> None:
        """Correct the sketch by real runs of some crews, which may be those of a `rota`."""
        model = self.rotas.staffed(crews)
        self.sketch.learn(replace(fleet, model=model))
        self.heavier = (fleet.workload.mean or 0) / (self.sketch.workload(model) or 1) or 1.0
        if rota is not None and fleet.samples and (sketched := self._overtime(rota)):
            self.longer = min(max(fleet.costs["overtime"] / sketched, 0.5), 2)
        if rota is None or fleet.meets:
            return
        self.failed.append(rota)
        if fleet.workload.surely_at_most <= 1:
            spare = self.allowed - self._late(rota, None).max()
            self.caution = min(max(self.caution, spare), self.allowed / 2) + self.allowed / 25
        elif fleet.verdict == "undecided":
            self.busiest = min(self.busiest, fleet.workload.mean or 1) - 0.005

    def at(self, rota: Rota) -> Look:
        """Return how a rota does in the sketch."""
        if (key := rota.tobytes()) not in self.seen:
            self.taken += 1
            late = self._late(rota, self.runs)
            edges_s, people, _ = self._in_a_cycle(rota)
            workload = self._workload(tuple(np.diff(edges_s[1:-1]) @ people[1:-2]))
            excess = (late + self._bias + self.caution - self.allowed - 1e-12).clip(0).sum()
            excess += max(workload - self.busiest, 0)
            excess += 1e-6 * any((rota <= other).all() for other in self.failed)
            strain = excess + (late.sum() + self.allowed * workload) / 20
            price = self.rotas.price(rota)
            price = price._replace(money=price.money + self.longer * self._overtime(rota))
            first, *second = late.reshape(-1, len(Kind))
            spills = any((own > np.maximum(first, self.allowed) + 1e-9).any() for own in second)
            self.seen[key] = Look(rota, price, workload, excess, strain, spills)
        return self.seen[key]

    def calibrate(self, rota: Rota) -> None:
        """Allow for the luck of a look's few runs, and for what is late whoever works.

        The luck is measured on this rota. All earlier looks are forgotten.
        """
        self._workload.cache_clear()
        everybody = np.full(self.rotas.shape, MOST_ON_FOOT)
        least = self._late(everybody, self.runs)
        hopeless = np.where(least > self.allowed, least - self.allowed / 2, 0)
        luck = (self._late(rota, None) - self._late(rota, self.runs)).clip(
            -self.allowed / 2, self.allowed / 2
        )
        self.seen, self._bias = {}, luck - hopeless

    def _late(self, rota: Rota, runs: int | None) -> Floats:
        """By kind of work: the share that is late, and the margin that it takes to prove that."""
        sketch = copy(self.sketch)
        sketch.runs, sketch.judged = self._runs, self._judged
        late, noise = sketch.late_with(*self._in_a_run(rota)[:2], runs)
        return late + self.provable * noise

    def _overtime(self, rota: Rota) -> float:
        """About what a year's overtime costs: the time that more are busy than are on shift."""
        from analysis.sizing.queues import late_jobs  # It loads Numba.

        if not self.prices_overtime:
            return 0.0
        sketch, run, (edges_s, people, on_shift) = self.sketch, self.run, self._in_a_run(rota)
        pace_s = sketch.pace_s * sketch.slower[:, None]
        until_s = min(run.measured_until_s, DAY_S * run.calendar.days + run.calendar.overtime_s)
        late_pay = pay = 0.0
        for jobs in sketch.runs[: self.runs]:
            done_s, team = late_jobs(jobs, pace_s, edges_s, people, np.zeros(len(Kind), np.int64))
            for number, truck in enumerate(run.fleet.trucks):
                own, rates = (team == number) & np.isfinite(done_s), truck.costs or Costs()
                begun_s = done_s[own] - jobs.units[own] * pace_s[number, jobs.group[own]]
                times_s = np.concatenate([begun_s, done_s[own], edges_s])
                changes = [np.ones(len(begun_s)), -np.ones(len(begun_s))]
                changes.append(-np.diff(on_shift[:, number], prepend=0))
                order = np.argsort(times_s, kind="stable")
                beyond = np.concatenate(changes)[order].cumsum()[:-1].clip(0)
                lasts_s, shifts_s = (
                    np.diff(own_s.clip(run.warm_up_s, until_s))
                    for own_s in (times_s[order], edges_s)
                )
                late_pay += rates.overtime_per_h * float(beyond @ lasts_s)
                pay += rates.forklift_per_h * float(on_shift[:-1, number] @ shifts_s)
        return round(float((rota * self.rotas.money).sum() * late_pay / (pay or inf)), 2)

    def _workload_in(self, hours_s: tuple[float, ...]) -> float:
        return self.heavier * self.sketch.workload_in(hours_s)


def _twice(jobs: Jobs, later_s: float) -> Jobs:
    """The jobs, and the same again so much later. Those count as further kinds of work."""
    owners = len(jobs.kind)
    again = jobs._replace(
        ready_s=jobs.ready_s + later_s,
        urgency=jobs.urgency + owners,
        then=np.where(jobs.then == NONE, NONE, jobs.then + len(jobs.then)),
        owner=jobs.owner + owners,
        deadline_s=jobs.deadline_s + later_s,
        kind=np.where(jobs.kind == NONE, NONE, jobs.kind + len(Kind)),
    )
    both = Jobs._make(map(np.concatenate, zip(jobs, again, strict=True)))
    in_turn = np.argsort(both.ready_s, kind="stable")
    both = both._replace(then=np.where(both.then == NONE, NONE, np.argsort(in_turn)[both.then]))
    by_job = ("ready_s", "urgency", "group", "units", "then", "owner")
    return both._replace(**{name: getattr(both, name)[in_turn] for name in by_job})
