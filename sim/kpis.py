"""The figures of a run. docs/model.md defines each."""

from math import fsum, inf

import numpy as np
from numpy.typing import NDArray

from sim.clock import INSTANT_S
from sim.model import Model
from sim.orders import Floats
from sim.records import Records, Table
from sim.spans import Spans
from sim.timesheet import BUSY, WORKING

Kpis = dict[str, float | None]
"""A figure with nothing to measure, such as the mean of no orders, is None."""


def kpis(model: Model, records: Records, hours_s: float, flat_out_workload: float) -> Kpis:
    """One run cannot show whether its fleet keeps up, so the caller says.

    `hours_s` is the fleet's time on duty on the days that the measured work covers.
    """
    calendar, from_s, to_s = model.calendar, model.warm_up_s, model.measured_until_s
    counted = measured_orders(model, records)
    orders = {name: column[counted] for name, column in records.orders.items()}
    lead_times_s = _known(orders["lead_time_s"])
    waits_s = _known(orders["wait_s"])
    # Those that arrived during the warm-up make up for those left open at the end.
    finished, tours = (
        int(((times_s >= from_s) & (times_s < to_s)).sum())
        for times_s in (records.orders["done_s"], records.tours["start_s"])
    )
    lines_picked = int((records.picked_s >= from_s).sum())
    travel_m = fsum(records.tours["driven_m"])

    def total_s(*states: str) -> float:
        return float(sum(records.forklifts[f"{state}_s"].sum() for state in states))

    busy_s, on_duty_s = total_s(*BUSY), total_s(*BUSY, "idle")
    shifts_s = calendar.open.between_s(from_s, to_s)
    overtime_s, open_late_s = _overtime_s(model, records)

    # Open lines are taken to need as long as those picked.
    needed_s = _ratio(busy_s * int(orders["lines"].sum()), lines_picked)
    workload = _ratio(needed_s, hours_s) if counted.any() else 0.0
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
        "overloaded": int(flat_out_workload > 1 + 1e-9),
    }
    if model.dispatch.promise_s is not None or np.isfinite(records.book.due_s).any():
        done, due_s = np.isfinite(orders["done_s"]), orders["due_s"]
        judged = np.isfinite(due_s) & (done | (due_s <= records.end_s))
        on_time = orders["done_s"] <= due_s + INSTANT_S
        found["on_time_share"] = _ratio(int(on_time.sum()), int(judged.sum()))
    if (cost := _cost(model, records)) is not None:
        found["cost_per_order"] = _ratio(cost, finished)
    started = (records.tours["start_s"] >= from_s) & (records.tours["start_s"] < to_s)
    return found | load_kpis(model, {name: by[started] for name, by in records.tours.items()})


def load_kpis(model: Model, tours: Table) -> Kpis:
    """For each limit that is set: how full the tours are, and the share of them that it ended."""
    limits, count = model.limits, len(tours["ended_by"])
    fills = (name for name in ("weight_fill", "volume_fill") if name in tours)
    found: Kpis = {name: _ratio(float(tours[name].sum()), count) for name in fills}
    for name, limit in (
        ("weight", limits.capacity_kg),
        ("volume", limits.capacity_m3),
        ("stacking", limits.stacking),
        ("orders", None if model.batching.policy == "none" else model.batching.max_orders),
    ):
        if limit is not None:
            found[f"ended_by_{name}"] = _ratio(int((tours["ended_by"] == name).sum()), count)
    return found


def measured_orders(model: Model, records: Records) -> NDArray[np.bool_]:
    """Those that arrive after the warm-up; without one all, even if they came before the start."""
    arrival_s = records.orders["arrival_s"]
    return (arrival_s >= (model.warm_up_s or -inf)) & (arrival_s < model.measured_until_s)


def _cost(model: Model, records: Records) -> float | None:
    """What the forklifts' shifts and overtime cost in the measured time, if costs are given."""
    measured_s, total = (model.warm_up_s, model.measured_until_s), 0.0
    late_s = np.diff(records.overtime_s.clip(*measured_s))[:, 0]
    for number, truck in enumerate(model.fleet.trucks):
        if truck.costs is None:
            return None
        paid_s = model.calendar.paid_s(model.staffing_of(number), *measured_s)
        total += truck.costs.forklift_per_h * paid_s
        total += truck.costs.overtime_per_h * float(late_s[records.overtime_truck == number].sum())
    return total / 3600


def _overtime_s(model: Model, records: Records) -> tuple[float, float]:
    """Time on duty after shifts: summed over the forklifts, and while no crew has a shift."""
    starts_s, ends_s = records.overtime_s.clip(model.warm_up_s, model.measured_until_s).T
    late, shifts = Spans.covering(starts_s, ends_s), model.calendar.open
    covered_s = shifts.passed_s(late.ends_s) - shifts.passed_s(late.starts_s)
    return float((ends_s - starts_s).sum()), float((late.lengths_s - covered_s).sum())


def _known(values: Floats) -> Floats:
    return values[np.isfinite(values)]


def _ratio(part: float | None, whole: float) -> float | None:
    return part / whole if part is not None and whole > 0 else None
