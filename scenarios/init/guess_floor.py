"""Guessing the warehouse from the places that an export names."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from math import ceil, gcd

from scenarios import limits
from scenarios.exports.export import Export
from scenarios.exports.places.aisles import whole_number
from scenarios.exports.places.reading import one_slot_a_bay, slot_reader
from scenarios.exports.questions import Reply
from scenarios.exports.sheet import Sheet
from scenarios.init.guess_aisles import AMPLE, ask_about_sequence, guess_aisles
from scenarios.init.guesses import ASSUMED, Guesses
from scenarios.init.spots import Spots

BAY_M, LEVEL_M, TOP_M = 2.7, 1.5, 12.0
MOST_LEVELS = 16
ONE_WAY = ("alternating", 'one-way aisles are assumed; or "two-way"')


def guess_floor(guesses: Guesses, sheets: Sequence[Sheet], export: Export) -> None:
    """Guess the keys of `[warehouse]` from the sheets that give places.

    Only good rows count, since a row such as a return must not shape the warehouse.
    """
    surveyed, found = "orders.origin" in guesses.values, dict[str, Counter[str]]()
    if not sheets:
        for key, value in {"aisles": 10, "aisle_length_m": 50.0, "aisle_pitch_m": 3.0}.items():
            guesses.add(f"warehouse.{key}", value, "assumed; the file names no place in the rack")
    else:
        stray = (spots := Spots.of(sheets)).strays()
        found = {field: spots.counts(field, ~stray) for field in ("aisle", "slot", "level")}
        at_m = spots.position_m[~stray]
        deepest_m = at_m.max(initial=1, where=at_m <= limits.METRES) if spots.in_metres else None
        if not surveyed:  # Coordinates have told all this already.
            if one_slot_a_bay(spots.parts):
                reason = "each side has odd and even slots"
                guesses.add("warehouse.slot_numbering", "sequential", reason)
            _guess_shape(guesses, found, deepest_m, sheets[0].name)
            ask_about_sequence(guesses, export)
    single = surveyed and guesses.values["warehouse.aisles"] == 1
    guesses.add("warehouse.directions", *(("two-way",) if single else ONE_WAY))
    if "warehouse.depot_x_m" not in guesses.values:
        reason = "the depot is assumed at the front of the first aisle"
        guesses.add("warehouse.depot_x_m", 0.0, reason)
    if found.get("level"):
        _guess_levels(guesses, found["level"])
        top = max(_numbers(found["level"], whole_number, most=1000), default=1000)
        if max(_numbers(spots.counts("level", stray), whole_number, most=1000), default=0) > top:
            guesses.add("warehouse.highest_level", top, "the few rows above it are left out")


def _guess_shape(
    guesses: Guesses, found: Mapping[str, Counter[str]], deepest_m: float | None, file: str
) -> None:
    guess_aisles(guesses, found["aisle"], file)
    if found["slot"] or deepest_m is None:
        _guess_slots(guesses, found["slot"])
    if deepest_m is not None:
        guesses.borne_out.add("warehouse.aisle_length_m")
        reason = "the farthest position in the file"
        guesses.add("warehouse.aisle_length_m", float(ceil(deepest_m)), reason)
    if "warehouse.aisle_x_m" not in guesses.fixed:
        guesses.add("warehouse.aisle_pitch_m", 3.0, ASSUMED)


def _guess_slots(guesses: Guesses, lines: Counter[str]) -> None:
    numbers = _numbers(lines, slot_reader(list(lines)), most=50_000) or [1]
    lowest, highest = numbers[0], numbers[-1]
    step = gcd(*numbers) if len(numbers) > 3 and gcd(*numbers) in (5, 10, 100) else 1
    ample = lines.total() >= AMPLE * (highest - lowest + 1)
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


def _guess_levels(guesses: Guesses, lines: Counter[str]) -> None:
    numbers = _numbers(lines, whole_number, most=1000)
    tens = len(numbers) > 1 and numbers[-1] // 2 >= 10 and all(n % 10 < 5 for n in numbers)
    step = 10 if tens and (numbers[0] == 0 or 10 <= numbers[0] <= 100) else 1
    floor = numbers[0] if step > 1 else min([1, *numbers])
    lettered = [ord(t.upper()) - 65 for t in lines if len(t) == 1 and "A" <= t.upper() <= "Z"]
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


def _numbers(lines: Mapping[str, int], read: Callable[[str], int | None], most: int) -> list[int]:
    return sorted({n for n in map(read, lines) if n is not None and n <= most})


def _whole(value: object) -> int:
    """A user's value of another type is refused later, by its key."""
    return value if type(value) is int else 1
