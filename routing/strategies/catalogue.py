"""Strategies by name: the built-in ones, a user's `file.py:name`, and installed entry points."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from inspect import Parameter, signature

from routing.errors import InputError
from routing.floor import Layout
from routing.loads import NO_LIMITS, RULES, Limits, Stacking, limits_of
from routing.plans import Line, Options, Plan
from routing.strategies import Strategy, plugins, policies
from routing.strategies.policies import PickList

MOST_LINES = 100_000
BOTH = ("one-way", "two-way")
ANY, BLOCKS, ONE_BLOCK = "any", "whole blocks", "one block"


@dataclass(frozen=True)
class Entry:
    """A strategy before it is built: cheap to list, and to send to another process."""

    name: str
    purpose: str
    build: Callable[[Options], Strategy]
    layouts: tuple[str, ...] = BOTH
    most_lines: int = MOST_LINES
    """In one order or batch."""
    identity: str | None = "built-in"
    """Changes whenever the strategy's code does; None where that cannot be told."""
    floors: str = ANY
    rules: tuple[str, ...] | None = tuple(RULES)
    """Those of `RULES` that it honours; None where only its `plan` can tell."""

    def serves(self, layout: Layout, limits: Limits = NO_LIMITS) -> bool:
        """Whether the strategy can plan on this floor and honour these limits."""
        return self._obstacle(layout) is None and not self._ignored(limits)

    def check_honours(self, layout: Layout, limits: Limits) -> None:
        """Raise InputError if the strategy would ignore a volume limit or a stacking rule."""
        if ignored := self._ignored(limits):
            able = ", ".join(e.name for e in BUILT_IN.values() if e.serves(layout, limits))
            keywords = " or ".join(ignored)
            how = "" if self.rules is not None else f", as its plan method takes no {keywords}"
            raise InputError(
                f"routing.strategy: {self.name} cannot honour "
                f"{' or '.join(RULES[rule] for rule in ignored)}{how}; these can: {able}"
            )

    def _ignored(self, limits: Limits) -> list[str]:
        if not limits.rules:
            return []
        rules = _rules_of(self.build(Options())) if self.rules is None else self.rules
        return [rule for rule in limits.rules if rule not in rules]

    def check_serves(self, layout: Layout) -> None:
        """Raise InputError if the strategy cannot plan on this floor, and name those that can."""
        if obstacle := self._obstacle(layout):
            able = ", ".join(entry.name for entry in BUILT_IN.values() if entry.serves(layout))
            raise InputError(
                f"routing.strategy: {self.name} cannot serve {obstacle}; these can: {able}"
            )

    def _obstacle(self, layout: Layout) -> str | None:
        if self.floors != ANY and layout.grid.flaw:
            return f"a floor with {layout.grid.flaw}"
        if self.floors == ONE_BLOCK and layout.grid.blocks > 1:
            return "a floor with a middle cross aisle"
        return None if layout.kind in self.layouts else f"{layout.kind} aisles"

    def check_takes(self, lines: int, place: str) -> None:
        """Raise InputError if there are too many lines. `place` names the order in the message."""
        if lines > self.most_lines:
            raise InputError(
                f"{place}: {lines:,} lines, over the limit of {self.most_lines:,} "
                f"for strategy {self.name}"
            )


def _search(options: Options) -> Strategy:
    """This and the next three import their solvers on first use."""
    from routing.strategies.search import Search

    return Search(options)


def _exact(options: Options) -> Strategy:
    from routing.strategies.exact import Exact

    return Exact(options)


def _heuristic(options: Options) -> Strategy:
    from routing.strategies.heuristic import Heuristic

    return Heuristic(options)


def _mip(options: Options) -> Strategy:
    from routing.strategies.mip import Mip

    return Mip(options)


@dataclass(frozen=True)
class _Ready:
    strategy: Strategy

    def __call__(self, options: Options) -> Strategy:
        return self.strategy


def _policy(
    name: str,
    purpose: str,
    rule: policies.Rule,
    floors: str = ONE_BLOCK,
    layouts: tuple[str, ...] = BOTH[1:],
) -> Entry:
    return Entry(
        name, purpose, _Ready(policies.Policy(rule)), layouts, floors=floors, rules=("capacity_m3",)
    )


BUILT_IN = {
    entry.name: entry
    for entry in (
        Entry(
            "search", "The default: shortest or nearly, in milliseconds", _search, most_lines=5000
        ),
        Entry("exact", "The shortest with a proof, or a bound on it", _exact, most_lines=5000),
        Entry("naive", "Baseline: the lines as listed", _Ready(PickList(by_location=False))),
        Entry(
            "sorted",
            "Baseline: location order, as on a printed pick list",
            _Ready(PickList(by_location=True)),
        ),
        Entry(
            "heuristic",
            "Reference: the clustering heuristic of Rahman's thesis",
            _heuristic,
            BOTH[:1],
            1000,
            floors=ONE_BLOCK,
            rules=(),
        ),
        Entry(
            "mip",
            "Reference: the integer programmes of Rahman's thesis",
            _mip,
            most_lines=200,
            rules=(),
        ),
        _policy("s-shape", "Through every aisle with a line", policies.s_shape, BLOCKS, BOTH),
        _policy("return", "In and out of each aisle by the front", policies.return_),
        _policy("midpoint", "Each half of an aisle from its own end", policies.midpoint),
        _policy(
            "largest-gap",
            "From both ends, up to each aisle's largest gap",
            policies.largest_gap,
            BLOCKS,
        ),
        _policy("combined", "Each aisle once: through it, or in and out", policies.combined),
    )
}


def every_entry() -> list[Entry]:
    """Return the built-in strategies, and then the installed plug-ins."""
    installed = (find(name) for name in plugins.installed() if name not in BUILT_IN)
    return [*BUILT_IN.values(), *installed]


def find(strategy: str | Strategy) -> Entry:
    """Return the entry for a strategy's name, a `file.py:name` or a strategy object."""
    if not isinstance(strategy, str):
        made = plugins.STRATEGY.instance(strategy, "strategy")
        return Entry(type(made).__name__, "Your own", _Ready(made), identity=None, rules=None)
    if strategy in BUILT_IN:
        return BUILT_IN[strategy]
    if (split := plugins.STRATEGY.split_file_name(strategy)) is not None:
        source = plugins.FromFile.read(plugins.STRATEGY, *split)
        return Entry(source.name, "Your own", source, identity=source.identity, rules=None)
    if strategy in plugins.installed():
        build = plugins.FromEntryPoint(strategy)
        return Entry(strategy, "Installed plug-in", build, identity=None, rules=None)
    raise plugins.STRATEGY.unknown(strategy, [*BUILT_IN, *plugins.installed()])


@dataclass(frozen=True)
class _Guarded:
    """A strategy called directly, with no scenario's checks before it."""

    entry: Entry
    strategy: Strategy

    def plan(
        self,
        layout: Layout,
        lines: Sequence[Line],
        capacity_kg: float | None,
        *,
        capacity_m3: float | None = None,
        stacking: Stacking | None = None,
    ) -> Plan:
        self.entry.check_serves(layout)
        self.entry.check_takes(len(lines), "the order")
        if capacity_m3 is not None and not 0 < capacity_m3 < 1e6:
            raise InputError(f"capacity_m3: must be above 0 and finite, not {capacity_m3}")
        if stacking is not None and not isinstance(stacking, Stacking):
            raise InputError(f"stacking: must be a routing.Stacking, not {stacking!r:.60}")
        limits = NO_LIMITS
        if capacity_m3 is not None or stacking is not None:
            limits = limits_of(capacity_kg, capacity_m3, stacking)
            self.entry.check_honours(layout, limits)
        aisles, length_m, flaw = layout.aisles, layout.aisle_length_m, layout.grid.flaw
        for line in lines:
            if not (1 <= line.aisle <= aisles and 0.0 <= line.position_m <= length_m):
                raise InputError(f"{line} lies outside this warehouse")
            if flaw:
                layout.lanes.to_pick_in(line.aisle, line.position_m)
            if not 0.0 <= line.weight_kg < 1e9:
                raise InputError(f"{line} has no possible weight")
            if not 0.0 <= line.volume_m3 < 1e6:
                raise InputError(f"{line} has no possible volume")
        return self.strategy.plan(layout, lines, capacity_kg, **limits.rules)


def _rules_of(strategy: Strategy) -> tuple[str, ...]:
    """Only a keyword that is named counts: `**kwargs` would take a rule and not honour it."""
    if isinstance(strategy, _Guarded):
        rules = strategy.entry.rules
        return _rules_of(strategy.strategy) if rules is None else rules
    try:
        parameters = signature(strategy.plan).parameters.values()
    except ValueError:  # A compiled method may have no signature.
        return ()
    by_name = (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)
    return tuple(p.name for p in parameters if p.name in RULES and p.kind in by_name)


def get_strategy(
    name: str, *, seed: int = 1, effort: float = 1.0, time_limit_s: float | None = None
) -> Strategy:
    """Return the strategy of this name, to call or to build on. It checks its input."""
    entry, options = find(name), Options(seed=seed, effort=effort, time_limit_s=time_limit_s)
    return _Guarded(entry, entry.build(options))
