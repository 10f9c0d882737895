"""A change to a site, and what must be known of the site to find one."""

from dataclasses import asdict, dataclass, field
from typing import Any, Literal, get_args

import numpy as np

from sim.columns import Floats, Ints
from sim.demand.orders import NO_ORDERS
from sim.demand.relocations import Move, Place
from sim.model import Model

Lever = Literal[
    "routing", "batching", "depot", "directions", "cross_aisle", "slotting", "dispatch", "together"
]
LEVERS: tuple[Lever, ...] = get_args(Lever)[:-1]
"""All but `together`, in the order in which that takes them."""
FLOOR = "warehouse."


@dataclass(frozen=True)
class Change:
    """What to change at a site: new values for scenario keys, and SKUs to move."""

    keys: dict[str, Any] = field(default_factory=dict)
    """Scenario keys, by section and name."""
    moves: tuple[Move, ...] = ()
    steps: tuple[int, ...] = ()
    """By move. The moves of one step exchange places among themselves; the best step is 1."""

    def __bool__(self) -> bool:
        return bool(self.keys or self.moves)

    def __or__(self, other: "Change") -> "Change":
        return Change(self.keys | other.keys, self.moves + other.moves, self.steps + other.steps)

    @property
    def floor(self) -> dict[str, Any]:
        """Its keys that describe the floor, as `build_layout` names them."""
        return {k.removeprefix(FLOOR): v for k, v in self.keys.items() if k.startswith(FLOOR)}

    def to_json(self) -> dict[str, Any]:
        """Return the change as plain data, which a worker can send and a study can save."""
        return {"keys": self.keys, "moves": list(map(asdict, self.moves)), "steps": [*self.steps]}

    @classmethod
    def from_json(cls, saved: dict[str, Any]) -> "Change":
        """Rebuild a change from what `to_json` returned."""
        moves = (Move(m["sku"], Place(**m["origin"]), Place(**m["target"])) for m in saved["moves"])
        return cls(saved["keys"], tuple(moves), tuple(saved["steps"]))


@dataclass(frozen=True, kw_only=True, eq=False)
class Premises:
    """A model, with what `improve` must know to measure other floors and to move its SKUs."""

    model: Model
    floor: dict[str, Any]
    """What `build_layout` made its layout from."""
    file_zones: dict[int, str] = field(default_factory=dict)
    """What the order file calls the zone of each aisle, where it says."""
    held: tuple[str, ...] = ()
    """The SKUs that may not move."""
    left: tuple[tuple[str, int, float, int], ...] = ()
    """Each SKU, aisle, position and level that the orders show to have been given up."""
    every_place: tuple[Ints, Floats] = (NO_ORDERS.aisle, NO_ORDERS.position_m)
    """The aisles and the positions that any other floor must serve too."""

    def zone_of(self, aisles: Ints) -> Ints:
        """Number these aisles so that a SKU may move only between those of one number.

        Both the scenario and the order file must put them in the same zone.
        """
        texts = [self.file_zones.get(aisle, "") for aisle in aisles.tolist()]
        names, named = np.unique(texts, return_inverse=True)
        return np.asarray(named + len(names) * self.model.zone_of(aisles))
