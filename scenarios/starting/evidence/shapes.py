"""Location codes as runs of letters and digits."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from scenarios.orderfile.meaning.templates import AS_DATE, LONGEST_CODE

RUN = re.compile(r"(\d+|[^\W\d_]{3,}(?: [^\W\d_]{3,})+|[^\W\d_]+)", re.UNICODE)
"""Digits, letters, or words such as `Cold Store`."""
END = LONGEST_CODE
"""Where a piece stops that counts from the end of its run."""


class Piece(NamedTuple):
    """A run, or some of its digits."""

    run: int
    start: int = 0
    stop: int | None = None


Roles = tuple[tuple[Piece, str], ...]
"""From left to right. Pieces that never vary may be left out."""


@dataclass(frozen=True, eq=False)
class Shape:
    """Codes with the same separators, and letters and digits in the same turn."""

    gaps: tuple[str, ...]
    """What stands before each run, and after the last."""
    codes: list[list[str]]
    """The runs of each distinct code."""
    rows: int

    @cached_property
    def runs(self) -> list[Counter[str]]:
        """For each run, how many of the codes have each value, in capitals."""
        return [Counter(map(str.upper, run)) for run in zip(*self.codes, strict=True)]

    @cached_property
    def spelt(self) -> list[str]:
        """The first few hundred codes, as the file has them."""
        return [
            "".join(gap + run for gap, run in zip(self.gaps, [*code, ""], strict=True))
            for code in self.codes[:300]
        ]

    def values(self, piece: Piece) -> list[str]:
        """Return the text of this piece in each code, in capitals."""
        return [code[piece.run][piece.start : piece.stop].upper() for code in self.codes]

    def counts(self, piece: Piece) -> Counter[str]:
        """Count how many of the codes have each value of this piece."""
        found: Counter[str] = Counter()
        for text, count in self.runs[piece.run].items():
            found[text[piece.start : piece.stop]] += count
        return found

    def digits(self, run: int) -> bool:
        """Whether this run is made of digits, not of letters."""
        return self.codes[0][run].isdecimal()

    def width(self, piece: Piece) -> int | None:
        """Return how many characters a piece has, or None if that differs between codes."""
        widths = set(map(len, self.counts(piece)))
        return widths.pop() if len(widths) == 1 else None

    @cached_property
    def echoes(self) -> set[int]:
        """The runs that a later one repeats, as a path does in `A/A-01/A-01-2`."""
        return {
            a
            for a, b in combinations(range(len(self.runs)), 2)
            if len(self.runs[a]) > 2 and all(code[a] == code[b] for code in self.codes)
        }

    def is_label(self, run: int) -> bool:
        """Whether a run is letters that never vary before a number, as in `S014` and `Bay 7`."""
        if len(self.runs[run]) > 1 or self.digits(run) or run + 1 == len(self.runs):
            return False
        gap, word = self.gaps[run + 1], len(self.codes[0][run]) > 2
        return gap == " " or (self.digits(run + 1) and (not gap or (word and gap in "-_")))


def shapes(counts: Mapping[str, int]) -> list[Shape]:
    """Group codes by shape, with the shape that has the most distinct codes first.

    `counts` gives the number of rows that have each code.
    """
    found: dict[tuple[tuple[str, ...], tuple[bool, ...]], list[tuple[list[str], int]]]
    found = defaultdict(list)
    for code, rows in counts.items():
        plain = len(code) <= LONGEST_CODE and not AS_DATE.fullmatch(code)
        if plain and (runs := (split := RUN.split(code))[1::2]) and "".join(runs).isprintable():
            found[tuple(split[::2]), tuple(map(str.isdecimal, runs))].append((runs, rows))
    made = [_tidied(gaps, codes) for (gaps, _), codes in found.items()]
    return sorted(made, key=lambda shape: (-len(shape.codes), -shape.rows))


def _tidied(gaps: tuple[str, ...], codes: list[tuple[list[str], int]]) -> Shape:
    """Without the odd code, such as DOCK-01 among A-01; and with the zeros that Excel drops."""
    for k in range(len(gaps) - 1):
        widths = Counter(len(runs[k]) for runs, _ in codes)
        usual, most = widths.most_common(1)[0]
        if not codes[0][0][k].isdecimal():
            short = {runs[k] for runs, _ in codes if len(runs[k]) == usual}
            if usual <= 2 and (len(short) > 3 or most > 0.95 * len(codes)):
                codes = [code for code in codes if len(code[0][k]) <= usual + 1]
        elif gaps == ("", "") and max(widths) >= 4 and max(widths) - min(widths) == 1:
            codes = [([runs[0].zfill(max(widths))], rows) for runs, rows in codes]
        elif usual >= 3 and most > 0.98 * len(codes) and gaps == ("", ""):
            codes = [code for code in codes if len(code[0][k]) == usual]
    return Shape(gaps, [runs for runs, _ in codes], sum(rows for _, rows in codes))
