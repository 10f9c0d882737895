"""A file under examination: its columns, what their values look like, and those settled so far."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from routing.errors import InputError
from scenarios.checking.order_settings import Orders
from scenarios.orderfile.cells.column import Column, Mask
from scenarios.orderfile.cells.table import Heading, Table, read_table
from scenarios.orderfile.columns import mapping, vocabulary
from scenarios.orderfile.columns.sheet import ORDERS, Source, find_heading
from scenarios.orderfile.columns.vocabulary import Match
from scenarios.orderfile.meaning.several_places import first_places, separator_in
from scenarios.orderfile.values.kinds_of_cell import is_date, is_number, is_time_of_day
from scenarios.orderfile.values.points import axis_of, names_points
from scenarios.orderfile.values.spelling import as_meant, narrow
from scenarios.starting.guesses import Guesses
from sim.work.orders import Ints

FIRST_ROWS, MOST_COLUMNS = 2000, 400
BLOCKS, BLOCK_ROWS = 50, 200
FEW = 12
"""At most so many distinct values make a status or a site."""


def first_rows(given: Orders, source: Source) -> Table:
    """Read the first rows of a file, with all their columns up to `MOST_COLUMNS`."""
    heading = find_heading(given, source)
    _check_header(heading)
    titled = [k for k, text in enumerate(heading.header) if text.strip()]
    wanted = {*titled[:MOST_COLUMNS], *_named(given, source, heading)}
    return read_table(heading, wanted, most_rows=FIRST_ROWS)


def read_export(given: Orders, source: Source) -> Table:
    """Read a whole file, but only the columns that its first rows suggest may matter."""
    if (first := first_rows(given, source)).whole:
        return first
    heading, named = first.heading, _named(given, source, first.heading)
    found = {name for text in heading.header[:1000] for name in _known_as(text)}
    lost = "order" not in found or not {"location", "aisle"} & found or source is not ORDERS

    def matters(column: Column) -> bool:
        if vocabulary.event(column.header) == "unrelated":
            return vocabulary.mentions(column.header, vocabulary.data()["values"]["cancelled"])
        if mapping.candidates([column.header], {"from": None, "to": None}):
            return True
        if axis_of(column.header) or names_points(column.header):
            return True
        if vocabulary.telling_kind(column.header):
            return True
        said = set(vocabulary.matches(column.header)) - {"other"}
        return bool(said) or len(column.texts) <= FEW or _starts_with_times(column)

    wanted = {k: c for k, c in first.columns.items() if lost or k in named or matters(c)}
    keys = {k for k, c in wanted.items() if vocabulary.match(c.header, "order") or k in named}
    timed = {k for k, c in wanted.items() if _starts_with_times(c) and ":" in "".join(c.texts[:3])}
    return read_table(heading, wanted, timed - keys)


def sample_of(table: Table) -> Table:
    """Return stretches of rows from all over a long table, or the whole of a short one."""
    rows = _spread(np.arange(len(table.rows)))
    if len(rows) == len(table.rows):
        return table
    columns = {k: column.only(rows) for k, column in table.columns.items()}
    return replace(table, rows=table.rows[rows], columns=columns)


def _named(given: Orders, source: Source, heading: Heading) -> set[int]:
    said = [*getattr(given, source.columns).model_dump().values(), *(given.where or {})]
    return {k for name in said if name for k in mapping.called(heading.header, name)}


def _starts_with_times(column: Column) -> bool:
    return any(is_date(text) or is_time_of_day(text) for text in column.texts[:3])


def _known_as(header: str) -> list[str]:
    return [name for name, how in vocabulary.matches(header).items() if how > Match.MAYBE]


def _check_header(heading: Heading) -> None:
    cells = [text.strip() for text in heading.header[:1000] if text.strip()]
    valued = [text for text in cells if re.search(r"\d\d", text) or is_number(text)]
    if len(valued) > len(cells) / 3 and not any(map(_known_as, cells)):
        raise InputError(
            f"{heading.place}: this looks like a line, not a header ({mapping.listing(cells)}); "
            "add a first row that names the columns"
        )


@dataclass(eq=False)
class Candidate:
    """A column that may hold some field.

    What it says of its values holds for a sample of the rows that count.
    """

    whole: Column
    number: int
    rows: Ints

    @property
    def header(self) -> str:
        return self.whole.header

    @cached_property
    def sample(self) -> Column:
        """The column's cells in the sampled rows."""
        return self.whole.only(self.rows).coded()

    @cached_property
    def counts(self) -> dict[str, int]:
        """How many of the sampled rows hold each text, leaving out the blanks."""
        return self.sample.counts()

    @cached_property
    def filled(self) -> float:
        """The share of the sampled cells that are not blank."""
        return sum(self.counts.values()) / len(self.rows)

    def match(self, name: str) -> Match:
        """Return how strongly the column's header suggests this field."""
        return vocabulary.match(self.header, name)

    def share(self, test: Callable[[str], object]) -> float:
        """Return the share of the filled cells that pass the test."""
        some = list(self.counts.items())[:: 1 + len(self.counts) // 300]
        return sum(rows for text, rows in some if test(text)) / max(sum(n for _, n in some), 1)

    @cached_property
    def timed(self) -> bool:
        """Whether over 90% of the filled cells are dates or times of day."""
        return self.share(lambda text: is_date(text) or is_time_of_day(text)) > 0.9

    @property
    def examples(self) -> str:
        """Up to three of the column's values, to show in a message."""
        return ", ".join(f"{text:.30}" for text in list(self.counts)[:3])

    def determines(self, other: "Candidate") -> bool:
        """Whether rows that agree here nearly always agree there."""
        pairs = np.unique(self.sample.codes * len(other.sample.texts) + other.sample.codes)
        return len(pairs) <= 1.02 * len(self.sample.texts)


@dataclass
class Export:
    """A file whose columns are being matched to fields. `taken` holds those settled so far."""

    source: Source
    table: Table
    guesses: Guesses
    taken: dict[str, Candidate] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.key = f"orders.{self.source.columns}"
        self.named: dict[str, str | None] = getattr(
            self.guesses.orders, self.source.columns
        ).model_dump()
        self.kept = np.ones(len(self.table.rows), bool)
        heading, rows = self.table.heading, _spread(np.arange(len(self.kept)))
        self.columns = [
            Candidate(_as_evidence(column), k, rows)
            for k, column in sorted(self.table.columns.items())
            if mapping.called(heading.header, column.header)[:1] == [k]
        ]
        for name, header in self.named.items():
            if header:
                k = mapping.require(heading.header, header, heading.place, f"{self.key}.{name}")
                self.taken[name] = self.at(k)

    @property
    def file(self) -> str:
        return self.table.heading.file

    def at(self, number: int) -> Candidate:
        """Return the column at this index of the header."""
        return next(column for column in self.columns if column.number == number)

    def is_open(self, name: str) -> bool:
        """Whether this file may have the field, and nobody has said which column it is."""
        return self.named.get(name, "") is None and name not in self.taken

    def free(self) -> Iterator[Candidate]:
        """Yield the columns that hold values and are not yet taken, unless for the pick log."""
        used = [column for name, column in self.taken.items() if name not in mapping.LOG_FIELDS]
        return (column for column in self.columns if column not in used and column.counts)

    def called(self, name: str, least: Match = Match.HINT) -> list[Candidate]:
        """The free columns whose header suggests the field, the surest first."""
        found = [column for column in self.free() if column.match(name) >= least]
        return sorted(found, key=lambda column: -WEIGHTS[column.match(name)])

    def take(self, name: str, column: Candidate, rivals: Sequence[Candidate] = ()) -> None:
        """Settle that a column holds this field.

        The guess is marked for checking if the column has rivals, or if its header leaves doubt.
        """
        self.taken[name] = column
        others = [rival.header for rival in rivals if rival is not column]
        reason = f"such as {column.examples}" + f"; or {mapping.listing(others)}" * bool(others)
        said = max(map(column.match, ("date", "time") if name in ("date", "time") else [name]))
        doubt = others or said < Match.LIKELY
        self.guesses.add(f"{self.key}.{name}", column.header, reason if doubt else None)

    def keep(self, rows: Mask) -> None:
        """Judge the columns by these rows alone from now on, unless that would leave none."""
        if (self.kept & rows).any():
            self.kept &= rows
            sample = _spread(np.flatnonzero(self.kept))
            fresh = {c: Candidate(c.whole, c.number, sample) for c in self.columns}
            self.columns = list(fresh.values())
            self.taken = {name: fresh[column] for name, column in self.taken.items()}

    def close(self) -> None:
        """Switch off each field whose usual header is on a column that holds something else."""
        named = self.named | {name: column.header for name, column in self.taken.items()}
        for name in mapping.candidates(self.table.heading.header, named):
            if named[name] is None:
                self.guesses.add(f"{self.key}.{name}", "")


def _as_evidence(column: Column) -> Column:
    """As the reader will see it, if it is a column of places or amounts."""
    if vocabulary.match(column.header, "location") and (separator := separator_in(column)):
        column = first_places(column, separator)
    amounts = any(vocabulary.match(column.header, name) for name in ("weight", "unit_weight"))
    return as_meant(column, "weight") if amounts else narrow(column)


WEIGHTS = {Match.SURE: 8.0, Match.LIKELY: 6.0, Match.HINT: 4.5, Match.MAYBE: 3.0, Match.NONE: 0.0}
"""What a header counts for, as log-odds."""


def _spread(rows: Ints) -> Ints:
    """Stretches from all over the file, so that an order's rows stay together."""
    if len(rows) <= BLOCKS * BLOCK_ROWS:
        return rows
    starts = np.linspace(0, len(rows) - BLOCK_ROWS, BLOCKS).astype(int)
    return np.concatenate([rows[start : start + BLOCK_ROWS] for start in starts.tolist()])
