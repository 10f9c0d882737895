"""The ways to take a column of location codes apart, each weighed as a warehouse.

A reading's weight is the log-odds of its parts' values in their roles (see `roles`), and of the
roles standing in that turn, against the codes being mere names or running numbers.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import accumulate, pairwise, product, takewhile
from math import inf, log, prod

import numpy as np

from scenarios.orderfile.invariants.strays import FEW, PLACEHOLDER
from scenarios.starting.evidence.code_templates import templates
from scenarios.starting.evidence.roles import MOST_DRAWS, Part, ordinal
from scenarios.starting.evidence.shapes import END, Piece, Roles, Shape, shapes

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

Beside = Mapping[str, Mapping[str, str]]
"""By role or header, what another column holds for each code."""


@dataclass(frozen=True)
class CodeReading:
    """One way to take location codes apart: its templates, and its weight as log-odds."""

    weight: float
    templates: list[str]
    running: bool
    """Whether the slots run on from one aisle to the next, and so give no place within it."""
    drops: bool = False
    """Whether it takes a number before the slot for a side, and so may merge two places."""


def code_readings(
    counts: Mapping[str, int], beside: Beside | None = None, aisle_apart: float = -inf
) -> list[CodeReading]:
    """Return the ways to take these location codes apart, the likeliest first.

    Ways that put all codes in the same aisles and slots count as one.

    `aisle_apart` is the log-odds that the codes leave the aisle to a column of its own.
    """
    real = {code: rows for code, rows in counts.items() if len(PLACEHOLDER.findall(code)) < 2}
    if sum(real.values()) >= (1 - 1 / FEW) * sum(counts.values()):
        counts = real
    some = dict(list(counts.items())[:: 1 + len(counts) // MOST_CODES])
    if not (found_shapes := shapes(some)) or len(found_shapes[0].runs) > MOST_RUNS:
        return []
    main, *others = found_shapes
    scales = _Scales(main, beside or {}, aisle_apart)
    ranked = scales.ranked()

    @cache
    def alone(shape: Shape) -> Roles | None:
        if not ranked or len(shape.codes) < MOST_DRAWS / 2 or len(shape.runs) > MOST_RUNS:
            return None
        own = _Scales(shape, {}, -inf)
        (weight, roles), *rivals = [*own.ranked(), (-inf, ())]
        clear = weight > 2 * CLEAR and all(other < weight - CLEAR for other, _ in rivals)
        # Its aisles must not pass for the main shape's.
        return (
            roles if clear and own.aisles(roles).isdisjoint(scales.aisles(ranked[0][1])) else None
        )

    found = (
        CodeReading(
            weight,
            templates(main, roles, others, alone),
            scales.runs_on(roles),
            scales.drops(roles),
        )
        for weight, roles in ranked
    )
    return list(takewhile(lambda reading: reading.templates, found))


@dataclass
class _Scales:
    shape: Shape
    beside: Beside
    aisle_apart: float
    parts: dict[Piece, Part] = field(default_factory=dict)
    agreed: dict[tuple[Piece, str], bool] = field(default_factory=dict)

    def part(self, piece: Piece) -> Part:
        if piece not in self.parts:
            labelled = piece.run and not piece.start and self.shape.is_label(piece.run - 1)
            label = self.shape.codes[0][piece.run - 1].upper() if labelled else ""
            self.parts[piece] = Part(self.shape.counts(piece), label)
        return self.parts[piece]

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

    def aisles(self, roles: Roles) -> set[tuple[str, ...]]:
        values = (self.shape.values(piece) for piece, role in roles if role in ("zone", "aisle"))
        return {tuple(text.lstrip("0") for text in own) for own in zip(*values, strict=True)}

    def _readings(self) -> Iterator[tuple[float, Roles]]:
        ways = [self._ways(run) for run in range(len(self.shape.runs))]
        while np.prod([float(len(own)) for own in ways]) > 600:
            max(ways, key=len).pop()
        for chosen in product(*ways):
            pieces = [piece for _, own in chosen for piece in own]
            for turn, prior in _turns(len(pieces), self.aisle_apart).items():
                roles = tuple(zip(pieces, turn, strict=True))
                weight = prior + sum(cost for cost, _ in chosen) + self._weight(roles)
                if weight > -inf:
                    cuts = {piece.run: piece for piece in pieces if piece.stop}
                    yield weight, roles + self._rest(cuts, pieces)

    def _rest(self, cuts: Mapping[int, Piece], pieces: list[Piece]) -> Roles:
        """The digits of a cut run that never vary, and the runs that a later one repeats."""
        rest = []
        for run in cuts:
            edges = [0, *(e for p in pieces if p.run == run for e in (p.start, p.stop or 0))]
            edges.append(self.shape.width(Piece(run)) or 0)
            rest += [
                Piece(run, a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b
            ]
        echoes = ((Piece(run), "other") for run in sorted(self.shape.echoes))
        return (*((piece, "") for piece in rest), *echoes)

    def _ways(self, run: int) -> list[tuple[float, list[Piece]]]:
        """To use a run: not at all where it never varies, whole, or cut; the likeliest first."""
        shape, whole = self.shape, Piece(run)
        digits, width = shape.digits(run), shape.width(whole)
        ways: list[tuple[float, list[Piece]]] = []
        if run in shape.echoes:
            return [(0.0, [])]
        if len(shape.runs[run]) == 1:
            ways.append(
                (UNUSED_NUMBER * (digits and not self.part(whole).label) or UNUSED_LETTERS, [])
            )
            if not digits:
                return ways + [(0.0, [whole])] * ((width or 0) <= 2)
        ways.append((0.0, [whole]))
        cuts: dict[tuple[Piece, ...], float] = {}
        for count in (1, 2) if digits and not width else ():
            # Of numbers that differ in width, the last digits may be a level or a slot. Another
            # column shows that, or their few values do, as in 11, 12, 21, 22 and 101.
            head, tail = Piece(run, 0, -count), Piece(run, -count, END)
            shown = (self._agrees(tail, name) for name in ("slot", "level") if name in self.beside)
            few = len(shape.counts(tail)) <= min(8, len(shape.runs[run]) / 5)
            few = few and not all(text.endswith(("0", "5")) for text in shape.counts(tail))
            if min(map(len, shape.runs[run])) > count and (few or any(shown)):
                cuts[head, tail] = CUT
        for widths in _compositions(width if width and width <= (12 if digits else 4) else 0):
            pieces = [Piece(run, a, b) for a, b in pairwise([0, *accumulate(widths)])]
            cost = CUT * (len(pieces) - 1) + CUT_BESIDE_SEPARATORS * any(shape.gaps)
            varying = [piece for piece in pieces if len(self.part(piece).counts) > 1]
            whole_word = not digits and width == 2  # AB and AC are names, but MZB and MZC are not.
            for used in [pieces] * (varying == pieces) if whole_word else (pieces, varying):
                unused = UNUSED_NUMBER * (len(pieces) - len(used))
                if used:
                    cuts[tuple(used)] = max(cuts.get(tuple(used), -inf), cost + unused)

        def promise(used: tuple[Piece, ...]) -> float:
            return cuts[used] + sum(max(self.part(piece).weights.values()) for piece in used)

        return ways + [(cuts[used], list(used)) for used in sorted(cuts, key=promise)[::-1][:40]]

    def _weight(self, roles: Roles) -> float:
        weight = sum(self.part(piece).weights[role] for piece, role in roles)
        if any(role == "zone" for _, role in roles):  # Each may be usual, but not all together.
            sizes = (len(self.part(p).numbers) for p, role in roles if role in ("zone", "aisle"))
            weight -= 1.5 * max(log(prod(sizes) / MANY_AISLES), 0) ** 2
        for (a, first), (b, second) in pairwise(roles):
            touching = a.run == b.run or (b.run == a.run + 1 and not self.shape.gaps[b.run])
            if (first, second) == ("zone", "aisle") and touching and self.part(a).kind == "letter":
                # As in H06, letter and number are one name, and any letter will do.
                weights = self.part(a).weights
                weight += (
                    np.logaddexp(weights["zone"], weights["aisle"] - 1.5) - weights["zone"] + 1
                )
            if a.run == b.run and (first, second, b.stop) == ("aisle", "slot", 2):
                weight -= 3  # Two digits are a number sooner than two of one digit each.
            if a.run == b.run and (first, second) == ("level", "place"):
                weight += 1.5
            if self.part(a).kind.isdigit() and not self.part(a).label and first == "zone":
                weight -= 1
        for name in self.beside:
            agreeing = [role for piece, role in roles if self._agrees(piece, name)]
            if name in ("zone", "aisle", "slot", "level"):
                weight += AGREES * (name in agreeing)
            else:  # Another column names a part of the code, which is most likely the aisle.
                weight += log(4) * ("aisle" in agreeing)
        return weight

    def _agrees(self, piece: Piece, name: str) -> bool:
        """Whether the column ends as this piece does, code by code."""
        if (piece, name) not in self.agreed:
            pairs = [
                (_last_run(other), ordinal(code[piece.run][piece.start : piece.stop].upper()))
                for code, spelt in zip(self.shape.codes, self.shape.spelt, strict=False)
                if (
                    other := self.beside[name].get(spelt)
                    or self.beside[name].get(spelt.lstrip("0"))
                )
            ]
            self.agreed[piece, name] = sum(a == b for a, b in pairs) > 0.9 * len(pairs)
        return self.agreed[piece, name]

    def outcome(self, roles: Roles) -> tuple[bytes, ...]:
        """Which codes share an aisle, and how their slots follow each other."""
        found = []
        for wanted in (("zone", "aisle"), ("slot",)):
            values = [self.shape.values(piece)[:2000] for piece, role in roles if role in wanted]
            keys = [tuple(map(ordinal, own)) for own in zip(*values, strict=True)]
            ranks = {key: rank for rank, key in enumerate(sorted(set(keys)))}
            found.append(np.array([ranks[key] for key in keys]).tobytes())
        return tuple(found)

    def runs_on(self, roles: Roles) -> bool:
        aisles = [self.shape.values(piece) for piece, role in roles if role in ("zone", "aisle")]
        slots = next(self.shape.values(piece) for piece, role in roles if role == "slot")
        return (
            run_on(list(zip(*aisles, strict=True)), list(map(ordinal, slots))) if aisles else False
        )


def run_on(aisles: list[tuple[str, ...]], slots: list[int]) -> bool:
    """Whether no slot lies in two aisles, though there are too many for that to be chance."""
    places = set(zip(aisles, slots, strict=True))
    ends: dict[tuple[str, ...], list[int]] = {}
    for aisle, slot in places:
        ends.setdefault(aisle, []).append(slot)
    spans = sorted((min(own), max(own)) for own in ends.values())
    apart = all(a[1] < b[0] for a, b in pairwise(spans))
    return len(spans) > 1 and len(places) >= len(spans) + 8 and apart


def _last_run(text: str) -> int:
    digits = text[len(text.rstrip("0123456789")) :]
    return ordinal(digits or text.upper().replace("-", " ").split(" ")[-1] or "0")


@cache
def _compositions(width: int, first: bool = True) -> list[tuple[int, ...]]:
    """The ways to cut so many digits into two to five pieces of at most three."""
    found = [
        (own, *rest)
        for own in range(1, min(width, 3) + 1)
        for rest in (_compositions(width - own, False) if own < width else [()])
    ]
    return [widths for widths in found if first < len(widths) <= 5]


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
