"""Fitting the model to a pick log, and checking it against the log's whole days.

Start at `checked`, which takes these steps. `log` puts the picks in each operator's order, `legs`
finds the ways between them, and `gaps` says what may have happened between two confirmations. `fit`
finds the times, `blocking` the waits that are no pauses, `between` the time between tours, and
`settings` the keys with their intervals. `days` measures the recorded days, and `replay` simulates
them. `structure` proposes changes to the scenario, and `doubts` names what is left unexplained.
`trial` judges the time within single orders.
"""
