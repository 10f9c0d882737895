"""The forklifts. Start at forklift.py, which carries out a job's steps and rests.

duty.py says when a forklift must rest, and whether it may stay on after its shift.
"""
