"""Numbers with a decimal point or comma, thousands separators and units, alone or as a point."""

import re
from collections.abc import Iterable
from functools import cache, lru_cache
from math import isfinite, nan

import numpy as np

from routing.errors import InputError
from scenarios.exports.questions import replies
from scenarios.exports.sheet import BadCellError, Sheet
from scenarios.exports.units import TABLE, UNITS, Uom, names_of, split_unit, unit_named
from scenarios.keys.columns import Trait, fields_with
from scenarios.tables.column import Column
from sim.columns import Floats

AMOUNTS = ("quantity", "weight", "volume")
NEGATIVE = re.compile(r"[-\u2212](\d.*)|(\d[\d.,]*)-|\((\d[\d.,]*)\)")
"""As most write it, as SAP does, and as accountants do."""
WITH_UNIT = re.compile(r"(.*?\d)\s*([^\W\d_]\D*3?)")
PLAIN = re.compile(r"\d{1,15}(\.(\d\d?|\d{4,15}))?", re.ASCII)
"""Most numbers, which can be read in one way only."""
SHAPE = str.maketrans("23456789", "1" * 8)
"""The patterns tell digits apart only as zero or not, so many numbers share an answer."""
TO_PLAIN = {
    "point": str.maketrans("", "", ", \u00a0\u202f'\u2019"),
    "comma": str.maketrans(",", ".", ". \u00a0\u202f'\u2019"),
}
NUMBER = re.compile(r"[+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


def _pattern(point: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{group} \u00a0\u202f'\u2019]\d{{3}})+)"
    return re.compile(rf"[+-]?(?:{whole}(?:{point}\d*)?|{point}\d+)(?:[eE][+-]?\d+)?", re.ASCII)


PATTERNS = {"point": _pattern(r"\.", ","), "comma": _pattern(",", r"\.")}


def styles(text: str) -> list[str]:
    """Return the ways of writing numbers in which the text is one. `1,250` is one in both."""
    return _styles_of(text.translate(SHAPE))


@lru_cache(maxsize=1000)
def _styles_of(shape: str) -> list[str]:
    return [style for style, pattern in PATTERNS.items() if pattern.fullmatch(shape)]


def _bare(text: str) -> tuple[str, Uom | None]:
    """The number with a plain minus, and the unit that follows it."""
    found = None if text[-1:].isdecimal() and text[-1] != "3" else WITH_UNIT.fullmatch(text)
    if unit := found and unit_named(found[2]):
        text = found[1]
    if negative := NEGATIVE.fullmatch(text):
        text = f"-{next(filter(None, negative.groups()))}"
    return text, unit


def roughly(text: str, decimal: str | None = None) -> float:
    """Return a cell's number, or NaN, before the file's way of writing numbers is settled."""
    fitting = styles(number := _bare(text)[0])
    style = decimal or ("comma" if "," in number else "point")
    if not fitting:
        return nan
    return float(number.translate(TO_PLAIN[style if style in fitting else fitting[0]]))


def magnitudes(column: Column) -> Floats:
    """Return each row's number, roughly and without its sign, or 0."""
    return np.asarray(np.nan_to_num(np.abs(column.map(roughly))))


def is_number(text: str) -> bool:
    """Whether a cell is a number, with or without a unit after it."""
    return bool(styles(_bare(text)[0]))


def read_numbers(
    sheet: Sheet, field: str, column: Column | None = None, unit: Uom = UNITS["pcs"]
) -> Floats:
    """Read a column that is in this unit, as kilograms, metres and so on. A blank gives NaN.

    A cell may name its own unit. One that could go either way follows its column, or the file.
    """
    cells, keys = column or sheet.columns[field], sheet.decisions.keys
    unsigned = field in AMOUNTS and (keys.picks_negative or "action" in sheet.columns)
    settled = cache(lambda: keys.decimal or _decimal_mark(sheet, cells))

    def parse(text: str) -> float:
        if PLAIN.fullmatch(text):
            return float(text) * unit.size
        number, own = _bare(text)
        cause = f"{field} is not a number"
        if not (fitting := styles(number)) or (own and own.measures != unit.measures):
            raise BadCellError(cause, f"{field} {text!r:.40} is not a number", [field])
        style = settled() if len(fitting) > 1 and re.search("[.,]", number) else fitting[0]
        value = float(number.translate(TO_PLAIN[style])) * (own or unit).size
        if not isfinite(value):
            raise BadCellError(cause, f"{field} {text:.40} is not finite", [field])
        if value < 0 and not unsigned and field not in ("x", "y"):
            words = f"{field} {text} is negative{' (a return?)' if field == 'quantity' else ''}"
            raise BadCellError(f"{field} is negative", words, [field, "negative"])
        return abs(value) if unsigned else value

    return np.clip(sheet.read(cells, parse), -1e30, 1e30)


def unit_of(sheet: Sheet, column: Column, measures: str) -> Uom:
    """Return the unit of weight, length or volume that a header gives, or else the scenario."""
    key, own = f"{measures}_unit", split_unit(column.header)[1]
    said = getattr(sheet.decisions.keys, key)
    declared = UNITS.get(said) or (said and Uom(f"units of {said:g} m", measures, said))
    place = f"{sheet.name}: column {column.header!r}"
    if own and own.measures != measures:
        raise InputError(f"{place} is not in {names_of(measures)}")
    # The declared unit is the order file's first, so another file's header overrules it.
    if own and declared and own.size != declared.size and sheet.source.file == "file":
        raise InputError(f"{place} is in {own.name}, but {sheet.section}.{key} says {said}")
    unit = own or declared or next(u for u in TABLE if u.measures == measures and u.size == 1)
    if unit.size != 1:
        sheet.note(f"Column {column.header} of {sheet.name} is read in {unit.name}.")
    return unit


def _shown(texts: Iterable[str]) -> set[str]:
    fitting = (styles(_bare(shape)[0]) for shape in {text.translate(SHAPE) for text in texts})
    return {own[0] for own in fitting if len(own) == 1}


def _decimal_mark(sheet: Sheet, column: Column) -> str:
    decimals = filter(None, map(sheet.columns.get, fields_with(Trait.DECIMAL)))
    others = (text for own in decimals for text in own.texts)
    if len(shown := _shown(column.texts) or _shown(others)) == 1:
        return shown.pop()
    text = next(t for t in column.texts if len(styles(_bare(t)[0])) > 1 and re.search("[.,]", t))
    mark, other = ("comma", "point") if "," in text else ("point", "comma")
    if not shown and mark == "point" and sheet.table.delimiter == ",":
        return mark  # Where commas separate the cells, a point is a decimal point.
    # Thousands would leave some numbers without a mark, and give others two.
    if len(column.codes) >= 10 and all(len(re.findall("[.,]", t)) == 1 for t in column.counts()):
        reason = f"every number in {column.header} has three decimals"
        sheet.decisions.decide("decimal", mark, reason)
    else:
        row = sheet.row_name(column.where(text.__eq__).argmax())
        question = f"Is {text} in column {column.header} (row {row}) a decimal or thousands?"
        sheet.decisions.ask(question, replies("decimal", {"A decimal": mark, "Thousands": other}))
    return mark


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
