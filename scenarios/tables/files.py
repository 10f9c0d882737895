"""A file's grids: it is unpacked, and then read as a workbook or as text."""

import bz2
import gzip
import io
import lzma
import zlib
from collections.abc import Callable
from pathlib import Path, PureWindowsPath
from typing import Any
from zipfile import BadZipFile, ZipFile, is_zipfile

import xz

from routing.errors import InputError
from scenarios import limits
from scenarios.tables import delimited, workbook
from scenarios.tables.table import CellGrid, listing
from scenarios.tables.text import read_bytes

STREAMS: dict[bytes, Callable[[io.BytesIO], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": xz.open,  # Python's own lzma stops at the padding between two streams.
}
OF_WORKBOOKS = {
    "[content_types].xml",
    "content.xml",
    "manifest.xml",
    "workbook.xml",
    "workbook.bin",
}
DAMAGE = (OSError, EOFError, RuntimeError, ValueError, BadZipFile, zlib.error, lzma.LZMAError)


def grids_of(path: Path, encoding: str | None) -> list[CellGrid]:
    """Return each way to see the file. Its content tells the format, and not its name."""
    data, name = read_bytes(path, limits.FILE_BYTES), path.name
    try:
        if stream := _packed(data, name):
            data = stream.read(limits.FILE_BYTES + 1)
    except InputError:
        raise
    except (*DAMAGE, xz.XZError) as error:
        raise InputError(f"{name}: cannot be unpacked, so it may be damaged: {error}") from None
    workbook.check_unpacked(len(data), name)
    if data.startswith(workbook.MARKS):
        return workbook.grids(data, name)
    return delimited.grids(data, name, encoding)


def _packed(data: bytes, name: str) -> Any:
    """The stream of the file within, or None if this is no archive."""
    for mark, unpack in STREAMS.items():
        if data.startswith(mark):
            return unpack(io.BytesIO(data))
    if not (data.startswith(b"PK") and is_zipfile(io.BytesIO(data))):
        return None
    archive = ZipFile(io.BytesIO(data))
    names = {own: PureWindowsPath(own.filename).name for own in archive.infolist()}
    if not OF_WORKBOOKS.isdisjoint(map(str.casefold, names.values())):
        return None
    # A Mac adds hidden files of its own.
    members = [own for own in names if not own.is_dir() and not names[own].startswith(".")]
    if len(members) != 1:
        raise InputError(
            f"{name}: a zip archive must hold one table, but this holds "
            f"{listing(names[own] for own in members) or 'no file'}; "
            "unpack it, and give each order file with its own --orders"
        )
    if members[0].flag_bits & 1:
        raise InputError(f"{name}: it has a password; unpack it first")
    return archive.open(members[0])
