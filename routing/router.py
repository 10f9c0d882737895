"""A strategy put to work on one layout: built, timed, and its every plan checked.

A router compiles kernels before they are needed, by working on made-up orders. That keeps compiling
out of the planning times that are reported. It also fills the disk cache, so that worker processes
need not each compile. Only what is asked for is compiled, because each part takes seconds.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, fields, replace
from math import inf
from operator import attrgetter
from time import perf_counter
from typing import NamedTuple

from routing.errors import PlanError, failure_in_words
from routing.floor import Layout, SingleBlock, build_layout
from routing.loads import Limits, Stacking
from routing.paths.check import passes_of
from routing.paths.drive import Pass
from routing.plans import Line, Options, Plan
from routing.strategies.catalogue import BUILT_IN, Entry
from routing.strategies.policies import PickList, Policy

SOLVERS = ("search", "exact", "heuristic", "mip")
COMPILED = ("search", "exact")
STACKED_LINES_KEPT = 9
"""Under a stacking rule, from so many lines even a plan of one tour is worth keeping."""
SLOW_BYTES, RECURRING_BYTES = 100e6, 150e6
"""The room in each worker for plans that take a while, and for those of orders that will recur."""
LINES_TO_ANNEAL, TOURS_TO_RECOMBINE = 16, 4
"""Orders that are smaller in either way are spared the compiling of those kernels."""
MADE_UP_LINES = 16
"""One more than any search tries exhaustively, so that an order of them all is annealed."""


@dataclass(slots=True)
class Routed:
    """A checked plan, with the passes of each tour and the seconds that planning took."""

    plan: Plan
    passes: list[list[Pass]]
    solve_s: float


Key = tuple[Hashable, tuple[Hashable, ...]]
"""A router's setting, and an order's lines."""


def plans_bytes(plans: float, lines: float) -> float:
    """Return about how much memory so many plans take, with so many lines in all."""
    return 1000 * plans + 650 * lines


class Kept(dict[Key, Routed]):
    """Plans that are kept for their orders to come again, within so many bytes.

    When it is full, every fourth plan goes. So work that is a little too large for it still finds
    most of its plans the next time round, and plans that nobody asks for die out.
    """

    def __init__(self, most_bytes: float) -> None:
        self.most_bytes, self.lines = most_bytes, 0

    def keep(self, key: Key, routed: Routed) -> None:
        """Add a plan. Other threads may do so at the same time."""
        if plans_bytes(len(self), self.lines) >= self.most_bytes:
            for old in list(self)[::4]:
                self.pop(old, None)
            self.lines = sum(len(lines) for _, lines in list(self))
        self[key] = routed
        self.lines += len(key[1])


_planned, _recurring = Kept(SLOW_BYTES), Kept(RECURRING_BYTES)
_FIELDS = attrgetter(*(field.name for field in fields(Line)))


class Router:
    """Plans orders with one strategy on one floor, and checks every plan before it is used."""

    def __init__(
        self, entry: Entry, options: Options, layout: Layout, limits: Limits, *, recur: bool = False
    ) -> None:
        """`recur` says that the same orders will come again and again."""
        entry.check_serves(layout)
        entry.check_honours(layout, limits)
        self.entry, self.options, self.layout, self.limits = entry, options, layout, limits
        self.strategy = entry.build(options)
        if not isinstance(layout, SingleBlock):
            layout.corners(None, None)  # The floor's table of ways is no part of planning time.
        self.in_turn = isinstance(self.strategy, PickList | Policy)
        """Whether it fills each tour until the next line of a list cannot be loaded."""
        built_in = entry == BUILT_IN.get(entry.name)
        self._solver, self._recur = built_in and entry.name in SOLVERS, built_in and recur
        self._setting = frozenset([(entry.name, options, layout, limits)] if built_in else [])
        """What else a plan depends on. A frozenset keeps its hash."""

    def route(self, lines: Sequence[Line], label: str) -> Routed:
        """Plan and check the tours for these lines, or reuse a plan that was kept.

        `label` names the order in errors.
        """
        self.entry.check_takes(len(lines), label)
        if not (self._solver or self._recur):
            return self._plan(lines, label)
        # A study meets the same orders again under each fleet, and some plans take a while.
        key = (self._setting, tuple(map(_FIELDS, lines)))
        if routed := _recurring.get(key) or _planned.get(key):
            return routed
        slow = self._solver and self._prepare(lines)
        routed = self._plan(lines, label)
        if slow and len(lines) <= 100:
            _planned.keep(key, routed)
        if self._recur and len(lines) <= 100:
            _recurring.keep(key, routed)
        return routed

    def compile(self, *, batches: bool = False, on_time: bool = False) -> None:
        """Fill the cache of compiled kernels now, so that worker processes need not each do so.

        `batches` adds the kernels of `best` batching, and `on_time` those that heed due times.
        """
        limits, entry = self.limits, self.entry
        needs = Needs(batches=batches, batches_on_time=on_time)
        if self._solver and entry.name in COMPILED:
            several = limits.room != Limits().room
            needs = needs._replace(several_tours=several, stacks=bool(limits.stacking))
        elif any(needs):
            entry = BUILT_IN["naive"]  # A user's own strategy is never given made-up orders.
        else:
            return
        warm_up(entry, self.options, self.layout, limits, needs)

    def _prepare(self, lines: Sequence[Line]) -> bool:
        """Compile what a solver needs for these lines, and say whether they are slow to plan."""
        limits = self.limits
        tours = limits.fewest_tours(limits.sizes(lines))
        stacked = bool(limits.stacking and limits.stacking.binds(lines))
        recombines = tours >= TOURS_TO_RECOMBINE and len(lines) >= LINES_TO_ANNEAL
        recombines &= self.entry.name in COMPILED and isinstance(self.layout, SingleBlock)
        needs = Needs(tours > 1, recombines, stacked)
        warm_up(self.entry, self.options, self.layout, limits, needs)
        return tours > 1 or (stacked and len(lines) >= STACKED_LINES_KEPT)

    def _plan(self, lines: Sequence[Line], label: str) -> Routed:
        name, limits = self.entry.name, self.limits
        try:
            started = perf_counter()
            plan = self.strategy.plan(self.layout, list(lines), limits.capacity_kg, **limits.rules)
            solve_s = perf_counter() - started
            return Routed(plan, passes_of(self.layout, lines, limits, plan), solve_s)
        except PlanError as error:
            raise PlanError(f"strategy {name}, {label}: {error}") from None
        except Exception as error:
            raise PlanError(f"strategy {name}, {label}: {failure_in_words(error)}") from error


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
    if isinstance(layout, SingleBlock):
        # All blocks of a kind share kernels, and this one is roomy.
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

    from routing.many_tours.annealing import Room
    from routing.many_tours.splitting.recombining import Pool
    from routing.many_tours.splitting.tours import Items, Met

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
