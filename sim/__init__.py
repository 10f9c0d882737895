"""The SimPy model of a site. Programs reach it through `scenarios`; nothing here is public.

Start at model.py, which holds everything that decides a run, and run.py, which runs it.
Each of these imports only from those below it:

- `dispatch` says when a forklift rests, and which job it gets.
- `fleet` holds the forklifts, which carry out the steps of a job.
- `jobs` says what those steps are for each kind of work.
- `traffic` says who holds each lane, and who waits.
- `records` holds the log, the tables and the KPIs of a run.
- requests.py lists what the site is asked to do, and motion.py turns a way into seconds.
- model.py is put together from `demand`, `calendar`, trucks.py and rules.py.
"""
