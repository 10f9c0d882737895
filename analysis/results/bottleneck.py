"""In words: a target, a fleet's service, what keeps it from the target, and the remedies."""

import json

import numpy as np

from analysis.measures import FLAT_OUT_WORKLOAD, SERVICE_LEVEL, Bracketed, Estimate
from analysis.results.result import View
from analysis.sizing.out_of_hours import OutOfHours
from analysis.sizing.remedies import SLIGHT, Diagnosis, Remedy
from analysis.sizing.target import USUAL_S, JudgedBy, Target
from analysis.sizing.verdict import JudgedFleet
from analysis.wording import (
    counted,
    first_few,
    fleet_name,
    kind_name,
    listed,
    percent,
    team_name,
    time_of_day,
    weekday_names,
)
from sim.calendar.shifts import DAY_S, EVERY_DAY, Crew
from sim.columns import Ints
from sim.demand.arrivals import Replayed
from sim.model import Model, Work
from sim.trucks import Kind

CAUSES = {
    "forklifts": "the fleet",
    "filling": "the wait to fill a batch",
    "bays": "the unloading bays",
    "wave": "work released all at once",
    "aisles": "the aisles",
    "off_duty": "the working hours",
    "trucks": "the {people} of type {type}",
    "zone": "the {zones}",
    "packing": "packing",
    "dispatch": "the way that jobs are given out",
    "tour": "the tour time itself",
    "packing_time": "the time that packing takes",
}


def target_words(target: Target, model: Model) -> str:
    """Return a target in words that can follow "to finish", for the model's kinds of work."""
    of_shift = " of working time" if target.measure == "working-time" else ""
    words = {
        JudgedBy.DUE_TIME: "by their due times",
        JudgedBy.PROMISE: "within the working time promised",
        JudgedBy.DAYS_END: "by the end of their day",
        JudgedBy.LEAD_TIME: f"within {(target.lead_time_s or USUAL_S) / 60:g} min{of_shift}",
    }

    def part(jobs: str, by: Ints) -> str:
        ways = [text for rule, text in words.items() if rule in by] or ["in time"]
        either = " or, with none, " if JudgedBy.DUE_TIME in by else " or "
        return f"{100 * target.service_level:g}% of {jobs} {either.join(ways)}"

    work = Work(model.orders(), model.pallets())
    orders, moves = np.split(target.judged_by(model, work), [len(work.orders)])
    parts = [part("orders", orders)] if model.has_orders else []
    if model.has_pallets:
        parts.append(part("each kind of pallet move", moves))
    return ", and ".join(parts)


def share_words(share: Estimate) -> str:
    """Return a share with any interval, as in "95.9% [95.3 to 96.4]"."""
    text = SERVICE_LEVEL.with_interval(share)
    return f"{text.mean}% {text.interval}" if isinstance(text, Bracketed) else f"{text}%"


def served(candidate: JudgedFleet) -> str:
    """Return a candidate's service in words, as in "a service level of 95.9% [95.3 to 96.4]"."""
    text = f"a service level of {share_words(candidate.service_level)}"
    if len(candidate.service_levels) < 2:
        return text
    return f"{text} for {kind_name(candidate.worst_kind or '')}, which are served worst"


def sentences(diagnosis: Diagnosis, at: str = "") -> list[str]:
    """Name the bottleneck and what relieving it gains, and then the other remedies that help.

    `at` names the demand at which the fleet falls short, where that is not the scenario's own.
    """
    base, (first, *others) = diagnosis.base, diagnosis.remedies
    where = f", most of all {_worst_aisles(base)}" if first.cause == "aisles" else ""
    gain, late = _gain(base, first), diagnosis.late
    if late and late.rules_out:  # No fleet was searched for, so the base is none to compare with.
        fleet = fleet_name(first.outcome.model)
        gain = f"{_remedy(first)}, {fleet} would give {served(first.outcome)}"
    opening = f"At {at}, the" if at else "The"
    found = [f"{opening} bottleneck is {_cause(first)}{where}: {gain}."]
    if late:
        found.insert(0 if late.reason == "overdue" else 1, _out_of_hours(base.model, late))
    if helping := [r for r in others if r.outcome.margin > base.margin + SLIGHT]:
        found.append(f"Otherwise, {'; '.join(_gain(base, remedy) for remedy in helping)}.")
    if (together := diagnosis.together) is not None:
        found.append(f"With no waiting of any kind, {_change(base, together)}.")
    return found


def _cause(remedy: Remedy) -> str:
    if (truck := remedy.truck) is None:
        return CAUSES[remedy.cause]
    names = [remedy.outcome.model.zones[zone].name for zone in truck.zones]
    zones = f"{'zones' if names[1:] else 'zone'} {listed(names)}"
    people = "people" if truck.on_foot else "forklifts"
    return CAUSES[remedy.cause].format(people=people, type=truck.name, zones=zones)


def free_sentence(remedy: Remedy) -> str:
    """Say what a remedy that costs nothing would do for the fleet that was chosen."""
    return (
        f"It costs nothing to do better: {_remedy(remedy)}, the same fleet gives "
        f"{served(remedy.outcome)}."
    )


def _out_of_hours(model: Model, late: OutOfHours) -> str:
    """Name the work that cannot be in time, and the crew, the hours or the waves at fault."""
    jobs, share = kind_name(late.kind.word), percent(late.share)
    if late.reason == "overdue":
        return f"{share} of the {jobs} are due before they arrive, so no fleet has them in time."
    if late.reason == "wave":
        waves = listed(list(map(time_of_day, model.dispatch.waves_s)))
        cause = f"The {jobs} are held for the waves at {waves} (dispatch.waves)"
    else:
        whose = "their only crew works" if len(late.crews) == 1 else "the crews that do them work"
        if late.kind == Kind.PICKING and (model.splits or model.packing):
            whose = f"they need {'crews that work' if late.crews[1:] else 'a crew that works'}"
        hours = "; ".join(map(_hours, late.crews))
        cause = f"The {jobs} arrive {arrival_words(late)}, but {whose} {hours}"
    begun = "done" if model.splits or model.packing else "begun"
    more = "people" if model.on_foot else "forklifts"
    return f"{cause}. So {share} of them cannot be {begun} in time, however many {more} there are."


def arrival_words(late: OutOfHours) -> str:
    """Say when the kind of work that is late arrives, as in "from 06:00 until 17:15"."""
    first_s, last_s = late.arrive_s
    first, last = time_of_day(first_s // 900 * 900), time_of_day(-(-last_s // 900) * 900)
    if last_s - first_s > DAY_S - 1800:
        return "round the clock"
    return f"at {first}" if first == last else f"from {first} until {last}"


def _hours(crew: Crew) -> str:
    """Such as "from 06:00 to 14:00 on Mon and Tue, with a break at 10:00 (early)"."""
    text = f"from {time_of_day(crew.start_s)} to {time_of_day(crew.start_s + crew.shift_s)}"
    if crew.weekdays != EVERY_DAY:
        text += f" on {weekday_names(crew.weekdays)}"
    if breaks := [time_of_day(crew.start_s + into_s) for into_s, _ in crew.breaks]:
        text += f", with {'breaks' if breaks[1:] else 'a break'} at {listed(breaks)}"
    return f"{text} (crew {crew.name})" if crew.name else text


def view(diagnosis: Diagnosis) -> View:
    """Return a table of the fleet, the service level and the workload under each remedy."""
    rows = [["", "Fleet", SERVICE_LEVEL.label, FLAT_OUT_WORKLOAD.label]]
    named = [(_remedy(remedy), remedy.outcome) for remedy in diagnosis.remedies]
    for name, c in [("as it is", diagnosis.base), *named]:
        service = SERVICE_LEVEL.with_interval(c.service_level)
        rows.append([name, fleet_name(c.model), service, FLAT_OUT_WORKLOAD.write(c.workload.mean)])
    runs = f" ({count} runs)" if (count := len(diagnosis.base.samples)) > 1 else ""
    return View("Remedies", rows, f"Each by itself, on the same work{runs}.", text_columns=2)


def _gain(base: JudgedFleet, remedy: Remedy) -> str:
    return f"{_remedy(remedy)}, {_change(base, remedy.outcome)}"


def _change(base: JudgedFleet, outcome: JudgedFleet) -> str:
    before, after = (percent(c.service_level.mean) for c in (base, outcome))
    work = (percent(c.workload.mean) for c in (base, outcome))
    if max(base.workload.mean or 0, outcome.workload.mean or 0) <= 1:
        return f"service goes from {before} to {after}"
    service = f", and service to {after}" if (outcome.workload.mean or 0) <= 1 else ""
    return f"the work goes from {' to '.join(work)} of the hours{service}"


def _remedy(remedy: Remedy) -> str:
    model = remedy.outcome.model
    if truck := remedy.truck:
        count = model.calendar.trucks(model.staffing_where(truck.__eq__))
        return f"with {count} of type {team_name(model, truck)}"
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
        "dispatch": f"with {' and '.join(keys)}",
        "tour": f"with {'trips' if model.has_pallets else 'tours'} twice as fast",
        "packing_time": "with packing twice as fast",
    }[remedy.cause]


def _worst_aisles(candidate: JudgedFleet) -> str:
    """The fewest aisles that make up half of the blocking."""
    blocked_s = candidate.mean("aisles")["blocked_s"]
    worst = np.argsort(-blocked_s, kind="stable")
    count = int(np.searchsorted(np.cumsum(blocked_s[worst]), blocked_s.sum() * 0.501)) + 1
    names = [candidate.model.aisle_name(aisle + 1) for aisle in worst[:count]]
    return f"{'aisles' if count > 1 else 'aisle'} {first_few(names)}"
