"""From a plan or a journey to the passes through lanes that a simulation drives.

Start at check.py, which every plan must pass. It follows each tour with drive.py. journeys.py finds
the way between any two spots, as pallet moves need, and equal_ways.py finds all that are as short.
"""
