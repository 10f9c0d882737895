"""Checking a scenario's keys, with errors in plain words."""

from collections.abc import Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from routing.errors import InputError
from scenarios.keys.settings import Settings

S = TypeVar("S", bound=BaseModel)


@contextmanager
def naming(name: str) -> Iterator[None]:
    """Put the name of a file or a key before the message of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def checked(kind: type[S], document: Any, section: str = "") -> S:
    """Return the document as checked settings, or raise one InputError that names the key."""
    try:
        return kind.model_validate(document)
    except ValidationError as failure:
        # A misspelt key is also a missing one, and the spelling is the cause.
        error = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
    parts = [
        section,
        *(part for part in error["loc"] if part not in ("<one>", "<several>", "[key]")),
    ]
    key = "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in parts if p != "").lstrip(
        "."
    )
    value, bounds = error["input"], error.get("ctx", {})
    shown = str(value).lower() if isinstance(value, bool) else f"{value!r:.60}"
    size = len(value) if isinstance(value, list | dict | str) else 1
    most = f"over the limit of {bounds.get('max_length', 0):,}"
    causes = {
        "too_long": f"has {size:,} entries, {most}",
        "string_too_long": f"has {size:,} characters, {most}",
        "too_short": f"must list at least {bounds.get('min_length')}, not {shown}",
        "missing": "is required",
        "dict_type": f"must be a section or table, not {shown}",
        "model_type": f"must be a section or table, not {shown}",
        "finite_number": f"must be a finite number, not {shown}",
        "float_type": f"must be a number, not {shown}",
        "int_type": f"must be a whole number, not {shown}",
        "bool_type": f"must be true or false, not {shown}",
        "list_type": f"must be a list in square brackets, not {shown}",
        "string_type": f"must be text in quotes, not {shown}",
        "value_error": str(bounds.get("error")),
        "less_than_equal": f"{shown} is over the limit of {bounds.get('le', 0):,.15g}",
    }
    if error["type"] == "extra_forbidden":
        raise InputError(
            f"{key}: "
            f"unknown key{_suggestion([p for p in parts if isinstance(p, str)][not section :])}"
        )
    general = (
        error["msg"]
        .replace("Input should be", "must be")
        .replace("greater than or equal to", "at least")
    )
    raise InputError(f"{key}: {causes.get(error['type'], f'{general}, not {shown}')}")


def _suggestion(parts: list[str]) -> str:
    *section, name = parts
    section = section[:1] if section[:1] == ["trucks"] else section  # Without the type's name.
    own = parts[:-1]
    keys = list(every_key(Settings))
    beside = [key[-1] for key in keys if key[:-1] == section]
    begun = [key for key in beside if key.startswith(name.lower())]
    # As in capacity, for capacity_kg or capacity_m3.
    if len(units := [key for key in beside if key.rpartition("_")[0] == name.lower()]) > 1:
        return f"; did you mean {' or '.join('.'.join([*own, key]) for key in units)}?"
    elsewhere = [key for key in keys if key[-1] == name]
    if close := get_close_matches(name.lower(), beside, 1, 0.8) or (
        [] if elsewhere else begun or get_close_matches(name.lower(), beside, 1)
    ):
        return f"; did you mean {'.'.join([*own, close[0]])}?"
    if elsewhere:
        return f"; did you mean {'.'.join(elsewhere[0])}?"
    return f"; the keys here are {', '.join(beside)}"


def every_key(annotation: Any) -> Iterator[list[str]]:
    """Yield the path of every key in a section and in its subsections, as a list of names."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for own, field in annotation.model_fields.items():
            name = field.alias or own
            yield [name]
            yield from ([name, *rest] for rest in every_key(field.annotation))
    for argument in get_args(annotation):
        yield from every_key(argument)
