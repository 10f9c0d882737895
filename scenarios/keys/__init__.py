"""A scenario's keys: found in its file, changed by flags, checked, and written down again.

Start at settings.py, which gives each key's kind, range and default.
"""
