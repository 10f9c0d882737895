"""The distances between an order's places, from those between the floor's junctions.

A lane's doors are two exits and two entries, each a junction and its y. Where a lane has only one
exit or entry, that is listed twice.
"""

from math import inf

import numpy as np

from routing.kernels.support.compiler import Floats, Ints, kernel

JUNCTION, AT_Y = range(2)


@kernel
def between_places_m(between_m: Floats, doors: Floats, lanes: Ints, y_m: Floats) -> Floats:
    count = len(lanes)
    matrix_m = np.empty((count, count))
    for a in range(count):
        out = doors[lanes[a]]
        for b in range(count):
            into, least_m = doors[lanes[b]], inf
            for i in range(2):
                for j in range(2, 4):
                    length_m = abs(out[i, AT_Y] - y_m[a]) + abs(into[j, AT_Y] - y_m[b])
                    length_m += between_m[int(out[i, JUNCTION]), int(into[j, JUNCTION])]
                    least_m = min(least_m, length_m)
            if lanes[a] == lanes[b]:
                # A one-way lane leads from its entry to its exit. Any other has a door for both.
                onward = (y_m[b] - y_m[a]) * (out[0, AT_Y] - out[2, AT_Y])
                if onward >= 0:
                    least_m = abs(y_m[b] - y_m[a])
            matrix_m[a, b] = least_m
    return matrix_m
