"""Working hours and the simulation's clock. Start at shifts.py: it says who is on duty when.

days.py sorts work into days. spans.py reckons with stretches of time, and clock.py lets a process
wait for a moment.
"""
