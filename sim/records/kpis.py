"""The figures of a run. docs/model.md defines each."""

from collections.abc import Sequence
from math import fsum, inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.calendar.clock import INSTANT_S
from sim.calendar.spans import Spans
from sim.columns import Floats, Table
from sim.model import Model
from sim.records.costs import priced
from sim.records.log import WAY_OUT
from sim.records.tables import Records, rows
from sim.records.timesheet import BUSY, WORKING
from sim.requests import move_legs
from sim.trucks import PALLET_KINDS, Kind

Kpis = dict[str, float | None]
"""A figure with nothing to measure, such as the mean of no orders, is None."""
LEAD_TIMES = ("lead_time_mean_s", "pallet_lead_time_mean_s")


class Served(NamedTuple):
    """How some requests were served. The times follow them beyond the end of the run."""

    arrived: int
    """In the measured time. The other figures are of these, except the last."""
    completed: int
    wait_mean_s: float | None
    lead_time_mean_s: float | None
    lead_time_p95_s: float | None
    on_time_share: float | None
    finished: int
    """In the measured time. Those of the warm-up make up for those left open at the end."""


def service(model: Model, records: Records, chosen: NDArray[np.bool_]) -> Served:
    """Return how the requests that a mask chooses were served."""
    arrival_s, done_s = records.requests["arrival_s"], records.requests["done_s"]
    own, (judged, in_time) = chosen & measured(model, arrival_s), on_time(records)
    waits_s, leads_s = (_known((t - arrival_s)[own]) for t in (records.start_s, records.done_s))
    return Served(
        arrived=int(own.sum()),
        completed=len(_known(done_s[own])),
        wait_mean_s=_ratio(float(waits_s.sum()), len(waits_s)),
        lead_time_mean_s=_ratio(float(leads_s.sum()), len(leads_s)),
        lead_time_p95_s=float(np.percentile(leads_s, 95)) if len(leads_s) else None,
        on_time_share=_ratio(int(in_time[own].sum()), int(judged[own].sum())),
        finished=int(in_measured_time(model, done_s[chosen]).sum()),
    )


def kpis(model: Model, records: Records, hours_s: float, flat_out_workload: float) -> Kpis:
    """Return the KPIs of a run, by name.

    One run cannot show whether its fleet keeps up, so the caller gives the `flat_out_workload`.

    `hours_s` is the fleet's time on duty on the days that the measured work covers.
    """
    orders, moves = (service(model, records, own) for own in (records.is_order, records.is_move))
    started = rows(records.tours, in_measured_time(model, records.tours["start_s"]))
    lines_picked = int((records.picked_s >= model.warm_up_s).sum())
    lines = int(records.book.line_counts[measured(model, records.book.arrival_s)].sum())
    needed_s = time_needed_s(model, records, lines, moves.arrived)

    def total_s(*states: str) -> float:
        return float(sum(records.forklifts[f"{state}_s"].sum() for state in states))

    busy_s, on_duty_s = total_s(*BUSY), total_s(*BUSY, "idle")
    shifts_s = model.calendar.open.between_s(model.warm_up_s, model.measured_until_s)
    overtime_s, open_late_s = _overtime_s(model, records)
    found: Kpis = {
        "orders_arrived": orders.arrived,
        "orders_completed": orders.completed,
        "orders_open": orders.arrived - orders.completed,
        "lines_picked": lines_picked,
        "lines_per_forklift_h": _an_hour_on_duty(model, records, lines_picked, [Kind.PICKING]),
        "tours": len(started["tour"]),
        "throughput_orders_h": _ratio(3600 * orders.finished, shifts_s + open_late_s),
        "utilisation": _ratio(busy_s, on_duty_s),
        "productive_utilisation": _ratio(total_s(*WORKING), on_duty_s),
        "travel_m": fsum(records.trips["driven_m"]),
        "travel_per_line_m": _ratio(fsum(records.tours["driven_m"]), lines_picked),
        "wait_mean_s": orders.wait_mean_s,
        "lead_time_mean_s": orders.lead_time_mean_s,
        "lead_time_p95_s": orders.lead_time_p95_s,
        "blocked_s": total_s("blocked"),
        "overtime_h": overtime_s / 3600,
        "workload": _ratio(needed_s, hours_s) if orders.arrived + moves.arrived else 0.0,
        "overloaded": int(flat_out_workload > 1 + 1e-9),
    }
    if model.dispatch.promise_s is not None or np.isfinite(records.book.due_s).any():
        found["on_time_share"] = orders.on_time_share
    if model.packing:
        waits_s = _known(records.orders["packing_wait_s"][measured(model, records.book.arrival_s)])
        found["packing_wait_mean_s"] = _ratio(float(waits_s.sum()), len(waits_s))
    found |= load_kpis(model, started)
    if model.has_pallets:
        found |= {
            "pallets_arrived": moves.arrived,
            "pallets_moved": moves.completed,
            "pallets_open": moves.arrived - moves.completed,
            "pallet_lead_time_mean_s": moves.lead_time_mean_s,
            "pallet_lead_time_p95_s": moves.lead_time_p95_s,
            "pallet_on_time_share": moves.on_time_share,
            "empty_travel_m": fsum(records.legs["empty_m"]),
            "moves_per_forklift_h": _an_hour_on_duty(model, records, moves.finished, PALLET_KINDS),
            "handover_most": _highest_pile(model, records.legs),
        }
    if model.has_costs:
        cost, year = priced(model, records, hours_s)
        each, own = ("order", orders) if model.has_orders else ("pallet", moves)
        found |= {f"cost_per_{each}": _ratio(cost, own.finished), "cost_per_year": year["total"]}
    return found


def _an_hour_on_duty(
    model: Model, records: Records, count: int, kinds: Sequence[Kind]
) -> float | None:
    """A count over the hours on duty of the forklifts that may do any of these kinds of work."""
    able = [bool({*kinds} & {*model.fleet.trucks[c.truck].does}) for c in model.calendar.crews]
    own = np.repeat(able, model.staffing)
    on_duty_s = sum(records.forklifts[f"{state}_s"][own].sum() for state in (*BUSY, "idle"))
    return _ratio(3600 * count, float(on_duty_s))


def _highest_pile(model: Model, legs: Table) -> int:
    """A pallet lies at its lane's end from when it is set down until it has been taken up again."""
    left = (legs["leg"] == 0) & (legs["pile"] >= 0) & np.isfinite(legs["end_s"])
    taken = (legs["leg"] == 1) & np.isfinite(legs["taken_s"])
    at = np.append(legs["pile"][left], legs["pile"][taken])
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
    trips, parts = records.trips, records.parts
    ended = in_measured_time(model, trips["end_s"]) & (trips["leg"] != WAY_OUT)
    jobs = np.bincount(trips["kind"][ended], minlength=len(Kind))
    unloaded = in_measured_time(model, parts["done_s"]) & (
        parts["done_s"] < records.end_s + INSTANT_S
    )
    jobs[Kind.PICKING] = len(np.unique(parts["batch"][unloaded]))
    there = np.union1d(records.requests["kind"], move_legs(model, records.pallets)[0]).tolist()
    there += [Kind.PICKING] if model.has_orders else []
    there += [Kind.PACKING] if model.packing else []
    return {k.word: [int(jobs[k]), float(records.work_s[k] / 3600)] for k in Kind if k in there}


def load_kpis(model: Model, tours: Table) -> Kpis:
    """Return, for each limit that is set, how full the tours are and the share that it ended."""
    pickers = [truck for truck in model.fleet.trucks if Kind.PICKING in truck.does] or [
        model.picker
    ]
    count = len(tours["ended_by"])
    fills = {name: _known(tours[name]) for name in ("weight_fill", "volume_fill") if name in tours}
    found: Kpis = {name: _ratio(float(own.sum()), len(own)) for name, own in fills.items()}
    for name, limit in (
        ("weight", any(truck.capacity_kg for truck in pickers)),
        ("volume", any(truck.capacity_m3 for truck in pickers)),
        ("stacking", model.stacking),
        ("orders", model.batching.policy != "none" and model.batching.max_orders),
    ):
        if limit:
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
    """The busy time that so much work needs at the pace of this run, if the run shows a pace.

    Any work but pallet moves is taken to grow with the lines.
    """
    busy_s = float(sum(records.forklifts[f"{state}_s"].sum() for state in BUSY))
    pallets_s = float(records.work_s[list(PALLET_KINDS)].sum())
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
    """Return two masks over the requests: which have a due time, and which were done by it."""
    due_s = records.requests["due_s"]
    return np.isfinite(due_s), records.done_s <= due_s + INSTANT_S


def _known(values: Floats) -> Floats:
    return values[np.isfinite(values)]


def _ratio(part: float | None, whole: float) -> float | None:
    return part / whole if part is not None and whole > 0 else None
