"""The arguments that studies share, checked: replications, workers and the service target."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypedDict, get_args

from platformdirs import user_cache_path

from analysis.replications.cluster import Cluster
from analysis.replications.store import Store
from analysis.replications.study import MOST_REPLICATIONS, Study
from analysis.replications.workers import local_workers
from analysis.sizing.target import Measure, Target
from routing.errors import InputError
from scenarios import limits
from scenarios.api.progress import watching
from scenarios.assembly.built import Built
from scenarios.output.folder import Folder
from sim.demand.arrivals import Replayed
from sim.model import Model

NO_ORDERS = "demand.orders_per_hour: no orders arrive"


class StudyOptions(TypedDict, total=False):
    """The keywords that every study takes: how many replications to run, and on which workers."""

    replications: int | None
    precision: float | None
    jobs: int | None
    scheduler: str | None


def check_range(name: str, value: float | None, least: float, most: float) -> None:
    """Raise InputError, naming the flag, if a value is given and lies outside the range."""
    if value is not None and not least <= value <= most:
        raise InputError(
            f"--{name.replace('_', '-')}: must be from {least:,} to {most:,}, not {value}"
        )


@contextmanager
def open_study(folder: Folder | None, options: StudyOptions) -> Iterator[Study]:
    """Check the options and yield a study, whose workers are closed afterwards.

    Replications are saved in the output folder, or else in the user's cache until the end.
    """
    if unknown := set(options) - set(StudyOptions.__annotations__):
        raise TypeError(f"unexpected keyword argument {unknown.pop()!r}")
    replications, precision = options.get("replications"), options.get("precision")
    check_range("replications", replications, 1 if precision is None else 2, MOST_REPLICATIONS)
    check_range("precision", precision, 0.0001, 1)
    check_range("jobs", options.get("jobs"), 1, limits.JOBS)
    store = Store(folder.path / "study" if folder else user_cache_path("aislesim") / "studies")
    scheduler = options.get("scheduler")
    workers = local_workers(options.get("jobs")) if scheduler is None else Cluster(scheduler)
    try:
        with watching() as progress:
            yield Study(replications, precision, workers, store, progress)
    finally:
        workers.close()
    if folder is None:
        store.forget()


def work_of(model: Model) -> list[float]:
    """Return the lines that each file brings in all, and each generated source on a working day."""
    calendar = model.calendar
    return [
        source.expected_lines(calendar)
        if isinstance(source, Replayed)
        else round(source.expected(calendar) / len(calendar.working_days), 6)
        for source in model.demand.sources.each
    ]


def target_of(
    built: Built,
    lead_time_min: float | None,
    service_level: float,
    measure: Measure | None,
    options: StudyOptions,
    random: bool = False,
) -> tuple[Target, list[str]]:
    """Check the service target, and return it with the words of a `plan` command that asks for it.

    `random` says that the study's runs will be random even if the scenario's own are not.
    """
    check_range("lead_time_min", lead_time_min, 0.01, 1440 * limits.DAYS)
    check_range("service_level", service_level, 0.01, 1)
    if measure not in (None, *get_args(Measure)):
        raise InputError(f"--measure: must be lead-time, working-time or due, not {measure!r:.40}")
    random = random or built.model.random
    if random and service_level == 1:
        raise InputError("--service-level: random runs can never show 100%; try 0.99")
    if random and options.get("replications") == 1:
        raise InputError("replications: a fleet cannot be judged on one random run; use 2 or more")
    model = built.model
    if model.volume.size < 1 and model.work().jobs == 0:
        none = "pallets.flows: no work arrives" if model.has_pallets else NO_ORDERS
        raise InputError(f"{built.name}: {none}, so there is nothing to plan for")
    if measure == "due" and model.has_orders and not model.has_due_times:
        raise InputError("--measure due: needs a due column or dispatch.promise_min")
    flags = ["plan", "--measure", measure] if measure else ["plan"]
    if lead_time_min is not None:
        flags += ["--lead-time-min", f"{lead_time_min:g}"]
    lead_time_s = None if lead_time_min is None else 60.0 * lead_time_min
    target = Target(lead_time_s, float(service_level), measure)
    return target, [*flags, "--service-level", f"{service_level:g}"]
