"""Runs the model once in SimPy, and gathers the records of that run."""

from collections.abc import Callable
from dataclasses import replace
from math import inf

import numpy as np

from routing.errors import PlanError
from sim.calendar.clock import INSTANT_S
from sim.calendar.shifts import Calendar
from sim.columns import Floats, Table
from sim.dispatch.dispatcher import Dispatcher
from sim.fleet.forklift import Forklift
from sim.jobs.site import Site
from sim.model import Model, Work
from sim.records.kpis import in_measured_time
from sim.records.tables import Records, by_owner
from sim.records.timesheet import STATES, Timesheet, TracedTimesheet
from sim.trucks import WHOLE

FOLLOW_STEP_S = 900.0
FURTHER_DAYS = (4, 16, 64, 256, 1024, 4096)
"""What is open is followed for so many days after the end, in turn. Then it is never done."""
WATCHES = 24

Watch = Callable[[float, Floats], None]
"""Is told the time, and when each order and move was done. That is NaN for those still open."""


def simulate(
    model: Model,
    replication: int = 0,
    most_events: float = 0,
    work: Work | None = None,
    watch: Watch | None = None,
) -> Records:
    """Simulate one run and return its records. It does the model's own work unless given `work`.

    Requests that are open at the end are followed into the next working days, on which nothing new
    arrives. That gives only their `start_s` and `done_s`. All other records stop at the end.

    If all work stops while some could still be done, that is a deadlock, and raises `PlanError`.

    The trace holds up to `most_events` events, shared evenly among the forklifts. A `watch` is
    called now and then, and may end the run by raising an error.
    """
    calendar = model.calendar
    site = Site(model, model.work(replication) if work is None else work, replication)
    dispatcher = Dispatcher(site)
    last_s = inf if calendar.finish_backlog else calendar.end_s + calendar.overtime_s
    measured_s = (model.warm_up_s, min(last_s, model.measured_until_s))
    crews = np.repeat(range(len(calendar.crews)), model.staffing).tolist()
    forklifts = []
    for number, crew in enumerate(crews, 1):
        truck = calendar.crews[crew].truck
        heading = (number, truck, model.fleet.trucks[truck], *measured_s)
        sheet = Timesheet(*heading)
        if most_events:
            start = site.start_of(sheet.truck)[:2]
            sheet = TracedTimesheet(*heading).trace(start, most_events / len(crews))
        forklifts.append(dispatcher.employ(crew, sheet))

    if model.measured_until_s < last_s:
        site.env.run(model.measured_until_s)
        end_s = _follow(site, last_s)
    else:
        # SimPy skips events at exactly `until`, but an order unloaded on the stroke is completed.
        moments_s = np.linspace(0, calendar.end_s, WATCHES).tolist() if watch else []
        for until_s in (*moments_s, last_s + INSTANT_S):
            site.env.run_before(until_s)
            if watch and until_s < last_s:
                watch(until_s, by_owner(site.requests.table())["done_s"])
        end_s = min(max(calendar.end_s, *(f.sheet.clock_s for f in forklifts)), last_s)
    records = _records(site, forklifts, end_s)
    _work_on(site, dispatcher, forklifts, end_s)
    return replace(records, followed=site.requests.table())


def _work_on(site: Site, dispatcher: Dispatcher, forklifts: list[Forklift], end_s: float) -> None:
    """Give the crews the shifts of further days, for as long as a measured request is open."""
    model, first_day = site.model, site.model.calendar.days
    for further in FURTHER_DAYS:
        if not len(site.requests.open(model.measured_until_s)):
            return
        calendar = model.calendar.lasting(model.calendar.days + further)
        pauses = [
            list(calendar.pauses_from(crew, first_day, end_s))
            for crew in range(len(model.staffing))
        ]
        dispatcher.call_rolls(pause for own in pauses for pause in own)
        for pool in dispatcher.pools.values():
            pool.on_shift = calendar.on_shift(pool.staffing)
        for forklift in forklifts:
            forklift.go_on(iter(pauses[forklift.crew]))
        last_s = calendar.end_s + calendar.overtime_s + INSTANT_S
        first_day, began_s, end_s = calendar.days, end_s, _follow(site, last_s)
    if not any(forklift.has_worked_since(began_s) for forklift in forklifts):
        _refuse_a_deadlock(site, dispatcher, calendar)


def _refuse_a_deadlock(site: Site, dispatcher: Dispatcher, calendar: Calendar) -> None:
    """All work has stopped. That is right only if no crew may do any request that is still open."""
    model, requests = site.model, site.requests
    working = sum(
        1 << desk.truck
        for desk in dispatcher.desks
        if model.able_to_work(desk.truck, calendar).forklift_s() > 0
    )
    opened = requests.open(model.measured_until_s).tolist()
    if stuck := [request for request in opened if requests.doers[request] & working]:
        raise PlanError(
            f"the simulation is deadlocked: all work has stopped, although {len(stuck):,} open "
            f"job(s) could be done, the first being {dispatcher.prospects.name(stuck[0])!r}. "
            "This is a fault in aislesim and not in the scenario, so no figures are given"
        )


def _follow(site: Site, last_s: float) -> float:
    """Run until the last measured request is done, or until `last_s`. Return the time then."""
    env = site.env
    while env.now < last_s and len(site.requests.open(site.model.measured_until_s)):
        until_s = min(max(env.now + FOLLOW_STEP_S, env.peek()), last_s)
        env.run(until_s)
        if until_s == last_s:  # The clock may stop a rounding error short of it.
            return last_s
    return float(env.now)


def _records(site: Site, forklifts: list[Forklift], end_s: float) -> Records:
    """Close the books at the end of the run, and copy them, since the forklifts may work on."""
    model, log, sheets = site.model, site.log, [forklift.sheet for forklift in forklifts]
    day_work_s = np.zeros(model.calendar.days)
    for forklift in forklifts:
        forklift.close(end_s)
        for day, busy_s in forklift.busy_by_day_s.items():
            day_work_s[day] += busy_s
    requests = by_owner(each := site.requests.table())
    trips = log.trips_table(np.array([sheet.busy_s for sheet in sheets]))
    trips["zone"] = np.append(site.parts.zone, WHOLE)[trips["request"].clip(max=len(site.book))]
    trips["request"] = each["owner"][trips["request"]]
    picked_s, picks = np.empty(site.book.lines), np.array(log.confirmed).reshape(-1, 4)
    picked_s[site.parts.lines] = log.picked_s
    picks[:, 2] = site.parts.lines[picks[:, 2].astype(np.int64)]
    aisles = site.traffic.aisles_table(log.picks)
    if model.has_pallets:  # Those taken from or set down in each aisle.
        moved = in_measured_time(model, requests["done_s"][len(site.work.orders) : site.work.jobs])
        ends = site.work.pallets.aisle[moved].ravel()
        aisles["pallets"] = np.bincount(ends, minlength=model.layout.aisles + 1)[1:]
    events = (e for sheet in sheets if isinstance(sheet, TracedTimesheet) for e in sheet.events)
    late = [(*span, f.crew) for f in forklifts for span in f.duty.overtime_s]
    overtime = np.array(late).reshape(-1, 4)
    return Records(
        book=site.work.orders,
        pallets=site.work.pallets,
        end_s=end_s,
        requests=requests,
        followed=each,
        split=site.parts,
        packs=model.packing is not None,
        zones=[zone.name for zone in model.zones] if model.splits else [],
        trips=trips,
        limits=[model.limits_of(sheet.truck) for sheet in sheets],
        day_work_s=day_work_s,
        forklifts=_forklifts_table(model, sheets, trips),
        aisles=aisles,
        lanes_occupied_s=np.array(site.traffic.occupied_s),
        picked_s=picked_s,
        picks=picks,
        overtime_s=overtime[:, :2].clip(model.warm_up_s, model.measured_until_s),
        overtime_day=overtime[:, 2].astype(np.int64),
        overtime_crew=overtime[:, 3].astype(np.int64),
        proofs=replace(log.proofs),
        events=sorted(events, key=lambda event: (event.start_s, event.forklift)),
    )


def _forklifts_table(model: Model, sheets: list[Timesheet], trips: Table) -> Table:
    totals_s, crews = np.array([sheet.totals_s for sheet in sheets]), model.calendar.crews
    travel_m = np.bincount(trips["forklift"], trips["driven_m"], len(sheets) + 1)[1:]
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
