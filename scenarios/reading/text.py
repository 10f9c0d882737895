"""Turning a user's file into text, whichever way it was saved."""

import codecs
import re
from collections.abc import Collection
from itertools import islice
from pathlib import Path

from routing.errors import InputError

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = [
    f"cp{page}" for page in (1252, 1250, 1251, 1253, 1254, 1255, 1256, 1257, 932, 949, 950)
]
DAMAGE = re.compile(r"\A[^\n]*\0|[\x01-\x08]|\0{200}|\0\0\Z")
"""A database may pad a cell with a few NULs. Beside these signs, they are no text at all."""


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


def encoding_of(
    data: bytes, name: str, declared: str | None = None, expected: Collection[str] = ()
) -> tuple[str, bool]:
    """An encoding that decodes all the data, and whether it is a guess.

    `expected` are words that the text should hold, which may tell code pages apart.
    """
    head = data[:4096]
    marked = next((encoding for mark, encoding in MARKS if data.startswith(mark)), declared)
    if marked is None and head.count(0) > len(head) // 4:
        marked = "utf-16"
    if marked is not None and not data.startswith(tuple(mark for mark, _ in MARKS)):
        marked = _unmarked(marked, head)
    encoding, guessed = marked or "utf-8", False
    if marked is None and not _mostly_utf8(data):
        encoding, guessed = _code_page(data, expected), True
    try:
        text = data.decode(encoding)
    except LookupError:
        raise _unknown(encoding) from None
    except UnicodeError as error:
        line = data[: getattr(error, "start", 0)].count(b"\n") + 1
        raise InputError(f"{name}, line {line}: this is not {encoding} text") from None
    if "\0" in text and (damage := DAMAGE.search(text)):
        line = text[: damage.start()].count("\n") + 1
        raise InputError(f"{name}, line {line}: this is not text; the file may be damaged")
    return encoding, guessed


def _unmarked(encoding: str, head: bytes) -> str:
    """Without a byte-order mark, the zeros of plain letters show which byte comes first."""
    try:
        encoding = codecs.lookup(encoding).name
    except (LookupError, ValueError):
        raise _unknown(encoding) from None
    if size := {"utf-16": 2, "utf-32": 4}.get(encoding):
        return encoding + (
            "-le" if head[size - 1 :: size].count(0) > head[::size].count(0) else "-be"
        )
    if encoding in ("idna", "punycode", "undefined"):
        raise _unknown(encoding)
    return encoding


def _unknown(encoding: str) -> InputError:
    return InputError(f"orders.encoding: there is no text encoding {encoding!r}")


def _mostly_utf8(data: bytes) -> bool:
    """A stray byte among good UTF-8 is damage. A code page would garble all the other letters."""
    if _decodes(data, "utf-8"):
        return True
    text = data.decode("utf-8", "replace")
    return len(text) - len(text.encode("ascii", "ignore")) > 3 * text.count("\ufffd")


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _code_page(data: bytes, expected: Collection[str]) -> str:
    """Western European, unless another page spells the expected words or reads far better."""
    from charset_normalizer import from_bytes

    sample = b"\n".join(islice((line for line in data.splitlines() if not line.isascii()), 200))
    matches = from_bytes(sample, cp_isolation=[*CODE_PAGES, "gb18030"])
    chaos = {page: match.chaos for match in matches for page in match.could_be_from_charset}
    ranked = list(chaos)
    if chaos.get("cp1252", 1) <= min(chaos.values(), default=1) + 0.05:
        ranked.insert(0, "cp1252")
    able = [page for page in dict.fromkeys([*ranked, *CODE_PAGES]) if _decodes(data, page)]
    words = [word.casefold() for word in expected if not word.isascii()]

    def spelt(page: str) -> int:
        return sum(word in sample.decode(page, "replace").casefold() for word in words)

    return max(able, key=spelt, default="cp1252")
