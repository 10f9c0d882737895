"""Jobs that no fleet can do in time, because nobody who may do them is at work before then."""

from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from analysis.days.studied import lasting
from analysis.replications.intervals import pooled_share
from analysis.sizing.target import Target
from analysis.sizing.verdict import FIRST_RUNS, days_to_run
from sim.calendar.clock import INSTANT_S
from sim.calendar.shifts import DAY_S, Crew
from sim.columns import Floats, Ints
from sim.model import Model, Work
from sim.records.kpis import measured
from sim.requests import NO_LEG, doers_of, owners_of, ready_s
from sim.trucks import Kind

Reason = Literal["overdue", "off_duty", "wave"]
REASONS: tuple[Reason, ...] = ("overdue", "off_duty", "wave")
"""A job is due before it arrives, or before a crew comes, or before its wave releases it."""


class OutOfHours(NamedTuple):
    """The kind of work of which most cannot be in time, and the commonest reason."""

    kind: Kind
    share: float
    reason: Reason
    arrive_s: tuple[float, float]
    """The earliest and the latest time of day at which this kind of work arrives."""
    crews: list[Crew]
    """Those that the late jobs wait for."""
    rules_out: bool
    """Whether these jobs alone surely keep every fleet from the target."""


def out_of_hours(model: Model, target: Target, *, overtime: bool) -> OutOfHours | None:
    """Hold the work of a studied model against its crews' hours, without simulating.

    With `overtime`, the crews are taken to work all that is allowed, whether work waits or not.
    """
    model = lasting(model, *days_to_run(model, 1))
    runs = [
        _late(model, target, model.work(k), overtime)
        for k in range(FIRST_RUNS if model.random else 1)
    ]
    kinds, reasons, waited_for, arrival_s = (np.concatenate(own) for own in zip(*runs, strict=True))
    if (reasons < 0).all():
        return None
    kind = max(np.unique(kinds).tolist(), key=lambda kind: (reasons[kinds == kind] >= 0).mean())
    share = pooled_share(
        [int((run[1][run[0] == kind] >= 0).sum()) for run in runs],
        [int((run[0] == kind).sum()) for run in runs],
    )
    calendar, late = model.calendar, (kinds == kind) & (reasons >= 0)
    into_day_s = (arrival_s[kinds == kind] + calendar.early_s) % DAY_S - calendar.early_s
    types = int(np.bitwise_or.reduce(waited_for[late]))
    return OutOfHours(
        kind=Kind(kind),
        share=share.mean or 0.0,
        reason=REASONS[np.bincount(reasons[late]).argmax()],
        arrive_s=(calendar.start_s + into_day_s.min(), calendar.start_s + into_day_s.max()),
        crews=[crew for crew in calendar.crews if types >> crew.truck & 1 and crew.weekdays],
        rules_out=share.surely_at_least > 1 - target.service_level + 1e-12,
    )


def _late(model: Model, target: Target, work: Work, overtime: bool) -> tuple[np.ndarray, ...]:
    """By judged job: its kind, its reason or -1, the truck types it waits for, and its arrival."""
    parts, deadline_s = model.parts(work.orders), target.deadlines_s(model, work)
    doers, owner = doers_of(model, Work(parts.book, work.pallets)), owners_of(parts, work.pallets)
    if model.packing:
        doers[: len(parts.book), 1] = model.doers(Kind.PACKING)
    calendar = model.calendar.lasting(model.calendar.days + 7 * len(model.calendar.closed) + 14)
    calendar = replace(calendar, overtime_s=calendar.overtime_s if overtime else 0.0)
    judged = ~np.isnan(deadline_s) & measured(model, work.arrival_s)
    deadline_s = np.fmin(deadline_s, calendar.end_s)
    ones = model.staffed(*[1] * len(calendar.crews))
    hours = [
        ones.able_to_work(truck, calendar).manned() for truck in range(len(model.fleet.trucks))
    ]

    def lacking(from_s: Floats) -> Ints:
        """The types that may do a leg of each job, if none of them works in time from then on."""
        lacks, from_s = np.zeros(work.jobs, np.int64), from_s[owner]
        for leg in doers.T:  # The second cannot begin before the first.
            begun_s = np.where(leg == NO_LEG, -np.inf, np.inf)
            for truck, own in enumerate(hours):
                passed_s = own.passed_s(from_s) + INSTANT_S
                able = (leg >> truck & 1 == 1) & (passed_s < own.passed_s(deadline_s[owner]))
                begun_s[able] = np.minimum(begun_s[able], own.moment_s(passed_s[able]))
            np.bitwise_or.at(lacks, owner, np.where(begun_s == np.inf, leg, 0))
            from_s = np.where(np.isfinite(begun_s), begun_s, from_s)
        return lacks

    waited_for = lacking(ready_s(model, work))
    causes = [deadline_s <= work.arrival_s + 1, lacking(work.arrival_s) > 0, waited_for > 0]
    reason = np.where(waited_for > 0, np.argmax(causes, axis=0), -1)
    return tuple(own[judged] for own in (work.kind, reason, waited_for, work.arrival_s))
