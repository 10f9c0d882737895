"""The figures of a run. docs/model.md defines each."""

from math import fsum, inf

import numpy as np
from numpy.typing import NDArray

from sim.calendar.clock import INSTANT_S
from sim.calendar.spans import Spans
from sim.columns import Floats, Table
from sim.model import Model
from sim.records.costs import priced
from sim.records.tables import WAY_OUT, Records
from sim.records.timesheet import BUSY, WORKING
from sim.requests import move_legs
from sim.trucks import Kind

Kpis = dict[str, float | None]
"""A figure with nothing to measure, such as the mean of no orders, is None."""
LEAD_TIMES = ("lead_time_mean_s", "pallet_lead_time_mean_s")


def kpis(model: Model, records: Records, hours_s: float, flat_out_workload: float) -> Kpis:
    """Return the KPIs of a run, by name.

    One run cannot show whether its fleet keeps up, so the caller gives the `flat_out_workload`.

    `hours_s` is the fleet's time on duty on the days that the measured work covers.
    """
    calendar, from_s, to_s = model.calendar, model.warm_up_s, model.measured_until_s
    is_order = records.work.kind == Kind.PICKING
    counted = measured(model, records.work.arrival_s)
    own, orders = counted & is_order, counted[is_order]
    lead_times_s = _known((records.done_s - records.work.arrival_s)[own])
    waits_s = _known((records.start_s - records.work.arrival_s)[own])
    completed = len(_known(records.orders["done_s"][orders]))
    # Those that arrived during the warm-up make up for those left open at the end.
    finished, tours, moved = (
        int(in_measured_time(model, times_s).sum())
        for times_s in (records.orders["done_s"], records.tours["start_s"], records.moves["done_s"])
    )
    lines_picked = int((records.picked_s >= from_s).sum())
    picking_m = fsum(records.tours["driven_m"])

    def total_s(*states: str) -> float:
        return float(sum(records.forklifts[f"{state}_s"].sum() for state in states))

    busy_s, on_duty_s = total_s(*BUSY), total_s(*BUSY, "idle")
    shifts_s = calendar.open.between_s(from_s, to_s)
    overtime_s, open_late_s = _overtime_s(model, records)

    moves_arrived = int((counted & ~is_order).sum())
    needed_s = time_needed_s(
        model, records, int(records.book.line_counts[orders].sum()), moves_arrived
    )
    workload = _ratio(needed_s, hours_s) if counted.any() else 0.0
    found: Kpis = {
        "orders_arrived": int(own.sum()),
        "orders_completed": completed,
        "orders_open": int(own.sum()) - completed,
        "lines_picked": lines_picked,
        "lines_per_forklift_h": _ratio(
            3600 * lines_picked, _on_duty_s(model, records, {Kind.PICKING})
        ),
        "tours": tours,
        "throughput_orders_h": _ratio(3600 * finished, shifts_s + open_late_s),
        "utilisation": _ratio(busy_s, on_duty_s),
        "productive_utilisation": _ratio(total_s(*WORKING), on_duty_s),
        "travel_m": picking_m + fsum(records.legs["driven_m"]),
        "travel_per_line_m": _ratio(picking_m, lines_picked),
        "wait_mean_s": _ratio(float(waits_s.sum()), len(waits_s)),
        "lead_time_mean_s": _ratio(float(lead_times_s.sum()), len(lead_times_s)),
        "lead_time_p95_s": _p95(lead_times_s),
        "blocked_s": total_s("blocked"),
        "overtime_h": overtime_s / 3600,
        "workload": workload,
        "overloaded": int(flat_out_workload > 1 + 1e-9),
    }
    if model.dispatch.promise_s is not None or np.isfinite(records.book.due_s).any():
        found["on_time_share"] = _on_time_share(records, own)
    started = in_measured_time(model, records.tours["start_s"])
    found |= load_kpis(model, {name: by[started] for name, by in records.tours.items()})
    if model.has_pallets:
        found |= _pallet_kpis(model, records, counted & ~is_order, moved)
    if model.has_costs:
        cost, year = priced(model, records, hours_s)
        each, count = ("order", finished) if model.has_orders else ("pallet", moved)
        found |= {f"cost_per_{each}": _ratio(cost, count), "cost_per_year": year["total"]}
    return found


def _on_duty_s(model: Model, records: Records, kinds: set[Kind]) -> float:
    """The time on duty of the forklifts that may do any of these kinds of work."""
    able = [bool(kinds & set(model.fleet.trucks[c.truck].does)) for c in model.calendar.crews]
    own = np.repeat(able, model.staffing)
    return float(sum(records.forklifts[f"{state}_s"][own].sum() for state in (*BUSY, "idle")))


def _pallet_kpis(model: Model, records: Records, own: NDArray[np.bool_], moved: int) -> Kpis:
    """`own` marks the measured moves, and so many were `moved` in the measured time."""
    lead_times_s = _known((records.done_s - records.work.arrival_s)[own])
    done = len(_known(records.moves["done_s"][own[len(records.book) :]]))
    on_duty_s = _on_duty_s(model, records, set(Kind) - {Kind.PICKING})
    return {
        "pallets_arrived": int(own.sum()),
        "pallets_moved": done,
        "pallets_open": int(own.sum()) - done,
        "pallet_lead_time_mean_s": _ratio(float(lead_times_s.sum()), len(lead_times_s)),
        "pallet_lead_time_p95_s": _p95(lead_times_s),
        "pallet_on_time_share": _on_time_share(records, own),
        "empty_travel_m": fsum(records.legs["empty_m"]),
        "moves_per_forklift_h": _ratio(3600 * moved, on_duty_s),
        "handover_most": _highest_pile(model, records),
    }


def _highest_pile(model: Model, records: Records) -> int:
    """A pallet lies at its lane's end from when it is set down until it has been taken up again."""
    legs, pile = records.legs, records.moves["pile"]
    left = (legs["leg"] == 0) & (pile[legs["move"]] >= 0)
    taken = (legs["leg"] == 1) & np.isfinite(legs["taken_s"])
    at = pile[np.append(legs["move"][left], legs["move"][taken])]
    times_s = np.append(legs["end_s"][left], legs["taken_s"][taken]).clip(model.warm_up_s)
    change = np.repeat([1, -1], [left.sum(), taken.sum()])
    order = np.lexsort((change, times_s, at))
    at, heights = at[order], np.cumsum(change[order])
    heights -= np.append(0, heights)[np.searchsorted(at, at)]
    return int(heights[times_s[order] < model.measured_until_s].max(initial=0))


def work_done(model: Model, records: Records) -> dict[str, list[float]]:
    """Return, for each kind of work, the jobs done in the measured time and the hours they took.

    A batch is one job, and a move that is handed over is two.
    """
    legs, orders = records.legs, records.orders
    ended = in_measured_time(model, legs["end_s"]) & (legs["leg"] != WAY_OUT)
    jobs = np.bincount(legs["kind"][ended], minlength=len(Kind))
    jobs[Kind.PICKING] = len(np.unique(orders["batch"][in_measured_time(model, orders["done_s"])]))
    there = {*[Kind.PICKING] * model.has_orders, *np.unique(move_legs(model, records.pallets)[0])}
    return {k.word: [int(jobs[k]), float(records.work_s[k] / 3600)] for k in Kind if k in there}


def load_kpis(model: Model, tours: Table) -> Kpis:
    """Return, for each limit that is set, how full the tours are and the share that it ended."""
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


def measured(model: Model, arrival_s: Floats) -> NDArray[np.bool_]:
    """Return which jobs count in the KPIs: those that arrive in the measured time.

    With no warm-up, the jobs that arrived before the run's start count too.
    """
    return (arrival_s >= (model.warm_up_s or -inf)) & (arrival_s < model.measured_until_s)


def in_measured_time(model: Model, times_s: Floats) -> NDArray[np.bool_]:
    """Return which of these times lie after the warm-up and before the measuring ends."""
    return (times_s >= model.warm_up_s) & (times_s < model.measured_until_s)


def time_needed_s(model: Model, records: Records, lines: float, moves: float) -> float | None:
    """The busy time that so much work needs at the pace of this run, if the run shows a pace."""
    busy_s = float(sum(records.forklifts[f"{state}_s"].sum() for state in BUSY))
    pallets_s = float(np.delete(records.work_s, Kind.PICKING).sum())
    picked = int((records.picked_s >= model.warm_up_s).sum())
    moved = int(in_measured_time(model, records.moves["done_s"]).sum())
    parts = [(busy_s - pallets_s, lines, picked), (pallets_s, moves, moved)]
    if any(wanted and not done for _, wanted, done in parts):
        return None
    return sum(seconds * wanted / done for seconds, wanted, done in parts if wanted)


def _overtime_s(model: Model, records: Records) -> tuple[float, float]:
    """Time on duty after shifts: summed over the forklifts, and while no crew has a shift."""
    starts_s, ends_s = records.overtime_s.T
    late, shifts = Spans.covering(starts_s, ends_s), model.calendar.open
    covered_s = shifts.passed_s(late.ends_s) - shifts.passed_s(late.starts_s)
    return float((ends_s - starts_s).sum()), float((late.lengths_s - covered_s).sum())


def on_time(records: Records) -> tuple[np.ndarray, np.ndarray]:
    """Return two masks over the jobs: which have a due time, and which were done by it."""
    return np.isfinite(records.work.due_s), records.done_s <= records.work.due_s + INSTANT_S


def _on_time_share(records: Records, own: NDArray[np.bool_]) -> float | None:
    judged, in_time = on_time(records)
    return _ratio(int(in_time[own].sum()), int(judged[own].sum()))


def _p95(values: Floats) -> float | None:
    return float(np.percentile(values, 95)) if len(values) else None


def _known(values: Floats) -> Floats:
    return values[np.isfinite(values)]


def _ratio(part: float | None, whole: float) -> float | None:
    return part / whole if part is not None and whole > 0 else None
