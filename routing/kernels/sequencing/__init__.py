"""Tours as sequences on a matrix of distances, which suits any floor.

Start at held_karp.py, which is exact for a few stops. loops.py shortens one long tour, and
arborescence.py bounds it. strings.py anneals several tours at once.
"""
