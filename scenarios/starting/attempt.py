"""One reading of an export, from its cells to its orders, or to the questions that it leaves."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from math import ceil
from typing import Any, TypeVar

import numpy as np

from routing.errors import InputError
from scenarios.checking.check import checked
from scenarios.checking.settings import Settings
from scenarios.orderfile.ambiguity import AmbiguityError
from scenarios.orderfile.cells.table import Table
from scenarios.orderfile.columns.sheet import ITEMS, LOCATIONS, ORDERS, Sheet, Source
from scenarios.orderfile.lines import Lines, read_lines
from scenarios.orderfile.meaning import places
from scenarios.orderfile.meaning.amounts import units_of
from scenarios.orderfile.reader import OrderFile, as_orders, placed
from scenarios.orderfile.values.spelling import as_meant
from scenarios.starting.evidence.examine import examine
from scenarios.starting.evidence.export import read_export, sample_of
from scenarios.starting.evidence.tasks import Tasks, find_tasks
from scenarios.starting.guess_bad_rows import settle_bad_rows
from scenarios.starting.guess_floor import guess_floor
from scenarios.starting.guess_loads import limits_given, name_or_offer_bulk
from scenarios.starting.guess_pallets import (
    as_if_picks,
    assume_a_floor,
    sheets_of_moves,
)
from scenarios.starting.guesses import ASSUMED, Answer, Guesses

T = TypeVar("T")

HEAVIEST_KG = 5000
"""A unit above this is taken for a slip, not for a reason to buy a larger forklift."""


@dataclass(frozen=True)
class Attempt:
    """One way of reading an export: the keys that were guessed, and the orders that they give."""

    guesses: Guesses
    table: Table
    tasks: Tasks | None
    shared: dict[str, list[str]]
    """The conditions on rows that hold for pallet moves as they do for picks."""
    file: OrderFile | None
    """None while a question is open."""

    @property
    def kept(self) -> float:
        """The share of the file's rows that are picks or pallet moves."""
        used = np.isin(self.table.rows, self.file.account.used if self.file else [])
        moves = (own.rows for own in self.tasks.moves) if self.tasks else ()
        return float(np.any([used, *moves], axis=0).mean())


@dataclass
class Files:
    """Keeps the export's files, so that each is read once however many readings are tried."""

    tables: dict[object, Table] = field(default_factory=dict)

    def attempt(self, fixed: dict[str, Any], *, sampled: bool = False) -> Attempt:
        """Guess how to read the export, and read it that way unless a question is open.

        `fixed` are keys that no guess may replace. `sampled` reads only a sample of a long file,
        which is much quicker.
        """
        guesses = Guesses(dict(fixed))
        guesses.add("orders.file", None)  # So that it is written first.
        given = guesses.orders
        if given.file is None:
            raise InputError("orders.file: name the export to read")
        sources = [source for source in (ORDERS, ITEMS, LOCATIONS) if getattr(given, source.file)]
        tables = {source: self._table(guesses, source) for source in sources}
        if sampled:
            tables[ORDERS] = sample_of(tables[ORDERS])
        tasks = _tasks(guesses, tables)
        if tasks and tasks.picks is None:
            tables[ORDERS] = as_if_picks(tables[ORDERS], tasks, guesses)
        shared, file = examine(tables, guesses, tasks), None
        try:
            if all(question.answers for question in guesses.questions):
                file = _read(guesses, tables, tasks)
        except InputError:
            if not guesses.questions:  # Otherwise an answer that was only assumed may be the cause.
                raise
        return Attempt(guesses, tables[ORDERS], tasks, shared, file)

    def _table(self, guesses: Guesses, source: Source) -> Table:
        def read() -> Table:
            key = source, getattr(guesses.orders, source.sheet)
            if key not in self.tables:
                self.tables[key] = read_export(guesses.orders, source)
            return self.tables[key]

        return _asking(guesses, read)


def _tasks(guesses: Guesses, tables: dict[Source, Table]) -> Tasks | None:
    """A user who sets the flows, or forbids any condition on rows, has said what the rows are."""
    if "pallets.flows" in guesses.fixed or guesses.fixed.get("orders.where") in ("none", {}):
        return None
    listed = None
    if LOCATIONS in tables:
        columns = tables[LOCATIONS].columns.values()
        listed = {text.casefold() for column in columns for text in column.texts}
    return find_tasks(tables[ORDERS], listed)


def _asking(guesses: Guesses, work: Callable[[], T]) -> T:
    """What the reader cannot decide becomes a question, and the work goes on."""
    while True:
        try:
            return work()
        except AmbiguityError as doubt:
            if doubt.key in guesses.values | guesses.fixed or not doubt.readings:
                raise
            if doubt.likeliest:
                value = next(iter(doubt.readings))
                guesses.add(doubt.key, value, f"{doubt.readings[value]}; {doubt.likeliest}")
            else:
                answers = [Answer(words, {doubt.key: v}) for v, words in doubt.readings.items()]
                guesses.ask(doubt.question, answers)


def _read(guesses: Guesses, tables: dict[Source, Table], tasks: Tasks | None) -> OrderFile | None:
    _guess_missing_weights(guesses, tables)
    loads = limits_given(guesses)
    lines = _asking(guesses, lambda: read_lines(guesses.orders, tables, loads))
    name_or_offer_bulk(guesses, lines, loads)
    sheets = _sheets_with_places(lines)
    if tasks and sheets[0] is lines.sheet:
        sheets += sheets_of_moves(tasks, lines.sheet, coded=guesses.orders.templates is not None)
    _asking(guesses, lambda: guess_floor(guesses, sheets))
    assume_a_floor(guesses)
    _guess_fleet(guesses, lines)
    given = checked(Settings, guesses.document)
    sheet, place, weight_g = _asking(
        guesses, lambda: placed(lines, guesses.orders, given.warehouse, given.fleet.capacity_kg)
    )
    settle_bad_rows(guesses, sheet)
    if guesses.questions:
        return None
    return as_orders(lines, sheet, place, weight_g, guesses.orders, given.warehouse)


def _sheets_with_places(lines: Lines) -> list[Sheet]:
    if lines.locations is not None:
        return [lines.locations]
    sheets = [lines.sheet, *([replace(lines.items)] if lines.items else [])]
    return [sheet for sheet in sheets if places.has_places(sheet)] or [lines.sheet]


def _guess_missing_weights(guesses: Guesses, tables: dict[Source, Table]) -> None:
    """A line without a weight is still a line."""
    given = guesses.orders
    headers = (given.columns.weight, given.columns.unit_weight)
    columns = (column for column in tables[ORDERS].columns.values() if column.header in headers)
    own = [as_meant(column, "weight").where(bool) for column in columns]
    if not own and not given.item_columns.unit_weight:
        guesses.add("orders.default_unit_weight_kg", 5, "no column gives weights")
    elif not own or not np.any(own, axis=0).all():
        guesses.add("orders.default_unit_weight_kg", 5, "for lines that have no weight")
        guesses.borne_out.add("orders.default_unit_weight_kg")


def _guess_fleet(guesses: Guesses, lines: Lines) -> None:
    unit_kg = (0 if lines.weight_g is None else lines.weight_g) / units_of(lines.quantity) / 1000
    capacity_kg = 500 * ceil(unit_kg.max(initial=1000, where=unit_kg <= HEAVIEST_KG) / 500)
    guesses.add("fleet.forklifts", 1)
    reason = ASSUMED if capacity_kg == 1000 else "enough for the heaviest unit"
    guesses.add("fleet.capacity_kg", capacity_kg, reason)
    for key, value in {"speed_m_s": 1.5, "pick_s": 15, "unload_s": 30}.items():
        guesses.add(f"fleet.{key}", value, "a working average, not a top speed")
    if "warehouse.level_height_m" in guesses.values:
        guesses.add("fleet.lift_speed_m_s", 0.3, ASSUMED)
