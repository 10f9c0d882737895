"""The charts, as plain functions that return a figure.

Plotting libraries are slow to import, so import these modules inside the function that lists a
result's charts. Only chart.py and outline.py load none.

Start at chart.py, which says what a result hands over, and then read style.py, which makes every
figure and gives it its look, with help from fonts.py.

- floor_plan.py draws the floor, with the shapes from outline.py.
- shift.py and days.py show how a run went.
- studies.py sets a study's alternatives side by side.
- outlook.py, improvements.py, calibration.py and experiment.py each serve one command.
"""
