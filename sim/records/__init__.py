"""What a run leaves behind. Start at tables.py.

During the run, log.py takes down each trip, and timesheet.py books each forklift's time.
Afterwards kpis.py makes the KPIs, and costs.py prices the run and a year of such days.
full_tours.py says why a tour carries no more, and zones.py adds up each zone's work.
"""
