"""Guessing the aisles, slots and levels from the places that an export names, but for strays."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import pairwise
from math import ceil, gcd

import numpy as np
import pandas as pd

from routing.errors import InputError
from scenarios import limits
from scenarios.exports.export import Export
from scenarios.exports.mapping.identity import TOTAL
from scenarios.exports.places.aisles import BETWEEN, LABEL, in_floor_order, whole_number, with_zones
from scenarios.exports.places.reading import one_slot_a_bay, place_columns, positions_m, slot_reader
from scenarios.exports.places.strays import (
    FAR_TOO_MUCH,
    MUCH,
    PLACEHOLDER,
    SLACK,
    stretch,
    stretch_of,
)
from scenarios.exports.questions import Reply
from scenarios.exports.sheet import LOCATIONS, Sheet
from scenarios.exports.values.numbers import roughly
from scenarios.exports.vocabulary import SURE
from scenarios.init.guesses import ASSUMED, Guesses
from scenarios.tables.column import Column, Mask
from scenarios.tables.survey import FAILED
from scenarios.tables.table import listing
from sim.columns import Floats, Texts

BAY_M, LEVEL_M, TOP_M = 2.7, 1.5, 12.0
MOST_LEVELS = 16
ONE_WAY = ("alternating", 'one-way aisles are assumed; or "two-way"')
NO_AISLE = re.compile(r"\W*|-\d+")
AMPLE = 5
"""With so many lines for each number, one that no line has is not there."""
FIELDS = ("aisle", "slot", "level", "side")
REAL_AISLE = 4
"""An aisle with so many different places is no slip, however far off its number is."""


def guess_floor(guesses: Guesses, sheets: Sequence[Sheet], export: Export) -> None:
    """Guess the keys of `[warehouse]` from the sheets that give places.

    Only good rows count, since a row such as a return must not shape the warehouse.
    """
    surveyed = "orders.origin" in guesses.values  # Then coordinates have given the floor's shape.
    if not sheets:
        for key, value in {"aisles": 10, "aisle_length_m": 50.0, "aisle_pitch_m": 3.0}.items():
            guesses.add(f"warehouse.{key}", value, "assumed; the file names no place in the rack")
        _guess_traffic(guesses, surveyed)
        return
    parts, at_m, in_metres = _good_places(sheets)
    stray = _strays(parts["aisle"], parts["slot"], parts["level"], at_m)
    aisles, slots, levels = (parts[field].at(~stray).counts() for field in FIELDS[:3])
    if not surveyed:
        if one_slot_a_bay(parts):
            reason = "each side has odd and even slots"
            guesses.add("warehouse.slot_numbering", "sequential", reason)
        _guess_aisles(guesses, aisles, sheets[0].name)
        if slots or not in_metres:
            _guess_slots(guesses, slots)
        if in_metres:
            length_m = float(ceil(at_m.max(initial=1, where=~stray & (at_m <= limits.METRES))))
            guesses.add("warehouse.aisle_length_m", length_m, "the farthest position in the file")
            guesses.borne_out.add("warehouse.aisle_length_m")
        if "warehouse.aisle_x_m" not in guesses.fixed:
            guesses.add("warehouse.aisle_pitch_m", 3.0, ASSUMED)
        _ask_about_sequence(guesses, export)
    _guess_traffic(guesses, surveyed)
    if levels:
        _guess_levels(guesses, levels, parts["level"].at(stray).texts)


def _guess_traffic(guesses: Guesses, surveyed: bool) -> None:
    single = surveyed and guesses.values["warehouse.aisles"] == 1
    guesses.add("warehouse.directions", *(("two-way",) if single else ONE_WAY))
    if "warehouse.depot_x_m" not in guesses.values:
        reason = "the depot is assumed at the front of the first aisle"
        guesses.add("warehouse.depot_x_m", 0.0, reason)


def _guess_slots(guesses: Guesses, lines: Mapping[str, int]) -> None:
    numbers = _numbers(lines, slot_reader(list(lines)), most=50_000) or [1]
    lowest, highest = numbers[0], numbers[-1]
    step = gcd(*numbers) if len(numbers) > 3 and gcd(*numbers) in (5, 10, 100) else 1
    ample = sum(lines.values()) >= AMPLE * (highest - lowest + 1)
    # Where each block counts from the next hundred, the numbers between are no slots.
    jumps = [b - a - 1 for a, b in pairwise(numbers) if b - a > 50 and b % 100 < 5 and step == 1]
    first = int(lowest > 0)
    if step == 1 and lowest > 4 and ample:
        first = lowest - (lowest + 1) % 2  # Odd and even still face each other.
    elif step == 1 and lowest > 100 and lowest // 100 + len(jumps) == highest // 100:
        first = lowest // 100 * 100 + bool(lowest % 100)
    if first != 1 or "warehouse.first_slot" in guesses.fixed:
        first = _whole(guesses.add("warehouse.first_slot", first, "the file's slots start there"))
    count = max(highest - first + 1, 1)
    slots = _whole(guesses.add("warehouse.slots_per_aisle", count, "the highest slot in the file"))
    numbering = guesses.values.get("warehouse.slot_numbering") or guesses.add(
        "warehouse.slot_numbering", "odd-even", 'slots 1 and 2 face each other; or "sequential"'
    )
    bays = ceil(max(slots - sum(jumps), 1) / step / (2 if numbering == "odd-even" else 1))
    guesses.add("warehouse.aisle_length_m", round(BAY_M * bays, 1), f"{bays} bays of {BAY_M} m")


def _guess_levels(guesses: Guesses, texts: Collection[str], strays: Iterable[str]) -> None:
    numbers = _numbers(texts, whole_number, most=1000)
    tens = len(numbers) > 1 and numbers[-1] // 2 >= 10 and all(n % 10 < 5 for n in numbers)
    step = 10 if tens and (numbers[0] == 0 or 10 <= numbers[0] <= 100) else 1
    floor = numbers[0] if step > 1 else min([1, *numbers])
    lettered = [ord(t.upper()) - 65 for t in texts if len(t) == 1 and "A" <= t.upper() <= "Z"]
    above = max([1, *lettered, *((number - floor) // step for number in numbers)])
    height_m, reason = LEVEL_M, ASSUMED
    if above >= MOST_LEVELS and "warehouse.level_height_m" not in guesses.fixed:
        ways = {"Nothing that needs lifting": 0.0}
        ways[f"Levels all the same, up to {TOP_M:g} m"] = round(TOP_M / above / step, 3)
        guesses.ask(
            f"The levels go up to {floor + above * step}, which is more than racks have. "
            "What are they?",
            [Reply(words, {"warehouse.level_height_m": own}) for words, own in ways.items()],
        )
    if above * LEVEL_M > TOP_M:
        height_m, reason = round(TOP_M / above, 2), f"the top level is assumed {TOP_M:g} m up"
    if step > 1:
        reason = f"levels go in tens; {height_m:g} m assumed for each ten"
        height_m /= step
    guesses.add("warehouse.level_height_m", round(height_m, 3), reason)
    guesses.add("warehouse.floor_level", floor, "the number of the level on the floor")
    if numbers and max(_numbers(strays, whole_number, most=1000), default=0) > numbers[-1]:
        guesses.add("warehouse.highest_level", numbers[-1], "the few rows above it are left out")


def _numbers(texts: Iterable[str], read: Callable[[str], int | None], most: int) -> list[int]:
    return sorted({n for n in map(read, texts) if n is not None and n <= most})


def _whole(value: object) -> int:
    """A user's value of another type is refused later, by its key."""
    return value if type(value) is int else 1


def _guess_aisles(guesses: Guesses, lines: Mapping[str, int], file: str) -> None:
    """Guess the number of aisles, and their names unless plain numbers will do.

    `lines` counts the lines by aisle label, with any zone before it.
    """
    names, letters = (guesses.fixed.get(f"warehouse.{k}") for k in ("aisle_names", "directions"))
    if isinstance(names, list):
        guesses.add("warehouse.aisles", len(names))
        return
    series, others = _series(_likely(lines))
    if len(series) == 1 and not others and not next(iter(series))[0]:
        [own] = series.values()
        numbers = sorted(own.lines)
        said = len(letters) if isinstance(letters, str) and set(letters) <= set("UDB") else None
        if numbers[0] > 0 and (said or "warehouse.aisles" in guesses.fixed or own.starts_at_1()):
            highest = said or max(numbers[-1], 2)
            guesses.add("warehouse.aisles", highest, "the highest aisle in the file")
            return
    labels = [*others, *(name for own in series.values() for name in own.names())]
    if not 0 < len(labels) <= limits.AISLES:
        raise InputError(
            f"{file}: {len(labels):,} aisles are named; from 1 to {limits.AISLES:,} are possible"
        )
    labels = [label.replace(BETWEEN, " ").strip() for label in sorted(labels, key=in_floor_order)]
    if len(labels) == 1:
        labels.append("return lane")
    guesses.add("warehouse.aisles", len(labels), "the aisles named in the file")
    guesses.add("warehouse.aisle_names", labels, "from left to right; add any that the file lacks")


def _ask_about_sequence(guesses: Guesses, export: Export) -> None:
    """A location table's pick sequence mostly follows the floor, so ask if it does not."""
    if LOCATIONS not in export.files or "warehouse.aisle_names" in guesses.fixed:
        return
    file = export.files[LOCATIONS]
    aisles, sequence = file.get("aisle"), next(iter(file.called("sequence", SURE)), None)
    if aisles is None or sequence is None or file.get("zone"):
        return
    turns = pd.Series(sequence.sample.map(roughly)).groupby(aisles.sample.by_row())
    spans = turns.agg(["min", "max"]).dropna().drop("", errors="ignore").sort_values("min")
    visited, lying = spans.index.tolist(), sorted(spans.index, key=in_floor_order)
    apart = (spans["max"].to_numpy()[:-1] < spans["min"].to_numpy()[1:]).all()
    if apart and lying not in (visited, visited[::-1]):
        guesses.ask(
            f"{sequence.header} visits the aisles as {listing(visited)}. How do they lie, from "
            "left to right?",
            [Reply(listing(own), {"warehouse.aisle_names": own}) for own in (lying, visited)],
        )


class _Series:
    """Aisles that differ only in their number, such as A01 to A12 of one zone."""

    def __init__(self) -> None:
        self.lines: Counter[int] = Counter()
        self.labels: dict[int, str] = {}

    def starts_at_1(self) -> bool:
        numbers = sorted(self.lines)
        lines = np.array([self.lines[number] for number in numbers])
        if stretch_of(np.array(numbers), lines, SLACK["aisle"], 0).max() > MUCH:
            return False  # Listed by name, a far aisle adds only itself.
        if self.lines.total() < AMPLE * (numbers[-1] - numbers[0] + 1):
            return numbers[0] <= 50 and numbers[-1] <= max(100, 2 * len(numbers))
        return numbers[0] <= 2 and self._is_a_run(numbers)

    def names(self) -> list[str]:
        """With the few numbers between that no line has."""
        numbers = sorted(self.lines)
        like = self.labels[numbers[0]]
        start = like.rstrip("0123456789")
        filled = range(numbers[0], numbers[-1] + 1) if self._is_a_run(numbers) else numbers
        width = len(like) - len(start)
        return [self.labels.get(n, f"{start}{n:0{width}}") for n in filled]

    def _is_a_run(self, numbers: list[int]) -> bool:
        step = gcd(*(number - numbers[0] for number in numbers))
        return step <= 1 and numbers[-1] - numbers[0] < 1.5 * len(numbers)


def _likely(lines: Mapping[str, int]) -> dict[str, int]:
    """Without errors and totals, nor a DOCK among A, B and C. The commonest first."""
    found = {
        label: lines[label]
        for label in sorted(lines, key=lambda label: -lines[label])
        if not any(own.fullmatch(label.rpartition(BETWEEN)[2]) for own in (TOTAL, FAILED, NO_AISLE))
    }
    for side in (0, 2):
        longest = {
            label: max(map(len, re.findall(r"[^\W\d_]*", label.rpartition(BETWEEN)[side])))
            for label in found
        }
        if sum(found[label] for label in found if longest[label] <= 2) > 0.8 * sum(found.values()):
            found = {label: count for label, count in found.items() if longest[label] <= 3}
    return found


def _series(lines: Mapping[str, int]) -> tuple[dict[tuple[str, str], _Series], list[str]]:
    """By zone and letters; and the labels without a number, unless they are a rare few."""
    series: dict[tuple[str, str], _Series] = defaultdict(_Series)
    others: dict[str, str] = {}
    unnumbered = 0
    for label, count in lines.items():
        zone, _, aisle = label.rpartition(BETWEEN)
        if found := LABEL.fullmatch(aisle):
            own = series[zone.casefold(), (found[1] or "").casefold()]
            own.lines[int(found[2])] += count
            own.labels.setdefault(int(found[2]), re.sub(r"[.,]0+$", "", label))
        else:
            others.setdefault(label.casefold(), label)
            unnumbered += count
    return series, list(others.values()) if unnumbered > 0.03 * sum(lines.values()) else []


def _good_places(sheets: Sequence[Sheet]) -> tuple[dict[str, Column], Floats, bool]:
    """Return the parts of each good row's place, its position, and whether a sheet has positions.

    An aisle's text has its zone before it.
    """
    texts: dict[str, list[Texts]] = {field: [] for field in FIELDS}
    at_m, in_metres = [], False
    for sheet in (sheet.copy() for sheet in sheets):  # Reading them may flag more rows.
        columns, blank = place_columns(sheet), Column.blank(len(sheet.rows))
        if "zone" in columns and "aisle" in columns:
            columns["aisle"] = with_zones(columns["aisle"], columns["zone"])
        good = ~sheet.bad | sheet.bad.all()
        for field, own in texts.items():
            own.append(columns.get(field, blank).by_row()[good])
        at_m.append(positions_m(sheet, columns.get("position", blank))[good])
        in_metres |= "position" in columns
    parts = {field: Column.of(field, np.concatenate(own)) for field, own in texts.items()}
    return parts, np.concatenate(at_m), in_metres


def _strays(aisles: Column, slots: Column, levels: Column, at_m: Floats) -> Mask:
    """The few rows that would double the floor, and those at a placeholder such as 00-00-0."""
    slot = slots.map(slot_reader(slots.texts)).astype(float)
    along = np.nan_to_num(np.where(np.isnan(slot), at_m, slot))
    spots = np.unique(aisles.codes * 2.0**24 + along.clip(0, 2**23).round()) // 2**24
    seen = np.bincount(spots.astype(int), minlength=len(aisles.texts))[aisles.codes]
    bare = aisles.respelt([text.rpartition(BETWEEN)[2] for text in aisles.texts])
    across = stretch(bare.map(whole_number).astype(float), SLACK["aisle"], 0)
    factor = np.where(seen < REAL_AISLE, across, 1) * stretch(slot, SLACK["slot"])
    factor *= stretch(at_m, SLACK["position"], 0)
    factor *= stretch(levels.map(whole_number).astype(float), SLACK["level"], 0)
    # A real slot 0 is also found in real aisles and on real levels.
    no_slot = slots.where(PLACEHOLDER.search)
    others = bare.where(PLACEHOLDER.search) & (seen < REAL_AISLE)
    dummy = no_slot & (others | levels.where(PLACEHOLDER.search))
    dummy &= ~np.isin(slot, slot[no_slot & ~dummy]) | (others & (seen == 1))
    stray: Mask = (factor > FAR_TOO_MUCH) | dummy
    return stray & ~stray.all()
