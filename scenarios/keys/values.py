"""The kinds of value that a scenario's keys take."""

import datetime
import re
from contextlib import suppress
from typing import Annotated, Any, TypeVar
from zoneinfo import ZoneInfo

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    PlainSerializer,
    PlainValidator,
    Tag,
)

from scenarios import limits
from scenarios.tables.frame import Frame
from sim.calendar.shifts import WEEKDAYS

T = TypeVar("T")
U = TypeVar("U")


def _clock(value: object) -> str:
    text = value.isoformat() if isinstance(value, datetime.time) else value
    found = isinstance(text, str) and re.fullmatch(
        r"([01]?\d|2[0-3]):([0-5]\d)(:00)?", text.strip()
    )
    if not found:
        raise ValueError(f'must be a time of day such as "06:00", not {value!r}')
    return f"{int(found[1]):02d}:{found[2]}"


def _between(value: object) -> list[str]:
    """Two times of day. The second may be "24:00", or lie after midnight."""
    if not isinstance(value, list) or len(value) != 2:
        raise ValueError(f'must be two times of day, as in ["06:00", "20:00"], not {value!r:.60}')
    times = [_clock(value[0]), "24:00" if value[1] == "24:00" else _clock(value[1])]
    if times[0] == times[1]:
        raise ValueError(f'begins and ends at {times[0]}; write ["00:00", "24:00"] for a whole day')
    return times


def _date(value: object) -> str:
    """A midnight is its date, in whatever time zone, as pandas holds dates that way."""
    text = value.isoformat() if isinstance(value, datetime.date) else value
    found = isinstance(text, str) and re.fullmatch(
        r"(\d{4}-\d\d-\d\d)([T ]00:00:00([+-]\d\d:\d\d)?)?", text.strip()
    )
    if found:
        with suppress(ValueError):
            return datetime.date.fromisoformat(found[1]).isoformat()
    raise ValueError(f'must be a date such as "2026-12-25", not {value!s:.40}')


def _weekday(value: object) -> str:
    """In any letter case, and also written out."""
    text = value.strip().lower() if isinstance(value, str) else ""
    names = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
    if len(text) < 3 or not any(name.startswith(text) for name in names):
        raise ValueError(f"must be one of {', '.join(WEEKDAYS)}, not {value!r:.40}")
    return text[:3]


def _none(value: object) -> object:
    """TOML has no way to say "left out", which --set and --vary need."""
    return None if value in ("none", "unlimited") else value


def _text(value: object) -> object:
    return str(value) if type(value) is int else value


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


def several(value: object) -> list[Any]:
    """Wrap a single value in a list, so that a key may take either one value or several."""
    return value if isinstance(value, list) else [value]


def _cell(value: object) -> object:
    return str(value).lower() if isinstance(value, bool | int | float | datetime.date) else value


def unit_of_length(value: object) -> object:
    """Accept the name of a unit of length, or the number of metres in one unit."""
    metres = isinstance(value, int | float) and value is not True and 0 < value <= 1000
    if metres or value in ("m", "cm", "mm", "ft", "in"):
        return value
    raise ValueError(
        f'must be "m", "cm", "mm", "ft", "in" or the metres in one unit, not {value!r}'
    )


def known_zone(value: str) -> str:
    """Accept only the name of a known time zone, such as "Europe/Berlin"."""
    try:
        ZoneInfo(value)
    except (ValueError, KeyError, OSError):
        raise ValueError(f'must be a time zone such as "Europe/Berlin", not {value!r}') from None
    return value


def known_encoding(value: str) -> str:
    """Accept only the name of a text encoding, such as "cp1250"."""
    try:
        "a".encode(value).decode(value, "replace")
    except (LookupError, ValueError):
        raise ValueError(f"there is no text encoding {value!r}") from None
    return value


def share_or_flag(value: object) -> object:
    """Accept true, false, or a share from 0 to 1."""
    if isinstance(value, bool | int | float) and 0 <= value <= 1:
        return value
    raise ValueError(f"must be true, false or the largest share, such as 0.05, not {value!r:.60}")


def both_axes(value: list[str]) -> list[str]:
    """Accept a list that names x and y once each, in either order and perhaps with a minus."""
    if sorted(axis.removeprefix("-") for axis in value) != ["x", "y"]:
        raise ValueError(
            f'must be x and y, each perhaps with a minus, as in ["y", "-x"]; not {value}'
        )
    return value


def _shape(value: object) -> str:
    """Say whether a value is single or is a list or table, so that it is checked as that form."""
    return "<several>" if isinstance(value, dict | list | BaseModel) else "<one>"


Clock = Annotated[str, BeforeValidator(_clock)]
Between = Annotated[list[str], BeforeValidator(_between)]
Date = Annotated[str, BeforeValidator(_date)]
Weekdays = list[Annotated[str, BeforeValidator(_weekday)]]
Text = Annotated[str, BeforeValidator(_text)]
Maybe = Annotated[T | None, BeforeValidator(_none)]
Either = Annotated[
    Annotated[T, Tag("<one>")] | Annotated[U, Tag("<several>")], Discriminator(_shape)
]
"""A single value of the first kind, or a list or table of the second."""
File = Annotated[str, BeforeValidator(_file)]
Files = Annotated[
    str | Frame | list[str | Frame],
    PlainValidator(_files),
    PlainSerializer(lambda files: files, Any),
]
FileOrFrame = Annotated[
    str | Frame, PlainValidator(_file_or_frame), PlainSerializer(lambda file: file, Any)
]
Cells = Annotated[
    list[Annotated[str, BeforeValidator(_cell)]], BeforeValidator(several), Field(min_length=1)
]
Forklifts = Annotated[int, Field(ge=1, le=limits.FORKLIFTS)]
Hours = Annotated[float, Field(ge=0.001, le=24)]
Metres = Annotated[float, Field(ge=0.01, le=limits.METRES)]
Across = Annotated[float, Field(ge=-limits.METRES, le=100 * limits.METRES)]
Seconds = Annotated[float, Field(ge=0, le=86_400)]
Rate = Annotated[float, Field(ge=0, le=limits.LINES)]
Rates = Either[Rate, list[Rate]]
Minutes = Annotated[float, Field(gt=0, le=1440 * limits.DAYS)]
Level = Annotated[int, Field(ge=0, le=1000)]
Lines = Annotated[int, Field(ge=1, le=100_000)]
Kilograms = Annotated[float, Field(ge=0, le=limits.LINE_KG)]
CubicMetres = Annotated[float, Field(ge=0, le=limits.LINE_M3)]
Money = Annotated[float, Field(ge=0, le=1e12)]


class Section(BaseModel):
    """The base of every table of keys. It is frozen, and refuses unknown keys and wrong types."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, strict=True, allow_inf_nan=False, serialize_by_alias=True
    )
