"""Time. Start at calendar.py, which says who is on duty when.

spans.py reckons with stretches of time, and clock.py lets a process wait for a moment.
"""
