"""`init`: a scenario to start from, written from a template or guessed from an export.

Start at starter.py. guess_scenario.py reads the export as every command does, and writes that
reading down. guess_floor.py, or `survey` if there are coordinates, adds the floor, and
guess_zones.py its zones. guess_shift.py adds the shifts, and trial.py the fleet, unless
guess_crews.py finds crews for the zones. profile.py shows the result.
"""
