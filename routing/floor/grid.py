"""Check a floor's keys, and work out where its aisles and cross aisles lie and what is open."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from routing.errors import InputError

MOST_CROSS_AISLES = 20
"""In the middle, between the front and the back."""
MOST_JUNCTIONS = 5_000
"""Aisles times cross aisles. The distances between all junctions are kept."""
SNAP_M = 1e-3
"""A closed stretch this near a lane or a junction is on it: 3 * 4.2 is not 12.6 in a computer."""
LEAST_GAP_M = 0.01

Span = tuple[float, float]
Spans = tuple[Span, ...]


@dataclass(frozen=True)
class Grid:
    """Where a floor's aisles and cross aisles lie, and which stretches of them are open."""

    aisle_x_m: tuple[float, ...]
    letters: str
    """For each aisle: U runs front to back, D back to front, and B both ways."""
    aisle_spans: tuple[Spans, ...]
    """For each aisle, its open stretches from the front."""
    cross_aisles: tuple[tuple[float, Spans], ...]
    """From the front, each one's y and its open stretches. One with none is left out."""
    flaw: str | None
    """What keeps the floor from being whole blocks of one kind of aisle, in words."""

    @property
    def blocks(self) -> int:
        return len(self.cross_aisles) - 1


def aisle_places(
    aisles: int, pitch_m: float | None, x_m: Sequence[float] | None
) -> tuple[float, ...]:
    """Return each aisle's x, from either the pitch or the list. Giving both is an error."""
    if x_m is None:
        if pitch_m is None:
            raise InputError("warehouse.aisle_pitch_m: is required, or else aisle_x_m")
        return tuple([i * float(pitch_m) for i in range(aisles)])
    if pitch_m is not None:
        raise InputError(
            'warehouse.aisle_x_m: give this or aisle_pitch_m, not both; "none" drops a key'
        )
    if len(x_m) != aisles:
        raise InputError(f"warehouse.aisle_x_m: {len(x_m)} values for {aisles} aisles")
    return _rising("aisle_x_m", x_m)


def aisle_letters(directions: str, aisles: int) -> str:
    """Check `warehouse.directions`, and return it as one letter for each aisle: U, D or B."""
    named = {"alternating": ("UD" * aisles)[:aisles], "two-way": "B" * aisles}
    letters = named.get(directions.lower(), directions.upper())
    if set(letters) - set("UDB"):
        raise InputError(
            f'warehouse.directions: {directions!r} is not "alternating", "two-way" '
            "or a letter U or D (or B for both ways) for each aisle"
        )
    if len(letters) != aisles:
        raise InputError(f"warehouse.directions: {len(letters)} letters for {aisles} aisles")
    if set(letters) in ({"U"}, {"D"}):
        stuck = "return from the back" if letters[0] == "U" else "reach the back"
        raise InputError(
            f"warehouse.directions: all aisles run in one direction, so a forklift cannot {stuck}; "
            'one-way aisles need at least one U and one D, or use "two-way"'
        )
    return letters


def cross_aisle_places(
    middle_m: Sequence[float], back: bool, length_m: float, aisles: int
) -> tuple[float, ...]:
    """Return the y of each cross aisle: the front, the middle ones, and the back if it has one."""
    middle_m = _rising("cross_aisles_m", middle_m)
    for y_m in middle_m:
        if not LEAST_GAP_M / 2 < y_m < length_m - LEAST_GAP_M / 2:
            raise InputError(
                f"warehouse.cross_aisles_m: {y_m:g} m is not between the front (0) and the back "
                f"({length_m:g} m); list the middle cross aisles only"
            )
    most = max(0, min(MOST_CROSS_AISLES, MOST_JUNCTIONS // aisles - 2))
    if len(middle_m) > most:
        why = f" for {aisles:,} aisles" if most < MOST_CROSS_AISLES else ""
        raise InputError(
            f"warehouse.cross_aisles_m: {len(middle_m)} middle cross aisles, "
            f"over the limit of {most}{why}"
        )
    return (0.0, *middle_m, length_m) if back else (0.0, *middle_m)


def open_grid(
    x_m: tuple[float, ...],
    letters: str,
    y_m: tuple[float, ...],
    length_m: float,
    depot: tuple[float, float],
    closed: Sequence[Sequence[float]],
) -> Grid:
    """Return the grid that is left once the closed stretches are taken out.

    Only the front cross aisle goes on past the aisles, and only as far as the depot.
    """
    aisles: dict[float, Spans] = dict.fromkeys(x_m, ((0.0, length_m),))
    rows: dict[float, Spans] = dict.fromkeys(y_m, ((x_m[0], x_m[-1]),))
    rows[0.0] = ((min(x_m[0], depot[0]), max(x_m[-1], depot[0])),)
    whole_aisles, whole_rows = dict(aisles), dict(rows)
    for stretch in closed:
        shown = ", ".join(f"{value:g}" for value in stretch)
        place = f"warehouse.closed: [{shown}]"
        if len(stretch) != 4 or not all(map(math.isfinite, stretch)):
            raise InputError(f"{place} is not four numbers: x0, y0, x1, y1")
        x0, x1 = sorted(_snapped(x, (*x_m, depot[0])) for x in stretch[0::2])
        y0, y1 = sorted(_snapped(y, (*y_m, length_m)) for y in stretch[1::2])
        if (x0 == x1) == (y0 == y1):
            shape = "has no length" if x0 == x1 else "runs neither along an aisle nor across"
            raise InputError(f"{place} lies on no lane: it {shape}")
        if x0 == x1 == depot[0] and max(y0, depot[1]) < min(y1, 0):
            raise InputError(f"{place} cuts the depot off from the front cross aisle")
        if x0 == x1:
            _check_on_lane(place, "aisle", whole_aisles, x0, (y0, y1))
            aisles[x0] = _without(aisles[x0], (y0, y1))
        else:
            _check_on_lane(place, "cross aisle", whole_rows, y0, (x0, x1))
            rows[y0] = _without(rows[y0], (x0, x1))
    kept = tuple((y, spans) for y, spans in rows.items() if spans or y == 0)
    flaws = {
        "dead ends": kept[-1][0] != length_m,
        "closed stretches": aisles != whole_aisles or any(whole_rows[y] != own for y, own in kept),
        "both one-way and two-way aisles": "B" in letters and set(letters) != {"B"},
    }
    flaw = next((name for name, found in flaws.items() if found), None)
    return Grid(x_m, letters, tuple(aisles.values()), kept, flaw)


def _check_on_lane(place: str, kind: str, whole: dict[float, Spans], at: float, span: Span) -> None:
    across, along = "xy" if kind == "aisle" else "yx"
    if at not in whole:
        nearest = min(whole, key=lambda other: abs(other - at))
        raise InputError(
            f"{place} lies on no lane: there is no {kind} at {across} = {at:g} m; "
            f"the nearest is at {nearest:g} m"
        )
    [(start, end)] = whole[at]
    if span[0] < start or span[1] > end:
        raise InputError(
            f"{place} lies on no lane beyond the ends of that {kind}, "
            f"which runs from {along} = {start:g} to {end:g} m"
        )


def _without(spans: Spans, closed: Span) -> Spans:
    pieces = []
    for start, end in spans:
        pieces += [(start, min(end, closed[0])), (max(start, closed[1]), end)]
    return tuple((start, end) for start, end in pieces if end > start)


def _snapped(value: float, marks: Sequence[float]) -> float:
    nearest = min(marks, key=lambda mark: abs(mark - value))
    return nearest if abs(nearest - value) <= SNAP_M else float(value)


def _rising(key: str, values: Sequence[float]) -> tuple[float, ...]:
    for value in values:
        if not math.isfinite(value):
            raise InputError(f"warehouse.{key}: must be finite, not {value}")
    for before, after in pairwise(values):
        if after - before < LEAST_GAP_M - 1e-9:
            raise InputError(
                f"warehouse.{key}: must rise, by {LEAST_GAP_M:g} m at least, "
                f"but {after:g} follows {before:g}"
            )
    return tuple([float(value) + 0.0 for value in values])
