"""The keys of `[pallets]` and `[trucks]`. docs/scenarios.md explains each."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Discriminator, Field, Tag

from scenarios import limits
from scenarios.keys.order_settings import MoveKind, Reading
from scenarios.keys.values import (
    Availability,
    Between,
    CapacityKg,
    CapacityM3,
    Level,
    Maybe,
    Minutes,
    Money,
    Rates,
    Seconds,
    Section,
    Speed,
    Spread,
    Text,
    several,
    shape,
)

Kinds = Annotated[list[Literal["picking", MoveKind]], BeforeValidator(several), Field(min_length=1)]


class Flow(Reading):
    """The keys of one stream of pallet moves, which is generated or read from a file."""

    from_: Maybe[Text] = Field(None, alias="from")
    to: Maybe[Text] = None
    per_hour: Maybe[Rates] = None
    between: Maybe[Between] = None
    pallets: Annotated[int, Field(ge=1, le=10_000)] = 1
    promise_min: Maybe[
        Annotated[
            Annotated[Minutes, Tag("<one>")] | Annotated[dict[MoveKind, Minutes], Tag("<several>")],
            Discriminator(shape),
        ]
    ] = None


class Pallets(Section):
    """The keys of `[pallets]`, which list the flows and say how pallets are handled."""

    handling_s: Seconds = 20.0
    levels: Annotated[int, Field(ge=1, le=100)] = 1
    handover: bool = False
    flows: Annotated[list[Flow], Field(max_length=limits.FLOWS)] = []


class TruckTypeKeys(Section):
    """The keys of one truck type in `[trucks]`.

    A key that is left out is as in `[fleet]`, `[pallets]` or `[costs]`. Only `does` and `top_level`
    are not inherited.
    """

    speed_m_s: Speed | None = None
    capacity_kg: Maybe[CapacityKg] = None
    capacity_m3: Maybe[CapacityM3] = None
    pick_s: Seconds | None = None
    pick_unit_s: Seconds | None = None
    pick_cv: Spread | None = None
    lift_speed_m_s: Speed | None = None
    lift_while_driving: bool | None = None
    aisle_entry_s: Seconds | None = None
    availability: Availability | None = None
    other_work_s: Seconds | None = None
    unload_s: Seconds | None = None
    handling_s: Seconds | None = None
    forklift_per_h: Money | None = None
    overtime_per_h: Money | None = None
    truck_per_year: Money | None = None
    does: Maybe[Kinds] = None
    top_level: Maybe[Level] = None
