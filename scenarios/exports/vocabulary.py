"""What the words of a header or a cell say. The words are in vocabulary.toml."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from itertools import product
from pathlib import Path
from typing import Any

from scenarios.exports.units import split_unit

LONGEST = 80
"""A longer text is no header."""
MAYBE, HINT, LIKELY, SURE = 3.0, 4.5, 6.0, 8.0
"""How strongly a header suggests a field, as log-odds."""
COORDINATE = r"(?:co?o?rd|koord)[a-z]*"
BESIDE = (
    rf"{COORDINATE}|pos[a-z]*|loc[a-z]*|pick|map|cent(?:re|er)|axis|achs|in"
    r"|bin|slot|rack|shelf|bay|cell|storage|item|sku|prod[a-z]*"
)


@cache
def data() -> dict[str, Any]:
    """Return the contents of vocabulary.toml, which is read only once."""
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


@lru_cache(maxsize=4096)
def matches(header: str) -> Mapping[str, float]:
    """Return the fields that a column under this header may hold, and how likely each is."""
    if len(header) > LONGEST:
        return {}
    found: dict[str, float] = {}
    # Odoo writes `Operations/From`, and ERPNext `Qty (Item Locations)`.
    bare = re.sub(r"[(\[].*", "", header)
    for text in (header, bare, re.split(r"[/.](?=\w\w)", bare)[-1]):
        found = found or dict(_names().get(_key(text), {}))
    known = is_known(found)
    for field, about in data()["fields"].items():
        if rules_out(bare, field) and field not in _names().get(_key(bare), {}):
            found.pop(field, None)
        elif field in ("from", "to") and is_about(header, field) and is_about(header, "place"):
            found[field] = SURE + 1
        elif not known and mentions(header, about["sure"] + about.get("likely", [])):
            found.setdefault(field, HINT)
    return found


def is_known(found: Mapping[str, float]) -> bool:
    """Whether a header with these matches is the usual name of some field."""
    return max(found.values(), default=0) >= LIKELY


def rules_out(header: str, field: str) -> bool:
    """Whether a header speaks against a field, as `Destination` does against a pick's place."""
    return mentions(header, data()["fields"][field].get("never", []))


def event(header: str) -> str | None:
    """Return the key of `[events]` that the dates or times under this header record, or None."""
    return next((name for name, own in data()["events"].items() if mentions(header, own)), None)


def is_about(header: str, kind: str) -> bool:
    """Whether a header holds one of the `[headers]` of that kind."""
    return mentions(header, data()["headers"][kind])


def without(header: str, kind: str) -> str:
    """Return what is left of a header without its word of that kind, or "" if it has none."""
    own, known = words(header[:LONGEST]), _phrases(tuple(data()["headers"][kind]))
    return "" if known.isdisjoint(own) else " ".join(word for word in own if word not in known)


def is_one_of(text: str, kind: str) -> bool:
    """Whether a cell is one of the `[values]` of that kind."""
    return "".join(words(text[:LONGEST])) in _phrases(tuple(data()["values"][kind]))


def says(text: str, kind: str) -> bool:
    """Whether a cell or a name holds one of the `[values]` of that kind."""
    return mentions(text, data()["values"][kind])


def mentions(text: str, lists: Iterable[str]) -> bool:
    """Whether a text holds any of the listed phrases as whole words."""
    return not _phrases(tuple(lists)).isdisjoint(_runs(text[:LONGEST]))


@lru_cache(maxsize=4096)
def _runs(text: str) -> frozenset[str]:
    """Up to three words in a row, and the ends of a compound such as Pickauftrag."""
    own = words(text)
    runs = {"".join(own[k : k + n]) for k in range(len(own)) for n in (1, 2, 3)}
    ends = {end for word in own for n in range(5, len(word) - 2) for end in (word[:n], word[-n:])}
    return frozenset(runs | ends | {_key(word) for word in own if len(word) > 3})


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """Split a text into words of plain small letters, so that `Stück` is `STUECK`."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text)
    letters = unicodedata.normalize("NFKD", spaced).casefold()
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return tuple(re.findall(r"[^\W\d_]+|\d+", re.sub("(?<=[aou])e", "", plain)))


@lru_cache(maxsize=4096)
def _key(text: str) -> str:
    """What is left of a name without its unit and the words that say nothing."""
    stem, unit = split_unit(text)
    own = words(stem if unit and stem else text)
    telling = [word for word in own if word not in _phrases(tuple(data()["fillers"]))]
    if own and (not telling or "".join(own) in _phrases(tuple(data()["whole"]))):
        return "".join(own)
    key = "".join(telling)
    endings = (end for end in _split(data()["endings"]) if len(key) > len(end) + 3)
    key = key.removesuffix(next((end for end in endings if key.endswith(end)), ""))
    return key.removesuffix("s") if len(key) > 4 else key


@cache
def _names() -> dict[str, dict[str, float]]:
    found: dict[str, dict[str, float]] = {}
    for field, about in data()["fields"].items():
        for how, weight in {"maybe": MAYBE, "likely": LIKELY, "sure": SURE}.items():
            for name in _split(about.get(how, [])):
                found.setdefault(_key(name), {})[field] = weight
    headers = data()["headers"]
    for end in ("from", "to"):  # As one word, such as TOLOC.
        for way, place in product(_split(headers[end]), _split(headers["place"])):
            found.setdefault(_key(way + place), {})[end] = SURE + 1
    return found


@cache
def _phrases(lists: tuple[str, ...]) -> frozenset[str]:
    return frozenset("".join(words(phrase)) for phrase in _split(lists))


def _split(lists: Iterable[str]) -> list[str]:
    return [phrase.strip() for text in lists for phrase in text.split(",")]


def axis_of(header: str) -> str | None:
    """The letter of `X`, `pos_y (mm)`, `XCoord` or `Z-Koordinate`, but not of `Size X`."""
    name = "".join(words(split_unit(header[:80])[0]))
    found = re.fullmatch(rf"(?:{BESIDE})*?([xyz])(?:{BESIDE})*", name)
    return found[1] if found else None


def names_points(header: str) -> bool:
    name = "".join(words(header[:80]))
    elsewhere = re.search("lat|lon|gps|geo(?!m)|custom|client|kunde|ship|deliver|dest", name)
    return not elsewhere and bool(re.search(rf"{COORDINATE}|xy|point|geom|^pos", name))
