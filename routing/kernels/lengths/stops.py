"""A layout as kernels see it: a table of stops, sorted from left to right.

A stop is the least that decides a tour's length: a lane if it is one-way, a point in it if it is
two-way. The depot is a stop of every tour.
"""

from typing import NamedTuple

from routing.kernels.lengths.frontier import Programme
from routing.kernels.support.compiler import Floats

X = 0
# Two-way columns. The depot's y sorts it before any line of the aisle that it may face.
Y = 1
DEPOT_Y = -1.0
# One-way columns: +1 up, -1 down or 0 for the depot; then the x of the nearest up and down aisles
# at or left of the stop, and at or right of it (infinite where there is none).
STEP, UP_LEFT, UP_RIGHT, DOWN_LEFT, DOWN_RIGHT = 1, 2, 3, 4, 5


class Floor(NamedTuple):
    two_way: bool
    length_m: float
    offset_m: float
    depot: int
    stops: Floats
    matrix_m: Floats | None = None
    """Between the stops, on a floor that is not one whole block."""
    frontier: Programme | None = None
    """In place of the matrix, where this programme is quick."""
