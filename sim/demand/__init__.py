"""The work that comes to a site. Start at orders.py and pallets.py, which hold it in columns.

sources.py and flows.py generate it or replay it from a file, at the times of arrivals.py and the
places of random_places.py. relocations.py moves SKUs to new places, and zones.py splits orders into
parts.
"""
