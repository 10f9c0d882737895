"""An export with every column and every kind of row settled."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from analysis.wording import Method
from routing.errors import InputError
from routing.loads import Limits
from scenarios.exports.fields import settle_fields
from scenarios.exports.mapping.columns import MappedFile
from scenarios.exports.movements import rows
from scenarios.exports.movements.ends import NOWHERE, End
from scenarios.exports.movements.kinds import NOTHING, PICKING, KindOfRow, kinds_of
from scenarios.exports.questions import Decisions, Reply
from scenarios.exports.sheet import ITEMS, LOCATIONS, ROWS, Sheet, Source, as_meant
from scenarios.exports.sources import Tables, table_of
from scenarios.exports.systems import System, system_of
from scenarios.keys.writing import value_text
from scenarios.tables.column import Column, Mask
from scenarios.tables.table import listing, plain
from sim.work.orders import Ints


@dataclass
class Export:
    """A file of orders or moves, with its location table and item master."""

    decisions: Decisions
    files: dict[Source, MappedFile]
    movements: rows.Movements
    kinds: list[KindOfRow]
    made: Column
    """For each movement, what is made of it."""
    left_out: dict[str, Ints]
    """By reason, the numbers of the rows that are no work of their own."""
    other_arrivals: list[Reply]

    def __post_init__(self) -> None:
        self.table, self.is_pick = self.files[ROWS].table, self.made.where(PICKING.__eq__)
        self.is_move = self.made.where(NOTHING.__ne__) & ~self.is_pick

    def sheet(self, kept: Mask, *, as_pallets: bool) -> Sheet:
        """Return the fields of these movements. A pallet's move is done when its last row is."""
        found = self.movements.at(kept)
        sheet = self._sheet(ROWS, found.first, found.last if as_pallets else found.first)
        if found.ends:  # A row that has one place only is picked there.
            start, end = found.ends
            sheet.columns["location"] = start.beside(end, lambda a, b: b if a == NOWHERE else a)
        return sheet

    def beside(self, source: Source) -> Sheet | None:
        """Return the location table or the item master, if the scenario has it."""
        file = self.files.get(source)
        return self._sheet(source, file.rows, file.rows) if file else None

    def _sheet(self, source: Source, first: Ints, last: Ints) -> Sheet:
        file, columns = self.files[source], {}
        for field, header in ((field, header) for field, header in file.headers.items() if header):
            at = last if field in ("picked", "picked_date", "operator") else first
            filled = field in rows.OF_AN_ORDER or header == file.headers.get("date")
            cells = rows.cells(file, header, at) if filled else file.table[header].at(at)
            columns[field] = as_meant(cells, field)
        sheet = Sheet(source, file.table, self.decisions, file.table.rows[first], columns)
        return sheet.flag_unreadable()

    def notes(self) -> list[str]:
        """Say how the files were read, and what was decided that the scenario leaves open."""
        notes, decisions = list[str](), self.decisions
        for file in self.files.values():
            table, sheets = file.table, listing(file.table.other_sheets)
            fields = {header: field for field, header in reversed(file.headers.items())}
            fields |= {file.headers["from"]: "from"} if file.get("from") else {}
            used = (
                h if fields[h] == h else f"{fields[h]} = {h}" for h in table.header if h in fields
            )
            note = f"Columns of {table.name}{f', sheet {table.sheet}' if sheets else ''}: "
            note += f"{', '.join(used)}."
            note += f" Not used: {listing(file.unused)}." if file.unused else ""
            note += f" Sheets not read: {sheets}." if sheets else ""
            notes += [Method(note), *table.notes]
        for key, why in decisions.reasons.items():
            if why and key not in decisions.rivalled:
                value = value_text(decisions.found[key]) or '""'
                notes.append(f"{decisions.section}.{key} is taken to be {value}: {why}.")
        return notes + decisions.notes


def mapped(
    decisions: Decisions, tables: Tables, loads: Limits, stations: Collection[str], *, picks: bool
) -> Export:
    """Open the files, and settle what the scenario leaves open. Each step is evidence for the next.

    `picks` says whether orders are read from the file, and `stations` are the scenario's own.
    """
    keys, files = decisions.keys, dict[Source, MappedFile]()
    for source in (own for own in (ROWS, LOCATIONS, ITEMS) if getattr(keys, own.file)):
        table = table_of(decisions, source, tables)
        system = system_of(table.header, keys.system) if source is ROWS else System(name="")
        files[source] = MappedFile(source, table, decisions, system)
    file, table, left_out = files[ROWS], files[ROWS].table, dict[str, Ints]()
    rows.find_fill_down(file)
    file.judge_by(rows.chosen_rows(file, left_out))
    listed = [files[LOCATIONS].first("location")] if LOCATIONS in files else []
    codes = {plain(text) for own in listed if own for text in own.table[own.header].texts}
    found = rows.movements(file, set(map(plain, stations)), codes, picks=picks)
    left_out[rows.JOINED] = table.rows[file.rows[~np.isin(file.rows, found.first)]]

    names, kinds = kinds_of(file, found, picks=picks)
    for kind in (kind for kind in kinds if kind.made == NOTHING):
        numbers = table.rows[found.first[names.where(kind.name.__eq__)]]
        left_out[f'"{kind.name}" is no work'] = numbers
    made = names.respelt([kind.made for kind in kinds])
    export = Export(decisions, files, found, kinds, made, left_out, [])
    work = found.at(export.is_pick | export.is_move)
    if len(work.first) == 0:
        raise InputError(
            f"{table.name}: no row is work ({listing(kind.name for kind in kinds)}); "
            f"{decisions.section}.rows can say what they are"
        )
    lines = found.at(export.is_pick) if picks and export.is_pick.any() else None
    file.judge_by(np.sort((lines or work).first))
    moves = bool(export.is_move.any()) or not lines
    bins = work.names(End.BIN) if moves and work.ends else None
    export.other_arrivals = settle_fields(files, lines, bins, loads, moves=moves)
    for header in (header for header in table.partial if header not in file.unused):
        raise InputError(
            f"{table.partial[header]}: no column {header!r}, which another file has. Files that "
            "are read as one need the same header for the same thing"
        )
    return export
