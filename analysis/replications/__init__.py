"""Running the replications of a study. Start at study.py.

workers.py runs them on this machine, cluster.py runs them on Dask, and store.py saves them.
intervals.py makes means and confidence intervals of them.
"""
