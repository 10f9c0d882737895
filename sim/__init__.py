"""The SimPy model of a shift. Programs reach it through `scenarios`; nothing here is public.

Start at model.py, which holds everything that decides a run, and shift.py, which runs it. site.py
holds what the forklifts share during the run. The folders hold the parts:

- `work` holds the orders and pallet moves, and says where they come from.
- `hours` holds the calendar of shifts.
- `fleet` holds the forklifts, and says what they do with a job.
- `dispatching` says which job a free forklift gets.
- `congestion` says who holds each lane, and who waits.
- `outcome` holds the records and the KPIs of a run.
"""
