"""The days that a study simulates, and whether a fleet keeps up with their work.

Start at cycle.py, which turns a scenario's days into a cycle that can go on. export_days.py says
which days an export stands for, and repeated.py draws the work for each time round. design_days.py
ranks an export's days by their work. capacity.py says whether a fleet keeps up, from the short runs
of flat_out.py.
"""
