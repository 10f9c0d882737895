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
    path = [part for part in error["loc"] if part not in ("<one>", "<several>", "[key]")]
    steps = (f"[{own + 1}]" if isinstance(own, int) else f".{own}" for own in path if own != "")
    key = (section + "".join(steps)).lstrip(".")
    if error["type"] == "extra_forbidden":
        names = [part for part in path if isinstance(part, str)]
        hint = _suggestion([section, *names] if section else names)
        raise InputError(f"{key}: unknown key; {hint}")
    value, context = error["input"], error.get("ctx", {})
    shown = str(value).lower() if isinstance(value, bool) else f"{value!r:.60}"
    size = len(value) if isinstance(value, list | dict | str) else 1
    most = f"over the limit of {context.get('max_length', 0):,}"
    causes = {
        "too_long": f"has {size:,} entries, {most}",
        "string_too_long": f"has {size:,} characters, {most}",
        "too_short": f"must list at least {context.get('min_length')}, not {shown}",
        "missing": "is required",
        "dict_type": f"must be a section or table, not {shown}",
        "model_type": f"must be a section or table, not {shown}",
        "finite_number": f"must be a finite number, not {shown}",
        "float_type": f"must be a number, not {shown}",
        "int_type": f"must be a whole number, not {shown}",
        "bool_type": f"must be true or false, not {shown}",
        "list_type": f"must be a list in square brackets, not {shown}",
        "string_type": f"must be text in quotes, not {shown}",
        "value_error": str(context.get("error")),
        "less_than_equal": f"{shown} is over the limit of {context.get('le', 0):,.15g}",
    }
    rule = error["msg"].replace("Input should be", "must be")
    rule = rule.replace("greater than or equal to", "at least")
    raise InputError(f"{key}: {causes.get(error['type'], f'{rule}, not {shown}')}")


def _suggestion(path: list[str]) -> str:
    *own, name = path
    section = own[:1] if own[:1] in (["trucks"], ["zones"]) else own  # Without its name.
    keys, typed = list(every_key(Settings)), name.lower()
    beside = [key[-1] for key in keys if key[:-1] == section]
    units = [key for key in beside if key.rpartition("_")[0] == typed]
    # Several units fit a name such as capacity, for capacity_kg or capacity_m3.
    meant = units if len(units) > 1 else get_close_matches(typed, beside, 1, 0.8)
    if not meant and (elsewhere := [key for key in keys if key[-1] == name]):
        return f"did you mean {'.'.join(elsewhere[0])}?"
    begun = [key for key in beside if key.startswith(typed)]
    if meant := meant or begun[:1] or get_close_matches(typed, beside, 1):
        return f"did you mean {' or '.join('.'.join([*own, key]) for key in meant)}?"
    return f"the keys here are {', '.join(beside)}"


def every_key(annotation: Any) -> Iterator[list[str]]:
    """Yield the path of every key in a section and in its subsections, as a list of names."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for own, field in annotation.model_fields.items():
            name = field.alias or own
            yield [name]
            yield from ([name, *rest] for rest in every_key(field.annotation))
    for argument in get_args(annotation):
        yield from every_key(argument)
