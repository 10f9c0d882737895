"""The notes on how `plan` and `plan --headroom` judged their candidates."""

from analysis.design.repeated import cycle_in
from analysis.sizing.verdict import Candidate
from analysis.studies.study import Study
from analysis.wording import Method, counted
from sim.work.arrivals import Replayed


def method_notes(tried: list[Candidate], study: Study) -> list[str]:
    """Return notes on how the candidates were simulated, and on any precision that was missed."""
    runs = max(len(candidate.samples) for candidate in tried)
    missed = f"The precision of {study.precision} was not reached in {runs} replications."
    return [*map(Method, _method(tried)), *[missed] * study.imprecise]


def _method(tried: list[Candidate]) -> list[str]:
    model, runs = tried[0].model, sorted({len(candidate.samples) for candidate in tried})
    cycle, allowed_h = cycle_in(model), model.calendar.overtime_s / 3600
    overtime = (
        f"up to {allowed_h:g} h of overtime" if allowed_h else "no overtime (shift.overtime_h)"
    )
    notes = [
        "The scenario's days are simulated over and over, and unfinished work waits for the next "
        f"day. Crews always finish the tour that they are on, and then work {overtime}."
    ]
    from_file = any(isinstance(source, Replayed) for source in cycle.demand.each)
    if cycle.calendar.days > cycle.stated.days and from_file:
        notes.append(
            f"The file covers {counted(cycle.stated.days, 'day')}, and is filled up to "
            f"{counted(cycle.calendar.days // 7, 'whole week')} with copies of like days."
        )
    if not any(candidate.model.random for candidate in tried):
        return [*notes, "Nothing in this scenario is random, so there are no intervals."]
    notes.append(
        f"Each figure is the mean of {' to '.join(map(str, sorted({runs[0], runs[-1]})))} runs, "
        "with its 95% confidence interval in brackets. Each run measures at least "
        f"{counted(min(c.days.measured for c in tried), 'day')}, after some that are not counted."
    )
    return notes
