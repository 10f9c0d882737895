"""Numbers with a decimal point or comma, thousands separators, and units."""

import re
from collections.abc import Callable, Iterable
from functools import cached_property, lru_cache
from math import isfinite

from routing.errors import InputError
from scenarios.orderfile.ambiguity import AmbiguityError
from scenarios.orderfile.cells.column import Column
from scenarios.orderfile.cells.grid import Typed
from scenarios.orderfile.columns.sheet import BadCellError, Sheet
from scenarios.orderfile.values.units import UNITS, split_unit
from sim.work.orders import Floats

FACTORS = {
    "weight_unit": {"kg": 1.0, "g": 0.001, "lb": 0.45359237, "oz": 0.45359237 / 16},
    "length_unit": {"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254},
}
FIELDS = (
    "weight",
    "unit_weight",
    "volume",
    "unit_volume",
    "position",
    "x",
    "y",
    "quantity",
    "time",
)
AMOUNTS = ("quantity", "weight", "volume")
NEGATIVE = re.compile(r"[-\u2212](\d.*)|(\d[\d.,]*)-|\((\d[\d.,]*)\)")
"""As most write it, as SAP does, and as accountants do."""


def _pattern(point: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:[{group} \u00a0\u202f'\u2019]\d{{3}})+)"
    return re.compile(rf"[+-]?(?:{whole}(?:{point}\d*)?|{point}\d+)(?:[eE][+-]?\d+)?", re.ASCII)


PATTERNS = {"point": _pattern(r"\.", ","), "comma": _pattern(",", r"\.")}
PLAIN = re.compile(r"\d{1,15}(\.(\d\d?|\d{4,15}))?", re.ASCII)
"""Most numbers, which can be read in one way only."""
SHAPE = str.maketrans("23456789", "1" * 8)
"""The patterns tell digits apart only as zero or not, so many numbers share an answer."""
TO_PLAIN = {
    "point": str.maketrans("", "", ", \u00a0\u202f'\u2019"),
    "comma": str.maketrans(",", ".", ". \u00a0\u202f'\u2019"),
}


def styles(text: str) -> list[str]:
    """The ways of writing numbers in which the text is one. `1,250` is one in both."""
    return _styles_of(text.translate(SHAPE))


@lru_cache(maxsize=1000)
def _styles_of(shape: str) -> list[str]:
    return [style for style, pattern in PATTERNS.items() if pattern.fullmatch(shape)]


def _shown_styles(texts: Iterable[str]) -> set[str]:
    shapes = {text.translate(SHAPE) for text in texts if type(text) is not Typed}
    fitting = map(_styles_of, shapes)
    return {found[0] for found in fitting if len(found) == 1}


class Numbers:
    """Reads a sheet's numbers. A cell that could go either way follows its column, or the file."""

    def __init__(self, sheet: Sheet, declared: str | None, *, unsigned: bool = False) -> None:
        """`unsigned` drops the minus that a stock ledger puts before what leaves the stock."""
        self.sheet, self.declared, self.unsigned = sheet, declared, unsigned

    def read(self, field: str, column: Column | None = None, unit: str | None = None) -> Floats:
        """NaN where blank. Infinite numbers are problems, and but for coordinates negative ones."""
        column = column or self.sheet.columns[field]
        return self.sheet.read(column, self._parser(field, column, unit))

    def measure(
        self, field: str, setting: str, declared: str | float | None, column: Column | None = None
    ) -> Floats:
        """In kilograms or metres."""
        column = column or self.sheet.columns[field]
        factor, unit = self.unit_of(column, setting, declared)
        return factor * self.read(field, column, unit)

    def unit_of(
        self, column: Column, setting: str, declared: str | float | None
    ) -> tuple[float, str | None]:
        """The factor and name of the unit in the header, or else of the declared one."""
        factors, unit = FACTORS[setting], split_unit(column.header)[1]
        if unit is not None and unit not in factors:
            raise InputError(
                f"{self.sheet.name}: column {column.header!r} is not in {' or '.join(factors)}"
            )
        if unit is not None and declared not in (None, unit, factors[unit]):
            raise InputError(
                f"{self.sheet.name}: column {column.header!r} is in {unit}, "
                f"but orders.{setting} says {declared}"
            )
        chosen = unit or declared or next(iter(factors))
        factor, unit = (factors[chosen], chosen) if isinstance(chosen, str) else (chosen, None)
        read = "is read in " + ("inches" if unit == "in" else unit or f"units of {factor:g} m")
        note = f"Column {column.header} of {self.sheet.name} {read}."
        if factor != 1 and note not in self.sheet.notes:
            self.sheet.notes.append(note)
        return factor, unit

    def _parser(
        self, field: str, column: Column, unit: str | None = None
    ) -> Callable[[str], float]:
        decided: list[str] = []

        def bare(text: str) -> str:
            if found := NEGATIVE.fullmatch(text):
                digits = next(filter(None, found.groups()))
                text = type(text)(digits if self.unsigned and field in AMOUNTS else f"-{digits}")
            if unit and text[-1:].isalpha():
                found = re.fullmatch(r"(.*\d)\s*([a-z]+)", text, re.IGNORECASE)
                return found[1] if found and UNITS.get(found[2].lower()) == unit else text
            return text

        def parse(text: str) -> float:
            if self.declared != "comma" and PLAIN.fullmatch(text):
                return float(text)
            number = bare(text).replace("\u2212", "-")
            fitting = ["point"] if type(text) is Typed else styles(number)
            if self.declared and type(text) is not Typed:
                fitting = [style for style in fitting if style == self.declared]
            if not fitting:
                raise BadCellError(
                    f"{field} is not a number", f"{field} {text!r:.40} is not a number"
                )
            if len(fitting) > 1 and ("." in number or "," in number):
                decided[:] = decided or [self._decide(column, map(bare, column.texts), text)]
                fitting = decided
            value = float(number.translate(TO_PLAIN[fitting[0]]))
            if not isfinite(value):
                raise BadCellError(f"{field} is not a number", f"{field} {text:.40} is not finite")
            if value < 0 and field not in ("x", "y"):
                hint = " (a return?)" * (field == "quantity")
                raise BadCellError(f"{field} is negative", f"{field} {text} is negative{hint}")
            return value

        return parse

    @cached_property
    def _shown_in_file(self) -> set[str]:
        columns = (self.sheet.columns[field] for field in FIELDS if field in self.sheet.columns)
        return _shown_styles(text for column in columns for text in column.texts)

    def _decide(self, column: Column, texts: Iterable[str], text: str) -> str:
        shown = _shown_styles(texts) or self._shown_in_file
        if len(shown) == 1:
            return next(iter(shown))
        if not shown and "," not in text and self.sheet.heading.grid.delimiter == ",":
            return "point"  # Where commas separate the cells, a point is a decimal point.
        row = self.sheet.row_name(column.where(text.__eq__).argmax())
        mark = "," if "," in text else "."
        # Thousands would leave some numbers without a mark, and give others two.
        numbers = [text for text in column.texts if text]
        always = len(column.codes) >= 10 and all(text.count(mark) == 1 for text in numbers)
        raise AmbiguityError(
            f"{self.sheet.name}, row {row}: {text!r} in column {column.header} could be a decimal "
            'or thousands; set orders.decimal to "point" or "comma"',
            "orders.decimal",
            f"Is {text} in column {column.header} a decimal or thousands?",
            {style: f"a decimal {style}" for style in sorted(PATTERNS, reverse=mark == ".")},
            f"every number in {column.header} has three digits after it" * always,
        )
