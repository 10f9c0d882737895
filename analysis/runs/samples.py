"""One replication as a study needs it: small enough to send between machines, and to save."""

from dataclasses import asdict
from math import ceil, inf
from typing import Any, NotRequired, TypedDict

import numpy as np

from analysis.days.capacity import hours_for_the_work_s, workload_seen
from analysis.days.studied import cycle_in
from analysis.runs.cut_offs import CutOffs, cut_offs
from sim.columns import Floats
from sim.model import Model
from sim.records.costs import YearCosts, pay_by_crew, priced, year_duty_s
from sim.records.kpis import Kpis, in_measured_time, kpis, work_done
from sim.records.log import WAY_OUT
from sim.records.tables import Records
from sim.records.timesheet import BUSY, STATES
from sim.records.zones import zone_totals
from sim.trucks import KINDS, Kind

STEPS_A_SHIFT = 48
MOST_STEPS = 400


class Sample(TypedDict):
    """What a study keeps of one run, as plain data that JSON can hold."""

    kpis: Kpis
    states_s: dict[str, float]
    work: dict[str, list[float]]
    """By kind of work: the jobs done, and the hours spent."""
    cut_offs: CutOffs | None
    zones: dict[str, list[float]]
    """Empty where the scenario has no zones."""
    types: dict[str, list[float]]
    """The totals of each of the model's truck types."""
    aisles: dict[str, list[float]]
    timeline: dict[str, list[float]]
    proofs: dict[str, float]
    costs: YearCosts
    """Empty where the scenario has no costs."""
    ledger: dict[str, list[Any]]
    """What it takes to share those costs among the kinds of work. It is empty with them."""
    served: NotRequired[dict[str, list[int]]]
    """Against a target, by kind of work: the jobs in time, and all that count."""
    days: NotRequired[dict[str, list[float]]]
    """Against a target: the totals of each day of the cycle."""
    hours: NotRequired[dict[str, list[list[float]]]]
    """Against a target: the work that arrived, by truck type and hour of the week."""


def sample_of(
    model: Model, records: Records, *, overtime: bool, flat_out_workload: float | None = None
) -> Sample:
    """Reduce a run's records to a `Sample`. With `overtime`, its timeline runs past the shifts."""
    zones = zone_totals(model, records) if model.zones else {}
    return Sample(
        kpis=kpis_of(model, records, flat_out_workload),
        states_s={state: float(records.forklifts[f"{state}_s"].sum()) for state in STATES},
        work=work_done(model, records),
        cut_offs=cut_offs(model, records),
        zones={name: column.tolist() for name, column in zones.items()},
        types=_by_type(model, records),
        aisles={name: column.tolist() for name, column in records.aisles.items()},
        timeline=timeline(model, records, overtime=overtime),
        proofs=asdict(records.proofs),
        costs=priced(model, records, hours_for_the_work_s(model))[1] if model.has_costs else {},
        ledger=_ledger(model, records) if model.has_costs else {},
    )


def _ledger(model: Model, records: Records) -> dict[str, list[Any]]:
    """For a year of such days: each crew's pay and hours of work, and what gets done of each kind.

    The hours are by crew, by the kind of job, and by the kind of request that the job is for.
    """
    years = hours_for_the_work_s(model) / year_duty_s(model) or inf
    trips, kind, crews = records.trips, records.requests["kind"], len(model.staffing)
    crew = np.repeat(np.arange(crews), model.staffing)[trips["forklift"] - 1]
    hours = np.zeros((crews, len(Kind), len(Kind)))
    np.add.at(hours, (crew, trips["kind"], kind[trips["request"]]), trips["busy_s"] / 3600)
    work, done = work_done(model, records), in_measured_time(model, records.requests["done_s"])
    totals = {
        "hours": hours,
        "jobs": [work.get(name, [0])[0] for name in KINDS],
        "requests": np.bincount(kind[done], minlength=len(Kind)),
        "lines": [in_measured_time(model, records.picked_s).sum()],
    }
    # A day that an export cuts short is paid in full, so it gets the work that it lacks.
    sources = model.demand.sources
    filled = cycle_in(model).filled if len(sources.files) == len(sources.each) else 1
    a_year = {name: (np.array(own) * filled / years).tolist() for name, own in totals.items()}
    return a_year | {"pay": pay_by_crew(model, records, years).tolist()}


def _by_type(model: Model, records: Records) -> dict[str, list[float]]:
    forklifts, legs = records.forklifts, records.legs
    truck = np.repeat([crew.truck for crew in model.calendar.crews], model.staffing)
    done = legs["forklift"][in_measured_time(model, legs["end_s"]) & (legs["leg"] != WAY_OUT)]
    each = {
        "busy_s": np.sum([forklifts[f"{state}_s"] for state in BUSY], axis=0),
        "idle_s": forklifts["idle_s"],
        "pallet_jobs": np.bincount(done - 1, minlength=len(truck)),
        "travel_m": forklifts["travel_m"],
    }
    count = len(model.fleet.trucks)
    return {name: np.bincount(truck, own, count).tolist() for name, own in each.items()}


def kpis_of(model: Model, records: Records, flat_out_workload: float | None = None) -> Kpis:
    """Return a run's KPIs. Unless the flat-out workload is given, this may take a short trial."""
    if flat_out_workload is None:
        flat_out_workload = workload_seen(model, records)
    return kpis(model, records, hours_for_the_work_s(model), flat_out_workload)


def timeline(model: Model, records: Records, *, overtime: bool) -> dict[str, list[float]]:
    """Values at the end of steps of measured shift time; nights and days off are left out.

    Travel is exact at the end of each trip, and spread evenly within it. Utilisation is the share
    of the forklifts on shift that are on a trip, so breaks show as dips.
    """
    calendar, shifts = model.calendar, model.calendar.open
    if model.measured_until_s < inf:
        shifts = shifts.within(model.warm_up_s, model.measured_until_s)
    days = len(calendar.working_days) * shifts.lengths_s.sum() / calendar.open.lengths_s.sum()
    steps_a_day = max(1, min(STEPS_A_SHIFT, MOST_STEPS // max(round(days), 1)))
    step_s = shifts.lengths_s.sum() / days / steps_a_day
    edges_s = [
        np.linspace(start_s, end_s, max(round((end_s - start_s) / step_s), 1) + 1)
        for start_s, end_s in zip(shifts.starts_s, shifts.ends_s, strict=True)
    ]
    starts_s = np.concatenate([own[:-1] for own in edges_s])
    ends_s = np.concatenate([own[1:] for own in edges_s])
    crews = zip(model.staffing, calendar.shifts, strict=True)
    paid_s = sum(count * (own.passed_s(ends_s) - own.passed_s(starts_s)) for count, own in crews)
    on_shift = (paid_s / (ends_s - starts_s)).round(9)
    if overtime and records.end_s > calendar.end_s:
        more = min(ceil((records.end_s - calendar.end_s) / step_s), MOST_STEPS)
        on_shift = np.append(on_shift, np.full(more, on_shift[-1]))
        late_s = np.linspace(calendar.end_s, records.end_s, more + 1)
        starts_s, ends_s = np.append(starts_s, late_s[:-1]), np.append(ends_s, late_s[1:])

    trips = records.trips
    left_s, back_s = trips["start_s"], np.nan_to_num(trips["end_s"], nan=records.end_s)
    busy_s = _accrued(left_s, back_s, back_s - left_s, np.stack([starts_s, ends_s]))
    moments_s = np.append(starts_s[0], ends_s)
    arrived, done = (
        np.searchsorted(np.sort(times_s), moments_s, "right")
        for times_s in (records.requests["arrival_s"], records.done_s)
    )
    utilisation = (busy_s[1] - busy_s[0]) / (ends_s - starts_s) / on_shift
    measured_s = np.maximum(left_s, model.warm_up_s)
    return {
        "time_s": moments_s.tolist(),
        "shift_h": (np.append(0.0, np.cumsum(ends_s - starts_s)) / 3600).tolist(),
        "travel_m": _accrued(measured_s, back_s, trips["driven_m"], moments_s).tolist(),
        "backlog": (arrived - done).tolist(),
        "utilisation": np.append(utilisation[0], utilisation).clip(0, 1).tolist(),
        "on_shift": np.append(on_shift[0], on_shift).tolist(),
    }


def _accrued(starts_s: Floats, ends_s: Floats, amounts: Floats, moments_s: Floats) -> Floats:
    """The total by each moment of amounts that each accrue evenly from a start to an end."""
    lasting = ends_s > starts_s + 1e-6
    if not lasting.any():
        return np.zeros(moments_s.shape)
    rates = amounts[lasting] / (ends_s - starts_s)[lasting]
    times_s = np.concatenate([starts_s[lasting], ends_s[lasting]])
    order = np.argsort(times_s, kind="stable")
    rate = np.cumsum(np.concatenate([rates, -rates])[order])
    totals = np.append(0.0, np.cumsum(rate[:-1] * np.diff(times_s[order])))
    return np.asarray(np.interp(moments_s, times_s[order], totals))
