"""The search behind `improve`: which changes would save a site work, and how much.

Start at improve.py, which chooses each change, judges it, and sizes its fleet. It returns frozen
findings, which `results` puts into words.

- changes.py says what a change is, and lots.py splits the work to choose on from that to judge on.
- choosing.py pulls each lever, with floor_search.py for the floor and slotting.py for the SKUs.
- places.py prices an exchange of places, and says how fast the SKUs in demand change.
- judging.py builds the scenario under a change, and simulates it.
"""
