"""Guessing a scenario that runs from an order export."""

from dataclasses import replace
from math import ceil
from typing import Any

import numpy as np

from routing.catalogue import BUILT_IN
from routing.errors import InputError
from scenarios import limits
from scenarios.documents import changed
from scenarios.orderfile.reader import OrderFile
from scenarios.orderfile.sheet import ORDERS, read_sheet
from scenarios.scenario import Scenario
from scenarios.starting.guess_floor import guess_floor
from scenarios.starting.guesses import ASSUMED, Guesses
from sim.calendar import DAY_S
from sim.demand import Replayed
from sim.shift import flat_out_s

BUSY = 0.8
"""The fleet is sized so that the busiest day's work fills at most this share of its hours."""
HEAVIEST_KG = 5000
"""A unit above this is taken for a slip, not for a reason to buy a larger forklift."""
STRAY = 0.005
"""An hour of the day with a smaller share of the orders does not lengthen the shift."""


def guess_scenario(name: str, fixed: dict[str, Any]) -> tuple[Guesses, Scenario]:
    guesses = Guesses(fixed)
    sheet = read_sheet(guesses.orders, ORDERS)
    sheet.require("the order number", "order")
    guess_floor(guesses, sheet)
    for kind, column in sheet.columns.items():
        guesses.add(f"orders.columns.{kind}", column.header)
    weights = (sheet.columns[kind] for kind in ("weight", "unit_weight") if kind in sheet.columns)
    if guesses.orders.items is None and not any(any(column.texts) for column in weights):
        guesses.add("orders.default_unit_weight_kg", 5, "no column gives weights")

    file = _first_reading(name, guesses)
    if file.skipped:  # A return or a total must not shape the warehouse.
        guess_floor(guesses, sheet, [int(row[0]) for row in file.skipped[1:]])
    _guess_fleet(guesses, file)
    _guess_shift(guesses, file)

    scenario = Scenario(name, changed(guesses.document, {"orders.skip_bad_rows": True}))
    if scenario._file and (skipped := scenario._file.skipped[1:]):
        guesses.add("orders.skip_bad_rows", True, f"bad rows are left out: {len(skipped):,}")
    reason = "enough for the busiest day; aislesim plan sizes it properly"
    guesses.add("fleet.forklifts", _forklifts(scenario), reason)
    return guesses, Scenario(name, guesses.document, files=scenario._files)


def _first_reading(name: str, guesses: Guesses) -> OrderFile:
    """As of a site that never closes and lifts anything, so that hours and weights show."""
    shift = {"start": "00:00", "hours": 24}
    lenient = {"orders.skip_bad_rows": True, "shift": shift, "routing.strategy": "sorted"}
    try:
        file = Scenario(name, changed(guesses.document, lenient))._file
    except InputError as error:
        if "orders.location_template" not in guesses.reasons:
            raise
        template = guesses.values["orders.location_template"]
        raise InputError(
            f"{error}\nLocations were read by a guess: orders.location_template={template}"
        ) from None
    assert file is not None
    return file


def _guess_fleet(guesses: Guesses, file: OrderFile) -> None:
    book = file.book
    unit_kg = book.weight_g / np.where(book.quantity % 1 == 0, book.quantity, 1) / 1000
    capacity_kg = 500 * ceil(unit_kg.max(initial=1000, where=unit_kg <= HEAVIEST_KG) / 500)
    guesses.add("fleet.forklifts", 1)
    reason = ASSUMED if capacity_kg == 1000 else "enough for the heaviest unit"
    guesses.add("fleet.capacity_kg", capacity_kg, reason)
    for key, value in {"speed_m_s": 1.5, "pick_s": 15, "unload_s": 30}.items():
        guesses.add(f"fleet.{key}", value, "a working average, not a top speed")


def _guess_shift(guesses: Guesses, file: OrderFile) -> None:
    """The shift starts after the longest stretch of the day in which next to no order arrives."""
    if file.dates_only:
        guesses.add("shift.start", "06:00", ASSUMED)
        guesses.add("shift.hours", 8, ASSUMED)
        reason = "the file has no times of day, so orders are spread over the shift"
        guesses.add("orders.release", "spread", reason)
        return
    an_hour = np.bincount((file.book.arrival_s % DAY_S // 3600).astype(int))
    busy, reason = np.flatnonzero(an_hour > STRAY * len(file.book)), "covers the hours with orders"
    first = int(busy[np.diff(busy, prepend=busy[-1] - 24).argmax()])
    start = str(
        guesses.add("shift.start", "06:00" if file.in_seconds else f"{first:02d}:00", reason)
    )
    hour = start.partition(":")[0]
    first = 0 if file.in_seconds or not hour.isdecimal() else int(hour)
    guesses.add("shift.hours", max(int(((busy - first) % 24).max()) + 1, 8), reason)


def _forklifts(scenario: Scenario) -> int:
    model = scenario._model
    book = model.arrivals()
    if len(book) == 0:
        return 1
    day = np.maximum(book.arrival_s // DAY_S, 0).astype(int)
    busiest = np.flatnonzero(day == np.bincount(day, book.line_counts).argmax())
    sample = busiest[:: ceil(len(busiest) / 2000)]
    alone = replace(
        model.with_forklifts(1),
        demand=Replayed(book=book.select(sample)),
        strategy=BUILT_IN["sorted"],
    )
    work_s = flat_out_s(alone) * len(busiest) / len(sample)
    return min(max(ceil(work_s / model.calendar.shift_s / BUSY), 1), limits.FORKLIFTS)
