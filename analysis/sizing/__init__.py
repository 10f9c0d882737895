"""The searches behind `plan`: the smallest fleet, or the most demand, that meets a target.

Start at verdict.py, which judges one fleet against a target (target.py) by the runs of runs.py.
fleets.py searches for the smallest fleet, and heavy_days.py tells it where to begin. headroom.py
searches for the most demand, and remedies.py finds the bottleneck.
"""
