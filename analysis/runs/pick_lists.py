"""The tours of each order or batch, planned with no clock."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from routing.plans import Line, Plan, Tour
from sim.demand.orders import OrderBook, Piece
from sim.demand.zones import Parts
from sim.dispatch.batching import daily_batches
from sim.jobs.picking import Batch
from sim.model import Model
from sim.records.full_tours import Ending
from sim.records.log import Proofs

EXAMPLE_LINES = 25


@dataclass(frozen=True, slots=True)
class Planned:
    """The plan of an order or of a batch. A batch has its number as its name."""

    name: str | int
    orders: list[int]
    pieces: list[Piece]
    plan: Plan
    endings: list[Ending]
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


def pick_lists(model: Model, progress: Callable[[int, int], None], *, batches: bool) -> PickLists:
    """Plan the tours of every order, or with `batches` of every batch, without simulating."""
    book, router, proofs = model.orders(), model.router(), Proofs()
    chosen: Iterable[tuple[list[int], Ending]] = (([k], Ending.DONE) for k in range(len(book)))
    if batches:
        book = book.select(np.argsort(book.arrival_s, kind="stable"))
        chosen = daily_batches(model, Parts.whole(book))
    planned, done = [], 0
    for number, (orders, ending) in enumerate(chosen, 1):
        progress(done, len(book))
        batch, done = Batch(orders, book, router, ending), done + len(orders)
        proofs.add(routed := batch.routed)
        name, plan = number if batches else book.names[orders[0]], routed.plan
        planned.append(Planned(name, orders, batch.pieces, plan, batch.endings, routed.solve_s))
    return PickLists(model, book, planned, proofs, batches)


class Example(NamedTuple):
    """An order to draw. It is not planned unless it is drawn, as a solver may take seconds."""

    name: str
    lines: list[Line]

    @classmethod
    def of(cls, model: Model) -> "Example | None":
        """Take the first replication's largest order that can still be read, if it has orders."""
        if len(book := model.arrivals()) == 0:
            return None
        most_g, most_ml = model.limits.room
        readable = (book.line_counts <= EXAMPLE_LINES) & (book.order_weights_g / 4 <= most_g)
        readable &= book.order_volumes_ml / 4 <= most_ml
        order = int(np.argmax(np.where(readable, book.line_counts, -book.line_counts)))
        return cls(book.names[order], [piece.pick for piece in book.pieces(order, model.limits)])

    def plans(self, models: Mapping[str, Model]) -> dict[str, Plan]:
        """Return its plan under each of these models."""
        return {k: own.router().route(self.lines, "the example").plan for k, own in models.items()}
