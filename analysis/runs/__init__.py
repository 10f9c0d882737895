"""Running a model, and what is kept of its runs. Start at samples.py.

samples.py reduces one run to what a study needs, and by_day.py adds it up by day. alternatives.py
holds a model with its runs, from which the results take their tables and charts, and runs several
for `compare` and `sweep`. single.py serves `run`, and pick_lists.py serves `route`.
"""
