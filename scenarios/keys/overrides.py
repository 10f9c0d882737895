"""Changing keys of a scenario that is not yet checked, as `--set` does."""

import copy
import datetime
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from routing.errors import InputError
from scenarios.tables.frame import Frame, is_data_frame

Document = dict[str, Any]
"""A scenario as TOML gives it, not yet checked."""


def parse_value(text: str) -> Any:
    """A value as TOML reads it; a bare word is a string."""
    if text.strip().lower() in ("true", "false"):
        return text.strip().lower() == "true"
    try:
        value = tomllib.loads(f"value = {text}")
    except (ValueError, RecursionError):
        return text.strip()
    return value["value"] if len(value) == 1 else text


def changed(document: Document, changes: Mapping[str, Any]) -> Document:
    """Return a copy of the document with each `section.key` set to its new value."""
    document = copy.deepcopy(document)
    for key, value in changes.items():
        set_key(document, key, plain(value))
    return document


def set_key(document: Document, key: str, value: Any) -> None:
    """Set `section.key` in the document itself. A section that is missing is made."""
    *sections, name = re.sub(r"^(pallets\.flows)\[(\d+)\]", r"\1.\2", key).split(".")
    if sections[:1] in (["trucks"], ["zones"]):
        # The user's name may hold a dot, with or without TOML's quotes round it.
        is_whole = isinstance(value, dict) or not sections[1:]
        own = ".".join([*sections[1:], name] if is_whole else sections[1:])
        own = re.sub(r'^"(.+)"$', r"\1", own)
        sections, name = (sections[:1], own) if is_whole else ([sections[0], own], name)
    table = document
    for depth, section in enumerate(sections, 1):
        match sections[:depth]:
            case ["shift", "crews"]:
                table = _crew(table.get("crews"), ".".join(sections[depth:]), key)
                break
            case ["pallets", "flows"]:
                table = _flow(table.get("flows"), "".join(sections[2:3]), key)
            case ["pallets", "flows", _]:
                continue  # This is the number of the flow that was just found.
            case _:
                table = table.setdefault(section, {})
        if not isinstance(table, dict):
            raise InputError(f"{key}: {'.'.join(sections[:depth])} is one value, with no keys")
    table[name] = value


def _crew(crews: Any, name: str, key: str) -> Document:
    """The crew that `shift.crews.NAME.key` means."""
    named = {
        str(crew.get("name", f"crew {number}")): crew
        for number, crew in enumerate(crews if isinstance(crews, list) else [], 1)
        if isinstance(crew, dict)
    }
    if name not in named:
        known = f"the crews are {', '.join(named)}" if named else "the scenario has no crews"
        raise InputError(f"{key}: write it as shift.crews.NAME.forklifts; {known}")
    return named[name]


def _flow(flows: Any, number: str, key: str) -> Document:
    """The flow that `pallets.flows.NUMBER.key` means, counted from 1."""
    listed = flows if isinstance(flows, list) else []
    numbered = {str(k): flow for k, flow in enumerate(listed, 1) if isinstance(flow, dict)}
    if number not in numbered:
        raise InputError(
            f"{key}: write it as pallets.flows.NUMBER.per_hour; "
            f"the scenario's flows number {len(listed)}, counted from 1"
        )
    return numbered[number]


def plain(value: Any, frames: dict[int, Frame] | None = None) -> Any:
    """Turn a notebook's tuples, paths and NumPy numbers into the values that TOML would give.

    A DataFrame becomes a `Frame`, and the same one wherever it occurs.
    """
    frames = {} if frames is None else frames
    if is_data_frame(value):
        return frames.setdefault(id(value), Frame(value))
    if isinstance(value, Mapping):
        return {key: plain(item, frames) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item, frames) for item in value]
    if isinstance(value, datetime.date | datetime.time):  # As text, which JSON can hold too.
        return value.isoformat()
    if hasattr(value, "tolist") and type(own := value.tolist()) is not type(value):
        return plain(own, frames)  # The items of a Series may be Timestamps.
    return str(value) if isinstance(value, Path) else value
