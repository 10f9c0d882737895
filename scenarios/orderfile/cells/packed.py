"""Files that are compressed, or that are the only file in a zip archive."""

import bz2
import gzip
import io
import lzma
import zlib
from pathlib import PureWindowsPath
from typing import IO
from zipfile import BadZipFile, ZipFile

from routing.errors import InputError
from scenarios.checking import limits

ZIP = b"PK\x03\x04"
STREAMS = {b"\x1f\x8b": gzip.open, b"BZh91AY": bz2.open, b"\xfd7zXZ\0": lzma.open}
"""By the bytes that they begin with."""
OF_WORKBOOKS = {
    "[content_types].xml",
    "content.xml",
    "manifest.xml",
    "workbook.xml",
    "workbook.bin",
}


def unpacked(data: bytes, name: str) -> bytes:
    """The file within, or else the data as it is. The limit on size holds for what comes out."""
    try:
        if (stream := _opened(data, name)) is None:
            return data
        blocks, size = [], 0
        with stream:
            while size <= limits.FILE_BYTES and (block := stream.read(2**22)):
                blocks.append(block)
                size += len(block)
    except (OSError, EOFError, RuntimeError, BadZipFile, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"{name}: cannot be unpacked, so it may be damaged: {error}") from None
    if size > limits.FILE_BYTES:
        raise InputError(
            f"{name}: unpacked, it is over the limit of {limits.FILE_BYTES // 10**6} MB"
        )
    return b"".join(blocks)


def _opened(data: bytes, name: str) -> IO[bytes] | io.BufferedIOBase | None:
    for mark, open_stream in STREAMS.items():
        if data.startswith(mark):
            stream: io.BufferedIOBase = open_stream(io.BytesIO(data))  # type: ignore[operator]
            return stream
    if not data.startswith(ZIP):
        return None
    try:
        archive = ZipFile(io.BytesIO(data))
    except (BadZipFile, ValueError, NotImplementedError):
        return None  # Most likely a damaged workbook, and its reader says so.
    names = {member: PureWindowsPath(member.filename).name for member in archive.infolist()}
    if not OF_WORKBOOKS.isdisjoint(map(str.casefold, names.values())):
        return None
    # A Mac adds hidden files of its own.
    members = [m for m, own in names.items() if not m.is_dir() and not own.startswith(".")]
    if len(members) != 1:
        some = ", ".join(f"{names[member]:.40}" for member in members[:8]) or "no file"
        raise InputError(
            f"{name}: a zip archive must hold one table, but this holds {some}; "
            "unpack it, and give each order file with its own --orders"
        )
    if members[0].flag_bits & 1:
        raise InputError(f"{name}: it has a password; unpack it first")
    return archive.open(members[0])
