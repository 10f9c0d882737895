"""What a forklift does for each kind of work. Start at job.py.

picking.py, packing.py and pallets.py make the jobs of orders and of pallet moves. site.py holds
what all the jobs of a run share.
"""
