"""One whole block: parallel aisles between a front and a back cross aisle, and nothing closed.

Ways have a closed form here, and the shortest tour takes one sweep from left to right.
"""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from routing.errors import InputError
from routing.floor.base import Layout
from routing.plans import Line, Tour, load_kg

Route = tuple[NDArray[np.int64], NDArray[np.float64], float]
"""Picking order, corners (a row of x and a row of y) and length."""


@dataclass(frozen=True)
class SingleBlock(Layout):
    """A floor that is one whole block, where a compiled sweep finds the shortest tour."""

    def shortest_tour(self, lines: Sequence[Line], chosen: Iterable[int]) -> Tour:
        some = None if type(chosen) is range and chosen == range(len(lines)) else list(chosen)
        picked = lines if some is None else [lines[i] for i in some]
        if not picked:
            return self.tour(lines, ())
        aisles = np.array([line.aisle for line in picked], np.int64)
        positions_m = np.array([line.position_m for line in picked], np.float64)
        try:
            sequence, corners, distance_m = self.shortest_route(aisles, positions_m)
        except IndexError:
            raise InputError("a line lies outside this warehouse") from None
        order, (x_m, y_m) = sequence.tolist(), corners.tolist()
        return Tour(
            tuple(order if some is None else [some[i] for i in order]),
            tuple(zip(x_m, y_m, strict=True)),
            distance_m,
            load_kg(picked, order),
        )

    @abstractmethod
    def shortest_route(self, aisles: NDArray[np.int64], positions_m: NDArray[np.float64]) -> Route:
        """Return the picking order, corners and length of the shortest tour past these places."""
