"""Splitting items among tours whose lengths follow from their sets of stops.

Start at tours.py, which holds a split. anneal.py improves one with the moves of moves.py, on the
schedule of cooling.py. subsets.py tries every split, and cover.py and fillings.py recombine tours.
"""
