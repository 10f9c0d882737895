"""The tours of each order or batch, planned with no clock."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from routing.plans import Plan, Tour
from sim.demand.orders import OrderBook, Piece
from sim.dispatch.batching import daily_batches
from sim.jobs.picking import Batch
from sim.model import Model
from sim.records.full_tours import Ending
from sim.records.log import Proofs

EXAMPLE_LINES = 25


@dataclass(frozen=True, slots=True)
class Planned:
    """The plan of an order or of a batch. A batch has its number as its name.

    An order that is split has the tours of all its parts. Its pieces count in the whole book.
    """

    name: str | int
    orders: list[int]
    pieces: list[Piece]
    plan: Plan
    endings: list[Ending]
    zones: list[int]
    """The zone of each tour, which is `WHOLE` unless orders are split."""
    solve_s: float

    @property
    def lines(self) -> int:
        """The number of order lines. A line that is split into several loads counts once."""
        return len({piece.line for piece in self.pieces})

    def stops(self, tour: Tour) -> list[Piece]:
        """Return what one of its tours picks, in turn."""
        return [self.pieces[i] for i in tour.lines]

    def load_m3(self, tour: Tour) -> float:
        """Return the volume that one of its tours carries."""
        return sum(round(piece.pick.volume_m3 * 1e6) for piece in self.stops(tour)) / 1e6


@dataclass(frozen=True, eq=False)
class PickLists:
    """The plans for all of a model's orders, and what is proved of them."""

    model: Model
    book: OrderBook
    planned: list[Planned]
    proofs: Proofs
    batched: bool


class _Planner:
    """Plans parts of orders, each from its zone's drop and with its zone's picker."""

    def __init__(self, model: Model, book: OrderBook) -> None:
        self.parts, self.proofs = model.parts(book), Proofs()
        self.router = cache(lambda zone: model.router(None, zone))
        self.first = np.searchsorted(self.parts.order, np.arange(len(book) + 1)).tolist()
        """Each order's first part."""

    def order(self, order: int) -> Planned:
        """Plan each part of an order by itself."""
        own = range(self.first[order], self.first[order + 1])
        name = self.parts.book.names[own[0]]
        return _joined([self.batch(name, [part], Ending.DONE) for part in own])

    def batch(self, name: str | int, chosen: list[int], ending: Ending) -> Planned:
        """Plan some parts of one zone together."""
        book, order, zones, lines = self.parts
        zone = zones.item(chosen[0])
        batch = Batch(chosen, book, self.router(zone), ending)
        self.proofs.add(routed := batch.routed)
        pieces = [
            Piece(order.item(x.order), lines.item(x.line), x.units, x.pick) for x in batch.pieces
        ]
        orders, of_tours = order[chosen].tolist(), [zone] * len(routed.plan.tours)
        return Planned(name, orders, pieces, routed.plan, batch.endings, of_tours, routed.solve_s)


def _joined(parts: list[Planned]) -> Planned:
    """The plan of a whole order. Its bound and its proof hold only if those of all its parts do."""
    if len(parts) == 1:
        return parts[0]
    pieces: list[Piece] = []
    tours: list[Tour] = []
    for part in parts:
        tours += [
            replace(t, lines=tuple(len(pieces) + i for i in t.lines)) for t in part.plan.tours
        ]
        pieces += part.pieces
    bounds_m = [bound_m for part in parts if (bound_m := part.plan.lower_bound_m) is not None]
    bound_m = sum(bounds_m) if len(bounds_m) == len(parts) else None
    return replace(
        parts[0],
        pieces=pieces,
        plan=Plan(tuple(tours), bound_m, all(part.plan.optimal for part in parts)),
        endings=[ending for part in parts for ending in part.endings],
        zones=[zone for part in parts for zone in part.zones],
        solve_s=sum(part.solve_s for part in parts),
    )


def pick_lists(model: Model, progress: Callable[[int, int], None], *, batches: bool) -> PickLists:
    """Plan the tours of every order, or with `batches` of every batch, without simulating."""
    book = model.orders()
    if batches:
        book = book.select(np.argsort(book.arrival_s, kind="stable"))
    planner = _Planner(model, book)
    each: Iterable[Planned] = map(planner.order, range(len(book)))
    if batches:
        chosen = enumerate(daily_batches(model, planner.parts), 1)
        each = (planner.batch(number, parts, ending) for number, (parts, ending) in chosen)
    planned, done, total = [], 0, len(planner.parts.book if batches else book)
    progress(done, total)
    for one in each:
        planned.append(one)
        progress(done := done + len(one.orders), total)
    return PickLists(model, book, planned, planner.proofs, batches)


def example_order(model: Model) -> OrderBook | None:
    """Return a book of the first replication's largest order whose picture can still be read."""
    if len(book := model.arrivals()) == 0:
        return None
    most_g, most_ml = model.limits.room
    readable = (book.line_counts <= EXAMPLE_LINES) & (book.order_weights_g / 4 <= most_g)
    readable &= book.order_volumes_ml / 4 <= most_ml
    order = np.argmax(np.where(readable, book.line_counts, -book.line_counts))
    return book.select(np.array([order]))


def plan_of(model: Model, example: OrderBook) -> Planned:
    """Return the plan of a book's first order."""
    return _Planner(model, example).order(0)
