"""Guessing a scenario from an order export. Every guess says what it rests on."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from math import ceil
from typing import Any

import numpy as np

from routing.catalogue import BUILT_IN
from routing.errors import InputError
from scenarios import limits
from scenarios.documents import changed, checked
from scenarios.orderfile import places, templates
from scenarios.orderfile.numbers import Numbers
from scenarios.orderfile.reader import TOTAL, lookup_sheet, order_sheet
from scenarios.orderfile.sheet import Column, Sheet
from scenarios.scenario import Scenario
from scenarios.settings import Document, Orders
from sim.calendar import DAY_S
from sim.demand import Replayed
from sim.shift import work_flat_out_s

BAY_M = 2.7
ASSUMED = "assumed; the file cannot tell"
BUSY = 0.8
"""The fleet is sized so that the busiest day's work fills at most this share of its hours."""


@dataclass
class Guesses:
    """Keys with their values and, for those that need checking, the reason for each."""

    fixed: dict[str, Any]
    """What the user said, which no guess replaces."""
    values: dict[str, Any] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)

    def add(self, key: str, value: Any, reason: str | None = None) -> None:
        self.values[key] = self.fixed.get(key, value)
        if reason and key not in self.fixed:
            self.reasons[key] = reason

    @property
    def document(self) -> Document:
        return changed({}, self.values | self.fixed)

    @property
    def orders(self) -> Orders:
        return checked(Orders, self.document["orders"], "orders")


def guess_scenario(name: str, fixed: dict[str, Any]) -> tuple[Guesses, Scenario]:
    guesses = Guesses(fixed)
    sheet = order_sheet(guesses.orders)
    sheet.require("the order number", "order")
    _guess_floor(guesses, sheet)
    for kind, column in sheet.columns.items():
        guesses.add(f"orders.columns.{kind}", column.header)
    if not {"weight", "unit_weight"} & set(sheet.columns) and guesses.orders.items is None:
        guesses.add("orders.default_unit_weight_kg", 5, "the file has no weights")

    # A first reading, as of a site that never closes and lifts anything, shows hours and weights.
    lenient = {
        "orders.skip_bad_rows": True,
        "shift.start": "00:00",
        "shift.hours": 24,
        "shift.breaks": [],
    }
    draft = Scenario(name, changed(guesses.document, lenient | {"routing.strategy": "sorted"}))
    assert draft._file is not None
    book = draft._file.book
    unit_kg = (book.weight_g / np.where(book.quantity % 1 == 0, book.quantity, 1)).max() / 1000
    capacity_kg = min(max(1000, 500 * ceil(unit_kg / 500)), limits.CAPACITY_KG)
    guesses.add("fleet.forklifts", 1)
    guesses.add(
        "fleet.capacity_kg",
        capacity_kg,
        ASSUMED if capacity_kg == 1000 else "enough for the heaviest unit",
    )
    for key, value in {"speed_m_s": 1.5, "pick_s": 15, "unload_s": 30}.items():
        guesses.add(f"fleet.{key}", value, "a working average, not a top speed")
    if draft._file.dates_only:
        guesses.add(
            "orders.release",
            "spread",
            "the file has no times of day, so orders are spread over the shift",
        )
    _guess_shift(guesses, None if draft._file.dates_only else book.arrival_s, sheet)

    scenario = Scenario(name, changed(guesses.document, {"orders.skip_bad_rows": True}))
    if scenario._file and scenario._file.skipped:
        guesses.add(
            "orders.skip_bad_rows", True, f"{len(scenario._file.skipped) - 1:,} rows cannot be used"
        )
    guesses.add(
        "fleet.forklifts",
        _forklifts(scenario),
        "enough for the busiest day; aislesim plan sizes it properly",
    )
    return guesses, Scenario(name, guesses.document, files=scenario._files)


def _guess_floor(guesses: Guesses, sheet: Sheet) -> None:
    given = guesses.orders
    if given.locations is not None:
        sheet = lookup_sheet(given, "location")
    elif given.items is not None and not places.has_places(sheet):
        sheet = lookup_sheet(given, "item")
    if not places.has_columns(sheet) and "location" in sheet.columns:
        codes = sheet.columns["location"].texts
        if template := templates.guess(codes):
            guesses.add(
                "orders.location_template",
                template,
                f"from codes such as {max(codes[:3], key=len)}",
            )
    columns = places.place_columns(sheet, guesses.orders.location_template)
    _guess_aisles(guesses, columns["aisle"], sheet.name)

    if "position" in columns:
        found = Numbers(sheet, given.decimal).measure(
            "position", "length_unit", given.length_unit, columns["position"]
        )
        deepest_m = np.max(found, initial=1, where=found <= limits.METRES)
        guesses.add(
            "warehouse.aisle_length_m", float(ceil(deepest_m)), "the farthest position in the file"
        )
    else:
        slots = max(
            (n for text in columns["slot"].texts if (n := places.whole_number(text)) and n < 5000),
            default=1,
        )
        guesses.add("warehouse.slots_per_aisle", slots, "the highest slot in the file")
        guesses.add(
            "warehouse.slot_numbering", "odd-even", 'slots 1 and 2 face each other; or "sequential"'
        )
        per_bay = 2 if guesses.values["warehouse.slot_numbering"] == "odd-even" else 1
        guesses.add(
            "warehouse.aisle_length_m",
            round(BAY_M * ceil(slots / per_bay), 1),
            f"bays of {BAY_M} m",
        )
    guesses.add("warehouse.aisle_pitch_m", 3.0, ASSUMED)
    guesses.add("warehouse.directions", "alternating", 'one-way aisles are assumed; or "two-way"')
    guesses.add("warehouse.depot_x_m", 0.0, "the depot is assumed at the front of the first aisle")
    if "level" in columns:
        guesses.add("warehouse.level_height_m", 1.5, ASSUMED)
        lowest = min(
            (n for text in columns["level"].texts if (n := places.whole_number(text)) is not None),
            default=1,
        )
        guesses.add("warehouse.floor_level", min(lowest, 1), "the number of the level on the floor")


def _guess_aisles(guesses: Guesses, column: Column, file: str) -> None:
    counts: Counter[str] = Counter()
    for text, count in zip(column.texts, np.bincount(column.codes).tolist(), strict=False):
        if text and not TOTAL.fullmatch(text):
            counts[text.upper()] += count
    numbered = {text: found for text in counts if (found := places.LABEL.fullmatch(text))}
    numbers = {int(found[2]) for found in numbered.values()}
    mostly_numbered = sum(counts[text] for text in numbered) > counts.total() / 2
    distinct = len({(found[1], int(found[2])) for found in numbered.values() if found[1]}) <= len(
        numbers
    )
    if mostly_numbered and distinct and min(numbers) > 0 and max(numbers) <= 4 * len(numbers) + 20:
        guesses.add("warehouse.aisles", max(*numbers, 2), "the highest aisle in the file")
        return
    labels = {
        text.lstrip("0") or "0" if text.isdigit() else text
        for text in (numbered if mostly_numbered else counts)
    }
    if not 0 < len(labels) <= limits.AISLES:
        raise InputError(
            f"{file}: column {column.header} names {len(labels):,} aisles; "
            f"from 1 to {limits.AISLES:,} are possible"
        )
    names = sorted(
        labels, key=lambda text: re.sub(r"\d+", lambda digits: digits[0].zfill(12), text)
    )
    names += ["return lane"] * (len(names) == 1)
    guesses.add("warehouse.aisles", len(names), "the aisles named in the file")
    guesses.add("warehouse.aisle_names", names, "from left to right; add any that the file lacks")


def _guess_shift(guesses: Guesses, arrival_s: np.ndarray | None, sheet: Sheet) -> None:
    """The shift starts after the longest stretch of the day in which no order arrives."""
    start, hours, reason = 6, 8, ASSUMED
    if arrival_s is not None:
        busy = np.unique(arrival_s % DAY_S // 3600).astype(int)
        quiet = np.diff(busy, prepend=busy[-1] - 24)
        start, hours, reason = (
            int(busy[quiet.argmax()]),
            max(25 - int(quiet.max()), 8),
            "covers the hours in which orders arrive",
        )
        column = sheet.columns.get("time") or sheet.columns["date"]
        if not any(":" in text for text in column.texts) and "date" not in column.header.lower():
            start, hours = 6, max(int(busy[-1]) + 1, 8)  # Seconds count from the shift's start.
    guesses.add("shift.start", f"{start:02d}:00", reason)
    guesses.add("shift.hours", hours, reason)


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
    work_s = work_flat_out_s(alone) * len(busiest) / len(sample)
    return min(max(ceil(work_s / model.calendar.shift_s / BUSY), 1), limits.FORKLIFTS)
