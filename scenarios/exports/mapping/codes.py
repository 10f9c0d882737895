"""The ways to take a column of location codes apart, each weighed as a warehouse.

A reading's weight is the log-odds of its parts' values in their roles (see `roles`), and of the
roles standing in that turn, against the codes being mere names or running numbers.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import accumulate, pairwise, product, takewhile
from math import inf, log, prod
from typing import Any

import numpy as np

from scenarios.exports.mapping.roles import CodePart, ordinal
from scenarios.exports.mapping.shapes import END, Piece, Roles, Shape, shapes
from scenarios.exports.places.strays import FEW, PLACEHOLDER

TURNS = {
    "aisle slot": 0.0,
    "aisle slot level": 0.0,
    "aisle slot level place": -0.7,
    "aisle slot place level": -3.0,
    "aisle slot place": -3.0,
    "aisle slot side": -3.0,
    "aisle slot side level": -3.0,
    "aisle slot level side": -3.0,
    "aisle side slot": -2.5,
    "aisle side slot level": -2.0,
    "aisle side slot level place": -2.5,
    "aisle level slot": -2.0,
    "aisle level slot place": -3.5,
    "aisle side level slot": -4.0,
}
"""The log-odds of the roles standing in each turn."""
ZONE, SECOND_ZONE, OTHER, UNUSED_NUMBER, UNUSED_LETTERS = -1.2, -1.5, -4.0, -1.5, -0.3
CUT, CUT_BESIDE_SEPARATORS = -0.5, -1.5
AGREES = 8.0
MANY_AISLES = 80
MOST_CODES, MOST_RUNS, MOST_PIECES = 20_000, 14, 7
CLEAR = 2.5
"""A reading wins if its log-odds are so much above every other's: twelve to one."""

MOST_SHAPES = 8
AMPLE = 10
"""A shape with so many codes is read even if its aisles are of another kind than the main one's."""
ALIKE = 2.5
"""A part of a rarer shape gains this if the main shape has such values in the same role."""
LENT = 4.0
"""A part gains this if the main shape starts in the same way, and has the same role there."""
RUNS_ON = "its slots run on from aisle to aisle, which makes every aisle as long as all together"
DROPS = "a number before the slot is taken for the aisle's side"

Beside = Mapping[str, Mapping[str, str]]
"""By role or header, what another column holds for each code."""


def code_readings(
    counts: Mapping[str, int], beside: Beside, aisle_apart: float
) -> list[tuple[float, list[str], str]]:
    """Return the ways to take these codes apart: each one's log-odds, templates and any doubt.

    The likeliest comes first. `aisle_apart` is the log-odds that the codes leave the aisle to a
    column of its own.
    """
    real = {code: rows for code, rows in counts.items() if len(PLACEHOLDER.findall(code)) < 2}
    codes = list(real if sum(real.values()) >= (1 - 1 / FEW) * sum(counts.values()) else counts)
    some = codes[:: 1 + len(codes) // MOST_CODES]
    found = [shape for shape in shapes(some) if len(shape.runs) <= MOST_RUNS][:MOST_SHAPES]
    if not found:
        return []
    main, *lesser = found
    fixed = Counter(text for shape in found for run in shape.runs if len(run) == 1 for text in run)
    common = {text for text, times in fixed.items() if times > 1}
    scales, readings = _Scales(main, beside, aisle_apart), []
    for weight, roles in scales.ranked()[:4]:
        like, doubt = {role: scales.part(piece) for piece, role in roles}, scales.doubt(roles)
        best, variants = {main: roles}, [(weight, dict[Shape, Roles]())]
        for shape in lesser:
            lent = roles if shape.starts_as(main) else ()
            if ranked := _Scales(shape, {}, aisle_apart, like, common, lent).plausible():
                top, best[shape] = ranked[0]
                if len(shape.codes) >= max(AMPLE, len(codes) / FEW):
                    variants += [(weight + odds - top, {shape: own}) for odds, own in ranked[1:3]]
        in_turn = sorted(best, key=lambda shape: -len(shape.runs))  # The longest is tried first.
        for odds, variant in variants:
            written = (shape.template((best | variant)[shape], common) for shape in in_turn)
            readings.append((odds, list(dict.fromkeys(written)), doubt))
    return sorted(readings, key=lambda reading: -reading[0])


@dataclass
class _Scales:
    shape: Shape
    beside: Beside
    aisle_apart: float
    like: Mapping[str, CodePart] = field(default_factory=dict)
    """By role, the parts of the main shape, if this is another."""
    common: set[str] = field(default_factory=set)
    lent: Roles = ()
    """The main shape's roles, if this one differs from it only in how it ends."""

    def __post_init__(self) -> None:
        self.part, self.agrees = cache(self.shape.part), cache(self._agrees)

    def plausible(self) -> list[tuple[float, Roles]]:
        """The readings of a lesser shape, unless it is that of a few docks or benches."""
        if not (ranked := self.ranked()):
            return []
        (weight, roles), shape = ranked[0], self.shape
        alike = all(self._alike(piece, role) for piece, role in roles if role in ("aisle", "slot"))
        words = {text for run in shape.runs for text in run if not text.isdecimal()} - self.common
        kindred = alike and (self.lent or all(len(word) <= 2 for word in words))
        return ranked if kindred or (len(shape.codes) >= AMPLE and weight > 0) else []

    def _alike(self, piece: Piece, role: str) -> bool:
        ours, theirs = self.part(piece), self.like.get(role)
        if theirs is None or ours.is_letters != theirs.is_letters:
            return False
        return ours.numbers[-1] <= 2 * theirs.numbers[-1] + 10

    def as_names(self) -> float:
        """The log-likelihood of the codes as anything at all, which seldom has several parts."""
        lone = len(self.shape.codes) == 1
        varying = [k for k, run in enumerate(self.shape.runs) if len(run) > 1 or lone]
        varying = [k for k in varying if k not in self.shape.echoes]
        return sum(self.part(Piece(k)).weights["other"] - 1 for k in varying) + 1

    def ranked(self) -> list[tuple[float, Roles]]:
        """The best of each outcome, with the log-odds of all that have it."""
        weighed = sorted(self._readings(), key=lambda pair: -pair[0])
        alike: dict[object, list[tuple[float, Roles]]] = {}
        for weight, roles in weighed[:40]:
            if weight > weighed[0][0] - 3 * CLEAR:
                alike.setdefault(self.outcome(roles), []).append((weight, roles))
        for weight, likely in [own[0] for own in alike.values() if self.drops(own[0][1])]:
            # Where the side was cut off the slot's number, the whole number is as good a guess.
            slot = Piece(next(piece.run for piece, role in likely if role == "slot"))
            whole = [pair for pair in likely if pair[0].run != slot.run] + [(slot, "slot")]
            if {role for piece, role in likely if piece.run == slot.run} == {"side", "slot"}:
                roles = tuple(sorted(whole, key=lambda pair: pair[0].run))
                alike.setdefault(self.outcome(roles), []).append((weight + 1, roles))
        found = [
            (float(np.logaddexp.reduce([weight for weight, _ in own])) - self.as_names(), own[0][1])
            for own in alike.values()
        ]
        return sorted(found, key=lambda pair: -pair[0])

    def drops(self, roles: Roles) -> bool:
        before = takewhile(lambda pair: pair[1] != "slot", roles)
        sides = (self.part(piece).counts for piece, role in before if role == "side")
        return any(len(own) > 1 and "".join(own).isdecimal() for own in sides)

    def doubt(self, roles: Roles) -> str:
        places = zip(*self._places(roles), strict=False)
        if run_on({(aisle, ordinal(slot)) for aisle, (slot,) in places}):
            return RUNS_ON
        return DROPS if self.drops(roles) else ""

    def _places(self, roles: Roles, most: int | None = None) -> Iterator[list[tuple[str, ...]]]:
        """The first codes' zones and aisles, and then their slots."""
        for wanted in (("zone", "aisle"), ("slot",)):
            values = (self.shape.values(piece, most) for piece, role in roles if role in wanted)
            yield list(zip(*values, strict=True))

    def _readings(self) -> Iterator[tuple[float, Roles]]:
        ways = [self._ways(run) for run in range(len(self.shape.runs))]
        while prod(map(len, ways)) > 600:
            max(ways, key=len).pop()
        for chosen in product(*ways):
            pieces = [piece for _, own in chosen for piece in own]
            for turn, prior in _turns(len(pieces), self.aisle_apart).items():
                roles = tuple(zip(pieces, turn, strict=True))
                weight = prior + sum(cost for cost, _ in chosen) + self._weight(roles)
                if weight > -inf:
                    yield weight, roles + self._rest(pieces)

    def _rest(self, pieces: list[Piece]) -> Roles:
        """The digits of a cut run that never vary, and the runs that a later one repeats."""
        rest = []
        for run in dict.fromkeys(piece.run for piece in pieces if piece.stop):
            edges = [0, *(e for p in pieces if p.run == run for e in (p.start, p.stop or 0))]
            between = zip(edges[::2], [*edges[1::2], self.shape.width(Piece(run))], strict=True)
            rest += [(Piece(run, start, stop), "") for start, stop in between if start < stop]
        return (*rest, *((Piece(run), "other") for run in sorted(self.shape.echoes)))

    def _ways(self, run: int) -> list[tuple[float, list[Piece]]]:
        """To use a run: not at all where it never varies, whole, or cut; the likeliest first."""
        shape, whole = self.shape, Piece(run)
        digits, width = shape.digits(run), shape.width(whole)
        ways: list[tuple[float, list[Piece]]] = []
        if run in shape.echoes:
            return [(0.0, [])]
        has_a_role = not digits and dict(self.lent).get(whole)
        if len(shape.runs[run]) == 1 and not has_a_role:
            bare_number = digits and not self.part(whole).label
            ways.append((UNUSED_NUMBER if bare_number else UNUSED_LETTERS, []))
            if not digits:
                prefix = shape.gaps[run + 1] and shape.codes[0][run].upper() not in self.common
                if prefix and self.like and not self.like.get("aisle", self.part(whole)).is_letters:
                    return [(0.0, [whole])]  # It sets this shape's aisles apart: MZ-03 is not 03.
                return ways if width > 2 else [*ways, (0.0, [whole])]
        ways.append((0.0, [whole]))
        cuts: dict[tuple[Piece, ...], float] = {}
        for count in (1, 2) if digits and not width else ():
            # Of numbers that differ in width, the last digits may be a level or a slot. Another
            # column shows that, or their few values do, as in 11, 12, 21, 22 and 101.
            head, tail = Piece(run, 0, -count), Piece(run, -count, END)
            shown = (self.agrees(tail, name) for name in ("slot", "level") if name in self.beside)
            few = len(shape.counts(tail)) <= min(8, len(shape.runs[run]) / 5)
            few = few and not all(text.endswith(("0", "5")) for text in shape.counts(tail))
            if min(map(len, shape.runs[run])) > count and (few or any(shown)):
                cuts[head, tail] = CUT
        for widths in _compositions(width) if width <= (12 if digits else 4) else ():
            pieces = [Piece(run, a, b) for a, b in pairwise([0, *accumulate(widths)])]
            cost = CUT * (len(pieces) - 1) + CUT_BESIDE_SEPARATORS * any(shape.gaps)
            varying = [piece for piece in pieces if len(self.part(piece).counts) > 1]
            whole_word = not digits and width == 2  # AB and AC are names, but MZB and MZC are not.
            for used in () if whole_word and varying != pieces else (pieces, varying):
                unused = UNUSED_NUMBER * (len(pieces) - len(used))
                if used:
                    cuts[tuple(used)] = max(cuts.get(tuple(used), -inf), cost + unused)

        def promise(used: tuple[Piece, ...]) -> float:
            return cuts[used] + sum(max(self.part(piece).weights.values()) for piece in used)

        return ways + [(cuts[used], list(used)) for used in sorted(cuts, key=promise)[::-1][:40]]

    def _weight(self, roles: Roles) -> float:
        weight = sum(self.part(p).weights[role] + ALIKE * self._alike(p, role) for p, role in roles)
        weight += LENT * len(set(roles) & set(self.lent))
        if any(role == "zone" for _, role in roles):  # Each may be usual, but not all together.
            sizes = (len(self.part(p).numbers) for p, role in roles if role in ("zone", "aisle"))
            weight -= 1.5 * max(log(prod(sizes) / MANY_AISLES), 0) ** 2
        for (a, first), (b, second) in pairwise(roles):
            touching = a.run == b.run or (b.run == a.run + 1 and not self.shape.gaps[b.run])
            if (first, second) == ("zone", "aisle") and touching and self.part(a).kind == "letter":
                # As in H06, letter and number are one name, and any letter will do.
                weights = self.part(a).weights
                either = np.logaddexp(weights["zone"], weights["aisle"] - 1.5)
                weight += either - weights["zone"] + 1
            if a.run == b.run and (first, second, b.stop) == ("aisle", "slot", 2):
                weight -= 3  # Two digits are a number sooner than two of one digit each.
            if a.run == b.run and (first, second) == ("level", "place"):
                weight += 1.5
            if self.part(a).kind.isdigit() and not self.part(a).label and first == "zone":
                weight -= 1
        for name in self.beside:
            agreeing = [role for piece, role in roles if self.agrees(piece, name)]
            if name in ("zone", "aisle", "slot", "level"):
                weight += AGREES * (name in agreeing)
            else:  # Another column names a part of the code, which is most likely the aisle.
                weight += log(4) * ("aisle" in agreeing)
        return weight

    def _agrees(self, piece: Piece, name: str) -> bool:
        """Whether the column ends as this piece does, code by code."""
        cells, codes = self.beside[name], self.shape.spelt
        others = (cells.get(code) or cells.get(code.lstrip("0")) for code in codes)
        pairs = zip(self.shape.values(piece, len(codes)), others, strict=True)
        alike = [ordinal(own) == _last_run(other) for own, other in pairs if other]
        return sum(alike) > 0.9 * len(alike)

    def outcome(self, roles: Roles) -> tuple[tuple[int, ...], ...]:
        """Which codes share an aisle, and how their slots follow each other."""
        found = []
        for texts in self._places(roles, 2000):
            keys = [tuple(map(ordinal, own)) for own in texts]
            ranks = {key: rank for rank, key in enumerate(sorted(set(keys)))}
            found.append(tuple(ranks[key] for key in keys))
        return tuple(found)


def run_on(places: set[tuple[Any, int]]) -> bool:
    """Whether no slot lies in two aisles, though there are too many places for chance."""
    slots: dict[object, list[int]] = {}
    for aisle, slot in places:
        slots.setdefault(aisle, []).append(slot)
    spans = sorted((min(own), max(own)) for own in slots.values())
    apart = all(a[1] < b[0] for a, b in pairwise(spans))
    return len(spans) > 1 and len(places) >= len(spans) + 8 and apart


def _last_run(text: str) -> int:
    digits = text[len(text.rstrip("0123456789")) :]
    return ordinal(digits or text.upper().replace("-", " ").split(" ")[-1] or "0")


@cache
def _compositions(width: int) -> list[tuple[int, ...]]:
    """The ways to cut so many digits into two to five pieces of at most three."""
    ways = (widths for count in range(2, 6) for widths in product((1, 2, 3), repeat=count))
    return sorted(widths for widths in ways if sum(widths) == width)


@cache
def _turns(count: int, aisle_apart: float) -> dict[tuple[str, ...], float]:
    """Every turn of so many roles: up to two zones first, and up to two other parts last."""
    found = {}
    for (turn, prior), zones, others in product(TURNS.items(), range(3), range(3)):
        roles = ("zone",) * zones + tuple(turn.split()) + ("other",) * others
        found[roles] = prior + (0, ZONE, ZONE + SECOND_ZONE)[zones] + OTHER * others
        if aisle_apart > -inf and not zones:
            found[roles[1:]] = found[roles] + aisle_apart
    return {roles: prior for roles, prior in found.items() if len(roles) == count <= MOST_PIECES}
