"""A strategy put to work on one layout: built, timed, and its every plan checked."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, fields, replace
from operator import attrgetter
from time import perf_counter

from routing.driving.check import Pass, passes_of
from routing.errors import PlanError, failure_in_words
from routing.layouts import Layout, SingleBlock, build_layout
from routing.loads import Limits, Stacking
from routing.options import Options
from routing.plans import Line, Plan
from routing.routers.catalogue import BUILT_IN, Entry
from routing.strategies.listed import Listed
from routing.strategies.policies import Policy

SOLVERS = ("search", "exact", "heuristic", "mip")
PLANS_KEPT = 4000
STACKED_LINES_KEPT = 9
"""Under a stacking rule, from so many lines even a plan of one tour is worth keeping."""
ORDERS_KEPT = 40_000
"""Of orders that are sure to recur, all plans are kept. Otherwise only slow ones are."""
LINES_TO_ANNEAL, TOURS_TO_RECOMBINE = 16, 4
"""Orders that are smaller in either way are spared the compiling of those kernels."""


@dataclass(slots=True)
class Routed:
    plan: Plan
    passes: list[list[Pass]]
    solve_s: float


_rehearsed: set[Hashable] = set()
_planned: dict[Hashable, Routed] = {}
_recurring: dict[Hashable, Routed] = {}
_FIELDS = attrgetter(*(field.name for field in fields(Line)))


class Router:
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
        self.in_turn = isinstance(self.strategy, Listed | Policy)
        """Whether it fills each tour until the next line of a list cannot be loaded."""
        built_in = entry == BUILT_IN.get(entry.name)
        self._solver, self._recur = built_in and entry.name in SOLVERS, built_in and recur
        self._setting = frozenset([(entry.name, options, layout, limits)] if built_in else [])
        """What else a plan depends on. A frozenset keeps its hash."""

    def route(self, lines: Sequence[Line], label: str) -> Routed:
        """`label` names the order in errors."""
        self.entry.check_takes(len(lines), label)
        if not (self._solver or self._recur):
            return self._plan(lines, label)
        # A study meets the same orders again under each fleet, and some plans take a while.
        key = (self._setting, tuple(map(_FIELDS, lines)))
        if routed := _recurring.get(key) or _planned.get(key):
            return routed
        slow = self._solver and self._prepare(lines)
        routed = self._plan(lines, label)
        if (slow or self._recur) and len(lines) <= 100:
            kept, most = (_recurring, ORDERS_KEPT) if self._recur else (_planned, PLANS_KEPT)
            if len(kept) >= most:
                kept.clear()
            kept[key] = routed
        return routed

    def compile(self) -> None:
        """Fill the cache of compiled kernels now, so that worker processes need not each do so."""
        if self._solver and self.entry.name in ("search", "exact"):
            self._rehearse(many=self.limits.room != Limits().room)
            if self.limits.stacking:
                self._rehearse_stacks()

    def _prepare(self, lines: Sequence[Line]) -> bool:
        """Rehearse what a solver needs for these lines, and say whether they are slow to plan."""
        limits = self.limits
        tours = limits.fewest_tours(limits.sizes(lines))
        self._rehearse(many := tours > 1)
        if tours >= TOURS_TO_RECOMBINE and len(lines) >= LINES_TO_ANNEAL:
            self._rehearse_recombining()
        if stacked := limits.stacking and limits.stacking.binds(lines):
            self._rehearse_stacks()
        return many or bool(stacked and len(lines) >= STACKED_LINES_KEPT)

    def _plan(self, lines: Sequence[Line], label: str) -> Routed:
        name, capacity_kg, rules = self.entry.name, self.limits.capacity_kg, self.limits.rules
        try:
            started = perf_counter()
            plan = self.strategy.plan(self.layout, list(lines), capacity_kg, **rules)
            solve_s = perf_counter() - started
            return Routed(plan, passes_of(self.layout, lines, capacity_kg, plan, **rules), solve_s)
        except PlanError as error:
            raise PlanError(f"strategy {name}, {label}: {error}") from None
        except Exception as error:
            raise PlanError(f"strategy {name}, {label}: {failure_in_words(error)}") from error

    def _rehearse(self, many: bool) -> None:
        """Have imports and compilation done before the clock runs, by planning made-up orders."""
        layout = self.layout
        floor = layout.kind if isinstance(layout, SingleBlock) else layout
        occasion = (self.entry.name, floor, many, self.options.clustering)
        if occasion in _rehearsed:
            return
        if isinstance(layout, SingleBlock):
            layout = build_layout(8, 10, 3, "two-way" if floor == "two-way" else "alternating")
        lanes = [lane for lane in layout.lanes.every if layout.lanes.usable[lane.number]]
        made_up = []
        for i in range(16):
            lane = lanes[i % len(lanes)]
            position_m = lane.front_m + (lane.back_m - lane.front_m) * (1 + i % 7) / 10
            made_up.append(Line(lane.aisle, position_m, 3 + i % 5))
        options = replace(self.options, effort=1e-3, time_limit_s=None)
        strategy = self.entry.build(options)
        if isinstance(floor, Layout) and self.entry.name != "mip":
            strategy.plan(layout, made_up, None)
            strategy.plan(layout, made_up[:4], None)
        for count in (1, 4, 16) if many else (1,):
            strategy.plan(layout, made_up[:count], 11 if count < 16 else 30)
        _rehearsed.add(occasion)

    def _rehearse_recombining(self) -> None:
        if self.entry.name in ("search", "exact") and isinstance(self.layout, SingleBlock):
            from routing.splitting.recombining import compile_recombining

            compile_recombining()

    def _rehearse_stacks(self) -> None:
        if (occasion := (self.entry.name, "stacks")) in _rehearsed:
            return
        layout, stacking = build_layout(8, 10, 3), Stacking(["low", "high"])
        made_up = [Line(1 + i % 8, i % 7, 3, 0, stacking.classes[i % 3 % 2]) for i in range(16)]
        strategy = self.entry.build(replace(self.options, effort=1e-3, time_limit_s=None))
        for count in (4, 16):
            strategy.plan(layout, made_up[:count], 11, **Limits(stacking=stacking).rules)
        _rehearsed.add(occasion)
