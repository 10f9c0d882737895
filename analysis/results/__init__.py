"""One module for each command: how its result is found, and how it is told.

Start at result.py, which says what every result offers, and then read run.py, the simplest
simulation. The other commands are route.py, compare.py, sweep.py, plan.py, headroom.py, improve.py,
calibrate.py and experiment.py. The remaining files are parts of their results:

- sizing.py, sizing_notes.py and bottleneck.py serve `plan`, with or without `--headroom`.
- outlook.py and design_days.py add the fleets for other volumes, assumptions and days.
- days.py and evidence.py make the tables and charts that several commands share.
- pick_log.py, pallet_log.py and moments.py make the tables of a run.
- recorded_days.py tells the replay of `calibrate`, and directions.py a tour of `route`.
"""
