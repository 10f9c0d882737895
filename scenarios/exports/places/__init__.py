"""Where each row lies in the warehouse.

Start at reading.py. templates.py takes location codes apart, aisles.py numbers the aisles, and
racks.py has each aisle's slots and length. Among the places that were read, strays.py finds the few
that lie far from all others, and zones.py finds the zones.
"""
