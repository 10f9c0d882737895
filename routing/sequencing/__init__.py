"""Planning where a tour is a sequence of lines, measured by a matrix of distances.

That is so on floors that are not one whole block (start at network_search.py), and on any floor
under a stacking rule (stacks.py). Both share the lines among tours with several_tours.py. The
constants are in tuning.py.
"""
