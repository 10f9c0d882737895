"""The third step: reading the numbers, dates and times of day that cells spell.

Start at numbers.py for a column of numbers, or at date_columns.py for one of dates and times.
"""
