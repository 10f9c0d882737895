"""The length and the path of one tour. Start at stops.py, which is a floor as kernels see it.

stop_sets.py measures a set of stops with the method that suits the floor: sweep.py for one-way
aisles, ratliff.py for two-way aisles, frontier.py for several blocks, or insertion.py for any
floor. The two `_route` modules also give the path.
"""
