"""Dispatching decides which job a free forklift gets. Start at dispatcher.py.

Jobs wait in backlog.py, by the urgency that their rule (rules.py) gives them. nearest.py and
own_rule.py choose among the most urgent, from what prospects.py can foresee. batching.py adds
other orders to the one that is chosen, and due_times.py tells it how much time they have.
"""
