"""Which rows are read, and which of them are one movement."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np
import pandas as pd

from routing.errors import InputError
from scenarios.exports.mapping import identity
from scenarios.exports.mapping.columns import MappedFile, Profiled
from scenarios.exports.movements.ends import NOWHERE, End, looks_like_a_bin, natures
from scenarios.exports.places.templates import shape_of
from scenarios.exports.sheet import as_meant, folded
from scenarios.exports.values.numbers import NEGATIVE
from scenarios.exports.vocabulary import LIKELY, SURE, is_one_of
from scenarios.tables.column import Column, Mask, grouped, turns
from scenarios.tables.table import listing
from sim.columns import Ints

JOINED = "it is part of another row's movement"


@dataclass(frozen=True)
class Movements:
    """One entry for each movement. `first` and `last` are its rows, as indices into the table."""

    first: Ints
    last: Ints
    ends: Sequence[Column] = ()
    """From and to, if the file gives both."""
    natures: Mapping[str, End] = field(default_factory=dict)
    handed_over: int = 0
    """The movements that went by way of a drop point."""

    def at(self, kept: Ints | Mask) -> "Movements":
        ends = [column.at(kept) for column in self.ends]
        return replace(self, first=self.first[kept], last=self.last[kept], ends=ends)

    def is_at(self, end: int, nature: End) -> Mask:
        """Return a mask of the movements whose start (0) or end (1) is of this nature."""
        return self.ends[end].where(lambda name: self.natures[name] is nature)

    def names(self, nature: End) -> dict[str, int]:
        """Count the movements to and from each name of this nature."""
        both = sum((Counter(column.counts()) for column in self.ends), Counter[str]())
        return {name: count for name, count in both.items() if self.natures[name] is nature}


def cells(file: MappedFile, own: Profiled | None, rows: Ints) -> Column:
    """Return a column in these rows. `fill_down` gives a blank the cell above, within its order.

    A date holds until the next one, whatever the order. No column at all gives blanks.
    """
    if own is None:
        return Column.blank(len(rows))
    column, dates = file.table[own.header], own is file.get("date")
    if not (file.decisions.keys.fill_down and ((order := identity.document(file)) or dates)):
        return column.at(rows)
    starts = column.where(bool)
    if order and not dates:
        named = np.flatnonzero((names := file.table[order.header]).where(bool))
        starts[named[np.diff(names.codes[named], prepend=-1) != 0]] = True
    return column.at(np.maximum.accumulate(np.where(starts, np.arange(len(starts)), 0))[rows])


def find_fill_down(file: MappedFile) -> None:
    """Fill down if only an order's first row has its number, unless the others are other tasks."""
    if (order := identity.document(file)) and identity.on_first_rows(order, file):
        unnumbered = ~order.sample.where(bool)
        for column in [*file.called("type"), *file.called("from")]:
            own, others = (column.sample.at(rows).counts() for rows in (unnumbered, ~unnumbered))
            if any(text not in others and not looks_like_a_bin(text) for text in own):
                return
        reason = f"{order.header} stands on an order's first row only"
        file.decisions.decide("fill_down", True, reason)


def chosen_rows(file: MappedFile) -> Ints:
    """Return the rows that `where` keeps, and add the others to the file's `left_out`."""
    table, key, notes = file.table, f"{file.decisions.section}.where", file.decisions.notes
    rows = np.arange(len(table.rows))
    for name, wanted in (file.decisions.keys.where or {}).items():
        file.consulted.add(header := table.require(name, key))
        column = cells(file, file.all[header], rows)
        kept = _meets(column, wanted)
        counts = sorted(column.at(~kept).counts().items(), key=lambda pair: -pair[1])
        others = listing((f"{text:.30} ({n:,})" for text, n in counts[:6]), 5)
        if header == file.headers.get("operator") or file.all[header].match("operator") >= LIKELY:
            others, wanted = "someone else", []
        if not kept.any():
            never = " or ".join(map(repr, wanted)) or "as it says"
            raise InputError(
                f"{table.name}: {key} leaves no row, as {header} is never {never}; it is {others}"
            )
        if not kept.all():
            file.left_out[f"{header} is {others or 'blank'}"] = table.rows[rows[~kept]]
        if unmet := [text for text in wanted[:50] if not _meets(column, [text]).any()]:
            notes.append(f"No row has the {header} {listing(unmet) or 'blank'}.")
        rows = rows[kept]
    return rows


def _meets(column: Column, wanted: Sequence[str]) -> Mask:
    """Letter case does not count, and `D1-*` stands for all that starts with `D1-`."""
    texts = set(map(folded, wanted))
    starts = tuple(text[:-1] for text in texts if text.endswith("*"))
    cells = column.respelt(list(map(folded, column.texts)))
    return cells.where(lambda own: own.startswith(starts) or {own, own.lstrip("0") or "0"} & texts)


def movements(
    file: MappedFile, stations: Collection[str], listed: Collection[str], *, picks: bool
) -> Movements:
    """Make movements of the rows that count: from two columns of places, or from pairs of rows."""
    found = single = Movements(file.rows, file.rows)
    start, end = _end_columns(file)
    if not (picks and identity.document(file)):  # A pallet's end may be blank in every row.
        start, end = start or _blank(file, "from"), end or _blank(file, "to")
    if start and end:
        ends = [as_meant(cells(file, own, file.rows), "to") for own in (start, end)]
        found = replace(found, ends=ends)
    elif (action := _action(file)) is not None:
        found = _paired(file, action, start)
    if found.ends:
        found = replace(found, natures=natures(found.ends[0], found.ends[1], stations, listed))
    if start and end:  # With no bin at either end, `to` may be no more than a customer's town.
        placed = file.first("aisle", LIKELY) or not start.match("from")
        if placed and not (found.names(End.BIN) or "to" in file.said):
            return single
        file.take("from", start)
        file.take("to", end, file.called("to", SURE))
    for nature in (End.VEHICLE, End.DROP):
        found = _by_way_of(nature, file, found) if nature in found.natures.values() else found
    return found


def _end_columns(file: MappedFile) -> tuple[Profiled | None, Profiled | None]:
    """Two columns of the same bins say that a file lists moves, in any language."""

    def bins(column: Profiled) -> float:
        return 0 if column.timed else column.share(looks_like_a_bin)

    def best(field: str) -> Profiled | None:
        likely = (c for c in file.called(field) if c.match(field) >= LIKELY or bins(c) > 0.5)
        return max(file.options(field, likely), key=lambda own: bins(own) > 0.2, default=None)

    start = file.get("from") or file.get("location") or best("from") or best("location")
    end = best("to")
    if not (start or end or file.first("aisle")) and file.is_open("to"):
        coded = [own for own in file.free() if not own.matches and bins(own) > 0.1]
        for pair in combinations((own for own in coded if len(own.counts) > 10), 2):
            ours, theirs = ({shape_of(t) for t in own.counts if t.count("-") > 1} for own in pair)
            if ours & theirs and (pair[0].sample.by_row() != pair[1].sample.by_row()).any():
                return pair
    return start, None if end is start else end


def _blank(file: MappedFile, field: str) -> Profiled | None:
    named = (own for own in file.all.values() if own.match(field) >= SURE and not own.counts)
    return next(named, None) if file.is_open(field) else None


def _action(file: MappedFile) -> Profiled | None:
    """The column that says which rows take goods and which place them, by a word or a sign."""
    amounts = [] if file.decisions.keys.picks_negative else file.called("quantity")
    file.take("action", next((c for c in file.called("action") if _sides(c.sample)[0].any()), None))
    order, sku = identity.document(file), file.first("sku")
    for column in file.called("type") + amounts:
        takes, places, signed = _sides(texts := column.sample)
        amount = texts.respelt([text.strip("-\u2212()") for text in texts.texts])
        keys = [own.sample.codes for own in (order, signed and sku) if own]
        group = grouped(amount.codes * signed, *keys)
        paired = np.isin(group[places], group[takes])
        plain = sku if signed else order or "take" in map(str.casefold, texts.texts)
        if plain and paired.sum() > max(0.02 * len(group), (0.3 if signed else 0.7) * len(paired)):
            file.take("action", column)
    return file.get("action")


def _sides(column: Column) -> tuple[Mask, Mask, bool]:
    """The rows that take, those that place, and whether it is a sign that tells them apart."""
    if (negative := column.where(NEGATIVE.fullmatch)).any():
        return negative, ~negative, True
    takes = column.where(lambda text: is_one_of(text, "picking"))
    return takes, column.where(lambda text: is_one_of(text, "place")), False


def _paired(file: MappedFile, action: Profiled, location: Profiled | None) -> Movements:
    """Within a document, each take goes with a place of the same SKU, in turn.

    Where words tell the rows apart, several takes may share the next place, and several places the
    take before them. Any other row has one end nowhere.
    """
    rows, index = file.rows, np.arange(len(file.rows))
    takes, places, signed = _sides(file.table[action.header].at(rows))
    if location is None:  # Then the takes are all that can be read.
        return Movements(rows[~places], rows[~places])
    order, sku = cells(file, identity.document(file), rows), cells(file, file.first("sku"), rows)
    type_ = cells(file, file.first("type", LIKELY) if signed else None, rows)
    alike = grouped(order.codes, sku.codes, type_.codes)
    partner = _partners(alike, takes & (sku.where(bool) | signed), places)
    before = np.full(len(rows), -1)
    if not signed:
        following = pd.Series(index).where(places).groupby(order.codes).bfill().fillna(-1)
        partner = np.where(takes & (partner < 0), following, partner).astype(np.int64)
        taken = pd.Series(index).where(takes).groupby(order.codes).ffill()
        before = taken.where(places).fillna(-1).to_numpy(np.int64)
    kept = np.flatnonzero(~np.isin(index, partner))
    start, end = np.where(takes, index, before)[kept], np.where(takes, partner, index)[kept]
    file.take("location", location)
    bins = as_meant(file.table[location.header].at(rows), "to")
    both = Column(bins.header, np.append(bins.codes, len(bins.texts)), [*bins.texts, NOWHERE])
    return Movements(rows[kept], rows[np.where(end < 0, kept, end)], [both.at(start), both.at(end)])


def _partners(group: Ints, first: Mask, second: Mask) -> Ints:
    """For the nth of a group's first rows, return its nth second row. All other rows get -1."""
    turn = turns(grouped(group, first, second))
    key = grouped(group, turn)
    of_key = np.full(len(key), -1)
    of_key[key[second]] = np.flatnonzero(second)
    return np.where(first, of_key[key], -1)


def _by_way_of(nature: End, file: MappedFile, found: Movements) -> Movements:
    """The way of goods onto a fork or to a drop point, and their way on, are one movement."""
    there, (start, end) = found.is_at(1, nature), found.ends
    inbound = found.is_at(1, End.BIN) | (there & ~found.is_at(0, End.BIN))
    goods = cells(file, file.first("pallet", LIKELY) or file.first("sku"), found.first)
    stop = np.where(there, end.by_row(), start.by_row())
    group = grouped(stop, inbound & (nature is End.DROP), goods.codes)
    partner = _partners(group, there, found.is_at(0, nature) & ~there)
    index = np.arange(len(there))
    second = np.where(partner < 0, index, partner)
    legs = int((partner >= 0).sum()) if nature is End.DROP else 0
    joined = replace(found, last=found.last[second], ends=[start, end.at(second)], handed_over=legs)
    return joined.at(~np.isin(index, partner))
