"""Running replications: how many, where, and saved as they come."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from analysis.replications.store import Store, fingerprint
from analysis.replications.workers import Task, Workers
from analysis.wording import counted
from sim.model import Model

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
    progress: Callable[[int, int | None], None] = lambda done, total: None
    """Is told how many replications have been run, and of how many in all if that is known."""
    done: int = 0
    begun: set[str | None] = field(default_factory=set)
    resumed: bool = False
    missed_precision: float | None = None
    """The `precision`, once some runs have ended short of it."""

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

    def run(
        self, tasks: Sequence[Task], wanted: Sequence[range], *, is_all: bool = False
    ) -> list[list[Any]]:
        """Return the results of each task's wanted replications, running those not yet saved.

        `is_all` says that no more will be asked for, so that the progress has a total.
        """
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
        total = self.done + len(missing) if is_all else None
        self.progress(self.done, total)
        for index, result in self.workers.results([(tasks[t], r) for t, r in missing]):
            t, replication = missing[index]
            results[t][replication] = result
            self.store.save(keys[t], replication, result)
            self.done += 1
            self.progress(self.done, total)
        return [[found[r] for r in numbers] for found, numbers in zip(results, wanted, strict=True)]
