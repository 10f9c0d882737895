"""From a scenario's checked keys to its model. Start at built.py, which takes the steps in turn.

readings.py reads the files, schedule.py puts their jobs on a calendar, model.py makes the model,
and notes.py says what a reader should know of it.
"""
