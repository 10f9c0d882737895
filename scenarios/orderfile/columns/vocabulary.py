"""What a header's words say about its column. The words are in vocabulary.toml."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Mapping
from enum import IntEnum
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from scenarios.orderfile.values.units import UNITS, split_unit
from sim.fleet.truck_types import KINDS

LONGEST = 80
"""A longer text is no header."""
TELLING = (
    "base_quantity",
    "pack_size",
    "picked",
    "cancelled",
    "unit",
    "client",
    "side",
    "sequence",
    "level",
)
"""Kinds of column that may change what the columns beside them mean."""


class Match(IntEnum):
    """How strongly a header suggests a field, from not at all to surely."""

    NONE, HINT, MAYBE, LIKELY, SURE = range(5)


@cache
def data() -> dict[str, Any]:
    """Return the contents of vocabulary.toml, which is read only once."""
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))


@cache
def plain_names(field: str) -> frozenset[str]:
    """Return the usual headers of a field, with endings such as `no`, `id` and `code` filled in."""
    endings = ("", "no", "nr", "nbr", "num", "number", "id", "code", "ref")
    names = (data()["plain"] | data()["ends"]).get(field, "").split()
    return frozenset(name.replace("#", ending) for name in names for ending in endings)


@lru_cache(maxsize=4096)
def matches(header: str) -> Mapping[str, Match]:
    """The fields that a column under this header may hold."""
    if len(header) > LONGEST:
        return {}
    found: dict[str, Match] = {}
    # Odoo writes `Operations/From`, and ERPNext `Qty (Item Locations)`.
    bare = re.sub(r"[(\[].*", "", header)
    for text in (header, bare, re.split(r"[/.](?=\w\w)", bare)[-1]):
        found = found or dict(_names().get(_key(text), {}))
    stem = split_unit(header)[0]
    found = {field: Match.LIKELY for field in data()["plain"] if stem in plain_names(field)} | found
    known = max(found.values(), default=Match.NONE) > Match.MAYBE
    for field, about in data()["fields"].items():
        if mentions(bare, about.get("never", [])) and field not in _names().get(_key(bare), {}):
            found.pop(field, None)
        elif not known and mentions(header, about["sure"] + about.get("likely", [])):
            found.setdefault(field, Match.HINT)
    return found


def match(header: str, field: str) -> Match:
    """Return how strongly a header suggests this field."""
    return matches(header).get(field, Match.NONE)


def rules_out(header: str, field: str) -> bool:
    """Whether a header speaks against a field, as `Destination` does against a pick's place."""
    never = data()["fields"][field].get("never", [])
    return not match(header, field) and mentions(header[:LONGEST], never)


def event(header: str) -> str | None:
    """Return the key of `[events]` that the dates or times under this header record, or None."""
    events = data()["events"].items()
    return next((name for name, lists in events if mentions(header[:LONGEST], lists)), None)


def is_one_of(text: str, kind: str) -> bool:
    """Whether a cell is among the `[values]` of that kind."""
    return "".join(words(text[:LONGEST])) in _phrases(tuple(data()["values"][kind]))


def is_about(header: str, kind: str) -> bool:
    """Whether a header holds one of the `[headers]` of that kind."""
    return mentions(header[:LONGEST], data()["headers"][kind])


@lru_cache(maxsize=4096)
def telling_kind(header: str) -> str | None:
    """Which of `TELLING` a column under this header is, if any."""
    if is_about(header, "amount"):
        return next((kind for kind in TELLING[:4] if is_about(header, kind)), None)
    if match(header, "level") == Match.SURE:
        return "level"
    key = _key(header[:LONGEST])
    names = {kind: _split(data()["headers"][kind]) for kind in ("pack_size", *TELLING[4:-1])}
    return next((kind for kind, own in names.items() if key in map(_key, own)), None)


def kinds_of_work(header: str, texts: Iterable[str]) -> dict[str, str]:
    """The kind of work that each text names, if these are the cells of a column of task types."""
    values, found = data()["values"], {}
    texts = [str(text) for text in texts if text]
    for text in texts:
        said = text.rpartition(":")[2]  # Odoo writes `San Francisco: Putaway`.
        exact = (kind for kind in KINDS if is_one_of(said, kind))
        # A longer name counts if it holds one of the longer words, as `Pallet putaway` does.
        long = {
            k: [w for w in _split(values[k]) if len(w) > 5] for k in ("put-away", "replenishment")
        }
        within = (kind for kind in long if mentions(said[:LONGEST], long[kind]))
        if kind := next(exact, None) or next(within, None):
            found[text] = kind
    if "picking" not in found.values():
        found = {text: kind for text, kind in found.items() if kind != "transfer"}
    typed = match(header, "status") or mentions(header[:LONGEST], ["type, task, activity, process"])
    return found if typed or (len(found) == len(texts) and len(set(found.values())) > 1) else {}


def is_no_work(text: str) -> bool:
    """Whether a task type or a status says that its row is cancelled, or is no pick."""
    other = is_one_of(text.rpartition(":")[2], "no_pick")  # Odoo writes `San Francisco: Receipts`.
    return other or mentions(text[:LONGEST], data()["values"]["cancelled"])


def names_put_aways(text: str) -> bool:
    """Whether a header or a file's name speaks of put-aways, and not of picks."""
    long = [word for word in _split(data()["values"]["put-away"]) if len(word) > 5]
    return mentions(text[:LONGEST], long) and not mentions(text[:LONGEST], ["pick, picks, picking"])


def names_a_station(text: str) -> bool:
    """Whether a text holds one of the words that stations are usually named with."""
    return not set(words(text[:LONGEST])).isdisjoint(_phrases(tuple(data()["values"]["station"])))


def mentions(text: str, lists: Iterable[str]) -> bool:
    """Whether a text holds any of the listed phrases as whole words.

    A long word also counts at either end of a compound, such as Pickauftrag.
    """
    own, phrases = words(text), _phrases(tuple(lists))
    runs = {"".join(own[k : k + n]) for k in range(len(own)) for n in (1, 2, 3)}
    runs |= {_key(word) for word in own}
    for word in own:
        cuts = range(5, len(word) - 2)
        runs |= {word[:n] for n in cuts} | {word[-n:] for n in cuts}
    return not phrases.isdisjoint(runs)


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """Split a text into words of plain small letters, so that `Stück` and `STUECK` are the same."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text)
    letters = unicodedata.normalize("NFKD", spaced).casefold()
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return tuple(re.findall(r"[^\W\d_]+|\d+", re.sub("(?<=[aou])e", "", plain)))


@lru_cache(maxsize=4096)
def _key(text: str) -> str:
    """What is left of a name without its unit and the words that say nothing."""
    text = re.sub(r"/\s*(unit|each|ea|pc|piece)\b", " per unit", text, flags=re.IGNORECASE)
    own = words(text)
    own = tuple(word for k, word in enumerate(own) if not (k and word in (*UNITS, "in")))
    telling = [word for word in own if word not in _phrases(tuple(data()["fillers"]))]
    if own and (not telling or "".join(own) in _phrases(tuple(data()["whole"]))):
        return "".join(own)
    key = "".join(telling)
    endings = (end for end in _split(data()["endings"]) if len(key) > len(end) + 3)
    key = key.removesuffix(next((end for end in endings if key.endswith(end)), ""))
    return key.removesuffix("s") if len(key) > 4 else key


@cache
def _names() -> dict[str, dict[str, Match]]:
    found: dict[str, dict[str, Match]] = {}
    for field, about in data()["fields"].items():
        for how in (Match.MAYBE, Match.LIKELY, Match.SURE):
            for name in _split(about.get(how.name.lower(), [])):
                found.setdefault(_key(name), {})[field] = how
    return found


@cache
def _phrases(lists: tuple[str, ...]) -> frozenset[str]:
    return frozenset("".join(words(phrase)) for phrase in _split(lists))


def _split(lists: Iterable[str]) -> list[str]:
    return [phrase.strip() for text in lists for phrase in text.split(",")]
