"""The kinds of value that a scenario's keys take."""

import datetime
import re
from contextlib import suppress
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Discriminator, Field, Tag

from scenarios import limits
from sim.calendar.shifts import MONTHS, WEEKDAYS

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


def _month(value: object) -> object:
    if value not in MONTHS:
        raise ValueError(f"is no month; the months are {', '.join(MONTHS)}")
    return value


def _none(value: object) -> object:
    """TOML has no way to say "left out", which --set and --vary need."""
    return None if value in ("none", "unlimited") else value


def _text(value: object) -> object:
    return str(value) if type(value) is int else value


def _aisle(value: object) -> object:
    if type(value) not in (int, str):
        raise ValueError(f"must be an aisle's number, or its name in quotes, not {value!r:.40}")
    return value


def several(value: object) -> list[Any]:
    """Wrap a single value in a list, so that a key may take either one value or several."""
    return value if isinstance(value, list) else [value]


def _shape(value: object) -> str:
    """Say whether a value is single or is a list or table, so that it is checked as that form."""
    return "<several>" if isinstance(value, dict | list | BaseModel) else "<one>"


Clock = Annotated[str, BeforeValidator(_clock)]
Between = Annotated[list[str], BeforeValidator(_between)]
Date = Annotated[str, BeforeValidator(_date)]
Weekdays = list[Annotated[str, BeforeValidator(_weekday)]]
Month = Annotated[str, BeforeValidator(_month)]
Text = Annotated[str, BeforeValidator(_text)]
Aisle = Annotated[int | str, BeforeValidator(_aisle)]
Maybe = Annotated[T | None, BeforeValidator(_none)]
OneOrMore = Annotated[list[T], BeforeValidator(several)]
Either = Annotated[
    Annotated[T, Tag("<one>")] | Annotated[U, Tag("<several>")], Discriminator(_shape)
]
"""A single value of the first kind, or a list or table of the second."""
Forklifts = Annotated[int, Field(ge=1, le=limits.FORKLIFTS)]
Seconds = Annotated[float, Field(ge=0, le=86_400)]
Level = Annotated[int, Field(ge=0, le=1000)]
Kilograms = Annotated[float, Field(ge=0, le=limits.LINE_KG)]
CubicMetres = Annotated[float, Field(ge=0, le=limits.LINE_M3)]


class Section(BaseModel):
    """The base of every table of keys. It is frozen, and refuses unknown keys and wrong types."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, strict=True, allow_inf_nan=False, serialize_by_alias=True
    )
