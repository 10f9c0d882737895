"""A run's totals, day by day.

A job belongs to the day on which it arrives. Work and overtime belong to the day on which their
shift began.
"""

import numpy as np
from numpy.typing import ArrayLike

from sim.calendar.days import WorkingDays
from sim.columns import Floats, Ints
from sim.model import Model
from sim.records.kpis import measured
from sim.records.tables import Records
from sim.trucks import Kind

Totals = dict[str, Floats]
"""By name: a value for each day. The days' numbers are under the name `day`."""


def by_day(model: Model, records: Records, judged: np.ndarray, in_time: np.ndarray) -> Totals:
    """Return each day's measured volume, work, overtime and service, and its backlog.

    The masks `judged` and `in_time` have an entry for each job. The totals `judged` and `in_time`
    are kept apart by kind of work, as in "judged 0".
    """
    calendar, arrival_s = model.calendar, records.requests["arrival_s"]
    # Work may arrive before day 0, and then waits for it.
    listed_s = [file.book.arrival_s.min(initial=0.0) for file in model.demand.sources.files]
    days = np.arange(calendar.day_of(np.array(listed_s)).min(initial=-1), calendar.days)
    of_job = WorkingDays.by_arrival(calendar, arrival_s).of_job.clip(days[0], days[-1])
    counted, is_order = measured(model, arrival_s), records.is_order

    def total(day: Ints, amounts: ArrayLike) -> Floats:
        return np.bincount(day - days[0], np.asarray(amounts, float), len(days)).astype(float)

    # A day is over when the next working day's first shift starts.
    over_s = np.append(calendar.hours_of(calendar.next_working(days[1:]))[0], np.inf)
    done_s = records.requests["done_s"]
    done = np.isfinite(done_s)
    done_on = np.maximum(days[np.searchsorted(over_s, done_s[done])], of_job[done])
    found = {
        "day": days.astype(float),
        "orders": total(of_job, counted & is_order),
        "lines": total(of_job[is_order], counted[is_order] * records.book.line_counts),
        "pallets": total(of_job, counted & records.is_move),
        "work_h": total(np.arange(calendar.days), records.day_work_s / 3600),
        "backlog": np.cumsum(total(of_job, np.ones(len(done))) - total(done_on, done[done])),
        "overtime_h": total(records.overtime_day, np.diff(records.overtime_s)[:, 0] / 3600),
        "done": total(of_job, counted & np.isfinite(records.done_s)),
        "lead_time_s": total(of_job, counted * np.nan_to_num(records.done_s - arrival_s)),
    }
    for kind in Kind:
        own = counted & judged & (records.requests["kind"] == kind)
        found[f"judged {kind:d}"] = total(of_job, own)
        found[f"in_time {kind:d}"] = total(of_job, own & in_time)
    return found


def folded(totals: Totals, measured_days: range, length: int) -> Totals:
    """Average a run's totals for each day of a week, or cycle, of `length` days."""
    days = totals["day"].astype(np.int64)
    totals = totals | {"backlog": totals["backlog"] * np.isin(days, measured_days)}
    rounds = len(measured_days) / length
    means = {name: np.bincount(days % length, own) / rounds for name, own in totals.items()}
    return means | {"day": np.arange(length, dtype=float)}
