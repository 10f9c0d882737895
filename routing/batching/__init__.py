"""Sharing whole orders among tours. Start at batches.py.

swapping.py searches where orders are long, and on_time.py where they have due times. The constants
are in tuning.py.
"""
