"""A site that can be changed, and a change to it."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any, Literal

from analysis.dispatching import dispatched
from routing.layouts import Layout, build_layout
from routing.routers.catalogue import BUILT_IN
from sim.model import Model
from sim.work.relocations import Move, Place

Lever = Literal[
    "routing", "batching", "slotting", "depot", "directions", "cross_aisle", "dispatch", "together"
]


@dataclass(frozen=True)
class Change:
    keys: dict[str, Any] = field(default_factory=dict)
    """Scenario keys, by section and name."""
    moves: tuple[Move, ...] = ()
    steps: tuple[int, ...] = ()
    """By move. The moves of one step exchange places among themselves; the best step is 1."""

    def __bool__(self) -> bool:
        return bool(self.keys or self.moves)

    def __or__(self, other: "Change") -> "Change":
        return Change(self.keys | other.keys, self.moves + other.moves, self.steps + other.steps)

    def section(self, name: str) -> dict[str, Any]:
        parts = ((key.partition("."), value) for key, value in self.keys.items())
        return {key: value for (section, _, key), value in parts if section == name}

    def to_json(self) -> dict[str, Any]:
        return {"keys": self.keys, "moves": list(map(asdict, self.moves)), "steps": [*self.steps]}

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> "Change":
        moves = (Move(m["sku"], Place(**m["origin"]), Place(**m["target"])) for m in saved["moves"])
        return cls(saved["keys"], tuple(moves), tuple(saved["steps"]))


@dataclass(frozen=True, kw_only=True, eq=False)
class Site:
    model: Model
    floor: dict[str, Any]
    """What `build_layout` made its layout from."""
    zones: tuple[str, ...]
    """By aisle."""
    held: tuple[str, ...] = ()
    """The SKUs that may not move."""
    left: tuple[tuple[str, int, float, int], ...] = ()
    """Each SKU, aisle, position and level that the orders show to have been given up."""

    def layout(self, change: Change) -> Layout:
        keys = change.section("warehouse")
        return build_layout(**self.floor | keys) if keys else self.model.layout

    def changed(self, change: Change) -> "Site":
        """With the change's keys. Its moves apply to the orders."""
        model, name = self.model, change.keys.get("routing.strategy")
        model = replace(
            dispatched(model, change.keys),
            layout=self.layout(change),
            strategy=BUILT_IN[name] if name else model.strategy,
            batching=replace(model.batching, **change.section("batching")),
        )
        return replace(self, model=model, floor=self.floor | change.section("warehouse"))
