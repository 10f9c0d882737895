"""A user's file as text, and text made safe for a terminal or a spreadsheet."""

import re
from pathlib import Path

from routing.errors import InputError

ENCODINGS = [
    *("ascii", "utf-8", "utf-8-sig", "gb18030", "cp932", "cp949"),
    *(f"utf-{bits}{order}" for bits in (16, 32) for order in ("", "-le", "-be")),
    *(f"cp{page}" for page in range(1250, 1257)),
    "big5hkscs",
]
"""What Windows, spreadsheets and databases save text as."""
RISKY = re.compile(r"[' ]*[=+\-@\t\r\n]")


def printable(text: str) -> str:
    """Return the text with control characters written out, so none acts on a terminal or a file."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() or c == "\u00a0" else ascii(c)[1:-1] for c in text)


def read_bytes(path: Path, most: int) -> bytes:
    """Read a file or a pipe, or raise InputError if it is unreadable or has over `most` bytes."""
    try:
        with path.open("rb") as file:
            size = path.stat().st_size
            blocks = [] if size > most else [file.read(size + 1)]
            # A pipe does not know its size, and asking for the most would reserve as much.
            while blocks and blocks[-1] and (size := sum(map(len, blocks))) <= most:
                blocks.append(file.read(2**20))
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path}: cannot be read: {reason}") from None
    if size > most:
        raise InputError(f"{path.name}: the file is over the limit of {most // 10**6} MB")
    return b"".join(filter(None, blocks))


def decoded(data: bytes, name: str, declared: str | None = None) -> tuple[str, str]:
    """Return a file's text and its encoding, which is the declared one or else detected."""
    from chardet import detect

    found = (
        declared or detect(data, max_bytes=len(data) + 1, include_encodings=ENCODINGS)["encoding"]
    )
    if found is None:
        raise InputError(f"{name}: this is not text; the file may be damaged")
    try:
        return data.decode(found).lstrip("\ufeff").rstrip("\x1a"), found.lower()
    except UnicodeError as error:
        line = data[: getattr(error, "start", 0)].count(b"\n") + 1
        raise InputError(f"{name}, line {line}: this is not {found} text") from None


def guarded(text: str) -> str:
    """Put an apostrophe before risky text: a spreadsheet would run `=1+1`, but shows `'=1+1`."""
    return f"'{text}" if RISKY.match(text) else text


def unguarded(text: str) -> str:
    """Take off the apostrophe that `guarded` puts on, so that any text reads back as it was."""
    return text[1:] if text[:1] == "'" and RISKY.match(text, 1) else text
