"""The keys of `[orders]`. docs/order-files.md explains each."""

from typing import Annotated, Literal

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
)

from scenarios import limits
from scenarios.keys.columns import LocationColumns, MasterColumns, OrderColumns
from scenarios.keys.values import (
    Cells,
    Clock,
    CubicMetres,
    Either,
    File,
    FileOrFrame,
    Files,
    Kilograms,
    Maybe,
    Section,
    Text,
    both_axes,
    known_encoding,
    known_zone,
    several,
    share_or_flag,
    unit_of_length,
)
from scenarios.tables.frame import Frame

MoveKind = Literal["put-away", "retrieval", "replenishment", "transfer"]
RowKind = Literal["picking", MoveKind, "nothing"]


class ReadingKeys(Section):
    """How a file is read, whether it holds orders or pallet moves.

    A key that is None is left to the file's own cells.
    """

    file: Maybe[Files] = None
    sheet: Maybe[Text] = None
    system: Maybe[File] = None
    encoding: Maybe[Annotated[str, AfterValidator(known_encoding)]] = None
    decimal: Maybe[Literal["point", "comma"]] = None
    date_order: Maybe[Literal["day-first", "month-first", "year-first"]] = None
    time_numbers: Maybe[Literal["seconds", "clock", "excel", "unix"]] = None
    time_zone: Maybe[Annotated[str, AfterValidator(known_zone)]] = None
    in_utc: Maybe[Annotated[list[Literal["time", "due", "picked"]], BeforeValidator(several)]] = (
        None
    )
    day_starts: Maybe[Clock] = None
    twelve_hour_clock: Maybe[bool] = None
    release: Literal["start", "spread"] = "start"
    length_unit: Maybe[Annotated[str | float, PlainValidator(unit_of_length)]] = None
    origin: Maybe[Annotated[list[float], Field(min_length=2, max_length=2)]] = None
    axes: Annotated[list[str], AfterValidator(both_axes)] = ["x", "y"]
    location_template: Maybe[
        Either[str, Annotated[list[str], Field(min_length=1, max_length=20)]]
    ] = None
    locations: Maybe[FileOrFrame] = None
    locations_sheet: Maybe[Text] = None
    items: Maybe[FileOrFrame] = None
    items_sheet: Maybe[Text] = None
    where: Maybe[dict[str, Cells]] = None
    fill_down: Maybe[bool] = None
    skip_bad_rows: Annotated[bool | float, PlainValidator(share_or_flag)] = False
    rows: Maybe[dict[str, RowKind]] = None
    columns: OrderColumns = OrderColumns.model_validate({})
    location_columns: LocationColumns = LocationColumns()
    item_columns: MasterColumns = MasterColumns()

    @property
    def files(self) -> list[str | Frame]:
        """The files or the DataFrame to read, always as a list."""
        return self.file if isinstance(self.file, list) else [self.file] if self.file else []

    @property
    def templates(self) -> list[str] | None:
        """The location templates as a list, or None if the scenario gives none."""
        given = self.location_template
        return [given] if isinstance(given, str) else given


class OrdersKeys(ReadingKeys):
    """The keys of `[orders]`, which say where the order file is and how to read it."""

    weight_unit: Maybe[Literal["kg", "g", "lb", "oz"]] = None
    default_unit_weight_kg: Maybe[Kilograms] = None
    volume_unit: Maybe[Literal["m3", "l", "ml", "mm3", "ft3", "in3"]] = None
    default_unit_volume_m3: Maybe[CubicMetres] = None
    default_stack_class: Maybe[Text] = None
    moves: Maybe[Annotated[list[File], BeforeValidator(several)]] = None
    merge_repeats: Maybe[bool] = None
    numbers_reused: Maybe[bool] = None
    picks_negative: Maybe[bool] = None
    pack_sizes: Maybe[dict[str, Annotated[float, Field(gt=0, le=limits.QUANTITY)]]] = None
    location_separator: Maybe[Annotated[str, Field(min_length=1, max_length=5)]] = None
