"""The command `plan`, which sizes a fleet or, with `--headroom`, the demand that it can take."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from functools import partial
from math import inf
from numbers import Real
from pathlib import Path
from typing import Unpack

from analysis.days.file_days import RANKS, FileDays
from analysis.results.months import season
from analysis.results.plan import HeadroomResult, PlanResult
from analysis.results.rota import SAME_SHIFTS, RotaResult
from analysis.results.sizing import method_notes
from analysis.results.unfinished import UnfinishedResult
from analysis.rota.search import Proposal, propose
from analysis.sizing import headroom as room
from analysis.sizing import plan as planning
from analysis.sizing.plan import Assumption, FleetPlan, SoFar
from analysis.sizing.target import Measure
from analysis.sizing.verdict import Judge
from analysis.sizing.year import scaled
from routing.errors import InputError
from scenarios import limits
from scenarios.api.progress import interrupt_behind
from scenarios.api.questions import OF_ADVICE, asked
from scenarios.api.scenario import Source, built_of
from scenarios.api.studies import StudyOptions, check_range, open_study, target_of, work_of
from scenarios.assembly.assumptions import doubtful
from scenarios.assembly.built import NO_SEASONS, Built
from scenarios.assembly.rota import rules_of, with_crews
from scenarios.output import outputs
from scenarios.output.outputs import finished
from scenarios.output.resolved import named
from sim.calendar.shifts import MONTHS

MOST_SCALES = 50


def plan(
    scenario: Source = None,
    *,
    lead_time_min: float | None = None,
    service_level: float = 0.95,
    measure: Measure | None = None,
    max_forklifts: int = 200,
    design_day: str | date | None = None,
    scales: Iterable[float] | None = None,
    sensitivity: bool = False,
    rota: bool = False,
    out: str | Path | None = None,
    **options: Unpack[StudyOptions],
) -> PlanResult:
    """Find the cheapest or, without costs, the smallest fleet that meets a service target.

    With `rota`, also choose when the crews work.
    """
    built = asked(built_of(scenario), OF_ADVICE)
    rules = rules_of(built) if rota else None
    multiples = _scales_of(built, scales)
    random = any(scale != 1 for scale in (*multiples, *_months_of(built)))
    target, flags = target_of(built, lead_time_min, service_level, measure, options, random)
    check_range("max_forklifts", max_forklifts, 1, limits.FORKLIFTS)
    day = None if design_day is None else _day_of(built, str(design_day))
    flags += ["--rota"] if rota else []
    flags += ["--max-forklifts", str(max_forklifts)]
    flags += ["--sensitivity"] if sensitivity else []
    flags += ["--design-day", day] if day else []
    flags += ["--scales", ",".join(map(outputs.as_text, multiples))] if multiples else []
    folder = outputs.open_folder(out, RotaResult if rota else PlanResult, built)
    sized_for = (f" for the design day {day}" if day else "") + season(built.model.months)
    with _if_interrupted(sized_for) as so_far, open_study(folder, options) as study:
        judge, written = Judge(target, study), partial(with_crews, built)
        proposal = None
        if rules:
            proposal = propose(built, written, rules, judge, max_forklifts, day, so_far)
        site, first = (written(proposal.crews), proposal.plan) if proposal else (built, None)
        assumptions, notes = _assumptions_of(site) if sensitivity else (None, [])
        notes += [note for note in site.notes if note != NO_SEASONS]
        found = planning.plan(
            site, target, study, max_forklifts, day, multiples, assumptions, so_far, first
        )
        if proposal is None:
            result = PlanResult(found=found, notes=method_notes(found))
            return finished(result, notes, built, folder, flags, study)
        result, files = _with_the_rota(built, proposal, found)
        return finished(result, notes, built, folder, flags, study, files)


def _with_the_rota(
    built: Built, proposal: Proposal, found: FleetPlan
) -> tuple[RotaResult, Callable[[Path], dict[str, bytes]]]:
    """Return the result of `plan --rota`, and what makes its `rota.toml` for a folder."""
    further = found.months or found.by_scale or found.sensitivity
    notes = method_notes(found) + ([SAME_SHIFTS] if further else [])
    result = RotaResult(found=found, proposal=proposal, rota=None, notes=notes)
    if found.chosen is None:
        return result, lambda folder: {}
    sized = zip(proposal.crews, found.chosen.model.staffing, strict=True)
    rota = named(with_crews(built, [(crew, people) for (crew, _), people in sized]))
    heading = "# Written by aislesim plan --rota. To simulate it: aislesim run rota.toml\n"
    comments = {
        "shift.site_hours": "the hours that the work keeps to, whenever the crews come",
        "shift.clock_starts": "times that are plain numbers count from here",
    }
    return (
        replace(result, rota=rota["shift"]["crews"]),
        lambda folder: {"rota.toml": outputs.variant(rota, folder, heading, comments)},
    )


def headroom(
    scenario: Source = None,
    *,
    lead_time_min: float | None = None,
    service_level: float = 0.95,
    measure: Measure | None = None,
    out: str | Path | None = None,
    **options: Unpack[StudyOptions],
) -> HeadroomResult:
    """Find the most demand at which the scenario's fleet still meets the target."""
    built = asked(built_of(scenario), OF_ADVICE)
    target, flags = target_of(built, lead_time_min, service_level, measure, options, random=True)
    folder = outputs.open_folder(out, HeadroomResult, built)
    today = built.model.demand.sources.scale
    with _if_interrupted(today=today) as so_far, open_study(folder, options) as study:
        found = room.headroom(built, target, study, limits.LINES, so_far)
        result = HeadroomResult(found=found, notes=method_notes(found))
        return finished(result, built.notes, built, folder, [*flags, "--headroom"], study)


@contextmanager
def _if_interrupted(sized_for: str = "", today: float | None = None) -> Iterator[SoFar]:
    """A KeyboardInterrupt from within gets the best answer so far as its `result`."""
    so_far, earlier = SoFar(), sys.exception()
    try:
        yield so_far
    except BaseException as error:
        if (stop := interrupt_behind(error)) is None or stop is earlier:
            raise
        vars(stop)["result"] = result = UnfinishedResult(
            best=so_far.best(), is_final=so_far.is_final, today=today, sized_for=sized_for
        )
        stop.add_note(result.summary[0])
        raise stop from None


def _months_of(built: Built) -> tuple[float, ...]:
    """Check that each month of `demand.months` can be simulated, and return their factors."""
    for month, factor in zip(MONTHS, built.model.months, strict=False):
        model = scaled(built.model, factor)
        place = f"{built.name}: demand.months.{month}: {factor:g} times the demand"
        if (lines := model.volume.size) > limits.LINES:
            raise InputError(f"{place} is {lines:,.0f} lines, over the limit of {limits.LINES:,}")
        if factor < 1 and not model.work().jobs and built.model.demand.sources.files:
            raise InputError(f"{place} leaves none of the file's jobs, so it cannot be sized")
    return built.model.months


def _day_of(built: Built, day: str) -> str:
    """Check `--design-day` against the days of the scenario's files, and return it."""
    if (own := FileDays.of(built.model)) is None:
        raise InputError(
            f"--design-day: {built.name} generates its demand, so no day is busier than another "
            "but by chance; give an order file, or try --scales"
        )
    if day not in RANKS:
        own.named(day)
    return day


def _scales_of(built: Built, scales: Iterable[float] | None) -> list[float]:
    """Check the multiples of the demand that `--scales` gives, and return them in rising order."""
    given = [] if scales is None else list(scales)
    if scales is not None and not 1 <= len(given) <= MOST_SCALES:
        raise InputError(f"--scales: give from 1 to {MOST_SCALES} multiples, as in 1,1.25,1.5")
    for scale in given:
        if isinstance(scale, bool) or not (isinstance(scale, Real) and 0 < scale < inf):
            raise InputError(f"--scales: each must be a number above 0, not {scale!r:.40}")
        lines = scale * max(built.model.months, default=1) * built.model.volume.size
        if lines > limits.LINES:
            raise InputError(
                f"--scales: {scale:g} times the demand is {lines:,.0f} lines, "
                f"over the limit of {limits.LINES:,}"
            )
    return sorted(set(map(float, given)))


def _assumptions_of(built: Built) -> tuple[list[Assumption], list[str]]:
    """Return the changed models that `--sensitivity` tries, and notes on those that it cannot.

    A value is not tried if the scenario cannot take it, such as too short an aisle.
    """
    assumptions, notes = [], []
    for key, (value, others) in doubtful(built.settings, built.model).items():
        for other in others:
            try:
                model = built.variant({key: other}).model
                if work_of(model) != work_of(built.model):
                    raise InputError("other rows of the files would be skipped.")
                assumptions.append(Assumption(key, value, other, model))
            except InputError as error:
                notes.append(f"{key} = {other:g} was not tried: {error.headline}")
    return assumptions, notes
