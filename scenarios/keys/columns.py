"""The fields that the columns of an export may hold. docs/order-files.md explains each.

A field is declared here once, with all that sets it apart for the reader. Its usual headers are in
exports/vocabulary.toml.
"""

from enum import Enum, auto
from functools import cache
from typing import Annotated

from pydantic import Field

from scenarios.keys.values import Section, Text

Header = Text | None
"""An empty header says that the file has no such column. None leaves that to the reader."""


class Trait(Enum):
    """How the reader treats a field."""

    BY_HEADER = auto()
    """The first column that has one of its usual headers holds it, whatever the values."""
    KEPT = auto()
    """Each line keeps the text, in `OrderBook.labels`."""
    NAME = auto()
    """Its cells stay as they were typed. In other fields, digits of full width become plain."""
    LABEL = auto()
    """It may be a mere label, so a damaged cell is left to whatever reads the field."""
    OPTIONAL = auto()
    """A cell such as `n/a` is a blank."""
    DECIMAL = auto()
    """Its numbers show whether the file has decimal points or commas."""
    OF_ORDER = auto()
    """It belongs to an order and not to a line, so it may stand on the first row only."""
    SHARED = auto()
    """Its column may serve another field too, as where picking is the only time."""
    SPARE = auto()
    """If its cells make many rows bad, `init` offers to do without it."""


class LocationColumns(Section):
    """The headers of the columns that give a place."""

    location: Annotated[Header, Trait.LABEL, Trait.KEPT] = None
    zone: Annotated[Header, Trait.NAME] = None
    side: Header = None
    aisle: Header = None
    position: Annotated[Header, Trait.DECIMAL] = None
    slot: Annotated[Header, Trait.KEPT] = None
    level: Annotated[Header, Trait.OPTIONAL, Trait.SPARE, Trait.KEPT] = None
    x: Annotated[Header, Trait.DECIMAL] = None
    y: Annotated[Header, Trait.DECIMAL] = None
    coordinates: Header = None


class ItemColumns(LocationColumns):
    """The headers that an order file and an item master share: a SKU's place, size and class."""

    sku: Annotated[Header, Trait.NAME, Trait.LABEL, Trait.KEPT] = None
    unit_weight: Annotated[Header, Trait.DECIMAL, Trait.OPTIONAL, Trait.SPARE] = None
    weight_unit: Header = None
    unit_volume: Annotated[Header, Trait.DECIMAL, Trait.OPTIONAL] = None
    stack_class: Annotated[Header, Trait.NAME] = None
    pack_size: Header = None


class MasterColumns(ItemColumns):
    """The keys of `orders.item_columns`, which name the columns of the item master."""

    priority: Annotated[Header, Trait.BY_HEADER] = None
    on_hand: Annotated[Header, Trait.BY_HEADER] = None


class OrderColumns(ItemColumns):
    """The keys of `orders.columns`, which name the columns of an order file or a task log."""

    order: Annotated[Header, Trait.NAME, Trait.OF_ORDER] = None
    client: Annotated[Header, Trait.NAME, Trait.OF_ORDER] = None
    date: Annotated[Header, Trait.OF_ORDER, Trait.SPARE] = None
    time: Annotated[Header, Trait.OF_ORDER, Trait.SPARE] = None
    due: Annotated[Header, Trait.OF_ORDER, Trait.OPTIONAL, Trait.SPARE] = None
    due_time: Annotated[Header, Trait.OF_ORDER, Trait.OPTIONAL] = None
    picked: Annotated[Header, Trait.LABEL, Trait.SHARED] = None
    picked_date: Annotated[Header, Trait.LABEL, Trait.SHARED] = None
    operator: Annotated[Header, Trait.NAME, Trait.LABEL, Trait.OF_ORDER, Trait.SHARED] = None
    quantity: Annotated[Header, Trait.DECIMAL, Trait.SPARE] = None
    cancelled: Header = None
    unit: Annotated[Header, Trait.NAME] = None
    weight: Annotated[Header, Trait.DECIMAL, Trait.OPTIONAL, Trait.SPARE] = None
    volume: Annotated[Header, Trait.DECIMAL, Trait.OPTIONAL] = None
    from_: Annotated[Header, Trait.SHARED] = Field(None, alias="from")
    to: Annotated[Header, Trait.OPTIONAL] = None
    type: Annotated[Header, Trait.SHARED] = None
    action: Annotated[Header, Trait.SHARED] = None
    pallet: Header = None
    pallets: Header = None


@cache
def fields_with(trait: Trait) -> tuple[str, ...]:
    """Return the fields that have this trait, as they are declared."""
    fields = OrderColumns.model_fields | MasterColumns.model_fields
    return tuple(own.alias or name for name, own in fields.items() if trait in own.metadata)
