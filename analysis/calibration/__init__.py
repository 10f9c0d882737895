"""Fitting the model to a pick log, and checking it against the log's whole days.

Start at calibrate.py, which takes the steps in turn. It returns frozen findings, which `results`
puts into words. A gap is the time between two confirmations by one operator, and a spell is one
operator's unbroken stretch of work. Each truck type has a log and a fit of its own.

- log.py puts the picks in each operator's order, and legs.py finds the ways between them.
- gaps.py says what may have happened in each gap.
- fitting.py finds the times and the waits for aisles, by refining a `Fit` (fit.py).
- by_zone.py decides which zones have pick times of their own.
- between.py judges the time between tours.
- settings.py turns a fit into scenario keys, with their intervals.
- days.py measures the recorded days and cuts them in two halves, and replay.py simulates them.
- proposals.py proposes changes to the scenario.
- checks.py names what is left unexplained, and judges the time within single orders.
"""
