"""The one table of units, as headers, cells and a column of units write them."""

import re
from functools import lru_cache
from math import nan
from typing import NamedTuple
from unicodedata import normalize


class Uom(NamedTuple):
    """A unit of measure, with its size in kilograms, metres, cubic metres, seconds or pieces."""

    name: str
    measures: str
    size: float


POUND_KG, FOOT_M, INCH_M = 0.45359237, 0.3048, 0.0254
TABLE = {
    Uom("kg", "weight", 1): "kgs kgm kilo kilos kilogram kilograms kilogramm kilogramme",
    Uom("g", "weight", 0.001): "gr grm gram grams gramm gramme grammes gramos",
    Uom("t", "weight", 1000): "tne tonne tonnes",
    Uom("lb", "weight", POUND_KG): "lbs lbr pound pounds",
    Uom("oz", "weight", POUND_KG / 16): "onz ounce ounces",
    Uom("m", "length", 1): "metre metres meter meters",
    Uom("cm", "length", 0.01): "",
    Uom("mm", "length", 0.001): "",
    Uom("ft", "length", FOOT_M): "feet",
    Uom("in", "length", INCH_M): "inch inches",
    Uom("m3", "volume", 1): "cbm mtq cum cubicm cubicmetre cubicmetres cubicmeter cubicmeters",
    Uom("l", "volume", 1e-3): "ltr ltrs litre litres liter liters litros litri dm3 cdm3 cdm",
    Uom("ml", "volume", 1e-6): "cm3 cc ccm cmq cubiccm millilitre millilitres milliliters",
    Uom("mm3", "volume", 1e-9): "cmm",
    Uom("ft3", "volume", FOOT_M**3): "cuft cft cubicft cubicfoot cubicfeet",
    Uom("in3", "volume", INCH_M**3): "cuin cubicin cubicinch cubicinches",
    Uom("s", "time", 1): "sec seconds",
    Uom("pcs", "count", 1): "pc ea stk",
    # These are known only to be refused, since taking them for ours would give a wrong number.
    Uom("?", "other", nan): "ton tons % ms min minutes h hour hours gal gallons cl dl hl yd3 floz",
}
UNITS = {name: unit for unit, names in TABLE.items() for name in [unit.name, *names.split()]}


def unit_named(text: str) -> Uom | None:
    """Return the unit that a cell names, such as `Gram`, `[kg]` or `cu. ft`."""
    return UNITS.get(re.sub(r"[\s.^()\[\]]", "", normalize("NFKC", text).casefold()))


def kilograms_in(text: str) -> float | None:
    """Return the size of the unit of weight that a cell names, if it names one."""
    return unit.size if (unit := unit_named(text)) and unit.measures == "weight" else None


def names_of(measures: str) -> str:
    """List the units of weight, length or volume for a message."""
    return ", ".join(unit.name for unit in TABLE if unit.measures == measures)


@lru_cache(maxsize=4096)
def split_unit(header: str) -> tuple[str, Uom | None]:
    """Part a header into its words and its unit. `Vol (l/unit)` gives "vol per unit" and litres."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z](?!$))|(?<=[a-z]{2})(?=L$)", " ", header)
    text = normalize("NFKC", text).casefold().replace("^", "")
    words = re.findall(r"[^\W_]+|%", re.sub(r"/\s*(unit|each|ea|pc|piece)\b", " per unit", text))
    for end in range(len(words), 0, -1):
        two_words = end > 1 and words[end - 2] in ("cu", "cubic", "fl")
        for start in range(end - 1 - two_words, end):
            name = "".join(words[start:end])
            inside = name in ("in", "t", "h", "l", "s", "min") and (end < len(words) or not start)
            if name in UNITS and not (inside and words[end : end + 1] != ["per"]):
                before = words[: start - (words[start - 1 : start] == ["in"])]
                return " ".join(before + words[end:]), UNITS[name]
    return " ".join(words), None
