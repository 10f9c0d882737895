"""Which waiting orders share a tour. The order that the rule chose is always among them."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice
from math import inf
from typing import TYPE_CHECKING

from routing.loads import Size
from routing.plans import Line
from sim.calendar.days import WorkingDays
from sim.demand.orders import OrderBook
from sim.demand.zones import Parts
from sim.dispatch.backlog import Backlog, Queue
from sim.fleet.forklift import Forklift
from sim.model import Model
from sim.records.full_tours import Ending, exceeded
from sim.requests import Requests
from sim.trucks import TruckType

if TYPE_CHECKING:
    from routing.batching.batches import Splitter


class Batcher:
    """Makes batches for one type of truck, of the orders of one zone."""

    def __init__(
        self, model: Model, book: OrderBook, truck: TruckType, zone: int, backlog: Backlog
    ) -> None:
        self.model, self.book, self.backlog, self.layout = (
            model,
            book,
            backlog,
            model.layout_of(zone),
        )
        self.policy = model.batching.policy
        self.limits = model.limits_of(truck)
        self.weights_g, self.volumes_ml = backlog.weights_g, backlog.volumes_ml
        self.most_orders = (
            1 if self.policy == "none" else model.batching.max_orders or len(book) + 1
        )
        self.alone: list[bool] = book.over(self.limits).tolist()
        """By order: whether it is too heavy or bulky to share a tour."""
        self.window: dict[int, list[Line]] = {}
        """The lines of the orders that `best` last chose among."""

    def ready_s(self, queues: Sequence[Queue]) -> float:
        """When a forklift should leave with these waiting orders, if no more arrive."""
        count = weight_g = volume_ml = 0
        for queue in queues:
            count += len(queue.ranks) + len(queue.behind)
            weight_g, volume_ml = weight_g + queue.weight_g, volume_ml + queue.volume_ml
        if count == 0:
            return inf
        most_g, most_ml = self.limits.room
        if count >= self.most_orders or weight_g >= most_g or volume_ml >= most_ml:
            return 0.0
        oldest = min(queue.oldest[0] for queue in queues if queue.ranks)
        return float(self.book.arrival_s[oldest]) + self.model.batching.max_wait_s

    def next_batch(
        self, chosen: int, queues: Sequence[Queue], forklift: Forklift
    ) -> tuple[list[int], Ending]:
        """Take the orders that this forklift should pick now: those `around` the chosen one."""
        return self.around(chosen, queues)

    def around(self, first: int, queues: Sequence[Queue]) -> tuple[list[int], Ending]:
        """Take the chosen order from the backlog, together with the orders that join its batch.

        Return the batch, and the reason why it holds no more.
        """
        backlog, batch = self.backlog, [first]
        backlog.take(first)
        if self.policy == "none":
            return batch, Ending.DONE
        if self.most_orders > 1 and self._may_share(first):
            waiting = backlog.in_turn(queues)
            batch = (self._fill if self.policy == "fifo" else self._best)(first, waiting)
            for order in batch[1:]:
                backlog.take(order)
        return batch, self._ending(batch, backlog.most_urgent(queues))

    def _ending(self, batch: Sequence[int], left: int | None) -> Ending:
        """Why a batch holds no more, judged by the most urgent order that is left waiting."""
        if self._obstacle(batch):
            return Ending.DONE
        if len(batch) == self.most_orders:
            return Ending.ORDERS
        return Ending.DONE if left is None else self._obstacle([*batch, left]) or Ending.ROUTE

    def _fill(self, first: int, waiting: Iterator[int]) -> list[int]:
        """Add each order that still fits, until a window's worth have not."""
        batch, passed_over = [first], 0
        (most_g, most_ml), (weight_g, volume_ml) = self.limits.room, self._size([first])
        for order in waiting:
            more_g, more_ml = weight_g + self.weights_g[order], volume_ml + self.volumes_ml[order]
            if more_g <= most_g and more_ml <= most_ml and self._one_stack(batch, order):
                batch.append(order)
                weight_g, volume_ml = more_g, more_ml
            else:
                passed_over += 1
            if len(batch) == self.most_orders or passed_over == self.model.batching.window:
                break
        return batch

    def _best(self, first: int, waiting: Iterator[int]) -> list[int]:
        """The first order's batch in the split of the window that has the least total travel."""
        others = islice(waiting, self.model.batching.window - 1)
        orders = [first, *(o for o in others if o in self.window or self._may_share(o))]
        if len(orders) <= self.most_orders and not self._obstacle(orders):
            return orders
        batches = self._splitter.split(*self._lines_and_sizes(orders))
        chosen = next(set(batch) for batch in batches if first in batch)
        return self._one_load([order for order in orders if order in chosen])

    def _lines_and_sizes(self, orders: list[int]) -> tuple[dict[int, list[Line]], list[Size]]:
        """An order that is more than a load counts as a full one."""
        self.window = {
            order: self.window.get(order) or [x.pick for x in self.book.pieces(order, self.limits)]
            for order in orders
        }
        most_g, most_ml = self.limits.room
        return self.window, [
            (min(self.weights_g[o], most_g), min(self.volumes_ml[o], most_ml)) for o in orders
        ]

    def _one_load(self, batch: list[int]) -> list[int]:
        """The search only prices a second stack, so it may leave one."""
        return self._fill(batch[0], iter(batch[1:])) if self._obstacle(batch) else batch

    @cached_property
    def _splitter(self) -> "Splitter":
        from routing.batching.batches import Splitter

        return Splitter(self.layout, self.limits, self.most_orders, self.model.options)

    def _may_share(self, order: int) -> bool:
        return not self.alone[order] and self._one_stack([order])

    def _obstacle(self, orders: Sequence[int]) -> Ending | None:
        """The limit that keeps these orders from being one load, if any does."""
        over = exceeded(self.limits, self._size(orders))
        return over or (None if self._one_stack(orders) else Ending.STACKING)

    def _size(self, orders: Sequence[int]) -> Size:
        return sum([self.weights_g[o] for o in orders]), sum([self.volumes_ml[o] for o in orders])

    def _one_stack(self, orders: Sequence[int], *more: int) -> bool:
        stacking, classes, first = self.limits.stacking, self.book.stack_class, self.book.first
        if stacking is None or classes is None or not stacking.never_on:
            return True
        return stacking.one_stack(
            name for order in (*orders, *more) for name in classes[first[order] : first[order + 1]]
        )


def daily_batches(model: Model, parts: Parts) -> Iterator[tuple[list[int], Ending]]:
    """Yield each day's batches of parts without simulating, as if all the day's were waiting."""
    book, zones = parts.book, model.picked_zones
    backlog = Backlog(model, Requests(model, parts), parts, book.arrival_s)
    batchers = [Batcher(model, book, model.picker_in(zone), zone, backlog) for zone in zones]
    for day in WorkingDays.by_arrival(model.calendar, book.arrival_s):
        backlog.admit(book.arrival_s[day.jobs].max())
        for zone, batcher in zip(zones, batchers, strict=True):
            queues = [queue for (_, own), queue in backlog.queues.items() if own == zone]
            while (first := backlog.most_urgent(queues)) is not None:
                yield batcher.around(first, queues)
