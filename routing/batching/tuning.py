"""The constants of the search for batches.

They were set on generated orders, for the least length in a given time. The `batching`,
`batch_shapes` and `due_times` benchmarks show what a change does.
"""

TINY = 12
"""Up to so many orders, every split is tried."""
SMALL_LINES = 4
"""Orders of up to so many lines, on average, still have neighbours on the floor.

They are annealed as if they were lines. Longer orders are swapped at random instead.
"""


def small_order_moves(orders: int) -> int:
    """Return how many moves the search makes for one dispatch of small orders.

    They are few, since only one batch is sent and the next search goes on from this split.
    """
    return min(max(4 * orders**2, 800), max(3_600, 45 * orders))


SWAPS = 90
"""The swaps at effort 1, for each line of a new order and each order that it may join."""
MOST_LINES, MOST_PARTNERS = 10, 100
"""A longer order earns no more swaps, and nor does a longer queue."""
USUAL_BATCH, BATCH_FACTORS = 3, (0.6, 1.6)
"""Batches of more orders than this can be made in more ways, and get more swaps, within limits."""
MATRIX_COST = 300
"""On a matrix a swap takes twice as long once the square of a batch's stops reaches this."""


def swaps(orders: int, lines: int, batches: int, matrix_stops: int, effort: float) -> float:
    """Return how many swaps the search makes if all the orders are new.

    `matrix_stops` is 0 where no distance matrix is used.
    """
    moves = SWAPS * effort * min(lines, MOST_LINES * orders) * min(orders, MOST_PARTNERS)
    moves *= min(max(orders / batches / USUAL_BATCH, BATCH_FACTORS[0]), BATCH_FACTORS[1])
    return moves / (1 + min(lines / batches, matrix_stops) ** 2 / MATRIX_COST)


COLD = 0.03
STAGES = ((0.01, 1.0, 0.08), (0.94, 0.08, COLD), (0.05, COLD, 0.01))
"""Each stage's share of the swaps, and its first and last temperature, in the floor's scale.

A short melt comes first. Nearly all gains are made in the narrow band of the second stage.
"""
FIRST_PRICE, LEAST_PRICE, MOST_PRICE = 20.0, 1 / 30, 1e3
"""What an overload by one mean order costs, in the floor's scale. The search adapts it."""
MOST_KEPT_PRICE = 100
"""The next search starts from the last price, but from no more than this."""
LEGAL, LEGAL_AT_THE_END = 0.05, 0.5
"""Overload is priced so that this share of the splits met is legal.

Full batches can only change by way of overload. But only legal splits count in the end.
"""
SPELL, TIMED_SPELL = 400, 8
"""After so many rounds Python may answer Ctrl-C, or look at the clock under a time limit."""
ON_TIME_EFFORT = 3
"""A search that heeds due times must find the sequence too, and gets up to so many times more."""
