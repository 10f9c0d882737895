"""A service target, and which jobs meet it."""

from collections import Counter
from dataclasses import dataclass
from enum import IntEnum
from typing import Literal

import numpy as np

from analysis.days.studied import own_calendar
from sim.calendar.clock import INSTANT_S
from sim.columns import Floats, Ints
from sim.demand.arrivals import Replayed
from sim.model import Model, Work
from sim.records.kpis import measured
from sim.records.tables import Records
from sim.run import FURTHER_DAYS
from sim.trucks import KINDS, Kind

Measure = Literal["lead-time", "working-time", "due"]

USUAL_S = 1800.0
"""What a job gets if nothing says when it is due."""


class JudgedBy(IntEnum):
    """What a job is judged by."""

    DUE_TIME = 0
    PROMISE = 1
    """In working time. On the clock, a promise is a due time like any other."""
    DAYS_END = 2
    LEAD_TIME = 3
    NOTHING = 4


@dataclass(frozen=True)
class Target:
    """The service that is asked for, such as 95% of orders within 30 minutes.

    With neither a lead time nor a measure, each job is judged by what is known of it: by its due
    time, or by the end of its day if its file gives no time of day, or else by `USUAL_S`.
    """

    lead_time_s: float | None
    service_level: float
    measure: Measure | None = None

    def served(self, model: Model, records: Records) -> dict[str, list[int]]:
        """Return, for each kind of work, how many measured jobs were in time, and of how many."""
        kind, (counted, in_time) = records.requests["kind"], self.judged(model, records)
        counted &= measured(model, records.requests["arrival_s"])
        return {
            KINDS[k]: [int(in_time[its].sum()), int(its.sum())]
            for k in np.unique(kind[counted]).tolist()
            for its in [counted & (kind == k)]
        }

    def judged(self, model: Model, records: Records) -> tuple[np.ndarray, np.ndarray]:
        """Return two masks over the jobs: which the target applies to, and which were in time.

        One that arose during the run is judged by its due time.
        """
        deadline_s = records.requests["due_s"] + INSTANT_S
        deadline_s[: records.work.jobs] = self.deadlines_s(model, records.work)
        return ~np.isnan(deadline_s), records.done_s <= deadline_s

    def deadlines_s(self, model: Model, work: Work) -> Floats:
        """Return the last moment at which each job is in time, or NaN if it is not judged."""
        calendar, by, arrival_s = own_calendar(model), self.judged_by(model, work), work.arrival_s
        allowed_s = np.where(
            by == JudgedBy.PROMISE, work.due_s - arrival_s, self.lead_time_s or USUAL_S
        )
        lasts_s = arrival_s + allowed_s
        if self.measure == "working-time":
            shifts = calendar.lasting(model.calendar.days + FURTHER_DAYS[-1]).site.open
            lasts_s = shifts.moment_s(shifts.passed_s(arrival_s) + allowed_s + INSTANT_S)
        days_end_s = calendar.hours_of(calendar.next_working(calendar.day_of(arrival_s)))[1]
        deadline_s = np.choose(by, [work.due_s, lasts_s, days_end_s, lasts_s, np.nan])
        deadline_s[np.isin(work.kind, rare_kinds(model))] = np.nan
        return np.asarray(deadline_s + INSTANT_S)

    def judged_by(self, model: Model, work: Work) -> Ints:
        """Return each job's `JudgedBy`. A pallet move goes by its due time wherever it has one."""
        sources, is_order = model.demand.sources, work.kind == Kind.PICKING
        source = np.append(np.zeros(len(work.orders), np.int64), work.pallets.flow)
        each = [sources.orders, *(flow.source for flow in sources.flows)]
        untimed = np.array([isinstance(own, Replayed) and own.dates_only for own in each])[source]
        of_orders = (model.dispatch.promise_s or np.nan,) * len(Kind)
        promises_s = np.array([of_orders, *(flow.promise_s for flow in sources.flows)])
        promised = abs(work.due_s - work.arrival_s - promises_s[source, work.kind]) < 1e-3
        has_due, no_minutes = np.isfinite(work.due_s), self.lead_time_s is None
        by_default = no_minutes and self.measure is None
        rules = {
            JudgedBy.PROMISE: promised
            & (~is_order | no_minutes)
            & (self.measure == "working-time"),
            JudgedBy.DUE_TIME: has_due & (~is_order | by_default | (self.measure == "due")),
            JudgedBy.DAYS_END: untimed & by_default,
            JudgedBy.NOTHING: is_order & (self.measure == "due"),
        }
        return np.select(list(rules.values()), list(rules), JudgedBy.LEAD_TIME)


def jobs_a_day(model: Model) -> dict[Kind, float]:
    """Return the generated jobs of a working day, for each kind of work that no file brings."""
    sources, calendar = model.demand.sources, own_calendar(model)
    days, found, listed = len(calendar.working_days), Counter[Kind](), set()
    kinds = [{Kind.PICKING}] if sources.has_orders else []
    kinds += [set(map(Kind, np.unique(flow.moves.kind))) for flow in sources.flows]
    for source, own in zip(sources.each, kinds, strict=True):
        if isinstance(source, Replayed):
            listed |= own
        else:
            found.update(dict.fromkeys(own, source.expected(calendar) / days))
    return {kind: count for kind, count in found.items() if kind not in listed and count}


def rare_kinds(model: Model) -> list[Kind]:
    """Return the generated kinds of work that come less than once a day, beside commoner work.

    They are simulated, but it would take years of runs to judge their service.
    """
    a_day = jobs_a_day(model)
    most = np.inf if model.demand.sources.files else max(a_day.values(), default=0)
    return [kind for kind, count in a_day.items() if count < min(most, 1)]
