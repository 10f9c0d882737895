"""Running a model, and what is kept of its runs. Start at samples.py.

samples.py reduces one run to what a study needs. by_day.py adds it up by day, and cut_offs.py by
the time of day at which orders are due. alternatives.py holds a model with its runs, from which the
results take their tables and charts, and runs several for `compare` and `sweep`. single.py serves
`run`, and pick_lists.py serves `route`.
"""
