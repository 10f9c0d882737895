"""The constants of the search that shares an order's lines among tours on one block.

They were set on generated orders: some 10,000 that only just fit their tours, and 1,000 ordinary
ones. The `search`, `tight` and `large` benchmarks show what a change does. Temperatures and prices
are multiples of the floor's scale, which is about what one move changes in a plan's length.
"""

# How much is searched (search.py)

REGION, SWEEPS = 12, 4
"""A large order is also searched so many neighbouring tours at a time, in so many sweeps."""
WHOLE_SHARE = 0.3
"""The share of a large order's moves that goes to all its tours together."""


def moves(lines: int) -> int:
    """Return how many moves the search makes at effort 1.

    They take about 50 ms for 30 to 50 lines, and a few seconds for up to 1,000.
    """
    if lines <= 50:
        return min(60 * lines**2, 50_000)
    return min(20 * lines**2, 1_300_000 if lines <= 600 else 800_000)


# Annealing (annealer.py)

PITCHES = 4
"""The scale is an aisle's length and so many pitches: one pass, and some way along the front."""
HOT_TWO_WAY, HOT_ONE_WAY, HOT_LARGE = 0.16, 0.36, 0.22
"""The first temperature. One-way lengths change by whole pairs of passes, and need more heat."""
LARGE = 100
"""With more lines than this, the moves would not suffice to cool from the full heat."""
COLD = 0.04
"""The last temperature. Below it almost no worse split is accepted."""
PRICE, PRICE_RANGE = 3, (0.01, 1e10)
"""What an overload by one mean line costs at first, and the factors by which that may adapt."""
SURCHARGE = 0.04
"""Any overload counts as this share of a mean line more, so that a tiny one does not linger."""
LEGAL = 0.55
"""The price adapts so that this share of the splits met is legal."""
PACKING_HOT, PACKING_COLD = 0.85, 1.75
"""With a fixed number of tours the temperatures change by these factors, to a narrower band."""
PACKING_LEGAL, PACKING_MOST_PRICE = 0.25, 300
"""Few such splits are legal, and a price without a limit would freeze the search."""
STOPS_A_MOVE = 24
"""A move in tours with more lines and stops than this takes longer, and counts as more moves."""
TABLE_BITS = (12, 18)
"""The table of known tour lengths grows with the moves, between these powers of two."""

# Packing (search.py)

FEWEST_TOURS = 5
"""With fewer tours, annealing has already tried what recombining would."""
FEW_LINES = 28
"""Up to so many lines, annealing is cheap and spends all its moves. Beyond, it spends half."""
SLOTS = 2**14
"""So many of the tours met are remembered for recombining."""
STEPS, SUBSETS = 250, 20
"""The steps of recombining, and the subsets of refilling, for each move of annealing."""
ROUTES = (35, 50, 20)
"""So many routes are refilled, in turn, since no one number suits all orders."""
STEPS_A_SECOND = 2e8
"""Recombining cannot be interrupted, so it gets a second's steps, or those of the time left."""

# Recombining (recombining.py)

MOST_ITEMS = 64
"""A tour is one word of bits. With many more lines, the tours met seldom fit together."""
BLUR = 0.2
"""Tours whose reduced costs differ by less than this, in the floor's scale, are about as likely."""
FIRST_CHOICES = 100
"""So many of the likeliest tours are tried alone, then twice as many, while the steps last."""
LEAST_FILL = 0.975
"""A refilled tour is at least so full."""
MOST_FILLINGS, MOST_KEPT = 2**15, 2**12
"""Refilling adds at most so many loads, and beside them so many of the likeliest tours stay."""
