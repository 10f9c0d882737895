"""How much some values look like the aisles, the slots or the levels of a warehouse.

A role has a size N that is not known, with a log-normal prior p(N). Its values are drawn evenly
from a run of N, which mostly starts at 1, or from N names. So n draws have the likelihood

    sum over N of p(N) P(they all lie in the run) / N^n,

which favours the tightest reading: 11, 12, 13, 21, 22, 23 are two levels of three places, not 23
slots. Real picks are neither even nor independent, so n counts distinct places, up to `MOST_DRAWS`.
"""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from math import comb, exp, gcd, inf, log, sqrt, tau
from typing import NamedTuple

import numpy as np

from scenarios.exports import vocabulary
from scenarios.exports.places.aisles import LABEL
from scenarios.exports.places.strays import FAR_TOO_MUCH, SLACK, stretch_of

MOST_DRAWS = 20
LETTERS = re.compile("[A-Za-z]{1,2}")
SIDES = [set(pair) for pair in ("LR", "GD", "ID", "ED", "SD", "OE", "NS", "EW", "FB")]
"""Left and right in several languages, odd and even, the compass, and front and back."""
KINDS = ("letter", "letters", "word", "1", "2", "3", "loose")
"""How values are written: in letters, in so many digits, or in as many as each needs."""


class PartRole(NamedTuple):
    """What the values of one part of a place, such as the aisle, usually look like."""

    median: float
    spread: float
    """Of the logarithm of its size."""
    named: float
    """How often its values are no run."""
    anywhere: float
    """How often a run starts neither at 0 nor at 1."""
    kinds: tuple[float, ...]


ROLES = {
    "zone": PartRole(2.7, 0.55, 0.4, 0.05, (0.4, 0.15, 0.2, 0.12, 0.1, 0.03, 0.005)),
    "aisle": PartRole(12, 0.85, 0.08, 0.1, (0.25, 0.08, 0.002, 0.06, 0.45, 0.05, 0.1)),
    "side": PartRole(2, 0.15, 0.05, 0.001, (0.4, 0.02, 0.02, 0.06, 0.02, 0.001, 0.001)),
    "slot": PartRole(26, 0.8, 0.002, 0.03, (0.02, 0.002, 1e-9, 0.04, 0.6, 0.22, 0.12)),
    "level": PartRole(4.2, 0.46, 0.002, 0.001, (0.3, 1e-9, 1e-9, 0.37, 0.3, 0.01, 0.01)),
    "place": PartRole(3, 0.6, 0.01, 0.005, (0.25, 0.01, 0.002, 0.4, 0.3, 0.03, 0.01)),
    "other": PartRole(30, 4.0, 0.2, 0.5, (0.15,) * 7),
}
"""A side is an aisle's left or right, and a place one of several within a slot."""


@dataclass(frozen=True, eq=False)
class CodePart:
    """One part of the location codes, or one column."""

    counts: Mapping[str, int]
    """The distinct places that have each value. Values are all digits, or all capitals."""
    label: str = ""
    """The letters that stand before it in every code."""
    column: bool = False
    """A column may count in tens, and the widths of its numbers say nothing."""

    @cached_property
    def weights(self) -> dict[str, float]:
        """The log-likelihood of the values under each role."""
        return {name: self._written(name) + self._drawn(name) for name in ROLES}

    @cached_property
    def numbers(self) -> list[int]:
        """The distinct values as numbers in rising order, without the strays that lie far off."""
        found = Counter[int]()
        for text, count in self.counts.items():
            found[ordinal(text)] += count
        numbers, rows = np.array(sorted(found.items())).T
        return list(map(int, numbers[stretch_of(numbers, rows, SLACK["slot"], 0) <= FAR_TOO_MUCH]))

    @cached_property
    def kind(self) -> str:
        """How the values are written, as one of `KINDS`."""
        widths = set(map(len, self.counts))
        if next(iter(self.counts)).isdecimal():
            return str(min(max(widths), 3)) if len(widths) == 1 else "loose"
        return KINDS[min(max(widths), 3) - 1]

    @property
    def is_letters(self) -> bool:
        """Whether the values are one or two letters, and neither words nor digits."""
        return self.kind in ("letter", "letters")

    def _written(self, role: str) -> float:
        usual = ROLES[role].kinds[KINDS.index(self.kind)]
        if self.column and self.kind not in KINDS[:3]:
            usual = 0.2
        if not self.label or role == "other":
            return log(usual)
        initials = vocabulary.data()["initials"].get(role, "").split()
        said = vocabulary.matches(self.label).get(role, 0) if len(self.label) > 1 else 0
        return log(sqrt(usual * 0.3)) + (0.75 * said or 1.8 * (self.label in initials))

    def _drawn(self, name: str) -> float:
        role, numbers = ROLES[name], self.numbers
        draws, low, high = min(sum(self.counts.values()), MOST_DRAWS), numbers[0], numbers[-1]
        lettered = self.kind in KINDS[:3]

        def run(least: int, starts: int = 1) -> float:
            """Of a run of at least this size, with so many possible starts."""
            sizes, weights = _sizes(role, least)
            return float(weights @ (sizes**-draws * np.minimum(sizes - least + 1, starts)))

        count = len(numbers)
        choices = 26 ** max(map(len, self.counts)) if lettered else 10 ** len(str(high))
        sides = name == "side" and set(self.counts) in SIDES
        names = 0.0 if self.kind == "word" or sides else log(comb(max(choices, count), count))
        named = _log((1 if sides else role.named * (1 if lettered else 0.3)) * run(count)) - names
        if self.kind == "word":
            return named
        rounded = 10 * (low % 100 <= 1)
        in_a_run = 0.08 * run(high + 1) * (not lettered) + 0.9 * run(max(high, 1)) * (low > 0)
        in_a_run += role.anywhere * (1 + rounded) / (6 * max(low, 2)) * run(high - low + 1, low)
        step = gcd(*(number - low for number in numbers))
        if step == 2 or (step > 2 and self.column and low in (0, step)):
            in_a_run += 0.02 * run(high // step + 1)
        return float(np.logaddexp(_log(in_a_run), named))


def part_of(counts: Mapping[str, int]) -> CodePart | None:
    """Return a column's values as numbers with at most one label before them, or as letters."""
    most = 0.7 * sum(counts.values())
    numbered = {text: found for text in counts if (found := LABEL.fullmatch(text))}
    labels = {(found[1] or "").upper() for found in numbered.values()}
    if sum(counts[text] for text in numbered) > most and len(labels - {""}) <= 1:
        numbers = {own[2]: counts[text] for text, own in numbered.items()}
        return CodePart(numbers, max(labels), column=True)
    lettered = {text.upper(): n for text, n in counts.items() if LETTERS.fullmatch(text)}
    return CodePart(lettered, column=True) if sum(lettered.values()) > most else None


def ordinal(text: str) -> int:
    """Return the number that digits or capitals stand for: A is 1, Z is 26 and AA is 27."""
    if text.isdecimal():
        return int(text[-12:])
    return sum((ord(letter) - 64) * 26**k for k, letter in enumerate(reversed(text[:6])))


@lru_cache(maxsize=4096)
def _sizes(role: PartRole, least: int) -> tuple[np.ndarray, np.ndarray]:
    """Sizes from `least` up, ever farther apart, and the prior's mass from each to the next."""
    edges = np.unique(np.ceil(least * np.geomspace(1, 100, 100)))
    sizes = edges[:-1]
    z = np.log(sizes / role.median) / role.spread
    return sizes, np.diff(edges) * np.exp(-z * z / 2) / (sizes * role.spread * sqrt(tau))


def _log(value: float) -> float:
    return log(value) if value > exp(-700) else -inf
