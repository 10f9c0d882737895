"""Working out a floor from the coordinates of its places.

Start at coordinates.py, which gathers the points and turns them so that the aisles run along y.
aisles.py finds the aisles among them, and warehouse_keys.py adds the rest and writes the keys.
"""
