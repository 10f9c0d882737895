"""Blocking: how forklifts wait for each other at lanes and unloading bays.

Start at gates.py, which has a gate for each lane. forecast.py says when lanes will be free, so that
free_aisles.py can choose the way with the least waiting.
"""
