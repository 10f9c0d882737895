"""The constants of the search that shares lines among tours by a matrix of distances.

They were set on generated orders, for the least length in a given time. The `floors` and `loads`
benchmarks show what a change does. Temperatures and prices are multiples of the order's scale,
which is half the mean detour from a line to one of its near neighbours and back.
"""

GIANT_EFFORT = 0.1
"""The effort for the one tour of all lines, which only gives the search a start and a bound."""
POLISH_EFFORT, POLISH_FROM = 0.3, 8
"""Annealing leaves short tours in their best order. One of so many lines is searched again."""


def moves(lines: int) -> int:
    """Return how many moves the search makes at effort 1.

    They take about 60 ms for 50 lines, and at most a few seconds.
    """
    return min(22 * lines**2, 1_500_000)


PACKING_MOVES = 25_000
"""The moves of each further try, which has one tour fewer."""


def move_cost(lines: int, used: int, tours: int) -> float:
    """Return how many ordinary moves one move counts as.

    A move takes longer in tours of over 10 lines, or among over 80 tours.
    """
    return float(max(1, (lines / used / 10) ** 0.8, tours / 80))


def spare_tours(used: int) -> int:
    """The empty tours that the search may fill, since a tour more is sometimes shorter."""
    return used // 8 + 2


NEIGHBOURS, NEAR_NEIGHBOURS = 100, 12
"""A move takes lines from among so many neighbours. The nearest of them set the scale."""
LEAST_SCALE = 0.01
"""As a share of the mean way from the depot, for orders whose lines lie all in one place."""
HOT, COLD = 0.7, 0.06
"""The first and the last temperature."""
SURCHARGE = 0.02
"""Any overload counts as this share of a mean line more, so that a tiny one does not linger."""


def price(tours: int) -> float:
    """Return what an overload by one mean line costs.

    The price rises with the number of tours, since among many a cheap overload would always linger.
    """
    return max(7, tours**2 / 60)
