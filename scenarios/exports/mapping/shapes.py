"""Location codes as runs of letters and digits, and the template that reads them in given roles."""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, combinations, groupby
from typing import NamedTuple

from scenarios.exports.mapping.roles import CodePart
from scenarios.exports.places.templates import AS_DATE, FIELDS, LONGEST_CODE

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

    def values(self, piece: Piece, most: int | None = None) -> list[str]:
        """Return the text of this piece in each code, or in the first so many, in capitals."""
        return [code[piece.run][piece.start : piece.stop].upper() for code in self.codes[:most]]

    def counts(self, piece: Piece) -> Counter[str]:
        """Count how many of the codes have each value of this piece."""
        found: Counter[str] = Counter()
        for text, count in self.runs[piece.run].items():
            found[text[piece.start : piece.stop]] += count
        return found

    def digits(self, run: int) -> bool:
        """Whether this run is made of digits, not of letters."""
        return self.codes[0][run].isdecimal()

    def starts_as(self, other: "Shape") -> bool:
        """Whether one of the two is the other with more at its end, as `A-01-2` and `A-01` are."""
        n = min(len(self.runs), len(other.runs))
        kinds_agree = all(self.digits(k) == other.digits(k) for k in range(n))
        return kinds_agree and self.gaps[:n] == other.gaps[:n]

    def width(self, piece: Piece) -> int:
        """Return how many characters a piece has, or 0 if that differs between codes."""
        widths = set(map(len, self.counts(piece)))
        return widths.pop() if len(widths) == 1 else 0

    @cached_property
    def echoes(self) -> set[int]:
        """The runs that a later one repeats, as a path does in `A/A-01/A-01-2`."""
        return {
            a
            for a, b in combinations(range(len(self.runs)), 2)
            if len(self.runs[a]) > 2 and all(code[a] == code[b] for code in self.codes)
        }

    def part(self, piece: Piece) -> CodePart:
        """Return a piece's values, with the label that stands before it, if any."""
        labelled = piece.run and not piece.start and self._is_label(piece.run - 1)
        label = self.codes[0][piece.run - 1].upper() if labelled else ""
        return CodePart(self.counts(piece), label)

    def _is_label(self, run: int) -> bool:
        """Whether a run is letters that never vary before a number, as in `S014` and `Bay 7`."""
        gap, word = self.gaps[run + 1], len(self.codes[0][run]) > 2
        close = gap == " " or (self.digits(run + 1) and (not gap or (word and gap in "-_")))
        return close and len(self.runs[run]) == 1 and not self.digits(run)

    def template(self, roles: Roles, common: Container[str]) -> str:
        """Write the template. Letters that never vary are part of a name, unless `common`."""
        role_of = dict(roles)
        whole = (Piece(k) for k in range(len(self.runs)) if all(own.run != k for own in role_of))
        pieces = sorted({*role_of, *whole}, key=lambda piece: (piece.run, piece.start % END))
        words = list(accumulate(bool(self.gaps[own.run] and not own.start) for own in pieces))
        text = ""
        for _, word in groupby(pieces, dict(zip(pieces, words, strict=True)).get):
            own = list(word)
            text += _literal(self.gaps[own[0].run]) + self._word(own, role_of, common)
        # A site and its zone, with whatever lies between them, are one zone.
        text = re.sub(r"\{zone[:\d]*\}.*\{zone[:\d]*\}", "{zone}", text + _literal(self.gaps[-1]))
        return re.sub(r"\*(\W*\*)+", "*", text)

    def _word(
        self, pieces: list[Piece], role_of: Mapping[Piece, str], common: Container[str]
    ) -> str:
        """What stands between two separators. A zone that touches its aisle is part of the name."""
        fields = [role_of.get(piece, "") for piece in pieces]
        named = "" if self.codes[0][pieces[0].run].upper() in common else fields[-1]
        if len(pieces) == 2 and not fields[0] and named in FIELDS and pieces[0].stop is None:
            fields[0] = named
        if "aisle" in fields:
            at = fields.index("aisle")
            lettered = named and at == 1 and not self.digits(pieces[0].run)
            fixed = all(map(self.width, pieces[: at + 1]))
            if named == "aisle" or (fixed and (lettered or "zone" in fields)):
                fields[:at] = ["aisle"] * at
        field_of = dict(zip(pieces, fields, strict=True))
        groups = [(field, list(own)) for field, own in groupby(pieces, field_of.get)]
        text, shared = "", sum(bool(field or own[0].stop) for field, own in groups) > 1
        for field, own in groups:
            widths = list(map(self.width, own))
            width = sum(widths) if shared and all(widths) else 0
            if field in FIELDS:
                text += f"{{{field}:{width}}}" if width else f"{{{field}}}"
            elif field or any(self.digits(piece.run) or piece.stop for piece in own):
                text += "?" * width or "*"
            else:
                text += "".join(_literal(self.codes[0][piece.run]) for piece in own)
        return text


def _literal(text: str) -> str:
    return re.sub(r"[*{}]", "?", text)


def shapes(codes: Iterable[str]) -> list[Shape]:
    """Group codes by shape, with the shape that has the most codes first."""
    found: dict[tuple[tuple[str, ...], tuple[bool, ...]], list[list[str]]] = defaultdict(list)
    for code in codes:
        plain = len(code) <= LONGEST_CODE and not AS_DATE.fullmatch(code)
        if plain and (runs := (split := RUN.split(code))[1::2]) and "".join(runs).isprintable():
            found[tuple(split[::2]), tuple(map(str.isdecimal, runs))].append(runs)
    made = [_tidied(gaps, codes) for (gaps, _), codes in found.items()]
    return sorted(made, key=lambda shape: -len(shape.codes))


def _tidied(gaps: tuple[str, ...], codes: list[list[str]]) -> Shape:
    """Without the odd code, such as DOCK-01 among A-01; and with the zeros that Excel drops."""
    for k in range(len(gaps) - 1):
        widths = Counter(len(runs[k]) for runs in codes)
        usual, most = widths.most_common(1)[0]
        if not codes[0][k].isdecimal():
            short = {runs[k] for runs in codes if len(runs[k]) == usual}
            if usual <= 2 and (len(short) > 3 or most > 0.95 * len(codes)):
                codes = [runs for runs in codes if len(runs[k]) <= usual + 1]
        elif gaps == ("", "") and max(widths) >= 4 and max(widths) - min(widths) == 1:
            codes = [[runs[0].zfill(max(widths))] for runs in codes]
        elif usual >= 3 and most > 0.98 * len(codes) and gaps == ("", ""):
            codes = [runs for runs in codes if len(runs[k]) == usual]
    return Shape(gaps, codes)
