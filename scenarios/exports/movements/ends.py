"""What the names at the two ends of a movement stand for."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from enum import Enum

import numpy as np

from scenarios.exports import vocabulary
from scenarios.exports.places.templates import shape_of
from scenarios.tables.column import Column, first_rows, grouped
from scenarios.tables.table import plain
from sim.demand.pallets import DEPOT, RACK

RESERVED = {"depot": DEPOT, "rack": RACK, "": RACK}
"""The rack by name, or a blank, is a place that is drawn."""
NOWHERE = "\x00"
"""Stands for the missing half of a pair of rows."""
MANY = 24
"""More names than this of one pattern are no stations."""
HUB = 0.2
"""A code that trades with this share of all others is a station, although it looks like a bin."""


class End(Enum):
    """What a name is."""

    BIN = "a place in the rack"
    RACK = "an unknown place in the rack, such as a blank or a parent location"
    STATION = "a door, a staging area or a bench"
    DROP = "a point at an aisle's end where pallets are handed over"
    VEHICLE = "a truck's fork or a trolley, which holds the goods between two rows"
    OUTSIDE = "a supplier, a customer or a tote"
    DOCUMENT = "the number of a delivery or a receipt"
    VIRTUAL = "an account, such as for adjustments"


def numbers_of(stations: Iterable[str]) -> dict[str, int]:
    """Number the stations from 1 by their plain names, beside the depot and the rack."""
    return RESERVED | {plain(name): number for number, name in enumerate(stations, 1)}


def family(name: str) -> str:
    """Return a name without its numbers, so that DOOR-01 and DOOR-02 are both `DOOR-#`."""
    return re.sub(r"\d+", "#", name)


def looks_like_a_bin(text: str) -> bool:
    """Whether a text has several numbers or parts, as a location code does."""
    parts = re.findall(r"\d+|(?<![^\W\d_])[^\W\d_]{1,2}(?![^\W\d_])", text)
    return len(parts) > 1 and family(text) != text


def natures(
    start: Column, end: Column, stations: Collection[str], listed: Collection[str]
) -> dict[str, End]:
    """Return what each name in the two columns is.

    `stations` are the scenario's own, and `listed` a location table's codes, in plain letters.
    """
    names, found = dict.fromkeys([*start.texts, *end.texts]), {NOWHERE: End.OUTSIDE}
    sizes = Counter(map(family, names))
    worded = (own for own, size in sizes.items() if size <= MANY or own.count("#") < 2)
    by_family = {own: _by_words(own) for own in worded}
    for name in names:
        if plain(name) in (*RESERVED, *stations):
            found[name] = End.RACK if RESERVED.get(plain(name)) == RACK else End.STATION
        elif nature := by_family.get(family(name)) or (End.BIN if plain(name) in listed else None):
            found[name] = nature
    found |= _by_shape([name for name in names if name not in found], start.counts())
    bins = [name for name in names if found[name] is End.BIN]
    parents = {name[: cut.start()] for name in bins[:5000] for cut in re.finditer(r"\W", name)}
    parents -= {name for name in bins if shape_of(name).count("9") > 1}
    partners: dict[str, list[str]] = defaultdict(list)
    for row in first_rows(grouped(start.codes, end.codes)).tolist():
        for name, other in ((start.text(row), end.text(row)), (end.text(row), start.text(row))):
            partners[name] += [other] if found[other] is End.BIN else []
    open_ = [name for name in names if plain(name) not in stations]
    found |= {name: End.RACK for name in open_ if name in parents and found[name] is End.STATION}
    many = max(15, HUB * len(bins))
    found |= {name: End.STATION for name in bins if len(set(partners[name])) > many}
    return found | _drops({name: partners[name] for name in open_ if found[name] is End.STATION})


def _by_words(name: str) -> End | None:
    natures = (End.VIRTUAL, End.STATION, End.VEHICLE, End.OUTSIDE)
    return next((own for own in natures if vocabulary.says(name, own.name.lower())), None)


def _by_shape(names: list[str], taken_from: Mapping[str, int]) -> dict[str, End]:
    """Bins are many and have several parts. A running number is a bin only if goods leave it."""
    groups: dict[tuple[str, int], list[str]] = defaultdict(list)
    for name in names:
        digits = max(map(len, re.findall(r"\d+", name)), default=0)
        groups[shape_of(name), digits * (digits > 6)].append(name)
    found = {}
    for (shape, long), own in groups.items():
        lettered = len(own) > 6 and len(set(map(family, own))) > 2
        if long:
            found[shape, long] = End.DOCUMENT
        elif shape.count("9") > 1 or (lettered and all(map(looks_like_a_bin, own[:50]))):
            found[shape, long] = End.BIN
        elif len(own) > MANY and "9" in shape:
            found[shape, long] = End.BIN if any(name in taken_from for name in own) else End.OUTSIDE
    rows = {key: sum(taken_from.get(name, 0) for name in groups[key]) for key in found}
    most = max(rows.values(), default=0)
    if End.BIN not in found.values() and most > sum(taken_from.values()) / 3:
        found[max(rows, key=rows.__getitem__)] = End.BIN
    return {name: found.get(key, End.STATION) for key, own in groups.items() for name in own}


def _drops(partners: Mapping[str, list[str]]) -> dict[str, End]:
    """Stations of one family are drop points if each serves only the aisle in its name."""

    def parts(name: str) -> list[str]:
        return [part.lstrip("0") for part in re.findall(r"\d+|[^\W\d_]+", name.upper())]

    families: dict[str, list[str]] = defaultdict(list)
    for name in (name for name in partners if len(parts(name)) > 1):
        families[parts(name)[0]].append(name)
    found: dict[str, End] = {}
    for names in (own for own in families.values() if len(own) > 2):
        trips = ((name, code) for name in names for code in partners[name])
        served = [not set(parts(name)[1:]).isdisjoint(parts(code)) for name, code in trips]
        if len(served) >= 10 and np.mean(served) > 0.95:
            found |= dict.fromkeys(names, End.DROP)
    return found
