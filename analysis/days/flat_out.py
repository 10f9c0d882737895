"""A short run with work always waiting, which shows how long each kind of job then takes."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import ceil, inf
from typing import NamedTuple

import numpy as np

from analysis.days.studied import cycle_in
from sim.calendar.shifts import DAY_S, Calendar, Crew
from sim.columns import Floats, Ints
from sim.demand.orders import OrderBook
from sim.demand.pallets import PalletBook
from sim.model import Model, Work
from sim.records.log import WAY_OUT
from sim.records.tables import Records
from sim.requests import order_doers
from sim.rules import FIRST_COME
from sim.run import simulate
from sim.trucks import Kind

LARGEST_BATCH = 100
FITTED_ORDERS = 500
STRETCH = 50
"""What a move costs depends on the job before it, so moves are sampled in runs of so many jobs."""
JOBS_AN_ORDER = 10
"""Moves are quick to simulate, so a trial with few orders or none has up to so many times more."""


class Group(NamedTuple):
    """Jobs of one kind that the same types of truck may do."""

    kind: int
    doers: int


Paces = dict[tuple[int, Group], float]
"""By type of truck and group: the seconds that a forklift takes for one line, for one leg of a
move, or for a second of packing."""
Timer = Callable[[OrderBook], Floats]
"""Gives about the seconds that it takes to pick each of some parts."""


def sample(book: OrderBook, orders: int, seed: int = 0) -> OrderBook:
    """At most so many orders, picked at random, in the order of the book."""
    return book.select(_stretches(len(book), orders, 1, seed))


def sampled(work: Work, orders: int, seed: int) -> Work:
    """Return a sample that is about as much to simulate as so many orders.

    Its orders and pallet moves are mixed and bunched as they are in the whole work.
    """
    if len(work.pallets) == 0:
        return Work(sample(work.orders, orders, seed))
    every = _in_turn(work)
    jobs = orders / max(len(work.orders) / len(every), 1 / JOBS_AN_ORDER)
    return _waiting(work, every[_stretches(len(every), ceil(jobs), STRETCH, seed)])


def paces(model: Model, work: Work, forklifts: tuple[int, ...], replication: int = 0) -> Paces:
    """Measure how long a line or a leg takes, with so many forklifts of each type flat out.

    Waits and downtime are included. A saturated aisle or bay shows as waiting.
    """
    records, orders, moves = _trial(model, work, forklifts, replication)
    legs, parts = records.legs, records.parts
    lines, batch = parts["lines"], parts["batch"]
    part_s = _batches_s(records)[batch] * lines / np.bincount(batch, lines)[batch]
    picking = (Kind.PICKING * lines, order_doers(model, records.split.book), part_s, lines)
    moving = (legs["kind"], legs["doers"], legs["end_s"] - legs["start_s"], legs["leg"] != WAY_OUT)
    forklift, kind, doers, seconds, units = (
        np.append(of_orders[orders[parts["order"]]], of_legs[moves[legs["move"]]])
        for of_orders, of_legs in zip(
            (parts["forklift"], *picking), (legs["forklift"], *moving), strict=True
        )
    )
    truck = np.repeat(range(len(forklifts)), in_the_way(model, forklifts))[forklift - 1]
    packing = Group(Kind.PACKING, model.doers(Kind.PACKING))
    found = {(k, packing): 1 / keys.availability for k, keys in enumerate(model.fleet.trucks)}
    for own in set(zip(truck.tolist(), kind.tolist(), doers.tolist(), strict=True)):
        its = (truck == own[0]) & (kind == own[1]) & (doers == own[2])
        keys = model.fleet.trucks[own[0]]
        pace_s = seconds[its].sum() / units[its].sum() / keys.availability + keys.other_work_s
        found[own[0], Group(*own[1:])] = float(pace_s)
    return found


def in_the_way(model: Model, forklifts: tuple[int, ...]) -> tuple[int, ...]:
    """Return these forklifts by type, but only one of a type that can be in nobody's way."""
    fleet = model.fleet
    queues = (fleet.bays or inf) < sum(forklifts)
    pairs = zip(forklifts, fleet.trucks, strict=True)
    return tuple(n if queues or (fleet.aisle_blocking and not t.on_foot) else 1 for n, t in pairs)


def job_times_s(model: Model, books: Sequence[OrderBook | PalletBook]) -> Floats:
    """Return about how long each job of these books takes a forklift that is alone on the floor.

    A sample of the model's work is simulated. A part's time is fitted to that by least squares,
    and every move takes the mean time.
    """
    work = sampled(model.work(), FITTED_ORDERS, 0)
    records, _, _ = _trial(model, work, (1,) * len(model.fleet.trucks), 0)
    legs, timer = records.legs, _fitted(records)
    move_s = (legs["end_s"] - legs["start_s"]).sum() / max(len(records.pallets), 1)

    def orders_s(book: OrderBook) -> Floats:
        parts = model.parts(book)
        picking_s = np.bincount(parts.order, timer(parts.book), len(book))
        return np.asarray(picking_s + (model.packing.seconds(book) if model.packing else 0), float)

    return np.concatenate(
        [orders_s(b) if isinstance(b, OrderBook) else [move_s] * len(b) for b in books]
    )


def part_timer(model: Model, book: OrderBook, orders: int) -> Timer:
    """Return the same for the parts of any orders, fitted to a trial of so many of these."""
    if len(book) == 0:
        return lambda parts: parts.line_counts.astype(float)
    work = Work(sample(book, orders))
    return _fitted(_trial(model, work, (1,) * len(model.fleet.trucks), 0)[0])


def _fitted(records: Records) -> Timer:
    from scipy.optimize import nnls

    trait_s = np.zeros(4)
    if len(records.book):
        traits = [np.bincount(records.parts["batch"], own) for own in _traits(records.split.book).T]
        trait_s = nnls(np.transpose(traits), _batches_s(records))[0]
    return lambda parts: _traits(parts) @ trait_s


def _batches_s(records: Records) -> Floats:
    """How long the tours of each batch took."""
    tours = records.tours
    return np.asarray(np.bincount(tours["batch"], tours["end_s"] - tours["start_s"]), float)


def _traits(book: OrderBook) -> Floats:
    """By order: one, and its lines, units and tonnes."""
    units = np.diff(np.append(0, np.cumsum(book.quantity))[book.first])
    return np.column_stack(
        [np.ones(len(book)), book.line_counts, units, book.order_weights_g / 1e6]
    )


def _trial(
    model: Model, work: Work, forklifts: tuple[int, ...], replication: int
) -> tuple[Records, np.ndarray, np.ndarray]:
    """The records of a run with no packing, and which orders and moves are to be measured.

    The work is padded with itself before and after, so that the whole fleet is out, and spread over
    the floor, for all the jobs that are measured.
    """
    batching, book, largest, a_load = model.batching, work.orders, 1, 1
    if batching.policy != "none" and len(book):
        largest = _largest_batch(model, book, forklifts)
        means = (book.order_weights_g.mean(), book.order_volumes_ml.mean())
        fitting = (most / max(mean, 1) for most, mean in zip(model.limits.room, means, strict=True))
        a_load = min(largest, ceil(min(fitting)))
    forklifts = in_the_way(model, forklifts)
    every = _in_turn(work)
    a_round = sum(forklifts) * a_load if sum(forklifts) * largest > 1 else 0
    measured = len(every) * max(ceil(3 * a_round / len(every)), 1)
    rule = model.dispatch.rule if model.dispatch.rule.has_window else FIRST_COME
    choices = model.dispatch.window if rule.has_window else 0
    turns = np.arange(-2 * a_round, measured + a_round + choices)
    crews = tuple(Crew(shift_s=DAY_S, truck=truck) for truck in range(len(forklifts)))
    window = min(batching.window, max(len(book), 1))
    nonstop = replace(
        model,
        calendar=Calendar(crews=crews, finish_backlog=True),
        dispatch=replace(model.dispatch, rule=rule, share_tours=False, waves_s=()),
        batching=replace(batching, max_wait_s=0.0, max_orders=largest, window=window),
        packing=None,
        warm_up_s=0.0,
        measured_until_s=inf,
    ).staffed(*forklifts)
    jobs = every[turns % len(every)]
    records = simulate(nonstop, replication, work=_waiting(work, jobs))
    counted, is_order = (turns >= 0) & (turns < measured), jobs < len(book)
    return records, counted[is_order], counted[~is_order]


def _in_turn(work: Work) -> Ints:
    """The numbers of the jobs, orders first, in the sequence in which a trial does them."""
    if len(work.pallets) == 0:
        return np.arange(len(work.orders))
    return np.argsort(work.arrival_s, kind="stable")


def _waiting(work: Work, jobs: Ints) -> Work:
    """These jobs, all there and overdue before the start, and as urgent as they are listed."""
    arrival_s: Floats = np.arange(-len(jobs), 0.0)
    is_order = jobs < len(work.orders)
    orders = work.orders.select(jobs[is_order])
    pallets = work.pallets.select(jobs[~is_order] - len(work.orders))
    return Work(
        replace(orders, arrival_s=arrival_s[is_order], due_s=arrival_s[is_order]),
        replace(pallets, arrival_s=arrival_s[~is_order], due_s=arrival_s[~is_order]),
    )


def _stretches(count: int, wanted: int, length: int, seed: int) -> Ints:
    """About so many of the numbers below `count`, rising, in random runs of this length."""
    runs = np.random.default_rng(seed).permutation(ceil(count / length))[: ceil(wanted / length)]
    numbers = (length * np.sort(runs)[:, None] + np.arange(length)).ravel()
    return np.asarray(numbers[numbers < count])


def _largest_batch(model: Model, book: OrderBook, forklifts: tuple[int, ...]) -> int:
    """Unlimited batches would put all the orders on one forklift."""
    pairs = zip(forklifts, model.fleet.trucks, strict=True)
    pickers = sum(count for count, truck in pairs if Kind.PICKING in truck.does)
    routable = model.strategy.most_lines // int(book.line_counts.max())
    cycle = cycle_in(model)
    orders_a_day = cycle.volume.orders / len(cycle.calendar.working_days)
    a_share = min(ceil(orders_a_day / pickers), LARGEST_BATCH, routable)
    return max(min(model.batching.max_orders or a_share, len(book)), 1)
