"""Running the model."""

from dataclasses import replace
from math import inf

import numpy as np

from sim.calendar import DAY_S, Calendar
from sim.clock import INSTANT_S
from sim.forklift import Forklift
from sim.model import Model
from sim.orders import OrderBook
from sim.records import Records, Table
from sim.site import Site
from sim.timesheet import STATES, WAITING, WORKING, Timesheet, TracedTimesheet


def simulate(model: Model, replication: int = 0, most_events: float = 0) -> Records:
    """One run. The trace holds up to `most_events` events, shared evenly among the forklifts."""
    return _run(model, model.arrivals(replication), replication, most_events)


def flat_out_s(model: Model, replication: int = 0, largest_batch: int | None = None) -> float:
    """How long the fleet needs for a run's orders when the queue is never empty.

    That is how it works once it has fallen behind: every forklift out, and every batch full. If
    this exceeds its hours, the backlog grows for good. The time until the very last tour ends
    would overstate it, so this is the most that a forklift on average, an aisle or a bay is busy,
    or that time less one batch's own work.
    """
    book, fleet = model.arrivals(replication), model.fleet
    nonstop = replace(
        model,
        calendar=Calendar(shift_s=DAY_S, finish_backlog=True),
        batching=replace(
            model.batching, max_wait_s=0.0, max_orders=largest_batch or model.batching.max_orders
        ),
        warm_up_s=0.0,
    )
    records = _run(nonstop, replace(book, arrival_s=np.zeros(len(book))), replication, 0)
    tours, forklifts = records.tours, records.forklifts
    own_s = tours["end_s"] - tours["start_s"] - tours["blocked_s"] - tours["queueing_s"]
    a_forklift_s = sum(forklifts[f"{state}_s"].mean() for state in WORKING + WAITING)
    but_one_batch_s = tours["end_s"].max(initial=0) - np.bincount(tours["batch"], own_s, 1).max()
    an_aisle_s = records.aisles["occupied_s"].max() * fleet.aisle_blocking
    a_bay_s = forklifts["unloading_s"].sum() / (fleet.bays or inf)
    return float(max(a_forklift_s, but_one_batch_s, an_aisle_s, a_bay_s))


def _run(model: Model, book: OrderBook, replication: int, most_events: float) -> Records:
    calendar, count = model.calendar, model.fleet.forklifts
    site = Site(model, book, replication)
    measured = (
        model.fleet.speed_m_s,
        model.warm_up_s,
        inf if calendar.finish_backlog else calendar.end_s,
    )
    forklifts = []
    for number in range(1, count + 1):
        sheet = Timesheet(*measured)
        if most_events:
            sheet = TracedTimesheet(*measured).trace(
                number, model.layout.depot, most_events / count
            )
        forklifts.append(Forklift(site, number, sheet))
        site.env.process(forklifts[-1].work())

    # SimPy skips events at exactly `until`, but an order unloaded on the stroke is completed.
    site.env.run(None if calendar.finish_backlog else calendar.end_s + INSTANT_S)
    end_s = max(calendar.end_s, site.env.now) if calendar.finish_backlog else calendar.end_s
    for forklift in forklifts:
        forklift.close(end_s)

    tours = site.log.tours_table()
    sheets = [forklift.sheet for forklift in forklifts]
    events = (e for sheet in sheets if isinstance(sheet, TracedTimesheet) for e in sheet.events)
    return Records(
        book=book,
        end_s=end_s,
        orders=site.log.orders_table(),
        tours=tours,
        forklifts=_forklifts_table(sheets, tours),
        aisles=site.log.aisles_table(),
        picked_s=np.array(site.log.picked_s),
        proofs=site.log.proofs,
        events=sorted(events, key=lambda event: (event.start_s, event.forklift)),
    )


def _forklifts_table(sheets: list[Timesheet], tours: Table) -> Table:
    totals_s = np.array([sheet.totals_s for sheet in sheets])
    travel_m = np.bincount(tours["forklift"], tours["driven_m"], len(sheets) + 1)[1:]
    table: Table = {"forklift": np.arange(1, len(sheets) + 1), "travel_m": travel_m.astype(float)}
    return table | {f"{state}_s": totals_s[:, k] for k, state in enumerate(STATES)}
