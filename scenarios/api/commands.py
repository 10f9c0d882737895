"""The commands as functions. docs/python.md describes them and their results."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from math import prod
from pathlib import Path
from typing import Any, Unpack

from analysis.replications.study import MOST_REPLICATIONS
from analysis.results.compare import CompareResult
from analysis.results.evidence import replication_notes
from analysis.results.experiment import ExperimentResult
from analysis.results.route import RouteResult
from analysis.results.run import RunResult
from analysis.results.sweep import Cell, SweepResult
from analysis.runs.alternatives import replicate
from analysis.runs.pick_lists import pick_lists
from analysis.runs.single import run_once
from analysis.thesis import experiments
from routing.errors import InputError
from routing.strategies import Strategy
from routing.strategies.catalogue import BUILT_IN
from scenarios import limits
from scenarios.api.progress import watching
from scenarios.api.questions import OF_PLACES, asked
from scenarios.api.scenario import Source, built_of, forewarn
from scenarios.api.studies import StudyOptions, check_range, open_study, work_of
from scenarios.keys.overrides import plain
from scenarios.output import outputs
from scenarios.output.outputs import finished
from sim.demand.arrivals import Replayed

OF_THE_WORK = ("demand", "orders", "pallets.flows", "shift.file_days")
"""Keys that begin so say what the work is, so a sweep of them is meant to change it."""

Out = str | Path | None


def run(scenario: Source = None, *, trace: bool = False, out: Out = None) -> RunResult:
    """Simulate the scenario's days once."""
    built = asked(built_of(scenario))
    folder = outputs.open_folder(out, RunResult, built)
    result = RunResult(_run=run_once(built.model, trace=trace, replay=folder is not None))
    return finished(result, built.notes, built, folder, ["run", "--trace"] if trace else ["run"])


def route(scenario: Source = None, *, batches: bool = False, out: Out = None) -> RouteResult:
    """Plan the tours of each order, or of each batch of a day's orders, with no clock."""
    built = built_of(scenario)
    if not built.model.has_orders:
        raise InputError(
            f"{built.name}: route is about picking, and this scenario only moves pallets; "
            "use run, plan, sweep or improve"
        )
    folder = outputs.open_folder(out, RouteResult, asked(built, OF_PLACES))
    with watching() as progress:
        result = RouteResult.of(pick_lists(built.model, progress, batches=batches))
    command = ["route", "--batches"] if batches else ["route"]
    return finished(result, built.reading_notes(), built, folder, command)


def compare(
    scenario: Source = None,
    strategies: Sequence[str | Strategy] | None = None,
    *,
    out: Out = None,
    **options: Unpack[StudyOptions],
) -> CompareResult:
    """Simulate the same orders under each strategy. The first strategy is the baseline."""
    built = asked(built_of(scenario))
    if strategies is None:
        layout = built.model.layout
        usual = ["naive", "heuristic"] if layout.kind == "one-way" else ["s-shape", "largest-gap"]
        able = [name for name in usual if BUILT_IN[name].serves(layout, built.model.limits)]
        strategies = ["sorted", *(able or ["naive"]), "search"]
    if isinstance(strategies, str) or not strategies:
        raise InputError("strategies: give a list of at least one")
    models, given = {}, []
    for strategy in strategies:
        if isinstance(strategy, str):
            variant = built.variant({"routing.strategy": strategy})
            [name] = outputs.labels_of("routing.strategy", [strategy])
        else:
            variant = built.variant({}, {"routing.strategy": strategy})
            name = variant.model.strategy.name
        if name in models:
            raise InputError(f"strategies: {name} is listed twice")
        variant.model.router()  # A plug-in that cannot be loaded is refused before the run.
        if name != built.model.strategy.name:
            forewarn(variant.model)
        models[name] = variant.model
        given.append(strategy if isinstance(strategy, str) else name)
    folder = outputs.open_folder(out, CompareResult, built)
    with open_study(folder, options) as study:
        found = replicate(list(models.values()), study)
        notes = replication_notes(found, study.missed_precision)
        result = CompareResult(_strategies=dict(zip(models, found, strict=True)), notes=notes)
        words = ("compare", "--strategies", outputs.Listed("", "routing.strategy", given))
        return finished(result, built.notes, built, folder, words, study)


def sweep(
    scenario: Source,
    vary: Mapping[str, Iterable[Any]],
    *,
    out: Out = None,
    **options: Unpack[StudyOptions],
) -> SweepResult:
    """Simulate every combination of the values of some keys, as in {"fleet.forklifts": [2, 3]}."""
    built = built_of(scenario)
    values = {key: [plain(value) for value in given] for key, given in vary.items()}
    if not values or not all(values.values()):
        raise InputError("vary: give at least one key, and at least one value for each")
    if (count := prod(map(len, values.values()))) > limits.COMBINATIONS:
        raise InputError(f"vary: {count:,} combinations, over the limit of {limits.COMBINATIONS:,}")
    for key, given in values.items():
        if len(set(map(outputs.as_text, given))) < len(given):
            raise InputError(f"vary: {key} has a value twice")
    labels = [outputs.labels_of(key, given) for key, given in values.items()]
    combinations = [dict(zip(values, own, strict=True)) for own in product(*values.values())]
    texts = [dict(zip(values, own, strict=True)) for own in product(*labels)]
    variants = [built.variant(changes) for changes in combinations]
    cells = list(map(Cell, combinations, texts, (variant.model for variant in variants)))
    for variant in variants:
        asked(variant).model.router()
    _check_same_work(cells)
    notes = list(dict.fromkeys(note for variant in variants for note in variant.notes))
    folder = outputs.open_folder(out, SweepResult, built, *variants)
    words: list[outputs.Word] = ["sweep"]
    for key, given in values.items():
        words += ["--vary", outputs.Listed(f"{key}=", key, given)]
    with open_study(folder, options) as study:
        found = replicate([cell.model for cell in cells], study)
        notes = replication_notes(found, study.missed_precision) + notes
        result = SweepResult(_cells=dict(zip(found, cells, strict=True)))
        return finished(result, notes, built, folder, words, study)


def experiment(
    *,
    quick: bool = False,
    instances: int | None = None,
    mip_instances: int | None = None,
    seed: int = 1,
    out: Out = None,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> ExperimentResult:
    """Run the thesis's two experiments. `quick` has fewer instances and smaller solver budgets."""
    instances = (5 if quick else 50) if instances is None else instances
    mip_instances = (1 if quick else 3) if mip_instances is None else mip_instances
    check_range("instances", instances, 1, MOST_REPLICATIONS)
    check_range("mip_instances", mip_instances, 1, MOST_REPLICATIONS)
    check_range("seed", seed, 0, 2**63 - 1)
    folder = outputs.open_folder(out, ExperimentResult)
    words = ["experiment", "--quick"] if quick else ["experiment"]
    words += ["--instances", str(instances), "--mip-instances", str(mip_instances)]
    options = StudyOptions(replications=instances, jobs=jobs, scheduler=scheduler)
    with open_study(folder, options) as study:
        result = ExperimentResult.of(experiments(study, seed, mip_instances, 0.1 if quick else 1.0))
        return finished(result, [], None, folder, [*words, "--seed", str(seed)])


def _check_same_work(cells: Sequence[Cell]) -> None:
    """Refuse a sweep whose combinations do different work, unless the work is what it varies."""
    firsts: dict[str, Cell] = {}
    for cell in cells:
        asked = [text for key, text in cell.texts.items() if key.startswith(OF_THE_WORK)]
        first = firsts.setdefault(repr(asked), cell)
        pairs = zip(work_of(first.model), work_of(cell.model), strict=True)
        for source, (before, now) in zip(cell.model.demand.sources.each, pairs, strict=True):
            if before == now:
                continue
            what, advice = "jobs a day", "Give the generated work its own hours with between"
            if isinstance(source, Replayed):
                what, advice = "lines of the file", "Leave out the values that drop or skip rows"
            raise InputError(
                f"vary: {cell.label} does {now:,.0f} {what}, but {first.label} does {before:,.0f}. "
                f"Less work would look better, so they cannot be compared. {advice}."
            )
