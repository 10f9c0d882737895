"""`init`: a scenario to start from, written from a template or guessed from an export.

Start at starter.py. guess_scenario.py reads the export as every command does, and writes that
reading down. guess_floor.py, or `survey` if there are coordinates, adds the floor, guess_shift.py
the shifts, and trial.py the fleet. profile.py shows the result.
"""
