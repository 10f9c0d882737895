"""Whether a fleet meets a target, by two kinds of run: flat out, and over the days of its work.

Runs are added for as long as the verdict is open.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from math import ceil, sqrt
from typing import Any, Literal, NamedTuple

from analysis.days.capacity import CLEAR, TRIAL_ORDERS, flat_out_workload, sampled_workload
from analysis.days.flat_out import JOBS_AN_ORDER
from analysis.days.studied import lasting
from analysis.measures import Estimate
from analysis.replications.intervals import TAIL, estimate, pooled_share
from analysis.replications.study import MOST_FOR_PRECISION, MOST_REPLICATIONS, Study
from analysis.replications.workers import Task
from analysis.runs.alternatives import Alternative
from analysis.runs.by_day import by_day, folded
from analysis.runs.samples import Sample, sample_of
from analysis.sizing.target import Target, jobs_a_day, rare_kinds
from sim.model import Model, Work
from sim.run import simulate
from sim.trucks import KINDS

Verdict = Literal["meets", "undecided", "misses", "overloaded"]

FIRST_RUNS, LEAST_CAP, MOST_RUNS = 5, 10, 160
MOST_LINES = 800_000
"""Of all the runs of one fleet, unless that leaves fewer than `LEAST_CAP`."""
FLAT_OUT_LOOKS = (4, 8, 16, 32, 64)
FLAT_OUT_ORDERS = 300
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
        if any(level.surely_at_most < wanted for level in levels):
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


@dataclass(frozen=True)
class ServiceRun:
    """A study's task that runs a studied model, and counts the jobs that meet the target."""

    model: Model
    days: RunDays
    target: Target
    workload: float

    def __call__(self, replication: int) -> Sample:
        model = lasting(self.model, *self.days)
        records = simulate(model, replication)
        found = sample_of(model, records, overtime=False, flat_out_workload=self.workload)
        found["served"] = self.target.served(model, records)
        totals = by_day(model, records, *self.target.judged(model, records))
        if model.demand.sources.files:
            self._add_rounds(found, replication)
        else:
            measured = range(self.days.warm_up, self.days.warm_up + self.days.measured)
            totals = folded(totals, measured, self.model.calendar.days)
        found["days"] = {name: values.tolist() for name, values in totals.items()}
        return found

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

    def __call__(self, model: Model, runs: int | None = None) -> JudgedFleet:
        candidate = self.flat_out(model)
        return candidate if candidate.verdict == "overloaded" else self.simulated(candidate, runs)

    def side_by_side(self, models: Sequence[Model]) -> list[JudgedFleet]:
        """Judge several models with nothing random at once, as one run leaves workers idle."""
        once = [range(1)] * len(models)
        workloads = self.study.run(list(map(FlatOutRun, models)), once)
        found = [self._unsimulated(m, estimate(w)) for m, w in zip(models, workloads, strict=True)]
        able = [candidate for candidate in found if candidate.verdict != "overloaded"]
        samples = self.study.run(list(map(self._service, able)), once[: len(able)])
        return [replace(c, samples=samples[able.index(c)]) if c in able else c for c in found]

    def flat_out(self, model: Model) -> JudgedFleet:
        """Measure the model's flat-out workload, and return a candidate with no runs yet."""
        looks = self._looks(model, list(FLAT_OUT_LOOKS))
        for values in self._growing(FlatOutRun(model), looks):
            workload = estimate(values, TAIL / len(looks)).within(0)
            if not workload.surely_at_least <= 1 < workload.surely_at_most:
                break
        return self._unsimulated(model, workload)

    def _unsimulated(self, model: Model, workload: Estimate) -> JudgedFleet:
        # A fleet that may not keep up cannot be accepted, so its backlog need not settle.
        settling = (workload.mean or 0) if workload.surely_at_most <= 1 else 1
        return JudgedFleet(model, [], self.target, workload, days_to_run(model, settling))

    def simulated(self, candidate: JudgedFleet, runs: int | None = None) -> JudgedFleet:
        """Return the candidate with runs added until its verdict is clear, or more will not help.

        Give `runs` for a fleet that is only shown, and has no verdict to settle.
        """
        model, days, study = candidate.model, candidate.days, self.study
        a_run = model.volume.size * (days.warm_up + days.measured) / model.calendar.days
        most = min(max(MOST_LINES / max(a_run, 1), LEAST_CAP), MOST_RUNS)
        looks = self._looks(model, [runs] if runs else _doubling(FIRST_RUNS, most))
        to_decide, precision = looks[-1], study.precision if model.random else None
        if precision is not None and to_decide < MOST_FOR_PRECISION:
            looks += [*_doubling(2 * to_decide, MOST_FOR_PRECISION - 1), MOST_FOR_PRECISION]
        for samples in self._growing(self._service(candidate), looks):
            found = replace(candidate, samples=samples, tail=TAIL / len(looks))
            precise = precision is None or found.service_level.half_width <= precision
            if precise and not _worth_more_runs(found, to_decide):
                break
        if not precise:
            study.missed_precision = precision
        return found

    def shown(self, candidate: JudgedFleet) -> JudgedFleet:
        """Return the candidate with figures to show, simulating it even if it has too much work."""
        return candidate if candidate.samples else self.simulated(candidate, FIRST_RUNS)

    def _service(self, candidate: JudgedFleet) -> ServiceRun:
        workload = candidate.workload.mean or 0
        return ServiceRun(candidate.model, candidate.days, self.target, workload)

    def _looks(self, model: Model, by_default: list[int]) -> list[int]:
        """After how many runs the verdict is looked at."""
        if not model.random:
            return [1]
        return by_default if self.study.asked is None else [self.study.asked]

    def _growing(self, task: Task, looks: list[int]) -> Iterator[list[Any]]:
        """Yield all of a task's results so far at each look, running no more than are taken."""
        results: list[Any] = []
        for count in looks:
            results = results + self.study.run([task], [range(len(results), count)])[0]
            yield results


def _doubling(first: int, most: float) -> list[int]:
    return [first * 2**k for k in range(10) if first * 2**k <= most]


def _worth_more_runs(candidate: JudgedFleet, most: int) -> bool:
    """Not if the verdict is in, nor if the fleet is so near the target that all would not tell."""
    runs, wanted = len(candidate.samples), candidate.target.service_level
    if candidate.margin < 0 or candidate.plain_service < wanted:
        # More runs would only rule it out, and leave the answer as it is.
        most = max(most // 4, min(most, 4 * FIRST_RUNS))
    if candidate.verdict != "undecided" or runs >= most:
        return False
    if runs < 4 * FIRST_RUNS or not candidate.service_levels:
        return True
    return all(
        level.half_width * sqrt(runs / most) < 2 * abs((level.mean or 0) - wanted)
        for level in candidate.service_levels.values()
    )


def days_to_run(model: Model, workload: float) -> RunDays:
    """Choose the days of a run: a file's own or, for generated work, whole weeks after a warm-up.

    Generated work piles up by chance. As a reflected random walk with a daily variance v and a
    drift of 1 - workload, the backlog takes about 4 v / (1 - workload)^2 working days to settle.
    """
    calendar, sources = model.calendar, model.demand.sources
    warm_up, length, working_days = calendar.days, calendar.days, len(calendar.working_days)
    # Each kind of work is judged by itself, so the rarest decides, within a budget.
    judged = [count for kind, count in jobs_a_day(model).items() if kind not in rare_kinds(model)]
    enough = min(
        _days_for(model, LEAST_ORDERS, working_days * min(judged, default=0)),
        _days_for(model, MOST_JOBS, model.volume.jobs),
    )
    if sources.files:
        return RunDays(0, enough if judged else length, 0)
    if workload < 1:
        # A lorry's pallets arrive as one, so they vary as much as one large order does.
        arrivals = sum(s.expected(calendar) / getattr(s, "pallets", 1) for s in sources.each)
        variance = 2 * workload**2 / max(arrivals / working_days, 1e-9)
        settling = 4 * variance / (1 - workload) ** 2 * length / working_days
        warm_up += min(int(settling), MOST_SETTLING_DAYS)
    measured = length * ceil(max(LEAST_DAYS, 2 * warm_up) / length)
    return RunDays(warm_up, max(measured, enough), warm_up + 3)


def _days_for(model: Model, jobs: int, a_cycle: float) -> int:
    """Whole cycles that bring about so many jobs, within reason."""
    length = model.calendar.days
    return length * ceil(min(jobs / max(a_cycle, 1e-9), MOST_DAYS_FOR_ORDERS / length))
