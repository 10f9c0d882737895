"""A run's totals, day by day. A job belongs to the day on which it arrives."""

import numpy as np

from sim.model import Model
from sim.outcome.records import Records
from sim.work.orders import Floats

Totals = dict[str, Floats]


def by_day(
    model: Model, records: Records, days: range, judged: np.ndarray, in_time: np.ndarray
) -> Totals:
    """Return the volume, work, backlog, overtime and service of each of these days.

    The masks `judged` and `in_time` have an entry for each job. Work after the calendar's end
    counts on its last day.
    """
    calendar, arrival_s, done_s = model.calendar, records.arrival_s, records.done_s

    def day_of(moments_s: Floats) -> np.ndarray:
        return np.minimum(calendar.day_of(moments_s), calendar.days - 1) - days.start

    def total(moments_s: Floats, amounts: Floats | np.ndarray) -> Floats:
        day = day_of(moments_s)
        own = (day >= 0) & (day < len(days))
        return np.bincount(day[own], amounts[own], len(days)).astype(float)

    def by_the_end(moments_s: Floats) -> np.ndarray:
        return np.searchsorted(np.sort(day_of(moments_s)), np.arange(len(days)), "right")

    forklift, start_s, end_s = (
        np.append(records.tours[name], records.legs[name])
        for name in ("forklift", "start_s", "end_s")
    )
    available = [model.fleet.trucks[crew.truck].availability for crew in calendar.crews]
    busy_s = np.nan_to_num(end_s, nan=records.end_s) - start_s
    busy_s /= np.repeat(available, model.staffing)[forklift - 1]
    is_order, is_done = np.arange(len(arrival_s)) < len(records.book), np.isfinite(done_s)
    stayed_from_s, stayed_to_s = records.overtime_s.T
    return {
        "orders": total(arrival_s, is_order),
        "lines": total(records.book.arrival_s, records.book.line_counts),
        "pallets": total(arrival_s, ~is_order),
        "work_h": total(start_s, busy_s / 3600),
        "backlog": (by_the_end(arrival_s) - by_the_end(done_s[is_done])).astype(float),
        "overtime_h": total(stayed_from_s - 1, (stayed_to_s - stayed_from_s) / 3600),
        "done": total(arrival_s, is_done),
        "lead_time_s": total(arrival_s, np.nan_to_num(done_s - arrival_s)),
        "judged": total(arrival_s, judged),
        "in_time": total(arrival_s, judged & in_time),
    }


def folded(totals: Totals, days: range, length: int) -> dict[str, list[float]]:
    """Average the totals for each day of a cycle of `length` days. `days` must be whole cycles."""
    return {
        name: (np.bincount(np.array(days) % length, values) * length / len(days)).tolist()
        for name, values in totals.items()
    }
