"""The ways to read the place from columns of its own: aisle, slot or position, and level."""

import re
from collections.abc import Iterator
from functools import lru_cache
from itertools import product
from math import inf

from scenarios.orderfile.columns import vocabulary
from scenarios.orderfile.columns.vocabulary import Match
from scenarios.orderfile.meaning.aisles import LABEL, whole_number
from scenarios.orderfile.values.kinds_of_cell import counts_lines, is_number
from scenarios.orderfile.values.units import split_unit
from scenarios.starting.evidence.codes import run_on
from scenarios.starting.evidence.export import WEIGHTS, Candidate, Export
from scenarios.starting.evidence.reading import RUNS_ON, Place
from scenarios.starting.evidence.roles import Part


def by_columns(export: Export, *, named: bool) -> Iterator[Place]:
    """Yield each way to read the place from a column of aisles and one of slots or positions.

    With `named`, only columns whose headers suggest those fields are tried.
    """

    def options(name: str) -> list[Candidate]:
        if not export.is_open(name):
            return [export.taken[name]] if name in export.taken else []
        unknown = (c for c in export.free() if not named and _may_be_a_part(c, name, export))

        found = dict.fromkeys([*export.called(name), *unknown])
        return [column for column in found if _odds(column, name, export) > -inf][:8]

    along = [(name, c) for name in ("slot", "position") for c in options(name)]
    along = [pair for pair in along if pair[0] in export.taken] or along
    for aisle, (name, column) in product(options("aisle"), along):
        metres = name == "slot" and ("position", column) in along and name not in export.taken
        twins = not named and aisle.determines(column) and column.determines(aisle)
        if aisle is column or metres or twins:
            continue
        columns = {"aisle": aisle, name: column}
        weight = sum(_weight(c, role, export) for role, c in columns.items())
        weight += 0.7 * (aisle.number < column.number) + (column.number == aisle.number + 1) * (
            1 if named else 4
        )
        level = level_beside(export, [aisle, column], named=named)
        if level:
            columns["level"] = level
            weight += _weight(level, "level", export) / 2 + (column.number < level.number)
        vague = sum(WEIGHTS[columns[role].match(role)] for role in ("aisle", name)) < 9
        shelves = column.match("level") > column.match(name) and len(column.counts) < 8
        far = name == "position" and column.match(name) < Match.LIKELY
        doubt = "its headers do not say so" * (vague or shelves or far or not named)
        yield Place(
            weight, columns, None, doubt or RUNS_ON * (name == "slot" and _runs_on(columns))
        )


def _may_be_a_part(column: Candidate, name: str, export: Export) -> bool:
    """Though its header does not say so."""
    if name == "position" or set(vocabulary.matches(column.header)) - {"zone", "aisle", "slot"}:
        return False
    varies = len(column.counts) > 1 and not vocabulary.rules_out(column.header, name)
    return varies and _odds(column, name, export) > -3.5


def _runs_on(columns: dict[str, Candidate]) -> bool:
    pairs = set(zip(columns["aisle"].sample.by_row(), columns["slot"].sample.by_row(), strict=True))
    read = [((aisle,), n) for aisle, slot in pairs if (n := whole_number(slot)) is not None]
    return run_on([aisle for aisle, _ in read], [slot for _, slot in read])


def level_beside(export: Export, used: list[Candidate], *, named: bool = True) -> Candidate | None:
    """Return the column that most likely gives the level, apart from those `used`, or None."""
    if not export.is_open("level"):
        return export.taken.get("level")
    unknown = [c for c in export.free() if not named and c.number == used[-1].number + 1]
    unknown = [c for c in unknown if not vocabulary.matches(c.header)]
    weights = {c: _weight(c, "level", export) for c in [*export.called("level"), *unknown]}
    able = [c for c in weights if c not in used and weights[c] > (4 if c.match("level") else 0)]
    return max(able, key=weights.__getitem__, default=None)


def _weight(column: Candidate, name: str, export: Export) -> float:
    said = WEIGHTS[column.match(name)]
    if name == "position":  # Whole numbers under a bare Position are as often a place in the bay.
        unsure = bare_position({name: column}) or column.match(name) < Match.LIKELY
        said = 2.0 if unsure else 14.0
    odds = 0.0 if name in export.taken else _odds(column, name, export)
    return said + (-inf if odds == -inf else min(max(odds, -3.5), 2.5)) - 3 * (1 - column.filled)


def bare_position(columns: dict[str, Candidate]) -> bool:
    """Whether the position column has whole numbers and no unit, and so may number the bays."""
    column = columns.get("position")
    if column is None or column.header == "position" or split_unit(column.header)[1]:
        return False
    return column.share(str.isdecimal) > 0.99


def _odds(column: Candidate, name: str, export: Export) -> float:
    """That the column's values are of this role; minus infinity where they cannot be."""
    order = export.taken.get("order")
    unsure = name == "position" or column.match(name) < (
        Match.LIKELY if name == "aisle" else Match.SURE
    )
    if order and unsure and counts_lines(column.sample, order.sample):
        return -inf
    if name == "position":
        return 0.0 if column.share(is_number) > 0.5 else -inf
    if (part := _part(column)) is not None:
        return part.odds(name) if name == "aisle" or part.kind != "letters" else -inf
    names = name == "aisle" and column.match(name) >= Match.LIKELY and len(column.counts) <= 1000
    return 0.0 if names else -inf


@lru_cache(maxsize=64)
def _part(column: Candidate) -> Part | None:
    """The column as numbers with at most one label before them, or as letters."""
    rows = sum(column.counts.values())
    numbered = {text: found for text in column.counts if (found := LABEL.fullmatch(text))}
    lettered = [text for text in column.counts if re.fullmatch("[A-Za-z]{1,2}", text)]
    labels = {(found[1] or "").upper() for found in numbered.values()}
    if sum(column.counts[text] for text in numbered) > 0.7 * rows and len(labels - {""}) <= 1:
        counts = {found[2]: column.counts[text] for text, found in numbered.items()}
        return Part(counts, max(labels), column=True)
    if sum(column.counts[text] for text in lettered) > 0.7 * rows:
        return Part({text.upper(): column.counts[text] for text in lettered}, column=True)
    return None
