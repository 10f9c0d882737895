"""Whether a file is a task log, and which of its rows are picks and which pallet moves.

A column of task types says so outright. Otherwise the two ends of each row do: a row that comes
from a door is a put-away, and one from rack to rack a replenishment.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

import numpy as np

from scenarios.orderfile.cells.column import Column, Mask
from scenarios.orderfile.cells.table import Table
from scenarios.orderfile.columns import mapping, vocabulary
from scenarios.orderfile.columns.vocabulary import Match
from scenarios.orderfile.meaning.several_places import shape_of
from scenarios.starting.evidence.export import FEW

Where = dict[str, list[str]]

NOTICED = 0.02
"""Without task types, so many of the rows must be moves before the file counts as a task log."""
MOST_STATIONS = 100
SHARED = 1.1
"""With so many rows to a number, the numbers are those of orders and not of tasks."""


@dataclass(frozen=True, eq=False)
class Moves:
    """Rows that make one flow."""

    kind: str | None
    """None where only each row's ends tell."""
    where: Where
    rows: Mask
    reason: str


@dataclass(frozen=True, eq=False)
class Tasks:
    """How the rows of a task log divide into picks and flows of pallet moves."""

    picks: Where | None
    """What tells the picks from the rest; None if there are no picks."""
    moves: list[Moves]
    ends: dict[str, Column] = field(default_factory=dict)
    """The columns `from` and `to`, where the file has them."""
    codes: frozenset[str] = frozenset()
    """The texts in those that are places in the rack. The others are stations."""
    reason: str = ""
    """For the condition on picks."""


def end_columns(header: list[str]) -> dict[str, int]:
    """Return the indices of the columns `from` and `to`, as far as the header has them."""
    found = mapping.candidates(header, {"from": None, "to": None})
    return {end: columns[0] for end, columns in found.items()}


def find_tasks(table: Table, listed: Collection[str] | None) -> Tasks | None:
    """Divide a task log into picks and pallet moves, or return None if the file is not one.

    `listed` are the cells of a location table, if there is one.
    """
    numbers = end_columns(table.heading.header)
    ends = {end: table.columns[k] for end, k in numbers.items() if k in table.columns}
    codes = _rack_codes(ends, listed)
    for column in table.columns.values():
        if found := _by_type(column, table, ends, codes):
            return found
    if len(ends) == 2 and (found := _by_ends(table, ends, codes)):
        return found
    headers = (text for text in table.heading.header if not vocabulary.event(text))
    if named := next(filter(vocabulary.names_put_aways, (table.heading.file, *headers)), None):
        everything = np.ones(len(table.rows), bool)
        if not _has_orders(table, everything):  # Otherwise the reader warns.
            reason = f"{named} speaks of put-aways"
            return Tasks(None, [Moves("put-away", {}, everything, reason)], ends, codes)
    return None


def _by_type(
    column: Column, table: Table, ends: dict[str, Column], codes: frozenset[str]
) -> Tasks | None:
    if len(column.texts) > 2 * FEW or not (
        kinds := vocabulary.kinds_of_work(column.header, column.texts)
    ):
        return None
    by_kind: dict[str, list[str]] = defaultdict(list)
    for text, kind in kinds.items():
        by_kind[kind].append(text)
    by_kind.pop("picking", None)
    moves = [
        Moves(kind, {column.header: own}, column.where(own.__contains__), _says(column, own, kind))
        for kind, own in by_kind.items()
    ]
    others = [str(text) for text in column.texts if kinds.get(text, "picking") == "picking"]
    left_out = [text for text in others if vocabulary.is_no_work(text)]
    picks = [text for text in others if text not in left_out]
    if not any(picks) and not _has_orders(table, ~column.where(bool)):
        picks = []
    reason = "the other rows are pallet moves"
    reason += f", or are left out ({mapping.listing(left_out)})" * bool(left_out)
    return (
        Tasks({column.header: picks} if picks else None, moves, ends, codes, reason)
        if moves
        else None
    )


def _says(column: Column, texts: list[str], kind: str) -> str:
    return f"{column.header} {mapping.listing(texts)} is taken to mean {kind}"


def _by_ends(table: Table, ends: dict[str, Column], codes: frozenset[str]) -> Tasks | None:
    start, end = ends["from"], ends["to"]
    from_rack, to_rack = (column.where(codes.__contains__) for column in (start, end))
    from_station = start.where(bool) & ~from_rack
    inbound = from_station & (to_rack | ~end.where(bool))
    within, outbound = from_rack & to_rack, ~from_station & ~to_rack
    # Orders may go to one station and whole pallets to another, so each is judged by itself.
    picked = np.zeros(len(table.rows), bool)
    if len(stations := np.unique(end.codes[outbound])) > MOST_STATIONS:  # They are totes.
        return None
    for station in stations.tolist():
        own = outbound & (end.codes == station)
        picked |= own & _has_orders(table, own)
    is_picking = from_rack.any() and picked.any()
    if _has_orders(table, within):  # Then `to` is a place on a trolley, and looks like a bin.
        return None
    noticed = (inbound | within).mean() >= NOTICED
    if not noticed and (is_picking or not from_rack.any() or _may_be_orders(table)):
        return None
    if not is_picking:
        everything = np.ones(len(table.rows), bool)
        reason = f"its columns {start.header} and {end.header} give the two ends of each move"
        return Tasks(None, [Moves(None, {}, everything, reason)], ends, codes)

    def named(column: Column, rows: Mask) -> list[str]:
        return sorted({str(column.texts[k]) for k in np.unique(column.codes[rows]).tolist()})

    bins = [
        _beginnings(named(c, rows), c.texts, codes)
        for c, rows in ((start, from_rack), (end, to_rack))
    ]
    whole = outbound & from_rack & ~picked
    moves = [
        Moves(None, {start.header: named(start, from_station)}, from_station, "from a station"),
        Moves(None, {start.header: bins[0], end.header: bins[1]}, within, "from rack to rack"),
        Moves(None, {start.header: bins[0], end.header: named(end, whole)}, whole, "to a station"),
    ]
    picks = {start.header: bins[0], end.header: named(end, picked)}
    reason = "picks go from the rack to a station; the other rows are pallet moves"
    return Tasks(picks, [own for own in moves if own.rows.any()], ends, codes, reason)


def _order_columns(table: Table, least: Match = Match.LIKELY) -> list[Column]:
    return [c for c in table.columns.values() if vocabulary.match(c.header, "order") >= least]


def _may_be_orders(table: Table) -> bool:
    """Whether a header names orders, or a vague one, such as Reference, groups the rows."""
    sizes = (len(column.counts()) for column in _order_columns(table, Match.MAYBE))
    return bool(_order_columns(table)) or any(1 < n <= len(table.rows) / SHARED for n in sizes)


def _has_orders(table: Table, rows: Mask) -> bool:
    """Whether these rows are lines of orders: most have a number, which several may share."""
    for column in _order_columns(table):
        counts = column.at(np.flatnonzero(rows)).counts()
        if sum(counts.values()) >= max(SHARED * len(counts), rows.sum() / 2, 1):
            return True
    return False


def _rack_codes(ends: dict[str, Column], listed: Collection[str] | None) -> frozenset[str]:
    """The places of a rack are many and look alike, while stations are few and have names."""
    texts = [
        [text for text in column.texts if text and not vocabulary.names_a_station(text)]
        for column in ends.values()
    ]
    if listed is not None:
        return frozenset(text for own in texts for text in own if text.casefold() in listed)
    shapes: set[str] = set()
    for own in texts:  # What `to` holds may be totes, so it counts only if `from` has no codes.
        counts = Counter(map(shape_of, own))
        most = max((n for shape, n in counts.items() if _has_parts(shape, n)), default=0)
        if most and not shapes:
            shapes = {
                shape for shape, n in counts.items() if _has_parts(shape, n) and 5 * n >= most
            }
    return frozenset(text for own in texts for text in own if shape_of(text) in shapes)


def _has_parts(shape: str, count: int) -> bool:
    return shape.count("9") > 1 or ("9" in shape and count > FEW / 2 and " " not in shape)


def _beginnings(own: Iterable[str], every: Iterable[str], codes: frozenset[str]) -> list[str]:
    """The fewest letters that these codes begin with and no station does, as `where` takes them."""
    stations = [text.casefold() for text in every if text not in codes]
    found = set()
    for code in own:
        cuts = (
            n
            for n in range(1, len(code))
            if not any(s.startswith(code[:n].casefold()) for s in stations)
        )
        found.add(f"{code[:cut]}*" if (cut := next(cuts, 0)) else code)
    return sorted(found)
