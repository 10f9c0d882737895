"""An export: its files opened, and then every kind of row and every column settled in turn."""

import re
from collections.abc import Collection
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np

from analysis.wording import Method
from routing.errors import InputError
from routing.loads import Limits
from scenarios.exports.mapping import identity, place, zones
from scenarios.exports.mapping.amounts import find_amounts
from scenarios.exports.mapping.columns import MappedFile
from scenarios.exports.mapping.times import find_times
from scenarios.exports.movements import rows
from scenarios.exports.movements.ends import NOWHERE, End
from scenarios.exports.movements.kinds import IN_RACK, PICKING, kinds_of
from scenarios.exports.movements.rows import Movements
from scenarios.exports.places.racks import Racks
from scenarios.exports.places.reading import places_of
from scenarios.exports.places.templates import separator_in
from scenarios.exports.questions import Decisions, Reply, replies, stop_to_ask
from scenarios.exports.sheet import ITEMS, LOCATIONS, ROWS, Sheet, Source, as_meant
from scenarios.exports.systems import bundled, system_of
from scenarios.exports.units import unit_named
from scenarios.exports.values.numbers import is_number
from scenarios.exports.vocabulary import LIKELY, SURE, matches, without
from scenarios.keys.columns import Trait, fields_with
from scenarios.keys.writing import value_text
from scenarios.tables.column import Mask
from scenarios.tables.frame import Frame
from scenarios.tables.opening import SeveralSheetsError, frame_table, open_table
from scenarios.tables.table import Table, as_one, listing, plain
from sim.columns import Floats, Ints

Tables = dict[object, Table]
"""The files that have been opened, so that each is parsed only once."""
PARTS = ("zone", "aisle", "side", "slot", "level")
OF_WORK, OF_PLACES = {"order", "to", "type"}, {"aisle", "location", "sku", "from"}
"""A table of work has a field of each of these sets."""


class Export:
    """A file of orders or moves, with its location table and item master."""

    def __init__(self, files: dict[Source, MappedFile], found: Movements, *, picks: bool) -> None:
        file, self.files, self.movements = files[ROWS], files, found
        self.table, self.decisions = file.table, file.decisions
        self.made, self.kinds = kinds_of(file, found, picks=picks)
        """What is made of each movement, and the kinds of row."""
        self.is_pick = self.made.where(PICKING.__eq__)
        self.is_move = self.made.where(IN_RACK.__contains__)
        self.other_arrivals: list[Reply] = []
        """The other columns that might say when work arrives, as answers to offer."""

    def sheet(self, kept: Mask, *, as_pallets: bool) -> Sheet:
        """Return the fields of these movements. A pallet's move is done when its last row is."""
        found = self.movements.at(kept)
        sheet = _sheet(self.files[ROWS], found.first, found.last if as_pallets else found.first)
        if found.ends:  # A row that has one place only is picked there.
            start, end = found.ends
            sheet.columns["location"] = start.beside(end, lambda a, b: b if a == NOWHERE else a)
        return sheet

    def beside(self, source: Source) -> Sheet | None:
        """Return the location table or the item master, if the scenario has it."""
        file = self.files.get(source)
        return _sheet(file, file.rows, file.rows) if file else None

    def places(self, sheet: Sheet, racks: Racks) -> Floats:
        """Return the aisle, position and level of each of a sheet's rows."""
        return places_of(sheet, self.beside(LOCATIONS), self.beside(ITEMS), racks)

    def notes(self) -> list[str]:
        """Say how the files were read, and what was decided that the scenario leaves open."""
        notes, decisions = list[str](), self.decisions
        for file in self.files.values():
            table, sheets = file.table, listing(file.table.other_sheets)
            fields = {header: field for field, header in reversed(file.headers.items())}
            fields |= {file.headers["from"]: "from"} if file.get("from") else {}
            read = (header for header in table.header if header in fields)
            used = (h if fields[h] == h else f"{fields[h]} = {h}" for h in read)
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


def _sheet(file: MappedFile, first: Ints, last: Ints) -> Sheet:
    table, columns = file.table, {}
    for field, own in ((field, file.all[text]) for field, text in file.headers.items() if text):
        at = last if field in ("picked", "picked_date", "operator") else first
        filled = field in fields_with(Trait.OF_ORDER) or own is file.get("date")
        cells = rows.cells(file, own, at) if filled else table[own.header].at(at)
        columns[field] = as_meant(cells, field)
    left_out = dict(file.left_out)
    sheet = Sheet(file.source, table, file.decisions, table.rows[first], columns, left_out=left_out)
    sheet.zone_header = file.zone_header
    return sheet.flag_unreadable()


def mapped(
    decisions: Decisions, tables: Tables, loads: Limits, stations: Collection[str], *, picks: bool
) -> Export:
    """Open the files, and settle what the scenario leaves open. Each step is evidence for the next.

    `picks` says whether orders are read from the file, and `stations` are the scenario's own.
    """
    sources = [own for own in (ROWS, LOCATIONS, ITEMS) if getattr(decisions.keys, own.file)]
    files = {own: MappedFile(own, _table_of(decisions, own, tables), decisions) for own in sources}
    file, table = files[ROWS], files[ROWS].table
    rows.find_fill_down(file)
    file.judge_by(rows.chosen_rows(file))
    listed = files[LOCATIONS].first("location") if LOCATIONS in files else None
    codes = set(map(plain, listed.table[listed.header].texts if listed else ()))
    found = rows.movements(file, set(map(plain, stations)), codes, picks=picks)
    file.left_out[rows.JOINED] = table.rows[file.rows[~np.isin(file.rows, found.first)]]
    export = Export(files, found, picks=picks)
    _settle_fields(export, loads, picks=picks)
    for header in (header for header in table.partial if header not in file.unused):
        raise InputError(
            f"{table.partial[header]}: no column {header!r}, which another file has. Files that "
            "are read as one need the same header for the same thing"
        )
    return export


def _table_of(decisions: Decisions, source: Source, tables: Tables) -> Table:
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
            answers = replies(key, {f"The sheet {name}": name for name in error.args})
            stop_to_ask(Path(file).name, "Which sheet is meant?", answers)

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


def _settle_fields(export: Export, loads: Limits, *, picks: bool) -> None:
    """Settle the fields that the picks and any pallet moves need, judging by those rows alone."""
    files, work = export.files, export.movements.at(export.is_pick | export.is_move)
    file, items, locations = files[ROWS], files.get(ITEMS), files.get(LOCATIONS)
    lines = export.movements.at(export.is_pick) if picks and export.is_pick.any() else None
    moves = export.is_move.any() or not lines
    file.judge_by(np.sort((lines or work).first))
    if start := file.get("from"):
        file.headers["location"] = start.header
    elif not (lines or file.first("location") or file.first("aisle")):
        file.take("location", file.first("to"))
    if moves:
        file.take_called("pallets", lambda column: column.share(is_number) > 0.9)
        file.take_called("pallet")
    if lines:
        _refuse_other_files(file)
        _find_order(file, lines)
    if items:
        identity.find_shared(file, items, "sku")
    for each, field in product(files.values(), fields_with(Trait.BY_HEADER)):
        each.take_called(field)
    if lines or items:
        identity.find_sku(file)
    for own in filter(None, (items, file)) if locations else ():
        identity.find_shared(own, files[LOCATIONS], "location")
    giving = [locations] if locations else [file, *filter(None, [items])]
    bins = work.names(End.BIN) if moves and work.ends else None
    if not _settle_places(file, giving, bins) and lines:
        raise place.no_place(giving[0])
    for own in giving:
        zones.find_zone_names(own)
    export.other_arrivals = find_times(file)
    if lines:
        identity.find_client(file)
        for own in filter(None, (file, items)):
            find_amounts(own, loads)
        if (codes := file.get("location")) and (mark := separator_in(codes.counts)):
            file.decisions.decide("location_separator", mark, "some rows list several places")


def _find_order(file: MappedFile, lines: Movements) -> None:
    """Rows from the rack to a delivery's number are that delivery's picks."""
    order = identity.document(file)
    named = order is not None and matches(order.header).get("order") == SURE
    if file.get("to") and lines.is_at(1, End.DOCUMENT).all() and not named:
        file.take("order", file.get("to"), reason="the delivery that each pick goes to")
    identity.find_order(file)
    rows.find_fill_down(file)


def _settle_places(file: MappedFile, giving: list[MappedFile], bins: dict[str, int] | None) -> bool:
    """Return whether any file gives places. One that is clear silences the others' doubts."""
    ways = {own: place.readings(own, bins if own is file else None) for own in giving}
    if zones.asks_for_site(file, ways[file][0].parts if ways.get(file) else {}):
        file.decisions.stop_for_questions(file.table.name)  # All else depends on the answer.
    clear = any(map(place.is_settled, ways.values()))
    for own, found in ways.items():
        points = place.point_columns(own)
        if points and (own.said & points.keys() or not found or found[0].doubt):
            for field, column in points.items():
                own.take(field, column)
            for field in ("aisle", "level", "location"):
                own.take_called(field)
            clear = True
        elif found and not (clear and found[0].doubt):
            place.settle_place(own, found)
            if own is not file or bins is None:
                zones.find_zone(own, found[0].parts)
            clear = True
    return clear


def _refuse_other_files(file: MappedFile) -> None:
    """A stock list has no work at all, and a file with a row for each order hides most lines."""
    name, tasks = file.table.name, file.settled("to", "type", "action")
    if file.is_open("order") and not (tasks or file.called("order", LIKELY)):
        labels = (own for own in file.called("pallet", LIKELY) if "1" not in own.counts)
        once = (own for own in labels if len(own.counts) == len(own.rows) > 20)
        for sign in [*file.called("on_hand", LIKELY), *once][:1]:
            raise InputError(
                f"{name}: this looks like a stock list, as it has {sign.header} but no order "
                "numbers and no tasks. It says where goods lie, and not what was picked. Give it "
                "as orders.items beside an order file. If each row is a pick, set "
                f'{file.key}.order to "".'
            )
    numbered = [c for c in file.all.values() if re.search(r"\D[2-9]\)?$", c.header) and c.counts]
    stems = (re.sub(r"\W*\d\)?$", "", own.header) for own in numbered)
    fields = {field for stem in stems for field, how in matches(stem).items() if how >= LIKELY}
    first = any(re.search(r"\D1$", c.header) and c.match("location") for c in file.all.values())
    further = len(fields & {"sku", "location", "quantity"}) + (first and "location" in fields) > 1
    if further and "further_lines" not in file.decisions.confirmed:
        raise InputError(
            f"{name}: each row seems to hold further lines, in "
            f"{listing(own.header for own in numbered)}. Export a row for each line. If those "
            'are no lines, add "further_lines" to evidence.confirmed.'
        )
