"""The forklifts. Start at forklift.py, whose loop is one forklift's day.

A forklift is one vehicle, and its truck type (truck_types.py) gives its speeds and limits. duty.py
says when it rests, and timesheet.py books its time. A job is a trip of steps (trips.py), made by
picking.py or pallet_work.py. full_tours.py says why a tour carries no more.
"""
