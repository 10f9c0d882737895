"""Working hours and the simulation's clock. Start at calendar.py: it says who is on duty when.

spans.py reckons with stretches of time, and clock.py lets a process wait for a moment.
"""
