"""Sharing an order's lines among tours, on a floor that is one whole block.

There a tour's length follows from its set of lines, so only the split is searched. Start at
search.py. annealer.py improves a split, which tours.py holds, with the moves of moves.py.
recombining.py makes new splits from the tours that it met. The constants are in tuning.py.
"""
