"""A file's columns: what their headers and values look like, and those that are settled so far."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scenarios.exports import vocabulary
from scenarios.exports.questions import Decisions, Reply
from scenarios.exports.sheet import ROWS, Source, as_meant
from scenarios.exports.systems import FIELDS, UNKNOWN, system_of
from scenarios.exports.values.dates import is_date, is_time_of_day
from scenarios.exports.vocabulary import LIKELY
from scenarios.keys.columns import Trait, fields_with
from scenarios.tables.column import Column, as_text, grouped
from scenarios.tables.table import Table, listing
from sim.columns import Ints

MOST_COLUMNS, BLOCKS, BLOCK_ROWS = 400, 50, 200
FEW = 24
"""At most so many distinct values make a status or a site."""
OF_THE_SYSTEM = 30.0
"""What a header counts for if a system's profile lists it first. Later ones count for less."""


@dataclass(eq=False)
class Profiled:
    """A column with what its header suggests, and what the values of a sample of rows look like."""

    table: Table
    header: str
    matches: dict[str, float]
    rows: Ints

    def match(self, field: str) -> float:
        """Return how strongly the header suggests this field."""
        return self.matches.get(field, 0.0)

    def merit(self, field: str) -> float:
        """The same, but the bin that was really used beats the one that was suggested."""
        said = [vocabulary.is_about(self.header, kind) for kind in ("actual", "suggested")]
        return self.match(field) + 5 * (said[0] - said[1]) * (field in ("location", "from", "to"))

    @cached_property
    def number(self) -> int:
        return self.table.header.index(self.header)

    @cached_property
    def sample(self) -> Column:
        """The sampled cells, with a blank for `n/a` as in a column of weights."""
        cells = self.table.cells[self.header].iloc[self.rows]
        return as_meant(as_text(self.header, cells), "weight")

    @cached_property
    def counts(self) -> dict[str, int]:
        """How many of the sampled rows hold each text, apart from the blanks."""
        return self.sample.counts()

    @cached_property
    def filled(self) -> float:
        """The share of the sampled cells that are not blank."""
        return sum(self.counts.values()) / len(self.rows)

    def share(self, test: Callable[[str], object]) -> float:
        """Return the share of the filled cells that pass the test."""
        some = list(self.counts.items())[:: 1 + len(self.counts) // 300]
        return sum(rows for text, rows in some if test(text)) / max(sum(n for _, n in some), 1)

    @cached_property
    def timed(self) -> bool:
        """Whether nearly all the filled cells are dates or times of day."""
        return self.share(lambda text: is_date(text) or is_time_of_day(text)) > 0.9

    @property
    def examples(self) -> str:
        """Up to three of the column's values, to show in a message."""
        return ", ".join(f"{text:.30}" for text in list(self.counts)[:3])

    def pairs(self, other: "Profiled") -> int:
        """Count the different pairs of a cell here and the cell there."""
        return int(grouped(self.sample.codes, other.sample.codes).max()) + 1

    def determines(self, other: "Profiled") -> bool:
        """Whether rows that agree here nearly always agree there."""
        return self.pairs(other) <= 1.02 * len(self.sample.texts)

    def same_as(self, other: "Profiled") -> bool:
        """Whether the two are one thing under two names."""
        return self.determines(other) and other.determines(self)

    def counts_lines(self, orders: "Profiled | None") -> bool:
        """Whether it goes 10, 20, 30 or 1, 2, 3 within each order, as a line's number does."""
        if orders is None or not all(text.isdecimal() and len(text) < 10 for text in self.counts):
            return False
        numbers = self.sample.map(lambda text: int(text or 0))
        rows, order = np.flatnonzero(numbers), orders.sample.codes
        rows = rows[np.lexsort((numbers[rows], order[rows]))]
        numbers, starts = numbers[rows], np.diff(order[rows], prepend=-1) != 0
        step = numbers.min(initial=10**9)
        if step not in (1, 10, 100, 1000, 10_000) or starts.all() or (numbers % step).any():
            return False
        as_counted = np.where(starts, numbers, np.diff(numbers, prepend=0)) == step
        return bool(as_counted.mean() >= 0.75 and len(rows) >= (3 if step > 1 else 4))


class MappedFile:
    """A file whose columns are being matched to fields. Each match becomes a key of `decisions`."""

    def __init__(self, source: Source, table: Table, decisions: Decisions) -> None:
        self.source, self.table, self.decisions = source, table, decisions
        self.system = system_of(table.header, decisions.keys.system) if source is ROWS else UNKNOWN
        self.key = f"{decisions.section}.{source.columns}"
        self.headers: dict[str, str | None] = getattr(decisions.keys, source.columns).model_dump()
        """By field: its header, "" if it has none, or None while that is open."""
        for field, name in self.headers.items():
            self.headers[field] = name and table.require(name, f"{self.key}.{field}")
        self.said = {field for field, name in self.headers.items() if name}
        self.consulted: set[str] = set()
        """The columns that are read although they are no field, such as a status."""
        self.zone_header: str | None = None
        """A column that names zones which the places do not need."""
        self.left_out: dict[str, Ints] = {}
        """By reason, the numbers of the rows that are no work of their own."""
        listed = {field: self.system.headers(field, table.header) for field in FIELDS}
        listed["location"] += listed["from"]  # An export of picks may leave out where they go.
        self._matches = {}
        for header in [*table.header[:MOST_COLUMNS], *filter(None, self.headers.values())]:
            turns = {field: own.index(header) for field, own in listed.items() if header in own}
            own = {field: OF_THE_SYSTEM - 2 * turn for field, turn in turns.items()}
            usual = {f: how for f, how in vocabulary.matches(header).items() if not listed.get(f)}
            self._matches[header] = own or usual
        self.judge_by(np.arange(len(table.rows)))

    def judge_by(self, rows: Ints) -> None:
        """From now on, judge the columns by stretches from all over these rows."""
        self.rows = rows
        if len(rows) > BLOCKS * BLOCK_ROWS:
            starts = np.linspace(0, len(rows) - BLOCK_ROWS, BLOCKS).astype(int)
            rows = rows[(starts[:, None] + np.arange(BLOCK_ROWS)).ravel()]
        self.all = {h: Profiled(self.table, h, own, rows) for h, own in self._matches.items()}

    def get(self, field: str) -> Profiled | None:
        """Return the column that holds this field, if one is settled."""
        return self.all.get(self.headers.get(field) or "")

    def settled(self, *fields: str) -> list[Profiled]:
        """Return the columns of those of these fields that have one."""
        return list(filter(None, map(self.get, fields)))

    def options(self, field: str, likely: Iterable[Profiled]) -> list[Profiled]:
        """Return the `likely` columns while the field is open, and else its own, if it has one."""
        return list(likely) if self.is_open(field) else self.settled(field)

    def is_open(self, field: str) -> bool:
        """Whether this file may have the field, and nobody has said which column it is."""
        return self.headers.get(field, "") is None

    def free(self) -> Iterator[Profiled]:
        """Yield the columns that hold values and are not yet taken."""
        taken = {self.headers[field] for field in self.headers.keys() - fields_with(Trait.SHARED)}
        return (own for header, own in self.all.items() if header not in taken and own.counts)

    def called(self, field: str, least: float = 1) -> list[Profiled]:
        """Return the free columns whose header suggests the field, the surest first."""
        found = (column for column in self.free() if column.match(field) >= least)
        return sorted(found, key=lambda column: -column.merit(field))

    def first(self, field: str, least: float = 1) -> Profiled | None:
        """Return the column that holds this field, or else the likeliest by its header."""
        return next(iter(self.options(field, self.called(field, least))), None)

    def take(
        self, field: str, column: Profiled | None, rivals: Iterable[Profiled] = (), reason: str = ""
    ) -> None:
        """Settle that a column holds this field, if that is open.

        The choice is marked for checking if the column has rivals, or if its header leaves doubt.
        """
        if column and self.is_open(field):
            self.headers[field], key = column.header, f"{self.source.columns}.{field}"
            others = listing(rival.header for rival in rivals if rival is not column)
            if not reason and (others or not vocabulary.is_known(column.matches)):
                reason = f"or {others}" if others else "by its values"
                self.decisions.rivalled.add(key)
            self.decisions.decide(key, column.header, reason)

    def take_called(self, field: str, test: Callable[[Profiled], object] = bool) -> None:
        """Give the field the first column that has one of its usual names and passes the test."""
        self.take(field, next(filter(test, self.called(field, LIKELY)), None))

    @property
    def unused(self) -> list[str]:
        """The headers of the columns that are not read."""
        used = {*self.needed, self.zone_header}
        return [header for header in self.table.header if header not in used]

    @property
    def needed(self) -> list[str]:
        """The headers of the columns that bear on a result. Only these may be copied to outputs."""
        used = {*self.headers.values(), *self.consulted}
        return [header for header in self.table.header if header in used]

    def keys(self, **headers: Profiled | None) -> dict[str, str]:
        """Return the keys that give these fields their columns, or none."""
        table = self.source.columns
        return {f"{table}.{field}": own.header if own else "" for field, own in headers.items()}

    def ask(self, text: str, answers: Sequence[Reply]) -> None:
        """Ask a question, and go on with the columns of its first answer."""
        self.decisions.ask(text, answers)
        for key, header in answers[0].changes.items():
            if key.startswith(f"{self.source.columns}."):
                self.headers[key.partition(".")[2]] = header
