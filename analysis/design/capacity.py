"""Whether a fleet keeps up.

Let it work flat out, with orders always waiting and every forklift on the floor, blocking each
other as they will. It keeps up if a cycle's orders then take no longer than the cycle's hours.
"""

from dataclasses import replace
from math import ceil, inf

import numpy as np

from analysis.design.cycle import Cycle
from sim.calendar import DAY_S, Calendar, Crew
from sim.model import Model
from sim.orders import OrderBook
from sim.records import Records
from sim.rules import FirstCome
from sim.shift import simulate
from sim.timesheet import BUSY

CLEAR = 0.1
"""A run whose own pace leaves this margin, either way, needs no trial."""
TRIAL_ORDERS, TRIAL_SHARE = 1000, 0.04
LARGEST_BATCH = 100


def hours_for_the_work_s(model: Model, cycle: Cycle) -> float:
    """The fleet's time on duty, without the shifts that are only there for late orders."""
    calendar, staffing = model.calendar, model.staffing
    duty_s = calendar.duty_s(staffing, model.warm_up_s, model.measured_until_s)
    stated_s = cycle.stated.duty_s(staffing) if model.measured_until_s == inf else 0.0
    return duty_s * (min(stated_s / calendar.duty_s(staffing), 1) or 1)


def workload_seen(model: Model, cycle: Cycle, records: Records) -> float:
    """The flat-out workload: as a run shows it where that is clear, and otherwise by a trial."""
    if len(records.book) == 0:
        return 0.0
    if lines_picked := int((records.picked_s >= model.warm_up_s).sum()):
        fleet, roster = model.fleet, cycle.hours.able_to_work(model.staffing)
        forklifts_s = sum(records.forklifts[f"{state}_s"].sum() for state in BUSY)
        a_lane_s = records.lanes_occupied_s.max() * fleet.aisle_blocking
        a_bay_s = records.forklifts["unloading_s"].sum() / (fleet.bays or inf)
        seen = (cycle.lines / lines_picked) * max(
            forklifts_s / roster.forklift_s(),
            max(a_lane_s, a_bay_s) / sum(roster.seconds_by_count().values()),
        )
        # Batches would grow with the queue, so with them a high figure shows nothing yet.
        if seen < 1 - CLEAR or (seen > 1 + CLEAR and model.batching.policy == "none"):
            return float(seen)
    orders = max(TRIAL_ORDERS, int(TRIAL_SHARE * len(records.book)))
    return flat_out_workload(model, cycle, sample(records.book, orders), 0)


def flat_out_workload(model: Model, cycle: Cycle, book: OrderBook, replication: int) -> float:
    """The cycle's lines, over the lines that its hours allow at the pace shown on this book."""
    hours_s = cycle.hours.able_to_work(model.staffing).seconds_by_count()
    counts = sorted(hours_s)
    tried = sorted({counts[0], counts[len(counts) // 2], counts[-1]})
    a_line_s = [forklift_s_a_line(model, cycle, book, count, replication) for count in tried]
    paces_s = np.interp(counts, tried, a_line_s)
    able = sum(
        n * hours_s[n] / max(pace_s, 1e-12) for n, pace_s in zip(counts, paces_s, strict=True)
    )
    return float(cycle.lines / able)


def forklift_s_a_line(
    model: Model, cycle: Cycle, book: OrderBook, forklifts: int, replication: int = 0
) -> float:
    """How long a line takes a forklift, waits included, when so many work flat out.

    A saturated aisle or bay shows as waiting. The orders are padded with themselves before and
    after, so that the whole fleet is out, and spread over the floor, for all that are measured.
    """
    fleet, batching = model.fleet, model.batching
    largest = 1 if batching.policy == "none" else _largest_batch(model, cycle, book, forklifts)
    if not fleet.aisle_blocking and (fleet.bays or inf) >= forklifts:
        forklifts = 1  # Nobody is in anybody's way.
    means = (book.order_weights_g.mean(), book.order_volumes_ml.mean())
    fitting = min(most / max(mean, 1) for most, mean in zip(model.limits.room, means, strict=True))
    a_round = forklifts * min(largest, ceil(fitting)) if forklifts * largest > 1 else 0
    measured = len(book) * max(ceil(3 * a_round / len(book)), 1)
    orders = book.select(np.arange(-2 * a_round, measured + a_round) % len(book))
    nonstop = replace(
        model,
        calendar=Calendar(crews=(Crew(shift_s=DAY_S),), finish_backlog=True),
        dispatch=replace(model.dispatch, rule=FirstCome(), share_tours=False),
        batching=replace(
            batching, max_wait_s=0.0, max_orders=largest, window=min(batching.window, len(book))
        ),
        warm_up_s=0.0,
        measured_until_s=inf,
    )
    waiting = replace(orders, arrival_s=np.zeros(len(orders)))
    records = simulate(nonstop.staffed(forklifts), replication, book=waiting)

    tours, batch, lines = records.tours, records.orders["batch"], orders.line_counts
    batch_s = np.bincount(tours["batch"], tours["end_s"] - tours["start_s"])
    order_s = batch_s[batch] * lines / np.bincount(batch, lines)[batch]
    counted = slice(2 * a_round, 2 * a_round + measured)
    return float(order_s[counted].sum() / lines[counted].sum() / model.picker.availability)


def sample(book: OrderBook, orders: int, seed: int = 0) -> OrderBook:
    """At most so many orders, picked at random, in the order of the book."""
    return book.select(np.sort(np.random.default_rng(seed).permutation(len(book))[:orders]))


def _largest_batch(model: Model, cycle: Cycle, book: OrderBook, forklifts: int) -> int:
    """Unlimited batches would put all the orders on one forklift."""
    routable = model.strategy.most_lines // int(book.line_counts.max())
    a_share = min(ceil(cycle.orders_a_day / forklifts), LARGEST_BATCH, routable)
    return max(min(model.batching.max_orders or a_share, len(book)), 1)
