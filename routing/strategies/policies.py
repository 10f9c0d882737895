"""Picking with no planning: from a list, or by the classic rules of thumb of order picking.

A rule turns the aisles with lines into visits. An order over the capacity is cut into loads in
location order, and each load is one tour by the rule. In one block each works from left to right;
in several, `s_shape` and `largest_gap` follow Roodbergen and De Koster (2001).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from routing.floor import Layout
from routing.loads import Stacking, limits_of
from routing.plans import Line, Plan, Point, Tour


@dataclass(frozen=True)
class PickList:
    """Picks the lines in turn, and goes back to the depot when the next cannot be loaded."""

    by_location: bool
    """As a warehouse system prints a pick list; otherwise as the order lists them."""

    def plan(
        self,
        layout: Layout,
        lines: Sequence[Line],
        capacity_kg: float | None,
        *,
        capacity_m3: float | None = None,
        stacking: Stacking | None = None,
    ) -> Plan:
        """Cut the list into loads, and drive from each line to the next by the shortest way."""
        sequence = layout.location_order(lines) if self.by_location else range(len(lines))
        loads = limits_of(capacity_kg, capacity_m3, stacking).fill_in_turn(lines, sequence)
        return Plan(tuple([layout.tour(lines, load) for load in loads]))


class Aisle(NamedTuple):
    """The lines in one block of an aisle, and their positions, from front to back."""

    x_m: float
    front_m: float
    back_m: float
    lines: list[int]
    positions_m: list[float]


class Visit(NamedTuple):
    """One entry into an aisle: from which end, and whether the forklift drives right through."""

    aisle: Aisle
    from_back: bool
    through: bool


Rule = Callable[[Layout, list[Aisle]], list[Visit]]
Descent = Callable[[list[Aisle]], list[Visit]]
Cut = Callable[[Aisle], int]
"""Says how many of an aisle's lines are picked from the front."""


@dataclass(frozen=True)
class Policy:
    """A strategy that drives each load by one rule of thumb, such as the S-shape."""

    rule: Rule

    def plan(
        self,
        layout: Layout,
        lines: Sequence[Line],
        capacity_kg: float | None,
        *,
        capacity_m3: float | None = None,
    ) -> Plan:
        """Cut the lines into loads in location order, and make one tour of each by the rule."""
        limits = limits_of(capacity_kg, capacity_m3)
        loads = limits.fill_in_turn(lines, layout.location_order(lines))
        return Plan(tuple(self._tour(layout, lines, load) for load in loads))

    def _tour(self, layout: Layout, lines: Sequence[Line], load: list[int]) -> Tour:
        one_way = layout.kind == "one-way"  # Only the S-shape is possible there.
        if one_way and layout.grid.blocks == 1:
            return layout.tour(lines, load)
        aisles: dict[int, Aisle] = {}
        for i in load:
            lane = layout.lanes.to_pick_in(lines[i].aisle, lines[i].position_m)
            if (aisle := aisles.get(lane.number)) is None:
                aisle = aisles[lane.number] = Aisle(lane.x_m, lane.front_m, lane.back_m, [], [])
            aisle.lines.append(i)
            aisle.positions_m.append(lines[i].position_m)
        visits = self.rule(layout, list(aisles.values()))
        if one_way:  # The rule gives the order of the lanes, and the arrows decide the rest.
            return layout.tour(lines, [i for visit in visits for i in visit.aisle.lines])
        sequence: list[int] = []
        points: list[Point] = []
        for (x_m, front_m, back_m, picks, positions_m), from_back, through in visits:
            mouth_m, end_m = (back_m, front_m) if from_back else (front_m, back_m)
            if through:
                points += [(x_m, mouth_m), (x_m, end_m)]
            elif picks:
                points += [(x_m, mouth_m), (x_m, positions_m[from_back - 1]), (x_m, mouth_m)]
            sequence += reversed(picks) if from_back else picks
        return layout.tour_through(lines, sequence, points)


def s_shape(layout: Layout, aisles: list[Aisle]) -> list[Visit]:
    """Drive through every aisle. An odd last one is entered and left by the front."""
    if any(aisle.front_m for aisle in aisles):
        return _block_by_block(layout, aisles, _s_shape_block)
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
    if any(aisle.front_m for aisle in aisles):
        return _block_by_block(layout, aisles, _largest_gap_block)
    return _ring(layout, aisles, _before_gap)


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


def _ring(layout: Layout, aisles: list[Aisle], from_front: Cut) -> list[Visit]:
    """Up the first aisle and down the last; those between are picked from both cross aisles."""
    if len(aisles) == 1:
        return return_(layout, aisles)
    first, *between, last = aisles
    backs, fronts = _from_both_ends(between, from_front)
    return [
        *(visit for visit in fronts if visit.aisle.x_m < layout.depot_x_m),
        Visit(first, from_back=False, through=True),
        *backs,
        Visit(last, from_back=True, through=True),
        *(visit for visit in fronts if visit.aisle.x_m >= layout.depot_x_m),
    ]


def _from_both_ends(aisles: list[Aisle], from_front: Cut) -> tuple[list[Visit], list[Visit]]:
    """The visits on the way out along the back, and those on the way home along the front."""
    backs, fronts = [], []
    for aisle in aisles:
        k, ends = from_front(aisle), aisle[:3]
        backs.append(Visit(Aisle(*ends, aisle.lines[k:], aisle.positions_m[k:]), True, False))
        fronts.append(Visit(Aisle(*ends, aisle.lines[:k], aisle.positions_m[:k]), False, False))
    return backs, fronts[::-1]


def _before_gap(aisle: Aisle) -> int:
    gaps_m = [b - a for a, b in pairwise([aisle.front_m, *aisle.positions_m, aisle.back_m])]
    return gaps_m.index(max(gaps_m))


def _block_by_block(layout: Layout, aisles: list[Aisle], descend: Descent) -> list[Visit]:
    """Up the leftmost aisle with lines to the farthest block, then down through each block.

    `descend` serves a block from its back to its front, and gets the nearer outermost aisle first.
    """
    ends_m = list(pairwise(y for y, _ in layout.grid.cross_aisles))
    blocks = [[aisle for aisle in aisles if aisle.front_m == front_m] for front_m, _ in ends_m]
    while not blocks[-1]:
        blocks.pop()
    x_m, visits = aisles[0].x_m, []
    for block, ends in zip(blocks[:-1], ends_m, strict=False):
        on_the_way = block.pop(0) if block and block[0].x_m == x_m else Aisle(x_m, *ends, [], [])
        visits.append(Visit(on_the_way, from_back=False, through=True))
    first = blocks[-1].pop(0)
    visits.append(Visit(first, from_back=False, through=bool(blocks[-1])))
    if not blocks[-1]:
        blocks.pop()
    for block, ends in reversed(list(zip(blocks, ends_m, strict=False))):
        x_m = next(v.aisle.x_m for v in reversed(visits) if v.through or v.aisle.lines)
        if block and abs(block[-1].x_m - x_m) < abs(block[0].x_m - x_m) - 1e-9:
            block.reverse()
        visits += descend(block) if block else [Visit(Aisle(x_m, *ends, [], []), True, True)]
    return visits


def _s_shape_block(aisles: list[Aisle]) -> list[Visit]:
    """Down and up in turn. An even last is in and out."""
    through = len(aisles) if len(aisles) % 2 else len(aisles) - 1
    return [Visit(aisle, i % 2 == 0, through=i < through) for i, aisle in enumerate(aisles)]


def _largest_gap_block(aisles: list[Aisle]) -> list[Visit]:
    """Along the back to the farthest aisle, down that, and back along the front."""
    backs, fronts = _from_both_ends(aisles[:-1], _before_gap)
    return [*backs, Visit(aisles[-1], from_back=True, through=True), *fronts]
