"""Running the replications of a study, and summing them up. Start at study.py.

workers.py runs them on this machine, cluster.py runs them on Dask, and store.py saves them.
samples.py says what is kept of each run, including its timeline (timeline.py) and its totals by day
(by_day.py). intervals.py makes means and confidence intervals of them. instances.py holds the
routing instances of `experiment`.
"""
