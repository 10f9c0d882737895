"""Every way to fill a tour from the items at its stops. All have the same length."""

import numpy as np

from routing.kernels.splitting.sizes import VOLUME, WEIGHT, Room
from routing.kernels.support.bits import trailing_zeros
from routing.kernels.support.compiler import Ints, Words, kernel


@kernel
def fillings(
    routes: Words, mates: Words, sizes: Ints, room: Room, least: int, found: Words, route_of: Ints
) -> int:
    """List the legal loads of `least` or more that leave out none of a route's stops.

    A route is the set of all the items at some stops, and an item's mates are those at its own.
    Returns how many loads were found, which ends when there is no room for more.
    """
    size, held = 0, np.empty(65, np.int64)
    for route in range(len(routes)):
        count = 0
        for item in range(len(sizes)):
            held[count] = item
            count += 1 if routes[route] >> np.uint64(item) & np.uint64(1) else 0
        load, weight, volume = np.uint64(0), 0, 0
        for turn in range(1, 1 << count):  # In Gray's order, one item comes or goes each turn.
            item = held[trailing_zeros(turn)]
            load ^= np.uint64(1) << np.uint64(item)
            sign = 2 * np.int64(load >> np.uint64(item) & np.uint64(1)) - 1
            weight += sign * sizes[item, WEIGHT]
            volume += sign * sizes[item, VOLUME]
            if (max(weight, volume) >= least) & (weight <= room.weight) & (volume <= room.volume):
                found[size], route_of[size], everywhere = load, route, True
                for k in range(count):
                    everywhere &= mates[held[k]] & load != 0
                size += everywhere
                if size == len(found):
                    return size
    return size
