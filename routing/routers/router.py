"""A strategy put to work on one layout: built, timed, and its every plan checked."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, fields
from operator import attrgetter
from time import perf_counter

from routing.errors import PlanError, failure_in_words
from routing.floor import Layout, SingleBlock
from routing.loads import Limits
from routing.options import Options
from routing.paths.check import passes_of
from routing.paths.drive import Pass
from routing.plans import Line, Plan
from routing.routers.catalogue import BUILT_IN, Entry
from routing.routers.warm_up import Needs, warm_up
from routing.strategies.listed import Listed
from routing.strategies.policies import Policy

SOLVERS = ("search", "exact", "heuristic", "mip")
COMPILED = ("search", "exact")
PLANS_KEPT = 4000
STACKED_LINES_KEPT = 9
"""Under a stacking rule, from so many lines even a plan of one tour is worth keeping."""
ORDERS_KEPT = 40_000
"""Of orders that are sure to recur, all plans are kept. Otherwise only slow ones are."""
LINES_TO_ANNEAL, TOURS_TO_RECOMBINE = 16, 4
"""Orders that are smaller in either way are spared the compiling of those kernels."""


@dataclass(slots=True)
class Routed:
    """A checked plan, with the passes of each tour and the seconds that planning took."""

    plan: Plan
    passes: list[list[Pass]]
    solve_s: float


_planned: dict[Hashable, Routed] = {}
_recurring: dict[Hashable, Routed] = {}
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
        self.in_turn = isinstance(self.strategy, Listed | Policy)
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
        if (slow or self._recur) and len(lines) <= 100:
            kept, most = (_recurring, ORDERS_KEPT) if self._recur else (_planned, PLANS_KEPT)
            if len(kept) >= most:
                kept.clear()
            kept[key] = routed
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
