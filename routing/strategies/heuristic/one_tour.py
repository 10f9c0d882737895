"""Algorithms 1 to 5: one S-shaped tour through one-way aisles."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from routing.floor import Layout
from routing.plans import Line, Point, Tour


def from_depot_m(layout: Layout, aisle: int) -> float:
    """Return an aisle's distance from the depot along the front, rounded so that equals tie."""
    return round(abs(layout.x_m(aisle) - layout.depot_x_m), 6)


@dataclass
class Aisles:
    """The aisles with lines still to pick, and all the aisles, each by direction (True is up)."""

    layout: Layout
    ordered: dict[bool, set[int]]
    every: dict[bool, list[int]]

    def nearest(self, choices: Iterable[int], aisle: int) -> int:
        """Return the choice that is nearest to `aisle`. Ties go to the depot's side."""
        return min(choices, key=lambda a: (abs(a - aisle), from_depot_m(self.layout, a), a))

    def take_next(self, aisle: int, *, up: bool) -> int:
        """The nearest aisle of that direction with lines, or else the nearest without."""
        chosen = self.nearest(self.ordered[up] or self.every[up], aisle)
        self.ordered[up].discard(chosen)
        return chosen


def preprocess(layout: Layout, with_lines: Collection[int]) -> Aisles:
    """Algorithm 1: sort the aisles by direction, and note which of them have lines."""
    numbers = range(1, layout.aisles + 1)
    every = {up: [a for a in numbers if layout.allows(a, up=up)] for up in (True, False)}
    return Aisles(layout, {up: set(every[up]).intersection(with_lines) for up in every}, every)


def initialise(aisles: Aisles) -> int:
    """Algorithm 2: the first pass, through the decision aisle."""
    candidates = aisles.ordered[True] or aisles.ordered[False]
    farthest = max(candidates, key=lambda a: (from_depot_m(aisles.layout, a), a))
    return aisles.take_next(farthest, up=True)


def iterate(aisles: Aisles, decision: int) -> list[int]:
    """Algorithm 3: the passes after the first, until no line is left."""
    left = sorted((a for a in aisles.ordered[False] if a < decision), reverse=True)
    right = sorted(a for a in aisles.ordered[False] if a > decision)
    depot_on_left = aisles.layout.depot_x_m <= aisles.layout.x_m(decision)
    far, near = (right, left) if depot_on_left else (left, right)
    passes = []
    for aisle in far if len(far) <= len(near) else near:
        aisles.ordered[False].remove(aisle)
        passes += [aisle, decision]

    current, up = decision, False
    while aisles.ordered[True] or aisles.ordered[False]:
        current, up = aisles.take_next(current, up=up), not up
        passes.append(current)
    return passes


def terminate(aisles: Aisles, last: int) -> list[int]:
    """Algorithm 4: the empty pass that brings a forklift at the back to the front."""
    return [aisles.take_next(last, up=False)] if aisles.layout.allows(last, up=True) else []


def s_shape_passes(layout: Layout, with_lines: Collection[int]) -> list[int]:
    """Algorithm 5: return the aisles that the tour drives through, in turn."""
    aisles = preprocess(layout, with_lines)
    passes = [initialise(aisles)]
    passes += iterate(aisles, passes[0])
    return passes + terminate(aisles, passes[-1])


def s_shape_tour(layout: Layout, lines: Sequence[Line], load: Sequence[int]) -> Tour:
    """Algorithm 9: the tour of one load, with each line picked on the first pass by it."""
    waiting: dict[int, list[int]] = {}
    for k in layout.location_order([lines[i] for i in load]):
        waiting.setdefault(lines[load[k]].aisle, []).append(load[k])
    sequence: list[int] = []
    points: list[Point] = []
    for aisle in s_shape_passes(layout, waiting):
        sequence += waiting.pop(aisle, [])
        ends = [(layout.x_m(aisle), 0.0), (layout.x_m(aisle), layout.aisle_length_m)]
        points += ends if layout.allows(aisle, up=True) else reversed(ends)
    return layout.tour_through(lines, sequence, points)
