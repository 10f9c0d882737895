"""Results as HTML: `report.html`, which opens offline, and the card that a notebook shows.

Start at parts.py, which says what a result supplies. page.py and notebook.py fill the templates
that templates.py loads, and pictures.py draws the charts for both. replay.py prepares the data for
the animation of the forklifts, which replay.js plays.
"""
