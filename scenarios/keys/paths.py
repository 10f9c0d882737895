"""The keys that hold paths, which lead from the folder of the scenario's file."""

import json
import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from routing.errors import InputError
from routing.strategies import plugins
from scenarios.keys.overrides import Document, changed
from scenarios.keys.values import several

MANIFEST = ".aislesim-files.json"
"""In an output folder: by name, the checksums of what we wrote. An edited file is the user's."""
PATHS = ("file", "locations", "items", "moves", "system")


def files_in(document: Document) -> dict[str, object]:
    """Return whatever stands where a file is named, by key, such as `pallets.flows.2.file`."""
    tables, pallets = {"orders": document.get("orders")}, document.get("pallets")
    if isinstance(pallets, dict) and isinstance(flows := pallets.get("flows"), list):
        tables |= {f"pallets.flows.{number}": flow for number, flow in enumerate(flows, 1)}
    return {
        f"{section}.{key}": table[key]
        for section, table in tables.items()
        for key in PATHS
        if isinstance(table, dict) and table.get(key) is not None
    }


def with_paths(document: Document, move: Callable[[str], str]) -> Document:
    """A copy with `move` applied to each path. Values of the wrong type are left to the check."""

    def moved(name: object) -> object:
        return move(name) if isinstance(name, str) and name.strip() not in ("none", "") else name

    changes: dict[str, object] = {
        key: list(map(moved, names)) if isinstance(names, list) else moved(names)
        for key, names in files_in(document).items()
    }
    for key, path, name in _plugins_in(document):
        changes[key] = f"{move(path)}:{name}"
    return changed(document, changes)


def check_backslashes(document: Document) -> None:
    """Refuse a path that leads nowhere because a backslash in it was read as an escape."""
    paths = files_in(document) | {key: path for key, path, _ in _plugins_in(document)}
    for key, own in paths.items():
        for path in several(own):
            escape = isinstance(path, str) and re.search(r"[\x00-\x1f]", path)
            if escape and not os.path.lexists(escape.string):
                typed, slip = (json.dumps(text, ensure_ascii=False) for text in (path, escape[0]))
                raise InputError(
                    f"{key}: the backslash in {typed} makes {slip} a control character; "
                    "write a Windows path with /, or in a scenario file in single quotes"
                )


def _plugins_in(document: Document) -> Iterator[tuple[str, str, str]]:
    """The key, the path and the name of each strategy or rule that is in a file of the user's."""
    for role in (plugins.STRATEGY, plugins.RULE):
        table = document.get(role.key.partition(".")[0])
        name = table.get(role.noun) if isinstance(table, dict) else None
        if isinstance(name, str) and (split := role.split_file_name(name)):
            yield role.key, *split


def relative(path: str | Path, folder: Path) -> str:
    """Return a path as it leads from the folder, if it can, and with forward slashes."""
    with suppress(ValueError):  # Windows has no way from one drive to another.
        path = os.path.relpath(Path(path).resolve(), folder.resolve())
    return Path(path).as_posix()
