"""Whether a fleet meets a target, by two kinds of run: flat out, and over the days of its work.

Runs are added for as long as the verdict is open.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil, sqrt
from statistics import fmean
from typing import Any, Literal, NamedTuple

import numpy as np

from analysis.days.capacity import CLEAR, TRIAL_ORDERS, flat_out_workload, sampled_workload
from analysis.days.flat_out import JOBS_AN_ORDER
from analysis.days.studied import lasting, own_calendar
from analysis.measures import Estimate
from analysis.replications.intervals import TAIL, estimate, pooled_share
from analysis.replications.study import MOST_FOR_PRECISION, MOST_REPLICATIONS, Study
from analysis.replications.workers import Task
from analysis.runs.alternatives import Alternative
from analysis.runs.by_day import by_day, folded
from analysis.runs.by_hour import arrived_h
from analysis.runs.samples import Sample, sample_of
from analysis.sizing.target import Target, jobs_a_day, rare_kinds
from sim.columns import Floats
from sim.model import Model, Work
from sim.records.kpis import measured
from sim.run import Watch, simulate
from sim.trucks import KINDS

Verdict = Literal["meets", "undecided", "misses", "overloaded"]

GLANCE_RUNS, FIRST_RUNS, LEAST_CAP, MOST_RUNS = 2, 5, 10, 320
MOST_LINES = 800_000
"""Of all the runs of one fleet, unless that leaves fewer than `LEAST_CAP`."""
FAR_OFF = 2
"""A fleet is given up at once if so many times as many jobs are late as the target allows."""
FLAT_OUT_LOOKS = (3, 6, 12, 24, 48, 96)
FLAT_OUT_ORDERS = 200
LEAST_DAYS, LEAST_ORDERS, MOST_DAYS_FOR_ORDERS = 5, 100, 140
MOST_SETTLING_DAYS = 42
MOST_JOBS = 20_000
"""A run is not made longer than this for the sake of a rare kind of work."""


class RunDays(NamedTuple):
    """The days of one run: to warm up, to measure, and to let the last measured jobs end."""

    warm_up: int
    measured: int
    further: int


@dataclass(frozen=True, eq=False)
class JudgedFleet(Alternative):
    """A fleet and a demand, with the runs that judge them against the target.

    A candidate with too much work may have no `samples`.
    """

    target: Target
    workload: Estimate
    """Flat out."""
    days: RunDays
    tail: float = TAIL
    given_up: bool = False
    """Whether it was so far off the target that it got no more runs, or its one run was stopped."""

    @property
    def cost_per_year(self) -> float | None:
        """The mean over its runs, overtime included; None if the scenario has no costs."""
        return self.kpi("cost_per_year").mean

    @cached_property
    def service_levels(self) -> dict[str, Estimate]:
        """The service level of each kind of work that any run has measured."""
        found = {}
        for kind in KINDS:
            runs = [sample["served"].get(kind, [0, 0]) for sample in self.samples]
            if any(count for _, count in runs):
                found[kind] = pooled_share([r[0] for r in runs], [r[1] for r in runs], self.tail)
        return found

    @property
    def worst_kind(self) -> str | None:
        """The kind of work with the lowest service level; None if nothing was measured."""
        levels = self.service_levels
        return min(levels, key=lambda k: (levels[k].mean, levels[k].surely_at_least), default=None)

    @property
    def service_level(self) -> Estimate:
        """The service level of the kind of work that is served worst."""
        return self.service_levels.get(self.worst_kind or "", Estimate(None))

    @cached_property
    def plain_service(self) -> float:
        """The service level of the files' own jobs in the first run, which is the one of `run`."""
        generated = [kind.word for kind in jobs_a_day(self.model)]
        served = self.samples[0]["served"] if self.samples else {}
        return min((n / of for k, (n, of) in served.items() if k not in generated), default=1.0)

    @property
    def verdict(self) -> Verdict:
        """Whether it meets the target. It is undecided while the intervals allow either answer."""
        if self.workload.surely_at_least > 1 + 1e-9:
            return "overloaded"
        levels, wanted = self.service_levels.values(), self.target.service_level - 1e-12
        if self.given_up or any(level.surely_at_most < wanted for level in levels):
            return "misses"
        served = levels and all(level.surely_at_least >= wanted for level in levels)
        holds = served and self.plain_service >= wanted and self.workload.surely_at_most <= 1 + 1e-9
        return "meets" if holds else "undecided"

    @property
    def meets(self) -> bool:
        return self.verdict == "meets"

    @property
    def margin(self) -> float:
        """How far its mean service is above the target; below -1 if it does not keep up."""
        if (workload := self.workload.mean or 0) > 1 + 1e-9:
            return 1 / workload - 2
        return (self.service_level.mean or 0) - self.target.service_level + 1e-12


class Rival(NamedTuple):
    """The best fleet so far, beside which a cheaper one is judged on the same work."""

    fleet: JudgedFleet
    stake: float
    """The share of the usual effort that the saving is worth."""
    is_favourite: bool = False
    """Whether the cheaper fleet is expected to miss the target."""


@dataclass(frozen=True)
class FlatOutRun:
    """A study's task that gives a studied model's flat-out workload, or None with no work.

    Where nothing is random, all the work is tried only if a sample leaves the verdict open.
    """

    model: Model

    def __call__(self, replication: int) -> float | None:
        model = longer = self.model
        if not model.demand.sources.files:
            jobs = FLAT_OUT_ORDERS * (JOBS_AN_ORDER if model.has_pallets else 1)
            longer = lasting(model, 0, _days_for(model, jobs, model.volume.jobs), 0)
        work = Work(longer.orders(replication), longer.pallets(replication))
        if work.jobs == 0:
            return None
        if model.random:
            return flat_out_workload(model, work, replication, FLAT_OUT_ORDERS)
        if work.jobs > TRIAL_ORDERS and abs((rough := sampled_workload(model, work)) - 1) > CLEAR:
            return rough
        return flat_out_workload(model, work, replication)


class _FarOffError(Exception):
    """Stops a run that can no longer come near the target."""


@dataclass(frozen=True)
class ServiceRun:
    """A study's task that runs a studied model, and counts the jobs that meet the target."""

    model: Model
    days: RunDays
    target: Target
    workload: float
    patient: bool = True
    """Otherwise the run stops, and gives None, once it is `FAR_OFF` the target."""

    def __call__(self, replication: int) -> Sample | None:
        model = lasting(self.model, *self.days)
        work = model.work(replication)
        try:
            records = simulate(model, replication, work=work, watch=self._watch(model, work))
        except _FarOffError:
            return None
        found = sample_of(model, records, overtime=False, flat_out_workload=self.workload)
        found["served"] = self.target.served(model, records)
        totals = by_day(model, records, *self.target.judged(model, records))
        if model.demand.sources.files:
            self._add_rounds(found, replication)
        else:
            days = range(self.days.warm_up, self.days.warm_up + self.days.measured)
            totals = folded(totals, days, self.model.calendar.days)
        found["days"] = {name: values.tolist() for name, values in totals.items()}
        found["hours"] = {name: own.tolist() for name, own in arrived_h(model, records).items()}
        return found

    def _watch(self, model: Model, work: Work) -> Watch | None:
        if self.patient:
            return None
        deadline_s, kind = self.target.deadlines_s(model, work), work.kind
        judged = ~np.isnan(deadline_s) & measured(model, work.arrival_s)
        most_late = FAR_OFF * (1 - self.target.service_level) * np.bincount(kind, judged)

        def watch(now_s: float, done_s: Floats) -> None:
            late = judged & (deadline_s < now_s) & ~(done_s[: work.jobs] <= deadline_s)
            if (np.bincount(kind, late) > most_late + 1e-6).any():
                raise _FarOffError

        return watch

    def _add_rounds(self, found: Sample, replication: int) -> None:
        """Judge the generated work beside the files on further runs of the same days."""
        model, generated = self.model, [kind.word for kind in jobs_a_day(self.model)]
        for k in range(1, self.days.measured // model.calendar.days):
            served = self.target.served(model, simulate(model, replication + k * MOST_REPLICATIONS))
            for kind in served.keys() & generated:
                before = found["served"].get(kind, [0, 0])
                found["served"][kind] = [a + b for a, b in zip(before, served[kind], strict=True)]


@dataclass(frozen=True)
class Judge:
    """Judges a model against the target, and adds runs until the verdict is clear.

    Each look at the runs so far is a chance to err, so the looks share the interval's tails.
    """

    target: Target
    study: Study

    def __call__(
        self, model: Model, runs: int | None = None, beside: Rival | None = None
    ) -> JudgedFleet:
        candidate = self.flat_out(model)
        if candidate.verdict == "overloaded":
            return candidate
        if beside and beside.is_favourite and candidate.days.warm_up > beside.fleet.days.warm_up:
            # Too short a warm-up only flatters, so it is enough to turn a fleet down.
            flattered = self.simulated(replace(candidate, days=beside.fleet.days), runs, beside)
            if not flattered.meets:
                return flattered
        return self.simulated(candidate, runs, beside)

    def side_by_side(self, models: Sequence[Model], patient: Sequence[bool]) -> list[JudgedFleet]:
        """Judge several models with nothing random at once, as one run leaves workers idle.

        A model's run is stopped once it is far off the target, unless it is `patient`.
        """
        once = [range(1)] * len(models)
        workloads = self.study.run(list(map(FlatOutRun, models)), once)
        found = [self._unsimulated(m, estimate(w)) for m, w in zip(models, workloads, strict=True)]
        able = [k for k, candidate in enumerate(found) if candidate.verdict != "overloaded"]
        tasks = [replace(self._service(found[k]), patient=patient[k]) for k in able]
        for k, [sample] in zip(able, self.study.run(tasks, once[: len(able)]), strict=True):
            found[k] = replace(found[k], samples=[sample] if sample else [], given_up=not sample)
        return found

    def flat_out(self, model: Model) -> JudgedFleet:
        """Measure the model's flat-out workload, and return a candidate with no runs yet."""
        looks = self._looks(model, list(FLAT_OUT_LOOKS))
        for values in self._growing(FlatOutRun(model), looks, []):
            workload = estimate(values, TAIL / len(looks)).within(0)
            if not workload.surely_at_least <= 1 < workload.surely_at_most:
                break
        return self._unsimulated(model, workload)

    def _unsimulated(self, model: Model, workload: Estimate) -> JudgedFleet:
        # A fleet that may not keep up cannot be accepted, so its backlog need not settle.
        settling = (workload.mean or 0) if workload.surely_at_most <= 1 else 1
        return JudgedFleet(model, [], self.target, workload, days_to_run(model, settling))

    def simulated(
        self, candidate: JudgedFleet, runs: int | None = None, beside: Rival | None = None
    ) -> JudgedFleet:
        """Return the candidate with runs added until its verdict is clear, or more will not help.

        Give `runs` for a fleet that is only shown, and has no verdict to settle.
        """
        model, study, task = candidate.model, self.study, self._service(candidate)
        usual = looks_for(model, candidate.days, beside.stake if beside else 1)
        looks, samples = self._looks(model, [runs] if runs else usual), []
        if model.random and not runs and study.asked is None:
            samples = study.run([task], [range(GLANCE_RUNS)])[0]
            glanced = replace(candidate, samples=samples)
            if max(_margins(glanced, beside)) < (1 - FAR_OFF) * (1 - self.target.service_level):
                return replace(glanced, given_up=True)
        to_decide, precision = looks[-1], study.precision if model.random else None
        if precision is not None and to_decide < MOST_FOR_PRECISION:
            looks += [*_doubling(2 * to_decide, MOST_FOR_PRECISION - 1), MOST_FOR_PRECISION]
        for so_far in self._growing(task, looks, samples):
            found = replace(candidate, samples=so_far, tail=TAIL / len(looks))
            precise = precision is None or found.service_level.half_width <= precision
            if precise and not _worth_more_runs(found, to_decide, beside):
                break
        if not precise:
            study.missed_precision = precision
        return found

    def shown(self, candidate: JudgedFleet) -> JudgedFleet:
        """Return the candidate with figures to show, simulating it even if it has too much work."""
        if len(candidate.samples) >= self._looks(candidate.model, [FIRST_RUNS])[0]:
            return candidate
        return self.simulated(candidate, FIRST_RUNS)

    def _service(self, candidate: JudgedFleet) -> ServiceRun:
        workload = candidate.workload.mean or 0
        return ServiceRun(candidate.model, candidate.days, self.target, workload)

    def _looks(self, model: Model, by_default: list[int]) -> list[int]:
        """After how many runs the verdict is looked at."""
        if not model.random:
            return [1]
        return by_default if self.study.asked is None else [self.study.asked]

    def _growing(self, task: Task, looks: list[int], results: list[Any]) -> Iterator[list[Any]]:
        """Yield all of a task's results so far at each look, running no more than are taken."""
        for count in looks:
            results = results + self.study.run([task], [range(len(results), count)])[0]
            yield results


def _doubling(first: int, most: float) -> list[int]:
    return [first * 2**k for k in range(10) if first * 2**k <= most]


def looks_for(model: Model, days: RunDays, stake: float = 1) -> list[int]:
    """Return after how many runs of these days a fleet is judged, at this share of full effort."""
    a_run = model.volume.size * (days.warm_up + days.measured) / model.calendar.days
    most = stake * max(MOST_LINES / max(a_run, 1), LEAST_CAP)
    return _doubling(FIRST_RUNS, min(max(most, FIRST_RUNS), MOST_RUNS))


def _margins(candidate: JudgedFleet, beside: Rival | None) -> list[float]:
    """By run: how far the worst-served kind is above the target, without the luck of that run.

    The luck is what the rival did better in the same run than in all of its own.
    """
    kind, found = candidate.worst_kind or "", []
    usual = beside and beside.fleet.service_levels.get(kind)
    for run, sample in enumerate(candidate.samples):
        in_time, judged = sample["served"].get(kind, (1, 1))
        found.append(in_time / judged - candidate.target.service_level)
        if beside and usual and usual.mean and run < len(beside.fleet.samples):
            own = beside.fleet.samples[run]["served"].get(kind)
            found[-1] -= own[0] / own[1] - usual.mean if own else 0
    return found


def _worth_more_runs(candidate: JudgedFleet, most: int, beside: Rival | None) -> bool:
    """Not if the verdict is in, nor if the fleet is so near the target that all would not tell."""
    runs, wanted = len(candidate.samples), candidate.target.service_level
    margin = candidate.margin if beside is None else fmean(_margins(candidate, beside))
    if margin < 0 or candidate.margin < -1 or candidate.plain_service < wanted:
        most //= 4  # More runs would only rule it out, and leave the answer as it is.
    if candidate.verdict != "undecided" or runs >= most:
        return False
    if runs < min(4 * FIRST_RUNS, most / 2) or not candidate.service_levels:
        return True
    return all(
        level.half_width * sqrt(runs / most) < 2 * abs((level.mean or 0) - wanted)
        for level in candidate.service_levels.values()
    )


def days_to_run(model: Model, workload: float) -> RunDays:
    """Choose the days of a run: a file's own or, for generated work, whole weeks after a warm-up.

    What a working day leaves over takes a day to show or, where working days differ, a week.

    Generated work piles up by chance. As a reflected random walk with a daily variance v and a
    drift of 1 - workload, the backlog takes about 4 v / (1 - workload)^2 working days to settle.
    """
    calendar, sources = own_calendar(model), model.demand.sources
    length, working_days = calendar.days, len(calendar.working_days)
    # Each kind of work is judged by itself, so the rarest decides, within a budget.
    judged = [count for kind, count in jobs_a_day(model).items() if kind not in rare_kinds(model)]
    enough = min(
        _days_for(model, LEAST_ORDERS, working_days * min(judged, default=0)),
        _days_for(model, MOST_JOBS, model.volume.jobs),
    )
    if sources.files:
        return RunDays(0, enough if judged else length, 0)
    alike = len({crew.weekdays for crew in model.calendar.crews}) == 1
    warm_up = int(calendar.working_days[0]) + 1 if alike else length
    if workload < 1:
        # A lorry's pallets arrive as one, so they vary as much as one large order does.
        arrivals = sum(s.expected(calendar) / getattr(s, "pallets", 1) for s in sources.each)
        variance = 2 * workload**2 / max(arrivals / working_days, 1e-9)
        settling = 4 * variance / (1 - workload) ** 2 * length / working_days
        warm_up += min(int(settling), MOST_SETTLING_DAYS)
    days = length * ceil(max(LEAST_DAYS, 2 * warm_up) / length)
    return RunDays(warm_up, max(days, enough), warm_up + 3)


def _days_for(model: Model, jobs: int, a_cycle: float) -> int:
    """Whole cycles that bring about so many jobs, within reason."""
    length = model.calendar.days
    return length * ceil(min(jobs / max(a_cycle, 1e-9), MOST_DAYS_FOR_ORDERS / length))
