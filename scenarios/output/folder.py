"""An output folder. Files appear whole or not at all, and replace only our own."""

import csv
import hashlib
import io
import json
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import count, product
from pathlib import Path
from typing import TYPE_CHECKING, Any

from routing.errors import InputError
from scenarios.keys.paths import MANIFEST
from scenarios.tables.text import guarded

if TYPE_CHECKING:
    import pandas as pd

SKIPPED = "skipped_rows.csv"
COMMAND = "command"
"""In the manifest, beside the names of the files: the command that wrote them."""


class OutputError(InputError):
    """Files could not be written. If the work was already done, `result` holds its result."""

    result: Any = None


class Folder:
    """An output folder, in which only unchanged files that aislesim wrote are ever replaced."""

    def __init__(self, path: Path, names: Iterable[str], command: str = "") -> None:
        """Refuses now, before any work is done, if this command could not write these files."""
        self.path, self.names, self.command = path, tuple(names), command
        with _explained(path):
            path.mkdir(parents=True, exist_ok=True)
            known = self._ours(self.names)
            if command and (other := self._command(known)) not in (None, command):
                raise InputError(
                    f"--out {path}: holds the result of aislesim {other}, which {command} would "
                    "replace; choose another --out"
                )
            self._record(known, {})
            for name in filter(self._has, self.names):
                with _explained(path / name):  # Windows refuses this while Excel has it open.
                    (path / name).open("r+b").close()

    def write(self, files: Mapping[str, bytes]) -> None:
        """Write all the files or none.

        If one cannot be replaced, the new files go into a folder within, and OutputError says
        where.
        """
        try:
            self.replace(files)
        except InputError as error:
            aside = next(p for k in count(1) if not os.path.lexists(p := self.path / f"new-{k}"))
            try:
                Folder(aside, (), self.command).replace(files)
            except InputError:
                raise OutputError(str(error)) from None
            raise OutputError(f"{error}. The new files are in {aside}") from None

    def replace(self, files: Mapping[str, bytes]) -> None:
        """Put these files in place, and remove those of `names` that are not among them.

        If one fails, the old files are put back.
        """
        names = sorted({*self.names, *files})
        with _explained(self.path):
            # Both the old and the new count as ours, wherever a crash may fall.
            self._record(self._ours(names), files)
            before = {name: (self.path / name).read_bytes() for name in filter(self._has, names)}
        for done, name in enumerate(names):
            try:
                self._put(name, files.get(name))  # An earlier run's would pass for this one's.
            except InputError:
                for undone in names[:done]:
                    with suppress(InputError):
                        self._put(undone, before.get(undone))
                raise

    def _put(self, name: str, content: bytes | None) -> None:
        with _explained(self.path / name):
            if content is None:
                (self.path / name).unlink(missing_ok=True)
            else:
                _replace(self.path / name, content)

    def _command(self, known: dict[str, list[str]]) -> str | None:
        """The command whose result is here, if any. Folders of 0.3.0 tell it in scenario.toml."""
        if not any(map(self._has, known.keys() - {COMMAND, SKIPPED})):
            return None
        if known.get(COMMAND):
            return known[COMMAND][0]
        if "scenario.toml" not in known:
            return "experiment"
        heading = (self.path / "scenario.toml").read_bytes() if self._has("scenario.toml") else b""
        found = re.search(rb"# aislesim (\w+).*?( --headroom|$)", heading, re.MULTILINE)
        return found and b"".join(found.groups()).decode()

    def _has(self, name: str) -> bool:
        return (self.path / name).exists()

    def _ours(self, names: Iterable[str]) -> dict[str, list[str]]:
        manifest = self.path / MANIFEST
        known: dict[str, list[str]] = {}
        if manifest.exists():
            try:
                saved = json.loads(manifest.read_bytes())
                known = {name: list(sums) for name, sums in saved.items()}
            except (ValueError, AttributeError, TypeError):
                raise InputError(
                    f"{manifest}: is damaged; remove it, or choose another --out"
                ) from None
        for name in names:
            path = self.path / name
            plain = path.is_file() and not path.is_symlink()
            with _explained(path):
                ours = plain and _checksum(path.read_bytes()) in known.get(name, ())
            if os.path.lexists(path) and not ours:
                raise InputError(
                    f"{path}: aislesim did not write this, or it was changed since, and will "
                    "not replace it; move it, or choose another --out"
                )
        return known

    def _record(self, known: dict[str, list[str]], files: Mapping[str, bytes]) -> None:
        for name, content in files.items():
            path = self.path / name
            known[name] = [_checksum(content)]
            if path.exists():
                known[name].append(_checksum(path.read_bytes()))
        if files and self.command:
            known[COMMAND] = [self.command]
        _replace(self.path / MANIFEST, json.dumps(known, indent=1).encode())


def check_not_read(folder: Path, names: Iterable[str], inputs: Sequence[Path]) -> None:
    """Refuse to write files of these names into the folder if one of them is among the inputs."""
    for path, read in product((folder / name for name in names), inputs):
        with suppress(OSError):
            if path.samefile(read):
                raise InputError(
                    f"{path}: the command reads this file, and would replace it; "
                    "choose another --out"
                )


def write_new(files: Mapping[Path, bytes], flag: str | None = "--out") -> None:
    """Write files that are the user's to edit from then on. Refuse if any of them exists.

    An error names the `flag` by which the user chose the folder, if there is one.
    """
    for path in files:
        if os.path.lexists(path):
            raise InputError(f"{path}: already exists; move it, or choose another name")
    for path, content in files.items():
        with _explained(path.parent, flag):
            path.parent.mkdir(parents=True, exist_ok=True)
            _replace(path, content)


def table_csv(table: "pd.DataFrame") -> bytes:
    """Return a table as CSV for Excel, with text guarded so that it cannot run as a formula."""
    words = table.select_dtypes(exclude=["number", "bool"]).columns
    safe = table.assign(**{name: table[name].map(_as_text) for name in words})
    return _encoded(safe.to_csv(index=False, lineterminator="\r\n"))


def rows_csv(rows: Iterable[Sequence[str]]) -> bytes:
    """Return rows as CSV for Excel, with text guarded so that it cannot run as a formula."""
    file = io.StringIO()
    csv.writer(file).writerows(map(_as_text, row) for row in rows)
    return _encoded(file.getvalue())


def _as_text(cell: object) -> object:
    return guarded(cell) if isinstance(cell, str) else cell


def _encoded(text: str) -> bytes:
    """Excel needs the byte-order mark to read anything but ASCII as UTF-8."""
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _replace(path: Path, content: bytes) -> None:
    draft = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _explained(path: Path, flag: str | None = "--out") -> Iterator[None]:
    try:
        yield
    except OSError as error:
        reason = error.strerror or str(error)
        if isinstance(error, FileExistsError):
            reason = "it is a file, not a folder"
        elif isinstance(error, PermissionError) and path.is_file():
            reason += "; if it is open in another program, close it"
        place = f"{flag} {path}" if flag else path
        raise OutputError(f"{place}: cannot write there: {reason}") from None
