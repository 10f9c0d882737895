"""All the jobs of a run in columns: when each arrives and is due, and who may do it."""

from dataclasses import dataclass

import numpy as np

from sim.model import Model
from sim.orders import Floats, Ints, OrderBook
from sim.trucks import Kind


@dataclass(frozen=True, kw_only=True, eq=False)
class Jobs:
    """A job's number is its row. Orders have the numbers that their book gives them."""

    orders: int
    """How many of the jobs are orders."""
    arrival_s: Floats
    due_s: Floats
    doers: Ints
    """The types of truck that may do the job, as a set of bits: type t is `1 << t`."""

    @classmethod
    def of(cls, model: Model, book: OrderBook) -> "Jobs":
        doers = order_doers(model, book)
        return cls(orders=len(book), arrival_s=book.arrival_s, due_s=book.due_s, doers=doers)


def order_doers(model: Model, book: OrderBook) -> Ints:
    """A truck may pick an order if it reaches every line, and can carry a unit of each."""
    doers = np.zeros(len(book), np.int64)
    units = np.where(book.quantity % 1 == 0, book.quantity, 1.0)
    for number, truck in enumerate(model.fleet.trucks):
        if Kind.PICKING in truck.does and len(book):
            most_g, most_ml = map(float, model.limits_of(truck).room)
            able = (book.level <= truck.reach) & (book.weight_g <= most_g * units)
            if book.volume_ml is not None:
                able &= book.volume_ml <= most_ml * units
            doers |= np.logical_and.reduceat(able, book.first[:-1]).astype(np.int64) << number
    return doers
