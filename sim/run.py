"""Runs the model once in SimPy, and gathers the records of that run."""

from dataclasses import replace
from math import inf
from typing import Any

import numpy as np

from sim.calendar.clock import INSTANT_S
from sim.columns import Table
from sim.dispatch.dispatcher import Dispatcher
from sim.fleet.forklift import Forklift
from sim.jobs.pallets import PalletWork
from sim.jobs.site import Site
from sim.model import Model, Work
from sim.records.tables import Records
from sim.records.timesheet import STATES, Timesheet, TracedTimesheet

FOLLOW_STEP_S = 900.0
FURTHER_DAYS = (4, 16, 64, 256, 1024, 4096)
"""Open jobs are followed for so many days after the end, in turn. Then they count as never done."""


def simulate(
    model: Model, replication: int = 0, most_events: float = 0, work: Work | None = None
) -> Records:
    """Simulate one run and return its records. It does the model's own work unless given `work`.

    Jobs that are open at the end are followed into the next working days, on which nothing new
    arrives. That gives only their `start_s` and `done_s`. All other records stop at the end.

    The trace holds up to `most_events` events, shared evenly among the forklifts.
    """
    calendar, work = model.calendar, model.work(replication) if work is None else work
    site = Site(model, work)
    dispatcher = Dispatcher(site, replication)
    last_s = inf if calendar.finish_backlog else calendar.end_s + calendar.overtime_s
    measured_s = (model.warm_up_s, min(last_s, model.measured_until_s))
    crews = np.repeat(range(len(calendar.crews)), model.staffing).tolist()
    forklifts = []
    for number, crew in enumerate(crews, 1):
        truck = calendar.crews[crew].truck
        heading = (number, truck, model.fleet.trucks[truck], *measured_s)
        sheet = Timesheet(*heading)
        if most_events:
            sheet = TracedTimesheet(*heading).trace(model.layout.depot, most_events / len(crews))
        forklifts.append(Forklift(site, dispatcher, crew, sheet))
        site.env.process(forklifts[-1].work())

    if model.measured_until_s < last_s:
        site.env.run(model.measured_until_s)
        end_s = _follow(site, dispatcher.pallets, last_s)
    else:
        # SimPy skips events at exactly `until`, but an order unloaded on the stroke is completed.
        while site.env.peek() < last_s + INSTANT_S:
            site.env.step()
        end_s = min(max(calendar.end_s, *(f.sheet.clock_s for f in forklifts)), last_s)
    records = _records(site, dispatcher.pallets, forklifts, end_s)
    _work_on(site, dispatcher, forklifts, crews, end_s)
    return replace(records, **_times(site, dispatcher.pallets))


def _work_on(
    site: Site, dispatcher: Dispatcher, forklifts: list[Forklift], crews: list[int], end_s: float
) -> None:
    """Give the crews the shifts of further days, for as long as a measured job is open."""
    model, first_day = site.model, site.model.calendar.days
    for further in FURTHER_DAYS:
        if not _any_open(site, dispatcher.pallets):
            return
        calendar = model.calendar.lasting(model.calendar.days + further)
        pauses = [
            list(calendar.pauses_from(crew, first_day, end_s))
            for crew in range(len(model.staffing))
        ]
        dispatcher.call_rolls(pause for own in pauses for pause in own)
        for truck, pool in enumerate(site.pools):
            pool.on_shift = calendar.on_shift(model.staffing_of(truck))
        for forklift, crew in zip(forklifts, crews, strict=True):
            forklift.go_on(iter(pauses[crew]))
        last_s = calendar.end_s + calendar.overtime_s + INSTANT_S
        first_day, end_s = calendar.days, _follow(site, dispatcher.pallets, last_s)


def _follow(site: Site, pallets: PalletWork, last_s: float) -> float:
    """Run until the last measured job is completed, or until `last_s`. Return the time then."""
    env = site.env
    while env.now < last_s and _any_open(site, pallets):
        until_s = min(max(env.now + FOLLOW_STEP_S, env.peek()), last_s)
        env.run(until_s)
        if until_s == last_s:  # The clock may stop a rounding error short of it.
            return last_s
    return float(env.now)


def _any_open(site: Site, pallets: PalletWork) -> bool:
    """Whether a job that arrives before the measuring ends is not yet done."""
    until_s, (orders, moves) = site.model.measured_until_s, site.work
    return any(
        np.isnan(np.frombuffer(done_s)[: np.searchsorted(arrival_s, until_s)]).any()
        for done_s, arrival_s in (
            (site.log.done_s, orders.arrival_s),
            (pallets.done_s, moves.arrival_s),
        )
    )


def _times(site: Site, pallets: PalletWork) -> dict[str, Any]:
    """When each job was begun and done, as far as the run has got."""
    return {
        "start_s": np.append(site.log.start_s, pallets.start_s),
        "done_s": np.append(site.log.done_s, pallets.done_s),
    }


def _records(site: Site, pallets: PalletWork, forklifts: list[Forklift], end_s: float) -> Records:
    """Close the books at the end of the run, and copy them, since the forklifts may work on."""
    model, sheets = site.model, [forklift.sheet for forklift in forklifts]
    day_work_s = np.zeros(model.calendar.days)
    for forklift in forklifts:
        forklift.close(end_s)
        for day, busy_s in forklift.busy_by_day_s.items():
            day_work_s[day] += busy_s
    tours = site.log.tours_table([model.limits_of(sheet.truck) for sheet in sheets])
    legs = pallets.legs_table()
    aisles = site.traffic.aisles_table(site.log.picks)
    if model.has_pallets:
        aisles["pallets"] = pallets.moved_by_aisle()
    events = (e for sheet in sheets if isinstance(sheet, TracedTimesheet) for e in sheet.events)
    late = [(*span, f.sheet.truck_number) for f in forklifts for span in f.duty.overtime_s]
    overtime = np.array(late).reshape(-1, 4)
    return Records(
        book=site.book,
        end_s=end_s,
        orders=site.log.orders_table(),
        tours=tours,
        pallets=site.work.pallets,
        moves=pallets.moves_table(),
        legs=legs,
        work_s=np.sum([sheet.work_s for sheet in sheets], axis=0),
        day_work_s=day_work_s,
        forklifts=_forklifts_table(model, sheets, (tours, legs)),
        aisles=aisles,
        lanes_occupied_s=np.array(site.traffic.occupied_s),
        picked_s=np.array(site.log.picked_s),
        picks=np.array(site.log.confirmed).reshape(-1, 4),
        overtime_s=overtime[:, :2].clip(model.warm_up_s, model.measured_until_s),
        overtime_day=overtime[:, 2].astype(np.int64),
        overtime_truck=overtime[:, 3].astype(np.int64),
        proofs=replace(site.log.proofs),
        events=sorted(events, key=lambda event: (event.start_s, event.forklift)),
        **_times(site, pallets),
    )


def _forklifts_table(model: Model, sheets: list[Timesheet], trips: tuple[Table, ...]) -> Table:
    totals_s, crews = np.array([sheet.totals_s for sheet in sheets]), model.calendar.crews
    travel_m = sum(np.bincount(t["forklift"], t["driven_m"], len(sheets) + 1)[1:] for t in trips)
    table: Table = {
        "forklift": np.arange(1, len(sheets) + 1),
        "travel_m": np.asarray(travel_m, float),
    }
    table |= {f"{state}_s": totals_s[:, k] for k, state in enumerate(STATES)}
    if crews[0].name:
        table["crew"] = np.repeat(np.array([crew.name for crew in crews], object), model.staffing)
    if model.has_truck_types:
        table["truck"] = np.array([sheet.truck.name for sheet in sheets], object)
    return table
