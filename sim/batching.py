"""Which waiting orders share a tour. The most urgent order always goes, so none starves."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from routing.plans import grams
from sim.model import Model
from sim.orders import OrderBook

EFFORT = 0.1
"""Only one batch of each split is sent, and the rest is split anew, so a brief search will do."""
TINY = 12


class Batcher:
    def __init__(self, model: Model, book: OrderBook) -> None:
        self.model, self.book, self.policy = model, book, model.batching.policy
        self.weights_g: list[int] = book.order_weights_g.tolist()
        self.capacity_g = grams(model.fleet.capacity_kg)
        self.most_orders = (
            1 if self.policy == "none" else model.batching.max_orders or len(book) + 1
        )

    def choose(self, waiting: Iterator[int]) -> list[int]:
        """The next batch from the waiting orders, which come most urgent first."""
        first = next(waiting)
        if self.most_orders == 1 or self.weights_g[first] > self.capacity_g:
            return [first]
        return self._fill(first, waiting) if self.policy == "fifo" else self._best(first, waiting)

    def _fill(self, first: int, waiting: Iterator[int]) -> list[int]:
        """Add each order that still fits, until a window's worth have not."""
        batch, room_g, passed_over = [first], self.capacity_g - self.weights_g[first], 0
        for order in waiting:
            if self.weights_g[order] <= room_g:
                batch.append(order)
                room_g -= self.weights_g[order]
            else:
                passed_over += 1
            if len(batch) == self.most_orders or passed_over == self.model.batching.window:
                break
        return batch

    def _best(self, first: int, waiting: Iterator[int]) -> list[int]:
        """The first order's batch in the split of the window that has the least total travel."""
        from routing.partition import partition

        model = self.model
        others = islice(waiting, model.batching.window - 1)
        orders = [first, *(order for order in others if self.weights_g[order] <= self.capacity_g)]
        total_g = sum(self.weights_g[order] for order in orders)
        if len(orders) <= self.most_orders and total_g <= self.capacity_g:
            return orders
        batches = partition(
            model.layout,
            [[part.pick for part in self.book.parts(order, self.capacity_g)] for order in orders],
            model.fleet.capacity_kg,
            replace(model.options, effort=EFFORT * model.options.effort),
            most_per_tour=self.most_orders,
            tiny=TINY,
        )
        return [orders[i] for i in next(batch for batch in batches if 0 in batch)]
