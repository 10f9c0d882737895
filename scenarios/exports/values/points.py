"""Coordinates, as headers name them and as one cell holds two."""

import re

from scenarios.exports.units import split_unit
from scenarios.exports.vocabulary import words

COORDINATE = r"(?:co?o?rd|koord)[a-z]*"
BESIDE = (
    rf"{COORDINATE}|pos[a-z]*|loc[a-z]*|pick|map|cent(?:re|er)|axis|achs|in"
    r"|bin|slot|rack|shelf|bay|cell|storage|item|sku|prod[a-z]*"
)
NUMBER = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


def axis_of(header: str) -> str | None:
    """The letter of `X`, `pos_y (mm)`, `XCoord` or `Z-Koordinate`, but not of `Size X`."""
    name = "".join(words(split_unit(header[:80])[0]))
    found = re.fullmatch(rf"(?:{BESIDE})*?([xyz])(?:{BESIDE})*", name)
    return found[1] if found else None


def names_points(header: str) -> bool:
    name = "".join(words(header[:80]))
    elsewhere = re.search("lat|lon|gps|geo(?!m)|custom|client|kunde|ship|deliver|dest", name)
    return not elsewhere and bool(re.search(rf"{COORDINATE}|xy|point|geom|^pos", name))


def split_point(text: str) -> tuple[float, float] | None:
    """The first two numbers of `[19.5, 21]`, `19,5; 21`, `POINT(19.5 21)` or `368, 0, 1`."""
    bare = re.sub(r"(?i)point z?|point|[xyz]\s*[=:]|[\[\](){}]", "", text).replace("\u2212", "-")
    for separator in (r"[;|/]", r",\s", r"\s+", ","):
        if len(parts := [part.strip() for part in re.split(separator, bare.strip())]) > 1:
            break
    if len(parts) not in (2, 3) or not all(map(NUMBER.fullmatch, parts)):
        return None
    first, second = (float(part.replace(",", ".")) for part in parts[:2])
    return (first, second) if max(abs(first), abs(second)) < 1e15 else None
