"""`init`: a scenario to start from, written from a template or guessed from an export.

Start at starter.py. guess_scenario.py reads the export as every command does, and writes that
reading down. The other `guess_` modules add the floor, the shifts and the fleet; `survey` works a
floor out from coordinates. profile.py and closing.py show the result.
"""
