"""The search behind `improve`: which changes would save a site work, and how much.

Start at ranking.py, which chooses each change, judges it, and sizes its fleet.

- site.py holds a site and a change to it.
- lots.py splits the work into days to choose on and days to judge on.
- choosing.py tries each lever on the days to choose on.
- floor_search.py and slotting.py search for better floors and places, on real tours (tours.py).
- places.py prices an exchange of places, and drift.py says how fast the SKUs in demand change.
- judging.py simulates each change on the days to judge on, and worth.py puts a price on it.
- answer.py and wording.py put the outcome into words.
"""
