"""Where each row lies in the warehouse.

Start at reading.py. templates.py takes location codes apart, aisles.py numbers the aisles, and
strays.py finds the few places that lie far from all others.
"""
