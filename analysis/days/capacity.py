"""Whether a fleet keeps up.

Let it work flat out, with jobs always waiting and every forklift on the floor, blocking each
other as they will. It keeps up if a cycle's work then takes no longer than the cycle's hours.
"""

from collections import defaultdict
from math import inf
from statistics import fmean

import numpy as np

from analysis.days.flat_out import Group, Paces, paces, sampled
from analysis.days.studied import cycle_in
from sim.columns import Floats
from sim.model import Model, Work
from sim.records.kpis import time_needed_s
from sim.records.tables import Records
from sim.requests import NO_LEG, move_legs, order_doers
from sim.trucks import Kind

CLEAR = 0.1
"""A run whose own pace leaves this margin, either way, needs no trial."""
TRIAL_ORDERS, TRIAL_SHARE = 1000, 0.04
NO_HOURS = 1000.0
"""The workload where some job's trucks have no hours at all. It is finite, to suit JSON."""


def hours_for_the_work_s(model: Model) -> float:
    """The fleet's measured time on duty, without the shifts that are only there for late orders."""
    calendar, staffing = model.calendar, model.staffing
    duty_s = calendar.duty_s(staffing, model.warm_up_s, model.measured_until_s)
    if not model.demand.sources.files:
        return duty_s
    added_s = max(calendar.duty_s(staffing) - cycle_in(model).hours.duty_s(staffing), 0)
    return duty_s - added_s if added_s < duty_s else duty_s


def workload_seen(model: Model, records: Records) -> float:
    """The flat-out workload: as a run shows it where that is clear, and otherwise by a trial."""
    work, fleet, cycle = records.work, model.fleet, cycle_in(model)
    if work.jobs == 0:
        return 0.0
    needed_s = time_needed_s(model, records, cycle.volume.lines, cycle.volume.moves)
    if needed_s is not None and len(fleet.trucks) == 1 and not model.splits:
        roster = model.able_to_work(0, cycle.hours)
        a_lane_s = records.lanes_occupied_s.max() * fleet.aisle_blocking
        a_bay_s = records.forklifts["unloading_s"].sum() / (fleet.bays or inf)
        held = max(a_lane_s, a_bay_s) / (records.work_s.sum() or inf)
        seen = needed_s * max(
            1 / roster.forklift_s(), held / sum(roster.seconds_by_count().values())
        )
        # Batches grow with the queue, a rule has more to choose from, and moves follow each other
        # with less empty driving. So with any of these, a high figure shows nothing yet.
        chooses = model.batching.policy != "none" or model.dispatch.rule.has_window
        steady = not (chooses or model.has_pallets)
        if seen < 1 - CLEAR or (seen > 1 + CLEAR and steady):
            return float(seen)
    return sampled_workload(model, work)


def sampled_workload(model: Model, work: Work) -> float:
    """Estimate the flat-out workload from a sample of the work. Its error is far below `CLEAR`."""
    orders = max(TRIAL_ORDERS, int(TRIAL_SHARE * len(work.orders)))
    return flat_out_workload(model, work, 0, orders)


def flat_out_workload(
    model: Model, work: Work, replication: int, orders: int | None = None
) -> float:
    """The share of their hours that the busiest type of truck needs for the cycle's work.

    The pace is that shown on this work, or on a sample of it as large as so many `orders`.
    """
    volumes, hours_s = volumes_of(model, work), _hours_by_fleet_s(model)
    trial = work if orders is None else sampled(work, orders, replication)
    crowd = {fleet: _crowd(model, fleet) for fleet in hours_s}
    fleets = sorted(hours_s, key=lambda fleet: (crowd[fleet], fleet))
    tried = {crowd[fleet]: fleet for fleet in (fleets[0], fleets[len(fleets) // 2], fleets[-1])}
    found = [
        paces(model, trial, tuple(max(n, 1) for n in fleet), replication)
        for fleet in tried.values()
    ]

    # Jobs that the same types may do are not told apart by the dispatcher, so they are one class.
    classes = sorted({group.doers for group in volumes})
    loads = np.full((len(model.fleet.trucks), len(classes)), inf)
    for truck, k in np.ndindex(loads.shape):
        if classes[k] >> truck & 1:
            own = {group: units for group, units in volumes.items() if group.doers == classes[k]}
            work_s = [sum(n * pace_of(p, truck, group) for group, n in own.items()) for p in found]
            by_fleet_s = np.interp([crowd[fleet] for fleet in fleets], list(tried), work_s)
            times = sum(
                fleet[truck] * hours_s[fleet] / max(needed_s, 1e-12)
                for fleet, needed_s in zip(fleets, by_fleet_s, strict=True)
            )
            loads[truck, k] = 1 / times if times else inf
    return least_peak(loads)


def work_alone_s(model: Model, work: Work) -> float:
    """How long all this work would take one forklift of each type, by a sample of it."""
    found = paces(model, sampled(work, 2 * TRIAL_ORDERS, 0), (1,) * len(model.fleet.trucks))
    share = (work.orders.lines + len(work.pallets)) / cycle_in(model).volume.size
    return share * sum(n * pace_of(found, 0, group) for group, n in volumes_of(model, work).items())


def volumes_of(model: Model, work: Work) -> dict[Group, float]:
    """A cycle's lines, legs and seconds of packing. The drawn work gives only the shares."""
    (book, pallets), cycle = work, cycle_in(model)
    volumes: dict[Group, float] = defaultdict(float)
    book = model.parts(book).book
    doers = order_doers(model, book)
    for bits in np.unique(doers).tolist():
        share = book.line_counts[doers == bits].sum() / book.lines
        volumes[Group(Kind.PICKING, bits)] = share * cycle.volume.lines
    if packing := model.packing:
        packing_s = packing.order_s * cycle.volume.orders + packing.line_s * cycle.volume.lines
        volumes[Group(Kind.PACKING, model.doers(Kind.PACKING))] = packing_s
    if len(pallets):
        expected = [0, *(cycle.expected(flow.source) for flow in cycle.demand.flows)]
        weight = np.array(expected)[pallets.flow] / np.bincount(pallets.flow)[pallets.flow]
        weight *= sum(expected) / weight.sum()  # A rare flow may not have been drawn at all.
        kind, doers = move_legs(model, pallets)
        for key in np.unique((doers * len(Kind) + kind)[kind != NO_LEG]).tolist():
            group = Group(key % len(Kind), key // len(Kind))
            volumes[group] += weight @ ((kind == group.kind) & (doers == group.doers)).sum(axis=1)
    return volumes


def _crowd(model: Model, fleet: tuple[int, ...]) -> int:
    """How many of these forklifts bear on the others' pace. Packers and other walkers do not."""
    pairs = zip(fleet, model.fleet.trucks, strict=True)
    picks_in_bays = model.doers(Kind.PICKING) if model.fleet.bays else 0
    return sum(
        n for k, (n, truck) in enumerate(pairs) if not truck.on_foot or picks_in_bays >> k & 1
    )


def _hours_by_fleet_s(model: Model) -> dict[tuple[int, ...], float]:
    """How long in a cycle each number of forklifts, by type, is able to work."""
    types, hours = range(len(model.fleet.trucks)), cycle_in(model).hours
    rosters = [model.able_to_work(truck, hours) for truck in types]
    edges_s = np.unique(np.concatenate([roster.edges_s[1:] for roster in rosters]))
    fleets = zip(*(roster.at(edges_s[:-1]).tolist() for roster in rosters), strict=True)
    hours_s: dict[tuple[int, ...], float] = defaultdict(float)
    for fleet, seconds in zip(fleets, np.diff(edges_s).tolist(), strict=True):
        if any(fleet):
            hours_s[fleet] += seconds
    return hours_s


def pace_of(found: Paces, truck: int, group: Group) -> float:
    """Return a type's pace for a group. Where the trial had no such job, the likest stand in."""
    alike = (
        [pace_s for (t, g), pace_s in found.items() if (t, g) == (truck, group)],
        [pace_s for (t, g), pace_s in found.items() if (t, g.kind) == (truck, group.kind)],
        [pace_s for (_, g), pace_s in found.items() if g.kind == group.kind],
        [pace_s for (_, g), pace_s in found.items() if g.kind != Kind.PACKING],
    )
    return fmean(next(filter(None, alike)))


def least_peak(loads: Floats) -> float:
    """The highest load of any type, when each class is shared out so as to make that least.

    `loads[t, c]` is the share of its hours that type t would need to do all of class c alone.
    """
    able = np.isfinite(loads)
    if (able.sum(axis=0) < 2).all():
        hopeless = not able.any(axis=0).all()
        return NO_HOURS if hopeless else float(np.where(able, loads, 0).sum(axis=1).max())
    from scipy.optimize import linprog

    (types, classes), (truck, kind) = loads.shape, np.nonzero(able)
    shared_out = np.c_[kind == np.arange(classes)[:, None], np.zeros(classes)]
    within_peak = np.c_[(truck == np.arange(types)[:, None]) * loads[able], -np.ones(types)]
    peak = np.append(np.zeros(len(truck)), 1)
    found = linprog(peak, within_peak, np.zeros(types), shared_out, np.ones(classes))
    return float(found.fun) if found.success else NO_HOURS
