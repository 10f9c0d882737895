"""The SimPy model of a shift. Programs reach it through `scenarios`; nothing here is public.

Start at model.py, which holds everything that decides a run, and shift.py, which runs it. site.py
is what the forklifts share meanwhile. Then:

- `work` is the orders and pallet moves, and where they come from.
- `hours` is the calendar of shifts.
- `fleet` is the forklifts, and what they do with a job.
- `dispatching` says which job a free forklift gets.
- `congestion` says who holds each lane, and who waits.
- `outcome` is the records and the figures of a run.
"""
