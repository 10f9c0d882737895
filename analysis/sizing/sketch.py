"""A quick likeness of a site, which tells a search what fleets are worth simulating.

It has the site's own jobs, hours and urgencies, but no floor: each job takes the time that such
jobs took in a short trial. Real runs then correct those times. No answer rests on a sketch.
"""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import product
from math import ceil, inf

import numpy as np

from analysis.days.capacity import least_peak, pace_of, volumes_of
from analysis.days.flat_out import paces, part_timer, sampled
from analysis.days.studied import cycle_in, lasting
from analysis.sizing.sketched_jobs import NONE, jobs_of
from analysis.sizing.target import Target
from analysis.sizing.verdict import FIRST_RUNS, JudgedFleet, days_to_run
from sim.calendar.shifts import DAY_S, Roster
from sim.columns import Floats, Ints
from sim.demand.orders import joined
from sim.demand.pallets import PalletBook
from sim.model import Model, Work
from sim.trucks import KINDS, Kind

MOST_RUNS, MOST_JOBS = 40, 250_000
"""Of random work, so many runs are sketched, unless they would hold more jobs than that."""
LOOKS = (2, 4, 8, 16)
TRIAL_ORDERS = 150
USUAL_WORKLOAD = 0.8
"""The sketched runs have the days that a fleet with this workload gets."""
DAYS_AFTER = 14
SLOWEST, HALVINGS = 4.0, 9
"""Runs may show that jobs take up to so many times as long, or as short. That range is halved."""


class Sketch:
    """Says about how well any crews would do the work of a studied model.

    The crews may have other hours than the model's own, but they have its truck types.
    """

    def __init__(self, model: Model, target: Target) -> None:
        self.model, self.days = model, days_to_run(model, USUAL_WORKLOAD)
        long, types = lasting(model, *self.days), len(model.fleet.trucks)
        runs = min(max(MOST_JOBS / max(long.volume.jobs, 1), FIRST_RUNS), MOST_RUNS)
        works = [
            long.work(k).arriving(lambda at_s: at_s < long.measured_until_s + DAY_S)
            for k in range(ceil(runs) if model.random else 1)
        ]
        orders, pallets = zip(*works, strict=True)
        self.volumes = volumes_of(model, Work(joined(orders), PalletBook.joined(pallets)))
        """A cycle's work by group. The groups are numbered in this order."""
        self._trial = max(works, key=lambda work: work.jobs)
        timer = part_timer(model, self._trial.orders, TRIAL_ORDERS)
        self.runs = [jobs_of(long, target, work, list(self.volumes), timer) for work in works]
        kinds = (jobs.kind[jobs.kind != NONE] for jobs in self.runs)
        self.judged = np.array([np.bincount(own, minlength=len(Kind)) for own in kinds])
        """By run and kind of work."""
        self.pace_s, self.slower = np.full((types, len(self.volumes)), inf), np.ones(types)
        """By type and group, as a trial found it; and by type, the factor that runs have shown."""
        self._rosters: dict[Hashable, tuple[Roster, float]] = {}
        self.pace((1,) * types)

    def pace(self, forklifts: Sequence[int]) -> None:
        """Time the jobs in a trial with so many of each type, who get in each other's way."""
        if self._trial.jobs:
            crowd = tuple(max(count, 1) for count in forklifts)
            found = paces(self.model, sampled(self._trial, TRIAL_ORDERS, 0), crowd)
            for truck, (k, group) in product(range(len(crowd)), enumerate(self.volumes)):
                if group.doers >> truck & 1:
                    self.pace_s[truck, k] = pace_of(found, truck, group)

    def late_and_noise(
        self, model: Model, runs: int | None = None, enough: float = inf
    ) -> tuple[Floats, Floats]:
        """Return the share of each kind of work that this model's crews would finish late.

        Also return how much it varies from one run to the next, as a standard deviation. Further
        runs are left out once a share is over `enough`.
        """
        rosters = [self._roster(model, truck)[0] for truck in range(len(self.slower))]
        edges_s = np.unique(np.concatenate([[inf], *(own.edges_s for own in rosters)]))
        people = np.column_stack([own.at(edges_s) for own in rosters])
        return self.late_with(edges_s, people, runs, enough)

    def late_with(
        self, edges_s: Floats, people: Ints, runs: int | None, enough: float = inf
    ) -> tuple[Floats, Floats]:
        """Return the same for `people[k, t]` of type t from `edges_s[k]` on, up to infinity."""
        from analysis.sizing.queues import late_jobs  # It loads Numba.

        judged, paces_s = self.judged[:runs], self.pace_s * self.slower[:, None]
        late = np.zeros_like(judged)
        for run, jobs in enumerate(self.runs[:runs], 1):
            late_jobs(jobs, paces_s, edges_s, people, late[run - 1])
            if run in LOOKS and any(late.sum(axis=0) > enough * judged[:run].sum(axis=0).clip(1)):
                late, judged = late[:run], judged[:run]
                break
        shares = late.sum(axis=0) / judged.sum(axis=0).clip(1)
        return shares, (late - shares * judged).std(axis=0) / judged.mean(axis=0).clip(1)

    def workload(self, model: Model) -> float:
        """Return the share of their hours that the busiest type would need to keep up."""
        return self.workload_in([self._roster(model, k)[1] for k in range(len(self.slower))])

    def workload_in(self, hours_s: Sequence[float]) -> float:
        """Return the same for types that can work for so many seconds in a cycle."""
        work_s = self.pace_s * self.slower[:, None] * np.maximum([*self.volumes.values()], 1e-9)
        with np.errstate(divide="ignore", invalid="ignore"):
            return least_peak(work_s / np.array(hours_s)[:, None]) if self.volumes else 0.0

    def learn(self, fleet: JudgedFleet) -> None:
        """Make the jobs slower or faster, until the sketch agrees with this fleet's runs.

        Types that share no kind of work are corrected apart.
        """
        model, samples = fleet.model, fleet.samples[: len(self.runs)]
        if not samples:
            self.slower *= max((fleet.workload.mean or 0) / (self.workload(model) or 1), 1)
            return
        served = [[sample["served"].get(kind, (0, 0)) for kind in KINDS] for sample in samples]
        (in_time, judged), bears_on = np.sum(served, axis=0).T, self._sections()
        seen = (bears_on * (judged - in_time) / judged.clip(1)).max(axis=1)

        def too_late() -> Floats:
            late, _ = self.late_and_noise(model, len(samples))
            return np.asarray((bears_on * late).max(axis=1) - seen)

        before, agrees = self.slower, abs(too_late()) < 1e-3
        low, high = np.full(len(before), 1 / SLOWEST), np.full(len(before), SLOWEST)
        for _ in range(HALVINGS):
            self.slower = middle = np.sqrt(low * high)
            low, high = np.where(too_late() > 1e-9, (low, middle), (middle, high))
        self.slower = np.where(agrees, before, np.sqrt(low * high))

    def _sections(self) -> Ints:
        """By type and kind of work: whether the type bears on it, itself or through other types."""
        does = np.zeros((len(self.slower), len(Kind)), np.int64)
        for jobs in self.runs[:FIRST_RUNS]:
            kind = jobs.kind[jobs.owner]
            for pair in np.unique((jobs.group * len(Kind) + kind)[kind != NONE]).tolist():
                does[np.isfinite(self.pace_s[:, pair // len(Kind)]), pair % len(Kind)] = 1
        for _ in Kind:
            does = (does @ does.T @ does).clip(max=1)
        return does

    def _roster(self, model: Model, truck: int) -> tuple[Roster, float]:
        """How many of a type can work when during a run, and their seconds in a cycle."""
        sharing = model.staffing_named(model.fleet.trucks[truck].name)
        key = truck, *(own for own in zip(model.calendar.crews, sharing, strict=True) if own[1])
        if key not in self._rosters:
            days = lasting(model, *self.days).calendar.days + DAYS_AFTER
            hours = replace(cycle_in(model).hours, crews=model.calendar.crews)
            roster = model.able_to_work(truck, model.calendar.lasting(days))
            self._rosters[key] = roster, model.able_to_work(truck, hours).forklift_s()
        return self._rosters[key]
