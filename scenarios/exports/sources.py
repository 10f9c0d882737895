"""Opening the files that a scenario names, each at the header that the vocabulary knows best."""

import re
from dataclasses import replace
from pathlib import Path

from scenarios.exports.questions import Decisions, Question, QuestionError, Reply
from scenarios.exports.sheet import ITEMS, ROWS, Source
from scenarios.exports.systems import bundled, system_of
from scenarios.exports.units import unit_named
from scenarios.exports.vocabulary import LIKELY, SURE, matches, without
from scenarios.tables.frame import Frame
from scenarios.tables.opening import SeveralSheetsError, frame_table, open_table
from scenarios.tables.table import Table, as_one, plain

Tables = dict[object, Table]
"""The files that have been opened, so that each is parsed only once."""
PARTS = ("zone", "aisle", "side", "slot", "level")
OF_WORK, OF_PLACES = {"order", "to", "type"}, {"aisle", "location", "sku", "from"}
"""A table of work has a field of each of these sets."""


def table_of(decisions: Decisions, source: Source, tables: Tables) -> Table:
    """Return the order file, the location table or the item master. Several files make one."""
    keys, key = decisions.keys, f"{decisions.section}.{source.sheet}"
    systems = [system_of([], keys.system)] if keys.system else bundled()
    named = {plain(text): f for own in systems for f, its in own.columns.items() for text in its}
    named |= {plain(text): field for field, text in getattr(keys, source.columns) if text}

    def fields_of(text: str) -> set[str]:
        usual = {field for field, how in matches(text).items() if how >= LIKELY}
        return usual or ({named[plain(text)]} if plain(text) in named else set())

    def judge(cells: list[str]) -> tuple[bool, int]:
        fields = set[str]().union(*(found := list(map(fields_of, cells))))
        fits = "order" not in fields and ("sku" if source is ITEMS else "location") in fields
        if source is ROWS:
            fits = bool(fields & OF_WORK and fields & OF_PLACES)
        return fits, sum(map(bool, found))

    def opened(file: str | Frame) -> Table:
        if isinstance(file, Frame):
            of = "" if source is ROWS else f" of {source.file}"
            return frame_table(file.data, f"the DataFrame{of}")
        try:
            return _with_units(open_table(Path(file), judge, keys.encoding, sheet, key))
        except SeveralSheetsError as error:
            answers = [Reply(f"The sheet {name}", {key: name}) for name in error.args]
            question = Question("Which sheet is meant?", answers)
            raise QuestionError(Path(file).name, [question]) from None

    files = keys.files if source is ROWS else [getattr(keys, source.file)]
    sheet = getattr(keys, source.sheet)
    if (known := repr((source, files, sheet, keys.encoding))) not in tables:
        tables[known] = _with_ends(as_one(list(map(opened, files))))
    return tables[known]


def _with_units(table: Table) -> Table:
    """A row of units below the headers becomes a part of them."""
    cells = {header: str(cell).strip(" []()") for header, cell in table.cells.iloc[0].items()}
    names = {header: f"{header} ({text})" for header, text in cells.items() if unit_named(text)}
    if not names or len(table.rows) == 1 or any(re.search(r"\d\d|^\d", t) for t in cells.values()):
        return table
    return replace(table, cells=table.cells.iloc[1:].rename(columns=names))


def _with_ends(table: Table) -> Table:
    """Where each end of a move has columns for its aisle and slot, join them into a code."""
    codes = {}
    for end in ("from", "to"):
        rests = {header: without(header, end) for header in table.header[:200]}
        named = {h: matches(rest) for h, rest in rests.items() if rest}
        parts = {f: h for f in PARTS for h, its in named.items() if its.get(f, 0) >= SURE}
        if not {"aisle", "slot"} <= parts.keys():
            return table
        first, *others = (table[header] for header in parts.values())
        for column in others:
            first = first.beside(column, lambda *own: "-".join(filter(None, own)))
        codes[f"{end} location (joined)"] = first.by_row()
    return replace(table, cells=table.cells.assign(**codes))
