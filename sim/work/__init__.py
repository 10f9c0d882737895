"""The work of a run. Start at orders.py and pallets.py, which hold it in columns.

demand.py and flows.py generate it or replay it from a file, at the times of arrivals.py and the
places of storage.py. jobs.py lists both kinds as jobs, and relocations.py moves SKUs to new places.
"""
