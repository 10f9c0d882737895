"""Sharing whole orders among tours. Start at batches.py.

Where orders are long, swapping.py anneals with the moves of swaps.py. Where they have due times,
on_time.py also seeks a sequence, which lateness.py judges. The constants are in tuning.py.
"""
