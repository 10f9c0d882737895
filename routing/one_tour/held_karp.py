"""The shortest tour of every subset of a few stops of a directed matrix (Held and Karp, 1962).

Stop 0 is the depot, and bit j of a subset is stop j + 1. The shortest way through S to j is

    ending(S, j) = min of ending(S - j, i) + matrix(i, j), over the i in S - j.
"""

from math import inf

import numpy as np

from routing.compiling import Floats, Ints, kernel
from routing.compiling.words import trailing_zeros
from routing.loads import Size


@kernel
def subset_tours_m(matrix_m: Floats, sizes: Ints, room: Size) -> tuple[Floats, Floats]:
    """By subset: its shortest tour, which is infinite where it does not fit, and `ending`."""
    count = len(sizes)
    tours_m, ending_m = np.empty(1 << count), np.empty((1 << count, count))
    loads = np.empty((1 << count, 2), np.int64)
    tours_m[0], loads[0, 0], loads[0, 1] = 0.0, 0, 0
    for subset in range(1, 1 << count):
        for k in range(2):
            loads[subset, k] = loads[subset & subset - 1, k] + sizes[trailing_zeros(subset), k]
        fits = loads[subset, 0] <= room[0] and loads[subset, 1] <= room[1]
        shortest_m, ends = inf, subset if fits else 0
        while ends:
            j = trailing_zeros(ends)
            rest = others = subset ^ 1 << j
            least_m = inf if rest else matrix_m[0, j + 1]
            while others:
                i = trailing_zeros(others)
                least_m = min(least_m, ending_m[rest, i] + matrix_m[i + 1, j + 1])
                others &= others - 1
            ending_m[subset, j] = least_m
            shortest_m = min(shortest_m, least_m + matrix_m[j + 1, 0])
            ends &= ends - 1
        tours_m[subset] = shortest_m
    return tours_m, ending_m


def subset_sequence(matrix_m: Floats, ending_m: Floats, subset: int) -> list[int]:
    """The bits of a subset that fits, in the order of its shortest tour."""
    left, sequence = [j for j in range(len(matrix_m)) if subset >> j & 1], [-1]
    while left:
        onward = sequence[-1] + 1
        totals_m = [ending_m.item(subset, j) + matrix_m.item(j + 1, onward) for j in left]
        sequence.append(left.pop(totals_m.index(min(totals_m))))
        subset ^= 1 << sequence[-1]
    return sequence[:0:-1]
