"""What a site is asked to do: each order or move as it arrives, and which trucks may do it."""

from array import array
from collections.abc import Iterable
from math import isnan, nan

import numpy as np
from numpy.typing import NDArray

from sim.columns import Floats, Ints, Table
from sim.demand.orders import OrderBook, units_of
from sim.demand.pallets import NO_PALLETS, PalletBook
from sim.demand.zones import Parts
from sim.model import Model, Work
from sim.trucks import WHOLE, Kind, TruckType

NO_LEG = -1
"""In the place of a second leg, where a request has only one."""


class Requests:
    """The requests of one run and how far each has got, in columns that can grow.

    A request's number is its row. The parts of orders come first, as in their book, then the pallet
    moves, and then whatever arises during the run. A request takes one job or several: a part may
    take several tours, and a move that is handed over has two legs.

    Each part is dispatched like an order of its own, and the dispatcher calls it one.
    """

    def __init__(self, model: Model, parts: Parts, pallets: PalletBook = NO_PALLETS) -> None:
        work = Work(parts.book, pallets)
        self.orders = len(work.orders)
        """How many of the requests are orders, or parts of orders."""
        self.owner = array("q", owners_of(parts, pallets).tobytes())
        """The row of the records that it counts for. An order's parts and packing share one."""
        self.owners = self.owner[-1] + 1 if self.owner else 0
        self.kind = array("q", work.kind.astype(np.int64).tobytes())
        self.arrival_s, self.due_s = (
            array("d", times_s.astype(float).tobytes()) for times_s in (work.arrival_s, work.due_s)
        )
        self.doers, self.then = (array("q", leg.tobytes()) for leg in doers_of(model, work).T)
        """The truck types that may do its present leg, and the next. Type t is the bit `1 << t`."""
        self.start_s, self.done_s = (array("d", [nan]) * work.jobs for _ in range(2))
        self.forklift, self.batch = (array("q", [0]) * work.jobs for _ in range(2))
        """The last forklift that it was given to, and an order's batch. They count from 1."""

    def add(self, kind: Kind, arrival_s: float, due_s: float, doers: int, owner: int) -> int:
        """Add a request that has arisen during the run, and return its number."""
        self.owner.append(owner)
        self.owners = max(self.owners, owner + 1)
        self.kind.append(kind)
        self.arrival_s.append(arrival_s)
        self.due_s.append(due_s)
        self.doers.append(doers)
        self.then.append(NO_LEG)
        self.start_s.append(nan)
        self.done_s.append(nan)
        self.forklift.append(0)
        self.batch.append(0)
        return len(self.kind) - 1

    def give(self, requests: Iterable[int], forklift: int, now_s: float) -> None:
        """Note that a forklift now sets off for these requests."""
        for request in requests:
            self.forklift[request] = forklift
            if isnan(self.start_s[request]):
                self.start_s[request] = now_s

    def open(self, until_s: float) -> Ints:
        """Return the numbers of the requests that arrive before this moment and are not done."""
        done_s, arrival_s = np.array(self.done_s), np.array(self.arrival_s)
        return np.flatnonzero(np.isnan(done_s) & (arrival_s < until_s))

    def table(self) -> Table:
        """Return a copy of the columns as they stand. A time that has not come yet is NaN."""
        names = ("kind", "arrival_s", "due_s", "start_s", "done_s", "forklift", "batch", "owner")
        return {name: np.array(getattr(self, name)) for name in names}


def owners_of(parts: Parts, pallets: PalletBook) -> Ints:
    """Return the number of each part's order, and then of each move, counting on from those."""
    return np.append(parts.order, parts.order.max(initial=-1) + 1 + np.arange(len(pallets)))


def ready_s(model: Model, work: Work) -> Floats:
    """Return when each request may be started: on arrival, or with the wave that releases it."""
    arrival_s, calendar = work.orders.arrival_s, model.calendar
    released_s = model.dispatch.released_s(arrival_s, calendar)
    if calendar.finish_backlog:  # What no wave has released by then is finished too.
        released_s = np.minimum(released_s, np.maximum(calendar.end_s, arrival_s))
    return np.append(released_s, work.pallets.arrival_s)


def doers_of(model: Model, work: Work) -> Ints:
    """Return the truck types that may do the first and the second leg of each request."""
    picked_by = order_doers(model, work.orders)
    picked_by = np.column_stack([picked_by, np.full_like(picked_by, NO_LEG)])
    return np.concatenate([picked_by, move_legs(model, work.pallets)[1]])


def move_legs(model: Model, pallets: PalletBook) -> tuple[Ints, Ints]:
    """The kind of each move's first and second leg, and the types of truck that may do them."""
    whole = pallets.kind
    kind = np.column_stack([whole, np.full(len(whole), NO_LEG)])
    if model.handover:
        kind[whole == Kind.PUT_AWAY] = Kind.TRANSFER, Kind.PUT_AWAY
        kind[whole == Kind.RETRIEVAL] = Kind.RETRIEVAL, Kind.TRANSFER
    level = np.where(kind == Kind.TRANSFER, 0, pallets.level.max(axis=1, keepdims=True))
    doers = np.zeros_like(kind)
    for number, truck in enumerate(model.fleet.trucks):
        there = works_in(model, truck, pallets.aisle).all(axis=1, keepdims=True)
        doers[np.isin(kind, truck.does) & (level <= truck.reach) & there] |= 1 << number
    return kind, np.where(kind == NO_LEG, NO_LEG, doers)


def order_doers(model: Model, book: OrderBook) -> Ints:
    """Return, for each order, the truck types that may pick it, as a set of bits.

    A type may pick an order if it works in its zone, reaches every line, and can carry a unit of
    each. Where orders are split, the book must be that of their parts.
    """
    doers = np.zeros(len(book), np.int64)
    units = units_of(book.quantity)
    for number, truck in enumerate(model.fleet.trucks):
        if Kind.PICKING in truck.does and len(book):
            most_g, most_ml = map(float, model.limits_of(truck).room)
            able = (book.level <= truck.reach) & (book.weight_g <= most_g * units)
            able &= works_in(model, truck, book.aisle)
            if book.volume_ml is not None:
                able &= book.volume_ml <= most_ml * units
            doers |= np.logical_and.reduceat(able, book.first[:-1]).astype(np.int64) << number
    return doers


def works_in(model: Model, truck: TruckType, aisles: Ints) -> NDArray[np.bool_]:
    """Return whether the type may work in each of these aisles. A station's aisle is 0."""
    if not truck.zones:
        return np.ones(aisles.shape, bool)
    return np.isin(model.zone_of(aisles), (WHOLE, *truck.zones))
