"""Weight and volume as the searches count them: on one scale, so that overloads can be added."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from routing.kernels.support.compiler import Ints, inner

WEIGHT, VOLUME = range(2)


class Room(NamedTuple):
    weight: int
    volume: int
    surcharge: int = 0
    """Any overload counts as this much more, or one of a few grams would never be mended."""


def on_one_scale(sizes: Sequence[tuple[int, int]], room: tuple[int, int]) -> tuple[Ints, Room]:
    """A row for each item. Whole factors lose nothing, and a limit that all fit counts as 0."""
    totals = map(sum, zip(*sizes, strict=True))
    weight, volume = (most * (total > most) for total, most in zip(totals, room, strict=True))
    full = max(weight, volume) * (8 if weight and volume else 1)
    factors = (weight and full // weight, volume and full // volume)
    return np.array(sizes, np.int64) * factors, Room(weight * factors[0], volume * factors[1])


def mean_size(sizes: Ints) -> float:
    return max(float(sizes.max(axis=1).mean()), 1.0)


@inner
def overload(room: Room, weight: int, volume: int) -> int:
    over = max(weight - room.weight, 0) + max(volume - room.volume, 0)
    return over + room.surcharge if over else 0
