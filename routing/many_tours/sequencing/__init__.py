"""Planning where a tour is a sequence of lines, measured by a matrix of distances.

That is so on floors that are not one whole block (start at networks.py), and on any floor
under a stacking rule (stacks.py). Both share the lines among tours with strings.py. The
constants are in tuning.py.
"""
