"""Trying a guessed scenario on some of its work: how many forklifts it takes, and what moves it."""

from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from math import ceil
from operator import attrgetter
from typing import Any, NamedTuple, TypeVar

import numpy as np

from analysis.days.capacity import flat_out_workload, work_alone_s
from analysis.days.flat_out import sample
from analysis.wording import counted
from routing.errors import InputError
from routing.strategies.catalogue import BUILT_IN
from scenarios import limits
from scenarios.assembly.built import Built
from scenarios.assembly.model import model_of
from scenarios.assembly.schedule import calendar_of, scheduled
from scenarios.exports.places.racks import Racks
from scenarios.exports.work.flows import FlowFile
from scenarios.exports.work.orders import OrderFile, merged
from scenarios.exports.work.times import Picked, Times
from scenarios.init.guesses import Guesses
from scenarios.keys.check import checked
from scenarios.keys.layout import layout_of
from scenarios.keys.overrides import changed
from scenarios.keys.settings import Settings
from sim.calendar.days import WorkingDays
from sim.model import Model, Work
from sim.rules import FIRST_COME
from sim.run import simulate

JOBS = 400
F = TypeVar("F", OrderFile, FlowFile)
STATES = ("driving", "lifting", "picking", "unloading", "handling")
OFF_BY = {
    "warehouse.aisle_length_m": 0.5,
    "warehouse.aisle_pitch_m": 1.5,
    "warehouse.level_height_m": 0.5,
    "fleet.speed_m_s": 2 / 3,
    "fleet.pick_s": 2.0,
    "fleet.unload_s": 2.0,
    "fleet.lift_speed_m_s": 1.5,
    "fleet.capacity_kg": 2.0,
    "pallets.handling_s": 2.0,
}
"""A factor by which each guess may easily be wrong."""
ALONE = {
    "fleet.forklifts": 1,
    "fleet.does": "none",
    "fleet.top_level": "none",
    "shift": {"hours": 24, "finish_backlog": True},
    "routing": {"strategy": "sorted"},
    "demand": {},
    "dispatch": {},
}
BUSY = 0.8
"""The fleet is sized so that the busiest day's work fills at most this share of its hours."""
LINES_A_PERSON = 30
MORE = (1, 1.5, 2)
"""Where forklifts hold one another up, these multiples of the fleet are tried in turn."""
TRIAL_LINES = 1000


class Lever(NamedTuple):
    """A guessed key, another value that it may well have, and how that would change the work."""

    key: str
    guess: Any
    other: Any
    change: float
    """Of the time that a line or a move takes, as a share."""


def tried(scenario: Built, guessed: Collection[str]) -> tuple[dict[str, float], list[Lever]]:
    """Time a sample of the jobs, which one forklift does in the order of a sorted list.

    Return a line's or a move's mean seconds in each state, and those of the guessed keys that bear
    on it, the weightiest first.
    """
    document = changed(scenario.document, ALONE)
    base = checked(Settings, document)
    job_s, layout, levers = _job_s(scenario, base), layout_of(base.warehouse), []
    others: dict[str, Any] = {
        "warehouse.directions": "two-way",
        "warehouse.depot_x_m": (layout.x_m(1) + layout.x_m(layout.aisles)) / 2,
        "orders.merge_repeats": True,
    }
    racks_m = {f"zones.{name}.length_m": z.length_m for name, z in base.zones.items() if z.length_m}
    others |= dict.fromkeys(racks_m, layout.aisle_length_m)
    for key in (key for key in [*OFF_BY, *others] if key in guessed):
        guess = racks_m.get(key) or attrgetter(key)(base)
        other = others[key] if key in others else float(f"{guess * OFF_BY[key]:.3g}")
        changes = {key: other}
        if key == "warehouse.aisle_length_m":  # No rack is longer than its aisle.
            changes |= {own: min(racks_m[own], other) for own in racks_m if own in guessed}
        with suppress(InputError):  # The user's own keys may rule it out.
            other_s = _job_s(scenario, checked(Settings, changed(document, changes)))
            levers.append(Lever(key, guess, other, sum(other_s.values()) / sum(job_s.values()) - 1))
    return job_s, sorted(levers, key=lambda lever: -abs(lever.change))


def _job_s(scenario: Built, given: Settings) -> dict[str, float]:
    """Under these keys. The jobs all arrive at the start, and stretch with their racks."""
    racks, as_read = Racks.of(given), Racks.of(scenario.settings)
    share = min(JOBS / sum(len(own.times.arrival_s) for own in scenario.accounts), 1)

    def with_only(file: F, book: Any) -> F:
        times = Times("seconds", np.zeros(len(book.aisle)), np.zeros(len(book.aisle), bool))
        longer = racks.lengths_m(book.aisle) / as_read.lengths_m(book.aisle)
        return replace(file, book=replace(book, position_m=book.position_m * longer), times=times)

    flows = {
        number: with_only(own, own.book.select(np.arange(0, len(own.book), ceil(1 / share))))
        for number, own in scenario.flow_files.items()
    }
    if file := scenario.file:
        file = with_only(file, sample(file.book, ceil(share * len(file.book))))
    jobs = sum(len(own.times.arrival_s) for own in (file, *flows.values()) if own)
    file = merged(file) if file and given.orders.merge_repeats else file
    schedule = scheduled(given, calendar_of(given.shift), file, flows)
    layout = layout_of(given.warehouse)
    model = model_of(given, layout, schedule, BUILT_IN["sorted"], FIRST_COME)
    spent = simulate(model).forklifts
    seconds = {state: float(spent[f"{state}_s"].sum()) / jobs for state in STATES}
    return {state: own for state, own in seconds.items() if own}


def guess_forklifts(guesses: Guesses, model: Model, picked: Picked | None) -> None:
    """Guess `fleet.forklifts` from the busiest day's work, or from a pick log's people if more."""
    model = replace(model, strategy=BUILT_IN["sorted"])
    work = model.work()
    least = _for_the_busiest_day(model, work)
    if (people := _people_at_once(picked)) > least:
        guesses.add("fleet.forklifts", people, "the people whom the log shows at work at once")
        return
    fleets = dict.fromkeys(min(ceil(least * more), limits.FORKLIFTS) for more in MORE)
    enough = next((count for count in fleets if _keeps_up(model, work, count)), None)
    reason = "a first guess from the busiest day's work; aislesim plan sizes it properly"
    guesses.add("fleet.forklifts", enough or least, reason)
    if enough is None:
        guesses.notes.append(
            f"The {counted(least, 'forklift')} that are guessed cannot keep up, and nor "
            f"can {max(fleets):,}, as they hold one another up on this floor. Check the aisles and "
            "their directions. aislesim plan names the bottleneck."
        )


def _keeps_up(model: Model, work: Work, forklifts: int) -> bool:
    """By a short trial. A forklift that is alone is in nobody's way."""
    if forklifts == 1:
        return True
    orders = max(TRIAL_LINES * len(work.orders) // max(work.orders.lines, 1), 20)
    staffed = model.staffed(*[forklifts] * len(model.calendar.crews))
    return flat_out_workload(staffed, work, 0, orders) < 1


def _for_the_busiest_day(model: Model, work: Work) -> int:
    """Enough in each crew for the busiest day, if none were in another's way."""
    (book, pallets), calendar = work, model.calendar
    if work.jobs == 0:
        return 1
    sizes = np.append(book.line_counts, np.ones(len(pallets)))
    days = WorkingDays.by_shift(calendar, work.arrival_s, sizes)
    alone = replace(model, fleet=replace(model.fleet, aisle_blocking=False, bays=None))
    work_s = days.work.max() / sizes.sum() * work_alone_s(alone, work)
    a_day_s = calendar.duty_s([1] * len(calendar.crews)) / len(calendar.working_days)
    return min(max(ceil(work_s / a_day_s / BUSY), 1), limits.FORKLIFTS)


def _people_at_once(picked: Picked | None) -> int:
    """How many confirm picks in a busy quarter of an hour; 0 where the file does not tell."""
    if picked is None or picked.operator is None or picked.kind in ("dates", "none"):
        return 0
    known = np.isfinite(picked.at_s) & (picked.operator >= 0)
    if known.sum() < LINES_A_PERSON * max(len(picked.people), 1):  # These may be no people at all.
        return 0
    present = np.unique(picked.at_s[known] // 900 + 1j * picked.operator[known]).real
    return min(int(np.quantile(np.unique(present, return_counts=True)[1], 0.8)), limits.FORKLIFTS)
