"""All the jobs of a run in columns: when each arrives and is due, and who may do it."""

from dataclasses import dataclass

import numpy as np

from sim.columns import Floats, Ints
from sim.demand.orders import OrderBook, units_of
from sim.demand.pallets import PalletBook
from sim.model import Model, Work
from sim.trucks import Kind

NO_LEG = -1
"""In the second column of a job that has one leg only."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Jobs:
    """The orders and pallet moves of a run, as one table of jobs.

    A job's number is its row: first the orders as in their book, and then the pallet moves.

    A move that is handed over is one job that is done twice, by one truck and then by another.
    """

    orders: int
    """How many of the jobs are orders."""
    arrival_s: Floats
    ready_s: Floats
    """When it joins the queue: on arrival, or with the wave that releases it."""
    due_s: Floats
    kind: Ints
    """By job and leg, like `doers`."""
    doers: Ints
    """The types of truck that may do a leg, as a set of bits: type t is `1 << t`."""

    @classmethod
    def of(cls, model: Model, work: Work) -> "Jobs":
        """List this work as jobs, with when each is released and which trucks may do it."""
        book, pallets = work
        kind, doers = move_legs(model, pallets)
        picked_by = np.column_stack([order_doers(model, book), np.full(len(book), NO_LEG)])
        released_s = model.dispatch.released_s(book.arrival_s, model.calendar)
        if model.calendar.finish_backlog:  # What no wave has released by then is finished too.
            released_s = np.minimum(released_s, np.maximum(model.calendar.end_s, book.arrival_s))
        return cls(
            orders=len(book),
            arrival_s=work.arrival_s,
            ready_s=np.append(released_s, pallets.arrival_s),
            due_s=work.due_s,
            kind=np.concatenate([np.tile((Kind.PICKING, NO_LEG), (len(book), 1)), kind]),
            doers=np.concatenate([picked_by, doers]),
        )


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
        doers[np.isin(kind, truck.does) & (level <= truck.reach)] |= 1 << number
    return kind, np.where(kind == NO_LEG, NO_LEG, doers)


def order_doers(model: Model, book: OrderBook) -> Ints:
    """Return, for each order, the truck types that may pick it, as a set of bits.

    A type may pick an order if it reaches every line, and can carry a unit of each.
    """
    doers = np.zeros(len(book), np.int64)
    units = units_of(book.quantity)
    for number, truck in enumerate(model.fleet.trucks):
        if Kind.PICKING in truck.does and len(book):
            most_g, most_ml = map(float, model.limits_of(truck).room)
            able = (book.level <= truck.reach) & (book.weight_g <= most_g * units)
            if book.volume_ml is not None:
                able &= book.volume_ml <= most_ml * units
            doers |= np.logical_and.reduceat(able, book.first[:-1]).astype(np.int64) << number
    return doers
