"""What an export's columns hold, weighed by their headers and their values together.

Start at examine.py, which settles the columns in turn. Each other module settles one kind, such as
times.py for the times, or place.py for the places.
"""
