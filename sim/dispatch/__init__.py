"""Dispatch decides which job a free forklift gets. Start at dispatcher.py.

Requests wait in backlog.py, by their urgency, and free forklifts at a desk.py. nearest.py and
own_rule.py choose among the most urgent, from what prospects.py can foresee. batching.py adds other
orders to the one that is chosen, and timely_batching.py plans batches that keep due times.
"""
