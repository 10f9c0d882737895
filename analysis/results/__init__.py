"""One module for each command, which puts what was found into sentences, tables and charts.

Nothing here searches or simulates. Start at result.py, which says what every result offers, and
then read run.py. The other commands are route.py, compare.py, sweep.py, plan.py, improve.py,
calibrate.py and experiment.py. The remaining files are parts of their results:

- evidence.py, days.py and breakdown.py make the sentences, tables and charts that commands share.
- run_tables.py makes the tables of a run, and replay.py the data for its animation.
- sizing.py and bottleneck.py serve `plan`, with or without `--headroom`.
- outlook.py adds the fleets for design days, and for other volumes and assumptions.
- changes.py words what `improve` finds, and log_findings.py what `calibrate` finds.
"""
