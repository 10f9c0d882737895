"""Sharing an order's lines among tours, on a floor that is one whole block.

There a tour's length follows from its set of lines, so only the split is searched. Start at
partition.py. It tries every split of a small order (tiny_splits.py), and otherwise anneals
(annealing.py) and recombines the tours that it met (recombining.py), as packing.py directs.
retries.py says how often a tight order is tried again. The constants are in tuning.py.
"""
