"""Recognising what a column holds from its header."""

import re
from collections.abc import Mapping, Sequence
from difflib import get_close_matches

from routing.errors import InputError


def _names(text: str) -> set[str]:
    """A name that ends in # may also end in No, Number, ID and the like."""
    endings = ("", "no", "nr", "num", "number", "id", "code", "ref")
    return {name.replace("#", ending) for name in text.split() for ending in endings}


NAMES = {
    "order": _names("order# salesorder# customerorder# pickorder# picklist# auftrag#"),
    "date": _names("date day orderdate releasedate pickdate createddate creationdate datum"),
    "time": _names(
        "time datetime timestamp ordertime orderdatetime arrival arrivaltime created createdat "
        "released releasedat releasetime zeit uhrzeit"
    ),
    "due": _names("due duedate duetime dueat dueby deadline shipby cutoff"),
    "location": _names(
        "location# loc# bin# binlocation# storagebin# picklocation# homelocation# "
        "storagelocation# lagerplatz"
    ),
    "aisle": _names("aisle# alley# lane# gang"),
    "position": _names("position pos"),
    "slot": _names("slot# bay# cell# cellule"),
    "level": _names("level# tier# shelf# ebene"),
    "sku": _names("sku# item# article# product# material# part# artikel#"),
    "quantity": _names(
        "quantity qty pcs pieces units qtyordered orderqty orderedqty pickqty qtypicked menge"
    ),
    "weight": _names("weight wt lineweight totalweight grossweight gewicht"),
    "unit_weight": _names("unitweight weightperunit weighteach itemweight pieceweight"),
}

UNITS = {
    **dict.fromkeys(("kg", "kgs", "kilograms"), "kg"),
    **dict.fromkeys(("lb", "lbs", "pounds"), "lb"),
    **dict.fromkeys(("g", "grams"), "g"),
    **dict.fromkeys(("m", "metres", "meters"), "m"),
    **dict.fromkeys(("ft", "feet"), "ft"),
    **dict.fromkeys(("s", "sec", "seconds"), "s"),
}
OTHER_UNITS = ("t", "oz", "cm", "mm", "in", "min", "h")
"""Recognised only to be refused, since taking them for ours would give a wrong number."""


def split_unit(header: str) -> tuple[str, str | None]:
    """`Weight (kg)` as ("weight", "kg")."""
    words = re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).casefold())
    if len(words) > 1 and (words[-1] in UNITS or words[-1] in OTHER_UNITS):
        stem = words[:-2] if words[-2] == "in" else words[:-1]
        return "".join(stem), UNITS.get(words[-1], words[-1])
    return "".join(words), None


def candidates(header: Sequence[str], named: Mapping[str, str | None]) -> dict[str, list[int]]:
    """For each field, the columns that may be it: as the scenario names it, or by a usual name."""
    plain = [_plain(text) for text in header]
    found = {}
    for field, name in named.items():
        if name:
            exact = [k for k, text in enumerate(header) if text.strip() == name.strip()]
            found[field] = exact or [k for k, text in enumerate(plain) if text == _plain(name)]
    taken = {k for columns in found.values() for k in columns}
    stems = {k: split_unit(text)[0] for k, text in enumerate(header) if k not in taken}
    for field, name in named.items():
        if name is None:
            # An item master has no lines, so its weight is a unit's.
            usual = NAMES[field] | (
                NAMES["weight"] if field == "unit_weight" and "weight" not in named else set()
            )
            own = [k for k, stem in stems.items() if stem == field.replace("_", "")]
            found[field] = own or [k for k, stem in stems.items() if stem in usual]
    return {field: columns for field, columns in found.items() if columns}


def mapping(
    header: Sequence[str], named: Mapping[str, str | None], place: str, key: str
) -> dict[str, int]:
    """Each field's column. `key` is the scenario's table of header names, for errors."""
    found = candidates(header, named)
    for field, name in named.items():
        if name and field not in found:
            close = get_close_matches(name, header, 1)
            hint = f"did you mean {close[0]!r}?" if close else f"it has {listing(header)}"
            raise InputError(f"{place}: no column {name!r}, which {key}.{field} names; {hint}")
    for field, columns in found.items():
        # Item number and product name often stand side by side, and either will do as a label.
        if len(columns) > 1 and (field != "sku" or named[field]):
            both = " and ".join(repr(header[k].strip()) for k in columns)
            raise InputError(
                f"{place}: the columns {both} could each be the {field}; name one in {key}.{field}"
            )
    return {field: columns[0] for field, columns in sorted(found.items(), key=lambda item: item[1])}


def listing(header: Sequence[str]) -> str:
    names = [f"{text.strip():.30}" for text in header if text.strip()]
    return ", ".join(names[:20]) + ", ..." * (len(names) > 20)


def _plain(text: str) -> str:
    return " ".join(text.casefold().split())
