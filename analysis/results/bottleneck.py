"""In words: what keeps a fleet from its target, and what each remedy would gain."""

import json

import numpy as np

from analysis.report.parts import View
from analysis.sizing.remedies import SLIGHT, Diagnosis, Remedy
from analysis.sizing.verdict import Candidate
from analysis.studies.samples import mean_of
from analysis.wording import (
    FLAT_OUT_WORKLOAD,
    SERVICE_LEVEL,
    counted,
    fleet_name,
    kind_name,
    listed,
    percent,
)
from sim.work.arrivals import Replayed

CAUSES = {
    "forklifts": "the fleet",
    "filling": "the wait to fill a batch",
    "bays": "the unloading bays",
    "wave": "work released all at once",
    "aisles": "the aisles",
    "off_duty": "the calendar",
    "trucks": "the forklifts of type {}",
    "dispatch": "the way that jobs are given out",
    "tour": "the tour time itself",
}


def served(candidate: Candidate) -> str:
    """Return a candidate's service in words, as in "a service level of 95.9% [95.3 to 96.4]"."""
    mean, space, interval = SERVICE_LEVEL.with_interval(candidate.service_level).partition(" ")
    worst = f" for {kind_name(candidate.worst_kind or '')}, which are served worst"
    return (
        f"a service level of {mean}%{space}{interval}{worst * (len(candidate.service_levels) > 1)}"
    )


def sentences(diagnosis: Diagnosis) -> list[str]:
    """Name the bottleneck and what relieving it gains, and then the other remedies that help."""
    base, (first, *others) = diagnosis.base, diagnosis.remedies
    where = f", most of all {_worst_aisles(base)}" if first.cause == "aisles" else ""
    found = [
        f"The bottleneck is {CAUSES[first.cause].format(first.truck)}{where}: {_gain(base, first)}."
    ]
    if helping := [r for r in others if r.outcome.margin > base.margin + SLIGHT]:
        found.append(f"Otherwise, {'; '.join(_gain(base, remedy) for remedy in helping)}.")
    if (together := diagnosis.together) is not None:
        found.append(f"With no waiting of any kind, {_change(base, together)}.")
    return found


def view(diagnosis: Diagnosis) -> View:
    """Return a table of the fleet, the service level and the workload under each remedy."""
    workload = FLAT_OUT_WORKLOAD
    rows = [["", "Fleet", SERVICE_LEVEL.label, workload.label]]
    named = [(_remedy(remedy), remedy.outcome) for remedy in diagnosis.remedies]
    for name, c in [("as it is", diagnosis.base), *named]:
        service = SERVICE_LEVEL.with_interval(c.service_level)
        rows.append([name, fleet_name(c.model), service, workload.write(c.workload.mean)])
    runs = len(diagnosis.base.samples)
    caption = f"Each by itself, on the same work{f' ({runs} runs)' * (runs > 1)}."
    return View("Remedies", rows, caption, text_columns=2)


def _gain(base: Candidate, remedy: Remedy) -> str:
    return f"{_remedy(remedy)}, {_change(base, remedy.outcome)}"


def _change(base: Candidate, outcome: Candidate) -> str:
    before, after = (percent(c.service_level.mean) for c in (base, outcome))
    work = (percent(c.workload.mean) for c in (base, outcome))
    if max(base.workload.mean or 0, outcome.workload.mean or 0) <= 1:
        return f"service goes from {before} to {after}"
    service = f", and service to {after}" * ((outcome.workload.mean or 0) <= 1)
    return f"the work goes from {' to '.join(work)} of the hours{service}"


def _remedy(remedy: Remedy) -> str:
    model = remedy.outcome.model
    orders = model.demand.sources.orders
    dates_only = isinstance(orders, Replayed) and orders.dates_only
    keys = (f"{key} = {json.dumps(value)}" for key, value in remedy.keys.items())
    return {
        "forklifts": f"with {fleet_name(model)}",
        "filling": "with batching.max_wait_s = 0",
        "bays": f"with {counted(model.fleet.bays or 0, 'bay')}",
        "wave": 'with orders.release = "spread"' if dates_only else "with no waves",
        "aisles": "if forklifts could pass each other",
        "off_duty": "with no breaks, nights or days off",
        "trucks": f"with {model.trucks_by_type.get(remedy.truck or '')} of type {remedy.truck}",
        "dispatch": f"with {' and '.join(keys)}",
        "tour": f"with {'trips' if model.has_pallets else 'tours'} twice as fast",
    }[remedy.cause]


def _worst_aisles(candidate: Candidate) -> str:
    """The fewest aisles that make up half of the blocking, but no more than five."""
    blocked_s = mean_of([sample["aisles"] for sample in candidate.samples])["blocked_s"]
    worst = np.argsort(-blocked_s, kind="stable")
    count = int(np.searchsorted(np.cumsum(blocked_s[worst]), blocked_s.sum() * 0.501)) + 1
    numbers = [candidate.model.aisle_name(aisle + 1) for aisle in worst[: min(count, 5)]]
    others = [counted(count - 5, "other")] * (count > 5)
    return f"aisle{'s' * (count > 1)} {listed(numbers + others)}"
