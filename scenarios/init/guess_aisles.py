"""Guessing a warehouse's aisles from the labels that an export gives them."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from math import gcd

import numpy as np
import pandas as pd

from routing.errors import InputError
from scenarios import limits
from scenarios.exports.export import Export
from scenarios.exports.mapping.identity import TOTAL
from scenarios.exports.places.aisles import BETWEEN, LABEL, in_floor_order
from scenarios.exports.places.strays import MUCH, SLACK, stretch_of
from scenarios.exports.questions import Reply
from scenarios.exports.sheet import LOCATIONS
from scenarios.exports.values.numbers import roughly
from scenarios.exports.vocabulary import SURE
from scenarios.init.guesses import Guesses
from scenarios.tables.survey import FAILED
from scenarios.tables.table import listing

NO_AISLE = re.compile(r"\W*|-\d+")
AMPLE = 5
"""With so many lines for each number, one that no line has is not there."""


def guess_aisles(guesses: Guesses, lines: Mapping[str, int], file: str) -> None:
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
    labels += ["return lane"] * (len(labels) == 1)
    guesses.add("warehouse.aisles", len(labels), "the aisles named in the file")
    guesses.add("warehouse.aisle_names", labels, "from left to right; add any that the file lacks")


def ask_about_sequence(guesses: Guesses, export: Export) -> None:
    """A location table's pick sequence mostly follows the floor, so ask if it does not."""
    if LOCATIONS not in export.files or "warehouse.aisle_names" in guesses.fixed:
        return
    file = export.files[LOCATIONS]
    aisles, sequence = file.get("aisle"), next(iter(file.called("sequence", SURE)), None)
    if aisles is None or sequence is None or file.get("zone"):
        return
    turns = pd.Series(list(map(roughly, sequence.sample.by_row()))).groupby(aisles.sample.by_row())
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
        like = re.sub(r"[.,]0+$", "", self.labels[numbers[0]])
        start = like.rstrip("0123456789")
        filled = range(numbers[0], numbers[-1] + 1) if self._is_a_run(numbers) else numbers
        width = len(like) - len(start)
        return [re.sub(r"[.,]0+$", "", self.labels.get(n, f"{start}{n:0{width}}")) for n in filled]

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
            own.labels.setdefault(int(found[2]), label)
        else:
            others.setdefault(label.casefold(), label)
            unnumbered += count
    return series, list(others.values()) * (unnumbered > 0.03 * sum(lines.values()))
