"""The days that a study simulates, and whether a fleet keeps up with their work.

Start at studied.py: a file's own days are worked once, and generated work repeats its week.
file_days.py ranks a file's days by their work. capacity.py says whether a fleet keeps up, from
the short runs of flat_out.py and the hours that cycle.py gives to the work.
"""
