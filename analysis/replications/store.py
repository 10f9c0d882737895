"""Saved studies: finished replications on disk, so that an interrupted study can go on.

Each task has a file `<fingerprint>.jsonl`. Each line is a JSON object with `format`, `replication`
and `result`. The fingerprint covers all that a result depends on, this program's code included, so
a changed input or version finds no file. A line of another format, or a torn one, is run again.
"""

import hashlib
import json
import logging
from contextlib import suppress
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from analysis.version import code_fingerprint
from routing.strategies.catalogue import Entry
from sim.rules import Rule

FORMAT = 1


class _UnknownCodeError(Exception):
    """The task holds code whose changes cannot be noticed."""


def fingerprint(task: object) -> str | None:
    """Return a hash of all that a task's results depend on, to save them under.

    Return None where results must not be reused, as with a strategy or rule given as an object.
    """
    digest = hashlib.sha256(f"{code_fingerprint()} {np.__version__}".encode())

    def add(value: object) -> None:
        if isinstance(value, Entry | Rule):
            if value.identity is None:
                raise _UnknownCodeError
            add((value.name, value.identity))
        elif is_dataclass(value):
            add(
                {"": type(value).__name__} | {f.name: getattr(value, f.name) for f in fields(value)}
            )
        elif isinstance(value, dict):
            for key, item in value.items():
                add(key)
                add(item)
        elif isinstance(value, list | tuple):  # The repr of an array in one would be cut short.
            add(len(value))
            for item in value:
                add(item)
        elif isinstance(value, np.ndarray):
            add(len(value))
            digest.update(
                repr(value.tolist()).encode() if value.dtype == object else value.tobytes()
            )
        else:
            digest.update(f"{value!r};".encode())

    with suppress(_UnknownCodeError):
        add(task)
        return digest.hexdigest()[:32]
    return None


class Store:
    """Keeps finished replications in a folder. With no folder, nothing is saved."""

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder
        self._used: set[Path] = set()

    def load(self, key: str | None) -> dict[int, Any]:
        """Return the results that are saved under a task's fingerprint, by replication."""
        if self.folder is None or key is None:
            return {}
        path = self.folder / f"{key}.jsonl"
        self._used.add(path)
        found = {}
        with suppress(OSError):
            for line in path.read_bytes().splitlines():
                with suppress(ValueError, KeyError, TypeError):
                    entry = json.loads(line)
                    if entry["format"] == FORMAT:
                        found[entry["replication"]] = entry["result"]
        return found

    def save(self, key: str | None, replication: int, result: object) -> None:
        """Add one result to its task's file. If that fails, warn once and save no more."""
        if self.folder is None or key is None:
            return
        line = json.dumps({"format": FORMAT, "replication": replication, "result": result})
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with (self.folder / f"{key}.jsonl").open("ab") as file:
                file.write(f"\n{line}".encode())  # The break comes first, to close a torn line.
        except OSError as error:
            logging.getLogger("aislesim").warning(
                "Cannot save replications in %s (%s), so an interrupted study would start over.",
                self.folder,
                error.strerror,
            )
            self.folder = None

    def forget(self) -> None:
        """Remove the files of the tasks that were asked for."""
        for path in self._used:
            with suppress(OSError):
                path.unlink()
