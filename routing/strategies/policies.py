"""The classic rules of thumb of order picking. Each works from left to right.

A rule turns the aisles with lines into visits. An order over the capacity is cut into loads in
location order, and each load is one tour by the rule.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

from routing.layouts import Layout
from routing.plans import Line, Plan, Point, Tour, fill_in_turn


class Aisle(NamedTuple):
    """An aisle's lines and their positions, from front to back."""

    x_m: float
    lines: list[int]
    positions_m: list[float]

    def part(self, where: slice) -> "Aisle":
        return Aisle(self.x_m, self.lines[where], self.positions_m[where])


class Visit(NamedTuple):
    aisle: Aisle
    from_back: bool
    through: bool


Rule = Callable[[Layout, list[Aisle]], list[Visit]]


@dataclass(frozen=True)
class Policy:
    rule: Rule

    def plan(self, layout: Layout, lines: Sequence[Line], capacity_kg: float | None) -> Plan:
        loads = fill_in_turn(lines, layout._location_order(lines), capacity_kg)
        return Plan(tuple(self._tour(layout, lines, load) for load in loads))

    def _tour(self, layout: Layout, lines: Sequence[Line], load: list[int]) -> Tour:
        if layout.kind == "one-way":  # Only the S-shape is possible, and the arrows decide it.
            return layout.tour(lines, load)
        aisles = []
        for number, group in groupby(load, lambda i: lines[i].aisle):
            here = list(group)
            aisles.append(Aisle(layout.x_m(number), here, [lines[i].position_m for i in here]))
        sequence: list[int] = []
        points: list[Point] = []
        for aisle, from_back, through in self.rule(layout, aisles):
            if not aisle.lines:
                continue
            sequence += reversed(aisle.lines) if from_back else aisle.lines
            mouth_m = layout.aisle_length_m if from_back else 0.0
            deepest_m = aisle.positions_m[0 if from_back else -1]
            exit_m = layout.aisle_length_m - mouth_m if through else mouth_m
            points += [(aisle.x_m, y_m) for y_m in (mouth_m, deepest_m, exit_m)]
        return layout._tour_through(lines, sequence, points)


def s_shape(layout: Layout, aisles: list[Aisle]) -> list[Visit]:
    """Drive through every aisle. An odd last one is entered and left by the front."""
    paired = len(aisles) // 2 * 2
    return [Visit(aisle, i % 2 == 1, through=i < paired) for i, aisle in enumerate(aisles)]


def return_(layout: Layout, aisles: list[Aisle]) -> list[Visit]:
    """Enter and leave every aisle by the front."""
    return [Visit(aisle, from_back=False, through=False) for aisle in aisles]


def midpoint(layout: Layout, aisles: list[Aisle]) -> list[Visit]:
    """Pick the front half of an aisle, its midpoint included, from the front."""
    half_m = layout.aisle_length_m / 2
    return _ring(layout, aisles, lambda aisle: sum(y <= half_m for y in aisle.positions_m))


def largest_gap(layout: Layout, aisles: list[Aisle]) -> list[Visit]:
    """Leave the longest stretch between two lines, or a line and an end, undriven."""

    def before_gap(aisle: Aisle) -> int:
        gaps_m = [b - a for a, b in pairwise([0.0, *aisle.positions_m, layout.aisle_length_m])]
        return gaps_m.index(max(gaps_m))

    return _ring(layout, aisles, before_gap)


def combined(layout: Layout, aisles: list[Aisle]) -> list[Visit]:
    """Visit each aisle once, driving through or turning round as is shortest overall.

    This is Roodbergen and De Koster's programme, whose state is the cross aisle one is in.
    """
    length_m = layout.aisle_length_m
    best: dict[bool, tuple[float, list[Visit]]] = {False: (0.0, [])}
    for aisle in aisles:
        turn_m = {False: 2 * aisle.positions_m[-1], True: 2 * (length_m - aisle.positions_m[0])}
        ways: dict[bool, list[tuple[float, list[Visit]]]] = {False: [], True: []}
        for back, (so_far_m, visits) in best.items():
            ways[back].append((so_far_m + turn_m[back], [*visits, Visit(aisle, back, False)]))
            ways[not back].append((so_far_m + length_m, [*visits, Visit(aisle, back, True)]))
        best = {back: min(found, key=lambda way: way[0]) for back, found in ways.items()}
    return best[False][1]


def _ring(layout: Layout, aisles: list[Aisle], from_front: Callable[[Aisle], int]) -> list[Visit]:
    """Up the first aisle and down the last; those between are picked from both cross aisles."""
    if len(aisles) == 1:
        return return_(layout, aisles)
    first, *between, last = aisles
    backs = [Visit(a.part(slice(from_front(a), None)), True, False) for a in between]
    fronts = [Visit(a.part(slice(from_front(a))), False, False) for a in reversed(between)]
    return [
        *(visit for visit in fronts if visit.aisle.x_m < layout.depot_x_m),
        Visit(first, from_back=False, through=True),
        *backs,
        Visit(last, from_back=True, through=True),
        *(visit for visit in fronts if visit.aisle.x_m >= layout.depot_x_m),
    ]
