"""The kinds of work, and the types of truck that do them."""

from dataclasses import dataclass
from enum import IntEnum
from math import inf


class Kind(IntEnum):
    """A kind of work."""

    PICKING = 0
    PUT_AWAY = 1
    RETRIEVAL = 2
    REPLENISHMENT = 3
    TRANSFER = 4
    PACKING = 5

    @property
    def word(self) -> str:
        """How scenarios and results spell it."""
        return self.name.lower().replace("_", "-")


KINDS = tuple(kind.word for kind in Kind)
PALLET_KINDS = (Kind.PUT_AWAY, Kind.RETRIEVAL, Kind.REPLENISHMENT, Kind.TRANSFER)
"""Each moves one pallet, from and to a station or the rack."""
USUAL_KINDS = (Kind.PICKING, *PALLET_KINDS)
"""What a truck does unless it is told otherwise."""
WHOLE = -1
"""In the place of a zone's number: for an order that is not split, or a place in no zone."""
FLEET = "fleet"
"""The name of the type that crews drive unless they are given another."""


@dataclass(frozen=True, kw_only=True)
class Costs:
    """What one forklift costs for an hour of its shift, for an hour of overtime, and to own."""

    forklift_per_h: float = 0.0
    overtime_per_h: float = 0.0
    truck_per_year: float = 0.0


@dataclass(frozen=True, kw_only=True)
class TruckType:
    """What the forklifts of one type have in common. Each crew drives one type.

    Crews that work in different zones have a type each, and share their trucks by its `name`.
    """

    name: str = FLEET
    speed_m_s: float
    capacity_kg: float | None = None
    capacity_m3: float | None = None
    pick_s: float = 0.0
    pick_unit_s: float = 0.0
    pick_cv: float = 0.0
    lift_s_m: float = 0.0
    """Up and down again, for each metre above the floor."""
    lift_while_driving: bool = False
    aisle_entry_s: float = 0.0
    availability: float = 1.0
    other_work_s: float = 0.0
    """Work that is not simulated, for each line that it picks and each pallet that it carries."""
    unload_s: float = 0.0
    handling_s: float = 0.0
    """To take a pallet up, and again to set it down."""
    does: tuple[Kind, ...] = USUAL_KINDS
    reach: float = inf
    """The highest level that it serves, counted from 0 on the floor."""
    on_foot: bool = False
    """People on foot hold no lane, and need no truck."""
    zones: tuple[int, ...] = ()
    """The numbers of the zones that it keeps to, if it does. It starts at the first one's drop."""
    costs: Costs | None = None

    def works_in(self, zone: int) -> bool:
        """Return whether it may work in this zone. A place in no zone is open to all."""
        return not self.zones or zone == WHOLE or zone in self.zones
