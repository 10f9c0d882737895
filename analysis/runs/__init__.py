"""Running a model, and what is kept of its runs. Start at samples.py.

samples.py reduces one run to what a study needs, and by_day.py adds it up by day. The others find
what a command reports: single.py for `run`, pick_lists.py for `route`, and alternatives.py for
`compare` and `sweep`.
"""
