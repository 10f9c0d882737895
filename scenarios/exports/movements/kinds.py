"""What each kind of row is, by the words in it and by its two ends.

A kind is named by both, as in `Pick: rack to SHIP`.
"""

from dataclasses import dataclass, replace

import numpy as np

from analysis.wording import counted
from routing.errors import InputError
from scenarios.exports import vocabulary
from scenarios.exports.mapping.columns import FEW, MappedFile, Profiled
from scenarios.exports.mapping.identity import document
from scenarios.exports.movements.ends import NOWHERE, End, family
from scenarios.exports.movements.rows import Movements, cells
from scenarios.exports.questions import Reply, replies
from scenarios.exports.sheet import NO_VALUE
from scenarios.exports.values.dates import is_date
from scenarios.exports.values.numbers import magnitudes
from scenarios.exports.vocabulary import HINT, LIKELY, SURE, says
from scenarios.tables.column import Column, grouped
from scenarios.tables.table import Table, listing, plain
from sim.columns import Ints

IN_RACK = {
    "replenishment": (True, True),
    "retrieval": (True, False),
    "put-away": (False, True),
    "transfer": (False, False),
}
"""For each kind of pallet move, whether its start and its end lie in the rack."""
ORDERS_OWN = (End.DOCUMENT, End.OUTSIDE, End.VEHICLE)
"""What goes from the rack to one of these, and no further, is picked."""
SHARED = 1.1
"""With so many rows to a number, the numbers are those of orders and not of tasks."""
PICKING, NOTHING, INCOMING = "picking", "nothing", "incoming"
MOVES = tuple(IN_RACK)
MEANINGS = (NOTHING, *MOVES[:3], PICKING, INCOMING, "transfer")
"""The first that fits a word counts."""


@dataclass(frozen=True)
class KindOfRow:
    """One kind of row, and what is made of it: picking, a kind of pallet move, or nothing."""

    name: str
    made: str
    rows: int
    example: str
    """A row's number, and its two ends if it has any."""


class _Group:
    """The movements of one kind, what their words say, and what is made of them so far."""

    def __init__(self, name: str, found: Movements, word: str | None) -> None:
        self.name, self.found, self.word, self.made = name, found, word, NOTHING
        self.rows, self.ends = len(found.first), [end.text(0) for end in found.ends]

    def example(self, table: Table) -> str:
        row = table.row_names(int(table.rows[self.found.first[0]]))
        ends = " to ".join(f"{end.replace(NOWHERE, 'nowhere') or 'blank':.40}" for end in self.ends)
        return f"row {row}, {ends}" if ends else f"row {row}"


def kinds_of(file: MappedFile, found: Movements, *, picks: bool) -> tuple[Column, list[KindOfRow]]:
    """Return what is made of each movement, and the kinds. `picks` says if orders are read."""
    type_, table = _type_column(file), file.table
    chosen = type_ is not None and type_.header in file.consulted
    against, types = _against_work(file, found.first), cells(file, type_, found.first)
    meanings = {text: _meaning(file, type_, text) for text in types.texts} if type_ else {}
    if chosen:  # Rows that `where` asks for are work.
        meanings = {text: own for text, own in meanings.items() if own in MOVES and not picks}
    names, groups = _names(found, types, against), []
    for k, name in enumerate(names.texts):
        rows = np.flatnonzero(names.codes == k)
        word = NOTHING if against.text(rows[0]) else meanings.get(types.text(rows[0]))
        groups.append(_Group(name, found.at(rows), word))
    (_by_ends if found.ends else _by_words)(file, groups, picks)

    said = {plain(name): kind for name, kind in (file.decisions.keys.rows or {}).items()}
    if absent := said.keys() - set(map(plain, names.texts)):
        file.decisions.notes.append(f"No row is of the kind {listing(sorted(absent))}.")
    open_ = [group for group in groups if plain(group.name) not in said]
    if type_ and type_.match("type") >= SURE and not chosen and picks:
        if not found.ends and any(group.word is None for group in groups):
            _ask_about_codes(file, type_, [group for group in open_ if group.made == PICKING])
        for group in open_:
            if group.word is None and group.made in MOVES and {"", NOWHERE} & set(group.ends):
                _ask_about_one_end(file, group)
    for group in groups:
        group.made = said.get(plain(group.name), group.made)
        if group.made == NOTHING:
            file.left_out[f'"{group.name}" is no work'] = table.rows[group.found.first]
    if all(group.made == NOTHING for group in groups):
        raise InputError(
            f"{table.name}: no row is work ({listing(names.texts)}); "
            f"{file.decisions.section}.rows can say what they are"
        )
    kinds = [KindOfRow(own.name, own.made, own.rows, own.example(table)) for own in groups]
    return names.respelt([kind.made for kind in kinds]), kinds


def _names(found: Movements, types: Column, against: Column) -> Column:
    """Each movement's kind, by a cell that speaks against work, or else by its type and ends."""
    if found.ends:
        types = types.beside(_ways(found), lambda *own: ": ".join(filter(None, own)))
    names = against.beside(types, lambda status, name: status or name)
    plain_rows = "other rows" if len(names.texts) > 1 else "all rows"
    spelt = {plain(name): name or plain_rows for name in reversed(names.texts)}
    return names.respelt([spelt[plain(name)] for name in names.texts])


def _ways(found: Movements) -> Column:
    """Each movement's two ends, by their natures or their families of names."""
    named = {End.BIN: "rack", End.DOCUMENT: "a document", End.DROP: "an aisle's end"}
    if len({family(name) for name, its in found.natures.items() if its not in named}) > 2 * FEW:
        named |= {End.STATION: "a station", End.OUTSIDE: "outside"}

    def label(name: str) -> str:
        return named.get(found.natures[name]) or family(name).replace(NOWHERE, "nowhere") or "blank"

    start, end = (column.respelt(list(map(label, column.texts))) for column in found.ends)
    stays = (found.ends[0].by_row() == found.ends[1].by_row()) & ~found.is_at(0, End.RACK)
    end = Column("", np.where(stays, len(end.texts), end.codes), [*end.texts, "itself"])
    return start.beside(end, "{} to {}".format)


def _by_words(file: MappedFile, groups: list[_Group], picks: bool) -> None:
    """A row with one place is a pick, unless its type, a header or the file's name says no."""
    said, order = [group.word for group in groups], document(file)
    names = [file.table.name, *(text for text in file.table.header if not vocabulary.event(text))]
    inward = any(says(own, "put-away") and not says(own, PICKING) for own in names)
    sources = (file.first(field) for field in ("location", "aisle", "from"))
    inward |= bool(file.first("to", SURE + 1)) and not (any(sources) or file.decisions.keys.items)
    shared = order is not None and len(order.rows) >= SHARED * len(order.counts)
    usual = "put-away" if inward and not shared and PICKING not in said else PICKING
    moved = "replenishment" if PICKING in said or not picks else usual
    instead = {None: usual, INCOMING: NOTHING if picks else "put-away", "transfer": moved}
    for group in groups:
        group.made = instead.get(group.word, group.word or usual)


def _by_ends(file: MappedFile, groups: list[_Group], picks: bool) -> None:
    """The kind follows from the ends. Only words or order numbers tell picks from pallets."""
    typed = End.BIN in groups[0].found.natures.values() and file.get("type") is not None
    for group in groups:
        group.made = _of_one(group, typed=typed)
    only_out = all(own.made in ("retrieval", PICKING, NOTHING) for own in groups)
    stored = [own.found.first for own in groups if own.made == "put-away"]
    for own in (own for own in groups if picks and own.word != "retrieval"):
        out = own.made == "retrieval" or (own.made == "replenishment" and own.word is None)
        if out and not _are_pallets(file, own, stored) and _are_lines(file, own.found, only_out):
            own.made = PICKING
    # From where picks are dropped, an order only goes on to be shipped. A pick from a place that
    # is no known bin stays a pick, and so is named as a bad row.
    dropped = {family(own.ends[1]) for own in groups if own.made == PICKING}
    received = {family(own.ends[0]) for own in groups if own.made == "put-away"}
    for own in (own for own in groups if own.made == "transfer"):
        start, end = map(family, own.ends)
        picked = own.word == PICKING or (own.word is None and not received)
        if start in dropped - received:
            own.made = NOTHING
        elif picked and start not in received and end in dropped:
            own.made = PICKING


def _of_one(group: _Group, *, typed: bool) -> str:
    """In a row whose type is no known work, a blank is no place at all."""
    (start, end), word = group.ends, group.word
    natures = [group.found.natures[name] for name in group.ends]
    if typed and word not in (PICKING, *MOVES):
        natures = [group.found.natures[name] if name else End.OUTSIDE for name in group.ends]
    in_rack = [nature in (End.BIN, End.RACK) for nature in natures]
    in_rack[1] |= natures == [End.STATION, End.DROP]
    if word == NOTHING or End.VIRTUAL in natures or (start == end and natures[0] is not End.RACK):
        return NOTHING
    picked = word == PICKING and in_rack[start == NOWHERE]
    if picked or (word in ("put-away", "retrieval") and "" in group.ends):
        return str(word)
    if not any(in_rack) and (natures != [End.STATION] * 2 or word == INCOMING):
        return NOTHING
    return next(kind for kind, own in IN_RACK.items() if list(own) == in_rack)


def _are_pallets(file: MappedFile, group: _Group, stored: list[Ints]) -> bool:
    """Whether each of these movements takes a pallet of its own, as full as those put away."""
    found, pallet, quantity = group.found, file.first("pallet", LIKELY), file.first("quantity")
    if pallet is None or not stored or found.is_at(1, End.DOCUMENT).any():
        return False

    def usual(rows: Ints) -> float:
        return float(np.median(magnitudes(cells(file, quantity, rows))))

    own = len(cells(file, pallet, found.first).counts()) > 0.9 * group.rows
    return own and usual(found.first) >= usual(np.concatenate(stored)) / 2


def _are_lines(file: MappedFile, found: Movements, only_out: bool) -> bool:
    """Whether these movements out of the rack are the lines of orders, and not whole pallets."""
    if found.ends[1].where(lambda name: found.natures[name] in ORDERS_OWN).all():
        return True
    if (order := document(file)) is None or order is file.get("to"):
        start = file.get("from")
        return only_out and order is None and start is not None and not start.match("from")
    numbers = _orders(file, order, found)
    rows, orders = sum(numbers.counts().values()), len(numbers.counts())
    if found.is_at(1, End.BIN).any():  # A place on a trolley may look like a bin.
        one_each = grouped(numbers.codes, found.ends[1].codes).max() < 1.02 * len(numbers.texts)
        return rows >= max(SHARED * orders, 10) and one_each and order.match("order") >= LIKELY
    too_few = rows < 10 and order.match("order") == SURE
    return 2 * rows >= len(found.first) and (rows >= SHARED * orders or only_out or too_few)


def _orders(file: MappedFile, order: Profiled, found: Movements) -> Column:
    """Databases write NULL or 0 where a task belongs to no order."""
    numbers = cells(file, order, found.first)
    return numbers.respelt(["" if t.lower() in {*NO_VALUE, "0"} else t for t in numbers.texts])


def _ask_about_codes(file: MappedFile, type_: Profiled, picked: list[_Group]) -> None:
    """A task log with one place a row has only its codes to tell picks from other work."""
    if len(picked) > 1:
        main, table = max(picked, key=lambda group: group.rows), file.decisions.keys.rows or {}
        one = {group.name: PICKING if group is main else NOTHING for group in picked}
        every = dict.fromkeys(one, PICKING)
        shown = listing(f"{group.name} ({counted(group.rows, 'row')})" for group in picked)
        file.decisions.ask(
            f"Which values of {type_.header} are picks: {shown}? For pallet moves, write "
            "put-away, retrieval or replenishment in place of nothing.",
            replies("rows", {f"Only {main.name}": table | one, "All of them": table | every}),
        )


def _ask_about_one_end(file: MappedFile, kind: _Group) -> None:
    """A row with an unknown code and only one place may be a count, a pick or a pallet."""
    ways = {"No work, such as counts": NOTHING, "Picks": PICKING, "Whole pallets": kind.made}
    if (order := document(file)) and kind.rows >= 10:
        numbers = _orders(file, order, kind.found).counts()
        if len(numbers) > 1 and sum(numbers.values()) >= SHARED * len(numbers):
            ways = {"Picks": PICKING} | ways
    table, example = file.decisions.keys.rows or {}, kind.example(file.table)
    file.decisions.ask(
        f"What are the rows of the kind {kind.name} ({kind.rows:,}, such as {example})?",
        [Reply(text, {"rows": table | {kind.name: made}}) for text, made in ways.items()],
    )


def _meaning(file: MappedFile, column: Profiled, text: str) -> str | None:
    """Return what a cell of a column of types or statuses says of its row, if anything."""
    if known := file.system.kind(column.header, text):
        return known
    if says(column.header, "cancelled") and not column.match("cancelled"):
        said = vocabulary.is_one_of(text, "yes") or says(text, "cancelled")
        return NOTHING if said or is_date(text) else None
    typed = column.match("type") or column is file.get("type")
    test = says if typed or column.match("status") else vocabulary.is_one_of
    if test(text, "cancelled"):
        return NOTHING
    kinds = MEANINGS if typed else [NOTHING] if column.match("status") else []
    found = next((kind for kind in kinds if says(text.rpartition(":")[2], kind)), None)
    # An order of the type Replenishment is a store's, and is picked.
    of_orders = vocabulary.mentions(column.header, ["order, document"])
    return None if of_orders and found in MOVES and column.match("type") <= SURE else found


def _type_column(file: MappedFile) -> Profiled | None:
    """Settle the column of types: by its header, or by cells that are words for kinds of work."""

    def fits(column: Profiled) -> bool:
        typed = replace(column, matches={"type": max(column.match("type"), 1)})
        known = {_meaning(file, typed, text) for text in column.counts} - {None}
        if column.match("type"):
            return column.match("type") >= SURE or bool(known - {NOTHING, INCOMING})
        return not column.matches and PICKING in known and len(known) > 1

    others = (column for column in file.called("type", 0) if column is not file.get("action"))
    few = (column for column in others if len(column.counts) <= FEW)
    file.take("type", next(filter(fits, few), None))
    return file.get("type")


def _against_work(file: MappedFile, rows: Ints) -> Column:
    """Return each row's first cell that says that it is no work, such as `Status Cancelled`."""
    found = Column.blank(len(rows))
    no_work = [NOTHING] if file.get("to") or file.get("action") else [NOTHING, INCOMING]
    for column in (own for own in file.all.values() if own is not file.get("type")):
        header, is_field = column.header, column.match("order") or column.match("location")
        dated = says(header, "cancelled") and column.timed
        telling = dated or (len(column.counts) <= FEW and not is_field) or file.system.codes(header)
        if telling and header not in file.consulted:
            texts = file.table[header].texts
            said = {text for text in texts if _meaning(file, column, text) in no_work}
            if said := said | _never_done(file, column):
                own = cells(file, column, rows)
                words = {text: header if dated else f"{header} {text}" for text in said}
                own = own.respelt([words.get(text, "") for text in own.texts])
                found = found.beside(own, lambda first, then: first or then)
                file.consulted.add(header)
    return found


def _never_done(file: MappedFile, status: Profiled) -> set[str]:
    """A log's status may be a code, such as X. Its rows are no work if none was ever confirmed."""
    logs = (own for own in file.all.values() if vocabulary.event(own.header) == "picked")
    done = [own.sample.where(bool) for own in logs if own.timed and own.filled > 0.7]
    if status.match("status") < HINT or not done:
        return set()
    codes = {text for text, rows in status.counts.items() if len(text) <= 2 and rows >= 3}
    return codes - set(status.sample.at(done[0]).texts)
