"""Results as HTML: `report.html`, which opens offline, and the card that a notebook shows.

Start at parts.py, which says what a result supplies. page.py and notebook.py fill the templates,
and pictures.py draws the charts for both.
"""
