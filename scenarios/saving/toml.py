"""A scenario as TOML, with a comment on each guess."""

import re
from typing import Any

import tomli_w

from scenarios.checking.settings import Settings
from scenarios.reading.overrides import Document

INLINE = ("orders.where", "orders.pack_sizes")
"""Tables whose keys are the user's own words."""
LISTED = ("pallets.flows", "evidence.doubts")
"""Lists whose items are each written as a table of their own."""


def commented(document: Document, reasons: dict[str, str]) -> str:
    """Write a scenario as TOML, with each key's reason as a comment beside it.

    `reasons` are by key. A flow's keys are written as in `pallets.flows.1.from`.
    """
    order = list(Settings.model_fields)
    return _table({key: document[key] for key in sorted(document, key=order.index)}, reasons, [])


def _table(table: Document, reasons: dict[str, str], path: list[str]) -> str:
    lines, below = [], []
    for key, value in table.items():
        whole, heading = ".".join([*path, key]), ".".join(map(_key, [*path, key]))
        if whole in LISTED and value:
            for number, flow in enumerate(value, 1):
                below.append(f"\n[[{heading}]]\n")
                below += [
                    _line(k, v, reasons.get(f"{whole}.{number}.{k}")) for k, v in flow.items()
                ]
        elif isinstance(value, dict) and whole not in INLINE:
            body = _table(value, reasons, [*path, key])
            below.append(body if body.startswith("\n[") else f"\n[{heading}]\n{body}")
        else:
            lines.append(_line(key, value, reasons.get(whole)))
    return "".join(lines + below)


def _line(key: str, value: Any, reason: str | None) -> str:
    line = f"{_key(key)} = {toml_value(value)}"
    comment = "".join(filter(str.isprintable, reason or ""))
    return f"{line:<32} # {comment}\n" if comment else f"{line}\n"


def _key(key: str, *, literal: bool = False) -> str:
    """A user's own word, such as the name of a station, may need quotes."""
    return (
        key if re.fullmatch(r"[A-Za-z_][\w-]*", key, re.ASCII) else toml_value(key, literal=literal)
    )


def toml_value(value: Any, *, literal: bool = False) -> str:
    """Write a value as TOML, on one line unless it is a list of tables.

    `literal` prefers single quotes, for a shell.
    """
    if isinstance(value, list) and len(value) > 1 and isinstance(value[0], dict) and not literal:
        return "[\n" + "".join(f"  {toml_value(item)},\n" for item in value) + "]"
    if isinstance(value, list):
        return f"[{', '.join(toml_value(item, literal=literal) for item in value)}]"
    if isinstance(value, dict):
        pairs = (
            f"{_key(key, literal=literal)} = {toml_value(item, literal=literal)}"
            for key, item in value.items()
        )
        return f"{{ {', '.join(pairs)} }}" if value else "{}"
    if literal and isinstance(value, str) and value.isprintable() and "'" not in value:
        return f"'{value}'"
    return tomli_w.dumps({"v": value}).removeprefix("v = ").strip()
