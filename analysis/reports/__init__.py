"""Results as HTML: `report.html`, which opens offline, and the card that a notebook shows.

Start at pages.py, which fills the templates. replay.js plays the animation of the forklifts.
"""
