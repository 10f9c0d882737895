"""The charts, as plain functions that return a figure.

Plotting libraries are slow to import, so import these modules inside the function that lists a
result's charts. Only chart.py and outline.py load none.

Start at chart.py, which says what a result hands over, and then read style.py, which makes every
figure and gives it its look.

- floor_plan.py draws the floor, with the shapes from outline.py.
- shift.py shows how a run went.
- studies.py sets the alternatives of `compare`, `sweep` and `experiment` side by side.
- advice.py serves `plan` and `improve`, and calibration.py serves `calibrate`.
"""
