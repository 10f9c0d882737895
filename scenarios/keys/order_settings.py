"""The keys of `[orders]`. docs/order-files.md explains each."""

import datetime
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer, PlainValidator

from scenarios import limits
from scenarios.keys.columns import LocationColumns, MasterColumns, OrderColumns
from scenarios.keys.values import (
    Clock,
    CubicMetres,
    Either,
    Kilograms,
    Maybe,
    OneOrMore,
    Section,
    Text,
)
from scenarios.tables.frame import Frame


def _file(value: object) -> object:
    if isinstance(value, str) and not value.strip():
        raise ValueError("is empty; name a file, or write none")
    return value


def _file_or_frame(value: object) -> object:
    if not isinstance(value, str | Frame):
        raise ValueError(f"must be a file's name in quotes, not {value!r:.60}")
    return _file(value)


def _files(value: object) -> object:
    if not isinstance(value, list):
        return _file_or_frame(value)
    if not value or any(isinstance(own, Frame) for own in value):
        raise ValueError("must list one file or more; join DataFrames with pandas.concat")
    return list(map(_file_or_frame, value))


def _cell(value: object) -> object:
    return str(value).lower() if isinstance(value, bool | int | float | datetime.date) else value


def _unit_of_length(value: object) -> object:
    """Accept the name of a unit of length, or the number of metres in one unit."""
    metres = isinstance(value, int | float) and value is not True and 0 < value <= 1000
    if metres or value in ("m", "cm", "mm", "ft", "in"):
        return value
    raise ValueError(
        f'must be "m", "cm", "mm", "ft", "in" or the metres in one unit, not {value!r}'
    )


def _known_zone(value: str) -> str:
    """Accept only the name of a known time zone, such as "Europe/Berlin"."""
    try:
        ZoneInfo(value)
    except (ValueError, KeyError, OSError):
        raise ValueError(f'must be a time zone such as "Europe/Berlin", not {value!r}') from None
    return value


def _known_encoding(value: str) -> str:
    """Accept only the name of a text encoding, such as "cp1250"."""
    try:
        "a".encode(value).decode(value, "replace")
    except (LookupError, ValueError):
        raise ValueError(f"there is no text encoding {value!r}") from None
    return value


def _share_or_flag(value: object) -> object:
    """Accept true, false, or a share from 0 to 1."""
    if isinstance(value, bool | int | float) and 0 <= value <= 1:
        return value
    raise ValueError(f"must be true, false or the largest share, such as 0.05, not {value!r:.60}")


def _both_axes(value: list[str]) -> list[str]:
    """Accept a list that names x and y once each, in either order and perhaps with a minus."""
    if sorted(axis.removeprefix("-") for axis in value) != ["x", "y"]:
        raise ValueError(
            f'must be x and y, each perhaps with a minus, as in ["y", "-x"]; not {value}'
        )
    return value


File = Annotated[str, BeforeValidator(_file)]
Unchanged = PlainSerializer(lambda value: value, Any)
Files = Annotated[str | Frame | list[str | Frame], PlainValidator(_files), Unchanged]
FileOrFrame = Annotated[str | Frame, PlainValidator(_file_or_frame), Unchanged]
Cell = Annotated[str, BeforeValidator(_cell)]
Cells = Annotated[OneOrMore[Cell], Field(min_length=1)]
Templates = Either[str, Annotated[list[str], Field(min_length=1, max_length=20)]]
MoveKind = Literal["put-away", "retrieval", "replenishment", "transfer"]
RowKind = Literal["picking", MoveKind, "nothing"]


class ReadingKeys(Section):
    """How a file is read, whether it holds orders or pallet moves.

    A key that is None is left to the file's own cells.
    """

    file: Maybe[Files] = None
    sheet: Maybe[Text] = None
    system: Maybe[File] = None
    encoding: Maybe[Annotated[str, AfterValidator(_known_encoding)]] = None
    decimal: Maybe[Literal["point", "comma"]] = None
    date_order: Maybe[Literal["day-first", "month-first", "year-first"]] = None
    time_numbers: Maybe[Literal["seconds", "clock", "excel", "unix"]] = None
    time_zone: Maybe[Annotated[str, AfterValidator(_known_zone)]] = None
    in_utc: Maybe[OneOrMore[Literal["time", "due", "picked"]]] = None
    day_starts: Maybe[Clock] = None
    twelve_hour_clock: Maybe[bool] = None
    release: Literal["start", "spread"] = "start"
    length_unit: Maybe[Annotated[str | float, PlainValidator(_unit_of_length)]] = None
    origin: Maybe[Annotated[list[float], Field(min_length=2, max_length=2)]] = None
    axes: Annotated[list[str], AfterValidator(_both_axes)] = ["x", "y"]
    location_template: Maybe[Templates] = None
    locations: Maybe[FileOrFrame] = None
    locations_sheet: Maybe[Text] = None
    items: Maybe[FileOrFrame] = None
    items_sheet: Maybe[Text] = None
    where: Maybe[dict[str, Cells]] = None
    fill_down: Maybe[bool] = None
    skip_bad_rows: Annotated[bool | float, PlainValidator(_share_or_flag)] = False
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
    moves: Maybe[OneOrMore[File]] = None
    merge_repeats: Maybe[bool] = None
    numbers_reused: Maybe[bool] = None
    picks_negative: Maybe[bool] = None
    pack_sizes: Maybe[dict[str, Annotated[float, Field(gt=0, le=limits.QUANTITY)]]] = None
    location_separator: Maybe[Annotated[str, Field(min_length=1, max_length=5)]] = None
