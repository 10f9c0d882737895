"""Compile kernels before they are needed, by working on made-up orders.

That keeps compiling out of the planning times that are reported. It also fills the disk cache, so
that worker processes need not each compile. Only what is asked for is compiled, because each part
takes seconds.
"""

from collections.abc import Hashable
from dataclasses import replace
from math import inf
from typing import NamedTuple

from routing.floor import Layout, SingleBlock, build_layout
from routing.loads import Limits, Stacking
from routing.options import Options
from routing.plans import Line
from routing.routers.catalogue import Entry

MADE_UP_LINES = 16
"""One more than any search tries exhaustively, so that an order of them all is annealed."""


class Needs(NamedTuple):
    """The kinds of work that lie ahead, beyond planning an order of one tour."""

    several_tours: bool = False
    recombining: bool = False
    stacks: bool = False
    batches: bool = False
    batches_on_time: bool = False


_done: set[Hashable] = set()


def warm_up(entry: Entry, options: Options, layout: Layout, limits: Limits, needs: Needs) -> None:
    """Compile what the strategy needs for this work. A second call does nothing."""
    floor = layout.kind if isinstance(layout, SingleBlock) else layout
    occasion = (entry.name, options.clustering, floor, needs)
    if occasion in _done:
        return
    if isinstance(
        layout, SingleBlock
    ):  # All blocks of a kind share kernels, and this one is roomy.
        layout = build_layout(8, 10, 3, "two-way" if floor == "two-way" else "alternating")
    lines = _made_up_lines(layout)
    strategy = entry.build(replace(options, effort=1e-3, time_limit_s=None))

    orders: list[tuple[list[Line], float | None]] = [(lines[:1], 11)]
    if not isinstance(layout, SingleBlock) and entry.name != "mip":
        orders += [(lines, None), (lines[:4], None)]
    if needs.several_tours:
        orders += [(lines[:4], 11), (lines, 30)]
    for order, capacity_kg in orders:
        strategy.plan(layout, order, capacity_kg)
    if needs.stacks:
        stacking = Stacking(["low", "high"])
        stacked = [replace(x, stack_class=stacking.classes[i % 3 % 2]) for i, x in enumerate(lines)]
        for order in (stacked[:4], stacked):
            strategy.plan(layout, order, 11, **Limits(stacking=stacking).rules)
    if needs.recombining:
        _recombine()
    if needs.batches or needs.batches_on_time:
        _batch(layout, limits, lines[0], needs.batches_on_time)
    _done.add(occasion)


def _made_up_lines(layout: Layout) -> list[Line]:
    """They weigh 3 to 7 kg, and are spread over the lanes that a forklift can use."""
    lanes = [lane for lane in layout.lanes.every if layout.lanes.usable[lane.number]]
    lines = []
    for i in range(MADE_UP_LINES):
        lane = lanes[i % len(lanes)]
        position_m = lane.front_m + (lane.back_m - lane.front_m) * (1 + i % 7) / 10
        lines.append(Line(lane.aisle, position_m, 3 + i % 5))
    return lines


def _recombine() -> None:
    """No made-up order is sure to reach these kernels, so they are given a pool of one tour."""
    import numpy as np

    from routing.kernels.splitting.sizes import Room
    from routing.kernels.splitting.tours import Items, Met
    from routing.splitting.recombining import Pool

    items = Items(np.arange(2), np.ones(1, np.int64), np.ones((1, 2), np.int64), Room(1, 1), 1)
    pool = Pool(items, Met(np.ones(1, np.uint64), np.ones(1)), 1, 1.0)
    pool.refill(1, 4)
    pool.shortest_split(inf, 100, np.random.default_rng(0))


def _batch(layout: Layout, limits: Limits, line: Line, on_time: bool) -> None:
    """Split two orders in each way that there is: exhaustively, as small ones and as long ones."""
    from routing.batching.batches import Splitter
    from routing.batching.on_time import Pace, Scheduler, Timing
    from routing.batching.tuning import SMALL_LINES, TINY

    if limits.stacking:
        line = replace(line, stack_class=limits.stacking.classes[0])
    sizes = [(0, 0)] * 2
    for tiny, order in ((TINY, [line]), (0, [line]), (0, [line] * (SMALL_LINES + 1))):
        Splitter(layout, limits, 1, Options(), tiny).split({0: order, 1: order}, sizes)
    if on_time:
        scheduler = Scheduler(layout, limits, 1, Options(), Pace(1.0, 0.0, 0.0))
        scheduler.next_batch({0: [line], 1: [line]}, sizes, Timing([inf] * 2, [0] * 2, [0], 0))
