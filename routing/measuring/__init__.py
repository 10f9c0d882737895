"""Lengths that need no planning.

bounds.py gives a length that no plan of an order can beat. fixed_tours.py measures given tours
again when the floor or the places of items change, as `improve` needs.
"""
