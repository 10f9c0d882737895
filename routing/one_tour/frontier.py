"""The frontier programme, run from left to right over the tables of frontier_tables.py.

A column is an aisle, or the depot's x. Its stretch r lies behind its junction with cross aisle r.

    least[step + 1, after] = min of least[step, before] + metres(way), over the step's pairs

The ways chosen make a connected multigraph with even degrees, and the tour is its Euler circuit.
"""

from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from routing.compiling import Floats, Ints, inner, kernel, step
from routing.one_tour.stops import euler_circuit

# The ways: not driven, right through once or twice, or in and out from one end or from both.
NOT, ONCE, TWICE, FROM_FRONT, FROM_BACK, BOTH = range(6)
WAYS = BOTH + 1
# A stretch's range of places, and the first that is picked from the back.
FIRST, END, SPLIT = range(3)
EMPTY, CLOSED = range(2)
# What a floor's table of stops holds after x and y, where this programme measures the tours.
COLUMN, ALONG = 2, 3


class AisleColumns(NamedTuple):
    x_m: Floats
    rows_m: Floats
    reach_m: Floats
    """By column and stretch: the y that can be reached from its front, and from its back."""
    breaks: Ints
    """By column and cross aisle: the number of closed gaps to its left."""
    fixed: NDArray[np.bool_]
    """The columns that a tour may need although they hold no place."""


class Programme(NamedTuple):
    """The tables of one floor, and room to run them. Places are sorted by column and y."""

    columns: AisleColumns
    moves: NDArray[np.uint32]
    first: NDArray[np.uint32]
    depot: int
    """Its column."""
    column_of: Ints
    y_m: Floats
    kept: Ints
    """The columns that the tour may need. The next two have a row for each of them."""
    stretches: Ints
    metres: Floats
    least_m: Floats
    """By state, before a step and after it."""


@kernel
def shortest_sequence(programme: Programme) -> Ints:
    """The order in which to visit the places, of which the depot is one."""
    moves, first, steps = programme.moves, programme.first, programme.metres.shape[1]
    count, home = _price_columns(programme, len(programme.y_m))
    came_by = np.empty((count, steps, programme.least_m.shape[1]), np.int32)
    _run(programme, count, came_by)
    ways = np.empty((count, steps), np.int64)
    state = CLOSED
    for k in range(count - 1, -1, -1):
        for s in range(steps - 1, -1, -1):
            move, way = came_by[k, s, state], 0
            while move >= first[s * WAYS + way + 1]:
                way += 1
            ways[k, s], state = way, moves[move, 0]
    return _visits(ways, programme.stretches, home * steps // 2, len(programme.y_m))


@inner
def frontier_m(programme: Programme, stops: Floats, tour: Ints, size: int) -> float:
    """The length alone, without the depot's offset. A row of `stops` has a column and a y.

    The depot is `tour[0]`, and the others are sorted.
    """
    place, home = 0, False
    for k in range(1, size + 1):
        column = np.int64(stops[tour[k], COLUMN]) if k < size else programme.depot
        if not home and column >= programme.depot:
            programme.column_of[place], programme.y_m[place] = programme.depot, 0.0
            place, home = place + 1, True
        if k < size:
            programme.column_of[place], programme.y_m[place] = column, stops[tour[k], ALONG]
            place += 1
    return _run(programme, _price_columns(programme, size)[0], None)


@inner
def _price_columns(programme: Programme, places: int) -> tuple[int, int]:
    """The metres of each way at each step. Returns how many columns are kept, and the depot's."""
    columns, _, _, depot, column_of, y_m, kept, stretches, metres, _ = programme
    rows = len(columns.rows_m)
    count = place = home = 0
    for column in range(len(columns.x_m)):
        if not (columns.fixed[column] or (place < places and column_of[place] == column)):
            continue
        for row in range(rows):
            back_m = columns.rows_m[row + 1] if row + 1 < rows else inf
            stretches[count, row, FIRST] = place
            while place < places and column_of[place] == column and y_m[place] <= back_m:
                place += 1
            stretches[count, row, END] = place
            _price(columns, column, row, back_m, y_m, stretches[count, row], metres[count, row])
        if column == depot:  # Its junction is on the tour, so it is not served from behind.
            home, metres[count, 0, FROM_BACK] = count, inf
        kept[count] = column
        count += 1
    for k in range(count):
        left, right = kept[k], kept[min(k + 1, count - 1)]
        for row in range(rows):
            is_open = left < right and columns.breaks[left, row] == columns.breaks[right, row]
            width_m = columns.x_m[right] - columns.x_m[left] if is_open else inf
            for way in range(WAYS):
                metres[k, rows + row, way] = way * width_m if way else 0.0
    return count, home


@inner
def _price(
    columns: AisleColumns,
    column: int,
    row: int,
    back_m: float,
    y_m: Floats,
    stretch: Ints,
    ways: Floats,
) -> None:
    """The metres of each way to serve a stretch, and its best split between the two ends."""
    front_m, first, end = columns.rows_m[row], stretch[FIRST], stretch[END]
    up_to_m, down_to_m = columns.reach_m[column, row, 0], columns.reach_m[column, row, 1]
    ways[NOT] = 0.0 if first == end else inf
    ways[ONCE] = back_m - front_m if up_to_m >= back_m else inf
    ways[TWICE] = 2 * ways[ONCE]
    ways[FROM_FRONT] = ways[FROM_BACK] = ways[BOTH] = inf
    for split in range(first, end + 1 if first < end else first):
        length_m, way = 0.0, BOTH
        if split == first:
            way = FROM_BACK
        else:
            length_m += 2 * (y_m[split - 1] - front_m) if y_m[split - 1] <= up_to_m else inf
        if split == end:
            way = FROM_FRONT
        else:
            length_m += 2 * (back_m - y_m[split]) if y_m[split] >= down_to_m else inf
        if length_m < ways[way]:
            ways[way] = length_m
            if way == BOTH:
                stretch[SPLIT] = split


@inner
def _run(programme: Programme, count: int, came_by: NDArray[np.int32] | None) -> float:
    """The least length. `came_by` gets the best move to each state, by column and step."""
    moves, first, metres = programme.moves, programme.first, programme.metres
    before, after = programme.least_m[0], programme.least_m[1]
    for state in range(len(before)):
        before[state] = 0.0 if state == EMPTY else inf
    for k in range(count):
        for s in range(metres.shape[1]):
            for state in range(len(after)):
                after[state] = inf
            for way in range(WAYS):
                added_m = metres[k, s, way]
                if added_m < inf:
                    for move in range(first[s * WAYS + way], first[s * WAYS + way + 1]):
                        total_m, to = before[moves[move, 0]] + added_m, moves[move, 1]
                        if came_by is not None:  # noqa: SIM102  Numba drops only a plain branch.
                            if total_m < after[to]:
                                came_by[k, s, to] = move
                        after[to] = total_m if total_m < after[to] else after[to]
            before, after = after, before
    return float(before[CLOSED])


@step
def _visits(ways: Ints, stretches: Ints, start: int, places: int) -> Ints:
    """The places in the order of an Euler circuit. Junction k * rows + r is on cross aisle r."""
    rows = stretches.shape[1]
    behind, beside = np.empty(len(ways) * rows, np.int64), np.empty(len(ways) * rows, np.int64)
    for junction in range(len(behind)):
        k, row = junction // rows, junction % rows
        behind[junction] = ways[k, row] if ways[k, row] <= TWICE else 0
        beside[junction] = ways[k, rows + row]
    circuit = euler_circuit(behind, beside, rows, start)
    sequence = np.empty(places, np.int64)
    size = 0
    for i in range(len(circuit)):
        k, row = circuit[i] // rows, circuit[i] % rows
        next_row = circuit[i + 1] - k * rows if i + 1 < len(circuit) else -2
        # First in and out of the stretches on either side, then through the one that leads on.
        for through in range(2):
            for r in range(max(row - 1, 0), row + 1):
                stretch, way, up = stretches[k, r], ways[k, r], r == row
                leads_on = next_row == (row + 1 if up else r) and way <= TWICE
                if through:
                    count = stretch[END] - stretch[FIRST] if leads_on else 0
                elif way == BOTH:
                    count = stretch[SPLIT] - stretch[FIRST] if up else stretch[END] - stretch[SPLIT]
                else:
                    served = way == (FROM_FRONT if up else FROM_BACK)
                    count = stretch[END] - stretch[FIRST] if served else 0
                for _ in range(count):
                    sequence[size] = stretch[FIRST] if up else stretch[END] - 1
                    stretch[FIRST if up else END] += 1 if up else -1
                    size += 1
    return sequence
