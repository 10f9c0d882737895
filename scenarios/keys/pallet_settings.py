"""The keys of `[pallets]`. docs/scenarios.md explains each."""

from typing import Annotated, Any

from pydantic import Field

from scenarios import limits
from scenarios.keys.order_settings import MoveKind, ReadingKeys
from scenarios.keys.truck_settings import HandlingKeys
from scenarios.keys.values import (
    Between,
    Either,
    Maybe,
    Minutes,
    Rates,
    Text,
)


class FlowKeys(ReadingKeys):
    """The keys of one stream of pallet moves, which is generated or read from a file."""

    from_: Maybe[Text] = Field(None, alias="from")
    to: Maybe[Text] = None
    per_hour: Maybe[Rates] = None
    between: Maybe[Between] = None
    pallets: Annotated[int, Field(ge=1, le=10_000)] = 1
    promise_min: Maybe[Either[Minutes, dict[MoveKind, Minutes]]] = None

    @property
    def reading(self) -> dict[str, Any]:
        """The keys that this flow itself sets for reading its file, with their values."""
        own = self.model_fields_set & set(ReadingKeys.model_fields)
        return {key: getattr(self, key) for key in own}


class PalletsKeys(HandlingKeys):
    """The keys of `[pallets]`, which list the flows and say how pallets are handled."""

    levels: Annotated[int, Field(ge=1, le=100)] = 1
    handover: bool = False
    flows: Annotated[list[FlowKeys], Field(max_length=limits.FLOWS)] = []
