"""The notes on how `plan` and `plan --headroom` judged their candidates."""

from analysis.replications.study import Study
from analysis.sizing.target import rare_kinds
from analysis.sizing.verdict import JudgedFleet
from analysis.wording import Method, counted, kind_name


def method_notes(tried: list[JudgedFleet], study: Study) -> list[str]:
    """Return notes on how the candidates were simulated, and on any precision that was missed."""
    runs = max(len(candidate.samples) for candidate in tried)
    missed = f"The precision of {study.precision} was not reached in {runs} replications."
    model, notes = tried[0].model, [missed] if study.imprecise else []
    for kind in rare_kinds(model):
        notes.append(
            f"The {kind_name(kind.word)} come less than once a working day, so they are too rare "
            "to judge. Their work is simulated, but the target does not apply to them."
        )
    return [*notes, *map(Method, _method(tried))]


def _method(tried: list[JudgedFleet]) -> list[str]:
    model, runs = tried[0].model, sorted({len(candidate.samples) for candidate in tried})
    allowed_h, from_files = model.calendar.overtime_s / 3600, bool(model.demand.sources.files)
    overtime = (
        f"up to {allowed_h:g} h of overtime" if allowed_h else "no overtime (shift.overtime_h)"
    )
    days = (
        "The file's own days are simulated once each, as run does it"
        if from_files
        else "The scenario's working days are simulated over and over"
    )
    notes = [
        f"{days}, and unfinished work waits for the next day. Crews always finish the tour that "
        f"they are on, and then work {overtime}."
    ]
    if not any(candidate.model.random for candidate in tried):
        return [*notes, "Nothing in this scenario is random, so there are no intervals."]
    least = counted(min(candidate.days.measured for candidate in tried), "day")
    each = (
        "The first of them is the one that run makes, and it must meet the target too."
        if from_files
        else f"Each run measures at least {least}, after some that are not counted."
    )
    notes.append(
        f"Each figure is the mean of {' to '.join(map(str, sorted({runs[0], runs[-1]})))} runs, "
        f"with its 95% confidence interval in brackets. {each}"
    )
    return notes
