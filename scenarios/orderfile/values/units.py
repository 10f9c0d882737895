"""Units of weight, length and time, as headers and cells write them."""

import re

UNITS = {
    **dict.fromkeys(("kg", "kgs", "kilos", "kilograms", "kgm"), "kg"),
    **dict.fromkeys(("lb", "lbs", "pounds", "lbr"), "lb"),
    **dict.fromkeys(("oz", "ounce", "ounces", "onz"), "oz"),
    **dict.fromkeys(("g", "grams", "grm"), "g"),
    **dict.fromkeys(("m", "metres", "meters"), "m"),
    **dict.fromkeys(("ft", "feet"), "ft"),
    "cm": "cm",
    "mm": "mm",
    "inch": "in",
    "inches": "in",
    **dict.fromkeys(("s", "sec", "seconds"), "s"),
    # These are known only to be refused, since taking them for ours would give a wrong number.
    **{unit: unit for unit in ("t", "tonnes", "tons", "%")},
    **{unit: unit for unit in ("ms", "min", "minutes", "h", "hour", "hours")},
}


def split_unit(header: str) -> tuple[str, str | None]:
    """`Weight (kg)` as ("weight", "kg"), and `Weight (kg/unit)` as ("weightperunit", "kg")."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).casefold()
    spaced = re.sub(r"/\s*(unit|each|ea|pc|piece)\b", " per unit", spaced)
    words = re.findall(r"[^\W_]+|%", re.sub(r"\((ea|pcs|units)\)", "", spaced))
    units = [word for word in words if word in UNITS]
    if not units:
        return "".join(words), "in" if words[1:] == ["in"] else None
    return "".join(word for word in words if word not in (units[-1], "in")), UNITS[units[-1]]
