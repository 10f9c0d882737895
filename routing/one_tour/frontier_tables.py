"""Tables for two-way floors with few cross aisles, which serve frontier.py.

Ratliff and Rosenthal's programme extends to a frontier of one junction on each cross aisle
(Pansart, Catusse and Cambazard, 2018). A state says of each of those junctions whether the tour so
far meets it, an odd or an even number of times, and which others it is connected with.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from routing.compiling import Floats, Ints
from routing.one_tour.frontier import (
    BOTH,
    FROM_BACK,
    FROM_FRONT,
    NOT,
    ONCE,
    TWICE,
    WAYS,
    AisleColumns,
    Programme,
    shortest_sequence,
)

Span = tuple[float, float]
State = tuple[int, ...]
"""By junction: 0 if it is not met, or else twice its component's number, plus 1 if it is odd."""
CLOSED: State = ()
"""The tour is complete, so nothing more may be added."""


class Frontier:
    """Finds shortest tours on a two-way floor with few cross aisles, by dynamic programming."""

    def __init__(
        self,
        spans: Mapping[float, Sequence[Span]],
        rows_m: Sequence[float],
        depot_x_m: float,
        crossing_at: Callable[[float, float], object],
    ) -> None:
        """Take each aisle's open spans by x, the cross aisles' y, and the depot's x.

        `crossing_at` gives the unbroken stretch of cross aisle that a point lies on, or None.
        """
        spans = {depot_x_m: (), **spans}
        x_m = sorted(spans)
        self.column_at = {x: column for column, x in enumerate(x_m)}
        self.depot = (self.column_at[depot_x_m], 0.0)
        ends_m = list(zip(rows_m, [*rows_m[1:], np.inf], strict=True))
        reach_m = np.array([[_reach_m(spans[x], *ends) for ends in ends_m] for x in x_m])
        met = [[crossing_at(x, y) for y in rows_m] for x in x_m]
        broken = np.array(
            [
                [a is None or a is not b for a, b in zip(left, right, strict=True)]
                for left, right in pairwise(met)
            ]
        ).reshape(-1, len(rows_m))
        # A pass through an aisle with no line can slide sideways, until something is different.
        differs = (reach_m[1:] != reach_m[:-1]).any(axis=(1, 2)) | broken.any(axis=1)
        fixed = np.r_[differs, False] | np.r_[False, differs]
        breaks = np.cumsum(np.vstack([np.zeros(len(rows_m), np.int64), broken]), axis=0)
        self.columns = AisleColumns(np.array(x_m), np.array(rows_m), reach_m, breaks, fixed)
        self.moves, self.first = _transitions(len(rows_m))
        self.states = int(self.moves.max()) + 1

    def shortest(self, places: Sequence[tuple[int, float]]) -> list[int]:
        """The indices of the places, each a column and a y, in the order of a shortest tour."""
        rows = sorted([(*self.depot, -1), *((*place, i) for i, place in enumerate(places))])
        column, y_m, place_of = zip(*rows, strict=True)
        programme = self.programme(np.array(column, np.int64), np.array(y_m, np.float64))
        return [place_of[k] for k in shortest_sequence(programme).tolist() if place_of[k] >= 0]

    def programme(self, column_of: Ints, y_m: Floats) -> Programme:
        """Return the tables and the working arrays that the kernel needs for these places."""
        columns, rows = len(self.columns.x_m), len(self.columns.rows_m)
        return Programme(
            *(self.columns, self.moves, self.first, self.depot[0], column_of, y_m),
            kept=np.empty(columns, np.int64),
            stretches=np.empty((columns, rows, 3), np.int64),
            metres=np.empty((columns, 2 * rows, WAYS)),
            least_m=np.empty((2, self.states)),
        )


def _reach_m(spans: Sequence[Span], front_m: float, back_m: float) -> Span:
    """How far a forklift gets into a stretch of aisle from its front, and from its back."""
    return (
        next((end for start, end in spans if start <= front_m <= end), front_m),
        next((start for start, end in spans if start <= back_m <= end), back_m),
    )


@cache
def _transitions(rows: int) -> tuple[NDArray[np.uint32], NDArray[np.uint32]]:
    """Pairs of states before and after, and for each step and way the first of its pairs.

    An aisle takes 2 * rows steps: the stretch behind each junction, then each junction's move to
    the next aisle. States are numbered step by step; 0 is the empty one and 1 the closed one.
    """
    steps = 2 * rows
    numbers: list[dict[State, int]] = [{(0,) * rows: 0, CLOSED: 1} for _ in range(steps)]
    pairs: list[list[list[tuple[int, int]]]] = [[[] for _ in range(BOTH + 1)] for _ in numbers]
    to_visit = [(step, state) for step in range(steps) for state in numbers[step]]
    while to_visit:
        step, state = to_visit.pop()
        following = numbers[(step + 1) % steps]
        if state == CLOSED:
            found: Iterator[tuple[int, State]] = iter([(NOT, CLOSED)])
        else:
            found = _along(state, step) if step < rows else _across(state, step - rows)
        for way, after in found:
            if after not in following:
                following[after] = len(following)
                to_visit.append(((step + 1) % steps, after))
            pairs[step][way].append((numbers[step][state], following[after]))
    flat = [some for by_way in pairs for some in by_way]
    first = np.cumsum([0, *map(len, flat)], dtype=np.uint32)
    return np.array([pair for some in flat for pair in some], np.uint32), first


def _along(state: State, row: int) -> Iterator[tuple[int, State]]:
    """The ways to serve the stretch of aisle behind a junction. The last may be a dead end."""
    yield NOT, state
    yield FROM_FRONT, _renumbered(_met(state, row))
    if row + 1 == len(state):
        return
    yield FROM_BACK, _renumbered(_met(state, row + 1))
    both = _met(_met(state, row), row + 1)
    yield BOTH, _renumbered(both)
    kept, lost = both[row] // 2, both[row + 1] // 2
    joined = [2 * kept + mark % 2 if mark // 2 == lost else mark for mark in both]
    yield TWICE, _renumbered(joined)
    joined[row] ^= 1
    joined[row + 1] ^= 1
    yield ONCE, _renumbered(joined)


def _across(state: State, row: int) -> Iterator[tuple[int, State]]:
    """The ways to go on along a cross aisle that leave the junction even, and cut nothing off."""
    mark, others = state[row], [*state[:row], *state[row + 1 :]]
    if mark:
        yield (ONCE if mark % 2 else TWICE), state
    if mark % 2:
        return
    if mark == 0 or any(other // 2 == mark // 2 for other in others):
        yield NOT, _renumbered([*state[:row], 0, *state[row + 1 :]])
    elif not any(others):
        yield NOT, CLOSED


def _met(state: State, row: int) -> State:
    return state if state[row] else (*state[:row], (max(state) // 2 + 1) * 2, *state[row + 1 :])


def _renumbered(state: Sequence[int]) -> State:
    numbers = {0: 0}
    return tuple([2 * numbers.setdefault(mark // 2, len(numbers)) + mark % 2 for mark in state])
