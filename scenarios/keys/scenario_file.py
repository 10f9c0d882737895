"""Finding and reading a scenario's TOML, with the command's flags laid over it."""

import os
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from routing.errors import InputError
from scenarios import limits
from scenarios.keys.overrides import Document, changed, plain
from scenarios.keys.paths import MANIFEST, check_backslashes, files_in, with_paths
from scenarios.tables.frame import Frame, is_data_frame
from scenarios.tables.text import decoded, read_bytes

if TYPE_CHECKING:
    import pandas as pd

BUNDLED = Path(__file__).parents[1] / "examples"
EXAMPLE = "narrow-aisle"

Files = str | Path | Sequence[str | Path]


def _locate(source: str | Path | None) -> Path:
    """Return the path of a scenario: the user's file, or else a bundled one of that name."""
    bundled = {path.stem: path for path in sorted(BUNDLED.glob("*.toml"))}
    if source is None:
        return bundled[EXAMPLE]
    path = Path(source)
    if str(source) in bundled and not path.is_file():
        return bundled[str(source)]
    if not path.suffix and not path.is_file():
        if path.name and path.with_suffix(".toml").is_file():
            return path.with_suffix(".toml")
        raise InputError(f"{source}: no such file, nor a bundled scenario ({', '.join(bundled)})")
    return path


def read_document(path: Path) -> Document:
    """Read a scenario's TOML file without checking its keys. Errors hint at common slips."""
    if path.suffix.lower() in (".csv", ".tsv", ".xlsx", ".gz", ".zip"):
        raise InputError(
            f"{path.name}: this is an order file; for a scenario, run: "
            f"aislesim init --orders {path}"
        )
    data = read_bytes(path, limits.SCENARIO_BYTES)
    lines = decoded(data, path.name)[0].replace("\r\n", "\n").replace("\r", "\n")
    try:
        return tomllib.loads(lines)
    except (ValueError, RecursionError) as error:
        hint = ""
        if "\\" in lines and any(word in str(error) for word in ("Unescaped", "hex", "Escaped")):
            hint = "; write a Windows path with / or in single quotes"
        elif any(quote in lines for quote in "\u201c\u201d"):
            hint = '; use plain quotes ("), not curly ones'
        elif "\u00a0" in lines:
            hint = "; retype the no-break space that pasting has left in the file"
        raise InputError(f"{path.name}: not valid TOML: {error}{hint}") from None


def described(
    source: str | Path | Mapping[str, Any] | None,
    orders: "Files | pd.DataFrame | None",
    overrides: Mapping[str, Any],
) -> tuple[str, Document, Path | None]:
    """A scenario's name, its keys and its file, before they are checked or any order is read."""
    frames: dict[int, Frame] = {}
    path = None
    if isinstance(source, Mapping):
        name, document = "scenario", plain(source, frames)
    elif is_data_frame(source):
        raise InputError("load: a DataFrame is no scenario; give it as orders=, beside one")
    else:
        path = _locate(source)
        name, folder = path.name, path.parent
        # A scenario written on Windows may separate folders with backslashes.
        document = with_paths(read_document(path), lambda own: str(folder / own.replace("\\", "/")))
    changes = plain(overrides, frames)
    if orders is not None:
        files = plain(orders, frames) if is_data_frame(orders) else one_or_several(orders)
        changes["orders.file"] = files
        if _replaces_the_export(files, document):
            document["orders"] = {}
    check_backslashes(document := changed(document, changes))
    return name, with_paths(document, os.path.abspath), path and path.absolute()


def one_or_several(files: object) -> str | list[str]:
    """The value of `orders.file` for the files that `--orders` names."""
    if isinstance(files, str | os.PathLike):
        return str(files)
    if not isinstance(files, Sequence) or not all(isinstance(f, str | os.PathLike) for f in files):
        raise InputError("orders: give a file, a list of files, or one pandas DataFrame")
    return str(files[0]) if len(files) == 1 else list(map(str, files))


def _replaces_the_export(file: object, document: Document) -> bool:
    """Whether this is the pick log of a run. The keys that describe an export do not fit that.

    They stay if a flow has a file, as that may inherit them.
    """
    files = files_in(document)
    own = files.get("orders.file")
    if not isinstance(file, str) or Path(file).name != "pick_log.csv":
        return False
    if own is None or any(key.startswith("pallets") for key in files):
        return False
    is_same = isinstance(own, str) and Path(own).resolve() == Path(file).resolve()
    return not is_same and Path(file).with_name(MANIFEST).is_file()
