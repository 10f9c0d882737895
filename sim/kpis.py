"""The figures of a run. docs/model.md defines each."""

from math import fsum

import numpy as np
from numpy.typing import NDArray

from sim.clock import INSTANT_S
from sim.model import Model
from sim.orders import Floats
from sim.records import Records
from sim.timesheet import WAITING, WORKING

Kpis = dict[str, float | None]
"""A figure with nothing to measure, such as the mean of no orders, is None."""


def kpis(model: Model, records: Records) -> Kpis:
    calendar, from_s = model.calendar, model.warm_up_s
    counted = measured_orders(model, records)
    orders = {name: column[counted] for name, column in records.orders.items()}
    lead_times_s = _known(orders["lead_time_s"])
    waits_s = _known(orders["wait_s"])
    # Those that arrived during the warm-up make up for those left open at the end.
    finished = int((records.orders["done_s"] >= from_s).sum())
    lines_picked = int((records.picked_s >= from_s).sum())
    tours = int((records.tours["start_s"] >= from_s).sum())
    travel_m = fsum(records.tours["driven_m"])

    def total_s(*states: str) -> float:
        return float(sum(records.forklifts[f"{state}_s"].sum() for state in states))

    busy_s, on_duty_s = total_s(*WORKING, *WAITING), total_s(*WORKING, *WAITING, "idle")
    shifts_s = float(calendar.shift_time_s(calendar.end_s) - calendar.shift_time_s(from_s))
    duty_s = model.capacity_s(from_s)
    overtime_s, open_late_s = _overtime_s(model, records)

    # Open lines are taken to need as long as those picked. Any fleet ends with a tour or two in
    # hand, so only work beyond that shows that it is falling behind.
    needed_s = _ratio(busy_s * int(orders["lines"].sum()), lines_picked)
    workload = _ratio(needed_s, duty_s * model.fleet.forklifts) if counted.any() else 0.0
    in_hand = min(2 * busy_s / max(tours, 1) / max(duty_s, 1), 0.1)
    too_much = busy_s > 0.9 * on_duty_s if workload is None else workload > 1 + in_hand
    # The work may fit the hours, and yet come too late in them to be done.
    not_begun = int(np.isnan(records.orders["start_s"]).sum())
    too_late = not_begun > max(0.2 * len(records.book), 2 * model.fleet.forklifts)
    found: Kpis = {
        "orders_arrived": int(counted.sum()),
        "orders_completed": len(lead_times_s),
        "orders_open": int(counted.sum()) - len(lead_times_s),
        "lines_picked": lines_picked,
        "tours": tours,
        "throughput_orders_h": _ratio(3600 * finished, shifts_s + open_late_s),
        "utilisation": _ratio(busy_s, on_duty_s),
        "productive_utilisation": _ratio(total_s(*WORKING), on_duty_s),
        "travel_m": travel_m,
        "travel_per_line_m": _ratio(travel_m, lines_picked),
        "wait_mean_s": _ratio(float(waits_s.sum()), len(waits_s)),
        "lead_time_mean_s": _ratio(float(lead_times_s.sum()), len(lead_times_s)),
        "lead_time_p95_s": float(np.percentile(lead_times_s, 95)) if len(lead_times_s) else None,
        "blocked_s": total_s("blocked"),
        "overtime_h": overtime_s / 3600,
        "workload": workload,
        "overloaded": int(too_much or too_late),
    }
    if model.dispatch.promise_s is not None or np.isfinite(records.book.due_s).any():
        done, due_s = np.isfinite(orders["done_s"]), orders["due_s"]
        judged = np.isfinite(due_s) & (done | (due_s <= records.end_s))
        on_time = orders["done_s"] <= due_s + INSTANT_S
        found["on_time_share"] = _ratio(int(on_time.sum()), int(judged.sum()))
    if model.costs is not None:
        cost = model.costs.forklift_per_h * model.fleet.forklifts * shifts_s
        cost += model.costs.overtime_per_h * overtime_s
        found["cost_per_order"] = _ratio(cost / 3600, finished)
    return found


def measured_orders(model: Model, records: Records) -> NDArray[np.bool_]:
    """Those that arrive after the warm-up; without one all, even if they came before the start."""
    return records.orders["arrival_s"] >= (model.warm_up_s or -np.inf)


def _overtime_s(model: Model, records: Records) -> tuple[float, float]:
    """Time worked outside shifts: summed over the forklifts, and by the clock on the wall."""
    start_s = np.maximum(records.tours["start_s"], model.warm_up_s)
    end_s = np.maximum(np.nan_to_num(records.tours["end_s"], nan=records.end_s), start_s)

    def outside_s(start_s: Floats, end_s: Floats) -> float:
        within_s = model.calendar.shift_time_s(end_s) - model.calendar.shift_time_s(start_s)
        beyond_s = end_s - start_s - within_s
        return float(beyond_s[beyond_s > 2 * INSTANT_S].sum())

    covered_s = np.maximum.accumulate(end_s)
    fresh_s = np.maximum(start_s, np.concatenate([[0.0], covered_s])[:-1])
    return outside_s(start_s, end_s), outside_s(fresh_s, covered_s)


def _known(values: Floats) -> Floats:
    return values[np.isfinite(values)]


def _ratio(part: float | None, whole: float) -> float | None:
    return part / whole if part is not None and whole > 0 else None
