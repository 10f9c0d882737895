"""Guessing a scenario that runs from an order export, or finding what is left to ask."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from math import ceil
from typing import Any, TypeVar

import numpy as np

from analysis.design.flat_out import sample
from analysis.wording import percent
from routing.errors import InputError
from scenarios.building.built import Built, reading_key
from scenarios.checking.check import checked
from scenarios.checking.settings import Settings
from scenarios.orderfile.cells.table import Table
from scenarios.orderfile.columns.sheet import ITEMS, LOCATIONS, ORDERS, Sheet, Source
from scenarios.orderfile.doubt import DoubtError
from scenarios.orderfile.meaning import places, repeats
from scenarios.orderfile.meaning.weights import units_of
from scenarios.orderfile.reader import Lines, OrderFile, as_orders, placed, read_lines
from scenarios.starting.evidence.examine import examine
from scenarios.starting.evidence.export import read_export
from scenarios.starting.evidence.tasks import Tasks, find_tasks
from scenarios.starting.guess_bad_rows import settle_bad_rows
from scenarios.starting.guess_floor import guess_floor
from scenarios.starting.guess_loads import limits_given, name_or_offer_bulk
from scenarios.starting.guess_pallets import (
    as_if_picks,
    assume_a_floor,
    guess_flows,
    sheets_of_moves,
    without_picks,
)
from scenarios.starting.guess_shift import forklifts_for, guess_shift, people_at_once
from scenarios.starting.guesses import ASSUMED, Answer, Guesses
from scenarios.starting.questions import setting

T = TypeVar("T")

HEAVIEST_KG = 5000
"""A unit above this is taken for a slip, not for a reason to buy a larger forklift."""
MANY_REPEATS = 0.1
ONE_FLOW = re.compile(r"pallets\.flows[.\[]")
"""Keys of single flows, which can be set only once the flows have been guessed."""


@dataclass
class Guesser:
    """Its files are read once, however often an answer makes it guess again."""

    name: str
    tables: dict[tuple[Source, object], Table] = field(default_factory=dict)

    def guess(self, fixed: dict[str, Any]) -> tuple[Guesses, Built | None]:
        """There is a scenario only if no question is left."""
        of_flows = {key: value for key, value in fixed.items() if ONE_FLOW.match(key)}
        guesses = Guesses({key: value for key, value in fixed.items() if key not in of_flows})
        guesses.add("orders.file", None)  # So that it is written first.
        given = guesses.orders
        sources = [source for source in (ORDERS, ITEMS, LOCATIONS) if getattr(given, source.file)]
        if not sources:
            raise InputError("orders.file: name the export to read")
        tables = {source: self._table(guesses, source) for source in sources}
        tasks = _tasks(guesses, tables)
        if tasks and tasks.picks is None:
            tables[ORDERS] = as_if_picks(tables[ORDERS], tasks, guesses)
        shared = examine(tables, guesses, tasks)
        if any(not question.answers for question in guesses.questions):
            return guesses, None
        try:
            file = _read(guesses, tables, tasks)
        except InputError:
            if not guesses.questions:
                raise
            file = None  # An answer that was only assumed may be the cause.
        if file is None or guesses.questions:
            return guesses, None
        moves = guess_flows(guesses, tasks, tables[ORDERS], shared) if tasks else []
        arrival_s = np.concatenate([file.book.arrival_s, *(own.book.arrival_s for own in moves)])
        guess_shift(guesses, file.times, arrival_s)
        files = {reading_key(checked(Settings, guesses.document)): file}
        if tasks and tasks.picks is None:
            without_picks(guesses)
            guesses.offers.append(
                f"Warning: {file.name} is read as pallet moves with no picks, as "
                f"{tasks.moves[0].reason}. If its rows are picks, "
                f"add {setting('pallets.flows', [])}"
            )
        else:
            _offer_merging(guesses, file)
        guesses.fixed |= of_flows
        guesses.reasons = {k: why for k, why in guesses.reasons.items() if k not in of_flows}
        reason = "enough for the busiest day; aislesim plan sizes it properly"
        model = Built(self.name, guesses.document, files=files).model
        forklifts = forklifts_for(model)
        if (people := people_at_once(file.picked)) > forklifts:
            forklifts, reason = people, "the people whom the log shows at work at once"
        guesses.add("fleet.forklifts", forklifts, reason)
        return guesses, Built(self.name, guesses.document, files=files)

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
        except DoubtError as doubt:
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
    return None if guesses.questions else as_orders(lines, sheet, place, weight_g, guesses.orders)


def _sheets_with_places(lines: Lines) -> list[Sheet]:
    if lines.locations is not None:
        return [lines.locations]
    sheets = [lines.sheet, *([replace(lines.items)] if lines.items else [])]
    return [sheet for sheet in sheets if places.has_places(sheet)] or [lines.sheet]


def _guess_missing_weights(guesses: Guesses, tables: dict[Source, Table]) -> None:
    """A line without a weight is still a line."""
    given = guesses.orders
    headers = (given.columns.weight, given.columns.unit_weight)
    own = [c.where(bool) for c in tables[ORDERS].columns.values() if c.header in headers]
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


def _offer_merging(guesses: Guesses, file: OrderFile) -> None:
    if "orders.merge_repeats" in guesses.fixed:
        return
    firsts = repeats.first_rows(sample(file.book, 5000))
    share = float((firsts != np.arange(len(firsts))).mean())
    if share > MANY_REPEATS:
        what = f"{percent(share)} of the rows repeat an SKU and place of their order"
        guesses.add("orders.merge_repeats", False, f"{what}; true makes them one line")
        guesses.offers.append(
            f"{what}, and each is a pick of its own. If the export has a row for each unit, "
            f"merge them: {setting('orders.merge_repeats', True)}"
        )
