"""The pricing step of branch and price, which looks for tours that would lower the bound.

Start at pricing.py. completion.py bounds the rest of a tour, and columns.py prices a whole one.
"""
