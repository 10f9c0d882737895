"""The keys that hold paths, which lead from the folder of the scenario's file."""

import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from routing.routers import plugins
from scenarios.reading.overrides import Document, changed

MANIFEST = ".aislesim-files.json"
"""In an output folder: by name, the checksums of what we wrote. An edited file is the user's."""
PATHS = ("file", "locations", "items", "moves")


def files_in(document: Document) -> dict[str, object]:
    """Return whatever stands where a file is named, by key, such as `pallets.flows.2.file`."""
    orders, pallets = document.get("orders"), document.get("pallets")
    flows = pallets.get("flows") if isinstance(pallets, dict) else None
    tables = (
        {f"pallets.flows.{k}": f for k, f in enumerate(flows, 1)} if isinstance(flows, list) else {}
    )
    return {
        f"{section}.{key}": table[key]
        for section, table in {"orders": orders, **tables}.items()
        for key in (PATHS if isinstance(table, dict) else ())
        if table.get(key) is not None
    }


def with_paths(document: Document, move: Callable[[str], str]) -> Document:
    """A copy with `move` applied to each path. Values of the wrong type are left to the check."""

    def moved(name: object) -> object:
        return move(name) if isinstance(name, str) and name.strip() not in ("none", "") else name

    changes: dict[str, object] = {
        key: list(map(moved, names)) if isinstance(names, list) else moved(names)
        for key, names in files_in(document).items()
    }
    for role in (plugins.STRATEGY, plugins.RULE):
        table = document.get(role.key.partition(".")[0])
        name = table.get(role.noun) if isinstance(table, dict) else None
        if isinstance(name, str) and (split := role.split_file_name(name)):
            changes[role.key] = f"{move(split[0])}:{split[1]}"
    return changed(document, changes)


def relative(path: str | Path, folder: Path) -> str:
    """Return a path as it leads from the folder, if it can, and with forward slashes."""
    with suppress(ValueError):  # Windows has no way from one drive to another.
        path = os.path.relpath(Path(path).resolve(), folder.resolve())
    return Path(path).as_posix()
