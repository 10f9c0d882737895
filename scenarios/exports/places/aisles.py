"""From a file's labels for aisles, and their zones, to the warehouse's numbers."""

import re
from collections.abc import Callable

from routing.errors import InputError
from scenarios.exports.sheet import BadCellError, Sheet, folded
from scenarios.keys.settings import WarehouseKeys
from scenarios.tables.column import Column
from scenarios.tables.text import unguarded
from sim.columns import Floats

LABEL = re.compile(r"(?:([^\W\d_]+)[ _.-]?)?0*([0-9]{1,9})(?:[.,]0+)?")
BETWEEN = "\x1f"
"""A zone and its aisle, in one text."""


def whole_number(text: str) -> int | None:
    """Return the number in a label, or None. `7`, `007`, `7.0` and `A07` all give 7."""
    found = LABEL.fullmatch(text)
    return int(found[2]) if found else None


def read_aisles(
    sheet: Sheet, aisles: Column, zones: Column | None, warehouse: WarehouseKeys
) -> Floats:
    """Return the warehouse's number for each row's aisle, and flag the rows with an unknown one."""
    names = warehouse.aisle_names
    if zones is None:
        number = _by_number(warehouse.aisles, sheet) if names is None else _by_name(names)
        return sheet.read(aisles, number)
    both = with_zones(aisles, zones)
    if names is None:
        names = _side_by_side(both.at(~sheet.bad), warehouse.aisles, sheet)
    return sheet.read(both, _by_zone_and_name(names))


def with_zones(aisles: Column, zones: Column) -> Column:
    """Return a column that joins each row's zone and aisle. It is blank where the aisle is."""
    return aisles.beside(zones, lambda aisle, zone: aisle and f"{zone}{BETWEEN}{aisle}")


def in_floor_order(label: str) -> tuple[tuple[bool, int, str], ...]:
    """Return a key that sorts labels so that 2 comes before 10, 10 before A, and Z before AA.

    Labels that differ only in spelling get the same key.
    """
    runs = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)[.,]0+$", "", label).casefold())
    bare = (run.lstrip("0") for run in runs)
    return tuple((run.isalpha(), min(len(run), 3 if run.isalpha() else 99), run) for run in bare)


def _apart(text: str) -> tuple[str, str]:
    zone, _, aisle = text.rpartition(BETWEEN)
    return zone.replace(BETWEEN, " "), aisle


def _by_name(names: list[str]) -> Callable[[str], float]:
    def loosely(text: str) -> str:
        """Excel drops the zeros of `07`, and other programs write `7.0`."""
        text = re.sub(r"[.,]0$", "", folded(unguarded(text)))
        return text.lstrip("0") if text.isdigit() else text

    exact, loose = ({key(name): k for k, name in enumerate(names, 1)} for key in (folded, loosely))

    def number(text: str) -> float:
        if (found := exact.get(folded(text)) or loose.get(loosely(text))) is None:
            raise _unknown(text)
        return found

    return number


def _by_zone_and_name(names: list[str]) -> Callable[[str], float]:
    """A name without a zone serves the one zone that uses it."""
    numbers = {in_floor_order(name): k for k, name in enumerate(names, 1)}
    users: dict[int, str] = {}

    def number(text: str) -> float:
        zone, aisle = _apart(text)
        if found := numbers.get(in_floor_order(text)):
            return found
        if not (found := numbers.get(in_floor_order(aisle))):
            raise _unknown(f"{zone} {aisle}".strip())
        if (other := users.setdefault(found, zone)).casefold() != zone.casefold():
            raise InputError(
                f"warehouse.aisle_names: the zones {other} and {zone} each have an aisle {aisle}; "
                f'list both, as "{other} {aisle}" and "{zone} {aisle}"'
            )
        return found

    return number


def _side_by_side(both: Column, count: int, sheet: Sheet) -> list[str]:
    """Names for a warehouse that gives none: zone after zone, each from its aisle 1."""
    used = {in_floor_order(text): _apart(text) for text in both.texts if text}
    names, highest = [], dict[str, int]()
    for zone, aisle in (used[key] for key in sorted(used)):
        if (found := LABEL.fullmatch(aisle)) and int(found[2]) <= count:
            prefix = f"{zone} {found[1] or ''}".title()
            before, highest[prefix] = highest.get(prefix, 0), int(found[2])
            names += [f"{prefix}{number}" for number in range(before + 1, highest[prefix])]
        names.append(f"{zone} {aisle}")
    if len(names) > count:
        raise InputError(
            f"{sheet.name}: its zones have {len(names):,} aisles together, but warehouse.aisles is "
            f"{count}; raise it, or list them in warehouse.aisle_names"
        )
    if names:
        sheet.notes.append(
            f"Zones are taken to lie side by side, from aisle 1 ({names[0]}) to aisle {len(names)} "
            f"({names[-1]}); warehouse.aisle_names changes that."
        )
    return names


def _by_number(count: int, sheet: Sheet) -> Callable[[str], float]:
    lettered: dict[int, re.Match[str]] = {}

    def number(text: str) -> float:
        if not (found := LABEL.fullmatch(text)):
            hint = "; list the aisles in warehouse.aisle_names" if text.isalpha() else ""
            raise _unknown(text, f"an aisle's number{hint}")
        aisle = int(found[2])
        if not 1 <= aisle <= count:
            words = f"aisle {text} is outside this warehouse (1 to {count})"
            raise BadCellError("aisle outside", words)
        other = lettered.setdefault(aisle, found) if found[1] else found
        if found[1] and other[1].casefold() != found[1].casefold():
            raise InputError(
                f"{sheet.name}: aisles {other[0]} and {text} would both be aisle {aisle}; "
                "list the aisles from left to right in warehouse.aisle_names"
            )
        return aisle

    return number


def _unknown(label: str, expected: str = "in warehouse.aisle_names") -> BadCellError:
    return BadCellError("unknown aisle", f"aisle {label!r:.40} is not {expected}")
