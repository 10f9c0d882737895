"""The numbers, dates and times of day that cells spell.

Start at numbers.py for a column of numbers, or at moments.py for one of dates and times.
"""
