"""Running replications: how many, where, and saved as they come."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from math import ceil
from typing import Any

from analysis.measures import KPIS, Estimate
from analysis.replications.intervals import estimate
from analysis.replications.samples import Replications, Sample
from analysis.replications.store import Store, fingerprint
from analysis.replications.workers import Task, Workers
from analysis.wording import Method, counted
from sim.model import Model
from sim.outcome.kpis import LEAD_TIMES

REPLICATIONS = 20
MOST_REPLICATIONS = 10_000
MOST_FOR_PRECISION = 500


@dataclass
class Study:
    """Runs the replications of tasks on its workers, saves them, and reports its progress."""

    asked: int | None = None
    """The number of replications, where the user gave one."""
    precision: float | None = None
    """With this, replications are added until the half-widths that matter are no larger."""
    workers: Workers = field(default_factory=Workers)
    store: Store = field(default_factory=lambda: Store(None))
    progress: Callable[[int, int], None] = lambda done, total: None
    done: int = 0
    total: int = 0
    begun: set[str | None] = field(default_factory=set)
    resumed: bool = False
    imprecise: bool = False

    @property
    def replications(self) -> int:
        """The number of replications that the user asked for, or else the default."""
        return self.asked or REPLICATIONS

    @property
    def is_parallel(self) -> bool:
        """Whether the work goes to other processes or machines."""
        return type(self.workers) is not Workers

    def prepare(self, model: Model) -> None:
        """Compile the model's kernels in this process, so that the workers need not each do so."""
        if self.is_parallel:
            model.compile()

    def run(self, tasks: Sequence[Task], wanted: Sequence[range]) -> list[list[Any]]:
        """Return the results of each task's wanted replications, running those not yet saved."""
        keys = [fingerprint(task) for task in tasks]
        results = [self.store.load(key) for key in keys]
        missing = [
            (t, r) for t, numbers in enumerate(wanted) for r in numbers if r not in results[t]
        ]
        fresh = [t for t, key in enumerate(keys) if key not in self.begun]
        self.begun.update(keys)
        reused = sum(r in results[t] for t in fresh for r in wanted[t])
        if reused and not self.resumed:
            self.resumed = True
            logging.getLogger("aislesim").warning(
                "Going on from %s.", counted(reused, "saved replication")
            )
        self.total += len(missing)
        self.progress(self.done, self.total)
        for index, result in self.workers.results([(tasks[t], r) for t, r in missing]):
            t, replication = missing[index]
            results[t][replication] = result
            self.store.save(keys[t], replication, result)
            self.done += 1
            self.progress(self.done, self.total)
        return [[found[r] for r in numbers] for found, numbers in zip(results, wanted, strict=True)]

    def replicate(
        self, tasks: Sequence[Replications], widths: Callable[[list[Sample]], list[float]]
    ) -> list[list[Sample]]:
        """Run the same replications of every task, but just one of a task with nothing random.

        If a `precision` is set, replications are added until all `widths` are within it.
        """
        for task in tasks:
            self.prepare(task.model)
        samples: list[list[Sample]] = [[] for _ in tasks]
        count = self.replications
        while True:
            wanted = [
                range(len(got), count if task.model.random else 1)
                for task, got in zip(tasks, samples, strict=True)
            ]
            for got, more in zip(samples, self.run(tasks, wanted), strict=True):
                got += more
            random = (got for task, got in zip(tasks, samples, strict=True) if task.model.random)
            if self.precision is None or all(max(widths(got)) <= self.precision for got in random):
                return samples
            if count >= MOST_FOR_PRECISION:
                self.imprecise = True
                return samples
            count = min(ceil(1.5 * count), MOST_FOR_PRECISION)

    def notes(self, samples: Sequence[Sequence[Sample]], *, random: bool) -> list[str]:
        """Return notes on how many replications were run, and on what their intervals mean."""
        count = max(map(len, samples))
        if not random:
            return [
                "Nothing in this scenario is random, so it ran once and there are no intervals."
            ]
        if count == 1:
            return ["One replication of a random scenario gives no intervals: read it as a sketch."]
        notes: list[str] = [
            Method(f"Figures are means of {count} replications, with 95% intervals in brackets.")
        ]
        if self.imprecise:
            notes.append(
                f"The precision of {self.precision:g} was not reached in {count} replications."
            )
        return notes


def kpi_estimates(samples: Sequence[Sample]) -> dict[str, Estimate]:
    """Return each KPI's mean over these runs, with its interval cut to the possible values."""
    names = dict.fromkeys(name for sample in samples for name in sample["kpis"])
    found = {name: estimate(sample["kpis"].get(name) for sample in samples) for name in names}
    return {name: e.within(0, KPIS[name].most) for name, e in found.items()}


def relative_widths(samples: list[Sample]) -> list[float]:
    """Return the half-widths of travel per line and of lead times, as shares of their means.

    These are what `precision` applies to in comparisons and sweeps.
    """
    found = kpi_estimates(samples)
    chosen = (found[name] for name in ("travel_per_line_m", *LEAD_TIMES) if name in found)
    return [e.half_width / e.mean if e.mean else 0.0 for e in chosen]


def falls_behind(estimates: dict[str, Estimate]) -> bool:
    """Whether the fleet is overloaded in at least half the runs."""
    return (estimates["overloaded"].mean or 0) >= 0.5
