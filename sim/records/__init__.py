"""What a run leaves behind. Start at records.py for its tables.

kpis.py makes KPIs of them, and costs.py prices the run and a year of such days.
"""
