"""From an export's movements to the work that is simulated.

Start at orders.py for picks, or at flows.py for pallet moves. Both read times with times.py, and
account for every row with account.py.
"""
