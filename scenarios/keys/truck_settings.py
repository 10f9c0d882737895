"""The keys of a truck, declared once for `[fleet]` and `[trucks]`. docs/scenarios.md has each."""

from typing import Annotated, Literal

from pydantic import Field

from scenarios import limits
from scenarios.keys.values import Forklifts, Level, Maybe, OneOrMore, Seconds, Section
from sim.trucks import KINDS

Speed = Annotated[float, Field(ge=0.001, le=100)]
Money = Annotated[float, Field(ge=0, le=1e12)]
KindName = Literal[KINDS]  # type: ignore[valid-type]


class TruckKeys(Section):
    """What a truck carries and how fast it works. Most go to the `TruckType` field so named."""

    speed_m_s: Speed = 1.5
    capacity_kg: Maybe[Annotated[float, Field(ge=0.001, le=limits.CAPACITY_KG)]] = None
    capacity_m3: Maybe[Annotated[float, Field(ge=1e-6, le=limits.CAPACITY_M3)]] = None
    pick_s: Seconds = 15.0
    pick_unit_s: Seconds = 0.0
    pick_cv: Annotated[float, Field(ge=0, le=10)] = 0.0
    lift_speed_m_s: Speed = 0.3
    lift_while_driving: bool = False
    aisle_entry_s: Seconds = 0.0
    availability: Annotated[float, Field(ge=0.01, le=1)] = 1.0
    other_work_s: Seconds = 0.0
    unload_s: Seconds = 30.0
    does: Maybe[Annotated[OneOrMore[KindName], Field(min_length=1)]] = None
    top_level: Maybe[Level] = None
    on_foot: bool = False


class HandlingKeys(Section):
    """What `[pallets]` says of every truck."""

    handling_s: Seconds = 20.0


class RateKeys(Section):
    """What `[costs]` says of every truck."""

    forklift_per_h: Maybe[Money] = None
    overtime_per_h: Maybe[Money] = None
    truck_per_year: Maybe[Money] = None


class FleetKeys(TruckKeys):
    """The keys of `[fleet]`: the usual truck, how many there are, and where they must wait."""

    forklifts: Forklifts = 1
    aisle_blocking: bool = True
    unloading_bays: Maybe[Forklifts] = None


class TruckTypeKeys(RateKeys, HandlingKeys, TruckKeys):
    """The keys of one truck type in `[trucks]`. Only those that are set count.

    A key that is left out is as in `[fleet]`, `[pallets]` or `[costs]`. Only `does`, `top_level`
    and `on_foot` are not inherited.
    """
